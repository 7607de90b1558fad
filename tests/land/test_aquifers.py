import numpy as np
import pytest
from scipy.special import erfc, exp1
from tiny import canal, contract, lake, prepare, simulate, town

from acrefoot import BalanceError, InputError

METRIC = {"volume": "m3", "flow": "m3/day", "area": "ha", "depth": "mm"}
T, S, Q, DAYS = 500.0, 0.1, 1000.0, 365


def cell(head=0, **keys):
    """It holds one TAF for each foot of head."""
    return {"area": 10_000, "specific_yield": 0.1, "surface": 100, "initial_head": head, **keys}


def grid(xs, ys, well):
    """Cells between those edges, with a well's share of its pumping in one."""
    (dx, x), (dy, y) = ((np.diff(edges), (edges[1:] + edges[:-1]) / 2) for edges in (xs, ys))
    cells = {}
    for i, j in np.random.default_rng(0).permutation(list(np.ndindex(len(x), len(y)))).tolist():
        beside = {f"{i + 1}_{j}": T * dy[j] / (x[i + 1] - x[i])} if i + 1 < len(x) else {}
        beside |= {f"{i}_{j + 1}": T * dx[i] / (y[j + 1] - y[j])} if j + 1 < len(y) else {}
        cells[f"{i}_{j}"] = cell(area=dx[i] * dy[j] / 1e4, specific_yield=S, neighbours=beside)
    cells[well]["under"] = ["well"]
    return cells, x, y, dy


def widening(start, first, count):
    return start + np.cumsum(first * 1.22 ** np.arange(count))


def theis(distance, days):
    return Q / (4 * np.pi * T) * exp1(distance**2 * S / (4 * T * days))


def test_heads_round_a_well_follow_theis():
    edges = np.concatenate([[0], widening(0, 20, 23)])
    cells, x, y, _ = grid(edges, edges, "0_0")
    run = simulate(DAYS, units=METRIC, aquifers=cells, districts={"well": town(Q / 4)})
    for days, (i, j) in ((60, (5, 3)), (DAYS, (4, 4)), (DAYS, (9, 0)), (DAYS, (10, 8))):
        assert -run("aquifer_head", f"{i}_{j}")[days - 1] == pytest.approx(
            theis(np.hypot(x[i], y[j]), days), rel=0.02
        )


def test_a_well_beside_a_river_follows_glover():
    xs = np.concatenate([np.arange(0, 441, 40), widening(440, 40, 19)])
    cells, x, y, dy = grid(xs, np.concatenate([[0], widening(0, 20, 23)]), "7_0")
    for j in range(len(y)):
        cells[f"0_{j}"]["streams"] = {"river": {"conductance": T * dy[j] / x[0], "level": 0}}
    run = simulate(DAYS, units=METRIC, aquifers=cells, districts={"well": town(Q / 2)})
    for days in (60, DAYS):
        depletion = run("stream_leakage")[days - 1].sum() / (Q / 2)
        assert depletion == pytest.approx(erfc(x[7] / np.sqrt(4 * T * days / S)), rel=0.02)
        for i, j in ((3, 2), (12, 4)):
            drawdown = theis(np.hypot(x[i] - x[7], y[j]), days) - theis(np.hypot(x[i] + x[7], y[j]), days)
            assert -run("aquifer_head", f"{i}_{j}")[days - 1] == pytest.approx(drawdown, rel=0.02)


def test_a_step_is_implicit_so_any_conductance_is_stable():
    run = simulate(1, aquifers={"a": cell(10, neighbours={"b": 1000}), "b": cell(0)})
    assert run("aquifer_head")[0] == pytest.approx([5 + 5 / 2001, 5 - 5 / 2001])


@pytest.mark.parametrize(("head", "expected"), [(-50, 1), (-10, 1), (9, 0.5 / 1.5), (16, -2)])
def test_leakage_levels_off_once_the_water_table_is_below_the_bed(head, expected):
    river = {"conductance": 0.5, "level": 10, "bed": 8}
    assert simulate(1, aquifers={"a": cell(head, streams={"r": river})})("aquifer_exchange") == pytest.approx(
        expected
    )


def test_a_drain_only_takes():
    drain = {"d": {"conductance": 1, "level": 10, "bed": 10}}
    run = simulate(1, aquifers={"wet": cell(14, streams=drain), "dry": cell(5, streams=drain)})
    assert run("aquifer_exchange")[0] == pytest.approx([-2, 0])


def test_a_river_loses_no_more_than_it_has_and_its_stage_rises_with_its_flow():
    def reach(gauge):
        return cell(-99, streams={"r": {"gauge": gauge, "conductance": 1, "level": 1, "bed": 0, "rise": 0.1}})

    run = simulate(
        3,
        {"q": [10.0, 2.0, 0.0]},
        gauges={"upper": {"gains": "q", "river": "lower"}, "lower": {}},
        aquifers={"a": reach("upper"), "b": reach("lower")},
    )
    assert run("aquifer_exchange", "a") == pytest.approx([2, 1.2, 0])
    assert run("gauge_flow", "upper") == pytest.approx([8, 0.8, 0])
    assert (run("gauge_flow", "lower") + run("aquifer_exchange", "b")) == pytest.approx([8, 0.8, 0])
    assert run("gauge_shortfall").max() < 1e-12


