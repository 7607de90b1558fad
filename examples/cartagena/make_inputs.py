"""Writes synthetic maps and weather for this example, since the report's are not available.

Usage: python make_inputs.py [FOLDER]. The areas of the main land uses and the mean rain follow Contreras
et al. (2023). Where each lies, the terrain and every day's weather are invented.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import gaussian_filter

#: Percent of the area in classes 2, 1, 6, 7, 5, 4 and 3, which lie in that order from the plain to the hills.
CLASSES = [2, 1, 6, 7, 5, 4, 3]
SHARES = {1977: [8, 6, 0, 4, 63, 16, 3], 2000: [31, 9, 1, 7, 34, 15, 3], 2020: [31, 14, 2, 10, 25, 15, 3]}
RAIN = [34, 26, 32, 28, 20, 8, 3, 6, 34, 40, 36, 33]  # mm in each month, 300 in all


def maps(rows: int = 160, columns: int = 200) -> xr.Dataset:
    """Cells of 200 m on a plain that falls east to a lagoon."""
    random = np.random.default_rng(0)
    north, east = np.meshgrid(np.linspace(1, -1, rows), np.linspace(0, 1, columns), indexing="ij")
    bumps, patches = (gaussian_filter(random.standard_normal(north.shape), size) for size in (8, 2))
    height = 200 * (1 - east) + 150 * north**4 + 8 * bumps / bumps.std()
    is_land = height > np.quantile(height, 0.0625)
    ranks = pd.Series((height + 45 * patches / patches.std())[is_land]).rank(pct=True)

    def on_land(values: np.ndarray) -> tuple:
        whole = np.full(north.shape, np.nan, np.float32)
        whole[is_land] = values
        return ("y", "x"), whole

    data = {
        f"land_use_{year}": on_land(np.take(CLASSES, np.searchsorted(np.cumsum(shares) / 100, ranks)))
        for year, shares in SHARES.items()
    }
    data |= {
        "elevation": on_land(height[is_land]),
        "zone": on_land((1 + (north < 0) + 2 * (east > 0.5))[is_land]),
    }
    return xr.Dataset(
        data, {"y": 200.0 * np.arange(rows)[::-1], "x": 200.0 * np.arange(columns)}, {"source": "synthetic"}
    )


def weather() -> pd.DataFrame:
    random, days = np.random.default_rng(1), pd.date_range("1951-01-01", "2020-12-31", name="date")
    storm = 9.0  # mm on a mean wet day
    is_wet = random.random(len(days)) < np.take(RAIN, days.month - 1) / days.days_in_month / storm
    rain = is_wet * random.gamma(0.45, storm / 0.45, len(days))
    reference = (3.5 - 2.3 * np.cos(2 * np.pi * (days.day_of_year + 5) / 365)) * np.where(is_wet, 0.6, 1.04)
    return pd.DataFrame({"rain": rain, "reference_et": reference}, days).round(2)


def write(folder: Path, **size: int) -> None:
    maps(**size).to_netcdf(folder / "land.nc", engine="h5netcdf")
    (folder / "weather.csv").write_text("# Synthetic weather\n" + weather().to_csv(lineterminator="\n"))


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
