"""Water years 1906-2016 under present rules, beside 1997-2016, as in figure 13 of Zeff et al. (2021).

Usage: python reevaluation.py DATA OUT, where DATA has the folders long, observed and records.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray
from matplotlib.figure import Figure
from scipy.stats import gaussian_kde

import acrefoot

SERIES = {"HRO_pump": "State exports", "TRP_pump": "Federal exports", "delta_outflow": "Delta outflow"}
COLOURS = {"observed": "0.15", "historical rules": "#e8590c", "present rules": "#1971c2"}
TYPES = ["W", "AN", "BN", "D", "C"]
TAF_A_CFS_DAY = 86400 / 43560 / 1000


def daily(run: xarray.Dataset) -> pd.DataFrame:
    return run["pump_export"].to_pandas().add_suffix("_pump").assign(delta_outflow=run["delta_outflow"])


def study(data: Path, out: Path, start: str = "1905-10-01") -> pd.DataFrame:
    """The yearly volumes of each run, in TAF, with the Sacramento Valley's official year types."""
    natural = data / "long" / "fnf_monthly.csv", data / "long" / "water_year_indices.csv"
    expand = ["expand", *natural, "--start", start, "--out", out / "long.csv"]
    subprocess.run([sys.executable, "-m", "acrefoot", *map(str, expand)], check=True)

    wanted = ["pump_export", "delta_outflow"]
    record = {"forcing": data / "observed" / "forcing.csv", "records": data / "records"}
    observed = pd.read_csv(data / "observed" / "targets.csv", index_col="date", parse_dates=True)
    days = {
        "observed": observed[list(SERIES)] * TAF_A_CFS_DAY,
        "historical rules": daily(acrefoot.run(scenario="historical", **record, variables=wanted)),
        "present rules": daily(acrefoot.run(forcing=out / "long.csv", variables=wanted)),
    }
    totals = {run: own.groupby(own.index.year + (own.index.month >= 10)).sum() for run, own in days.items()}
    years = pd.concat(totals, names=["run", "water_year"])
    years = years.join(pd.read_csv(natural[1], index_col="water_year")["sac_type"])
    draw(years, out / "reevaluation.png")
    return years


def draw(years: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(10, 6), layout="constrained")
    *panels, types = figure.subplots(2, 2).flat
    for number, (run, own) in enumerate(years.groupby("run", sort=False)):
        span = own.index.get_level_values("water_year")
        for axes, (column, title) in zip(panels, SERIES.items(), strict=True):
            grid = np.linspace(0, 1.2 * years[column].max(), 200)
            axes.plot(grid, gaussian_kde(own[column], 0.35)(grid), color=COLOURS[run])
            axes.set(xlabel=f"{title}, TAF a year", ylabel="Density of years", yticks=[])
        share = 100 * own["sac_type"].value_counts(normalize=True).reindex(TYPES, fill_value=0)
        label = f"{run}, {span[0]}-{span[-1]}"
        types.bar(np.arange(5) + 0.27 * (number - 1), share, 0.27, color=COLOURS[run], label=label)
    types.set(xticks=range(5), xticklabels=TYPES, xlabel="Sacramento Valley year type", ylabel="% of years")
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    Path(sys.argv[2]).mkdir(exist_ok=True)
    table = study(Path(sys.argv[1]), Path(sys.argv[2]))[list(SERIES)]
    print(table.groupby("run", sort=False).describe(percentiles=[0.1, 0.5, 0.9]).T.round())
