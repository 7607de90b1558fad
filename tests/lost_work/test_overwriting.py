"""Nothing writes over one of its own inputs, or over a read-only file."""

import os
import shutil
import stat
from pathlib import Path

import pytest
from workspace import CALIBRATING, contents, make_all

import acrefoot
from acrefoot import InputError
from acrefoot.bmi import AcrefootBmi
from acrefoot.engine.simulation import Simulation
from acrefoot.results.opening import read_results

RECHARGE = "recharge --system raster --forcing raster/weather.csv"
FOLDS = f"cross-validate {CALIBRATING} --folds 2 --workers 1"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    make_all(folder := tmp_path_factory.mktemp("inputs"))
    return folder


@pytest.fixture(autouse=True)
def inputs(original, tmp_path, monkeypatch):
    shutil.copytree(original, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refused(command, monkeypatch):
    """Checks that a command is refused before it simulates, and changes nothing."""

    def check(arguments, cause):
        monkeypatch.setattr(Simulation, "raw_years", lambda _: pytest.fail("the work was started"))
        before = contents()
        status, _, errors = command(*arguments.split())
        assert (status, errors.count("\n")) == (2, 1), errors
        assert cause in errors
        assert contents() == before

    return check


@pytest.mark.parametrize(
    "arguments",
    [
        "run --system valley --out valley/coefficients.json",
        "run --system valley --scenario later --out valley/scenarios/raised-dam.toml",
        "run --system valley --forcing valley/forcing.csv --records records --out records/town.csv",
        "run --system wetland --out wetland/forcing.csv",
        "plan --system ./jucar --scenario baseline --out jucar/scenarios/baseline.toml",
        "generate --system wetland --out wetland/forcing.csv",
        "expand valley/forcing.csv --system valley --out valley/forcing.csv",
        "expand valley/forcing.csv --system valley --out valley/coefficients.json",
        "report run.h5 --observed seen --out seen/lake.csv",
        "report run.h5 --out run.h5",
        "report study --out study/summary.nc",
        "report study --out study/ensemble.json",
        "report study --out study/daily/0-0-0.h5",
        "export run.h5 --out run.h5",
        "validate run.h5 --observed seen --plot run.h5",
        "fit --system valley --forcing valley/forcing.csv --out valley/forcing.csv",
        "fit --system valley --forcing valley/forcing.csv --records records --observed seen "
        "--out records/town.csv",
        f"calibrate {CALIBRATING} --out seen/lake.csv",
        f"calibrate {CALIBRATING} --scenario raised-dam --out valley/scenarios/raised-dam.toml",
        f"{RECHARGE} --out raster/land.nc",
        f"{RECHARGE} --totals raster/land.nc",
        f"{RECHARGE} --totals raster/weather.csv",
        f"{RECHARGE} --scenario historical --plot raster/scenarios/historical.toml",
    ],
)
def test_an_input_is_refused_as_an_output(arguments, refused):
    refused(arguments, f"{Path(arguments.split()[-1])}: is an input of this command")


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize(
    ("arguments", "name", "file"),
    [
        ("run --system valley --out out.h5", "out.h5", "valley/coefficients.json"),
        (f"calibrate {CALIBRATING} --out found.toml", "found.checkpoint", "seen/lake.csv"),
        (f"{FOLDS} --out .", "without-2006-2010.toml", "valley/system.toml"),
        (f"{FOLDS} --out . --plot folds.png", "folds.png", "valley/forcing.csv"),
        (
            "fetch --system valley --start 2000-10-01 --end 2000-10-02 --url unused --out .",
            "forcing.csv",
            "valley/system.toml",
        ),
    ],
)
def test_an_input_is_known_through_a_link(arguments, name, file, link, refused, monkeypatch):
    monkeypatch.setattr("acrefoot.studies.fetching.service.Service.__post_init__", lambda _: None)
    monkeypatch.setattr(
        "acrefoot.studies.fetching.running.gather", lambda *_: pytest.fail("the work was started")
    )
    link(file, name)
    refused(arguments, f"{name}: is an input of this command")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (f"{RECHARGE} --out both --totals both", "would hold two outputs"),
        (f"calibrate {CALIBRATING} --out found.checkpoint", "would hold two outputs"),
        (f"{FOLDS} --out valley", "would be read as one of the system's own files"),
        (f"{FOLDS} --out . --plot nowhere/folds.png", "there is no folder nowhere"),
        (f"run --system valley --out {'long' * 100}", "cannot be written"),
    ],
)
def test_other_outputs_that_would_lose_work_are_refused(arguments, cause, refused):
    refused(arguments, cause)


