import json

import numpy as np
import pytest
from tiny import lake, same, simulate, valley, valley_record

from acrefoot import InputError

GAP = np.nan


def run(flows, **series):
    return simulate(len(flows), {"q": flows}, series={"q": series}, reservoirs={"lake": lake(inflow="q")})


def test_a_gap_holds_the_last_value_for_three_days_and_then_takes_the_stand_in():
    result = run([5, GAP, GAP, GAP, GAP, GAP, 9], normal=[2] * 12)
    assert result("reservoir_inflow", "lake").tolist() == [5, 5, 5, 5, 2, 2, 9]
    assert json.loads(result.dataset.attrs["forcing_fills"]) == {"q": {"held": 3, "modelled": 2}}


def test_a_gap_on_the_first_day_is_not_filled_from_the_second():
    assert run([GAP, 9], normal=[2] * 12)("reservoir_inflow", "lake").tolist() == [2, 9]


def test_a_long_gap_is_refused_by_column_and_dates_unless_the_column_is_optional():
    flows = [1, GAP, GAP, GAP, 1]
    with pytest.raises(
        InputError, match=r"forcing.csv: column q: has no values from 2001-10-02 to 2001-10-04"
    ):
        run(flows, longest_gap=2)
    assert run(flows, longest_gap=2, optional=True)("reservoir_inflow").sum() == 5


def test_a_negative_value_is_refused_unless_the_series_is_signed():
    with pytest.raises(InputError, match="line 3, column q: found -1 TAF/day on 2001-10-02"):
        run([1, -1], signed=False)


def test_an_absent_column_that_equals_others_is_worked_out_from_them():
    series = {"q": {"equals": {"a": 1, "b": -1}, "optional": True, "normal": [0] * 12}}
    result = simulate(2, {"a": [7, 8], "b": [1, 5]}, series=series, reservoirs={"lake": lake(inflow="q")})
    assert result("reservoir_inflow", "lake").tolist() == [6, 3]


def test_a_column_is_converted_from_its_own_unit():
    assert run([1000], unit="cfs")("reservoir_inflow", "lake") == pytest.approx([86400 / 43560])


def test_rows_may_be_in_any_order_and_a_missing_row_is_a_gap(tmp_path):
    table = valley_record()
    table.drop(table.index[100]).sample(frac=1, random_state=0).to_csv(tmp_path / "shuffled.csv")
    table.iloc[100] = table.iloc[99]
    table.to_csv(tmp_path / "held.csv")
    assert same(valley(forcing=tmp_path / "shuffled.csv"), valley(forcing=tmp_path / "held.csv"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "1990-01-01"}, "runs from 2000-10-01 to 2010-09-30, which leaves out 1990-01-01"),
        ({"years": 11}, "which leaves out 2011-09-30"),
        ({"start": "2005-01-01", "end": "2004-01-01"}, "would end on 2004-01-01"),
        ({"start": "soon"}, 'start: "soon" is not a date'),
        ({"years": 0}, "years: found 0"),
        ({"years": 2, "end": "2004-01-01"}, "but not both"),
    ],
)
def test_a_period_that_cannot_be_run_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        valley(**options)
