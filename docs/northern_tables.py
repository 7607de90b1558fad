"""The tables of validation.md for California's hydropower and its north, each as headings and rows."""

from pathlib import Path

import pandas as pd
import xarray as xr

import acrefoot
from acrefoot.results.opening import opened
from acrefoot.studies.validation import pair

Table = tuple[list[str], list[list[str]]]
GROUPS = ("hydropower", "north")


def hydropower(scores: dict[str, pd.DataFrame]) -> Table:
    rows = []
    for name, row in scores["Replay"].query("group == 'hydropower'").iterrows():
        means = [table.loc[name] for table in scores.values()]
        label = str(name).removesuffix("_generation").replace("_", " ").title()
        rows.append([label, f"{row['observed_mean']:,.0f}", *map(_mean, means)])
    return ["GWh a year", "Metered", *scores], rows


def _mean(row: pd.Series) -> str:
    bias = row["bias_percent"]
    return f"{row['observed_mean'] * (1 + bias / 100):,.0f} ({round(bias):+d}%)"


def federal_users(runs: dict[str, xr.Dataset], scores: dict[str, pd.DataFrame], observed: Path) -> Table:
    """The fall is from the mean of the years before 2014."""
    rows = []
    for name in ("settlement_deliveries", "northern_farm_deliveries"):
        label = name.removesuffix("_deliveries").replace("_", " ").capitalize()
        for run, dataset in runs.items():
            with opened(dataset) as results:
                series, simulated = pair(results, observed)[name]
            is_dry, own = pd.DatetimeIndex(series.dates).year >= 2014, scores[run].loc[name]
            falls = [f"{1 - x[is_dry].mean() / x[~is_dry].mean():.0%}" for x in (series.values, simulated)]
            rows.append([label, run, f"{own['observed_mean']:,.0f}", _mean(own), f"{own['r2']:.2f}", *falls])
    return ["TAF a year", "Run", "Record", "Simulated", "r²", "Real fall in 2014-15", "Simulated fall"], rows


def restoration(observed: Path) -> Table:
    """What is lost at each gauge without Friant's restoration flows, under present rules."""
    rows, gauges = [], {"GRF": "Gravelly Ford", "MEN": "Sack Dam", "VNS": "Vernalis"}
    for label, forcing in (("Forcing of 1997-2016", observed / "forcing.csv"), ("Synthetic, seed 0", None)):
        flows = [
            acrefoot.run(forcing=forcing, years=20, settings=own)["gauge_flow"].sel(gauge=list(gauges))
            for own in ({}, {"reservoirs.MIL.restoration_release": 0})
        ]
        rows.append([label, *(f"{fall:,.0f}" for fall in (flows[0] - flows[1]).sum("time").values / 20)])
    return ["Fall in flow, TAF a year", *gauges.values()], rows


def northern_tables(observed: Path) -> dict[str, Table]:
    runs = {
        name: acrefoot.run(scenario="historical", forcing=observed / "forcing.csv", records=records)
        for name, records in (("Replay", observed.parent / "records"), ("Blind", None))
    }
    scores = {name: acrefoot.validate(run, observed) for name, run in runs.items()}
    return {
        "hydropower": hydropower(scores),
        "north": federal_users(runs, scores, observed),
        "restoration": restoration(observed),
    }
