"""Each command once, on small inputs. CI repeats these with the lowest and the newest libraries."""

import runpy
import shlex
import shutil
import subprocess
import sysconfig
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest
import typer
from tiny import VALLEY, valley, valley_record

from acrefoot.cli.app import application

RASTER = Path(__file__).parents[1] / "examples" / "cartagena"
COMMANDS = sorted(typer.main.get_command(application()).commands)
SETUP = """
free = [["reservoirs.lake.carryover_target", 20, 150]]
observations.lake = { variable = "reservoir_storage", file = "seen.csv", column = "storage", weight = 100 }
"""
REPLY = """STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS
A,D,8,FNF,20001001 0000,20001001 0000,1000, ,CFS
"""
RECORDED = "--system valley --forcing valley/forcing.csv"
WEATHER = "--system raster --forcing raster/weather.csv"
CALIBRATION = f"{RECORDED} --scenario setup.toml --observed . --rounds 1"
ENSEMBLE = (
    "ensemble --system valley --members 3 --years 6 --scenario present --scenario raised-dam --out study"
)
SOURCE = "\"sources.river={ stations = ['A'], sensors = [8] }\""

#: For each command: the lines to run, and a file that they write (or None, for the output) with words in it.
USES = {
    "run": (["run --years 1", "run --system ga-mampa"], "results.h5", "HDF"),
    "plan": (["plan --system jucar", "report plan.h5"], "report.html", "Plan of jucar"),
    "recharge": (
        [f"recharge {WEATHER} --start 1979-01-01 --end 1979-03-31 --plot map.png"],
        "map.png",
        "PNG",
    ),
    "check": (["check valley/forcing.csv --system valley"], None, "3,652 days"),
    "init": (["init mine", "check mine"], None, "SHA"),
    "fetch": (
        [f"fetch --system valley --set {SOURCE} --start 2000-10-01 --end 2000-10-01 --url URL --out got"],
        "got/forcing.csv",
        "2000-10-01,28.3",
    ),
    "report": (["report run.h5 --observed .", ENSEMBLE, "report study"], "report.html", "raised-dam"),
    "explain": (["explain run.h5 --date 2001-03-04 --id lake"], None, "lake"),
    "export": (["export run.h5 --step month --units us --out run.csv"], "run.csv", "TAF"),
    "validate": (["validate run.h5 --observed . --plot scores.png"], None, "1.000"),
    "ensemble": ([ENSEMBLE], "study/summary.nc", "water_year"),
    "compare": ([ENSEMBLE, "compare study"], None, "orchards"),
    "finances": (["finances run.h5 --set districts.town.water_price=0.1"], None, "cannot pay"),
    "outlook": ([f"outlook {RECORDED} --date 2002-01-31 --members 3"], None, "project"),
    "generate": (["generate --system valley --years 1 --out trace.csv"], "trace.csv", "snowpack"),
    "expand": (["expand river.csv --system valley --out whole.csv"], "whole.csv", "snowpack"),
    "fit": ([f"fit {RECORDED} --out fitted.json"], "fitted.json", "river"),
    "calibrate": (
        [f"calibrate {CALIBRATION} --workers 2 --out found.toml"],
        "found.toml",
        "carryover_target",
    ),
    "cross-validate": ([f"cross-validate {CALIBRATION} --workers 1 --folds 2 --out folds"], None, "lake"),
}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    shutil.copytree(VALLEY, folder / "valley")
    shutil.copytree(RASTER, folder / "raster")
    runpy.run_path(str(RASTER / "make_inputs.py"))["write"](folder / "raster", rows=12, columns=16)
    (folder / "setup.toml").write_text(SETUP)
    (folder / "reply.csv").write_text(REPLY)
    valley_record()["river"][:730].to_csv(folder / "river.csv")
    with valley(scenario=folder / "setup.toml", out=folder / "run.h5") as run:
        storage = run["reservoir_storage"].to_pandas()
    storage.to_csv(folder / "seen.csv", index_label="date", header=["storage"])
    return folder


@pytest.fixture
def url(inputs, monkeypatch):
    """A mock of the service on loopback, with one reply to every query."""
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=inputs)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/reply.csv"
        server.shutdown()


@pytest.mark.parametrize("name", COMMANDS)
def test_it_has_help_and_does_its_work(name, inputs, command, request):
    status, said, _ = command(name, "--help")
    assert (status, f"Usage: acrefoot {name}" in said) == (0, True)
    shutil.copytree(inputs, ".", dirs_exist_ok=True)
    lines, file, words = USES[name]
    for line in lines:
        arguments = [request.getfixturevalue("url") if own == "URL" else own for own in shlex.split(line)]
        status, said, errors = command(*arguments)
        assert status == 0, errors
    assert words in (Path(file).read_text("latin-1") if file else said)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("--version", 0, "acrefoot 0."),
        ("--help", 0, "cross-validate"),
        ("", 2, "cross-validate"),
        ("run --years many", 2, "Invalid value for '--years'"),
        ("export", 2, "Missing argument"),
        ("explain run.h5 --id lake", 2, "Missing option '--date'"),
    ],
)
def test_the_installed_script_reads_its_arguments(arguments, status, words):
    script = shutil.which("acrefoot", path=sysconfig.get_path("scripts"))
    done = subprocess.run([script, *arguments.split()], capture_output=True, text=True)
    assert (done.returncode, words in done.stdout + done.stderr) == (status, True), done.stderr
