"""California with its root zone, aquifers and farmers."""

import numpy as np
import pytest
from tiny import same

import acrefoot

YEARLY = ["aquifer_head", "crop_fallow"]


@pytest.fixture(scope="module")
def run():
    more = ["district_rain", "district_soil_water", "basin_infiltration", "stream_leakage", "district_reuse"]
    return acrefoot.run(
        scenario="sgma", years=3, settings={"pumping_limit.watch_years": 1}, variables=["default", *more]
    )


def test_the_results_account_for_all_water_from_the_dams_to_the_aquifers(run):
    """With the storage of each aquifer worked out from its head."""
    storativity = np.array([1780 * 0.12, 980 * 0.11, 440 * 0.11, 480 * 0.095, 535 * 0.085, 620 * 0.09])
    days = run.isel(time=slice(1, None)).sum("time")
    stored = storativity * (run["aquifer_head"][-1] - run["aquifer_head"][0])
    net = (
        days["aquifer_recharge"]
        - days["aquifer_pumping"]
        + days["aquifer_exchange"]
        + days["aquifer_underflow"]
    )
    assert stored.values == pytest.approx(net.values, rel=1e-9)
    assert abs(days["aquifer_underflow"].sum()) < 1e-9

    westlands, soil = (
        days.sel(district="WSL", aquifer="westside"),
        run["district_soil_water"].sel(district="WSL"),
    )
    came = westlands["district_rain"] + westlands["district_delivery"] + westlands["district_pumping"]
    went = sum(westlands[f"district_{name}"] for name in ("evapotranspiration", "percolation", "drainage"))
    assert float(came - went) == pytest.approx(float(soil[-1] - soil[0]), abs=1)  # but for a day's drainage
    given = 36 * 86400 / 43560e3 * (run.sizes["time"] - 1)
    assert float(westlands["aquifer_recharge"]) == pytest.approx(
        float(westlands["district_percolation"]) + given
    )

    let_go = days["reservoir_river_release"].sel(reservoir="PFT")
    assert float(let_go) == pytest.approx(
        float(days["stream_leakage"].sel(stream="kings:kings") + days["gauge_flow"].sel(gauge="lower_kings"))
    )
    assert run["balance_error"].max() < 1e-9


def test_a_checkpoint_holds_the_soil_the_heads_and_the_allowances(run, tmp_path):
    model = acrefoot.Model(
        scenario="sgma", years=3, settings={"pumping_limit.watch_years": 1}, variables=list(run)
    )
    model.run_to("1998-03-01")
    model.checkpoint(tmp_path / "saved.h5")
    (model := acrefoot.Model.restore(tmp_path / "saved.h5")).run_to()
    assert same(model.results(), run.sel(time=slice("1998-03-02", None)))


def test_farmers_plant_the_base_areas_when_water_costs_what_it_did():
    settings = {"farming.lift_cost": 0, "farming.well_cost": 10}
    planted = acrefoot.run(scenario="groundwater", years=1, settings=settings, variables="plot_area")[
        "plot_area"
    ]
    crops = planted.sel(plot=[name for name in planted["plot"].values if "fallow" not in name])
    assert crops[-1].values == pytest.approx(crops[0].values, rel=0.01)


def test_under_sgma_heads_level_off_and_land_is_fallowed():
    free, limited = (
        acrefoot.run(scenario=name, years=60, variables=YEARLY) for name in ("groundwater", "sgma")
    )
    falls = [
        own["aquifer_head"][30 * 365 : 40 * 365].mean("time") - own["aquifer_head"][-3650:].mean("time")
        for own in (free, limited)
    ]
    assert falls[1].max() < 5
    assert falls[0].mean() > 5
    assert limited["crop_fallow"][-3650:].sum() > 1.3 * free["crop_fallow"][-3650:].sum()


def test_the_replay_can_have_recorded_crops_that_a_district_does_not_list(data, tmp_path):
    options = {"forcing": data / "observed" / "forcing.csv", "years": 1, "variables": "plot_area"}
    blind = acrefoot.run(scenario=["historical", "groundwater"], **options)
    replay = acrefoot.run(scenario=["historical", "groundwater"], records=data / "records", **options)
    assert replay["plot_area"].drop_sel(plot=blind["plot"]).max() > 0
    model = acrefoot.Model(scenario=["historical", "groundwater"], records=data / "records", **options)
    model.fork(seed=1).checkpoint(tmp_path / "fork.h5")
    assert acrefoot.Model.restore(tmp_path / "fork.h5").labels == model.labels


def test_the_report_of_an_ensemble_shows_who_fallows_and_what_it_costs(tmp_path):
    summary = acrefoot.ensemble(scenarios=["present", "sgma"], members=1, years=2)
    assert summary["aquifer_head"].sel(scenario="present").isnull().all()
    acrefoot.report(summary, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.count("Every aquifer") == 1
    assert page.partition("Every aquifer")[2].partition("</table>")[0].count("#aquifer/") == 6
    assert "fallowed, acre" in page and "revenue lost" in page
    for name in ("fallowing", "lost_revenue"):
        assert acrefoot.plot(summary, name).axes[0].patches


def test_a_scenario_cannot_be_based_on_itself(tmp_path):
    (tmp_path / "a.toml").write_text('based_on = "b.toml"')
    (tmp_path / "b.toml").write_text('based_on = "a.toml"')
    with pytest.raises(acrefoot.InputError, match="based_on: give the name or file"):
        acrefoot.run(scenario=tmp_path / "a.toml")
