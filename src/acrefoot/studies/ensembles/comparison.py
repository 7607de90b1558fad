"""Who gains and who loses between two scenarios that met the same hydrology."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...engine.variables import STOCK, VARIABLES
from ...errors import InputError
from ...inputs.loading import Source
from ...inputs.schema.base import Units, conversion
from ...results.finances import FINANCES
from ...results.units import display_units
from .metrics import PERFORMANCE
from .sides import METRIC, Side, adds_up, check_paired
from .year_types import year_types

if TYPE_CHECKING:
    import pandas
    import xarray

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
    by: str | None = None,
) -> "pandas.DataFrame":
    """The change in a metric's yearly mean from the `base` scenario to another, by district.

    The base is in `ensemble`, and the scenario is in `other` if that is given. Either may be one run. The
    interval is Student's, over the members' paired differences. Samples are averaged; select one to avoid
    that. With wetlands and no districts, the rows are by default the measures of their trade-off.
    With `by`, which is "year-type" or an index, the rows are repeated for each type of the base's years.
    """
    first, second = paired_sides(Side(ensemble, base, "base"), ensemble, other, scenario)
    if by is None:
        return compared(first, second, metric, confidence)
    return by_year_type(first, second, metric, confidence, by)


def paired_sides(
    first: Side,
    ensemble: "Source | xarray.Dataset",
    other: "Source | xarray.Dataset | None",
    scenario: str | None,
) -> tuple[Side, Side]:
    """The base, which is from `ensemble`, and the scenario. Where they have one name, it gains its file's."""
    if other is None:
        second = Side(ensemble, scenario, "scenario", first.name, first.summary)
    else:
        second = Side(other, scenario, "scenario")
    if first.name == second.name and first.source != second.source:
        first.name, second.name = (f"{side.name} ({Path(side.source).name})" for side in (first, second))
    elif other is None and first.name == second.name:
        raise InputError(
            f"{first.source}: scenario: {first.name} is the base; choose another, or another base"
        )
    check_paired(first, second)
    return first, second


def compared(
    first: Side, second: Side, metric: str | None, confidence: float, among: "xarray.DataArray | None" = None
) -> "pandas.DataFrame":
    """`among` marks the years that count."""
    if not 0 < confidence < 1:
        raise InputError(f"confidence: found {confidence}; give a share such as 0.95")
    if metric is None:
        metric = TRADE_OFF if "wetland" in first.runs.dims and METRIC not in first.runs else METRIC
    if metric == TRADE_OFF:
        return _trade_off(first, second, confidence, among)
    return _by_part(first, second, metric, confidence, among)


def by_year_type(
    first: Side, second: Side, metric: str | None, confidence: float, by: str
) -> "pandas.DataFrame":
    """`years` is each type's share of them. A type that never comes has no rows."""
    import pandas as pd

    whole = compared(first, second, metric, confidence)
    if metric and metric != TRADE_OFF and "water_year" not in first.metric(metric).dims:
        raise InputError(f"by: {metric} is for a whole run, and not for each year")
    if not np.array_equal(first.runs.get("sample", []), second.runs.get("sample", [])):
        raise InputError(f"{second.source}: by: has other samples than {first.source}, so other years")
    types = year_types(first, by)
    has_finished = (first.runs["error"] == "") & (second.runs["error"] == "")
    positions = types.positions.where(has_finished.all(has_finished.dims[:-1]))
    tables = {}
    for position, name in enumerate(types.names):
        if (among := positions == position).any():
            table = compared(first, second, metric, confidence, among).drop(columns=["payment", "unit_cost"])
            tables[name] = table.assign(years=float(among.sum() / positions.count()))
    found = pd.concat(tables, names=["year_type", None])
    found.attrs = whole.attrs | {"by": types.basis}
    return found


