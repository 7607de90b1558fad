"""Hydropower, the northern users, and Friant's restoration flows."""

import pandas as pd

import acrefoot

from .runs import Runs
from .text import Parts, label, table

_RUNS = ("Replay", "Blind")
_GAUGES = {"GRF": "Gravelly Ford", "MEN": "Sack Dam", "VNS": "Vernalis"}


def parts(runs: Runs) -> Parts:
    return {"hydropower": _hydropower(runs), "north": _federal_users(runs), "restoration": _restoration(runs)}


def _hydropower(runs: Runs) -> str:
    rows = []
    for name in runs.names("hydropower"):
        means = [runs.scores[run].loc[name] for run in _RUNS]
        title = label(name.removesuffix("_generation")).title()
        rows.append([title, f"{means[0]['observed_mean']:,.0f}", *map(_mean, means)])
    return table(["GWh a year", "Metered", *_RUNS], rows)


def _mean(row: pd.Series) -> str:
    bias = row["bias_percent"]
    return f"{row['observed_mean'] * (1 + bias / 100):,.0f} ({round(bias):+d}%)"


def _federal_users(runs: Runs) -> str:
    """The fall is from the mean of the years before 2014."""
    rows = []
    for name in ("settlement_deliveries", "northern_farm_deliveries"):
        title = label(name.removesuffix("_deliveries")).capitalize()
        for run in _RUNS:
            series, simulated = runs.pairs[run][name]
            is_dry, own = pd.DatetimeIndex(series.dates).year >= 2014, runs.scores[run].loc[name]
            falls = [f"{1 - x[is_dry].mean() / x[~is_dry].mean():.0%}" for x in (series.values, simulated)]
            rows.append([title, run, f"{own['observed_mean']:,.0f}", _mean(own), f"{own['r2']:.2f}", *falls])
    return table(
        ["TAF a year", "Run", "Record", "Simulated", "r²", "Real fall in 2014-15", "Simulated fall"], rows
    )


def _restoration(runs: Runs) -> str:
    """What is lost at each gauge without Friant's restoration flows, under present rules."""
    rows, record = [], runs.observed / "forcing.csv"
    for title, forcing in (("Forcing of 1997-2016", record), ("Synthetic, seed 0", None)):
        kept, ended = (
            acrefoot.run(forcing=forcing, years=20, settings=own, variables="gauge_flow")["gauge_flow"]
            .to_pandas()
            .sum()
            for own in ({}, {"reservoirs.MIL.restoration_release": 0})
        )
        falls = (f"{(kept - ended)[own] / 20:,.0f} ({1 - ended[own] / kept[own]:.0%})" for own in _GAUGES)
        rows.append([title, *falls])
    return table(["Fall in flow, TAF a year", *_GAUGES.values()], rows)
