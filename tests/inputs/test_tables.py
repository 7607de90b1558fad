import gzip

import numpy as np
import pytest
from reading import SYSTEM, read

from acrefoot import InputError
from acrefoot.inputs.tables import Table

CLEAN = "date,flow\n2001-01-13,1234.5\n2001-01-14,\n2001-01-15,-2.25\n"
SAVED_AS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page and title": f"Río Júcar\n\n{CLEAN}".encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "Windows line ends": CLEAN.replace("\n", "\r\n").encode(),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "empty rows and columns": (CLEAN + ",\n\n").replace("\n", ",,\n").encode(),
    "case and spaces": CLEAN.replace("date,flow", " Date , FLOW ").encode(),
    "decimal commas": b"date;flow\n13.01.2001;1.234,5\n14.01.2001;\n15.01.2001;-2,25\n",
    "US spreadsheet": b'date,flow\n1/13/2001,"1,234.5"\n1/14/2001,#N/A\n1/15/2001,(2.25)\n',
    "missing marks and times": b"date,flow\n20010113 0:00,1234.5\n20010114 0:00,-9999\n20010115 0:00,-2.25\n",
    "names in full": b'date,flow\n"Sat, January 13, 2001",1234.5\n14th Jan 2001,-999\n2001 Jan 15,-2.25\n',
    "three columns": b"Year,Month,Day,flow\n2001,1,13,1234.5\n2001,1,14,\n2001,1,15,-2.25\n",
    "an unnamed index": CLEAN.removeprefix("date").encode(),
    "a title that has the word": b"Date,3 May 2020\n" + CLEAN.replace("\n", ",x\n").encode(),
    "a row of no units": CLEAN.replace("flow\n", "flow\n,-\n").encode(),
    "notes": b'date,flow,x\n2001-01-13,1234.5,2" of rain\n2001-01-14,,"a\nb"\n2001-01-15,-2.25,\n',
    "the date last": b"flow,date\n1234.5,2001-01-13\n#N/A,2001-01-14\n-2.25,2001-01-15\n",
    "two files joined": CLEAN.replace("2001-01-15", "date,flow\n2001-01-15").encode(),
    "a remark beside it": CLEAN.replace("\n", ",\n").replace("25,", "25,ice").encode(),
    "spaces in thousands": "date;flow\n2001-01-13;1\xa0234,5\n2001-01-14;\n2001-01-15;-2,25\n".encode(),
    "month names": b"date,flow\n13-Jan-2001,1234.5\n14-Jan-2001,---\n15-Jan-2001,-2.25\n",
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(way, tmp_path):
    days, flows = read(tmp_path, SAVED_AS[way])
    assert days == ["2001-01-13", "2001-01-14", "2001-01-15"]
    np.testing.assert_array_equal(flows, [1234.5, np.nan, -2.25])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "found no header line with a column of dates"),
        ("date,flow\n", "has no rows"),
        ("date,flwo\n2001-01-01,1\n", "has no column flow; did you mean flwo"),
        ("date,flow,Flow\n2001-01-01,1,2\n", "has 2 columns named flow"),
        ("date,flow\n2001-01-01,1\n2001-01-02,low\n", 'line 3, column flow: "low" is not a number'),
        ("date,flow\n2001-01-01,inf\n", "line 2, column flow: the value is infinite"),
        ("date,flow\n2001-01-01,1,234\n", "line 2: has 3 values, but the header names 2"),
        ("date,flow,snow\n2001-01-01,1\n", "line 2: has 2 values"),
        ("date,flow\n2001-02-30,1\n", 'line 2, column date: "2001-02-30" is not a date'),
        ("date,flow\n01/02/2001,1\n", "could be day first or month first"),
        ("date,flow\n2001-01-01,1\n2001-01-01,2\n", "line 3, column date: 2001-01-01 is also on line 2"),
        ("date;flow\n2001-01-01;1,234\n", "could have a decimal mark or a thousands separator"),
        ("date,flow,\n2001-01-01,1,234\n", "line 2: has 3 values, but the header names 2"),
        ("date,flow (buckets)\n2001-01-01,1\n", '"buckets" is not a known unit.*reading.units.flow.: .UNIT'),
        ("date,flow (mm)\n2001-01-01,1\n", '"mm" is not a known unit that converts to m3/s'),
        ('date,flow,x\n2001-01-01,"1,234",\n2001-01-02,"1,250","3,4"\n', "could have a decimal mark"),
        ('date,flow\n2001-01-01,"1,234"\n2001-01-02,"1,250"\n2001-01-03,"1,25"', "could have a decimal mark"),
        ("date;flow;a;b\n2001-01-01;1,234;0,5;2.1\n", "could have a decimal mark"),
        ("date,flow,x\n2001-01-01,1,\n2001-01-02,1,\n2001-01-03,1,234,\n", "line 4: has 4 values"),
        ("date,flow (m3/s)\n,cfs\n2001-01-01,1\n", '"m3/s or cfs" is not a known unit'),
        ("date,flow\n2001-01-01,1\n########,2\n", 'line 3, column date: "########" is not a date'),
        ('date,flow,x\n2001-01-01,1,"a\n', "line 2: has a quotation mark that is never closed"),
        ("date,flow\n15-10-01,1\n", "write it as YYYY-MM-DD"),
        ("date,flow\n200111,1\n", '"200111" is not a date'),
        ("PK\x03\x04\0", "is not an .xlsx workbook, or is damaged"),
        ("CDF\x01\0", "is not a netCDF file, or is damaged"),
        ("date\0,flow\0\0\0", "is not a text file"),
    ],
)
def test_what_cannot_be_read_one_way_is_refused_by_place_and_cause(contents, message, tmp_path):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(tmp_path, contents.encode())


