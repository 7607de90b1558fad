"""Stepping, agents, BMI and outlooks, on systems whose rules follow their state or a column."""

import json
import warnings

import numpy as np
import pytest
from pytest import approx
from tiny import VALLEY, same

import acrefoot
from acrefoot import InputError, Model
from acrefoot.bmi import AcrefootBmi
from acrefoot.mesa import BasinModel, District, Operator

COLUMNS = {
    "series.orders": {"optional": True, "normal": [0.5] * 12},
    "series.cut": {"kind": "reading", "optional": True, "normal": [0.25] * 12},
    "districts.town": {"municipal": 0, "demand": 1},
}


@pytest.fixture(scope="module")
def whole():
    return acrefoot.run("colorado", years=3, seed=4)


def test_a_copy_of_the_colorado_runs_as_it_does_with_no_warning(whole, command):
    assert command("init", "mine", "--system", "colorado")[0] == 0
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert same(acrefoot.run("mine", years=3, seed=4), whole)
        acrefoot.run("mine", "historical", years=1)


def test_agents_that_keep_to_the_rules_change_nothing(whole):
    class Dam(Operator):
        def decide_release(self, proposed):
            return proposed

    class State(District):
        def decide_request(self, proposed):
            return proposed

    model = BasinModel(
        system="colorado", years=3, seed=4, agents={"powell": Dam, "mead": Dam, "nevada": State}
    )
    model.run_model()
    assert same(model.basin.results(), whole)


def test_bmi_gives_elevations_and_tiers(whole, tmp_path):
    (tmp_path / "bmi.toml").write_text('format_version = 1\nsystem = "colorado"\nyears = 3\nseed = 4')
    bmi = AcrefootBmi()
    bmi.initialize(str(tmp_path / "bmi.toml"))
    bmi.update_until(700)
    for name in ("reservoir_elevation", "index_type"):
        found = bmi.get_value(name, np.empty(bmi.get_grid_size(bmi.get_var_grid(name))))
        assert found.tolist() == whole[name][699].values.tolist()


def test_an_outlook_gives_elevations_and_the_odds_of_each_tier(command):
    model = Model("colorado", end="1997-03-31")
    model.run_to()
    members = model.outlook(9, end="1998-09-30")
    fork = model.fork(seed=members["seed"][3].item(), end="1998-09-30")
    fork.run_to()
    last = members.isel(member=3, water_year=-1)
    assert last["index_type"].values.tolist() == fork.get("index_type").tolist()
    assert last["reservoir_elevation"].values.tolist() == fork.get("reservoir_elevation").tolist()

    asked = "outlook", "--system", "colorado", "--date", "1997-03-31", "--members", 9
    said, first = json.loads(command(*asked, "--json")[1]), model.outlook(9).isel(water_year=0)
    assert (
        said["reservoir_elevation"]["mead"][2] == first["reservoir_elevation"].sel(reservoir="mead").median()
    )
    counts = np.bincount(first["index_type"].sel(index="powell_tier").values.astype(int), minlength=7)
    assert list(said["percent_chance_of_type"]["powell_tier"].values()) == approx(100 * counts / 9)
    assert "shortage_tier at the year's end" in command(*asked)[1]


@pytest.fixture(params=[VALLEY / "forcing.csv", None], ids=["recorded", "synthetic"])
def model(request):
    model = Model(VALLEY, settings=COLUMNS, forcing=request.param, years=1)
    model.step(3)
    return model


def test_a_change_may_put_a_column_in_place_of_a_number(model, tmp_path):
    steady = model.get("district_demand", "town")
    model.change({"districts.town.demand": {"series": "orders", "times": 4}})
    model.checkpoint(tmp_path / "saved.h5")
    for own in (model, Model.restore(tmp_path / "saved.h5")):
        own.step()
        assert own.get("district_demand", "town") == approx(2 * steady)


def test_a_column_is_held_to_its_keys_range_when_it_is_changed_or_set(model):
    with pytest.raises(InputError, match=r"gives districts\.town\.curtailment the value 1\.25"):
        model.change({"districts.town.curtailment": {"series": "cut", "times": 5}})
    model.change({"districts.town.curtailment": {"series": "cut"}})
    with pytest.raises(InputError, match=r"series_value: cut on .* the value 20; it must be from 0 to 1"):
        model.set("series_value", {"cut": 20})
    model.set("series_value", {"cut": 0.4})
    model.step()
    assert model.get("district_delivery", "town") == approx(0.6 * model.get("district_demand", "town"))
