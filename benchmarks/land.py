"""Times the root zone, aquifers and farmers, and gives California's overdraft and fallowing.

Usage: python land.py [DATA], where DATA holds the folders `observed` and `records`.
"""

import runpy
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
from meter import metered
from speed import YEARS, loop, medians, prepared

import acrefoot

EXAMPLE = Path(__file__).parents[1] / "examples" / "cartagena"


def measure() -> None:
    off, on = medians(loop(prepared()), loop(prepared(scenarios=["sgma"])))
    print(f"a year: {1000 * off / YEARS:.0f} ms off, {1000 * on / YEARS:.0f} ms on, x{on / off:.2f}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(EXAMPLE, Path(scratch, "cartagena")))
        runpy.run_path(str(EXAMPLE / "make_inputs.py"))["write"](folder)
        files = "--system", folder, "--forcing", folder / "weather.csv", "--out", Path(scratch, "recharge.nc")
        seconds, _, peak = metered("recharge", *map(str, files), "--start", "2001-01-01")
    print(f"acrefoot recharge, 30,000 cells for 20 years: {seconds:.1f} s, {peak:.0f} MB")


def overdraft(data: Path) -> None:
    inputs = {"forcing": data / "observed" / "forcing.csv", "records": data / "records"}
    run = acrefoot.run(scenario=["historical", "groundwater"], **inputs)
    names = ("recharge", "exchange", "underflow", "pumping", "storage_change")
    print(
        pd.DataFrame(
            {name: 365.25 * run[f"aquifer_{name}"].mean("time").to_pandas() for name in names}
        ).round()
    )


def with_and_without_a_limit() -> None:
    late = acrefoot.ensemble(scenarios=["groundwater", "sgma"], members=10, years=60).isel(
        water_year=slice(29, None)
    )
    fall = -late["aquifer_head"].diff("water_year").mean(("member", "water_year"))
    print("fall in feet a year over years 31-60", fall.to_pandas().round(2), sep="\n")
    for name in ("crop_area", "crop_fallow", "crop_revenue", "crop_lost_revenue", "district_pumping"):
        mean = late[name].isel(water_year=slice(1, None)).mean(("member", "water_year")).to_pandas()
        print(name, mean.sum(axis=1).round().to_dict(), mean.loc["sgma"].nlargest(4).round().to_dict())


if __name__ == "__main__":
    measure()
    for data in sys.argv[1:]:
        overdraft(Path(data))
        with_and_without_a_limit()
