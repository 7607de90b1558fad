"""Final allocations, the announcements of spring, and how often an allocation changes."""

import calendar
from typing import NamedTuple

import numpy as np
import pandas as pd

from .runs import Runs
from .text import Parts, figure, label, table


class Contract(NamedTuple):
    title: str
    series: str  # how the names of its observations begin
    id: str
    first_month: int  # of its year
    years: list[int]  # whose final allocation is shown


_CONTRACTS = (
    Contract("Table A", "SWP", "tableA", 1, [1998, 1999, 2006, 2014]),
    Contract("Federal farms", "CVP_farm", "cvpdelta", 3, [1998, 2006, 2009, 2014]),
)
_SPRING = (2, 3, 4, 5)
_CUT = 5  # points


def parts(runs: Runs) -> Parts:
    heading = ["Record", *runs.datasets]
    return {
        "allocations": _errors(runs),
        "final allocations": table(
            ["%", *heading], [row for own in _CONTRACTS for row in _finals(runs, own)]
        ),
        "announcements": table(
            ["Mean in force, % (mean absolute error)", *heading],
            [row for own in _CONTRACTS for row in _spring(runs, own)],
        ),
        "revisions": table(["", *heading], [row for own in _CONTRACTS for row in _revisions(runs, own)]),
    }


def _errors(runs: Runs) -> str:
    def cell(row: pd.Series) -> str:
        return figure(100 * row["mae"], ".1f") + ("" if pd.isna(row["r2"]) else f" ({row['r2']:.2f})")

    names, tables = runs.names("allocations"), runs.all_scores
    rows = [[label(name), *(cell(own.loc[name]) for own in tables.values())] for name in names]
    return table(["Mean absolute error, points (r²)", *tables], rows)


def _percentages(runs: Runs, name: str) -> pd.DataFrame:
    """The record and each run, on the dates that are scored."""
    observed = runs.pairs["Replay"][name][0]
    columns = {"Record": observed.values} | {run: own[name][1] for run, own in runs.pairs.items()}
    return 100 * pd.DataFrame(columns, pd.DatetimeIndex(observed.dates))


def _finals(runs: Runs, contract: Contract) -> list[list[str]]:
    final = _percentages(runs, f"{contract.series}_allocation")
    return [
        [f"{contract.title}, {year}", *(f"{own:.0f}" for own in final.loc[f"{year}-09-30"])]
        for year in contract.years
    ]


def _spring(runs: Runs, contract: Contract) -> list[list[str]]:
    held, rows = _percentages(runs, f"{contract.series}_announcements"), []
    months = (held.index - pd.Timedelta(days=1)).month  # so that 1 March is the end of February
    for month in _SPRING:
        own = held[months == month]
        errors = own.sub(own["Record"], axis=0).abs().mean()
        cells = [f"{own[run].mean():.0f} ({errors[run]:.0f})" for run in runs.datasets]
        rows.append(
            [f"{contract.title}, {calendar.month_name[month]}", f"{own['Record'].mean():.0f}", *cells]
        )
    return rows


def _revisions(runs: Runs, contract: Contract) -> list[list[str]]:
    """Each contract year's percentages, in order, for the years in which every real one is dated."""
    scored = runs.pairs["Replay"][f"{contract.series}_announcements"][0]
    years = np.unique(pd.DatetimeIndex(scored.dates).year)
    real = pd.read_csv(runs.observed / scored.entry.file).sort_values("date")
    for column, allowed in scored.entry.where.items():
        real = real[real[column].isin(allowed)]
    columns = [real.set_index("year")["percent"]]
    for run in runs.datasets.values():
        daily = (100 * run["contract_allocation"].sel(contract=contract.id).to_pandas()).round(6)
        columns.append(daily.set_axis(daily.index.year - (daily.index.month < contract.first_month)))
    by_year = [own[own.index.isin(years)].groupby(level=0) for own in columns]
    changes = [own.agg(lambda year: year.diff().ne(0).sum()).mean() for own in by_year]
    cuts = [own.agg(lambda year: (year.cummax() - year).max() > _CUT).sum() for own in by_year]
    title = f"{contract.title}, {years[0]}-{years[-1]}"
    return [
        [f"{title}: changes a year, counting the first announcement", *(f"{own:.1f}" for own in changes)],
        [f"{title}: years with a cut of over {_CUT} points", *map(str, cuts)],
    ]
