"""The Tulare Basin's budget, diversions and recharge."""

import pandas as pd

from acrefoot.studies.validation import Pairs, score_table

from .runs import Runs
from .text import Parts, label, paragraph, table

GROUPS = ("budget", "diversions", "recharge")


def paired(runs: Runs) -> dict[str, Pairs]:
    """Series of aquifers come from runs with `groundwater`, and the rest from runs without."""
    both = {run: runs.paired(runs.run(run, ["groundwater"])) | runs.pairs[run] for run in ("Replay", "Blind")}
    return {run: {k: v for k, v in own.items() if v[0].entry.group in GROUPS} for run, own in both.items()}


def parts(pairs: dict[str, Pairs]) -> Parts:
    scores = {run: score_table(own) for run, own in pairs.items()}
    return {group: _volumes(group, scores) for group in GROUPS} | {"kern": _kern(pairs["Replay"])}


def shortfalls(pairs: dict[str, Pairs]) -> list[float]:
    """By how many per cent the basin's demand and pumping are below the estimates."""
    names = ["tulare_demand", "tulare_private_pumping", "subbasin_pumping"]
    return [-bias for own in pairs.values() for bias in score_table(own).loc[names, "bias_percent"]]


def _volumes(group: str, scores: dict[str, pd.DataFrame]) -> str:
    lines = []
    for name, row in scores["Replay"].query("group == @group").iterrows():
        line = [label(name), f"{row['observed_per_year']:,.0f}"]
        for own in (own.loc[name] for own in scores.values()):
            difference = 100 * (own["simulated_per_year"] / own["observed_per_year"] - 1)
            line += [f"{own['simulated_per_year']:,.0f} ({difference:+.0f}%)", f"{own['r2']:.2f}"]
        lines.append(line)
    return table(["TAF a year", "Record", *(word for run in scores for word in (run, "r²"))], lines)


def _kern(pairs: Pairs) -> str:
    observed, simulated = pairs["kern_storage_change"]
    lost = pd.Series(-365.25 * simulated, pd.DatetimeIndex(observed.dates).year)
    return paragraph(
        "Kern's overdraft is a small difference of large flows, and depends on the years.",
        f"In the replay it is {lost.loc[2002:2015].mean():,.0f} TAF a year in 2002-2015,",
        f"and {lost.loc[1997:2014].mean():,.0f} in 1997-2014.",
        "Kern's own sustainability plan finds 274 for 1995-2014.",
        "C2VSim's figures include the water that compacting clay gives up.",
    )