@pytest.mark.parametrize(
    ("arguments", "file"),
    [
        ("run --system valley", "results.h5"),
        ("plan --system jucar", "plan.h5"),
        (RECHARGE, "recharge.nc"),
        ("report run.h5", "report.html"),
        ("export run.h5 --out run.csv", "run.csv"),
        ("generate --system valley --out trace.csv", "trace.csv"),
        ("validate run.h5 --observed seen --plot scores.png", "scores.png"),
        ("fit --system valley --forcing valley/forcing.csv", "valley/coefficients.json"),
        (f"calibrate {CALIBRATING} --out found.toml", "found.checkpoint"),
        (f"{FOLDS} --out .", "without-2006-2010.toml"),
    ],
)
def test_a_read_only_file_is_refused(arguments, file, refused):
    Path(file).touch()
    Path(file).chmod(0o444)
    refused(arguments, f"{Path(file)}: is read-only")


def test_a_replaced_file_keeps_its_permissions_and_a_link_to_it_stays_a_link():
    Path("run.h5").chmod(0o640)
    Path("latest.h5").symlink_to("run.h5")
    acrefoot.run("valley", years=1, out="latest.h5").close()
    assert Path("latest.h5").is_symlink()
    assert stat.S_IMODE(Path("run.h5").stat().st_mode) == 0o640
    assert read_results(Path("run.h5")).dates.size == 365


@pytest.mark.parametrize(
    "call",
    [
        lambda: acrefoot.run("valley", out="valley/coefficients.json"),
        lambda: acrefoot.plan("./jucar", "baseline", out="jucar/scenarios/baseline.toml"),
        lambda: acrefoot.report("run.h5", "seen/lake.csv", observed="seen"),
        lambda: acrefoot.recharge(
            "raster", "historical", forcing="raster/weather.csv", out="raster/scenarios/historical.toml"
        ),
        lambda: acrefoot.Model("wetland").checkpoint("wetland/forcing.csv"),
        lambda: acrefoot.Model("valley", "later").fork().results("valley/scenarios/raised-dam.toml"),
    ],
)
def test_functions_refuse_as_commands_do(call):
    before = contents()
    with pytest.raises(InputError, match="is an input"):
        call()
    assert contents() == before


def test_a_model_knows_its_inputs_from_another_folder(monkeypatch):
    model = acrefoot.Model("valley", start="2000-10-01", years=1).fork(forcing="valley/forcing.csv")
    monkeypatch.chdir("valley")
    for name in ("system.toml", "forcing.csv"):
        with pytest.raises(InputError, match="is an input"):
            model.checkpoint(name)


def test_only_a_checkpoint_replaces_the_one_that_a_model_came_from():
    acrefoot.Model("valley", years=1).checkpoint("saved.h5")
    model = acrefoot.Model.restore("saved.h5")
    model.step(3)
    with pytest.raises(InputError, match="is an input"):
        model.results("saved.h5")
    model.checkpoint("saved.h5")
    assert str(acrefoot.Model.restore("saved.h5").date) == "1996-10-04"


@pytest.mark.parametrize("out", ["bmi.toml", "valley/coefficients.json"])
def test_the_bmi_refuses_when_it_is_initialised(out):
    Path("bmi.toml").write_text(f'system = "valley"\nout = "{out}"')
    with pytest.raises(InputError, match="is an input"):
        AcrefootBmi().initialize("bmi.toml")


def test_what_one_call_read_the_next_may_write(command):
    acrefoot.run("valley", forcing="valley/forcing.csv", years=1)
    assert command("generate", "--system", "valley", "--years", 1, "--out", "valley/forcing.csv")[0] == 0
    assert len(Path("valley/forcing.csv").read_text().splitlines()) == 366


def test_a_system_is_fitted_and_calibrated_in_place_again_and_again(command):
    for rounds in (1, 2):
        options = f"{CALIBRATING} --workers 1 --rounds {rounds} --out valley/calibrated.toml"
        assert command("calibrate", *options.split())[0] == 0
        assert f"{rounds} round" in Path("valley/calibrated.toml").read_text()
    Path("valley/coefficients.json").write_text("earlier")
    assert command("fit", "--system", "valley", "--forcing", "valley/forcing.csv")[0] == 0
    assert "forecast" in Path("valley/coefficients.json").read_text()
