import gzip

import numpy as np
import pytest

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
    "month names": b"date,flow\n13-Jan-2001,1234.5\n14-Jan-2001,---\n15-Jan-2001,-2.25\n",
}


def read(tmp_path, contents):
    path = tmp_path / "table.csv"
    path.write_bytes(contents)
    table = Table(path, ["date"])
    return table.days().astype(str).tolist(), table.numbers("flow")


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(way, tmp_path):
    days, flows = read(tmp_path, SAVED_AS[way])
    assert days == ["2001-01-13", "2001-01-14", "2001-01-15"]
    np.testing.assert_array_equal(flows, [1234.5, np.nan, -2.25])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "found no header line with a column named date"),
        ("date,flow\n", "has no rows"),
        ("date,flwo\n2001-01-01,1\n", "has no column flow; did you mean flwo"),
        ("date,flow,Flow\n2001-01-01,1,2\n", "has 2 columns named flow"),
        ("date,flow\n2001-01-01,1\n2001-01-02,ice\n", 'line 3, column flow: "ice" is not a number'),
        ("date,flow\n2001-01-01,inf\n", "line 2, column flow: the value is infinite"),
        ("date,flow\n2001-01-01,1,234\n", "line 2: has 3 values, but the header names 2"),
        ("date,flow,snow\n2001-01-01,1\n", "line 2: has 2 values"),
        ("date,flow\n2001-02-30,1\n", 'line 2, column date: "2001-02-30" is not a date'),
        ("date,flow\n01/02/2001,1\n", "could be day first or month first"),
        ("date,flow\n2001-01-01,1\n2001-01-01,2\n", "line 3, column date: 2001-01-01 is also on line 2"),
        ("date;flow\n2001-01-01;1,234\n", "could have a decimal mark or a thousands separator"),
        ("PK\x03\x04\0", "is not a text file"),
    ],
)
def test_what_cannot_be_read_one_way_is_refused_by_place_and_cause(contents, message, tmp_path):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(tmp_path, contents.encode())
