"""`acrefoot compare`."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from typer import Argument, Option

from ..errors import InputError
from ..results.figures import amount, counted
from ..results.finances import RISK
from ..results.naming import short_title
from ..studies.ensembles import comparison
from ..studies.ensembles.sides import Side
from ..studies.ensembles.stress import futures_of, stress_of
from ..studies.ensembles.year_types import YEAR_TYPE
from .options import AsJson
from .printing import say, show_table
from .stress import plain_rows, plain_stress, show_stress

if TYPE_CHECKING:
    import pandas

#: What a row is called, from a metric and the id of one of its parts.
Title = Callable[[str, Any], str]

_FINANCES = {
    "district_revenue": "revenue",
    "district_costs": "costs",
    "district_debt_service": "debt service",
    "district_debt_coverage": "coverage",
    "district_reserve": "reserve",
    RISK: "cannot pay",
}


def compare(
    ensemble: Annotated[
        Path, Argument(metavar="ENSEMBLE", help="A folder that has the base scenario, or a run.")
    ],
    other: Annotated[
        Path | None, Argument(metavar="[OTHER]", help="One that has the other, if that is not the same.")
    ] = None,
    base: Annotated[str | None, Option(metavar="NAME", help="By default, the first scenario.")] = None,
    scenario: Annotated[
        str | None, Option(metavar="NAME", help="By default the next, or for a trade-off all.")
    ] = None,
    metric: Annotated[
        str | None,
        Option(
            metavar="NAME", show_default=comparison.METRIC, help="A variable of summary.nc, or trade-off."
        ),
    ] = None,
    confidence: Annotated[float, Option(metavar="SHARE", help="Of the intervals.")] = 0.95,
    by: Annotated[
        str | None,
        Option(metavar="INDEX", show_default=YEAR_TYPE, help="The index by whose types the years are split."),
    ] = None,
    ids: Annotated[
        list[str] | None,
        Option("--id", metavar="ID", help="A part for the stress test, by id or name. Repeatable."),
    ] = None,
    threshold: Annotated[
        float | None, Option(metavar="VALUE", help="Of the metric's mean, beyond which a future fails.")
    ] = None,
    better: Annotated[
        str | None, Option(metavar="higher|lower", help="Which is better, if not the metric's usual sense.")
    ] = None,
    keys: Annotated[
        list[str] | None,
        Option("--key", metavar="KEY", help="One of the surface's two, in place of those that matter most."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say who gains and who loses between two scenarios, in which years, and in which futures."""
    first = Side(ensemble, base, "base")
    is_alone = not (other or scenario or by or first.names[1:] or futures_of(first).empty)
    sides = [first] if is_alone else list(comparison.paired_sides(first, ensemble, other, scenario))
    if not (other or scenario):
        shown = [side.name for side in sides]
        sides += [
            Side(ensemble, own, "scenario", None, first.summary) for own in first.names if own not in shown
        ]
    answer = None if is_alone else _Answer(sides, metric, confidence, by)
    stress, is_asked = None, bool(is_alone or ids or keys or better or threshold is not None)
    with _unless_asked(is_asked):
        if is_asked or not (answer and answer.is_trade_off):
            stress = stress_of(sides, metric, ids or [], threshold, better, keys or [])
    if as_json:
        more = {"stress_test": plain_stress(stress)} if stress else {}
        print(json.dumps((answer.plain() if answer else {}) | more, indent=2))
        return
    if answer:
        answer.show(partial(_title, sides))
    if stress:
        if answer:
            say()
        show_stress(stress, [_title(sides, stress.metric, own) for own in stress.ids])


def _title(sides: list[Side], metric: str, label: Any) -> str:
    """Its name and its id, in the first scenario that names it. A row may also be a sum, or a number."""
    titles = (
        short_title(side.system, dimension, label)
        for side in sides
        if metric in side.runs and isinstance(label, str)
        for dimension in side.labels(metric)
    )
    return next((own for own in titles if own != label), str(label))


def _unless_asked(is_asked: bool) -> AbstractContextManager[None]:
    """What was not asked for is left out where the results do not allow it."""
    return nullcontext() if is_asked else suppress(InputError)


class _Answer:
    """The tables of the second side against the first. A trade-off has one for each further side too."""

    def __init__(self, sides: list[Side], metric: str | None, confidence: float, by: str | None) -> None:
        first, second, *later = sides
        self.table = comparison.compared(first, second, metric, confidence)
        self.is_trade_off = self.table.attrs["metric"] == comparison.TRADE_OFF
        self.later = [
            comparison.compared(first, own, metric, confidence) for own in later if self.is_trade_off
        ]
        self.split: pandas.DataFrame | None = None
        with _unless_asked(by is not None):
            self.split = comparison.by_year_type(first, second, metric, confidence, by or YEAR_TYPE)
        self.finances = {}
        for name in _FINANCES if metric is None else ():
            with suppress(InputError):
                self.finances[name] = comparison.compared(first, second, name, confidence)

    def plain(self) -> dict[Any, Any]:
        found = _plain(self.table) | ({"others": list(map(_plain, self.later))} if self.is_trade_off else {})
        if self.split is not None:
            types = {name: plain_rows(rows) for name, rows in _by_type(self.split).items()}
            found["year_types"] = {"by": self.split.attrs["by"], "types": types}
        if self.finances:
            found["finances"] = {name: plain_rows(own) for name, own in self.finances.items()}
        return found

    def show(self, title: Title) -> None:
        if self.is_trade_off:
            _show_trade_off([self.table, *self.later], title)
        shown = list(self.table.index) if self.is_trade_off else _show_comparison(self.table, title)
        if self.split is not None:
            _show_split(self.split, shown, title)
        if RISK in self.finances:
            _show_finances(self.finances, title)


