import numpy as np
import pytest
from pytest import approx
from tiny import canal, contract, forecast, lake, simulate, town

from acrefoot.agents.export_outlook import export_support
from acrefoot.infrastructure.delta import salt_line
from acrefoot.inputs.replay import Daily, Records
from acrefoot.institutions.salinity import salinity_outflow
from acrefoot.institutions.standards import free_exports

X2 = 10.16, 0.945, 1.487
BANDS = [
    {"below": 16, "river": 0.5, "constant": 1, "exports": 0.8},
    {"river": 0.6, "constant": -2, "exports": 1},
]


def estuary(river, *, stored=0, state=None, federal=None, dams=None, sections=None, records=None, **delta):
    """Two projects, whose reservoirs have `stored` to spare above their targets. Outflow must be 10."""

    def project(name, basin, surplus, keys):
        shares = {"basin_share": basin, "surplus_share": surplus, "limit_share": 0.5}
        return (
            {"reservoirs": [f"{name}_north"], "storage": f"{name}_south", "capacity": 20}
            | shares
            | (keys or {})
        )

    north = lake(1e6, 2e6, river="delta", carryover_target=1e6 - stored)
    reservoirs = {"s_north": north, "f_north": north, "s_south": lake(0, 1e5), "f_south": lake(0, 1e5)}
    return simulate(
        np.size(river),
        {"river": river, "use": delta.pop("use", 0)},
        records=records,
        reservoirs=reservoirs | {name: reservoirs[name] | keys for name, keys in (dams or {}).items()},
        delta={
            "gains": "use",
            "gauge": "vernalis",
            "minimum_outflow": 10,
            "projects": {"s": project("s", 0.25, 0.45, state), "f": project("f", 0.75, 0.55, federal)},
        }
        | delta,
        **{"gauges": {"vernalis": {"gains": "river", "river": "delta"}}} | (sections or {}),
    )


@pytest.mark.parametrize(("outflow", "km"), [(7100, 80.6), (11400, 75.0), (29200, 64.0)])
def test_steady_outflows_hold_x2_where_the_standards_put_it(outflow, km):
    x2 = 82
    for _ in range(300):
        x2 = salt_line(x2, outflow, *X2)
    assert x2 == approx(km, abs=0.05)


def test_the_outflow_for_salinity_reaches_the_target_or_its_cap():
    assert salinity_outflow(81, 81, *X2, 11400) == approx(10 ** ((10.16 + 0.945 * 81 - 81) / 1.487))
    assert salinity_outflow(85, 77, *X2, 11400) == 11400


def test_salinity_is_held_at_the_tighter_of_target_and_standard():
    salt = {
        "constant": 10,
        "persistence": 0.9,
        "slope": 2,
        "least_outflow": 1,
        "initial": 75,
        "most_outflow": 500,
    }
    run = estuary([0, 0], salinity=salt | {"target": 80, "standard": 74})
    assert run("delta_x2") == approx([74, 74])
    assert run("delta_outflow") == approx([10**1.75, 10**1.3])


def test_a_deficit_is_shared_75_to_25():
    run = estuary([4], use=-2)
    assert run("reservoir_release")[0, :2] == approx([2, 6])
    assert run("delta_outflow") == approx([10])
    assert run("pump_export").sum() == approx(0)


def test_a_project_that_has_overpaid_leaves_the_rest_to_the_other():
    run = estuary([2], dams={"s_north": {"minimum_release": 5}}, state={"capacity": 0})
    assert run("reservoir_release")[0, :2] == approx([5, 3])


def test_a_project_may_export_what_it_released_beyond_its_share():
    run = estuary([2], dams={"s_north": {"minimum_release": 5}})
    assert run("reservoir_release")[0, :2] == approx([5, 6])
    assert run("pump_export")[0] == approx([3, 0])


def test_surplus_is_shared_55_to_45():
    assert estuary([30])("pump_export")[0] == approx([9, 11])


def test_a_project_at_its_pumps_limit_leaves_surplus_to_the_other():
    assert estuary([30], federal={"capacity": 4})("pump_export")[0] == approx([16, 4])


def test_the_export_ratio_binds_even_on_surplus():
    assert estuary([14], minimum_outflow=7.1, export_ratio=0.35)("pump_export").sum() == approx(4.9)


def test_a_share_of_the_gauge_adds_to_permitted_pumping_up_to_a_ceiling():
    run = estuary([60, 900], state={"capacity": 6, "gauge_bonus": 0.1, "most_capacity": 15})
    assert run("pump_export", "s") == approx([12, 15])


def test_the_reverse_flow_limit_follows_the_band_of_the_gauge():
    run = estuary([14, 30], minimum_outflow=0, reverse_flow={"bands": BANDS, "season": 1, "limit": -2})
    assert run("pump_export").sum(axis=1) == approx([(0.5 * 14 + 1 + 2) / 0.8, 0.6 * 30 - 2 + 2])
    assert run("delta_reverse_flow") == approx([-2, -2])


def test_recorded_fish_actions_replace_their_average_until_the_record_ends():
    records = Records(reverse_limits=Daily(np.datetime64("2001-10-02"), np.array([-1.0])))
    rule = {"bands": BANDS, "season": 1, "limit": -5, "unrecorded_share": 0.8}
    run = estuary([30] * 3, minimum_outflow=0, reverse_flow=rule, records=records)
    assert run("delta_reverse_flow") == approx([-5, -1, -4])


def test_the_spring_limit_is_interpolated_and_split_equally():
    run = estuary([30, 50, 90], spring_limit={"season": 1, "exports": [[40, 2], [60, 6]]})
    assert run("pump_export") == approx(np.array([[1, 1], [2, 2], [3, 3]]))


def test_stored_water_supports_only_the_exports_that_cost_no_extra_outflow():
    run = estuary([0], stored=1e5, use=-3, export_ratio=0.35)
    assert free_exports(0.35, 10, 3) == approx(7)
    assert run("pump_export").sum() == approx(7)
    assert run("delta_outflow") == approx([10])


def test_available_water_is_spread_over_the_rest_of_the_year():
    assert export_support(500, 2000, 0.1) == approx(0.35)
    run = estuary([10], stored=365 * 5, sections={"series": {"river": forecast(10)}})
    assert run("pump_export")[0] == approx([5, 5])


def test_the_delta_gets_only_what_the_outlets_can_release():
    run = estuary([0], dams={"s_north": {"max_release": 1}, "f_north": {"max_release": 2}})
    assert (run("delta_inflow"), run("delta_outflow")) == ([3], [3])


def test_once_its_reservoir_is_full_a_project_pumps_only_what_it_delivers():
    users = {
        "districts": {"city": town(3)},
        "contracts": {"c": contract("s_south", city=2000)},
        "canals": {"aqueduct": canal("s_south", city=99)},
    }
    run = estuary([200], dams={"s_south": {"initial_storage": 1e5, "least_flood_offer": 1e9}}, sections=users)
    assert run("pump_export", "s") == approx([3])


def test_releases_for_export_taper_as_that_reservoir_is_about_to_fill():
    sections = {"series": {"river": forecast(10)}}
    dams = {"s_south": {"initial_storage": 1e5 - 500}}
    run = estuary([10], stored=1e5, state={"pause_days": 100}, dams=dams, sections=sections)
    assert run("reservoir_days_to_fill", "s_south") == approx([500 / 20])
    assert run("pump_export", "s") == approx([20 * 25 / 100])
