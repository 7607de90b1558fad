"""The Tulare Basin's land, water budget, rivers and banks, against the state's records."""

import runpy
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import acrefoot
from acrefoot.inputs.forcing import fill
from acrefoot.inputs.forcing_table import read_record
from acrefoot.inputs.loading import BUNDLED, load_timeline
from acrefoot.inputs.replay import Records
from acrefoot.studies.calibration.problem import Problem

LAND = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "tulare_land.py"))
SYSTEM = load_timeline().system
PUMP_OUTS = ["SOC", "SOB", "CCA", "MET", "CTL", "CCH"]
RIVERS = {"PFT": "lower_kings", "KWH": "lower_kaweah", "SUC": "lower_tule", "ISB": "lower_kern"}


@pytest.fixture(scope="module", params=["replay", "blind"])
def inputs(request, data):
    records = data / "records" if request.param == "replay" else None
    return {"forcing": data / "observed" / "forcing.csv", "records": records}


@pytest.fixture(scope="module")
def scores(inputs, data):
    return acrefoot.validate(acrefoot.run(scenario="historical", **inputs), data / "observed")


@pytest.fixture(scope="module")
def with_aquifers(inputs):
    return acrefoot.run(scenario=["historical", "groundwater"], **inputs)


@pytest.fixture(scope="module")
def present():
    return acrefoot.run(years=20, variables=["default", "stake_balance", "gauge_loss", "district_shortage"])


def by_water_year(variable):
    totals = variable.to_pandas().resample("YS-OCT").sum()
    return totals.set_axis(totals.index.year + 1)


def test_pumping_in_the_six_subbasins_is_near_c2vsims_and_follows_its_years(with_aquifers, data):
    budget = pd.read_csv(data / "valley" / "c2vsim_subregion_budget_annual.csv").query("subregion >= 14")
    theirs = budget.groupby("water_year")["total_pumping_af"].sum().loc[2002:2015] / 1000
    ours = by_water_year(with_aquifers["aquifer_pumping"]).sum(axis=1).loc[2002:2015]
    assert ours.mean() == approx(theirs.mean(), rel=0.15)
    assert ours.corr(theirs) ** 2 >= 0.8

    row = acrefoot.validate(with_aquifers, data / "observed").loc["subbasin_pumping"]
    assert row[["simulated_per_year", "observed_per_year"]].tolist() == approx(
        [ours.mean(), theirs.mean()], rel=1e-3
    )


def test_kern_is_overdrawn_over_the_whole_run(with_aquifers, data):
    changes = by_water_year(with_aquifers["aquifer_storage_change"])["kern"]
    assert 150 <= -changes.mean() <= 450
    row = acrefoot.validate(with_aquifers, data / "observed").loc["kern_storage_change"]
    scored = changes.loc[:2015]  # where C2VSim ends
    daily = scored / (365 + (scored.index % 4 == 0))
    assert row["simulated_per_year"] == approx(365.25 * daily.mean(), rel=1e-6)


def test_without_aquifers_demand_and_pumping_are_near_the_water_plans(scores, data):
    plan = pd.read_csv(data / "valley" / "water_plan_balance_annual.csv")
    plan = plan.query("planning_area > 700 and water_year <= 2015").groupby("water_year").sum().mean()
    for name, kind in (("tulare_demand", "applied"), ("tulare_private_pumping", "pumping")):
        theirs = plan[f"ag_{kind}_taf"] + plan[f"urban_{kind}_taf"]
        assert scores.loc[name, "observed_per_year"] == approx(theirs, rel=1e-3)
        assert scores.loc[name, "simulated_per_year"] == approx(theirs, rel=0.15)


def test_those_totals_are_of_every_user_over_the_six_subbasins():
    system = load_timeline(scenarios=["groundwater"]).system
    over = {site for cell in system.aquifers.values() for site in cell.under if site in system.districts}
    over |= {name for name, user in system.private_users.items() if over.issuperset(user.hosts)}
    assert set(system.observations["tulare_demand"].of) == over
    assert set(system.observations["tulare_private_pumping"].of) == over
    assert over <= {user for plant in system.pumping_plants.values() for user in plant.private_wells}


