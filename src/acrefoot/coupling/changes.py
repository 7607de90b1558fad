"""Changes that are made to a system while it runs."""

import copy
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..engine.packing.periods import Packer, Period, pack_periods
from ..engine.packing.structure import shape_of
from ..engine.simulation import Simulation
from ..errors import InputError
from ..hydrology.water_year import ONE_DAY, as_date, first_day, years_of
from ..inputs.forcing import RecordedForcing
from ..inputs.forcing_checks import check_recorded, check_synthetic
from ..inputs.patching import is_whole, plain
from ..inputs.replay import Records
from ..inputs.schema.schedule import is_column
from ..inputs.timeline import Edit, Timeline, edits_of, names_a_column

#: Changes after which what was kept from packing is thrown away, so that memory does not grow with them.
_KEPT = 200


class Changes:
    """The periods of a run. After a change they are packed again, a water year at a time."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        #: Each change, with the day on which it was made.
        self.made: tuple[tuple[str, dict[str, Any]], ...] = ()
        self._edits: dict[str, list[Edit]] = {}  # the latest for each key
        # A copy, since each change adds to the parts that it keeps, and other runs may share the original.
        self._timeline: Timeline = simulation.timeline.with_settings({}, "change")
        self._packer: Packer | None = None
        self._periods, self._until = simulation.periods, simulation.forcing.end + ONE_DAY

    def forked(self) -> "Changes":
        other = copy.copy(self)
        other._packer = None
        return other

    def period_on(self, day: np.datetime64, records: Records) -> tuple[Period, np.datetime64]:
        """The one in force, and a day by which it ends."""
        if day >= self._until:
            self._pack(self._timeline, self._edits, records, day)
        later = [period.start for period in self._periods if period.start > day]
        return self._periods[-len(later) - 1], later[0] if later else self._until

    def forget_periods(self, day: np.datetime64) -> None:
        self._until = day

    def make(self, settings: Mapping[str, Any], day: np.datetime64, records: Records) -> None:
        """From `day` on, over any scenario. A change that is refused leaves all as it was."""
        flat = dict(_flattened(plain(settings)))
        edits = self._with(self._edits, flat, day)
        timeline = self._laid_over(edits)
        for edit in (edit for key in flat for edit in edits.get(key, ())):
            if edit.address[0] in ("climate", "first_month", "units", "series"):
                raise timeline.error(edit.address, "cannot change during a run", [edit])
        timeline.periods(as_date(day), as_date(day))
        if shape_of(timeline.system) != shape_of(self._simulation.system):
            raise InputError(
                f"change on {day}: {', '.join(flat)}: would add or rejoin a part, which a run cannot "
                "do; put it in the system from the start, with no capacity"
            )
        if any(names_a_column(edit) for key in flat for edit in edits.get(key, ())):
            self._check_columns(timeline)
        self._pack(timeline, edits, records, day)
        self.made = (*self.made, (str(day), flat))
        if len(self.made) % _KEPT == 0:
            self._packer, self._timeline = None, replace(timeline, _parts={})

    def _check_columns(self, timeline: Timeline) -> None:
        if isinstance(forcing := self._simulation.forcing, RecordedForcing):
            check_recorded(timeline, forcing)
        else:
            check_synthetic(timeline, is_asked_for=True)

    def restore(self, made: list[tuple[str, dict[str, Any]]], today: np.datetime64) -> None:
        for day, flat in made:
            self._edits = self._with(self._edits, flat, np.datetime64(day))
        self.made = tuple((day, flat) for day, flat in made)
        if made:
            self._timeline, self._until = self._laid_over(self._edits), today

    @staticmethod
    def _with(
        edits: dict[str, list[Edit]], flat: dict[str, Any], day: np.datetime64
    ) -> dict[str, list[Edit]]:
        for key, value in flat.items():
            edits = {old: own for old, own in edits.items() if not f"{old}.".startswith(f"{key}.")}
            edits[key] = list(edits_of({key: value}, "change", start=as_date(day)))
        return edits

    def _laid_over(self, edits: dict[str, list[Edit]]) -> Timeline:
        added = [edit for own in edits.values() for edit in own]
        return replace(self._timeline, given=(*self._simulation.timeline.given, *added))

    def _pack(
        self, timeline: Timeline, edits: dict[str, list[Edit]], records: Records, day: np.datetime64
    ) -> None:
        first_month = self._simulation.system.first_month
        until = first_day(int(years_of(np.array([day]), first_month)[0]) + 1, first_month)
        self._packer = self._packer or Packer(self._simulation.timeline, self._simulation.structure)
        self._periods = pack_periods(timeline, self._packer, self._over(records, edits), day, until - ONE_DAY)
        self._timeline, self._edits, self._until = timeline, edits, until

    @staticmethod
    def _over(records: Records, edits: dict[str, list[Edit]]) -> Records:
        """An area that was set wins over a recorded one."""
        areas: dict[str, dict[str, Any]] = {}
        for key, (edit, *_) in edits.items():
            if records.crop_areas and (match := re.fullmatch(r"districts\.([^.]+)\.crops\.([^.]+)", key)):
                areas.setdefault(match[1], {})[match[2]] = next(iter(edit.patch.values()))
        if not areas:
            return records
        by_year = {
            year: {district: crops | areas.get(district, {}) for district, crops in listed.items()}
            for year, listed in records.crop_areas.items()
        }
        return replace(records, crop_areas=by_year)


def _flattened(patch: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in patch.items():
        if is_whole(value) or not value or _is_a_column(f"{prefix}{key}", value):
            yield f"{prefix}{key}", value
        else:
            yield from _flattened(value, f"{prefix}{key}.")


def _is_a_column(dotted: str, table: Mapping[str, Any]) -> bool:
    """Which may replace a plain number. An index has a key `series` too."""
    return is_column(table) and isinstance(table["series"], str) and not dotted.startswith("indices.")
