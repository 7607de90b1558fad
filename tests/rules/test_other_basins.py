"""Rules of state in a basin with another water year, or with other units."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import canal, contract, forecast, lake, simulate

PATTERN = list(range(1, 13))
#: The leap day falls in the second, the first and the last month of these years.
FIRST_MONTHS = [1, 2, 3, 7]


def two_years(first_month, dam, **sections):
    """With a leap day in one of them."""
    reservoirs = {"lake": lake(inflow="q", river="low", **dam), "low": lake(0)}
    start = f"2003-{first_month:02}-01"
    run = simulate(
        731,
        {"q": 1},
        start,
        first_month=first_month,
        series={"q": forecast(1)},
        reservoirs=reservoirs,
        **sections,
    )
    days = run.dataset.indexes["time"]
    return run, days, (12 * days.year + days.month - first_month) // 12


@pytest.mark.parametrize("first_month", FIRST_MONTHS)
def test_each_month_releases_its_part_of_the_year(first_month):
    run, days, years = two_years(first_month, {"yearly_release": {"volume": 780, "pattern": PATTERN}})
    months = pd.Series(run("reservoir_release", "lake")).groupby([years, days.month]).sum()
    assert len(months) == 24
    assert months.to_numpy() == approx(10 * months.index.get_level_values(1).to_numpy())


@pytest.mark.parametrize("first_month", FIRST_MONTHS)
def test_balancing_ends_each_year_level_or_at_its_most(first_month):
    run, _, years = two_years(first_month, {"balance": {"even": {"against": "low", "most": 2000}}})
    assert run("reservoir_release", "lake")[years == 2003].sum() == approx(2000)
    assert run("reservoir_storage")[-1] == approx([(5000 + 731) / 2] * 2)


@pytest.mark.parametrize("first_month", FIRST_MONTHS)
def test_a_projection_and_its_revision_keep_to_the_calendar(first_month):
    index = {"kind": "storage", "reservoirs": ["lake"], "projected_for": "01-15"}
    index |= {"revised_on": ["11-01"], "takes_effect": "12-01", "initial": 0}
    run, days, _ = two_years(first_month, {"minimum_release": 3}, indices={"i": index})
    assert run.on("2003-11-30", "index_value", "i") == 0
    assert run.on("2003-12-01", "index_value", "i") == approx(5000 - 2 * days.get_loc("2004-01-15"))


def basin(units, volume=1.0, flow=1.0, length=1.0, area=1.0):
    """Every kind of rule of state, with each number multiplied by its unit's factor."""

    def dam(storage, foot, **keys):
        curve = {"storage": [0, 1000 * volume], "area": [0, 9000 * area]}
        curve["elevation"] = [foot * length, (foot + 200) * length]
        return lake(storage * volume, 1000 * volume, curve=curve, **keys)

    zones = {"types": ["high", "low"]}
    balance = {"against": "low", "most": 900 * volume, "levels": "elevation", "down_to": 1090 * length}
    upper = {"inflow": "q", "river": "low", "bank_storage": 0.1, "balance": {"even": balance}}
    upper["yearly_release"] = {"volume": 400 * volume, "pattern": PATTERN}
    wave = 1 + 0.8 * np.sin(np.arange(500) / 40)
    return simulate(
        500,
        {"q": 700 * flow * wave, "use": 300 * flow * wave[::-1]},
        units=units,
        series={"q": forecast(700 * flow), "use": {"signed": False, **forecast(300 * flow)}},
        indices={
            "tier": {"kind": "elevation", "reservoirs": ["low"], "projected_for": "01-01"}
            | zones
            | {"bounds": [621 * length], "leave_at": [626 * length]},
            "recent": {"kind": "flow", "gauge": "weir", "days": 5, "bounds": [330 * flow]} | zones,
            "held": {"kind": "storage", "reservoirs": ["lake", "low"]},
        },
        reservoirs={"lake": dam(700, 1000, **upper), "low": dam(300, 500, river="weir")},
        gauges={
            "weir": {"minimum_flow": {"by": "held", "at": [0, 2000 * volume], "values": [0, 600 * flow]}}
        },
        districts={"a": {"demand": {"series": "use"}, "curtailment": {"by": "tier", "high": 0, "low": 0.3}}},
        contracts={"k": contract("low", a=300 * volume)},
        canals={"main": canal("low", a={"reach": {"by": "recent", "high": 500 * flow, "low": 200 * flow}})},
        powerhouses={
            "dam": {
                "reservoirs": ["lake"],
                "tailwater": 900 * length,
                "rating": 30,
                "target": 8,
                "outlet": "river",
            }
        },
    )


def test_metric_units_give_the_same_water():
    foot, acre = 0.3048, 4046.8564224
    customary = basin({"volume": "TAF", "flow": "cfs", "area": "acre", "depth": "inch"})
    units = {"volume": "Mm3", "flow": "m3/s", "area": "ha", "depth": "mm"}
    metric = basin(units, volume := acre * foot / 1000, foot**3, foot, acre / 1e4)
    for name in ("tier", "recent"):
        assert set(customary("index_type", name)) == {0, 1}
    assert len(set(customary("reservoir_limit", "lake"))) > 1
    for variable, factor in {
        **dict.fromkeys(("reservoir_storage", "reservoir_release", "district_delivery"), volume),
        **{"reservoir_elevation": foot, "energy_generation": 1, "index_type": 1, "reservoir_limit": 1},
    }.items():
        assert metric(variable) == approx(factor * customary(variable), rel=1e-7), variable
