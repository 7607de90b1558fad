"""Where corrected rules have moved a release's outcomes. Run this file to write them again.

A release's folder never changes, so the numbers that moved are kept beside it, in `corrected`. Only the
uses named here may have any, and all their other numbers are still held to the release's.
"""

import contextlib
import io
import json
import tempfile
import warnings
from pathlib import Path

import pytest
import stored_uses

from acrefoot.cli.app import main

HERE = Path(__file__).parent
_RESUMED = {
    "an_ensemble_of_scenarios_and_samples_resumes",
    "an_ensemble_of_forcing_files_resumes",
    "an_ensemble_with_daily_series_resumes",
    "an_ensemble_of_the_bundled_system_resumes",
}
_CALIFORNIA = {
    "a_system_from_init_runs_under_its_scenarios",
    "an_ensemble_of_the_bundled_system_resumes",
    "a_checkpoint_of_california_with_groundwater_continues",
}
#: For each correction, the uses that it moves.
MOVED = {
    "runs of earlier rules are made again": _RESUMED,
    "a raised dam keeps its head and its surface": {
        "a_scenario_with_dated_changes_runs",
        "a_checkpoint_with_records_changes_and_inputs_continues",
        "an_ensemble_of_scenarios_and_samples_resumes",
    },
    "monthly totals stay in their months": {
        *_RESUMED,
        "a_system_from_init_runs_under_its_scenarios",
        "a_scenario_with_dated_changes_runs",
        "coefficients_give_the_same_synthetic_run",
        "a_run_is_compared_with_a_new_one",
        "a_checkpoint_with_records_changes_and_inputs_continues",
        "a_checkpoint_gives_an_outlook",
        "a_checkpoint_of_california_with_groundwater_continues",
        "a_calibration_resumes",
        "a_calibrated_scenario_runs",
        "bmi_configurations_run",
    },
    "a release for a standard allows for dry reaches, and for what is spilt": _CALIFORNIA,
    "a town's demand is grossed up for seepage and spill": _CALIFORNIA,
    "the order of the file does not decide who is served": _CALIFORNIA,
    "the bundled California revises its forecasts weekly": {"an_ensemble_of_the_bundled_system_resumes"},
    "the bundled California has the Tulare Basin's true land": {"an_ensemble_of_the_bundled_system_resumes"},
    "the bundled California announces allocations, and has new hydrology, drought rules and habits": {
        "an_ensemble_of_the_bundled_system_resumes"
    },
    "a calibration's search allows for noise": {"a_calibration_resumes"},
    "what rounding leaves of a volume decides nothing": _CALIFORNIA,
    "the bundled California has users on its northern rivers": {"an_ensemble_of_the_bundled_system_resumes"},
}


def is_near(then, now):
    """Other processors and libraries may round differently."""
    return now == (pytest.approx(then, rel=1e-6, abs=1e-8, nan_ok=True) if isinstance(then, float) else then)


def differences(then, now):
    """What is not as it was, by key and position, or None. Tables may gain entries, but lose none."""
    if isinstance(then, dict):
        if then and all(type(own) is int for own in then.values()) and set(then) - set(now):
            return {"=": now}  # days counted by the limit that held on them
        pairs = {key: (value, now[key]) for key, value in then.items()}
    elif isinstance(then, list):
        pairs = {str(place): pair for place, pair in enumerate(zip(then, now, strict=True))}
    else:
        return None if is_near(then, now) else float(f"{now:.9g}") if isinstance(now, float) else now
    return {key: own for key, pair in pairs.items() if (own := differences(*pair)) is not None} or None


def corrected(then, moved):
    if not isinstance(moved, dict):
        return then if moved is None else moved
    if "=" in moved:
        return moved["="]
    if isinstance(then, dict):
        return {key: corrected(value, moved.get(key)) for key, value in then.items()}
    return [corrected(value, moved.get(str(place))) for place, value in enumerate(then)]


def expected_of(release):
    """What each use should give today."""
    outcomes, file = json.loads((release / "outcomes.json").read_text()), _file_of(release)
    moved = json.loads(file.read_text()) if file.exists() else {}
    assert set(moved) <= set().union(*MOVED.values())
    return corrected(outcomes, moved)


def _file_of(release):
    return HERE / "corrected" / f"{release.name}.json"


def _command(arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main(arguments.split())
    return output.getvalue()


def _write(release):
    lines, allowed = [], set().union(*MOVED.values())
    for use, then in json.loads((release / "outcomes.json").read_text()).items():
        if use not in allowed:
            continue
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            stored_uses.unpack(release, Path(folder))
            if moved := differences(then, stored_uses.USES[use](_command)):
                lines.append(f'"{use}":{json.dumps(moved, separators=(",", ":"))}')
    _file_of(release).parent.mkdir(exist_ok=True)
    _file_of(release).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for outcomes in HERE.resolve().glob("*/outcomes.json"):
        _write(outcomes.parent)
