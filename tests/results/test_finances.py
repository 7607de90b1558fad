"""Finances of tiny systems, worked out by arithmetic. A TAF is 1,000 acre-feet."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import VALLEY, canal, contract, lake, simulate, town, valley

import acrefoot

#: The canal carries 1 TAF a day, but 0.2 in the second and third of four years.
NARROWED = "[[changes]]\nstart = 2001-10-01\nuntil = 2003-10-01\nset.canals.main.nodes.a.reach = 0.2"
BUDGET = {"assessments": 2e6, "fixed_costs": 10e6, "debt_service": 4e6, "initial_reserve": 1e6}


def run(years=3, scenario=NARROWED, finance=None, **sections):
    """The district wants 1 TAF a day, which takes 200 MWh to lift. Its wells take 500 MWh for each TAF."""
    system = {
        "reservoirs": {"lake": lake()},
        "contracts": {"project": contract(a=1000)},
        "districts": {"a": town(1, must_serve=True, water_price=100)},
        "canals": {"main": canal("lake", a=1)},
        "pumping_plants": {
            "lift": {"reaches": ["main:a"], "intensity": 200},
            "wells": {"private_wells": ["a"], "intensity": 500},
        },
        "finance": {
            "power_price": 50,
            "contracts": {"project": {"price": 30, "plants": ["lift"]}},
            "districts": {"a": BUDGET | {"most_reserve": 9e6}},
        }
        | (finance or {}),
    }
    return simulate(365 * years, start="2000-10-01", scenario=scenario, **system | sections).dataset


@pytest.fixture(scope="module")
def drought():
    return run()


def millions(found, name, district="a"):
    return (found[f"district_{name}"].sel(district=district) / 1e6).values.tolist()


def test_a_drought_drains_the_fund_until_the_district_cannot_pay(drought):
    found = acrefoot.finances(drought)
    # It sells 365,000 AF and then 73,000 twice, at $100. Each costs it $30, and 0.2 MWh at $50.
    assert millions(found, "revenue") == approx([36.5 + 2, 7.3 + 2, 7.3 + 2])
    assert millions(found, "power_cost") == approx([3.65, 0.73, 0.73])
    assert millions(found, "costs") == approx([10 + 10.95 + 3.65, 10 + 2.19 + 0.73, 10 + 2.19 + 0.73])
    assert found["district_debt_coverage"].values.ravel() == approx([13.9 / 4, -3.62 / 4, -3.62 / 4])
    # The first year's 9.9 more than fills the fund, and each dry year takes 7.62.
    assert millions(found, "reserve") == approx([9, 1.38, 0])
    assert millions(found, "deficit") == approx([0, 0, 6.24])
    assert found["district_default_risk"].item() == approx(1 / 3)


def test_a_district_that_owns_its_wells_sells_their_water_and_pays_for_it(drought):
    settings = {"finance.districts.a.owns_wells": True, "districts.a.well_cost": 10}
    found = acrefoot.finances(drought, settings=settings)
    assert millions(found, "revenue") == approx([38.5] * 3)
    # 292,000 AF, at $10 and 0.5 MWh.
    assert millions(found, "costs")[1] == approx(12.92 + 2.92 + 7.3)


def test_a_price_that_changes_counts_by_its_days_and_works_are_paid_for_once_built():
    changes = """
    [[changes]]
    start = 2001-09-01
    set.districts.a.water_price = 200
    [[changes]]
    start = 2001-10-01
    set.canals.main = { cost = 30e6, partners = { a = 1 } }
    """
    found = acrefoot.finances(run(2, changes, {"interest": 0, "years": 10}))
    assert millions(found, "revenue") == approx([2 + 33.5 + 2 * 3, 2 + 73])
    assert millions(found, "debt_service") == approx([4, 4 + 3])


def test_a_plants_bill_is_shared_by_water_drawn_with_those_who_keep_no_books():
    sections = {
        "contracts": {"project": contract(a=1000, b=3000)},
        "districts": {"a": town(1, must_serve=True, water_price=100), "b": town(3, must_serve=True)},
        "canals": {"main": canal("lake", a=9, b=9)},
    }
    found = acrefoot.finances(run(1, "", **sections))
    assert found["district"].values.tolist() == ["a"]
    assert millions(found, "power_cost") == approx([4 * 365 * 200 * 50 / 4 / 1e6])


def test_banking_and_its_share_of_mixed_wells_are_charged_in_a_metric_system():
    prices = {"power_price": 80, "recharge_cost": 0.01, "recovery_cost": 0.02}
    days = valley(settings={"finance": prices, "districts.orchards.water_price": 0.05})
    flows = [
        *(f"district_{own}" for own in ("delivery", "recovery", "recharge", "pumping")),
        "energy_pumping",
    ]
    years = days[flows].resample(time="YS-OCT").sum()
    own, found = years.sel(district="orchards"), acrefoot.finances(days).sel(district="orchards")
    assert own["district_recharge"].sum() > 0 < own["district_recovery"].sum()
    lifted = years["district_recovery"].sum("district") + own["district_pumping"]
    power = (80e3 * years["energy_pumping"].sum("pumping_plant") * own["district_recovery"] / lifted).fillna(
        0
    )
    banking = 1e4 * own["district_recharge"] + 2e4 * own["district_recovery"]
    assert found["district_costs"].values == approx((power + banking).values)
    sold = own["district_delivery"] + own["district_recovery"]
    assert found["district_revenue"].values == approx(5e4 * sold.values)
    assert np.isnan(found["district_debt_coverage"]).all()


def test_two_runs_are_compared_by_their_finances(drought):
    row = acrefoot.compare(run(scenario=""), drought, metric="district_revenue").loc["a"]
    assert (row["base"], row["change"]) == approx((38.5e6, -2 * 29.2e6 / 3))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"reservoirs.lake.capacity": 1}, "reservoirs.lake.capacity: is no price"),
        ({"finance.districts.aa.fixed_costs": 1}, "aa is not a district"),
        ({"finance.contracts.projet.price": 1}, "did you mean project"),
        ({"finance.contracts.project.plants": ["dam"]}, "dam is not a pumping plant"),
        ({"finance.districts.a.initial_reserve": 1e9}, "cannot be more than `most_reserve`"),
        ({"finance.power_price": -1}, "finance.power_price"),
    ],
)
def test_bad_terms_are_refused(drought, settings, cause):
    with pytest.raises(acrefoot.InputError, match=cause):
        acrefoot.finances(drought, settings=settings)


def test_results_that_cannot_be_priced_say_why(drought):
    for results, cause in (
        (valley(years=1), "no district has a `water_price`"),
        (drought.isel(time=slice(100)), "no whole water year"),
        (drought.drop_vars("energy_pumping"), "has no energy_pumping"),
    ):
        with pytest.raises(acrefoot.InputError, match=cause):
            acrefoot.finances(results)
    with pytest.warns(UserWarning, match="finance.recovery_cost: has no effect without `banks`"):
        acrefoot.finances(drought, settings={"finance.recovery_cost": 1})


def test_the_command_gives_means_and_a_districts_years(command):
    price = "--set", "districts.town.water_price=0.1"
    assert command("run", "--system", VALLEY, "--years", 2, *price)[::2] == (0, "")
    revenue = acrefoot.finances("results.h5")["district_revenue"].values.ravel()
    assert f"{revenue.mean():,.0f}" in command("finances", "results.h5")[1]
    rows = json.loads(command("finances", "results.h5", "--id", "town", "--json")[1])["rows"]
    assert [row["revenue"] for row in rows.values()] == approx(revenue)
    assert command("finances", "results.h5", "--id", "orchards")[0] == 2


def test_californias_prices_are_those_of_the_source(data):
    if not (source := data.parent / "california" / "tables" / "district_water_prices.csv").exists():
        pytest.skip(f"{source} is not beside the records")
    prices = pd.read_csv(source).dropna().set_index("district")["price_usd_per_af"]
    ours = {key: own["water_price"] for key, own in acrefoot.System()["districts"].items()}
    assert {key: own for key, own in ours.items() if own is not None} == approx(prices.to_dict(), abs=0.051)


def test_an_ensemble_keeps_the_books_of_each_run(tmp_path):
    budget = {"fixed_costs": 5e6, "debt_service": 1e6, "initial_reserve": 1e5, "most_reserve": 2e5}
    terms = {"power_price": 80, "contracts.project.price": 0.01, "districts.orchards": budget}
    priced = {"districts.orchards.water_price": 0.05} | {f"finance.{key}": own for key, own in terms.items()}
    scenarios = {"present": None, "priced": priced, "indebted": [priced, {"banks.fan.cost": 2e7}]}
    summary = acrefoot.ensemble(VALLEY, scenarios, members=2, years=12, out=tmp_path)
    found = acrefoot.finances(tmp_path)
    alone = acrefoot.finances(acrefoot.run(VALLEY, settings=priced, years=12, seed=summary["seed"].values[1]))
    for name in alone:
        assert found[name].sel(scenario="priced", member=1).values == approx(alone[name].values)
        assert found[name].sel(scenario="present").isnull().all()

    def change(metric):
        return acrefoot.compare(summary, base="priced", scenario="indebted", metric=metric).loc["orchards"]

    assert change("district_debt_service")["change"] == approx(change("district_captured")["payment"])
    assert 0 < change("district_default_risk")["base"] < change("district_default_risk")["scenario"]
    summary.close()


def test_a_priced_run_that_kept_no_deliveries_is_told_so():
    price = {"districts.town.water_price": 0.1}
    results = acrefoot.run(VALLEY, years=1, settings=price, variables=["reservoir_storage"])
    with pytest.raises(acrefoot.InputError, match="has no district_delivery; run again"):
        acrefoot.finances(results)
