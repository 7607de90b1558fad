"""The two sides of a comparison: scenarios of ensembles, or single runs."""

import json
import os
from contextlib import suppress
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

import h5py
import numpy as np

from ...engine.variables import VARIABLES
from ...errors import InputError
from ...inputs.given import Source, wrong_type
from ...inputs.schema.system import System
from ...inputs.text import suggestion
from ...results.cases import RunCase
from ...results.figures import legible
from ...results.finances import FINANCES
from ...results.naming import labels_as_text
from ...results.opening import opened, system_from
from ...results.pricing import finances_of
from ...results.units import unit_attributes
from .metrics import CLOSING, SUMMED
from .summary import open_summary

if TYPE_CHECKING:
    import pandas
    import xarray


METRIC = "district_captured"
_OVER_TIME = "sample", "water_year"


def is_run(given: "Source | xarray.Dataset") -> bool:
    if not isinstance(given, str | os.PathLike):
        import xarray

        if not isinstance(given, xarray.Dataset):
            raise wrong_type(
                "results", given, "the Dataset that `run` or `ensemble` returns, or its file or folder"
            )
        return "time" in given.dims
    try:
        with h5py.File(given) as file:
            return "time" in file
    except (OSError, ValueError):
        return False


def summary_of(given: "Source | xarray.Dataset") -> "xarray.Dataset":
    if is_run(given):
        return _of_run(given)
    return open_summary(Path(given)) if isinstance(given, str | os.PathLike) else given


def adds_up(metric: str, unit: str) -> bool:
    """Whether the sum over its parts means something, as that of shares or of levels does not."""
    kind = VARIABLES[metric].total_unit if metric in VARIABLES else unit
    return not (kind in ("1", "{length}", "ft", "m") or "/" in kind or metric == "community_household_income")


def _of_run(run: "Source | xarray.Dataset") -> "xarray.Dataset":
    """As an ensemble of one member."""
    import xarray

    with opened(run) as results:
        case, about = RunCase("", results), results.attributes
        summary = xarray.Dataset(
            {"seed": ("member", [about["seed"]]), "error": ("member", [""])},
            {
                "member": [0],
                "water_year": case.years,
                "scenario": legible("+".join(json.loads(about["scenario_names"]))),
            },
            {"forcing_sha256": about["forcing_sha256"]},
        ).assign_coords(results.labels)
        summary["system"], summary["changes"] = about["system"], about["scenario"]
        with suppress(InputError):  # it may lack the variables, or a whole year
            for name, figures in finances_of(results).items():
                summary[name] = figures.expand_dims("member")
        for own in (VARIABLES[name] for name in SUMMED + CLOSING if case.has(name)):
            values, parts = next(case.blocks(own.name)), [own.dimension] if own.dimension else []
            units = unit_attributes(own.total_unit, case.system.units)
            summary[own.name] = ("member", "water_year", *parts), values if parts else values[..., 0], units
    return summary


class Side:
    """One scenario of an ensemble. By default the first, other than the one to `avoid`."""

    def __init__(
        self,
        given: "Source | xarray.Dataset",
        name: str | None,
        role: str,
        avoid: str | None = None,
        summary: "xarray.Dataset | None" = None,
    ) -> None:
        """`summary` is that of what is given, if it has already been opened."""
        self.summary = summary = summary_of(given) if summary is None else summary
        self.source = str(given) if isinstance(given, str | os.PathLike) else "the ensemble"
        if "member" not in summary.dims or "error" not in summary:
            raise InputError(f"{self.source}: is not the summary of an ensemble")
        self.names = names = np.atleast_1d(summary["scenario"].values).tolist()
        name = legible(name) if name else next((own for own in names if own != avoid), None)
        if name is None:
            raise InputError(f"{self.source}: has only the scenario {avoid}; give a second ensemble")
        if name not in names:
            raise InputError(f"{self.source}: {role}: has no scenario {name}{suggestion(name, names)}")
        self.name: str = name
        self.runs = summary.sel(scenario=name) if "scenario" in summary.dims else summary

    @cached_property
    def system(self) -> System:
        """For the names of its parts. A summary that was cut down may not have it, and then has only ids."""
        if not {"system", "changes"} <= self.runs.keys():
            return System.model_construct()
        return system_from(*(np.ravel(self.runs[name].values)[0] for name in ("system", "changes")))

    def labels(self, metric: str) -> dict[str, list[str]]:
        """Those of a metric's parts as text, by dimension. A user's own metric may have several."""
        values = self.metric(metric)
        parts = (name for name in values.dims if name not in ("member", *_OVER_TIME))
        return {str(name): labels_as_text(values[name].values) for name in parts}

    def metric(self, name: str) -> "xarray.DataArray":
        metrics = [
            str(key) for key, own in self.runs.items() if "units" in own.attrs and "member" in own.dims
        ]
        if name in FINANCES and name not in metrics:
            raise InputError(f"{self.source}: has no metric {name}; `acrefoot finances` says why")
        if name not in metrics:
            raise InputError(f"{self.source}: has no metric {name}{suggestion(name, metrics)}")
        return self.runs[name]

    def means(self, metric: str, among: "xarray.DataArray | None" = None) -> "pandas.DataFrame":
        """By member and part, without the members that failed. `among` marks the years that count."""
        values, has_failed = self.metric(metric), self.runs["error"] != ""
        if among is not None:
            values = values.where(among)
        means = values.mean([axis for axis in _OVER_TIME if axis in values.dims])
        means = means.where(~(has_failed.any("sample") if "sample" in has_failed.dims else has_failed))
        if means.ndim == 1:
            means = means.expand_dims(part=[metric], axis=1)
        if means.ndim > 2:
            import pandas as pd

            labels = self.labels(metric)
            rows = means.transpose("member", *labels).values.reshape(means.sizes["member"], -1)
            columns = list(map(":".join, product(*labels.values())))
            return pd.DataFrame(rows, means["member"].to_index(), columns).dropna(how="all")
        return means.to_series().unstack(sort=False).dropna(how="all")

    def payments(self) -> "pandas.Series[float]":
        paid = self.runs.get("district_payment", 0.0 * self.runs["district"].isnull())
        return (paid.mean("sample") if "sample" in paid.dims else paid).to_series()


def check_paired(first: Side, second: Side) -> None:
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
