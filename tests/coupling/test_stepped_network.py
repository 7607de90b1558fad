"""Stepping, checkpoints, agents and BMI, on the example that has every part of a network."""

import numpy as np
import pandas as pd
import pytest
from tiny import CASCADE

import acrefoot
from acrefoot.bmi import AcrefootBmi
from acrefoot.mesa import BasinModel, ContractManager, District, Operator

#: Mm3 a day in one m3/s.
CUMEC = 0.0864
#: With a part of a day's lag, and a yearly volume that runs out.
SETTINGS = {"gauges.gorge.lag": 2.4, "rights.pond.volume": 7}


@pytest.fixture(scope="module")
def options(tmp_path_factory):
    """Flows that differ on every day, so that it matters which day's water is where."""
    days, path = pd.date_range("2000-10-01", "2002-09-30", name="date"), tmp_path_factory.mktemp("flows")
    flows = np.random.default_rng(0).lognormal(0, 0.8, (len(days), 2)) * [6, 2]
    pd.DataFrame(flows, days, ["headwater", "creek"]).to_csv(path / "flows.csv")
    return {"system": CASCADE, "forcing": path / "flows.csv", "settings": SETTINGS}


@pytest.fixture(scope="module")
def plain(options):
    return acrefoot.run(**options)


def same(first, second):
    """Bit for bit. A lake with no curve has NaN for its elevation."""
    names = set(first) | set(second)
    return all(first[name].values.tobytes() == second[name].values.tobytes() for name in names)


def finished(model):
    model.run_to()
    return model.results()


def test_a_lake_has_its_level_before_the_first_day(options):
    """70 Mm3 is a ninth of the way from the curve's third point to its last."""
    model = acrefoot.Model(**options)
    assert model.get("reservoir_elevation", "upper") == pytest.approx(740 + 20 / 9)
    assert model.get("reservoir_area", "upper") == pytest.approx(330 + 250 / 9)
    assert np.isnan(model.get("reservoir_elevation", "lower"))


def test_each_step_shows_the_plain_runs_day(options, plain):
    model = acrefoot.Model(**options)
    names = "gauge_in_transit", "gauge_loss", "right_diversion", "reservoir_elevation", "energy_generation"
    for day in range(40):
        model.step()
        for name in names:
            np.testing.assert_array_equal(model.get(name), plain[name][day])
    assert same(finished(model), plain)


@pytest.mark.parametrize("day", ["2000-10-01", "2000-12-10", "2001-07-15", "2001-09-30"])
def test_a_checkpoint_and_a_fork_keep_the_water_on_its_way(options, plain, day, tmp_path):
    model = acrefoot.Model(**options)
    model.run_to(day)
    assert (model.get("gauge_in_transit")[["gorge", "bridge"]] > 0).all()
    model.checkpoint(tmp_path / "day.h5")
    rest = plain.sel(time=slice(str(model.date), None))
    assert same(finished(acrefoot.Model.restore(tmp_path / "day.h5")), rest)
    assert same(finished(model.fork()), rest)


def test_a_flood_that_is_set_arrives_after_the_lag(options):
    """The upper lake is full, so spills it at once. 2.4 days share it between the second and the third."""
    full = SETTINGS | {"reservoirs.upper.initial_storage": 150}
    flows = []
    for flood in (20, 30):
        model = acrefoot.Model(**options | {"settings": full}, end="2000-10-06")
        model.set("reservoir_inflow", {"upper": [10, flood, 10, 10, 10, 10]})
        flows.append(finished(model)["gauge_flow"].sel(gauge="gorge").values)
    assert flows[1] - flows[0] == pytest.approx([0, 0, 0, 6, 4, 0])


