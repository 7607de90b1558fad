"""What the command prints, and what it waits for."""

import io
import os
import subprocess
import sys

import pytest
from rich import box
from rich.console import Console
from rich.table import Table

from acrefoot.cli.columns import laid_out

HEADINGS = ("Storage, TAF", "mean", "in")


@pytest.mark.parametrize(
    "name", ["Shasta", "  indented", "Ju\u0301car", "\u4e09\u5ce1\u5927\u575d", "two\nlines", ""]
)
def test_a_table_is_laid_out_as_rich_would(name):
    rows = [(name, "1,234", "1997"), ("[bold]lake", "5", "")]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for number, heading in enumerate(HEADINGS):
        table.add_column(heading, justify="right" if number else "left")
    for row in rows:
        table.add_row(*row)
    console = Console(file=io.StringIO(), markup=False, width=120, force_terminal=False)
    console.print(table)
    assert list(laid_out(HEADINGS, rows, 120, "\u2500")) == console.file.getvalue().splitlines()


def test_a_table_that_is_too_wide_folds_its_widest_column_and_loses_nothing():
    assert list(
        laid_out(("Name", "mean"), [("Millerton Lake reservoirs", "12"), ("\u5ce1" * 5, "3")], 15, "-")
    ) == [
        "Name       mean",
        "---------------",
        "Millerton    12",
        "Lake rese      ",
        "rvoirs         ",
        "\u5ce1\u5ce1\u5ce1\u5ce1      3",
        "\u5ce1             ",
    ]


def test_a_plain_run_imports_no_library_that_it_does_not_use(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "acrefoot", "run", "--years", "1"]
    plain = {name: own for name, own in os.environ.items() if name not in ("FORCE_COLOR", "TTY_COMPATIBLE")}
    done = subprocess.run(command, cwd=tmp_path, env=plain, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert {"numpy", "h5py"} <= imported
    unused = {"pandas", "xarray", "pint", "scipy", "sklearn", "matplotlib", "mesa", "h5netcdf", "rich"}
    assert not imported & {*unused, "acrefoot.inputs.tables", "acrefoot.studies.ensembles"}


def test_a_run_that_leaves_early_still_calls_exit_handlers_and_flushes_what_they_print(tmp_path):
    script = (
        "import atexit, acrefoot.__main__, acrefoot.cli.run as command\n"
        "command.check_output = lambda *_: atexit.register(print, 'tidied')\n"
        "acrefoot.__main__.main()"
    )
    command = [sys.executable, "-c", script, "run", "--system", "ga-mampa", "--years", "1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-2:] == ["Results: results.h5", "tidied"]


def test_a_terminal_gets_a_progress_bar(tmp_path):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "acrefoot", "run", "--system", "ga-mampa", "--years", "1"]
    terminal = os.environ | {"TERM": "xterm", "TTY_COMPATIBLE": "", "TTY_INTERACTIVE": ""}
    subprocess.run(command, cwd=tmp_path, env=terminal, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    os.write(theirs, b"\n")  # so that there is something to read in any case
    shown = os.read(ours, 2**16)
    os.close(theirs)
    os.close(ours)
    assert b"Simulating" in shown
