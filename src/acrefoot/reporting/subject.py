"""What is drawn: runs or the scenarios of ensembles, with any observations and comparisons."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..hydrology.water_year import Floats
from ..inputs.schema.system import System
from ..results.cases import Case, EnsembleCase, RunCase, means, yearly
from ..results.naming import Named, full_name, parts_named
from ..results.opening import Results
from ..results.pairing import Observed

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")
#: Reading one part's values costs as much as reading all, so its neighbours' are kept, up to this many.
_MOST_KEPT = 2_000_000


@dataclass(frozen=True)
class Subject:
    #: The first is the base of any comparison.
    cases: list[Case]
    #: The files that they came from.
    sources: list[str]
    #: By name, on the days of the first run.
    observed: dict[str, Observed] = field(default_factory=dict)
    #: Each later case against the first, as `acrefoot.compare` gives it.
    changes: dict[str, "pandas.DataFrame"] = field(default_factory=dict)
    #: The names of cases, by those of their files.
    aliases: dict[str, str] = field(default_factory=dict)
    #: The position of the case that is shown by a chart which has room for only one.
    focus: int = 0
    _kept: dict[Hashable, Any] = field(default_factory=dict)

    def on(self, focus: int) -> "Subject":
        return replace(self, focus=focus)

    @property
    def case(self) -> Case:
        return self.cases[self.focus]

    @property
    def system(self) -> System:
        return self.case.system

    @property
    def volume(self) -> str:
        return self.cases[0].system.units.volume

    @property
    def is_comparison(self) -> bool:
        return len(self.cases) > 1

    @property
    def is_plan(self) -> bool:
        return bool(self.runs) and "plan" in self.run.attributes

    @property
    def runs(self) -> list[RunCase]:
        return [case for case in self.cases if isinstance(case, RunCase)]

    @property
    def run(self) -> Results:
        if not self.runs:
            raise InputError(f"{self.case.name}: is an ensemble, but this plot needs a run's daily results")
        return self.runs[self.focus].results

    def kept(self, key: Hashable, work: Callable[[], T]) -> T:
        """What many charts need is worked out once."""
        if key not in self._kept:
            self._kept[key] = work()
        return self._kept[key]

    def labels(self, dimension: str) -> list[str]:
        """Of the parts that any case has."""
        return list(dict.fromkeys(label for case in self.cases for label in case.labels.get(dimension, ())))

    def name(self, dimension: str, label: str) -> str:
        names = (full_name(case.system, dimension, label) for case in self.cases)
        return next((name for name in names if name != label), label)

    def title(self, dimension: str, label: str) -> str:
        """A part's name with its id."""
        name = self.name(dimension, label)
        return name if name == label or dimension == "reach" else f"{name} ({label})"

    def named(self, text: str, dimensions: Sequence[str], at: str) -> list[Named]:
        """The parts that an id, a name or a piece of one means, in the first case that has any."""
        errors, labels = [], {kind: self.labels(kind) for kind in dimensions}
        for case in self.cases:
            try:
                return parts_named(case.system, labels, text, dimensions, at)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def has(self, variable: str, label: str | None = None, case: Case | None = None) -> bool:
        own = case or self.case
        if variable not in VARIABLES or not self.kept(("has", id(own), variable), lambda: own.has(variable)):
            return False
        return label is None or label in own.labels.get(VARIABLES[variable].dimension or "", ())

    def means(self, variable: str, case: Case | None = None) -> dict[str, float]:
        """The yearly mean of each part, or nothing if the variable was not recorded."""
        own = case or self.case
        has_it = self.has(variable, case=own)
        return self.kept(("means", id(own), variable), lambda: means(own, variable) if has_it else {})

    def yearly(self, variable: str, label: str | None = None, case: Case | None = None) -> Floats:
        """[member, year], of one part or of all together."""
        own = case or self.case
        if label is None or not self.has(variable, label, own):
            return self.kept(("total", id(own), variable, label), lambda: yearly(own, variable, label))
        return self._column(
            ("years", id(own), variable),
            own.labels[VARIABLES[variable].dimension or ""].index(label),
            len(own.years) * (own.count if isinstance(own, EnsembleCase) else 1),
            lambda parts: np.concatenate([block[..., parts].copy() for block in own.blocks(variable)]),
        )

    def series(self, variable: str, label: str | None = None, run: Results | None = None) -> Floats:
        """The days of one part."""
        own = run or self.run
        own.need(variable)
        if not (dimension := VARIABLES[variable].dimension):
            return own.series(variable)
        return self._column(
            ("days", id(own), variable),
            own.position(dimension, label or ""),
            len(own.dates),
            lambda parts: np.asarray(own.values[variable][:, parts]),
        )

    def _column(self, key: Hashable, position: int, length: int, read: Callable[[slice], Floats]) -> Floats:
        width = max(_MOST_KEPT // length, 1)
        first = position - position % width
        if self._kept.get(key, (None,))[0] != first:
            self._kept[key] = first, read(slice(first, first + width))
        return self._kept[key][1][..., position - first].copy()

    def observation(self, variable: str, label: str | None = None) -> Observed | None:
        """The finest one of that part alone, if its values are levels or rates."""
        found = [
            own
            for own in self.observed.values()
            if (own.entry.variable, own.entry.of, own.entry.change)
            == (variable, [label] if label else [], False)
            and own.weights.sum() < 2 * len(own.values)
        ]
        return max(found, key=lambda own: len(own.values), default=None)
