"""Tables as they are once people and spreadsheets have retyped them."""

import pytest
from pytest import approx
from reading import CFS, as_advised, read, table_of

from acrefoot import InputError

SITES = """site,date,value
upper,2012-03-01,1
{},2012-03-02,2
upper,2012-03-03,3
lower,2012-03-01,7
lower,2012-03-02,8
lower,2012-03-03,9
"""


def wide(text):
    return "".join(chr(ord(own) + 0xFEE0) for own in text)


def test_full_width_digits_brackets_and_letters_are_read(tmp_path):
    text = f"date,flow {wide('(cfs)')}\n2012-03-01,{wide('400.5')}\n2012-03-02,{wide('12')}\n"
    assert read(tmp_path, text)[1] == approx([400.5 * CFS, 12 * CFS])
    assert read(tmp_path, SITES.format(wide("upper")), "upper")[1].tolist() == [1, 2, 3]


@pytest.mark.parametrize("label", ["upper.", "**upper**", "<b>upper</b>", "up per"])
def test_a_row_whose_site_has_a_stray_mark_is_not_left_out_in_silence(label, tmp_path):
    table = table_of(tmp_path, SITES.format(label), "upper")
    assert table.series("upper", "m3/s").values.tolist() == [1, 3]
    (doubt,) = table.doubts
    assert f'column site: "{label}" in line 3 was not taken for "upper"' in doubt


def test_a_site_is_the_same_in_another_case(tmp_path):
    assert read(tmp_path, SITES.format("UPPER"), "upper")[1].tolist() == [1, 2, 3]


def test_sites_of_one_number_with_different_prefixes_are_two(tmp_path):
    text = SITES.format("upper").replace("upper", "MW-1").replace("lower", "PW-1")
    assert as_advised(tmp_path, text.replace("value", "flow"), "several sites")[1].tolist() == [1, 2, 3]
    assert read(tmp_path, text, "PW-1")[1].tolist() == [7, 8, 9]


def test_sites_with_like_names_and_the_same_dates_are_two(tmp_path):
    table = table_of(tmp_path, SITES.format("upper").replace("lower", "up-per"), "upper")
    assert table.series("upper", "m3/s").values.tolist() == [1, 2, 3]
    assert table.doubts == []


def test_a_series_that_is_none_of_the_sites_is_told_what_they_are(tmp_path):
    found = as_advised(tmp_path, SITES.format("upper"), "no column or site flow; choose from upper, lower")
    assert found[1].tolist() == [1, 2, 3]


def test_a_total_below_a_table_of_sites_is_passed_over(tmp_path):
    assert read(tmp_path, SITES.format("upper") + "Total,,30\n", "lower")[1].tolist() == [7, 8, 9]


@pytest.mark.parametrize("fence", ["```", "~~~"])
def test_a_table_copied_with_its_markdown_fences_is_read(fence, tmp_path):
    text = f"{fence}csv\ndate,flow\n2012-03-01,4\n2012-03-02,5\n{fence}\n"
    assert read(tmp_path, text)[1].tolist() == [4, 5]


def test_a_site_that_is_named_total_keeps_its_last_row(tmp_path):
    assert read(tmp_path, SITES.format("upper").replace("lower", "Total"), "total")[1].tolist() == [7, 8, 9]


def test_amounts_with_their_unit_are_not_the_units_of_the_column_before(tmp_path):
    text = "date,flow,tank\n2012-03-01,4,2.5 m3\n2012-03-02,5,2.5 m3\n"
    assert read(tmp_path, text)[1].tolist() == [4, 5]
    with pytest.raises(InputError, match=r'line 2, column tank: "2\.5 m3" is not a number'):
        read(tmp_path, text, "tank")


def test_a_column_of_units_may_still_have_a_power_of_ten(tmp_path):
    text = "date,flow,in\n2012-03-01,86.4,1000 m3\n2012-03-02,172.8,1000 m3\n"
    assert read(tmp_path, text)[1] == approx([1, 2])


def test_a_spreadsheets_count_of_days_is_named(tmp_path):
    with pytest.raises(
        InputError, match=r'"40959" is not a date; .* count of days, format the column as dates'
    ):
        read(tmp_path, "date,flow\n40959,1\n40960,2\n")
