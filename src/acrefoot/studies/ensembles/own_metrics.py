"""Users' own metrics: the Dataset that each is given, and the place in the summary of what each returns."""

import json
import re
import weakref
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...engine.simulation import Block, Simulation
from ...engine.variables import Variable, available
from ...errors import InputError
from ...hydrology.water_year import ONE_DAY, Floats, years_of
from ...inputs.given import wrong_type
from ...results.file import as_dataset, run_attributes

if TYPE_CHECKING:
    import xarray

Metric: TypeAlias = "Callable[[xarray.Dataset], ArrayLike]"
#: The labels along each dimension of an array. A date is its text, after `_DATE`.
Axes = dict[str, list[Any]]

#: A run's entry that has the axes of its own metrics, as JSON.
AXES = "_axes"
#: The attribute of such a metric in the summary that has its dimensions, as its function named them.
RETURNED = "returned_dimensions"
_DATE = "date:"


class MetricError(RuntimeError):
    """A user's metric failed, or returned something other than numbers."""


def checked_metrics(metrics: Any) -> dict[str, Metric]:
    if not isinstance(metrics, Mapping | None):
        raise wrong_type("metrics", metrics, 'a dict of functions by name, such as {"lowest": lowest}')
    for name, function in (metrics or {}).items():
        if not (isinstance(name, str) and re.fullmatch(r"[^\W_](?:[\w .%()+-]*[\w%)])?", name)):
            raise InputError(f"metrics: {name!r} cannot name a variable; use letters, digits and underscores")
        if not callable(function):
            raise wrong_type(f"metrics: {name}", function, "a function of a run's daily Dataset")
    return dict(metrics or {})


class Measurer:
    """For the members of one scenario and sample, whose Datasets have all but their numbers in common."""

    def __init__(self, metrics: Mapping[str, Metric], variables: list[Variable]) -> None:
        self._metrics, self._names = metrics, [variable.name for variable in variables]
        self._form: tuple[xarray.Coordinates, dict[str, tuple[Any, Any]]] | None = None
        self._spare: list[Floats] = []

    def rows_for(self, simulation: Simulation) -> Floats:
        """Room for a run's days. Fresh memory is slow, so it is used again once nothing refers to it."""
        try:
            memory = self._spare.pop()
        except IndexError:
            memory = np.empty((simulation.days, sum(map(simulation.width, simulation.variables))))
        rows = np.asarray(memory.data)  # of which, and not of `memory`, every later view keeps hold
        weakref.finalize(rows, self._spare.append, memory)
        return rows

    def measure(self, simulation: Simulation, rows: Floats) -> Block:
        """`rows` are those of the whole run. The Dataset is a view of them, which cannot be written to."""
        rows.flags.writeable = False
        daily, found, about = self._dataset(simulation, simulation.block(rows)), {}, {}
        for name, function in self._metrics.items():
            try:
                answer = function(daily.copy() if len(self._metrics) > 1 else daily)
            except Exception as error:
                raise MetricError(f"{name}: {error!r}{_hint(error, simulation, self._names)}") from error
            found[name], about[name] = _numbers(name, answer)
        return found | {AXES: np.array(json.dumps(about))}

    def _dataset(self, simulation: Simulation, block: Block) -> "xarray.Dataset":
        import xarray

        if self._form is None:
            dates = np.arange(simulation.forcing.start, simulation.forcing.end + ONE_DAY)
            whole = as_dataset(simulation, [(dates[:1], {name: own[:1] for name, own in block.items()})])
            forms = {name: (whole[name].dims, whole[name].attrs) for name in self._names}
            years = years_of(dates, simulation.system.first_month).astype(np.int32)
            days = {
                "time": dates.astype("datetime64[s]"),
                "water_year": ("time", years, whole.water_year.attrs),
            }
            self._form = whole.coords.to_dataset().drop_vars(days).assign_coords(days).coords, forms
        coordinates, forms = self._form
        variables = {
            name: xarray.Variable(dimensions, block[name], attributes, fastpath=True)
            for name, (dimensions, attributes) in forms.items()
        }
        return xarray.Dataset(variables, coordinates, run_attributes(simulation))


def _hint(error: Exception, simulation: Simulation, given: list[str]) -> str:
    words = re.findall(r"\w+", str(error)) if isinstance(error, KeyError | AttributeError) else []
    known = available(simulation.system, simulation.labels)
    lacking = next((word for word in words if word in known and word not in given), None)
    return f"; {lacking} is recorded only if it is among `variables`" if lacking else ""


