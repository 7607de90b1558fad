"""Which runs an ensemble has, and the settings by which it knows itself again."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import Dates, dates_of, years_of
from ...inputs.forcing import Forcing
from ...inputs.full_pools import with_full_pools
from ...inputs.loading import Source, load_timeline
from ...inputs.own_record import is_resampled, own_record
from ...inputs.timeline import Timeline
from ..running import choose_forcing

Settings = Mapping[str, Any]


class Run(NamedTuple):
    scenario: int
    sample: int
    member: int

    @property
    def name(self) -> str:
        return "-".join(map(str, self))


def member_seed(seed: int, member: int) -> int:
    """The seed of `acrefoot run` that gives a member's hydrology. It is exact as a float too."""
    return int(np.random.SeedSequence([seed, member]).generate_state(1, np.uint64)[0]) >> 12


@dataclass(frozen=True)
class Design:
    scenarios: dict[str, Timeline]
    members: int
    years: int | None
    seed: int
    start: str | None
    #: None if parameters are not sampled, and then the results have no such dimension.
    samples: dict[int, dict[str, Any]] | None
    #: A file for each member, or none for synthetic hydrology.
    files: list[Path]
    daily: list[str]
    tolerance: float
    sample_source: str

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.scenarios), len(self.samples or [{}]), self.members

    @property
    def count(self) -> int:
        return prod(self.shape)

    def describe(self, run: Run) -> str:
        hydrology = self.hydrology(run.member)
        sample = f", sample {list(self.samples)[run.sample]}" if self.samples else ""
        source = hydrology.file or f"seed {hydrology.seed}"
        return f"member {run.member} ({source}) of {list(self.scenarios)[run.scenario]}{sample}"

    def runs(self) -> Iterator[Run]:
        return map(Run._make, product(*map(range, self.shape)))

    def timeline(self, scenario: int, sample: int) -> Timeline:
        timeline = list(self.scenarios.values())[scenario]
        if self.samples is None:
            return timeline
        number = list(self.samples)[sample]
        return timeline.with_settings(self.samples[number], f"{self.sample_source}: sample {number}")

    def hydrology(self, member: int) -> "Hydrology":
        if self.files:
            return Hydrology(self.files[member].resolve(), self.start, self.years, -1)
        return Hydrology(None, self.start, self.years, member_seed(self.seed, member))

    def water_years(self) -> list[int]:
        """Checks that every member has the same whole years."""
        timeline = self.timeline(0, 0)
        forcings = (self.hydrology(member).forcing(timeline) for member in range(len(self.files) or 1))
        spans: list[Dates] = [np.array([forcing.start, forcing.end]) for forcing in forcings]
        first_month = timeline.system.first_month
        first, last = years_of(spans[0], first_month).tolist()
        whole = dates_of(first, first_month)[0], dates_of(last, first_month)[-1]
        for member, span in enumerate(spans):
            if tuple(span) != whole:
                raise InputError(
                    f"{self.files[member] if self.files else 'start'}: runs from {span[0]} to {span[1]}, but "
                    f"members need the same whole water years, such as {whole[0]} to {whole[1]}; give a "
                    "start and years"
                )
        return list(range(first, last + 1))

    @cached_property
    def settings(self) -> dict[str, Any]:
        """All that decides the results. Large things are given by a hash.

        Stored folders are compared with this, so it has no version of the package, and no key that the
        user left at its default.
        """
        timelines = self.scenarios.values()
        return {
            "members": self.members,
            "years": self.years,
            "seed": self.seed,
            "start": self.start,
            "scenarios": list(self.scenarios),
            "variables": self.daily,
            "tolerance": self.tolerance,
            "system": _hash(repr([timeline.as_json(as_written=True) for timeline in timelines]).encode()),
            "full_pools": [pool for timeline in timelines for pool in _full_pools(timeline)] or None,
            "coefficients": _hash(_drawn_from(next(iter(timelines)))),
            "samples": _hash(json.dumps(self.samples, default=str).encode()),
            "forcing": _hash("".join(_hash(file.read_bytes()) for file in self.files).encode()),
        }


class Hydrology(NamedTuple):
    """What a worker needs to make one member's forcing."""

    file: Path | None
    start: str | None
    years: int | None
    seed: int

    def forcing(self, timeline: Timeline) -> Forcing:
        return choose_forcing(timeline, self.file, self.start, None, self.years, max(self.seed, 0))


def _drawn_from(timeline: Timeline) -> bytes:
    """What synthetic hydrology is made of."""
    record = own_record(timeline) if is_resampled(timeline) else None
    columns = [values.tobytes() for values in record.columns.values()] if record else []
    return b"".join([timeline.coefficients.to_json().encode(), *columns])


def _full_pools(timeline: Timeline) -> list[dict[str, Any]]:
    """What tells a dam that was raised for the whole run from one that was written at that size."""
    lasting = dict.fromkeys(edit for edit in timeline.edits if not edit.is_dated)
    return [edit.patch for edit in with_full_pools(list(lasting)) if edit not in lasting]


def _hash(contents: bytes) -> str:
    return f"sha256:{hashlib.sha256(contents).hexdigest()}"


def load_scenarios(
    system: Source, scenarios: Iterable[Source], settings: Settings | None
) -> dict[str, Timeline]:
    """By name, which for a file is its stem. `a+b` lays one over the other."""
    loaded = {}
    for scenario in map(str, scenarios):
        stacked = [scenario] if Path(scenario).is_file() else [part.strip() for part in scenario.split("+")]
        name = "+".join(Path(part).name.removesuffix(".toml") for part in stacked)
        if name in loaded:
            raise InputError(f"scenarios: two are named {name}; rename one")
        loaded[name] = load_timeline(system, stacked, settings)
    if not loaded:
        raise InputError("scenarios: give at least one")
    return loaded
