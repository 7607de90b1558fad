"""The long record beside CalSim 3, the drought of 1977 and the flood of 1997."""

import numpy as np
import pandas as pd
import xarray as xr

import acrefoot

from .runs import Runs
from .text import Parts, paragraph, spread, table

_TAF_A_CFS_DAY = 86400 / 43560 / 1000
_SEEDS = (0, 1, 2)
_DROUGHTS = (1929, 1934), (1976, 1977), (1987, 1992), (2007, 2009), (2012, 2016), (2014, 2015)
_PERIODS = [("All", 1922, 2016), ("Wet", 1982, 1983), *(("Drought", *years) for years in _DROUGHTS)]
_DAMS = ["SHA", "ORO", "YRS", "FOL", "DNP", "MIL"]
_FLOOD = slice("1996-12-25", "1997-01-15")


def parts(runs: Runs) -> Parts:
    variables = ["account_delivery", "delta_outflow", "delta_x2"]
    months = runs.data / "long" / "fnf_monthly.csv"
    draws = [_needed(acrefoot.run(forcing=months, natural=True, seed=n, variables=variables)) for n in _SEEDS]
    return {"calsim": _calsim(runs, draws), "1977": _drought(runs, draws), "1997": _flood(runs)}


def _needed(run: xr.Dataset) -> pd.DataFrame:
    """State deliveries in TAF, outflow in cfs and X2 in km, by day."""
    accounts = run["account_delivery"].to_pandas().filter(regex=":tableA$")
    outflow = run["delta_outflow"] / _TAF_A_CFS_DAY
    return accounts.sum(axis=1).to_frame("delivered").assign(outflow=outflow, x2=run["delta_x2"])


def _by_water_year(volumes: pd.Series) -> pd.Series:
    dates = pd.DatetimeIndex(volumes.index)
    return volumes.groupby(dates.year + (dates.month >= 10)).sum()


def _calsim(runs: Runs, draws: list[pd.DataFrame]) -> str:
    monthly = pd.read_csv(runs.data / "benchmarks" / "calsim3_dcr2023_draft_monthly.csv", index_col="month")
    theirs = _by_water_year(monthly[["table_a_taf", "carryover_taf", "article_21_taf"]].sum(axis=1))
    ours, rows = pd.concat([_by_water_year(own["delivered"]) for own in draws], axis=1), []
    for name, first, last in _PERIODS:
        wanted, found = theirs.loc[first:last].mean(), ours.loc[first:last].mean()
        ratios = found / wanted
        cells = [f"{wanted:,.0f}", f"{found.mean():,.0f}", f"{ratios.mean():.2f}"]
        rows.append([f"{name}, {first}-{last}", *cells, f"{ratios.min():.2f} to {ratios.max():.2f}"])
    headings = ["TAF a year", "CalSim 3", "acrefoot", "Ratio", f"Range of {len(draws)} draws"]
    r2 = np.corrcoef(theirs, ours.mean(axis=1)[theirs.index])[0, 1] ** 2
    return table(headings, [*rows, ["r² of single years", "", f"{r2:.2f}", "", ""]])


def _drought(runs: Runs, draws: list[pd.DataFrame]) -> str:
    real = pd.read_csv(runs.data / "long" / "delta_wy1976_1996.csv.gz", index_col="date", parse_dates=True)
    year = slice("1976-10", "1977-12")

    def lowest(outflow: pd.Series) -> float:
        return outflow[year].resample("MS").mean().min()

    outflows, salt = [lowest(own["outflow"]) for own in draws], [own["x2"][year].max() for own in draws]
    return paragraph(
        "From October 1976 to December 1977, the lowest monthly Delta outflow of those draws is",
        f"{spread(outflows, ',.0f')} cfs. The real one, under the rules of the time, was",
        f"{lowest(real['delta_outflow']):,.0f} cfs.",
        f"The highest daily X2 is {spread(salt, '.1f')} km.",
    )


def _flood(runs: Runs) -> str:
    real = pd.read_csv(runs.observed / "targets.csv", index_col="date", parse_dates=True)[_FLOOD]
    peaks = [
        run["reservoir_release"].to_pandas()[_FLOOD].max() / _TAF_A_CFS_DAY for run in runs.datasets.values()
    ]
    rows = []
    for dam in _DAMS:
        seen = real[f"{dam}_otf"].max()
        rows.append([dam, f"{seen:,.0f}", *(f"{own[dam]:,.0f} ({own[dam] / seen:.2f})" for own in peaks)])
    return table(["cfs (ratio)", "Record", *runs.datasets], rows)