def test_a_right_and_a_reach_can_be_changed_with_water_in_transit(options, tmp_path):
    model = acrefoot.Model(**options)
    model.run_to("2001-06-30")
    held = model.get("gauge_in_transit", "gorge")
    model.change({"rights.meadows.flow": 0.5, "gauges.gorge.lag": 0})
    model.checkpoint(tmp_path / "day.h5")
    rest = finished(model).sel(time=slice("2001-07-01", None))
    assert same(finished(acrefoot.Model.restore(tmp_path / "day.h5")), rest)
    assert rest["right_diversion"].sel(right="meadows").max() == pytest.approx(0.5 * CUMEC)
    released = rest["reservoir_river_release"].sel(reservoir="upper").sum()
    assert rest["gauge_flow"].sel(gauge="gorge").sum() == pytest.approx(float(released) + held)


def test_the_capacity_below_an_intake_can_be_read_and_set(options):
    model = acrefoot.Model(**options, years=1)
    assert model.get("reach_capacity", "old_ditch:vineyards") == pytest.approx(1.2 * CUMEC)
    assert model.get("reach_capacity", "old_ditch:meadows") == np.inf
    model.set("reach_capacity", {"old_ditch:meadows": 0.01})
    assert finished(model)["canal_flow"].sel(reach="old_ditch:meadows").max() == pytest.approx(0.01)


def test_a_demand_that_is_set_is_diverted_and_its_wastewater_returns_the_next_day(options):
    model = acrefoot.Model(**options)
    model.set("district_demand", {"city": [0.1, 0]})
    model.step()
    assert model.get("district_delivery", "city") == pytest.approx(0.1)
    model.step()
    orchards = model.results()["district_percolation"].sel(district="orchards")[0]
    assert model.get("gauge_exchange", "bridge") == pytest.approx(0.55 * 0.1 + 0.5 * float(orchards))


def test_agents_that_agree_change_nothing(options, plain):
    labels, agents = acrefoot.Model(**options).labels, {}
    for kind, dimension in ((Operator, "reservoir"), (ContractManager, "contract"), (District, "district")):
        rules = dict.fromkeys(kind._decisions, lambda self, proposed: proposed)
        agents |= dict.fromkeys(labels[dimension], type("Agrees", (kind,), rules))
    model = BasinModel(**options, agents=agents)
    model.run_model()
    assert same(model.basin.results(), plain)


def test_an_operators_own_release_drives_the_mill_and_fills_the_lake_below(options):
    class Steady(Operator):
        def decide_release(self, proposed):
            return 0.5 if self.elevation > 740 else 0

    model = BasinModel(**options, agents={"upper": Steady}, end="2000-10-05")
    model.run_model()
    results = model.basin.results()
    assert results["reservoir_inflow"].sel(reservoir="lower")[1:].values == pytest.approx([0.5] * 4)
    gigawatt_hours = 0.5e6 * 9806.65 * 15 * 0.85 / 3.6e12
    assert results["energy_generation"].sel(powerhouse="gorge_mill")[-1] == pytest.approx(
        gigawatt_hours, rel=1e-3
    )


def test_a_districts_own_request_is_sent_down_the_river(options):
    class Sparing(District):
        def decide_request(self, proposed):
            return self.demand / 4

    model = BasinModel(**options, agents={"vineyards": Sparing}, end="2000-10-20")
    model.run_model()
    own = model.basin.results().sel(district="vineyards")
    assert own["district_delivery"].values == pytest.approx(own["district_demand"].values / 4)
    assert own["district_delivery"].min() > 0


def test_bmi_gives_the_networks_variables(options, plain, tmp_path):
    lines = [f'{key} = "{options[key].as_posix()}"' for key in ("system", "forcing")]
    lines += [f'settings."{key}" = {value}' for key, value in SETTINGS.items()]
    (tmp_path / "bmi.toml").write_text("\n".join(["format_version = 1", *lines]))
    bmi = AcrefootBmi()
    bmi.initialize(str(tmp_path / "bmi.toml"))
    bmi.update_until(300)
    assert set(plain) <= set(bmi.get_output_var_names())
    for name in plain:
        found = np.empty(bmi.get_grid_size(bmi.get_var_grid(name)), bmi.get_var_type(name))
        np.testing.assert_array_equal(bmi.get_value(name, found), plain[name][299])
    bmi.set_value("reach_capacity", bmi.get_value_ptr("reach_capacity").copy())
    assert same(finished(bmi.model), plain)
