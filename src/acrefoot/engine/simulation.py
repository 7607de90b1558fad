"""One run of one system through one forcing."""

import copy
import hashlib
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import Dates, Floats
from ..inputs.forcing import Forcing
from ..inputs.replay import Records
from ..inputs.schema.system import System
from ..inputs.text import suggestion
from ..inputs.timeline import Timeline
from .packing.climate import felt
from .packing.periods import Packed, packed
from .stepper import Stepper
from .totals import column_sums
from .variables import Variable, available

#: Stands for the variables that are recorded unless others are asked for.
DEFAULT = "default"

Block = dict[str, Floats]


class Year(NamedTuple):
    """A water year or part of one, as the kernel wrote it. `Simulation.block` names the columns."""

    dates: Dates
    rows: Floats  # [day, column]


def check_runnable(system: System) -> None:
    if not (system.reservoirs or system.gauges or system.aquifers or system.wetlands):
        raise InputError(f"{system.name}: has a raster alone; run it with `acrefoot recharge`")


class Simulation:
    """Packs its tables when made, and steps them as `years` is read."""

    def __init__(
        self,
        timeline: Timeline,
        forcing: Forcing,
        records: Records | None = None,
        variables: Iterable[str] | None = None,
        tables: Packed | None = None,
    ) -> None:
        """`tables` are its own, if they have already been packed."""
        self.timeline, self.forcing, self.records = timeline, forcing, records or Records()
        self.system = timeline.system
        check_runnable(self.system)
        self.structure, self.periods = tables or packed(timeline, self.records, forcing.start, forcing.end)
        self.labels = self.structure.labels
        self.variables = self.chosen([DEFAULT] if variables is None else variables)
        #: SHA-256 of the forcing as the kernel saw it, known once `years` has been read to its end.
        self.forcing_hash = ""
        #: Whether to work that out. It costs a few per cent, and a run that leaves no file has no use for it.
        self.hashes = True
        #: Further attributes of its results.
        self.notes: dict[str, Any] = {}

    @property
    def days(self) -> int:
        return int((self.forcing.end - self.forcing.start).astype(int)) + 1

    def through(self, forcing: Forcing) -> "Simulation":
        """The same tables with another forcing for the same days. The two can run at once."""
        assert (forcing.start, forcing.end) == (self.forcing.start, self.forcing.end)
        other = copy.copy(self)
        other.forcing, other.forcing_hash = forcing, ""
        return other

    def chosen(self, names: Iterable[str]) -> list[Variable]:
        known, chosen = available(self.system, self.labels), []
        for name in names:
            if name != DEFAULT and name not in known:
                raise InputError(f"variables: {self.system.name} has no {name}{suggestion(name, known)}")
            chosen += [known[name]] if name in known else [v for v in known.values() if v.by_default]
        return list(dict.fromkeys(chosen))

    def width(self, variable: Variable) -> int:
        return len(self.labels[variable.dimension]) if variable.dimension else 1

    def years(self) -> Iterator[tuple[Dates, Block]]:
        """Run from the start, giving each water year's dates and variables."""
        return ((year.dates, self.block(year.rows)) for year in self.raw_years())

    def raw_years(self, into: Floats | None = None) -> Iterator[Year]:
        """The same, for a reader that has no use for each variable's days. `into` has a row for each day."""
        stepper, digest = Stepper(self.structure, self.periods[0].system, self.variables), hashlib.sha256()
        starts = np.array([period.start for period in self.periods])
        # An elevation is NaN with no curve, and the bits of a code can be.
        is_number = [v.needs != "has_curves" and not v.is_code for v in self.variables]
        numbers = np.flatnonzero(np.repeat(is_number, [self.width(v) for v in self.variables]))
        for dates, values in self.forcing.years():
            values = np.ascontiguousarray(values)
            first = int((dates[0] - self.forcing.start).astype(int))
            results = np.empty((len(dates), stepper.width)) if into is None else into[first:][: len(dates)]
            in_force = np.searchsorted(starts, dates, side="right") - 1
            for number in range(in_force[0], in_force[-1] + 1):
                days = slice(*np.searchsorted(in_force, [number, number + 1]))
                seen = felt(self.periods[number].system, values[days])
                if self.hashes:
                    digest.update(seen.data)
                stepper.begin(self.periods[number], self.records, dates[days], seen, results[days])
                stepper.advance(0, len(dates[days]))
            has_failed = not self.timeline.is_beyond_doubt and np.isnan(column_sums(results)[numbers]).any()
            if has_failed and self.timeline.absurdity:
                raise InputError(self.timeline.absurdity)
            yield Year(dates, results)
        self.forcing_hash = digest.hexdigest() if self.hashes else ""

    def block(self, results: Floats) -> Block:
        """The variables in the rows that the kernel wrote."""
        spans = pairwise(accumulate(map(self.width, self.variables), initial=0))
        return {v.name: _typed(v, results[:, a:b]) for v, (a, b) in zip(self.variables, spans, strict=True)}

    def run(self) -> tuple[Dates, Block]:
        """The whole run, in memory."""
        dates, blocks = zip(*self.years(), strict=True)
        return np.concatenate(dates), {name: np.concatenate([b[name] for b in blocks]) for name in blocks[0]}


def _typed(variable: Variable, columns: Floats) -> Any:
    """The state is copied as it lies, so a code arrives as the bits of a whole number."""
    values = columns.view(np.int64).astype(variable.dtype) if variable.is_code else columns
    return values if variable.dimension else values[:, 0]
