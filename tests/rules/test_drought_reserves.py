"""Storage that is kept for standards, at the cost of exports, habit and backed rights."""

import pytest
from pytest import approx
from test_delta import estuary
from test_limits import why
from test_local_rights import BACKED, river
from tiny import lake, simulate


def weir(storage, days=365, **keys):
    """The river needs 1 a day, a town 4 and a junior farm 3. Nothing flows in."""
    dam = lake(storage, river="weir", **keys)
    return river(least=1, rights=BACKED, days=days, reservoirs={"lake": dam})


def test_without_a_reserve_the_users_empty_the_lake_and_the_river_fails():
    assert weir(100 + 365 * 6)("gauge_flow", "weir")[-1] == 0


@pytest.mark.parametrize(("daily", "town", "farm"), [(9, 4, 3), (6, 4, 1), (3, 2, 0), (1, 0, 0)])
def test_users_share_what_the_river_and_the_reserve_leave_with_the_junior_cut_first(daily, town, farm):
    run = weir(100 + 365 * daily, drought_reserve=100)
    assert run("district_delivery", "town") == approx(town, abs=1e-6)
    assert run("district_delivery", "farm") == approx(farm, abs=1e-6)
    assert run("gauge_flow", "weir") == approx(1)


def test_standards_draw_on_the_reserve():
    run = weir(50, days=3, drought_reserve=100)
    assert run("reservoir_storage", "lake") == approx([49, 48, 47])


def test_equal_rights_share_the_cut():
    equals = {name: keys | {"local": False, "priority": 1} for name, keys in BACKED.items()}
    dam = lake(100 + 365 * 4.5, river="weir", drought_reserve=100)
    run = river(least=1, rights=equals, reservoirs={"lake": dam})
    assert run("district_delivery")[-1] == approx([2, 1.5])


def test_a_release_by_habit_eases_off_above_the_reserve():
    dam = lake(160, drought_reserve=100, customary={"flow": 9, "firm": 1})
    assert simulate(2, reservoirs={"lake": dam})("reservoir_release", "lake") == approx([2, 58 / 30])


def projects(state, federal):
    """Each lake has so much above its reserve. With no river, they owe 2.5 and 7.5 a day."""
    dams = {"s_north": {"drought_reserve": 1e6 - state}, "f_north": {"drought_reserve": 1e6 - federal}}
    return estuary([0], dams=dams, state={"least_export": 5}, federal={"least_export": 5})


def test_even_the_least_export_gives_way_to_the_years_outflow():
    run = projects(2.5 * 365 + 60, 7.5 * 365)
    assert run("pump_export")[0] == approx([2, 0], abs=1e-6)
    assert run("delta_outflow") == approx([10])
    assert why(run, "s").limit == "drought_reserve"


def test_a_projects_other_lake_answers_for_the_delta_before_any_right_is_cut():
    """One lake has just the town's 4 a day, and the other just the delta's 2."""
    project = {"reservoirs": ["lake", "other"], "storage": "south", "capacity": 0}
    project |= {"basin_share": 1, "surplus_share": 1, "limit_share": 1}
    lakes = {
        "lake": lake(100 + 365 * 4, river="weir", drought_reserve=100),
        "other": lake(100 + 365 * 2, river="delta", drought_reserve=100),
        "south": lake(0),
    }
    delta = {"minimum_outflow": 2, "projects": {"p": project}}
    run = river(rights={"town": BACKED["town"]}, below={"river": "delta"}, reservoirs=lakes, delta=delta)
    assert run("district_delivery", "town")[0] == approx(4)


def test_a_project_keeps_back_what_the_other_will_lack():
    assert projects(2.5 * 365 + 90, 7.5 * 365 - 60)("pump_export")[0] == approx([1, 0], abs=1e-6)
