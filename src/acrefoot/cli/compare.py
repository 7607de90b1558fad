"""`acrefoot compare`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from typer import Argument, Option

from ..results.figures import amount, counted
from ..studies.ensembles import comparison
from ..studies.ensembles.sides import Side
from .options import AsJson
from .printing import say, show_table

if TYPE_CHECKING:
    import pandas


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
    as_json: AsJson = False,
) -> None:
    """Say who gains and who loses between two scenarios, with confidence intervals."""
    table = comparison.compare(
        ensemble, other, base=base, scenario=scenario, metric=metric, confidence=confidence
    )
    is_trade_off, later = table.attrs["metric"] == comparison.TRADE_OFF, []
    if is_trade_off and not (other or scenario):
        shown = table.attrs["base"], table.attrs["scenario"]
        later = [
            comparison.compare(ensemble, base=base, scenario=name, metric=metric, confidence=confidence)
            for name in Side(ensemble, base, "base").names
            if name not in shown
        ]
    if as_json:
        others = {"others": list(map(_plain, later))} if is_trade_off else {}
        print(json.dumps(_plain(table) | others, indent=2))
    elif is_trade_off:
        _show_trade_off([table, *later])
    else:
        _show_comparison(table)


def _plain(table: "pandas.DataFrame") -> dict[Any, Any]:
    return {**table.attrs, "rows": json.loads(table.to_json(orient="index", double_precision=15))}


def _show_pairing(about: dict[Any, Any]) -> None:
    intervals = f"; {about['confidence']:.0%} confidence intervals" * (about["members"] > 1)
    say(f"{counted(about['members'], 'member')}, paired{intervals}")


def _show_trade_off(tables: list["pandas.DataFrame"]) -> None:
    about = tables[0].attrs
    say(f"The trade-off: yearly means under {about['base']}, and the change in them under each scenario")
    _show_pairing(about)
    headings = []
    for key, unit in about["unit"].items():
        name, _, label = key.partition(":")
        headings.append(f"{label}: " * bool(label) + comparison.TRADED[name] + f", {unit}" * (unit != "1"))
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


def _show_comparison(table: "pandas.DataFrame") -> None:
    about = table.attrs
    unit = "" if about["unit"] == "1" else f" in {about['unit']}"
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
        rows.append((str(name), *figures, verdict if row["change"] else "same", *paid))
    show_table(("", "base", "change", "low", "high", "", *costs), rows)
    if hidden := int((~is_shown & ~is_sum).sum()):
        say(f"\n{hidden} more show no clear change, or under 1% of the largest; --json lists them all.")


def _shown(value: float) -> str:
    return "" if np.isnan(value) else "no gain" if np.isinf(value) else amount(value)
