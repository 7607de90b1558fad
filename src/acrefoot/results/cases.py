"""A run, or one scenario of an ensemble, by water year."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..hydrology.water_year import DAYS, Floats
from ..inputs.schema.system import System
from ..inputs.text import suggestion
from .opening import Results

if TYPE_CHECKING:
    import xarray

_MEMBERS_AT_ONCE = 200


class Case(Protocol):
    """Flows are added up over each year, and all else is as on its last day."""

    name: str
    system: System
    labels: dict[str, list[str]]
    years: list[int]

    def has(self, name: str) -> bool: ...

    def blocks(self, name: str) -> Iterator[Floats]:
        """[member, year, part], for some of the members at a time."""


@dataclass
class RunCase:
    """Parts of years are left out. A run with no whole year is taken as one."""

    name: str
    results: Results
    _yearly: dict[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.system, self.labels, years = self.results.system, self.results.labels, self.results.years
        whole = {year: days for year, days in years.items() if days.stop - days.start >= DAYS}
        self._spans = whole or {max(years): slice(0, len(self.results.dates))}
        self.years, self.has_whole_years = list(self._spans), bool(whole)

    def has(self, name: str) -> bool:
        return name in self.results.values and not VARIABLES[name].is_code

    def blocks(self, name: str) -> Iterator[Floats]:
        if name not in self._yearly:
            daily, spans = self.results.values[name], self._spans.values()
            is_flow = VARIABLES[name].is_rate
            rows = [daily[days].sum(axis=0) if is_flow else daily[days.stop - 1] for days in spans]
            self._yearly[name] = np.reshape(rows, (1, len(rows), -1))
        yield self._yearly[name]


@dataclass
class EnsembleCase:
    """Each sample of each member counts as a member, and those that failed are left out."""

    name: str
    system: System
    runs: "xarray.Dataset"

    def __post_init__(self) -> None:
        self.years = self.runs["water_year"].values.tolist()
        self.labels = {str(name): self.runs[name].values.tolist() for name in self.runs.dims}
        #: The runs that count, by [sample and] member.
        self.kept = self.runs["error"].values == ""

    @property
    def count(self) -> int:
        return int(self.kept.sum())

    def has(self, name: str) -> bool:
        """Another scenario of the ensemble may have a variable that this one lacks."""
        if name not in self.runs or "water_year" not in self.runs[name].dims:
            return False
        return name not in VARIABLES or bool(self.runs[name].isel(water_year=0).notnull().any())

    def blocks(self, name: str) -> Iterator[Floats]:
        values = self.runs[name]
        parts = values.shape[-1] if VARIABLES[name].dimension else 1
        for first in range(0, values.sizes["member"], _MEMBERS_AT_ONCE):
            block = values.isel(member=slice(first, first + _MEMBERS_AT_ONCE)).values
            block = block.reshape(-1, len(self.years), parts)
            yield block[self.kept[..., first : first + _MEMBERS_AT_ONCE].ravel()]


def yearly(case: Case, name: str, label: str | None = None) -> Floats:
    """[member, year], of one part or of all together."""
    if not case.has(name):
        hint = suggestion(name, filter(case.has, VARIABLES))
        raise InputError(f"{case.name}: has no yearly figures of {name}{hint}")
    labels = case.labels.get(VARIABLES[name].dimension or "", [])
    if label is not None and label not in labels:
        raise InputError(f"{case.name}: {name}: has no part {label}{suggestion(label, labels)}")
    parts = slice(None) if label is None else [labels.index(label)]
    return np.concatenate([block[..., parts].sum(axis=2) for block in case.blocks(name)])


def means(case: Case, name: str) -> dict[str, float]:
    """The yearly mean of each part."""
    by_member = np.concatenate([block.mean(axis=1) for block in case.blocks(name)])
    labels = case.labels.get(VARIABLES[name].dimension or "", [""])
    return dict(zip(labels, by_member.mean(axis=0).tolist(), strict=True))
