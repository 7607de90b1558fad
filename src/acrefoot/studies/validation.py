"""Scores a run against observations."""

import calendar
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import DAYS, Floats, years_of
from ..inputs.given import TablesLike
from ..results.opening import Results
from ..results.pairing import FEWEST, Observed, read_observed
from ..results.scores import nse, scores

if TYPE_CHECKING:
    import pandas as pd

Pairs = dict[str, tuple[Observed, Floats]]
FORECAST_VARIABLES = ("reservoir_forecast", "reservoir_inflow")


def pair(results: Results, given: TablesLike) -> Pairs:
    """Each observed series, with the simulated values on the same steps."""
    series = read_observed(given, results.system, results.dates, results.labels)
    pairs = {
        name: (observed, observed.simulated(results.values[observed.entry.variable][:]))
        for name, observed in series.items()
        if observed.entry.variable in results.values
    }
    if not pairs:
        raise InputError(f"{results.source}: records none of the variables that were observed")
    return pairs


def score_table(pairs: Mapping[str, tuple[Observed, Floats]]) -> "pd.DataFrame":
    rows = {
        name: {
            "group": observed.entry.group,
            "step": observed.entry.step,
            "count": len(simulated),
            **scores(simulated, observed.values, observed.baseline),
            "simulated_per_year": observed.per_year(simulated),
            "observed_per_year": observed.per_year(observed.values),
            "published": observed.entry.published,
        }
        for name, (observed, simulated) in pairs.items()
    }
    return _table(rows, "series")


def forecast_pairs(results: Results) -> tuple[np.ndarray, Floats, Floats]:
    """Whole water years, and the inflow forecast and found from each first of a month: [year, month, dam]."""
    years = years_of(results.dates, results.system.first_month)
    whole = [year for year in np.unique(years) if (years == year).sum() >= DAYS]
    firsts = results.dates == results.dates.astype("datetime64[M]")
    forecast, inflow = (results.values[name][:] for name in FORECAST_VARIABLES)
    expected, found = np.zeros((2, len(whole), 12, inflow.shape[1]))
    for row, year in enumerate(whole):
        days = years == year
        expected[row] = forecast[days & firsts]
        found[row] = (inflow[days].sum(axis=0) - inflow[days].cumsum(axis=0))[firsts[days]]
    return np.array(whole), expected, found


def forecast_skill(results: Results, expected: Floats, found: Floats) -> "pd.DataFrame":
    """NSE of each reservoir's inflow forecast by month of issue. The mean of the years would score 0."""
    months = [calendar.month_abbr[(results.system.first_month - 1 + m) % 12 + 1] for m in range(12)]
    rows = {
        name: {month: nse(expected[:, m, r], found[:, m, r]) for m, month in enumerate(months)}
        for r, name in enumerate(results.labels["reservoir"])
        if results.system.reservoirs.get(name)
        and results.system.reservoirs[name].inflow
        and len(found) >= FEWEST
    }
    return _table(rows, "reservoir")


def _table(rows: Mapping[str, Mapping[str, object]], heading: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows.values()), list(rows)).rename_axis(heading)
