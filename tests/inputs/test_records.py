import numpy as np
import pytest
from pytest import approx

from acrefoot import InputError
from acrefoot.inputs.loading import load_timeline
from acrefoot.inputs.replay import read_records

SYSTEM = load_timeline().system
#: Made-up rows, in California's layout.
FILES = {
    "urban_pumpout_daily.csv": "date,pumpout,pumping_af_per_day\n2001-02-01,SOB,500\n2001-02-01,SOC,3000",
    "urban_pacheco_monthly.csv": "year,month,pumping_taf\n2001,2,56",
    "delta_omr_fish_actions.csv": "date,most_negative_omr_cfs\n2001-02-01,-2000",
    "crop_acreage_by_year.csv": "district,water_year,crop,area_acres\nBDM,2001,almond,70\nelsewhere,2001,x,1",
}


def read(folder, **changed):
    for name, text in (FILES | {f"{key}.csv": text for key, text in changed.items()}).items():
        (folder / name).write_text(text)
    return read_records(folder, SYSTEM)


def days(*dates):
    return np.array(dates, "datetime64[D]")


def test_daily_and_monthly_demand_add_up_where_both_are_known(tmp_path):
    demand = read(tmp_path).demand("SOB", days("2001-02-01", "2001-02-02"))
    assert demand == approx([0.5 + 56 / 28, np.nan], nan_ok=True)


def test_fish_actions_cover_the_rest_of_their_last_water_year(tmp_path):
    limits = read(tmp_path).reverse_limit(days("2001-02-01", "2001-09-30", "2001-10-01"))
    assert limits == approx([-2000 * 86.4 / 43560, -np.inf, np.nan], nan_ok=True)


def test_areas_of_districts_outside_the_system_are_passed_over(tmp_path):
    assert read(tmp_path).crop_areas == {2001: {"BDM": {"almond": 70}}}


def test_a_districts_areas_are_multiplied_by_its_scale(tmp_path):
    areas = read(
        tmp_path, crop_acreage_by_year="district,water_year,crop,area_acres\nARV,2001,grape,100"
    ).crop_areas
    assert areas == {2001: {"ARV": {"grape": approx(100 * SYSTEM.records.crop_areas.scales["ARV"])}}}
    with pytest.raises(InputError, match=r"scales\.ARW"):
        load_timeline(settings={"records.crop_areas.scales.ARW": 2})


def test_districts_and_crops_match_in_any_case(tmp_path):
    records = read(tmp_path, **{name.removesuffix(".csv"): text.swapcase() for name, text in FILES.items()})
    assert records.crop_areas == {2001: {"BDM": {"almond": 70}}}
    assert records.demand("SOC", days("2001-02-01")) == approx([3])


def test_areas_of_no_district_in_the_system_are_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="has none of the system's districts"):
        read(tmp_path, crop_acreage_by_year="district,water_year,crop,area_acres\nelsewhere,2001,x,1")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2001-02-02,SOV,1", "line 4: SOV is not a district"),
        ("2001-02-01,SOC,1", "line 4, column .*: 2001-02-01 is also on line 3"),
        ("2001-02-02,SOC,-1", "line 4, column pumping_af_per_day: found -1 AF/day.*cannot be negative"),
    ],
)
def test_a_bad_row_is_refused_by_line(row, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, urban_pumpout_daily=f"{FILES['urban_pumpout_daily.csv']}\n{row}")
