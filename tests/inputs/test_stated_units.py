"""A unit that a table states anywhere is applied, or the table is refused."""

import numpy as np
import pandas as pd
import pytest
import xarray
from pytest import approx
from reading import CFS, as_advised, read, table_of

from acrefoot import InputError
from acrefoot.inputs.tables.headings import heading_of

TABLE = "date,flow\n2015-06-13,1\n"
ML = 1 / 86.4


@pytest.mark.parametrize(
    ("contents", "size"),
    [
        ("date,flow (ML)\n2015-06-13,1\n", ML),
        ("date,Flow in cfs\n2015-06-13,1\n", CFS),
        ('date,"flow, l/s"\n2015-06-13,1\n', 0.001),
        ('date,"flow (daily mean, kcfs)"\n2015-06-13,1\n', 1000 * CFS),
        ("date,flow [MGD] provisional\n2015-06-13,1\n", 0.0438126364),
        ("date,flow (AF/month)\n2015-06-13,1\n", 1233.48183754752 / 86400 / 30),
        ("date,flow\nyyyy-mm-dd,cumecs\n2015-06-13,1\n", 1),
        ("date,flow\nname,Mean\nunits,1000 m3\n2015-06-13,1\n", ML),
        ("date,flow,Einheit\n2015-06-13,1,l/s\n", 0.001),
        ("date,flow,measure\n2015-06-13,1,ML/d\n", ML),
        ("date,h,h_unit,flow,flow_unit\n2015-06-13,2,ft,1,cfs\n", CFS),
        ("date,units,other,flow\n2015-06-13,cfs,2,1\n", CFS),
        (f"# Discharge in cubic feet per second.\n{TABLE}", CFS),
        (f"Mean daily discharge (Ml/d)\n\n{TABLE}", ML),
        (f"Units,CFS\n{TABLE}", CFS),
        (f"#unit=l/s\n{TABLE}", 0.001),
        (f"# Unit of measure:  m³/h\n{TABLE}", 1 / 3600),
        (f"{TABLE}# All in ML\n", ML),
        (f"# in thousands of cubic metres\n{TABLE}", ML),
        (f"# Catchment area (km2): 120\n# Altitude (m): 8\n# Flow (cfs)\n{TABLE}", CFS),
        (f"# Storage in AF, and releases in cfs\n{TABLE}", CFS),
        (f"# Converted from cfs to l/s\n{TABLE}", 0.001),
        ("# rain in mm; spill in cfs; others in l/s\ndate,flow,spill,rain\n2015-06-13,1,2,3\n", 0.001),
        (f"# Flow in cu. ft. per sec.\n{TABLE}", CFS),
        (f"# Flows were in c.f.s.\n{TABLE}", CFS),
        (f"# Débit en litres par seconde\n{TABLE}", 0.001),
        (f"# Flow 1990-2015 cfs\n{TABLE}", CFS),
        (f"# Flow in 100 cfs\n{TABLE}", 100 * CFS),
        (f"# Flow in tenths of cfs\n{TABLE}", CFS / 10),
        (f"# flow_cfs\n{TABLE}", CFS),
        (f"{TABLE}Units,cfs\n", CFS),
        (f"{TABLE}* provisional, and in cfs\n", CFS),
        ("units,l/s,cfs\ndate,other,flow\n2015-06-13,2,1\n", CFS),
        ("date,other,flow\n#,l/s,cfs\n2015-06-13,2,1\n", CFS),
        ("date,flow,,all are in cfs\n2015-06-13,1,,\n", CFS),
        ("date,flow,notes\n2015-06-13,1,values in cfs\n", CFS),
        ('date,what,flow\n2015-06-13,"Discharge, cubic feet per second",1\n', CFS),
        ("date,flow ('000 m3)\n2015-06-13,1\n", ML),
        ("date,flow (hm³/día)\n2015-06-13,1\n", 1000 * ML),
        ("date,flow (M m3)\n2015-06-13,1\n", 1000 * ML),
        ("date,flow_ML_day\n2015-06-13,1\n", ML),
        ("date,flow_l_s\n2015-06-13,1\n", 0.001),
        # These state no unit for it.
        (f"# Prepared by A. B., ML Engineering\n# Source: MAF\n# Made by the AF team\n{TABLE}", 1),
        (f"# Business unit: Water\n# Generating units: 3\n# Units: see the notes\n{TABLE}", 1),
        (f"# https://example.org/?units=metric\n# Minimum flow: 1000 cfs\n{TABLE}", 1),
        (f"# In m3/s (original data in cfs); multiply by 35.3 for cfs\n{TABLE}", 1),
        (f"# Source data: cfs, converted to m3/s\n{TABLE}", 1),
        ("date,flow,site,notes\n2015-06-13,1,ML,gauge read in feet\n", 1),
        ("date,flow (observed)\n2015-06-13,1\n", 1),
        ("date,flow (01230001)\n2015-06-13,1\n", 1),
        (f"# Below a dam of 4,500 TAF, whose peak was 1000 cfs\n{TABLE}", 1),
        (f"# An ML estimate, dated YYYY MM DD hh:mm, in a dry year\n{TABLE}", 1),
        (f"# Hydrologic unit: 18020154\n# Gage datum in feet\n{TABLE}", 1),
        ("# storage in AF\ndate,flow,storage\n2015-06-13,1,2\n", 1),
        ("date,flow,stage,unit\n2015-06-13,1,2,m\n", 1),
        ("# flow in cfs\ndate,flow (m3/s)\n2015-06-13,1\n", 1),
    ],
)
def test_a_unit_is_applied_wherever_it_is_stated(contents, size, tmp_path):
    assert read(tmp_path, contents)[1] == approx([size])