@pytest.mark.parametrize(
    ("rows", "key", "value", "day", "flow"),
    [
        ("01/02/2001;1", "dates", "day-first", "2001-02-01", 1),
        ("01/02/2001;1", "dates", "month-first", "2001-01-02", 1),
        ("13-Jan-49;1", "first_year", 1950, "2049-01-13", 1),
        ("1/13/50;1", "first_year", 1950, "1950-01-13", 1),
        ("2001-01-01;1,234", "decimal_mark", "comma", "2001-01-01", 1.234),
        ("2001-01-01;1,234", "decimal_mark", "point", "2001-01-01", 1234),
        ("2001-01-01;1\n2001-01-01;2", "repeated_dates", "first", "2001-01-01", 1),
        ("2001-01-01;1\n2001-01-01;2\n2001-01-01;3", "repeated_dates", "last", "2001-01-01", 3),
    ],
)
def test_the_message_names_the_option_that_settles_an_ambiguity(rows, key, value, day, flow, tmp_path):
    contents = f"date;flow\n{rows}\n".encode()
    with pytest.raises(InputError, match=rf"line \d, column .*settings=..reading.{key}.: "):
        read(tmp_path, contents)
    assert read(tmp_path, contents, **{key: value}) == ([day], [flow])


@pytest.mark.parametrize(
    ("header", "one"),
    [
        ("flow (cfs)", 0.028316846592),
        ("flow [ft³/s]", 0.028316846592),
        ("Flow_CFS", 0.028316846592),
        ("flow\n,cfs", 0.028316846592),
        ("flow (m3 s-1)", 1),
        ("flow (AF)", 1233.48183754752 / 86400),
        ("flow (acre-feet per day)", 1233.48183754752 / 86400),
        ("flow (TAF)", 1233481.83754752 / 86400),
        ("flow (Mm3)", 1e6 / 86400),
    ],
)
def test_a_declared_unit_is_converted_once_missing_values_are_masked(header, one, tmp_path):
    contents = f"date,{header}\n2001-01-01,1\n2001-01-02,-9999\n2001-01-03,-999.0\n".encode()
    np.testing.assert_allclose(read(tmp_path, contents)[1], [one, np.nan, np.nan], rtol=1e-12)


def test_a_unit_that_is_set_wins_over_the_tables(tmp_path):
    assert read(tmp_path, b"date,flow (?)\n2001-01-01,86400\n", units={"fl*": "m3/day"})[1] == [1]


@pytest.mark.parametrize("separator", [",", ", ", ";", "\t"])
@pytest.mark.parametrize(
    "header", ["", "Title\nSTATION_ID,DURATION,SENSOR_NUMBER,T,DATE TIME,O,VALUE,F,UNITS\n"]
)
def test_cdec_rows_are_a_column_for_each_station_and_sensor(header, separator, tmp_path):
    rows = (
        "A,D,8,X,20010101 0000,20010102 0000,5, ,CFS,\n,,\nA,D,8,X,20010102 0000,20010103 0000,---, ,CFS,\n"
    )
    (tmp_path / "rows").write_text((header + rows).replace(",", separator))
    flow = Table(tmp_path / "rows", SYSTEM).series("A_8", "cfs")
    assert flow.starts.astype(str).tolist() == ["2001-01-01", "2001-01-02"]
    np.testing.assert_array_equal(flow.values, [5, np.nan])


def test_one_stray_cell_does_not_overrule_a_setting(tmp_path):
    assert read(tmp_path, b"date;flow;version\n2001-01-01;1,234;2.1\n", decimal_mark="comma")[1] == [1.234]
    with pytest.raises(InputError, match='line 3, column date: "03/19/2000" is not a date'):
        read(tmp_path, b"date,flow\n01/10/2000,1\n03/19/2000,1\n", dates="day-first")
