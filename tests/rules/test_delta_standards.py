"""Salt standards that count days, and the limits on exports that drought and fish rules set."""

import numpy as np
import pytest
from pytest import approx
from test_delta import BANDS, estuary
from test_limits import why
from tiny import forecast, lake, simulate

from acrefoot.errors import InputError

#: With no memory, an outflow of 10 holds the line at 70 km, and one of 100 at 60.
SALT = {"constant": 80, "persistence": 0, "slope": 10, "least_outflow": 1, "initial": 70}
SALT |= {"target": 90, "most_outflow": 20}
LAST = {"last": {"kind": "last_month", "series": ["river"]}}


def outflow(river, sections=None, **station):
    """From 1 October."""
    salt = SALT | {"stations": {"point": {"position": 60, "outflow": 50, "days": 3} | station}}
    idle = {"capacity": 0}
    return estuary(river, salinity=salt, state=idle, federal=idle, sections=sections)("delta_outflow")


@pytest.mark.parametrize(("equivalent", "needed"), [(50, 50), (500, 100)])
def test_each_months_days_are_met_from_its_start_in_the_cheaper_way(equivalent, needed):
    expected = [needed] * 3 + [10] * 28 + [needed] * 3 + [10]
    assert outflow([0] * 35, outflow=equivalent) == approx(expected)


def test_days_that_the_river_meets_count():
    assert outflow([70, 70, 0, 0]) == approx([70, 70, 50, 10])


def test_spare_days_count_towards_the_next_month_alone():
    river = [70] * 5 + [0] * 60
    assert outflow(river, carries_over=True)[[31, 32, 61, 62, 63, 64]] == approx([50, 10, 50, 50, 50, 10])
    assert outflow(river)[31:35] == approx([50, 50, 50, 10])


def test_a_month_that_asks_for_no_days_has_none_to_spare():
    flows = outflow([70] * 31 + [0] * 4, days=[3] * 9 + [0, 3, 3], carries_over=True)
    assert flows[31:] == approx([50, 50, 50, 10])


@pytest.mark.parametrize(("last_day", "needed"), [(100, 50), (30, 10)])
def test_a_triggered_station_applies_only_if_the_month_begins_with_the_salt_near_it(last_day, needed):
    flows = outflow([0] * 30 + [last_day, 0, 0], trigger=62)
    assert flows[:30] == approx(10)
    assert flows[31:] == approx(needed)


def test_the_count_follows_last_months_runoff_to_the_nearest_day():
    days = {"by": "last", "at": [0, 100], "values": [0, 4]}  # 62 in October gives 2.48
    assert outflow([2] * 31 + [0] * 4, {"indices": LAST}, days=days) == approx([10] * 31 + [50, 50, 10, 10])


def test_an_order_waives_the_days():
    assert outflow([0] * 3, season={"steps": {"10-01": 1, "10-02": 0}}) == approx([50, 10, 10])


def test_the_forecast_of_exports_allows_for_the_days_that_forecast_runoff_will_ask():
    """A river of 30 leaves 20 to export, but nothing in November, whose days all need 50."""
    november = [0] * 10 + [30, 0]
    days = {"by": "last", "at": [100, 900], "values": [0, november]}

    def expected(**stations):
        sections = {"indices": LAST, "series": {"river": {"normal": [30] * 8 + [0] + [30] * 3}}}
        run = estuary([30], salinity=SALT | {"stations": stations}, sections=sections)
        return run("reservoir_forecast")[0, 2:].sum()

    assert expected() - expected(point={"position": 60, "outflow": 50, "days": days}) == approx(30 * 20)


def test_the_reverse_flow_limit_leaves_the_exports_for_health_and_safety():
    rule = {"bands": BANDS, "season": 1, "limit": -2, "least_exports": 13}
    run = estuary([14, 30], minimum_outflow=0, reverse_flow=rule)
    assert run("pump_export").sum(axis=1) == approx([13, 18])


def test_exports_are_capped_unless_they_leave_enough_outflow():
    run = estuary([12, 18, 27], export_cap={"season": 1, "exports": 3, "lifted_above": 20})
    assert run("pump_export").sum(axis=1) == approx([2, 3, 7])
    assert (
        why(estuary([18], export_cap={"season": 1, "exports": 3, "lifted_above": 20}), "s").limit
        == "export_cap"
    )


SPRING = {"season": 1, "exports": [[0, 4]], "binds": ["s"]}


def test_a_spring_limit_may_bind_one_project_to_its_share():
    run = estuary([100], spring_limit=SPRING)
    assert run("pump_export")[0] == approx([2, 20])
    assert why(run, "s").limit == "spring_limit"


def test_that_project_is_free_once_it_has_given_up_enough():
    """It gives up 18 a day."""
    run = estuary([100] * 4, spring_limit=SPRING | {"most_forgone": 30})
    assert run("pump_export", "s") == approx([2, 2, 20, 20])


def test_water_that_outflow_needed_is_not_given_up():
    run = estuary([32, 32, 32, 100], spring_limit=SPRING | {"most_forgone": 1})
    assert run("pump_export", "s") == approx([2, 2, 2, 2])


def test_high_outflow_lifts_it_on_the_next_day():
    run = estuary([100, 300, 100, 100], spring_limit=SPRING | {"lifted_above": 200})
    assert run("pump_export", "s") == approx([2, 2, 20, 2])


def test_a_spring_limit_binds_only_projects():
    with pytest.raises(InputError, match=r"spring_limit\.binds.*a project of the delta"):
        estuary([0], spring_limit=SPRING | {"binds": ["x"]})


def indexed(flow, indices, start="2001-10-01"):
    sections = {"series": {"river": forecast(5)}, "reservoirs": {"lake": lake()}}
    return simulate(len(flow), {"river": flow}, start, indices=indices, **sections)


def test_last_months_flow_holds_through_the_month_and_across_water_years():
    values = indexed([1] * 11 + [2] * 32, LAST, "2001-09-20")("index_value", "last")
    assert values == approx([5 * 31] * 11 + [5 * 19 + 11] * 31 + [62])


def test_a_leap_february_counts_its_last_day():
    assert indexed([1] * 30, LAST, "2004-02-01")("index_value", "last")[-1] == 29


def event(**keys):
    level = {"kind": "series", "series": "river", "types": ["high", "low"], "bounds": [10]}
    return {"level": level, "flush": {"kind": "event", "of": "level", "when": "high", "days": 2} | keys}


def test_an_event_happens_once_in_its_season_and_is_awaited_again_in_the_next_year():
    flow = np.zeros(370)
    flow[[0, 3, 7, 368]] = 20
    stages = indexed(flow, event(season=["10-03", "12-31"]))("index_value", "flush")
    assert list(stages[:9]) == [0, 0, 0, 1, 1, 2, 2, 2, 2]
    assert list(stages[364:]) == [2, 0, 0, 0, 1, 1]


def test_a_season_across_two_water_years_has_one_event():
    stages = indexed([20] * 6, event(season=["09-29", "10-31"]), "2001-09-28")("index_value", "flush")
    assert list(stages) == [0, 1, 1, 2, 2, 2]


def test_an_event_is_set_off_by_a_type_of_its_index():
    with pytest.raises(InputError, match=r"flush\.when.*a type of level"):
        indexed([0], event(when="flood"))
