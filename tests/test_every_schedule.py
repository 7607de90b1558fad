"""Every schedule of the schema does the same with a number as with a column or an index that gives it."""

import pytest
from every_key import outcomes
from every_key.basins import write, write_fitted
from every_key.schema_keys import schedule_keys
from every_key.trials import Trial, roundrobin

from acrefoot import InputError, SolverError
from acrefoot.inputs.schema.schedule import numbers_of
from acrefoot.inputs.unused.commands import LEFT_OUT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SCHEDULES = dict(schedule_keys())
PLANNED = [key for key in SCHEDULES if key.path[0] != "delta" and not LEFT_OUT["plan"].covering(key.path)]
STEADY = {
    "series.one": {"kind": "reading", "optional": True, "normal": [1] * 12},
    "series.minus_one": {"kind": "reading", "optional": True, "signed": True, "normal": [-1] * 12},
    "indices.steady": {"kind": "series", "series": "one", "types": ["high", "low"], "bounds": [2]},
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folders = [write_fitted(tmp_path_factory.mktemp(name), name) for name in ("rules", "projects")]
    folders += [write(tmp_path_factory.mktemp(name), name) for name in ("farms", "branches", "local")]
    folders.append(write_fitted(tmp_path_factory.mktemp("announced"), "projects", "announced"))
    # An empty lake's head is a root of its storage, which turns rounding into 1e-7 of its power.
    return [Trial(folder, outcomes.simulated, settings=STEADY, tolerance=1e-6) for folder in folders]


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    folders = [write(tmp_path_factory.mktemp(name), name) for name in ("small_plan", "plan")]
    return [Trial(folder, outcomes.planned, "plan", settings=STEADY, tolerance=1e-4) for folder in folders]


def numbers_that_act(trial, entry):
    """For each number that is tried: itself if it changes the results, and otherwise None."""
    own = 1 if entry.value is None else max(numbers_of(entry.value), key=abs) or 1
    for number in (0.5 * own, 0.1 * own, 1.05 * own, 3 * own, 30 * own):
        changed = trial.timeline.with_settings({entry.dotted: number}, "--set")
        try:
            yield (trial, entry.dotted, number) if trial.differences(changed) else None
        except (InputError, SolverError):
            yield None


def differing_forms(key, trials):
    """The results that each other form of a number changes, where that number matters."""
    places = [(trial, entry) for trial in trials for entry in trial.entries if entry.key == key]
    for trial, dotted, number in filter(None, roundrobin(*(numbers_that_act(*own) for own in places))):
        forms = {"months": [number] * 12, "index": {"by": "steady", "default": number}}
        if SCHEDULES[key].measure:
            forms["column"] = {"series": "one" if number > 0 else "minus_one", "times": abs(number)}
        fixed = trial.with_settings({dotted: number})
        try:
            found = {
                name: fixed.differences(trial.timeline.with_settings({dotted: form}, "--set"))
                for name, form in forms.items()
            }
        except InputError as error:
            assert "`enlarged` must be one number" in str(error)
            continue
        return {name: differing for name, differing in found.items() if differing}
    return "no number changes the results"


@pytest.mark.parametrize("key", SCHEDULES, ids=repr)
def test_a_run_reads_each_form_alike(key, runs):
    assert differing_forms(key, runs) == {}


@pytest.mark.parametrize("key", PLANNED, ids=repr)
def test_a_plan_reads_each_form_alike(key, plans):
    assert differing_forms(key, plans) == {}
