"""`acrefoot validate`."""

import json
from typing import TYPE_CHECKING, Any

from ..inputs.schema.system import System
from ..reporting.plots.pairs import plot_pairs
from ..results.figures import fixed
from ..results.naming import short_title
from ..results.opening import read_results
from ..results.output import check_output
from ..studies.validation import FORECAST_VARIABLES, forecast_pairs, forecast_skill, pair, score_table
from .options import AsJson, ObservedOption, Plot, ReadingSettings, RunArgument, settings_of
from .printing import say, show_table

if TYPE_CHECKING:
    import pandas as pd

_SCORES = {
    "r2": "r2",
    "nse": "NSE",
    "kge": "KGE",
    "bias_percent": "bias %",
    "baseline_r2": "base r2",
    "baseline_nse": "base NSE",
}


def validate(
    run: RunArgument,
    observed: ObservedOption,
    as_json: AsJson = False,
    plot: Plot = None,
    settings: ReadingSettings = None,
) -> None:
    """Score a run against observations."""
    if plot:
        check_output(plot, [run])
    results = read_results(run, FORECAST_VARIABLES).reading_with(settings_of(settings))
    pairs = pair(results, observed)
    table = score_table(pairs)
    has_forecasts = all(name in results.values for name in FORECAST_VARIABLES)
    skill = forecast_skill(results, *forecast_pairs(results)[1:]) if has_forecasts else table.iloc[:0, :0]
    if plot:
        plot_pairs(plot, results.system, pairs)
    unscored = [name for name in results.system.observations if name not in pairs]
    show_scores(results.system, table, skill, as_json, not_scored=unscored)


def _errors(rows: "pd.DataFrame") -> "pd.Series":
    """Each is in its own series' unit, so they have no mean."""
    return rows["mae"].map(lambda error: f"{float(f'{error:.3g}'):g}")


def _yearly_totals(rows: "pd.DataFrame") -> "dict[str, pd.Series]":
    """For a group of rates, to four figures of the largest."""
    totals = {"run a year": rows["simulated_per_year"], "record": rows["observed_per_year"]}
    if totals["record"].isna().any():
        return {}
    places = max(4 - len(f"{totals['record'].abs().max():.0f}"), 0)
    return {name: column.map(lambda value: fixed(value, places)) for name, column in totals.items()}


def _means(table: "pd.DataFrame") -> "pd.DataFrame":
    return table.groupby("group", sort=False)[list(_SCORES)].mean()


def show_scores(
    system: System,
    table: "pd.DataFrame",
    skill: "pd.DataFrame",
    as_json: bool,
    others: "dict[str, pd.DataFrame] | None" = None,
    **notes: list[Any],
) -> None:
    """`others` are the scores of further runs, of which the tables show only the means."""
    means, others = _means(table), others or {}
    if as_json:
        tables = {"series": table, "means": means, "forecast_nse": skill}
        tables |= {f"{run}_series": own for run, own in others.items()}
        print(
            json.dumps(
                {name: json.loads(t.to_json(orient="index")) for name, t in tables.items()} | notes, indent=1
            )
        )
        return

    def figures(row: Any) -> list[str]:
        return [fixed(row[key], 1 if key == "bias_percent" else 3) for key in _SCORES]

    for group, rows in table.groupby("group", sort=False):
        more = {"MAE": _errors(rows)}
        more |= {"published": rows["published"]} if rows["published"].any() else _yearly_totals(rows)
        lines = [
            (str(name), str(row["count"]), *figures(row), *(column[str(name)] for column in more.values()))
            for name, row in rows.iterrows()
        ]
        headings = (str(group), "n", *_SCORES.values(), *more)
        show_table(headings, [*lines, ("mean", "", *figures(means.loc[str(group)]), *[""] * len(more))])
    for run, own in others.items():
        lines = [(str(group), *figures(row)) for group, row in _means(own).iterrows()]
        show_table((f"means of the {run} run", *_SCORES.values()), lines)
    if len(skill):
        rows_of_skill = [
            (short_title(system, "reservoir", str(name)), *(fixed(value, 2) for value in row))
            for name, row in skill.iterrows()
        ]
        show_table(("forecast NSE", *skill.columns), rows_of_skill)
    say()
    say("The base is the observed mean for each day of the year.")
    say("MAE is the mean absolute error, in the unit of the results.")
    if len(skill):
        say("Forecasts are of the water year's remaining inflow, as issued on the first of each month.")
    for name, values in notes.items():
        if values:
            say(f"{name.replace('_', ' ').capitalize()}: {', '.join(map(str, values))}")
