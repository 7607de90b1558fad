"""The published series, weekly flows, deliveries and forecasts."""

import re

import pandas as pd

import acrefoot
from acrefoot.results.opening import opened
from acrefoot.studies.validation import forecast_pairs, forecast_skill

from .runs import CROSS_VALIDATED, NATURAL_SEEDS, Runs
from .text import Parts, figure, label, listing, paragraph, spread, table


def parts(runs: Runs) -> Parts:
    return {
        **{group: _scores(runs, group) for group in ("headline", "flows", "deliveries")},
        "below published": _below_published(runs),
        "natural": _natural(runs),
        "forecasts": _forecasts(runs),
    }


def headline_means(runs: Runs) -> pd.DataFrame:
    """[run, score]"""
    names = runs.names("headline")
    return pd.DataFrame({run: own.loc[names, ["r2", "nse"]].mean() for run, own in runs.all_scores.items()}).T


def below_published(runs: Runs) -> list[str]:
    """Where only a range or a bound is published, a series is held to its lower end."""
    rows = runs.scores["Replay"].loc[runs.names("headline")]
    least = rows["published"].map(lambda text: float(re.findall(r"[\d.]+", text)[0]))
    return list(rows.index[rows["r2"] < least])


def _scores(runs: Runs, group: str) -> str:
    rows = runs.scores["Replay"].loc[runs.names(group)]
    if is_volume := group == "deliveries":
        rows = rows.sort_values("observed_mean", ascending=False)
    second, title, form = ("bias_percent", "bias %", "+.0f") if is_volume else ("nse", "NSE", ".2f")
    both = {run: own.loc[rows.index, ["r2", second]] for run, own in runs.all_scores.items()}
    figures = pd.concat(both, axis=1).astype(float)
    if group == "headline":
        figures.loc["**Mean**"] = figures.mean()

    def cell(own: pd.Series) -> str:
        return "-" if own.isna().all() else f"{own['r2']:.3f} ({own[second]:{form}})"

    lead = {"Published r²": rows["published"]} if group == "headline" else {}
    if not is_volume:
        lead["Day-of-year r²"] = rows["baseline_r2"].map("{:.2f}".format)
    lines = [
        [label(name), *(column.get(name, "") for column in lead.values()), *(cell(row[run]) for run in both)]
        for name, row in figures.iterrows()
    ]
    return table([f"r² ({title})", *lead, *both], lines)


def _below_published(runs: Runs) -> str:
    rows, names = runs.scores["Replay"], below_published(runs)
    named = [
        f"{label(name)} ({rows.at[name, 'r2']:.3f} against {rows.at[name, 'published']})" for name in names
    ]
    return paragraph(
        f"The replay is below the published figure in {listing(named)}."
        if named
        else "The replay reaches every published figure.",
        "A range counts by its lower end. Like the published figures, the replay is in sample.",
        f"The blind run loses most NSE in {_losses(runs, 'Replay', 'Blind')}.",
        "The cross-validation has not been run on today's rules."
        if runs.all_scores[CROSS_VALIDATED].isna().all(axis=None)
        else f"Held-out years lose most in {_losses(runs, 'Replay', CROSS_VALIDATED)}.",
    )


def _losses(runs: Runs, first: str, second: str) -> str:
    lost = (runs.all_scores[first]["nse"] - runs.all_scores[second]["nse"])[runs.names("headline")]
    return listing(f"{label(name)} ({loss:.2f})" for name, loss in lost.nlargest(3).items())


def _natural(runs: Runs) -> str:
    names = runs.names("headline")
    means = [
        acrefoot.validate(runs.run("Natural flow", seed=seed), runs.observed).loc[names, "nse"].mean()
        for seed in NATURAL_SEEDS
    ]
    held_out = runs.held_out("natural_series").loc[names, "nse"].mean()
    first, last = NATURAL_SEEDS[0], NATURAL_SEEDS[-1]
    return paragraph(
        f"The column for natural flow is the draw of seed {first}, and calibration saw that of seed 0.",
        f"Over seeds {first} to {last}, its mean NSE is {spread(means, '.2f')}.",
        "" if pd.isna(held_out) else f"Cross-validated, it is {held_out:.2f}.",
        f"Against the blind run, it loses most NSE in {_losses(runs, 'Blind', 'Natural flow')}.",
    )


def _forecasts(runs: Runs) -> str:
    with opened(runs.datasets["Replay"]) as results:
        fitted = forecast_skill(results, *forecast_pairs(results)[1:])
    held_out = runs.held_out("forecast_nse").reindex(columns=fitted.columns)
    rows = [
        [name, *(figure(own, ".2f") for own in skill.median())]
        for name, skill in (("Fitted years", fitted), (CROSS_VALIDATED, held_out))
    ]
    return table(["NSE", *fitted.columns], rows)