def test_an_operator_makes_up_for_leakage_above_a_standard():
    run = simulate(
        reservoirs={"lake": lake(river="g")},
        gauges={"g": {"minimum_flow": 5}},
        aquifers={"a": cell(-99, streams={"r": {"gauge": "g", "conductance": 1, "level": 2, "bed": 0}})},
    )
    assert run("gauge_flow", "g") == pytest.approx([3, 5, 5])


@pytest.mark.parametrize(
    ("deep", "expected"), [(-90, 0.1 * 30 / 1.1), (-50, 0.1 * 30 / 1.1), (-12, 0.1 * 12 / 1.2)]
)
def test_a_lower_layer_draws_no_more_once_its_head_is_below_its_top(deep, expected):
    run = simulate(1, aquifers={"upper": cell(0, below={"lower": 0.1}), "lower": cell(deep, top=-30)})
    assert run("aquifer_underflow", "lower") == pytest.approx([expected])


def test_wells_run_dry_at_the_bottom_and_their_energy_follows_the_lift():
    run = simulate(
        districts={"a": town(1), "b": town(3)},
        aquifers={"top": cell(under=["a", "b"]), "deep": cell(50, bottom=44, drawdown=10, wells=["a", "b"])},
        pumping_plants={"wells": {"private_wells": ["a", "b"], "lift": 1}},
    )
    assert run("district_pumping", "b") == pytest.approx([3, 1.5, 0])
    assert run("district_unmet", "b") == pytest.approx([0, 1.5, 3])
    assert run("energy_pumping", "wells") == pytest.approx(
        np.array([4 * 64, 2 * 66, 0]) * 1.024e-3 / 0.6, rel=1e-3
    )


def test_basins_and_bank_wells_reach_the_aquifer():
    bank = {
        "basin": {"recharge": 2, "volume": 2},
        "wells": 1,
        "members": {"a": {"share": 1, "initial_balance": 9}},
    }
    system = {
        "banks": {"k": bank},
        "canals": {"main": canal("lake", k=99, a=99)},
        "aquifers": {"x": cell(under=["k"])},
    }
    flood = simulate(
        **system,
        reservoirs={"lake": lake(flood_curve=1000)},
        contracts={"c": contract(a=1)},
        districts={"a": {}},
    )
    assert flood("aquifer_head", "x") == pytest.approx([2, 4, 6])
    needy = {"a": town(1, recovery_trigger=1, recovery_pace=99)}
    drought = simulate(
        **system, reservoirs={"lake": lake(0)}, contracts={"c": contract(a=1)}, districts=needy
    )
    assert drought("aquifer_head", "x") == pytest.approx([-1, -2, -3])


def test_a_contact_that_leaks_stops_the_run():
    simulation = prepare(aquifers={"a": cell(10, neighbours={"b": 1}), "b": cell(0)})
    simulation.periods[0].tables["aquifers"]["slot"] = [1, 1]
    with pytest.raises(BalanceError, match="on 2001-10-01, the aquifer a is out of balance"):
        simulation.run()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"aquifers": {"a": cell(neighbours={"b": 1}), "b": cell(below={"a": 1})}},
            "list a pair of cells once",
        ),
        ({"aquifers": {"a": cell(under=["d"]), "b": cell(under=["d"])}}, "d is listed for a too"),
        ({"aquifers": {"a": cell(under=["nobody"])}}, "nobody is not a user or a bank"),
        ({"pumping_limit": {}}, "needs `aquifers`"),
        (
            {
                "aquifers": {"a": cell()},
                "scenario": '[[changes]]\nstart = 2001-10-02\nset.aquifers.a.under = ["d"]',
            },
            "cannot be added or rejoined during a run",
        ),
    ],
)
def test_aquifers_that_make_no_sense_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        simulate(reservoirs={"lake": lake()}, districts={"d": {}}, **options)


def test_nothing_flows_between_layers_whose_heads_are_both_below_the_top():
    run = simulate(aquifers={"upper": cell(45, below={"lower": 0.1}), "lower": cell(10, top=50)})
    assert not run("aquifer_underflow").any()


def test_a_reach_balances_when_its_aquifer_takes_all_of_a_return_and_of_a_trickle():
    """The trickle is smaller than the rounding of the return."""
    river = {"gauge": "weir", "conductance": 1, "level": 50}
    run = simulate(
        forcing={"trickle": 4e-17},
        gauges={"weir": {"gains": "trickle"}},
        districts={"city": town(0.6, wastewater=0.5, drains_to="weir")},
        aquifers={"valley": cell(streams={"river": river})},
    )
    assert run("stream_leakage", "valley:river") == pytest.approx(0.3)
    assert run("gauge_flow", "weir") == pytest.approx(0)