def _plain(table: "pandas.DataFrame") -> dict[Any, Any]:
    return {**table.attrs, "rows": plain_rows(table)}


def _by_type(split: "pandas.DataFrame") -> dict[str, "pandas.DataFrame"]:
    return {str(name): rows.droplevel(0) for name, rows in split.groupby(level=0, sort=False)}


def _show_split(split: "pandas.DataFrame", shown: list[str], title: Title) -> None:
    types = _by_type(split)
    say(f"\nThe change under {split.attrs['scenario']} by the base's year type ({split.attrs['by']})")
    headings = [f"{name}, {rows['years'].iloc[0]:.0%}" for name, rows in types.items()]
    tables = [rows.reindex(shown) for rows in types.values()]
    columns = [map(_change, own["change"], own["high"]) for own in tables]
    titles = [title(split.attrs["metric"], own) for own in shown]
    show_table(("", *headings), zip(titles, *columns, strict=True))


def _show_finances(tables: dict[str, "pandas.DataFrame"], title: Title) -> None:
    """For the districts that pay for works, and those whose revenue or risk moves most."""
    risk, revenue = tables[RISK], tables["district_revenue"].reindex(tables[RISK].index)
    moves = revenue["change"].abs()
    is_shown = (risk["payment"] != 0) | (risk["change"].abs() >= 0.005) | (moves > 0.1 * moves.max())
    if not is_shown.any():
        return
    say(f"\nFinances: the change in yearly means, in {revenue.attrs['unit']}, and the odds of not paying")
    names, rows = [name for name in tables if name != RISK], []
    for district in risk.index[is_shown]:
        changes = (tables[name]["change"].get(district, np.nan) for name in names)
        odds = (f"{risk[key][district]:.1%}".replace("nan%", "") for key in ("base", "scenario"))
        signed = ("+" * bool(own > 0) + _shown(own) for own in changes)
        rows.append((title(RISK, district), *signed, *odds))
    show_table(("", *(_FINANCES[name] for name in names), "cannot pay, base", "scenario"), rows)


def _show_pairing(about: dict[Any, Any]) -> None:
    intervals = f"; {about['confidence']:.0%} confidence intervals" * (about["members"] > 1)
    say(f"{counted(about['members'], 'member')}, paired{intervals}")


def _show_trade_off(tables: list["pandas.DataFrame"], title: Title) -> None:
    about = tables[0].attrs
    say(f"The trade-off: yearly means under {about['base']}, and the change in them under each scenario")
    _show_pairing(about)
    headings = []
    for key, unit in about["unit"].items():
        name, _, label = key.partition(":")
        part = f"{title(name, label)}: " if label else ""
        headings.append(part + comparison.TRADED[name] + f", {unit}" * (unit != "1"))
    rows = [(about["base"], *map(amount, tables[0]["base"]))]
    for table in tables:
        changes = table.reindex(list(about["unit"]))
        rows.append((table.attrs["scenario"], *map(_change, changes["change"], changes["high"])))
    show_table(("", *headings), rows)


def _change(change: float, high: float) -> str:
    """To the second digit of its margin."""
    if not high > change:
        return "+" * bool(change > 0) + _shown(change)
    digits = int(np.clip(1 - np.floor(np.log10(high - change)), 0, 4))
    return f"{change:+,.{digits}f} ± {high - change:,.{digits}f}"


def _show_comparison(table: "pandas.DataFrame", title: Title) -> list[str]:
    """Returns the rows that it showed."""
    about = table.attrs
    unit = "" if about["unit"] in ("1", "") else f" in {about['unit']}"
    say(f"{about['scenario']} against {about['base']}: yearly mean of {about['metric']}{unit}")
    _show_pairing(about)

    is_sum = table.index.isin([comparison.PARTNERS, comparison.OTHERS, comparison.EVERYONE])
    is_clear = (table["low"] > 0) | (table["high"] < 0) | table["low"].isna()
    is_large = table["change"].abs() > 0.01 * table["change"][~is_sum].abs().max()
    is_shown = ((is_clear & is_large) | (table["payment"] != 0) | (len(table) <= 16)) & ~is_sum
    order = [*table["change"][is_shown].sort_values(ascending=False).index, *table.index[is_sum]]
    costs = ("payment a year", f"cost per {about['cost_per']}") if table["payment"].any() else ()
    up, down = ("gains", "loses") if about["metric"] in comparison.GAINS else ("rises", "falls")
    rows = []
    for name, row in table.loc[order].iterrows():
        low, high = row[["low", "high"]].fillna(row["change"])  # one member has no interval
        verdict = up if low > 0 else down if high < 0 else "unclear"
        figures = [_shown(row[key]) for key in ("base", "change", "low", "high")]
        paid = [_shown(row["payment"] or np.nan), _shown(row["unit_cost"])] if costs else []
        rows.append((title(about["metric"], name), *figures, verdict if row["change"] else "same", *paid))
    show_table(("", "base", "change", "low", "high", "", *costs), rows)
    if hidden := int((~is_shown & ~is_sum).sum()):
        say(f"\n{hidden} more show no clear change, or under 1% of the largest; --json lists them all.")
    return order


def _shown(value: float) -> str:
    return "" if np.isnan(value) else "no gain" if np.isinf(value) else amount(value)
