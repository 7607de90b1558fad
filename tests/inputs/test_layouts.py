"""Tables in the shapes that agencies publish. The sites and numbers are made up."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from reading import CFS, as_advised, read, table_of

from acrefoot import InputError

DAYS = ["2015-06-13", "2015-06-14", "2015-06-15"]
RDB = """# Data for the following site(s) are in this file
#    USGS {site} MADE-UP CREEK
#    TS   parameter   statistic   Description
#    {ts}    00060     00003     Discharge, cubic feet per second (Mean)
#    {ts}9   00065     00003     Gage height, feet (Mean)
#
agency_cd\tsite_no\tdatetime\t{ts}_00060_00003\t{ts}_00060_00003_cd\t{ts}9_00065_00003\t{ts}9_00065_00003_cd
5s\t15s\t20d\t14n\t10s\t14n\t10s
USGS\t{site}\t2015-06-13\t{flow}\tA\t1.5\tA
USGS\t{site}\t2015-06-14\tIce\tP\t1.6\tA
USGS\t{site}\t2015-06-15\t30\tA:e\t1.7\tA
"""
TWO_SITES = RDB.format(site="01230001", ts=71, flow=777) + RDB.format(site="01230002", ts=72, flow=10)
WATER_DATA = (
    "x,y,time_series_id,monitoring_location_id,parameter_code,time,value,unit_of_measure,last_modified\n"
    + "".join(
        f"-99.5,40.5,{series},USGS-{site},{code},{day},{value},{unit},2024-05-06 07:08:09+00:00\n"
        for series, site, code, unit, values in (
            ("f1", "01230001", "00060", "ft^3/s", (1, 2, 3)),
            ("f2", "01230002", "00060", "ft^3/s", (10, "", 30)),
            ("g2", "01230002", "00065", "ft", (4, 5, 6)),
        )
        for day, value in zip(DAYS, values, strict=True)
    )
)


def rows(form, values=(10, -999, 30)):
    return "".join(form.format(d=13 + n, v=value, n=n + 1) + "\n" for n, value in enumerate(values))


#: Each has 10, a gap and 30: the name of the series, the file, and the m3/s in its unit.
LAYOUTS = {
    "RDB": ("72_00060_00003", RDB.format(site="01230002", ts=72, flow=10), CFS),
    "RDB, by the site's column": ("72_00060_00003", TWO_SITES, CFS),
    "RDB with no comments": (
        "7_00060_00003",
        "site_no\tdatetime\t7_00060_00003\n" + rows("1\t2015-06-{d}\t{v}"),
        CFS,
    ),
    "a long table": ("b", "station,date,q\n" + rows("a,2015-06-{d},5") + rows("b,2015-06-{d},{v}"), 1),
    "site and column": (
        "b_q",
        "place,date,q,h\n" + rows("a,2015-06-{d},5,1") + rows("b,2015-06-{d},{v},2"),
        1,
    ),
    "a column of variables": (
        "flow",
        "date,what,value\n" + rows("2015-06-{d},flow,{v}\n2015-06-{d},rain,1"),
        1,
    ),
    "CAMELS flow": ("01230002", rows("01230002 2015 06 {d}  {v:8.2f} A"), CFS),
    "CAMELS forcing": (
        "q",
        " 40.1\n 250\n 1234\nYear Mnth Day Hr dayl(s) q(l/s)\n" + rows("2015 06 {d} 12\t3.5\t{v}"),
        0.001,
    ),
    "NRFA": (
        "gdf",
        "file,timestamp,2024-05-06T07:08:09\nstation,id,88001\ndataType,id,gdf\ndataType,units,l/s\n"
        "data,first,2015-06-13\ndata,last,2015-06-15\n2015-06-13,10.0\n2015-06-14,,M\n2015-06-15,30.0,E\n",
        0.001,
    ),
    "HEC-DSS": (
        "C9",
        "A,,X,X\nB,,C8,C9\nC,,FLOW,FLOW\nD,,01JAN2015,01JAN2015\nE,,1DAY,1DAY\nF,,R,R\nUnits,,CMS,CFS\n"
        "Type,,PER-AVER,PER-AVER\n" + rows("{n},{d}Jun2015  2400,1,{v}", (10, -901, 30)),
        CFS,
    ),
    "HEC-DSS, two of one place": (
        "C9_flow",
        "A,,X,X\nB,,C9,C9\nC,,STAGE,FLOW\nE,,,\nF,,R,R\nUnits,,FT,CFS\nType,,INST-VAL,PER-AVER\n"
        + rows("{n},{d}Jun2015,1,{v}", (10, -3.4028235e38, 30)),
        CFS,
    ),
    "HEC-DSS, tabulated": (
        "C9",
        "Ordinate\tDate / Time\tC9\nUnits\t\tCFS\nType\t\tPER-AVER\n" + rows("{n}\t{d} Jun 2015, 24:00\t{v}"),
        CFS,
    ),
    "Hydromet": (
        "AB_QD",
        "<PRE>\nProvisional data\nBEGIN DATA\n      DATE   AB QD\n"
        + rows("06/{d}/2015  {v:>9}", (10, "NO RECORD", 30))
        + "END DATA\n</PRE>\n",
        1,
    ),
    "Hydromet with commas": (
        "ab_qd",
        "BEGIN DATA\nDATE   ,  AB QD\n" + rows("06/{d}/2015,  {v}", (10, 998877, 30)) + "END DATA\n",
        1,
    ),
    "spaces, times and units": ("flow", "date time flow (cfs)\n" + rows("2015-06-{d} 00:00 {v}"), CFS),
    "spaces and a row of units": (
        "flow",
        "date        flow\n             cfs\n" + rows("2015-06-{d}  {v}"),
        CFS,
    ),
    "another heading": ("flow", "Messstelle;Datum;flow\n" + rows("7;{d}.06.2015;{v}"), 1),
    "a preamble that names a time": ("flow", "Time,local\n\nTsDate,flow\n" + rows("2015-06-{d},{v}"), 1),
    "a date and its time": ("flow", "YYYY-MM-DD;hh:mm;flow\n" + rows("2015-06-{d};--:--;{v}"), 1),
    "parts under other headings": ("flow", "rok,mesic,den,flow\n" + rows("2015,6,{d},{v}"), 1),
    "a day of the year": ("flow", "year,doy,flow\n2015,164,10\n2015,165,\n2015,166,30\n", 1),
    "months by name": ("flow", "WY,Month,Day,flow\n" + rows("2015,Jun,{d},{v}"), 1),
    "totals below": ("flow", "date,flow\n" + rows("2015-06-{d},{v}") + "Total,40\nSource: made up\n", 1),
    "joined in another order": (
        "flow",
        "date,flow,h\n2015-06-13,10,1\ndate,h,flow\n2015-06-14,1,\n2015-06-15,1,30\n",
        1,
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_recognised_by_its_shape(layout, tmp_path):
    name, contents, size = LAYOUTS[layout]
    days, flows = read(tmp_path, contents, name)
    assert days == DAYS
    assert flows == approx([10 * size, np.nan, 30 * size], nan_ok=True)


@pytest.mark.parametrize(
    ("contents", "reading"),
    [
        (TWO_SITES, {"columns": {"flow": 720006000003}}),  # as TOML reads 72_00060_00003
        (TWO_SITES, {"columns": {"flow": "72_00060"}}),
        (WATER_DATA, {"sites": {"flow": "1230002+00060"}}),
        (WATER_DATA, {"sites": {"flow": "USGS-01230002"}, "columns": {"flow": "00060"}}),
    ],
)
def test_a_user_says_which_column_or_site_is_a_series(contents, reading, tmp_path):
    assert read(tmp_path, contents, **reading)[1] == approx([10 * CFS, np.nan, 30 * CFS], nan_ok=True)


@pytest.mark.parametrize(
    ("contents", "name", "cause", "flows"),
    [
        (WATER_DATA, "value", r"several sites in monitoring_location_id and parameter_code", [CFS, 2 * CFS]),
        (
            "gauge,date,flow\n" + rows("7,2015-06-{d},{v}\n8,2015-06-{d},0", (1, 2)),
            "flow",
            "sites in gauge",
            [1, 2],
        ),
        (
            "site,date,stage,q (cfs)\n" + rows("7,2015-06-{d},5,{v}", (1, 2)),
            "7",
            "several columns for 7",
            [CFS, 2 * CFS],
        ),
        ("date,Mean discharge\n2015-06-13,1\n2015-06-14,2\n", "flow", "has no column flow", [1, 2]),
        ("2015-06-13,1\n2015-06-14,2\n", "flow", "has no column flow", [1, 2]),
        ("date,flow (cfs),flow (ft)\n2015-06-13,1,5\n2015-06-14,2,5\n", "flow", "2 columns", [CFS, 2 * CFS]),
        ("date,flow\n2015-06-13,1\n2015-06-14,fehlt\n", "flow", '"fehlt" is not a number', [1, np.nan]),
    ],
)
def test_the_advice_in_a_refusal_works(contents, name, cause, flows, tmp_path):
    assert as_advised(tmp_path, contents, cause, name)[1][:2] == approx(flows, nan_ok=True)


def test_sites_are_not_spliced_by_choosing_among_repeated_dates(tmp_path):
    with pytest.raises(InputError, match="several sites"):
        read(tmp_path, WATER_DATA, "value", repeated_dates="first")


def test_sites_that_follow_one_another_are_joined_with_a_warning(tmp_path):
    table = table_of(tmp_path, "station,date,flow\nold,2015-06-13,1\nnew,2015-06-14,2\n")
    assert table.series("flow", "m3/s").values.tolist() == [1, 2]
    assert "joined from the sites old, new" in table.doubts[0]


def test_a_site_or_column_that_is_not_there_is_refused(tmp_path):
    with pytest.raises(InputError, match="no rows for the site 99"):
        read(tmp_path, WATER_DATA, "value", sites={"value": 99})
    with pytest.raises(InputError, match="has no column valeu; did you mean value"):
        read(tmp_path, WATER_DATA, columns={"flow": "valeu"})


def test_another_series_own_column_is_not_advised_for_one_that_is_lacking(tmp_path):
    with pytest.raises(InputError, match=r"has no column flows$"):
        table_of(tmp_path, "date,flow\n2015-06-13,1\n").place("flows")


def test_a_user_says_which_of_two_columns_dates_the_rows(tmp_path):
    contents = "sent,measured,flow\n" + rows("2016-01-{d},2015-06-{d},{v}")
    assert read(tmp_path, contents, columns={"date": "measured"})[0] == DAYS


CALENDAR = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
FROM_OCTOBER = "OCT,NOV,DEC,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP"
TWELVE = ",".join(map(str, range(1, 13)))


@pytest.mark.parametrize(
    ("contents", "first"),
    [
        (f"flow (Mm3)\nYear,{CALENDAR},Total\n2015,{TWELVE},78\nMean,{TWELVE},78\n", "2015-01"),
        (f"Monthly flow in hm3\nWater Year,{FROM_OCTOBER}\n2015,{TWELVE}\n", "2014-10"),
        (
            f"# units: MCM\nsite,season,{FROM_OCTOBER}\nother,2014/15{',0' * 12}\nflow,2014/15,{TWELVE}\n",
            "2014-10",
        ),
        (f"flow, Mm3\nWY,{CALENDAR}\n2015,4,5,6,7,8,9,10,11,12,1,2,3\n", "2014-10"),
        (f"flow (Mm3)\n\nYEAR {CALENDAR}\n2015 {TWELVE}\n".replace(",", "  "), "2015-01"),
        (f"flow\nyear,{CALENDAR.replace(',', '_hm3,')}_hm3\n2015,{TWELVE}\n", "2015-01"),
    ],
)
def test_a_year_to_a_row_is_read_by_month(contents, first, tmp_path):
    flow = table_of(tmp_path, contents).series("flow", "Mm3")
    assert (flow.step, str(flow.starts[0])) == ("month", f"{first}-01")
    assert flow.values * flow.lengths == approx(range(1, 13))


def test_a_month_to_a_row_and_a_yearbook_are_read_by_day(tmp_path):
    days = pd.date_range("2015-01-01", "2015-12-31")
    frame = pd.DataFrame({"year": 2015, "month": days.month, "day": days.day, "flow": days.day_of_year})
    for index, across in (("month", "day"), ("day", "month")):
        wide = frame.pivot(index=["year", index], columns=across, values="flow")
        wide.columns = CALENDAR.split(",") if across == "month" else [f"FLOW{day}" for day in wide]
        found, flows = read(tmp_path, "flow\n" + wide.to_csv())
        assert (found, flows.tolist()) == (days.strftime("%Y-%m-%d").tolist(), list(range(1, 366)))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("site," + ",".join(f"2015-06-{d}" for d in range(13, 20)) + "\nflow,1,2,3,4,5,6,7\n", "transpose"),
        (f"flow\nyear,{CALENDAR}\n2014,1,2,3\n2015,{TWELVE}\n", "line 3: has 4 values"),
        ("flow\n2015-06-13,1\n2015-06-14,2,5\n2015-06-15,3\n", "line 3: has 3 values"),
        ("date flow h\n2015-06-13 1 2\n2015-06-14   2\n2015-06-15 1 2\n", "line 3: has 2 values"),
        ("date,flow\n,cfs\n2015-06-13,1\ndate,flow\n,m3/s\n2015-06-14,1\n", "line 5"),
    ],
)
def test_a_layout_that_could_put_values_in_the_wrong_place_is_refused(contents, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, contents)


@pytest.mark.parametrize(
    ("contents", "said"),
    [
        (
            "fecha;caudal (l/s)\n" + rows("{d}/06/2015;{v}"),
            "2015-06-13 to 2015-06-15, 3 days .* caudal l/s 2 10 20 30",
        ),
        (WATER_DATA, r"USGS-01230002\+00060 value cfs 2 10 20 30"),
        (LAYOUTS["NRFA"][1], "value l/s 2 10 20 30"),
        ("month,q_af\n2015-06,10\n2015-07,30\n", "2015-06 to 2015-07, 2 months .* q_af AF 2"),
        ("month,rate\n1,10\n2,30\n", "2 rows, with no dates .* rate - 2 10 20 30"),
        (f"volume,{CALENDAR}\n7,{TWELVE}\n", "1 row, with no dates .* Dec - 1 12"),
        ("level_ft,volume\n10,1\n30,2\n", "2 rows, with no dates .* level_ft ft 2 10 20 30"),
    ],
)
def test_check_describes_a_table_without_a_system(contents, said, tmp_path, command):
    (tmp_path / "own.csv").write_text(contents)
    status, output, _ = command("check", "own.csv")
    assert status == 0
    assert re.search(said, " ".join(output.split()))
    assert "--system" in output
