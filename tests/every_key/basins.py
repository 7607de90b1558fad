"""Small synthetic systems that between them have every kind of table, and four years of weather."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from acrefoot.inputs.coefficients import COEFFICIENTS_FILE
from acrefoot.inputs.loading import load_timeline
from acrefoot.inputs.patching import merged
from acrefoot.studies.calibration.scenario import inline

from .outcomes import coefficients

SYSTEMS = Path(__file__).parent / "systems"
DAYS = pd.date_range("2000-10-01", "2004-09-30", name="date")
#: Of each water year, against the mean.
WETNESS = np.array([1.6, 0.25, 0.35, 1.4])


def weather():
    random, wet = np.random.default_rng(0), WETNESS[(DAYS + pd.DateOffset(months=3)).year - 2001]
    spring = np.cos(2 * np.pi * (DAYS.day_of_year.values - 80) / 365)
    north, south = wet * (1 + 0.85 * spring) * random.lognormal(0, 0.3, (2, len(DAYS))) * [[4], [1.5]]
    rain = wet * (random.random(len(DAYS)) < 0.12 + 0.1 * spring) * random.gamma(1, 14, len(DAYS))
    sun = 3.5 - 2.3 * np.cos(2 * np.pi * DAYS.day_of_year.values / 365)
    columns = {
        **{"north": north, "south": south, "pack": wet * 300 * np.maximum(spring, 0)},
        **{"side": 0.25 * north - 0.7, "use": 0.1 * south - 0.12 * sun, "vapour": 0.01 * sun},
        **{"rain": rain, "hills": 1.3 * np.roll(rain, 40), "sun": sun},
    }
    return pd.DataFrame(columns, DAYS).round(4)


def write(folder, *names):
    """A system that is some of the files in `systems`, each laid over those before it."""
    contents = {"name": "tiny", "forcing": "weather.csv"}
    contents["units"] = {"volume": "Mm3", "flow": "Mm3/day", "area": "ha", "depth": "mm"}
    for name in names:
        contents = merged(contents, tomllib.loads((SYSTEMS / f"{name}.toml").read_text()))
    folder.mkdir(exist_ok=True)
    (folder / "system.toml").write_text("\n".join(f"{key} = {inline(own)}" for key, own in contents.items()))
    weather().to_csv(folder / "weather.csv")
    (weather() * 0.5).to_csv(folder / "drier.csv")
    return folder


def write_records(folder):
    """Each table has a second column of values, and a twin whose name begins with `other_`."""
    years, allocated = np.arange(2000, 2005), np.array([80, 100, 30, 50, 90])
    metered = pd.DataFrame({"date": DAYS, "metered": np.sqrt(allocated[DAYS.year - 2000]) / 20})
    tables = {
        "demand": metered,
        "towns": metered.assign(district="village", place="hamlet")[:100],
        "limits": pd.DataFrame({"date": DAYS[100:130], "limit": -0.5}),
        "areas": pd.DataFrame({"district": "orchard", "water_year": years, "crop": "almond", "area": 9000}),
        "allocations": pd.DataFrame({"year": years, "federal": [90, 70, 20, 40, 100], "state": allocated}),
    }
    for name, table in tables.items():
        values = table.select_dtypes("number").columns[-1]
        table.assign(other=table[values] * 0.5).to_csv(folder / f"{name}.csv", index=False)
        table.assign(**{values: table[values] * 0.5}).to_csv(folder / f"other_{name}.csv", index=False)


def write_fitted(folder, *names):
    """A system with the records of the projects, and the coefficients that are fitted to it."""
    write_records(write(folder, *names or ["projects"]))
    (folder / COEFFICIENTS_FILE).write_text(coefficients(load_timeline(folder)).to_json())
    pd.DataFrame({"water_year": [2001], "spring": 600}).to_csv(folder / "totals.csv", index=False)
    return folder


def write_observed(folder):
    """What two sites saw, and a few days of Dayflow."""
    random = np.random.default_rng(2)
    seen = pd.concat(pd.DataFrame({"date": DAYS, "site": site}) for site in "AB")
    for name in ("seen", "other_seen"):
        values = dict(zip(("value", "other"), random.uniform(50, 150, (2, len(seen))), strict=True))
        seen.assign(**values).to_csv(folder / f"{name}.csv", index=False)
    pd.DataFrame({"TOT": random.uniform(50, 150, 20)}, DAYS[:20]).to_csv(folder / "dayflow.csv")
    return folder


def write_maps(folder):
    """Two files of three rows of four cells, which fall to the east."""
    north, east = np.mgrid[:3, :4]
    for name, shift in (("land", 0), ("other_land", 1)):
        maps = {"land_use": 1 + (east + shift) % 2, "other": 1 + north % 2, "depth": 2 + east + north}
        maps["height"] = 50 - 10 * east + abs(north - 1)
        coordinates = {"y": 100.0 * np.arange(3), "x": 100.0 * np.arange(4)}
        maps = {key: (("y", "x"), own.astype(float)) for key, own in maps.items()}
        xr.Dataset(maps, coordinates).to_netcdf(folder / f"{name}.nc", engine="h5netcdf")
    return folder
