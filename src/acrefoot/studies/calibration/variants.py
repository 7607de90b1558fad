"""One system under one set of habits after another, with only what differs checked and packed again."""

from collections.abc import Mapping
from typing import Any

from ...engine.packing.periods import Packed, Packer, pack_periods
from ...engine.packing.structure import structure_of
from ...inputs.edits import Edit, edits_of
from ...inputs.forcing import Forcing
from ...inputs.replay import Records
from ...inputs.timeline import Timeline

#: Variants after which all that was kept is thrown away, so that neither memory nor the tables go on growing.
_KEPT = 40


class Variants:
    """A value that was tried before has the same edit, and so its part and its tables are found again."""

    def __init__(self, timeline: Timeline) -> None:
        self._original = timeline
        self._start_afresh()

    def __reduce__(self) -> tuple[type, tuple[Timeline]]:
        """What is kept is known by its address, which means nothing in another process."""
        return Variants, (self._original,)

    def _start_afresh(self) -> None:
        self._timeline, self._count = self._original.with_settings({}, "free"), 0
        self._edits: dict[tuple[str, str], list[Edit]] = {}
        self._packers: dict[str | None, Packer] = {}
        self._latest: tuple[Mapping[str, Any], Timeline] | None = None
        self._tables: dict[tuple[object, ...], Packed] = {}

    def packed(
        self, settings: Mapping[str, Any], forcing: Forcing, records: Records
    ) -> tuple[Timeline, Packed]:
        """Runs of the same settings, records and days share their tables."""
        timeline, key = self._variant(settings), (records.source, forcing.start, forcing.end)
        if key not in self._tables:
            structure = structure_of(timeline.system, records)
            packer = Packer(timeline, structure, self._packers.get(records.source))
            self._packers[records.source] = packer
            self._tables[key] = structure, pack_periods(timeline, packer, records, forcing.start, forcing.end)
        return timeline, self._tables[key]

    def _variant(self, settings: Mapping[str, Any]) -> Timeline:
        if self._latest is None or self._latest[0] != settings:
            if self._count == _KEPT:
                self._start_afresh()
            self._count += 1
            edits = [edit for key, value in settings.items() for edit in self._edits_for(key, value)]
            self._latest, self._tables = (settings, self._timeline.with_habits(edits)), {}
        return self._latest[1]

    def _edits_for(self, key: str, value: Any) -> list[Edit]:
        if (known := (key, repr(value))) not in self._edits:
            self._edits[known] = list(edits_of({key: value}, "free"))
        return self._edits[known]