def _trade_off(
    first: Side, second: Side, confidence: float, among: "xarray.DataArray | None"
) -> "pandas.DataFrame":
    import pandas as pd

    for side in (side for side in (first, second) if not TRADED.keys() & set(side.runs)):
        raise InputError(f"{side.source}: metric: a {TRADE_OFF} needs wetlands, with their usual variables")
    shared = [name for name in TRADED if name in first.runs and name in second.runs]
    tables = {name: _by_part(first, second, name, confidence, among) for name in shared or TRADED}
    rows, units = {}, {}
    for name, table in tables.items():
        parts = table.drop(EVERYONE, errors="ignore")
        for label, row in parts.iterrows():
            key = f"{name}:{label}" if len(parts) > 1 else name
            rows[key], units[key] = row, table.attrs["unit"]
    found = pd.DataFrame(rows).T
    found.attrs = table.attrs | {"metric": TRADE_OFF, "unit": units}
    return found


def _by_part(
    first: Side, second: Side, metric: str, confidence: float, among: "xarray.DataArray | None"
) -> "pandas.DataFrame":
    import pandas as pd

    before, after = first.means(metric, among).align(second.means(metric, among), axis=1)
    theirs, unit = (display_units(side.runs[metric]) for side in (first, second))
    if not (scale := 1 if theirs == unit else conversion(theirs, unit)):
        raise InputError(f"{second.source}: has {metric} in {unit}, but {first.source} has it in {theirs}")
    if metric in FINANCES:  # a district that has no prices or no debts is left out
        if not (kept := before.notna().any() | after.notna().any()).any():
            raise InputError(f"{second.source}: no district has a value of {metric}")
        before, after = (own.loc[:, kept] for own in (before, after))
        if before.empty or after.empty:  # as when only one side has debts
            before, after = before.align(after, axis=0)
    elif metric not in PERFORMANCE:  # a part that one scenario lacks has no water, and no reliability either
        before, after = before.fillna(0), after.fillna(0)
    members = before.index.intersection(after.index)
    if members.empty:
        raise InputError(f"{second.source}: no member has finished under both scenarios")

    before, after, ids = scale * before.loc[members], after.loc[members], list(before.columns)
    kind = VARIABLES[metric].total_unit if metric in VARIABLES else unit
    paid = owed = pd.Series(0.0, ids)
    if "district" in second.runs[metric].dims:
        owed = second.payments().reindex(ids, fill_value=0)
        paid = owed - first.payments().reindex(ids, fill_value=0)
    groups = {PARTNERS: owed.index[owed > 0], OTHERS: owed.index[owed == 0]} if owed.any() else {}
    for name, parts in (groups | {EVERYONE: paid.index}).items() if adds_up(metric, unit) and ids[1:] else ():
        before[name], after[name] = before[parts].sum(axis=1), after[parts].sum(axis=1)
        paid[name] = paid[parts].sum()

    years = pd.Series(1, members)
    if among is not None:
        years = among.sum([axis for axis in among.dims if axis != "member"]).to_series().loc[members]
    change, margin = _mean(after - before, years), _margin(after - before, years, confidence)
    columns = {"base": _mean(before, years), "scenario": _mean(after, years), "change": change}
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


def _mean(means: "pandas.DataFrame", years: "pandas.Series[int]") -> "pandas.Series[float]":
    """Over all years, from each member's mean and its number of them."""
    return means.mul(years, axis=0).sum(min_count=1) / means.notna().mul(years, axis=0).sum()


def _margin(
    means: "pandas.DataFrame", years: "pandas.Series[int]", confidence: float
) -> "pandas.Series[float]":
    """Members are independent, and a member's years are not. With equal years, this is Student's margin."""
    from scipy.stats import t

    members = means.count().where(lambda count: count > 1)
    squares = ((means - _mean(means, years)).mul(years, axis=0) ** 2).sum()
    error = (squares * members / (members - 1)) ** 0.5 / means.notna().mul(years, axis=0).sum()
    return error * t.ppf((1 + confidence) / 2, members - 1)
