"""Files with the preambles and extra columns that agencies give them. The sites and numbers are made up."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray
from pytest import approx
from reading import CFS, as_advised, read, table_of

from acrefoot import InputError

DAYS = ["2015-06-13", "2015-06-14", "2015-06-15"]
AF = 1233.48183754752 / 86400  # m3/s, for a day


def rows(form, values=(10, 20, 30)):
    return "".join(form.format(d=13 + n, v=value, n=n + 1) + "\n" for n, value in enumerate(values))


def rdb(site, series, values=(10, 20, 30)):
    return (
        f"# Data provided for site {site}\n"
        f"#   {series}1   00010   00001   Temperature, water, degrees Celsius (Maximum)\n"
        f"#   {series}    00060   00003   Discharge, cubic feet per second (Mean)\n"
        f"agency_cd\tsite_no\tdatetime\t{series}1_00010_00001\t{series}_00060_00003\n5s\t15s\t20d\t14n\t14n\n"
    ) + rows(f"USGS\t{site}\t2015-06-{{d}}\t4\t{{v}}.000", values)


def water_data(parameter, unit, values=(10, 20, 30)):
    return rows(f"u{parameter}-{{n}},USGS-01230001,{parameter},2015-06-{{d}},{{v}},{unit}", values)


def dss(label="{}", step="1DAY", unit="CFS"):
    parts = zip("ABCEF", ("MADE", "C9", "FLOW", step, "TRY"), strict=True)
    return (
        "".join(f"{label.format(part)},,{own}\n" for part, own in parts) + f"Units,,{unit}\nType,,PER-AVER\n"
    )


TWO_SITES = rdb("01230001", 71, (1, 2, 3)) + rdb("01230002", 72)
WATER_DATA = "id,monitoring_location_id,parameter_code,time,value,unit_of_measure\n"
NRFA = """file,timestamp,2024-05-06T07:08:09
database,name,UK National River Flow Archive
station,id,88001
station,descriptionGeneral,"Weir, rated in cusecs until 1974. Abstractions (in Ml/d) are large."
dataType,id,gdf
dataType,units,l/s
dataType,period,day
dataType,measurementType,Mean
data,first,2015-06-13
data,last,2015-06-15
""" + rows("2015-06-{d},{v}")
GRDC = (
    "# missing values are indicated by -999.000\n# GRDC-No.:   9999001\n# Catchment area (km²):  12.0\n"
    "# Unit of measure:   m³/s\n# DATA\nYYYY-MM-DD;hh:mm; Value\n" + rows("2015-06-{d};--:--;   {v}.000")
)
CDEC = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
#: Each has 10, 20 and 30: the name of the series, the file, the m3/s in its unit, and any settings.
FILES = {
    "RDB, by its site": ("01230002", TWO_SITES, CFS, {}),
    "RDB, by site and code": ("q", TWO_SITES, CFS, {"sites": {"q": "01230002"}, "columns": {"q": "00060"}}),
    "RDB, by description": ("q", rdb("01230001", 71), CFS, {"columns": {"q": "discharge"}}),
    "Water Data, with an id for each row": ("value", WATER_DATA + water_data("00060", "ft^3/s"), CFS, {}),
    "R's row names": ("X_00060", '"Date" "X_00060"\n' + rows('"{n}" 2015-06-{d} {v}'), CFS, {}),
    "CAMELS, with a flag left out": (
        "01230001",
        rows("01230001 2015 06 {d} {v}", ("10.00 A", "20.00 A", "30.00")),
        CFS,
        {},
    ),
    "NRFA": ("gdf", NRFA, 0.001, {}),
    "NRFA, with a shorter header": ("gdf", re.sub("dataType,meas.*\n|data,.*\n", "", NRFA), 0.001, {}),
    "RDB, with a row cut at its last value": (
        "1_00060",
        "datetime\t1_00060\t1_00060_cd\n20d\t14n\t10s\n" + rows("2015-06-{d}\t{v}", (10, "20\tA", "30\tA")),
        CFS,
        {},
    ),
    "files joined with a space": (
        "q",
        "date,q\n2015-06-13,10\n\ndate,q\n2015-06-14,20\n2015-06-15,30\n",
        1,
        {},
    ),
    "NRFA, by its station": ("q", NRFA, 0.001, {"sites": {"q": 88001}}),
    "GRDC": ("9999001", GRDC, 1, {}),
    "HEC-DSS, with longer labels": ("C9", dss("Part {}:") + rows("{n},{d}Jun2015,{v}"), CFS, {}),
    "HEC-DSS, with no ordinates": ("C9_flow", dss().replace(",,", ",") + rows("{d}Jun2015,{v}"), CFS, {}),
    "a whole pathname": ("C9", "Date,/X/C9/FLOW//1DAY/R/\nUnits,CFS\n" + rows("2015-06-{d},{v}"), CFS, {}),
    "a header of two rows": ("C9", "Date / Time,C9\n,FLOW\nUnits,CFS\n" + rows("2015-06-{d},{v}"), CFS, {}),
    "CDEC, by its station": ("AB", CDEC + rows("AB,D,8,X,201506{d} 0000,,{v}, ,CFS"), CFS, {}),
    "CDEC, with other dates": ("AB_8", CDEC + rows("AB,D,8,X,6/{d}/2015 0:00,,{v}, ,CFS"), CFS, {}),
    "Environment Agency": (
        "value",
        "measure,date,value\n" + rows("a1-flow-m-86400-cfs-q,2015-06-{d},{v}"),
        CFS,
        {},
    ),
    "Hub'Eau": (
        "Z99",
        "code_station;date_obs_elab;resultat_obs_elab;code_statut;grandeur\n"
        + rows("Z99;2015-06-{d};{v};16;QmJ"),
        0.001,
        {},
    ),
    "dates beside their year": ("q", "water_year,fecha,q\n" + rows("2015,2015-06-{d},{v}"), 1, {}),
    "dates of retrieval": ("q", "retrieved,seen,q\n" + rows("2024-01-0{n},2015-06-{d},{v}"), 1, {}),
    "a year in the preamble": ("q", "Year,2015\ndate,q\n" + rows("2015-06-{d},{v}"), 1, {}),
    "humidity named hr": ("q", "date,q,hr\n" + rows("2015-06-{d},{v},55"), 1, {}),
    "a zone in the heading": (
        "q",
        "Time (UTC),q\n2015-06-12 14:00,10\n2015-06-13 14:00,20\n2015-06-14 14:00,30\n",
        1,
        {"time_zone": "+10"},
    ),
    "dates as midnights in UTC": ("q", "date,q\n" + rows("2015-06-{d}T00:00Z,{v}"), 1, {"time_zone": -8}),
    "a page of a yearbook": (
        "q",
        "q in cfs, water year October 2014 to September 2015\n"
        "DAY,OCT,NOV,DEC,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP\n" + rows("{d},,,,,,,,,{v},,,"),
        CFS,
        {},
    ),
}


@pytest.mark.parametrize("file", FILES)
def test_an_agencys_file_is_read_with_no_warning(file, tmp_path):
    name, contents, size, reading = FILES[file]
    table = table_of(tmp_path, contents, name, **reading)
    days, flows = table.series(name, "m3/s").daily()
    assert days[~np.isnan(flows)].astype(str).tolist() == DAYS
    assert flows[~np.isnan(flows)] == approx([10 * size, 20 * size, 30 * size])
    assert not table.doubts


def test_the_parameter_that_is_advised_is_one_in_the_right_unit(tmp_path):
    contents = WATER_DATA + water_data("00065", "ft", (1, 2, 3)) + water_data("00060", "ft^3/s")
    assert as_advised(tmp_path, contents, "in parameter_code", "value")[1] == approx(
        [10 * CFS, 20 * CFS, 30 * CFS]
    )


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [
        ("711_00010_00001", rdb("01230001", 71), '"degC" is not a known unit that converts'),
        ("gdf", NRFA.replace("l/s", "mm"), '"mm" is not a known unit that converts'),
        ("C9", dss() + rows("{n},{d} Jun 2015, 24:00,{v}"), "line 8: has 4 values"),
        ("q", "datetime\tq\n20d\t14n\n", "has no rows below its header"),
        (
            "q",
            "date,q (AF)\n2015-04-01,30\n2015-05-01,31\n" + rows("2015-06-0{n},{v}", [1] * 5),
            "30 days apart",
        ),
    ],
)
def test_an_agencys_file_that_is_not_of_daily_flow_is_refused(name, contents, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, contents, name)


@pytest.mark.parametrize(
    "contents",
    [
        "site,date,flow\na,2015-06-13,1\nb,2015-06-14,9\na,2015-06-15,1\n",
        "river,date,flow\na,2015-06-12,1\na,2015-06-13,1\n" + rows("b,2015-06-{d},9"),
        "date,code,flow\n" + rows("2015-06-{d},101,1\n2015-06-{d},102,9"),
    ],
)
def test_sites_whose_periods_overlap_are_refused_until_one_is_chosen(contents, tmp_path):
    assert set(as_advised(tmp_path, contents, "several sites")[1]) == {1}


CALENDAR = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
VOLUMES = "31,28,31,30,31,30,31,31,30,31,30,31"  # an acre-foot a day
EVERY_DAY = pd.date_range("2015-01-01", "2015-12-31")
BY_MONTH = {
    "USGS statistics": "parameter_cd\tyear_nu\tmonth_nu\tvalue\n5s\t4s\t2s\t12n\n"
    + "".join(f"00060\t2015\t{month}\t{AF / CFS}\n" for month in range(1, 13)),
    "year and month in one": "anomes;value (AF/day)\n" + "".join(f"2015{n:02};1\n" for n in range(1, 13)),
    "a unit over the totals": f"Year,{CALENDAR},Total (AF)\n2015,{VOLUMES},365\n",
    "a unit after the months": f"Year,{CALENDAR},Units\n2015,{VOLUMES},AF\n",
    "a unit below": f"Year,{CALENDAR}\n2015,{VOLUMES}\n\nIn acre-feet.\nSource: made up, 2020\n",
    "months by their initials": f"In AF\nYear,J,F,M,A,M,J,J,A,S,O,N,D\n2015,{VOLUMES}\n",
    "spaces": "In acre feet\n" + f"YEAR,{CALENDAR}\n2015,{VOLUMES}\n".replace(",", "  "),
    "a column for each year": "In AF\nMonth,2015\n"
    + "".join(f"{a},{b}\n" for a, b in zip(CALENDAR.split(","), VOLUMES.split(","), strict=True)),
    "beside daily columns": "date,other,value (AF)\n"
    + "".join(f"{day:%F},1,{day.days_in_month if day.day == 1 else ''}\n" for day in EVERY_DAY),
    "HEC-DSS at midnight": dss(step="1MON", unit="AF").replace("C9", "value")
    + "".join(
        f"1,{day + pd.Timedelta('1D'):%d%b%Y} 00:00,{day.day}\n" for day in EVERY_DAY if day.is_month_end
    ),
}


@pytest.mark.parametrize("file", BY_MONTH)
def test_a_monthly_file_keeps_its_volumes(file, tmp_path):
    days, flows = read(tmp_path, BY_MONTH[file], "value")
    assert (days[0], flows) == ("2015-01-01", approx([AF] * 365))


def test_a_flow_that_is_measured_once_a_month_is_not_taken_for_the_months(tmp_path):
    contents = BY_MONTH["beside daily columns"].replace("AF", "m3/s")
    assert np.isfinite(read(tmp_path, contents, "value")[1]).sum() == 12


@pytest.mark.parametrize(
    ("contents", "first"),
    [
        ("# year_nu  Water year for value\nyear_nu\tflow\n2015\t1\n2016\t1\n", "2014-10-01"),
        ("time,flow\n2015-07-02 12:00,1\n2016-07-02 00:00,1\n", "2015-01-01"),
    ],
)
def test_a_yearly_file_begins_when_its_years_do(contents, first, tmp_path):
    assert read(tmp_path, contents)[0][0] == first


def test_a_models_netcdf_is_read_by_site_and_variable(tmp_path):
    values, days = np.array([[1, 10], [2, 20], [3, 30]]), pd.to_datetime(DAYS)
    file = xarray.Dataset(
        {"streamflow": (("time", "reach"), values), "velocity": (("time", "reach"), 0 * values)},
        {"time": days, "reach": [101, 102], "reference_time": days[:1]},
        {"geospatial_lat_units": "degrees_north", "velocity_units": "m/s", "streamflow_units": "l/s"},
    )
    for own in (file, file.sel(reach=[102])):
        own.to_netcdf(tmp_path / "table.csv", engine="h5netcdf")
        found = read(tmp_path, None, sites={"flow": 102}, columns={"flow": "streamflow"})
        assert found == (DAYS, approx([0.01, 0.02, 0.03]))


def test_cdos_absolute_times_are_read(tmp_path):
    times = "time", [20150613.5, 20150614.5, 20150615.5], {"units": "day as %Y%m%d.%f"}
    file = xarray.Dataset({"flow": ("time", [1, 2, 3]), "units": "l/s"}, {"time": times})
    file.to_netcdf(tmp_path / "table.csv", engine="h5netcdf")
    assert read(tmp_path, None) == (DAYS, approx([0.001, 0.002, 0.003]))


def test_hours_may_be_numbered_by_their_ends(tmp_path):
    contents = "date,HE,flow\n" + "".join(f"2015-06-13,{hour},{hour}\n" for hour in range(1, 25))
    assert read(tmp_path, contents) == (DAYS[:1], approx([12.5]))