@pytest.mark.parametrize(
    "contents",
    [
        f"# units: buckets\n{TABLE}",
        f"# Runoff in mm/day\n{TABLE}",
        f"# In cfs until 1990, and in m3/s since\n{TABLE}",
        "date,flow,unit\n2015-06-13,1,buckets\n",
        "date,flow,unit\n2015-06-13,1,ft\n",
        "date,flow (l/s),unit\n2015-06-13,1,cfs\n",
        "date,flow\n,buckets\n2015-06-13,1\n",
        f"# Flow in cfs (x1000)\n{TABLE}",
        f"# Flow in imperial gallons per day\n{TABLE}",
        f"# Flow in buckets per minute\n{TABLE}",
        f"# Flow in litres per blink\n{TABLE}",
        "date,flow\nYYYY-MM-DD,buckets\n2015-06-13,1\n",
        "date,flow (mil m3)\n2015-06-13,1\n",
        "date,flow (Mft3)\n2015-06-13,1\n",
        f"# Flow in lakh cusecs\n{TABLE}",
        "date,flow_mm_per_day\n2015-06-13,1\n",
    ],
)
def test_a_unit_that_cannot_be_applied_is_refused_until_one_is_set(contents, tmp_path):
    with pytest.raises(
        InputError, match=r"not a known unit that converts to m3/s.*reading.units.flow.: .UNIT"
    ):
        read(tmp_path, contents)
    assert read(tmp_path, contents, units={"flow": "Ml/d"})[1] == approx([ML])


def test_each_row_may_have_its_own_unit(tmp_path):
    contents = "date,flow,unit\n2015-06-13,1,cfs\n2015-06-14,,\n2015-06-15,1,l/s\n"
    assert read(tmp_path, contents)[1] == approx([CFS, np.nan, 0.001], nan_ok=True)
    with pytest.raises(InputError, match="line 3, column unit: gives no unit"):
        read(tmp_path, contents.replace(",,", ",1,"))


@pytest.mark.parametrize(
    ("name", "size"),
    [
        *((name, CFS) for name in ("lake_cfs", "q_2_cfs", "q_cfs_mean", "cfs_q", "qCFS", "q/cfs", "cfs")),
        *((name, 1) for name in ("lake_in", "canal_l", "CMS_inflow", "gauge_m_a")),
    ],
)
def test_a_unit_in_a_series_own_name_is_applied(name, size, tmp_path):
    assert read(tmp_path, TABLE.replace("flow", name), name)[1] == approx([size])


def test_one_note_gives_each_column_its_own_unit(tmp_path):
    contents = (
        "# Flows in cfs, rain in cm and snow in inches\ndate,river,rainfall,snowpack\n2015-06-13,1,1,1\n"
    )
    table = table_of(tmp_path, contents)
    wanted = (("river", "m3/s", "flow"), ("rainfall", "mm", "flow"), ("snowpack", "mm", "reading"))
    assert [table.series(*own).values[0] for own in wanted] == approx([CFS, 10, 25.4])


def test_a_unit_for_a_series_that_has_none_is_warned_of(tmp_path):
    table = table_of(tmp_path, "date,flow (degF)\n2015-06-13,50\n")
    assert table.series("flow", "", "reading").values == [50]
    assert "is in degF, and was taken as it stands" in table.doubts[0]


@pytest.mark.parametrize(
    ("own", "overall"),
    [
        ({"Units": "cfs"}, {}),
        ({"unit": "ft3 s-1"}, {}),
        ({"UNIT_OF_MEASURE": "ft^3/s"}, {}),
        ({"long_name": "Discharge (cfs)"}, {}),
        ({}, {"flow_units": "cfs"}),
        ({}, {"comment": "All flows are in cfs"}),
    ],
)
def test_a_netcdf_attribute_is_applied_however_it_is_spelt(own, overall, tmp_path):
    file = xarray.Dataset({"flow": ("time", [1.0], own)}, {"time": pd.to_datetime(["2015-06-13"])}, overall)
    file.to_netcdf(tmp_path / "table.csv", engine="h5netcdf")
    assert read(tmp_path, None)[1] == approx([CFS])


def test_a_workbooks_read_me_states_the_unit(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["Flows are in cfs"]}).to_excel(book, sheet_name="Notes", index=False)
        pd.DataFrame({"date": ["2015-06-13"], "flow": [1]}).to_excel(book, sheet_name="Daily", index=False)
    assert read(tmp_path, (tmp_path / "book.xlsx").read_bytes())[1] == approx([CFS])


def test_weekly_volumes_are_not_taken_for_a_days(tmp_path):
    contents = "date,flow (ML)\n2015-06-01,1\n2015-06-08,1\n2015-06-15,1\n"
    assert as_advised(tmp_path, contents, "7 days apart")[1] == approx([ML] * 3)


def test_a_table_that_we_write_is_read_back_in_its_own_unit(tmp_path):
    assert read(tmp_path, TABLE.replace("flow", heading_of("lake_cfs", "m3/s")), "lake_cfs")[1] == [1]
    assert heading_of("lake_cfs", "cfs") == "lake_cfs"
