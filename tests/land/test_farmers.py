"""Each crop uses 3 feet a year on 1,000 acres, all between April and September."""

import numpy as np
import pytest
from scipy.optimize import minimize
from tiny import canal, contract, lake, simulate

USE = {"default": [0, 0, 0, 0, 9, 9, 9, 9, 0, 0, 0, 0]}
REVENUES, COST = {"hay": 900, "cotton": 1500, "nuts": 4000}, 500


def farmed(supply=100.0, years=1, wells=0.0, farming=None, others=None, **more):
    district = {"crops": dict.fromkeys(REVENUES, 1000)} | ({} if wells is None else {"well_capacity": wells})
    return simulate(
        365 * years + years // 3,
        reservoirs={"lake": lake(5000)},
        contracts={"c": contract(d=supply)},
        canals={"main": canal("lake", d=99)},
        land={"water_use": dict.fromkeys(REVENUES, USE)},
        crops={
            n: {"harvest": 2, "price": r / 2, "cost": COST, "perennial": n == "nuts"}
            for n, r in REVENUES.items()
        },
        districts={"d": district, **(others or {})},
        farming={
            "planting_day": "03-01",
            "water_price": 50,
            "well_cost": 60,
            "lift_cost": 0.2,
            **(farming or {}),
        },
        **more,
    )


def areas(run, day="2002-09-30"):
    return run.on(day, "plot_area")[:3]


def aquifer(depth=100, **keys):
    cell = {"area": 10_000, "specific_yield": 0.1, "surface": 0, "initial_head": -depth, "under": ["d"]}
    return {"a": cell | keys}


@pytest.mark.parametrize(
    ("options", "value"),
    [({}, 50), ({"supply": 4, "wells": None, "aquifers": aquifer()}, 80)],
    ids=["canal", "wells"],
)
def test_the_base_years_water_gives_its_areas(options, value):
    run = farmed(**options)
    assert areas(run) == pytest.approx([1000] * 3, rel=1e-6)
    assert run("water_value")[-1] == pytest.approx(value)
    assert run("crop_revenue")[-1] == pytest.approx(6.4e6)


def test_profit_is_revenue_less_costs_and_the_water_bill():
    run = farmed()
    assert run("crop_profit")[-1] == pytest.approx(
        6.4e6 - 3000 * COST - 50_000 * run("district_delivery").sum()
    )


@pytest.mark.parametrize("supply", [8, 6, 4, 2])
def test_a_short_farmer_fallows_low_value_crops_first_as_an_optimiser_would(supply):
    margins = np.array([revenue - COST - 3 * 50 for revenue in REVENUES.values()])
    best = minimize(
        lambda shares: -(margins * shares * (2 - shares)).sum() / 1000,
        np.full(3, 0.1),
        bounds=[(0, 1)] * 3,
        constraints={"type": "ineq", "fun": lambda shares: supply - 3 * shares.sum()},
        tol=1e-12,
    )
    run = farmed(supply)
    hay, cotton, nuts = areas(run)
    assert hay <= cotton < nuts
    assert areas(run) == pytest.approx(1000 * best.x, abs=2)
    assert run("crop_fallow")[-1] == pytest.approx(3000 - 1000 * supply / 3, abs=2)
    assert run("water_value")[-1] == pytest.approx(50 + 2 * margins[2] * (1 - nuts / 1000) / 3)
    assert run("crop_yield")[-1] > 0.995


def test_a_deeper_water_table_makes_water_dearer_and_takes_land_out():
    run = farmed(1, years=2, wells=None, aquifers=aquifer(area=2000))
    lift = run.on("2003-03-01", "aquifer_depth", "a")
    assert lift == pytest.approx(140, abs=0.5)
    assert run("water_value")[-1] == pytest.approx(60 + 0.2 * lift, abs=0.01)
    assert areas(run, "2003-09-30")[0] == pytest.approx(
        1000 * (1 - 3 * 0.2 * (lift - 100) / (2 * 160)), abs=0.5
    )


def test_an_orchard_comes_back_slowly_and_annual_crops_at_once():
    drought = "[[changes]]\nuntil = 2002-10-01\nset.contracts.c.holders.d = 1.5"
    run = farmed(years=3, scenario=drought)
    assert [areas(run, f"{year}-09-30")[2] for year in (2002, 2003, 2004)] == pytest.approx(
        [500, 550, 600], abs=1
    )
    assert areas(run, "2003-09-30")[:2] == pytest.approx([1000, 1000])


def test_cheap_water_shifts_land_among_crops_but_makes_no_more_of_it():
    run = farmed(wells=None, aquifers=aquifer(), farming={"base_allocation": 0})
    assert run("water_value")[-1] == pytest.approx(50)
    assert areas(run).sum() == pytest.approx(3000)


def test_towns_are_never_cut_and_crops_get_what_they_leave():
    limit, towns = {"watch_years": 1, "phase_in_years": 1, "carryover_years": 0}, {"town": {"municipal": 2}}
    cells = aquifer(recharge=3 / 365, under=["d", "town"])
    run = farmed(1, years=2, wells=None, aquifers=cells, pumping_limit=limit, others=towns)
    assert run("district_pumping")[365:].sum(axis=0) == pytest.approx([1, 2], rel=0.03)


def test_a_limit_brings_pumping_down_to_the_recharge_and_the_head_levels_off():
    limit = {"watch_years": 2, "phase_in_years": 4, "carryover_years": 0}
    run = farmed(1, years=10, wells=None, aquifers=aquifer(recharge=3 / 365), pumping_limit=limit)
    pumped = run.dataset["aquifer_pumping"].resample(time="YS-OCT").sum().values[:, 0]
    assert pumped[0] == pytest.approx(8, rel=0.01)
    assert pumped[2:10] == pytest.approx([6.75, 5.5, 4.25, 3, 3, 3, 3, 3], rel=0.03)
    assert run.on("2010-09-30", "aquifer_head") == pytest.approx(
        run.on("2007-09-30", "aquifer_head"), abs=0.1
    )


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("farming.water_price = 100", [1000 - 150e3 / 500, 1000 - 150e3 / 1700, 1000 - 150e3 / 6700]),
        ("crops.cotton.cost = 840", [1000, 800, 1000]),
        ("crops.hay.price = 400", [1000 - 1000 * 100 * (13 / 18) / (2 * 800 * 5 / 18), 1000, 1000]),
    ],
)
def test_prices_that_change_on_a_date_are_against_the_base_year(change, expected):
    run = farmed(scenario=f"[[changes]]\nstart = 1990-01-01\nset.{change}")
    assert areas(run) == pytest.approx(expected)


def test_private_users_share_their_hosts_wells():
    run = farmed(0.001, wells=0.01, private_users={"p": {"hosts": ["d"], "share": 0.25}})
    assert run("district_pumping").max(axis=0) == pytest.approx([0.0075, 0.0025])
