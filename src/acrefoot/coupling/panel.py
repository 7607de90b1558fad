"""Reads and sets a stepped run's variables by name and id."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine.limits import codes
from ..engine.variables import Variable, available
from ..errors import InputError
from ..hydrology.water_year import Floats
from ..inputs.column_ranges import first_outside
from ..inputs.schema.users import DEFAULT
from ..inputs.text import suggestion
from .cursor import Cursor
from .settable import DAILY, LASTING, Moment

#: Far beyond any real amount, and far below where sums overflow.
_LARGEST = 1e100


class Panel:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor, self._system = cursor, cursor.simulation.system
        self.labels = cursor.simulation.labels
        self.variables = available(self._system, self.labels)
        self.lasting = {name: own for name, own in LASTING.items() if self.labels[own.dimension]}
        self.daily = [name for name in DAILY if name in self.variables]
        #: The daily inputs that have been set at any time.
        self.was_set: set[str] = set()
        self.reader: Callable[[str, str | None], Callable[[], Any]] = cache(self._reader)

    def dimension(self, name: str) -> str | None:
        if name not in self.variables and name not in self.lasting:
            hint = suggestion(name, [*self.variables, *self.lasting])
            raise InputError(f"name: {self._system.name} has no {name}{hint}")
        return (self.variables.get(name) or self.lasting[name]).dimension

    def position(self, name: str, label: str) -> int:
        labels = self.labels[dimension] if (dimension := self.dimension(name)) else []
        if label not in labels:
            cause = f"there is no {dimension} {label}" if dimension else "is one number, so takes no id"
            raise InputError(f"{name}: {cause}{suggestion(str(label), labels)}")
        return labels.index(label)

    def get(self, name: str, label: str | None) -> Any:
        if label is not None or not (dimension := self.dimension(name)):
            return self.reader(name, label)()
        import pandas as pd

        values, variable = self.numbers(name), self.variables.get(name)
        words = [self._words(variable)[code] for code in values] if variable and variable.is_code else None
        return pd.Series(words or values, pd.Index(self.labels[dimension], name=dimension), name=name)

    def numbers(self, name: str) -> NDArray[Any]:
        if variable := self.variables.get(name):
            values = self._cursor.stepper.state.block[self._cursor.stepper.positions(variable)]
            return values.view(np.int64).astype(variable.dtype) if variable.is_code else values
        return self._in_force(name, self.labels[self.lasting[name].dimension])

    def with_pending(self, name: str) -> NDArray[Any]:
        """With what has been set for the next day in place of the last day's."""
        values, given = self.numbers(name), self._cursor.given.get(self._cursor.day)
        for at, label in (
            enumerate(self.labels[self.dimension(name) or ""]) if given and name in self.daily else ()
        ):
            if name != "reservoir_inflow" or self._system.reservoirs[label].inflow:
                values[at] = (given or {}).get(self._target(name, label), values[at])
        return values

    def _reader(self, name: str, label: str | None) -> Callable[[], Any]:
        at = 0 if label is None else self.position(name, label)
        if not (variable := self.variables.get(name)):
            return lambda: self._in_force(name, [label or ""]).item()
        block, place = self._cursor.stepper.state.block, int(self._cursor.stepper.positions(variable)[at])
        if not variable.is_code:
            return lambda: block.item(place)
        words, whole = self._words(variable), block.view(np.int64)
        return lambda: words[whole.item(place)]

    def _words(self, variable: Variable) -> dict[int, str | None]:
        """A limit's name, or the id of the place where it is. Before the first day there is none."""
        if variable.points_to:
            return {-1: None, **dict(enumerate(self.labels[variable.points_to]))}
        return {0: None} | {code: name for name, code in codes(dict(variable.limits)).items()}

    def _in_force(self, name: str, labels: list[str]) -> Floats:
        cursor, system, own = self._cursor, self._system, self.lasting[name]
        year_type = DEFAULT
        if index := system.land.index:
            row = cursor.simulation.structure.layout.indices[index]
            year_type = system.indices[index].types[
                cursor.stepper.state.tables["index_state"]["year_type"][row]
            ]
        now = Moment(cursor.period, year_type)
        return own.scale(system) * np.array([own.read(now, *own.parts(label)) for label in labels], float)

    def set(self, name: str, values: Mapping[str, Any]) -> None:
        if name not in self.daily and name not in self.lasting:
            raise InputError(
                f"name: {name} cannot be set; choose from {', '.join([*self.daily, *self.lasting])}"
            )
        if not hasattr(values, "items"):
            raise InputError(f"{name}: give values by id, as in {{id: value}}")
        checked = {label: self._checked(name, label, value) for label, value in values.items()}
        if own := self.lasting.get(name):
            scale = own.scale(self._system)
            self.change({own.key.format(*own.parts(label)): v.item() / scale for label, v in checked.items()})
            return
        for label, numbers in checked.items():
            for day, value in enumerate(numbers.tolist(), self._cursor.day):
                self._cursor.given.setdefault(day, {})[self._target(name, label)] = value
            self.was_set.add(name)

    def change(self, settings: Mapping[str, Any]) -> None:
        cursor = self._cursor
        if settings:
            cursor.changes.make(settings, cursor.today, cursor.simulation.records)
            cursor.interrupt()

    def _target(self, name: str, label: str) -> tuple[str, int]:
        position = self.position(name, label)
        if name != "reservoir_inflow":
            return name, position
        if (series := self._cursor.period.system.reservoirs[label].inflow) is None:
            raise InputError(f"{name}: {label}: has no `inflow` series to replace")
        return self._target("series_value", series)

    def _checked(self, name: str, label: str, value: Any) -> Floats:
        (target, position), cursor = self._target(name, label), self._cursor
        place = f"{name}: {label} on {cursor.today}"
        try:
            numbers = np.atleast_1d(np.array(value, float))
        except (TypeError, ValueError):
            raise InputError(f"{place}: found {value!r}; give a number") from None
        most = 1 if name in self.lasting else cursor.last_day + 1 - cursor.day
        if numbers.ndim > 1 or not 0 < len(numbers) <= most:
            cause = "it holds until it is set again" if name in self.lasting else f"{most} days are left"
            raise InputError(f"{place}: found {numbers.size} values, but {cause}")
        is_signed = target == "series_value" and self._system.series[self.labels["series"][position]].signed
        for wrong in numbers[~(np.abs(numbers) < _LARGEST) | ((numbers < 0) & (not is_signed))][:1]:
            raise InputError(f"{place}: found {wrong}; give a finite number{' from 0' * (not is_signed)}")
        if target == "series_value":
            self._check_keys_given(self.labels["series"][position], numbers, place)
        return numbers

    def _check_keys_given(self, series: str, numbers: Floats, place: str) -> None:
        """Those that follow its column, such as a share."""
        period = self._cursor.period
        for column, own in period.columns:
            if column["series"] == series and (found := first_outside(period.system, column, own, numbers)):
                raise InputError(f"{place}: {found[1]}; it must be {own.rule.in_words}")
