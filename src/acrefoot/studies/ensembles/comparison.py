"""Who gains and who loses between two scenarios that met the same hydrology."""

from pathlib import Path
from typing import TYPE_CHECKING

from ...engine.variables import STOCK, VARIABLES
from ...errors import InputError
from ...inputs.loading import Source
from ...inputs.schema.base import Units, conversion
from ...results.units import display_units
from .metrics import PERFORMANCE
from .sides import Side, check_paired

if TYPE_CHECKING:
    import pandas
    import xarray

METRIC = "district_captured"
#: Metrics for which a cost for each unit gained means something.
GAINS = ("district_captured", "district_delivery")
#: Stands for these metrics together.
TRADE_OFF = "trade-off"
TRADED = {
    "community_food_sufficiency": "food grown over need",
    "community_food_bought": "food bought",
    "community_household_income": "household income",
    "wetland_natural_area": "natural wetland",
    "wetland_dry_season_flow": "dry-season flow",
}
#: Rows that add up districts.
PARTNERS, OTHERS, EVERYONE = "all partners", "all others", "all together"


def compare(
    ensemble: "Source | xarray.Dataset",
    other: "Source | xarray.Dataset | None" = None,
    *,
    base: str | None = None,
    scenario: str | None = None,
    metric: str | None = None,
    confidence: float = 0.95,
) -> "pandas.DataFrame":
    """The change in a metric's yearly mean from the `base` scenario to another, by district.

    The base is in `ensemble`, and the scenario is in `other` if that is given. Either may be one run. The
    interval is Student's, over the members' paired differences. Samples are averaged; select one to avoid
    that. With wetlands and no districts, the rows are by default the measures of their trade-off.
    """
    if not 0 < confidence < 1:
        raise InputError(f"confidence: found {confidence}; give a share such as 0.95")
    first = Side(ensemble, base, "base")
    if other is None:
        second = Side(ensemble, scenario, "scenario", avoid=first.name)
    else:
        second = Side(other, scenario, "scenario")
    if first.name == second.name and first.source != second.source:
        first.name, second.name = (f"{side.name} ({Path(side.source).name})" for side in (first, second))
    elif other is None and first.name == second.name:
        raise InputError(
            f"{first.source}: scenario: {first.name} is the base; choose another, or another base"
        )
    check_paired(first, second)
    if metric is None:
        metric = TRADE_OFF if "wetland" in first.runs.dims and METRIC not in first.runs else METRIC
    if metric == TRADE_OFF:
        return _trade_off(first, second, confidence)
    return _by_part(first, second, metric, confidence)


def _trade_off(first: Side, second: Side, confidence: float) -> "pandas.DataFrame":
    import pandas as pd

    for side in (side for side in (first, second) if not TRADED.keys() & set(side.runs)):
        raise InputError(f"{side.source}: metric: a {TRADE_OFF} needs wetlands, with their usual variables")
    shared = [name for name in TRADED if name in first.runs and name in second.runs]
    tables = {name: _by_part(first, second, name, confidence) for name in shared or TRADED}
    rows, units = {}, {}
    for name, table in tables.items():
        parts = table.drop(EVERYONE, errors="ignore")
        for label, row in parts.iterrows():
            key = f"{name}:{label}" if len(parts) > 1 else name
            rows[key], units[key] = row, table.attrs["unit"]
    found = pd.DataFrame(rows).T
    found.attrs = table.attrs | {"metric": TRADE_OFF, "unit": units}
    return found


def _by_part(first: Side, second: Side, metric: str, confidence: float) -> "pandas.DataFrame":
    import pandas as pd
    from scipy.stats import t

    before, after = first.means(metric).align(second.means(metric), axis=1)
    theirs, unit = (display_units(side.runs[metric]) for side in (first, second))
    if not (scale := 1 if theirs == unit else conversion(theirs, unit)):
        raise InputError(f"{second.source}: has {metric} in {unit}, but {first.source} has it in {theirs}")
    if metric not in PERFORMANCE:  # a part that one scenario lacks has no water, and no reliability either
        before, after = before.fillna(0), after.fillna(0)
    members = before.index.intersection(after.index)
    if members.empty:
        raise InputError(f"{second.source}: no member has finished under both scenarios")

    before, after, ids = scale * before.loc[members], after.loc[members], list(before.columns)
    kind = VARIABLES[metric].total_unit if metric in VARIABLES else unit
    adds_up = not (
        kind in ("1", "{length}", "ft", "m") or "/" in kind or metric == "community_household_income"
    )
    paid = owed = pd.Series(0.0, ids)
    if "district" in second.runs[metric].dims:
        owed = second.payments().reindex(ids, fill_value=0)
        paid = owed - first.payments().reindex(ids, fill_value=0)
    groups = {PARTNERS: owed.index[owed > 0], OTHERS: owed.index[owed == 0]} if owed.any() else {}
    for name, parts in (groups | {EVERYONE: paid.index}).items() if adds_up and len(ids) > 1 else ():
        before[name], after[name] = before[parts].sum(axis=1), after[parts].sum(axis=1)
        paid[name] = paid[parts].sum()

    change = (after - before).mean()
    margin = t.ppf((1 + confidence) / 2, len(members) - 1) * (after - before).sem()
    columns = {"base": before.mean(), "scenario": after.mean(), "change": change}
    table = pd.DataFrame(columns | {"low": change - margin, "high": change + margin, "payment": paid})
    per = Units.model_validate({"volume": unit}).priced if kind == STOCK else "m3"
    gained = change * conversion(unit, per)
    table["unit_cost"] = (paid / gained.where(gained > 0, 0)).where((paid > 0) & (metric in GAINS))
    table.attrs = {
        "base": first.name,
        "scenario": second.name,
        "metric": metric,
        "unit": unit,
        "cost_per": per,
        "members": len(members),
        "confidence": confidence,
    }
    return table
