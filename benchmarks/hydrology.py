"""Sets 2,000 synthetic years of California beside the record that they were fitted to.

Usage: python hydrology.py DATA, the folder with observed/forcing.csv and long/water_year_indices.csv.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from acrefoot.hydrology.water_year import days_of, months_of
from acrefoot.inputs.forcing import Forcing
from acrefoot.inputs.generated import basins_of
from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.running import choose_forcing

YEARS = 2000
TIMELINE = load_timeline()
SERIES, BASINS = list(TIMELINE.system.series), basins_of(TIMELINE.system)
VALLEYS = {"sac": BASINS[:4], "sj": BASINS[4:8]}


class Years:
    """A trace, reduced to tables of [water year, series]."""

    def __init__(self, forcing: Forcing) -> None:
        sums, peaks = [], []
        for dates, values in forcing.years():
            starts = np.searchsorted(months_of(days_of(dates, 10), 10), np.arange(12))
            sums.append(np.add.reduceat(values, starts))
            peaks.append(np.maximum.reduceat(values, starts))
        self.months = [pd.DataFrame(month, columns=SERIES) for month in np.swapaxes(sums, 0, 1)]
        self.peaks = [pd.DataFrame(month, columns=SERIES) for month in np.swapaxes(peaks, 0, 1)]
        self.totals = sum(self.months)

    def monthly_means(self) -> pd.DataFrame:
        return pd.DataFrame([month[BASINS].mean() for month in self.months])

    def snow_skill(self, month: int) -> pd.Series:
        """Correlation of snow at the end of a month of the water year with April-July runoff."""
        snow = self.peaks[month][[name.replace("fnf", "snow") for name in BASINS]].set_axis(BASINS, axis=1)
        return snow.corrwith(sum(self.months[6:10])[BASINS])

    def floods(self) -> pd.Series:
        return pd.DataFrame(np.max(self.peaks, axis=0), columns=SERIES)[BASINS].median()


def basin_table(trace: Years, record: Years) -> pd.DataFrame:
    ours, theirs = trace.totals[BASINS], record.totals[BASINS]
    columns = {
        "mean TAF": theirs.mean(),
        "mean %": 100 * (ours.mean() / theirs.mean() - 1),
        "deviation %": 100 * (ours.std() / theirs.std() - 1),
        "worst month %": 100 * (trace.monthly_means() / record.monthly_means() - 1).abs().max(),
        "worst correlation": (ours.corr() - theirs.corr()).abs().max(),
        "yearly flood %": 100 * (trace.floods() / record.floods() - 1),
    }
    for name, month in (("1 Feb", 3), ("1 Apr", 5)):
        columns |= {f"snow r {name}": trace.snow_skill(month), f"{name} record": record.snow_skill(month)}
    return pd.DataFrame(columns)


def droughts_a_century(yearly: pd.Series, depth: float) -> float:
    """Separate spells in which four successive years bring no more than `depth`."""
    dry = yearly.rolling(4).sum() <= depth * (1 + 1e-9)
    return 100 * (dry & (dry.shift().rolling(3, min_periods=1).sum() == 0)).sum() / len(yearly)


def drought_table(trace: Years, record: Years, official: pd.DataFrame) -> pd.DataFrame:
    rows = {}
    for name, basins in (VALLEYS | {"all twelve": BASINS}).items():
        ours, theirs = trace.totals[basins].sum(axis=1), record.totals[basins].sum(axis=1)
        rows[name] = {
            "2012-15, % of mean": 100 * theirs[15:19].mean() / theirs.mean(),
            "as deep, a century": droughts_a_century(ours, theirs[15:19].sum()),
            "lag-1 r": ours.autocorr(),
            "1997-2016 r": theirs.autocorr(),
        }
        if name in VALLEYS:
            long = official.loc[1906:, f"{name}_total_maf"]
            rows[name]["1906-2016, a century"] = droughts_a_century(long, long.loc[2012:2015].sum())
            rows[name]["1906-2016 r"] = long.autocorr()
    return pd.DataFrame(rows).T


def other_table(trace: Years, record: Years) -> pd.DataFrame:
    """The series that follow runoff, in TAF a year."""
    groups = {
        "inflows": [name for name in SERIES if name.endswith("_inf")],
        "Sacramento gains": ["SHA_gains", "ORO_gains", "YRS_gains", "SAC_gains"],
        "San Joaquin gains": ["NML_gains", "DNP_gains", "SJ_EXC_gains"],
        "eastside streams": ["EAST_gains"],
        "Delta gain": ["delta_depletions"],
    }
    rows: dict[str, dict[str, float]] = {name: {} for name in groups}
    for name, members in groups.items():
        for label, years in (("", trace), (" record", record)):
            total, runoff = years.totals[members].sum(axis=1), years.totals[BASINS].sum(axis=1)
            found = {"mean": total.mean(), "deviation": total.std(), "r with runoff": total.corr(runoff)}
            rows[name] |= {key + label: value for key, value in found.items()}
    return pd.DataFrame(rows).sort_index().T


def traces(data: Path) -> tuple[Years, Years]:
    synthetic = choose_forcing(TIMELINE, None, years=YEARS)
    return Years(synthetic), Years(choose_forcing(TIMELINE, data / "observed" / "forcing.csv"))


def main(data: Path) -> None:
    both = traces(data)
    official = pd.read_csv(data / "long" / "water_year_indices.csv", index_col="water_year")
    for table in (basin_table(*both), drought_table(*both, official), other_table(*both)):
        print(table.round(2).to_string(), end="\n\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
