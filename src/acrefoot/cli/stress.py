"""A stress test, as `acrefoot compare` prints it."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from ..results.figures import amount, counted
from ..studies.ensembles.stress import StressTest
from .printing import say, show_table

if TYPE_CHECKING:
    import pandas

#: A fitted surface that predicts less of the variance than this is said to be rough.
_GOOD_FIT = 0.8
#: Of the values of each key of a surface. The JSON has them all.
_MOST_SHOWN = 11


def plain_rows(table: "pandas.DataFrame", orient: Any = "index") -> Any:
    return json.loads(table.to_json(orient=orient, double_precision=15))


def plain_stress(test: StressTest) -> dict[str, Any]:
    about = {key: getattr(test, key) for key in ("metric", "ids", "unit", "better", "threshold", "is_grid")}
    tables = {
        key: plain_rows(getattr(test, key)) for key in ("futures", "outcomes", "importance", "scenarios")
    }
    points = {"surface": test.surface.to_dataframe("value").reset_index(), "crossings": test.crossings}
    return about | tables | {key: plain_rows(own, "records") for key, own in points.items()}


def show_stress(test: StressTest, titles: list[str]) -> None:
    """`titles` are those of its parts."""
    of, unit = f" of {', '.join(titles)}" * bool(titles), f" in {test.unit}" * (test.unit not in ("1", ""))
    say(f"Stress test of {counted(len(test.futures), 'future')}: mean {test.metric}{of}{unit}")
    say(f"The {test.better}, the better.")
    if test.importance.isna().all(axis=None) and test.surface.isnull().all():
        say(f"They are too few to tell the effects of {counted(len(test.importance), 'key')} apart.")
    else:
        rows = [(str(key), *map(_percent, row)) for key, row in test.importance.iterrows()]
        show_table(("Share of variance from one key", *test.importance.columns), rows)
        for name in test.outcomes.columns:
            _show_surface(test, name)
    columns = {}
    if len(test.scenarios) > 1:
        columns = {"best in": "best", "tied in": "tied", "most regret": "regret"}
    if test.threshold is not None:
        columns[f"{'below' if test.better == 'higher' else 'above'} {_level(test.threshold)} in"] = "failing"
    rows = [
        (str(name), *((amount if key == "regret" else _percent)(row[key]) for key in columns.values()))
        for name, row in test.scenarios.iterrows()
    ]
    if columns:
        show_table(("Share of the futures", *columns), rows)


def _show_surface(test: StressTest, scenario: str) -> None:
    """The first key runs across the page, and the last column has its values at the threshold."""
    surface, met = test.surface.sel(scenario=scenario), test.crossings.query("scenario == @scenario")
    along, *others = map(str, surface.dims)
    fit, down = test.scenarios["fit"][scenario], f", {others[0]} down" if others else ""
    how = "" if np.isnan(fit) else f" (fitted, and predicts {max(fit, 0):.0%} of the variance)"
    say(f"\n{scenario}: {along} across{down}{how}")
    if fit < _GOOD_FIT:
        say("That is a rough fit. More samples, or a grid, would show more.")
    seeks = test.threshold is not None and surface[along].dtype.kind in "if"
    surface = surface.isel({key: _some(size) for key, size in surface.sizes.items()})
    rows, levels = [], surface[others[0]].values.tolist() if others else [""]
    for level, line in zip(levels, surface.values.reshape(-1, len(levels)).T, strict=True):
        found = met[met[others[0]] == level] if others else met
        crossed = [", ".join(map(_level, found[along])) or "nowhere"] * seeks
        rows.append((_level(level), *map(amount, line), *crossed))
    last = [f"{_level(test.threshold)} at"] if seeks else []
    show_table(("", *map(_level, surface[along].values.tolist()), *last), rows)


def _some(count: int) -> list[int]:
    return sorted(set(np.linspace(0, count - 1, _MOST_SHOWN).round().astype(int).tolist()))


def _level(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _percent(share: float) -> str:
    return "" if np.isnan(share) else f"{share:.0%}"
