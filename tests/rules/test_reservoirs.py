from pytest import approx
from tiny import forecast, lake, simulate

from acrefoot.agents.outlook import available_water, carryover_target


def one(days=3, forcing=None, series=None, start="2001-10-01", indices=None, **keys):
    inflow = {"inflow": "q"} if forcing and "q" in forcing else {}
    reservoirs = {"lake": lake(**inflow, **keys)}
    return simulate(days, forcing, start, series=series or {}, indices=indices or {}, reservoirs=reservoirs)


def test_storage_gains_inflow_and_loses_evaporation_diversion_and_release():
    run = one(forcing={"q": 10, "e": 1}, storage=100, evaporation="e", diversion=2, minimum_release=3)
    assert run("reservoir_storage", "lake") == approx([104, 108, 112])
    assert run("reservoir_release", "lake") == approx([5, 5, 5])


def test_a_lake_a_quarter_full_evaporates_half_as_much():
    assert one(storage=2500, evaporation_when_full=4)("reservoir_evaporation", "lake")[0] == approx(2)


def test_the_dead_pool_is_not_released():
    assert one(storage=25, dead_pool=10, minimum_release=10)("reservoir_release", "lake") == approx(
        [10, 5, 0]
    )


def test_negative_inflow_cannot_take_more_than_is_there():
    assert one(forcing={"q": -3}, storage=4)("reservoir_storage", "lake") == approx([1, 0, 0])


def test_a_fifth_of_the_encroached_flood_space_is_cleared_each_day():
    run = one(forcing={"q": [50, 0, 0]}, storage=650, flood_curve=600)
    assert run("reservoir_release", "lake") == approx([20, 16, 12.8])


def test_outlets_limit_a_flood_release_but_not_a_spill():
    run = one(forcing={"q": [0, 30, 0]}, storage=990, capacity=1000, flood_curve=500, max_release=5)
    assert run("reservoir_release", "lake") == approx([5, 15, 5])


def test_the_flood_curve_is_interpolated_in_time_and_in_its_index():
    curve = {"by": "wetness", "at": [0, 10], "values": [{"10-01": 900, "10-11": 800}, 500]}
    indices = {"wetness": {"kind": "series", "series": "w"}}
    run = one(forcing={"w": [0, 5, 99]}, storage=0, flood_curve=curve, indices=indices)
    assert run("reservoir_pool", "lake") == approx([900, (890 + 500) / 2, 500])


def test_a_restriction_caps_the_flood_curve_and_the_margin_comes_off_both():
    assert one(flood_curve=900, pool_limit=700, flood_margin=50)("reservoir_pool", "lake")[0] == 650


def test_the_largest_of_the_minimums_is_released():
    run = one(
        forcing={"q": [2, 20, 2]},
        minimum_release=3,
        restoration_release={"steps": {"10-03": 7, "11-01": 0}},
        pass_inflow=0.5,
    )
    assert run("reservoir_release", "lake") == approx([3, 10, 7])


def test_a_monthly_schedule_starts_in_january_and_the_leap_day_belongs_to_february():
    run = one(start="2004-02-28", minimum_release=list(range(1, 13)))
    assert run("reservoir_release", "lake") == approx([2, 2, 3])


def test_a_customary_release_grows_with_storage_and_forecast_inflow():
    customary = {"flow": 10, "firm": 0.2, "reserve": 1000, "days_ahead": 50}
    run = one(forcing={"q": 0}, series={"q": forecast(20)}, customary=customary)
    assert run("reservoir_release", "lake")[0] == approx(10 * (0.2 + 0.8 * (5000 + 50 * 20 - 1000) / 10000))


def test_available_water_is_storage_and_inflow_less_the_target_and_what_is_owed():
    run = one(forcing={"q": 10}, series={"q": forecast(10)}, carryover_target=2000, minimum_release=4)
    assert run("reservoir_available", "lake")[0] == approx(5010 - 2000 + 364 * (10 - 4))


def test_oroville_keeps_half_of_last_years_surplus_up_to_a_cap():
    assert [carryover_target(1000, s, 0.5, 2000) for s in (900, 2000, 3500)] == [1000, 1500, 2000]


def test_a_distrusted_forecast_does_not_hide_water_above_last_years_target():
    assert available_water(3000, 2200, 2000, -1800, 0.25) == approx(0.25 * -1000 + 0.75 * 1000)
    assert available_water(3000, 2200, 2000, 900, 0.25) == approx(1700)


def test_time_to_fill_is_room_over_net_inflow():
    run = one(forcing={"q": 0}, series={"q": forecast(12)}, storage=9000, minimum_release=2)
    assert run("reservoir_days_to_fill", "lake")[0] == approx(1000 / (12 - 2))


def test_a_fill_beyond_the_look_ahead_is_not_seen():
    run = one(forcing={"q": 0}, series={"q": forecast(10)}, storage=9000, look_ahead_months=3)
    assert run("reservoir_days_to_fill", "lake")[0] == 365


def test_water_that_would_spill_is_released_early_at_a_steady_rate():
    run = one(forcing={"q": 0}, series={"q": forecast(10)}, storage=9000, early_release=1)
    days = 181  # from 2 October to the end of March
    assert run("reservoir_release", "lake")[0] == approx((days * 10 - 1000) / days)


def test_a_flood_is_passed_up_to_the_channels_capacity_and_then_stored_until_the_lake_is_full():
    dam = {"storage": 595, "capacity": 700, "flood_curve": 600, "max_release": 50, "passes_floods": True}
    run = one(5, {"q": [20, 40, 120, 200, 0]}, **dam)
    assert run("reservoir_release", "lake") == approx([15, 40, 50, 170, 20])


def test_a_flood_is_stored_in_the_operators_own_margin():
    run = one(1, {"q": 50}, storage=500, flood_curve=600, flood_margin=100, passes_floods=True)
    assert run("reservoir_release", "lake") == approx([10])


def test_space_is_cleared_early_only_in_its_season():
    dam = {"storage": 900, "capacity": 1000, "early_release": 1}
    season = {"steps": {"10-01": 0, "10-02": 1}}
    releases = one(2, {"q": 10}, {"q": forecast(10)}, early_season=season, **dam)("reservoir_release", "lake")
    assert releases == approx([0, 10 - 80 / 180])
