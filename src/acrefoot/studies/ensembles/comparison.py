"""Who gains and who loses between two scenarios that met the same hydrology."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...inputs.loading import Source
from ...inputs.schema.base import Units
from ...inputs.text import suggestion
from .metrics import PERFORMANCE
from .summary import open_summary

if TYPE_CHECKING:
    import pandas
    import xarray

METRIC = "district_captured"
#: Metrics for which a cost for each unit gained means something.
GAINS = ("district_captured", "district_delivery")
#: Rows that add up districts.
PARTNERS, OTHERS, EVERYONE = "all partners", "all others", "all together"


def compare(
    ensemble: "Source | xarray.Dataset",
    other: "Source | xarray.Dataset | None" = None,
    *,
    base: str | None = None,
    scenario: str | None = None,
    metric: str = METRIC,
    confidence: float = 0.95,
) -> "pandas.DataFrame":
    """The change in a metric's yearly mean from the `base` scenario to another, by district.

    The base is in `ensemble`, and the scenario is in `other` if that is given. The interval is
    Student's, over the members' paired differences. Samples are averaged; select one to avoid that.
    """
    import pandas as pd
    from scipy.stats import t

    if not 0 < confidence < 1:
        raise InputError(f"confidence: found {confidence}; give a share such as 0.95")
    first = _Side(ensemble, base, "base")
    if other is None:
        second = _Side(ensemble, scenario, "scenario", avoid=first.name)
    else:
        second = _Side(other, scenario, "scenario")
    _check_paired(first, second)
    before, after = first.means(metric).align(second.means(metric), axis=1)
    if metric not in PERFORMANCE:  # a part that one scenario lacks has no water, and no reliability either
        before, after = before.fillna(0), after.fillna(0)
    members = before.index.intersection(after.index)
    if members.empty:
        raise InputError(f"{second.source}: no member has finished under both scenarios")

    before, after, ids = before.loc[members], after.loc[members], list(before.columns)
    is_volume = (unit := second.runs[metric].attrs["units"]) != "1"
    paid = owed = pd.Series(0.0, ids)
    if "district" in second.runs[metric].dims:
        owed = second.payments().reindex(ids, fill_value=0)
        paid = owed - first.payments().reindex(ids, fill_value=0)
    groups = {PARTNERS: owed.index[owed > 0], OTHERS: owed.index[owed == 0]} if owed.any() else {}
    for name, parts in (groups | {EVERYONE: paid.index}).items() if is_volume and len(ids) > 1 else ():
        before[name], after[name] = before[parts].sum(axis=1), after[parts].sum(axis=1)
        paid[name] = paid[parts].sum()

    change = (after - before).mean()
    margin = t.ppf((1 + confidence) / 2, len(members) - 1) * (after - before).sem()
    columns = {"base": before.mean(), "scenario": after.mean(), "change": change}
    table = pd.DataFrame(columns | {"low": change - margin, "high": change + margin, "payment": paid})
    per = "AF" if unit.endswith("AF") else "m3"
    gained = change / Units(volume=unit).factor(per) if is_volume else change * np.nan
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


class _Side:
    """One scenario of an ensemble. By default the first, other than the one to `avoid`."""

    def __init__(
        self, given: "Source | xarray.Dataset", name: str | None, role: str, avoid: str | None = None
    ) -> None:
        import xarray

        is_open = isinstance(given, xarray.Dataset)
        summary = given if isinstance(given, xarray.Dataset) else open_summary(Path(given))
        self.source = "the ensemble" if is_open else str(given)
        if "member" not in summary.dims or "error" not in summary:
            raise InputError(f"{self.source}: is not the summary of an ensemble")
        names = np.atleast_1d(summary["scenario"].values).tolist()
        name = name or next((own for own in names if own != avoid), None)
        if name is None:
            raise InputError(f"{self.source}: has only the scenario {avoid}; give a second ensemble")
        if name not in names:
            raise InputError(f"{self.source}: {role}: has no scenario {name}{suggestion(name, names)}")
        self.name: str = name
        self.runs = summary.sel(scenario=name) if "scenario" in summary.dims else summary

    def means(self, metric: str) -> "pandas.DataFrame":
        """By member and part, without the members that failed."""
        metrics = [str(name) for name, values in self.runs.items() if "units" in values.attrs]
        if metric not in metrics:
            raise InputError(f"{self.source}: has no metric {metric}{suggestion(metric, metrics)}")
        values = self.runs[metric]
        means = values.mean([axis for axis in ("sample", "water_year") if axis in values.dims], skipna=False)
        if means.ndim == 1:
            means = means.expand_dims(part=[metric], axis=1)
        return means.to_series().unstack(sort=False).dropna(how="all")

    def payments(self) -> "pandas.Series[float]":
        paid = self.runs["district_payment"]
        return (paid.mean("sample") if "sample" in paid.dims else paid).to_series()


def _check_paired(first: _Side, second: _Side) -> None:
    shared = np.intersect1d(first.runs["member"], second.runs["member"])
    ours, theirs = (side.runs["seed"].sel(member=shared).values for side in (first, second))
    if not (
        np.array_equal(ours, theirs)
        and np.array_equal(first.runs["water_year"], second.runs["water_year"])
        and first.runs.attrs["forcing_sha256"] == second.runs.attrs["forcing_sha256"]
    ):
        raise InputError(
            f"{second.source}: has other hydrology than {first.source}; run both with the same seed and years"
        )
