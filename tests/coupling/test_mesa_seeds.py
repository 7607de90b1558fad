import inspect
import random

import mesa
import numpy as np
import pytest
from tiny import VALLEY, same

import acrefoot
from acrefoot.mesa import BasinModel

pytestmark = pytest.mark.filterwarnings("ignore:The `iterations` keyword")
takes_rng = pytest.mark.skipif(
    "rng" not in inspect.signature(mesa.batch_run).parameters, reason="batch_run takes rng from Mesa 3.4"
)


def storage(model):
    return model.agent("lake").storage


def batch(kind=BasinModel, swept=None, **options):
    """The seed of each run, having checked that the run is that seed's."""
    parameters = {"system": [VALLEY], "years": 1, "model_reporters": [{"storage": storage}], **(swept or {})}
    rows = mesa.batch_run(kind, parameters, max_steps=50, display_progress=False, **options)
    for row in rows:
        plain = acrefoot.run(VALLEY, seed=row["seed"], years=1)
        assert row["storage"] == plain["reservoir_storage"][int(row["Step"]) - 1]
    assert len({row["storage"] for row in rows}) == len({row["seed"] for row in rows})
    return [row["seed"] for row in sorted(rows, key=lambda row: row["RunId"])]


def outcome(**options):
    model = BasinModel(VALLEY, years=1, **options)
    model.run_model()
    return model.seed, storage(model), model.random.random(), model.rng.random()


@pytest.mark.parametrize("system", [VALLEY, "ga-mampa"])
def test_with_no_seed_it_is_the_plain_run(system):
    model = BasinModel(system, years=1)
    model.run_model()
    assert model.seed == 0
    assert same(model.basin.results(), acrefoot.run(system, years=1))


@pytest.mark.parametrize("given", [{"seed": 7}, {"rng": 7}, {"rng": np.int64(7)}, {"seed": None, "rng": 7}])
def test_either_name_seeds_the_hydrology_and_the_agents(given):
    plain = acrefoot.run(VALLEY, years=1, seed=7)["reservoir_storage"].values[-1, 0]
    assert outcome(**given) == (7, plain, random.Random(7).random(), np.random.default_rng(7).random())


def test_with_both_names_the_agents_vary_under_one_hydrology():
    assert outcome(seed=7, rng=8) == outcome(seed=7)[:2] + outcome(seed=8)[2:]


@pytest.mark.parametrize("given", [{"seed": None}, {"rng": None}, {"rng": np.random.default_rng(0)}])
def test_a_seed_that_is_drawn_is_new_each_time_and_repeats_its_run(given):
    first, second = outcome(**given), outcome(**given)
    assert first[1] != second[1]
    assert outcome(seed=first[0]) == first


@pytest.mark.parametrize("given", [{"seed": -1}, {"seed": 1.5}, {"rng": -1}])
def test_a_seed_that_is_no_whole_number_from_0_is_refused(given):
    with pytest.raises(acrefoot.InputError, match="give a whole number from 0"):
        outcome(**given)


@pytest.mark.parametrize("kind", [BasinModel, type("Mine", (BasinModel,), {})])
def test_a_batch_keeps_the_seeds_that_it_sweeps(kind):
    assert batch(kind, {"seed": [4, 9]}) == [4, 9]


@pytest.mark.parametrize("processes", [1, 2])
def test_iterations_differ_and_each_has_one_hydrology_for_all_that_is_swept(processes):
    swept = {"variables": [None, "reservoir_storage"]}
    assert batch(swept=swept, iterations=3, number_processes=processes) == [0, 0, 1, 1, 2, 2]


def test_the_iterations_of_a_subclass_differ():
    class Mine(BasinModel):
        def __init__(self, seed=None, **options):
            super().__init__(seed=seed, **options)

    assert batch(Mine, iterations=2) == [0, 1]


def test_iterations_of_one_seed_are_said_to_be_the_same():
    with pytest.warns(UserWarning, match="leave `seed` out"):
        assert batch(swept={"seed": 0}, iterations=2) == [0, 0]


@takes_rng
def test_a_batch_takes_its_seeds_from_rng():
    assert batch(rng=[5, 0, 11]) == [5, 0, 11]


def test_a_batch_with_only_agent_reporters_has_a_row_for_each_agent():
    parameters = {"system": [VALLEY], "years": 1, "agent_reporters": [{"id": "id"}]}
    rows = mesa.batch_run(BasinModel, parameters, max_steps=3, display_progress=False)
    assert [row["id"] for row in rows] == ["lake", "project", "town", "orchards"]
