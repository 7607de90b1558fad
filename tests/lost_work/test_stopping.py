"""A command that is stopped leaves no workers and no part files."""

import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from tiny import VALLEY
from workspace import CALIBRATING, leftovers, make_valley

import acrefoot
from acrefoot.cli.stopping import stopping_cleanly
from acrefoot.results.output import replacing
from acrefoot.results.parts import part_for

LONG = f"--system {VALLEY} --years 50000 --variable reservoir_storage"
SIGNALS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture(autouse=True)
def usual_signals(tmp_path, monkeypatch):
    """Even if the tests were started in the background, where some are ignored."""
    monkeypatch.chdir(tmp_path)
    usual = {number: signal.signal(number, signal.default_int_handler) for number in SIGNALS}
    yield
    for number, handler in usual.items():
        signal.signal(number, handler)


@pytest.fixture
def start():
    """Starts a command, and returns it and its workers once a file has appeared."""
    started = []

    def run(arguments, pattern):
        process = psutil.Popen([sys.executable, "-m", "acrefoot", *arguments.split()], stderr=subprocess.PIPE)
        started.append(process)
        wait_until(lambda: any(Path().glob(pattern)) or process.poll() is not None)
        started.extend(workers := process.children())
        return process, workers

    yield run
    for process in started:
        with suppress(psutil.NoSuchProcess):
            process.kill()


@pytest.mark.parametrize(
    ("arguments", "number"),
    [
        (f"run {LONG} --out out", signal.SIGTERM),
        (f"generate --system {VALLEY} --years 50000 --out out", signal.SIGHUP),
        (f"ensemble {LONG} --members 2 --out .", signal.SIGINT),
    ],
    ids=["run", "generate", "ensemble"],
)
def test_a_signal_leaves_the_earlier_file_and_no_part(arguments, number, start):
    Path("out").write_text("earlier")
    process, _ = start(arguments, "daily/.*.part" if "ensemble" in arguments else ".*.part")
    for _ in range(2):  # as `timeout` does
        process.send_signal(number)
    assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 128 + number)
    assert (Path("out").read_text(), leftovers(), list(Path().glob("daily/*"))) == ("earlier", [], [])


def test_an_ensembles_threads_end_within_a_year(monkeypatch):
    from acrefoot.studies.ensembles import pools

    def interrupted(*_, **__):
        wait_until(lambda: any(Path().glob("daily/.*.part")))
        raise KeyboardInterrupt

    monkeypatch.setattr(pools, "wait", interrupted)
    with pytest.raises(KeyboardInterrupt):
        acrefoot.ensemble(VALLEY, members=1, years=5000, variables="reservoir_storage", out=".")
    assert not list(Path("daily").iterdir())


def test_the_part_of_a_killed_command_goes_with_the_next_write_and_a_live_one_stays(start):
    process, _ = start(f"run {LONG} --out run.h5", ".*.part")
    acrefoot.run(VALLEY, years=1, out="run.h5").close()
    assert len(list(Path().glob(".*.part"))) == 1
    process.kill()
    process.communicate()
    assert leftovers()
    acrefoot.run(VALLEY, years=1, out="other.h5").close()
    assert not leftovers()


def test_another_machines_part_goes_only_with_a_write_of_its_own_name():
    kept = {Path(".other.h5.0000000012345678.part"), Path(".run.h5.mine.part")}
    for path in (*kept, Path(".run.h5.0000000012345678.part"), Path(".run.h5.12345678.part")):
        path.touch()
    acrefoot.run(VALLEY, years=1, out="run.h5").close()
    assert set(leftovers()) == kept


def test_init_is_not_kept_out_by_the_part_of_a_killed_one(command):
    Path("mine").mkdir()
    with part_for(Path("mine/system")) as part:
        pass
    (part / "scenarios").mkdir(parents=True)
    assert command("init", "mine")[0] == 0
    assert not leftovers()


@pytest.mark.parametrize(
    ("victims", "number", "status"),
    [
        ("parent", signal.SIGTERM, 143),
        ("parent", signal.SIGKILL, -9),
        ("all", signal.SIGINT, 130),
        ("worker", signal.SIGKILL, 1),
    ],
)
def test_a_calibrations_workers_end_with_it(victims, number, status, start):
    make_valley(Path())
    process, workers = start(f"calibrate {CALIBRATING} --rounds 999 --workers 2 --out c.toml", "c.checkpoint")
    assert len(workers) >= 2
    for victim in {"parent": [process], "all": [*workers, process], "worker": workers[-1:]}[victims]:
        victim.send_signal(number)
    errors = process.communicate(timeout=60)[1].decode()
    wait_until(lambda: all(map(has_ended, workers)))
    assert process.returncode == status
    assert errors.startswith("error: a worker was killed") if victims == "worker" else not errors


def test_an_interrupt_that_is_swallowed_comes_again_and_does_not_cut_tidying_short():
    tidied = []
    with pytest.raises(SystemExit, match="143"), stopping_cleanly(), replacing(Path("out")):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
        try:
            wait_until(lambda: False)
        finally:
            signal.raise_signal(signal.SIGINT)
            tidied.append(sys.exception())
    assert isinstance(tidied[0], KeyboardInterrupt)
    assert not list(Path().iterdir())
    assert signal.getsignal(signal.SIGTERM) is signal.default_int_handler


def test_a_signal_that_is_ignored_stays_so():
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with stopping_cleanly():
        assert signal.getsignal(signal.SIGHUP) is signal.SIG_IGN


def test_an_interrupted_solver_is_not_taken_for_a_failed_one(monkeypatch):
    import casadi

    solves = []

    class Interrupting(casadi.Callback):
        """Sends the signal from within the solver's first iteration."""

        def __init__(self):
            super().__init__()
            self.construct("interrupting", {})

        def get_n_in(self):
            return casadi.nlpsol_n_out()

        def get_sparsity_in(self, _):
            return casadi.Sparsity(0, 0)

        def eval(self, _):
            signal.raise_signal(signal.SIGINT)

    def watched(*arguments, usual=casadi.nlpsol):
        solves.append(Interrupting())
        return usual(*arguments[:-1], arguments[-1] | {"iteration_callback": solves[-1]})

    monkeypatch.setattr(casadi, "nlpsol", watched)
    with pytest.raises(KeyboardInterrupt):
        acrefoot.plan("jucar", years=1, out="plan.h5")
    assert (len(solves), list(Path().iterdir())) == (1, [])
