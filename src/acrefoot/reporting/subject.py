"""What is drawn: runs or the scenarios of ensembles, with any observations and comparisons."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..hydrology.water_year import Floats
from ..inputs.schema.system import System
from ..results.cases import Case, EnsembleCase, RunCase, means, yearly
from ..results.naming import Named, full_name, parts_named
from ..results.opening import Results
from ..results.pairing import Observed
from ..studies.ensembles.sides import adds_up
from .metrics import Metric, metrics_of
from .words import daily_unit, is_yearly_total

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")
#: Reading one part's values costs as much as reading all, so its neighbours' are kept, up to this many.
_MOST_KEPT = 2_000_000


def known_mean(values: Floats) -> float:
    """Of those that are not gaps."""
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else np.nan


class Stress(NamedTuple):
    """What a stress test is to show, where that is not the usual."""

    metric: str | None = None
    threshold: float | None = None
    keys: tuple[str, ...] = ()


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
    stress: Stress = field(default_factory=Stress)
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

    def metrics(self, case: Case) -> dict[str, Metric]:
        return self.kept(("metrics", id(case)), lambda: metrics_of(case))

    def _metric(self, variable: str) -> Metric | None:
        found = (self.metrics(case).get(variable) for case in self.cases if variable not in VARIABLES)
        return next(filter(None, found), None)

    def dimension(self, variable: str) -> str | None:
        """The kind of part that a variable or a metric is of."""
        if known := VARIABLES.get(variable) or self._metric(variable):
            return known.dimension
        return "district" if variable.startswith("district_") else None

    def unit(self, variable: str) -> str:
        """Of its figure for a water year."""
        if variable in VARIABLES:
            return daily_unit(self.system, variable).replace("/day", " a year")
        unit = own.unit if (own := self._metric(variable)) else ""
        return "" if unit == "1" else unit + " a year" * is_yearly_total(variable)

    def has(self, variable: str, label: str | None = None, case: Case | None = None) -> bool:
        own = case or self.case
        if variable not in VARIABLES:
            sizes = self.means(variable, own)
            return any(np.isfinite(sizes.get(key, np.nan)) for key in (sizes if label is None else [label]))
        if not self.kept(("has", id(own), variable), lambda: own.has(variable)):
            return False
        return label is None or label in own.labels.get(VARIABLES[variable].dimension or "", ())

    def means(self, variable: str, case: Case | None = None) -> dict[str, float]:
        """The yearly mean of each part, or nothing if the variable was not recorded."""

        def work() -> dict[str, float]:
            if variable in VARIABLES:
                return means(own, variable) if self.has(variable, case=own) else {}
            if not (metric := self.metrics(own).get(variable)):
                return {}
            labels = own.labels[metric.dimension] if metric.dimension else [""]
            return {label: known_mean(self._years(own, variable, at)) for at, label in enumerate(labels)}

        own = case or self.case
        return self.kept(("means", id(own), variable), work)

    def yearly(self, variable: str, label: str | None = None, case: Case | None = None) -> Floats:
        """[member, year], of one part or of all together. A metric may have gaps."""
        own = case or self.case
        if not self.has(variable, label, own):
            if variable in self.metrics(own):
                raise InputError(f"{own.name}: has no figures of {variable}" + f" for {label}" * bool(label))
            return yearly(own, variable, label)  # which says why not
        if label is None:
            return self.kept(("total", id(own), variable), lambda: self._total(own, variable))
        return self._years(own, variable, own.labels[self.dimension(variable) or ""].index(label))

    def _total(self, case: Case, variable: str) -> Floats:
        """Of a metric that is a share or a count of days, the mean of the parts."""
        if variable in VARIABLES:
            return yearly(case, variable)
        total, count = np.zeros((2, *self._years(case, variable, 0).shape))
        for position in range(len(self.means(variable, case))):
            values = self._years(case, variable, position)
            total, count = total + np.nan_to_num(values), count + np.isfinite(values)
        count = np.minimum(count, 1) if self.adds_up(variable) else count
        return np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)

    def adds_up(self, variable: str) -> bool:
        metric = self._metric(variable)
        return not metric or adds_up(variable, metric.unit or "1")

    def _years(self, case: Case, variable: str, position: int) -> Floats:
        def read(parts: slice) -> Floats:
            if variable not in VARIABLES:
                return self.metrics(case)[variable].read(parts)
            return np.concatenate([block[..., parts].copy() for block in case.blocks(variable)])

        length = len(case.years) * (case.count if isinstance(case, EnsembleCase) else 1)
        return self._column(("years", id(case), variable), position, length, read)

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