def _numbers(name: str, answer: Any) -> tuple[Floats, Axes]:
    """A copy, so that the run's days are let go."""
    import pandas as pd
    import xarray

    if isinstance(answer, pd.Series | pd.DataFrame):
        answer = xarray.DataArray(answer)
    try:
        values = None if isinstance(answer, Mapping) else np.array(answer)
    except ValueError:  # rows of several lengths
        values = None
    if values is None or values.dtype.kind not in "biuf":
        found = "None" if answer is None else f"a value of type {type(answer).__name__}"
        raise MetricError(f"{name}: returned {found}; return a number, or an array of numbers")
    if not isinstance(answer, xarray.DataArray):
        axes = {f"dim_{axis}": list(range(size)) for axis, size in enumerate(values.shape)}
        return values.astype(float), axes
    axes = {str(dimension): labels_of(answer[dimension].values) for dimension in answer.dims}
    for dimension in (dimension for dimension, own in axes.items() if len(set(own)) < len(own)):
        raise MetricError(f"{name}: returned an array that has a label twice along {dimension}")
    return values.astype(float), axes


def labels_of(values: Any) -> list[Any]:
    if values.dtype.kind == "M":
        return [f"{_DATE}{day}" for day in values.astype("datetime64[D]")]
    return values.tolist() if values.dtype.kind in "iuf" else list(map(str, values))


def coordinate_of(labels: Sequence[Any]) -> Any:
    if all(isinstance(label, str) and label.startswith(_DATE) for label in labels) and labels:
        return np.array([label.removeprefix(_DATE) for label in labels], "datetime64[D]")
    is_text = any(isinstance(label, str) for label in labels)
    return np.array(list(map(str, labels)), object) if is_text else np.array(labels)


@dataclass
class Shape:
    """The axes of one metric, which have every label that any run gave them."""

    #: The first run and position at which each label was seen, by dimension.
    _seen: dict[str, dict[Any, tuple[Any, int]]] | None = None
    _uneven: set[str] = field(default_factory=set)

    def add(self, name: str, run: tuple[int, ...], axes: Axes) -> None:
        if self._seen is None:
            self._seen = {dimension: {} for dimension in axes}
        if list(axes) != list(self._seen):
            raise MetricError(
                f"{name}: returned the dimensions {list(axes)}, and for another run {list(self._seen)}"
            )
        for dimension, labels in axes.items():
            seen = self._seen[dimension]
            if seen and (len(seen) != len(labels) or any(label not in seen for label in labels)):
                self._uneven.add(dimension)
            for position, label in enumerate(labels):
                seen[label] = min(seen.get(label, (run, position)), (run, position))

    def axes(self) -> Axes:
        """Numbers and dates that differ between runs are put in order."""
        found = {own: sorted(seen, key=seen.__getitem__) for own, seen in (self._seen or {}).items()}
        for dimension in self._uneven:
            if coordinate_of(found[dimension]).dtype.kind != "O":
                found[dimension].sort()
        return found


class OwnContents:
    """Learns the shapes of the metrics from the runs, in whatever order those finish."""

    def __init__(self, names: Collection[str]) -> None:
        self.shapes = {name: Shape() for name in names}

    def add(self, run: tuple[int, ...], metrics: Block) -> None:
        for name, axes in axes_of(metrics).items():
            self.shapes[name].add(name, run, axes)

    def dimensions(self, known: Axes, taken: Collection[str]) -> dict[str, Axes]:
        """Each metric's in the summary. One of the `known` is shared if it has all of the metric's labels.

        Any other keeps its name, unless that is `taken` or says nothing, when it follows the metric's.
        """
        known, found = dict(known), {}
        for name, shape in self.shapes.items():
            own = found[name] = dict[str, list[Any]]()
            for dimension, labels in shape.axes().items():
                is_plain = re.fullmatch(r"(?!dim_\d)[^\W_]\w*", dimension) and dimension not in taken
                if not (is_plain and set(labels) <= set(known.get(dimension, labels))):
                    dimension = name + "_" + re.sub(r"\W", "_", dimension)
                    while dimension in known or dimension in taken:
                        dimension += "_"
                own[dimension] = known.setdefault(dimension, labels)
        return found


def axes_of(metrics: Block) -> dict[str, Axes]:
    return json.loads(str(metrics[AXES])) if AXES in metrics else {}


def placed(values: Floats, axes: Axes, among: Axes) -> Floats:
    """With NaN at the labels that the run did not give."""
    if list(axes.values()) == list(among.values()):
        return values
    wide = np.full(list(map(len, among.values())), np.nan)
    positions = [{label: at for at, label in enumerate(own)} for own in among.values()]
    rows = (
        np.array([at[label] for label in own], int) for at, own in zip(positions, axes.values(), strict=True)
    )
    wide[np.ix_(*rows)] = values
    return wide