def test_river_diversions_are_scored_by_year_and_the_banks_recharge_by_month(scores):
    diversions, recharge = (scores[scores["group"] == name] for name in ("diversions", "recharge"))
    assert (len(diversions), len(recharge)) == (10, 9)
    assert diversions["count"].min() == 19
    assert diversions["r2"].median() >= 0.7
    assert diversions["simulated_per_year"].sum() == approx(diversions["observed_per_year"].sum(), rel=0.15)
    assert set(recharge["count"]) == {240}
    assert recharge.loc["kern_banks_recharge", "r2"] >= 0.6


def test_a_calibration_without_aquifers_passes_over_their_observations(data):
    timeline = load_timeline(scenarios=["historical"])
    system, fitted = timeline.system, timeline.coefficients
    forcing = fill(read_record(data / "observed" / "forcing.csv", system, fitted), system, fitted)
    observed = Problem(timeline, forcing, Records(), data / "observed").observed
    assert "tulare_demand" in observed
    assert "subbasin_pumping" not in observed


def test_the_land_file_is_what_the_records_give(data):
    assert LAND["land_file"](data / "valley") == (BUNDLED / "california" / "tulare_land.toml").read_text()


@pytest.mark.parametrize("scenario", ["historical", "groundwater", "sgma"])
def test_every_scenario_farms_the_same_land(scenario):
    districts = load_timeline(scenarios=[scenario]).system.districts
    assert all(districts[name].crops == own.crops for name, own in SYSTEM.districts.items())


def test_scaled_permits_come_to_the_districts_own_areas(data):
    permits = pd.read_csv(data / "records" / "crop_acreage_by_year.csv").query("2006 <= water_year <= 2015")
    means = permits.groupby("district")["area_acres"].sum() / 10
    for name, scale in SYSTEM.records.crop_areas.scales.items():
        assert scale * means[name] == approx(LAND["cropped"](SYSTEM.districts[name].crops), rel=0.01)


def test_what_the_dams_let_go_sinks_or_reaches_the_james_bypass_or_a_lake_bed(present):
    total = present.sum("time")
    let_go = total["reservoir_river_release"].sel(reservoir=list(RIVERS)).values
    lost = total["gauge_loss"].sel(gauge=list(RIVERS.values())).values
    ends = total["gauge_flow"].sel(gauge=list(RIVERS.values())).values
    assert min(*lost, *ends) > 0
    assert let_go == approx(lost + ends)


def test_a_citys_lack_is_unmet_and_not_pumped(present):
    cities = present.sel(district=PUMP_OUTS)
    assert cities["district_pumping"].max() == 0
    assert cities["district_unmet"].sum() > 0
    assert cities["district_unmet"].values == approx(cities["district_shortage"].values, abs=1e-9)


def test_the_river_channel_and_the_county_agency_recharge_but_hold_no_balance(present):
    stakes = [name for name in present["stake"].values if "KCWA" in name or "KRC" in name]
    assert present["stake_balance"].sel(stake=stakes).max() == 0
    assert present["basin_recharge"].sel(basin="KRC").sum() > 0
    assert present["district_recharge"].sel(district="KCWA").sum() > 0


@pytest.mark.parametrize(("scenario", "year"), [("present", 2016), ("historical", 1996)])
def test_banks_start_with_their_recorded_balances(scenario, year, data):
    recorded = pd.read_csv(data / "observed" / "bank_balances.csv", index_col="year").loc[year] / 1000
    banks = load_timeline(scenarios=[scenario]).system.banks
    for name, column in (("KWB", "kern_total_af"), ("SMI", "semitropic_total_af")):
        assert sum(own.initial_balance for own in banks[name].members.values()) == approx(
            recorded[column], abs=1
        )
