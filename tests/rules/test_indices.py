import numpy as np
from pytest import approx
from tiny import forecast, lake, simulate

from acrefoot.hydrology.forecast import hedge

TYPES = ["wet", "normal", "dry"]


def indexed(days, forcing, indices, series=None, **dam):
    return simulate(days, forcing, series=series or {}, indices=indices, reservoirs={"lake": lake(**dam)})


def reading(column):
    return {"kind": "series", "series": column, "types": TYPES, "bounds": [20, 10]}


def test_a_valley_index_weighs_seen_and_forecast_runoff_and_last_years_capped_value():
    terms = [
        {"series": ["q"], "months": [4, 7], "weight": 0.4},
        {"series": ["q"], "months": [10, 3], "weight": 0.3},
    ]
    index = {
        "kind": "runoff",
        "terms": terms,
        "carry": 0.3,
        "carry_cap": 1000,
        "initial": 1200,
        "revised": ["01-01", "09-30"],
    }
    run = indexed(458, {"q": 2}, {"i": index}, {"q": forecast(5)})
    final = 0.4 * 122 * 2 + 0.3 * 182 * 2 + 0.3 * 1000
    assert run.on("2001-12-31", "index_value", "i") == 1200
    assert run.on("2002-01-01", "index_value", "i") == approx(0.4 * 122 * 5 + 0.3 * (93 * 2 + 89 * 5) + 300)
    assert run.on("2002-12-31", "index_value", "i") == approx(final)
    assert run.on("2003-01-01", "index_value", "i") == approx(0.4 * 610 + 0.3 * 631 + 0.3 * final)


def test_an_index_reads_storage_on_its_day():
    index = {"kind": "runoff", "storage": "lake", "storage_on": "10-03", "constant": 7, "less": "c"}
    run = indexed(4, {"c": 2}, {"i": index}, storage=100, minimum_release=10)
    assert run("index_value", "i") == approx([105, 105, 85, 85])


def test_an_antecedent_index_decays_and_ends():
    index = {"kind": "antecedent", "series": "q", "decay": 0.95, "initial": 100, "until": "10-03"}
    assert indexed(4, {"q": 10}, {"i": index})("index_value", "i") == approx([100, 105, 109.75, 0])


def test_the_year_type_chooses_a_schedule_and_a_bound_belongs_to_the_wetter_type():
    release = {"by": "i", "wet": 3, "default": 2, "dry": 1}
    run = indexed(4, {"x": [20, 19, 10, 9]}, {"i": reading("x")}, minimum_release=release)
    assert run("reservoir_release", "lake") == approx([3, 2, 2, 1])


def test_a_combined_index_looks_up_its_table():
    table = [["wet", "wet", "normal"], ["wet", "normal", "dry"], ["dry", "dry", "dry"]]
    combined = {"kind": "combined", "types": TYPES, "rows": "a", "columns": "b", "table": table}
    run = indexed(
        3, {"x": [30, 0, 15], "y": [0, 30, 30]}, {"a": reading("x"), "b": reading("y"), "c": combined}
    )
    assert run("index_value", "c") == approx([1, 2, 0])


def test_a_seasonal_index_follows_another_in_each_season():
    seasonal = {"kind": "seasonal", "types": TYPES, "follows": {"10-02": "a", "10-03": "b"}}
    run = indexed(3, {"x": 30, "y": 0}, {"a": reading("x"), "b": reading("y"), "c": seasonal})
    assert run("index_value", "c") == approx([2, 0, 2])


def test_a_two_year_index_adds_this_years_score_to_last_years():
    indices = {"a": reading("x"), "b": {"kind": "two_year", "of": "a"}}
    run = indexed(366, {"x": np.where(np.arange(366) < 365, 30, 0)}, indices)
    assert run("index_value", "b")[-2:] == approx([3 + 3, 3 + 1])


def test_hedging_moves_a_forecast_by_standard_errors_but_not_below_zero():
    assert (hedge(-1.035, 0.2), hedge(-2, 0.9)) == approx((0.793, 0))


def test_runoff_before_a_late_start_counts_as_normal():
    run = simulate(
        1,
        {"q": 50.0},
        start="2002-04-10",
        series={"q": forecast(2)},
        indices={"year": {"kind": "runoff", "terms": [{"series": ["q"], "months": [10, 9]}]}},
        reservoirs={"lake": lake()},
    )
    assert run("index_value", "year") == approx([364 * 2 + 50])
