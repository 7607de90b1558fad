"""Which runs an ensemble has, and the settings by which it knows itself again."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import dates_of, years_of
from ...inputs.forcing import Forcing
from ...inputs.full_pools import with_full_pools
from ...inputs.given import (
    ScenarioLike,
    ScenariosLike,
    Source,
    SystemLike,
    TableSource,
    is_path,
    is_table,
    listed,
    numbered,
)
from ...inputs.loading import load_timeline
from ...inputs.own_record import is_resampled, own_record
from ...inputs.schema.system import System
from ...inputs.timeline import Timeline
from ..running import choose_forcing
from .fingerprints import fingerprint
from .own_metrics import Metric

Settings = Mapping[str, Any]
#: Alternatives: one name or file, a list of scenarios, or a dict of them by name.
Alternatives: TypeAlias = Source | Iterable[ScenarioLike] | Mapping[str, ScenariosLike | None]
#: The first day and the last.
Span = tuple[np.datetime64, np.datetime64]
#: Tables of forcing that are checked before the first run. Each of the rest is checked when its turn comes.
_CHECKED_AHEAD = 4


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
    files: list[TableSource]
    #: The daily series that are written to files.
    daily: list[str]
    tolerance: float
    sample_source: str
    #: Those that are recorded beyond the usual, for the files or for the metrics.
    variables: list[str] = field(default_factory=list)
    metrics: Mapping[str, Metric] = field(default_factory=dict)
    #: Subclasses of those in `acrefoot.mesa`, by id.
    agents: Mapping[str, Any] = field(default_factory=dict)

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
        cases = product(*map(range, self.shape[:2]))
        return (Run(scenario, sample, member) for scenario, sample in cases for member in range(self.members))

    def timeline(self, scenario: int, sample: int) -> Timeline:
        timeline = list(self.scenarios.values())[scenario]
        if self.samples is None:
            return timeline
        number = list(self.samples)[sample]
        return timeline.with_settings(self.samples[number], f"{self.sample_source}: sample {number}")

    def hydrology(self, member: int) -> "Hydrology":
        if self.files:
            file = self.files[member]
            return Hydrology(file.resolve() if isinstance(file, Path) else file, self.start, self.years, -1)
        return Hydrology(None, self.start, self.years, member_seed(self.seed, member))

    @cached_property
    def span(self) -> Span:
        """The whole water years of the first member, which every other must have."""
        timeline = self.timeline(0, 0)
        forcing, first_month = self.hydrology(0).forcing(timeline), timeline.system.first_month
        first, last = years_of(np.array([forcing.start, forcing.end]), first_month).tolist()
        span = dates_of(first, first_month)[0], dates_of(last, first_month)[-1]
        for member in range(min(len(self.files), _CHECKED_AHEAD) or 1):
            self.hydrology(member).spanning(timeline, span)
        return span

    def water_years(self) -> list[int]:
        first, last = years_of(np.array(self.span), self.timeline(0, 0).system.first_month).tolist()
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
            "forcing": joint_hash(self.table_hashes),
            "metrics": {name: fingerprint(own) for name, own in self.metrics.items()} or None,
            "agents": {id: fingerprint(own) for id, own in sorted(self.agents.items())} or None,
            "metric_variables": self.variables if self.variables != self.daily else None,
        }

    @cached_property
    def table_hashes(self) -> list[str]:
        try:
            return [_hash(own.read_bytes() if isinstance(own, Path) else own.digest) for own in self.files]
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read ({error.strerror})") from None


class Hydrology(NamedTuple):
    """What a worker needs to make one member's forcing."""

    file: "TableSource | None"
    start: str | None
    years: int | None
    seed: int

    def forcing(self, timeline: Timeline) -> Forcing:
        return choose_forcing(timeline, self.file, self.start, None, self.years, max(self.seed, 0))

    def spanning(self, timeline: Timeline, span: Span) -> Forcing:
        forcing = self.forcing(timeline)
        if (forcing.start, forcing.end) != span:
            raise InputError(
                f"{self.file or 'start'}: runs from {forcing.start} to {forcing.end}, but members need the "
                f"same whole water years, such as {span[0]} to {span[1]}; give a start and years"
            )
        return forcing


def _drawn_from(timeline: Timeline) -> bytes:
    """What synthetic hydrology is made of."""
    record = own_record(timeline) if is_resampled(timeline) else None
    columns = [values.tobytes() for values in record.columns.values()] if record else []
    return b"".join([timeline.coefficients.to_json().encode(), *columns])


def _full_pools(timeline: Timeline) -> list[dict[str, Any]]:
    """What tells a dam that was raised for the whole run from one that was written at that size."""
    lasting = dict.fromkeys(edit for edit in timeline.edits if not edit.is_dated)
    return [edit.patch for edit in with_full_pools(list(lasting)) if edit not in lasting]


def joint_hash(hashes: Iterable[str]) -> str:
    return _hash("".join(hashes).encode())


def _hash(contents: bytes) -> str:
    return f"sha256:{hashlib.sha256(contents).hexdigest()}"


def load_scenarios(
    system: SystemLike, scenarios: Alternatives, settings: Settings | None
) -> dict[str, Timeline]:
    """By name: its key in a dict, or for a file its stem."""
    loaded = {}
    for name, argument, stacked in _alternatives(scenarios):
        if name in loaded:
            raise InputError(f"scenarios: two are named {name}; rename one")
        loaded[name] = load_timeline(system, stacked, settings, argument=argument)
    if not loaded:
        raise InputError("scenarios: give at least one")
    return loaded


def _alternatives(scenarios: Alternatives) -> Iterator[tuple[str, str, list[Any]]]:
    """Each one's name, what messages call it, and the scenarios that are laid over one another in it."""
    if isinstance(scenarios, Mapping) and not is_table(scenarios):
        for name, own in scenarios.items():
            if not isinstance(own, Mapping | str | None) and (
                name == "changes" or str(name).partition(".")[0] in System.model_fields
            ):
                raise InputError(
                    f'scenarios: {name}: is a key, and not a name; write {{"NAME": {{"{name}": ...}}}}'
                )
            yield str(name), f'scenarios["{name}"]', [part for each in listed(own) for part in _stacked(each)]
        return
    for argument, own in numbered("scenarios", scenarios):
        stacked = _stacked(own)
        is_named = all(isinstance(part, str) for part in stacked)
        name = "+".join(Path(part).name.removesuffix(".toml") for part in stacked) if is_named else argument
        yield name, argument, stacked


def _stacked(scenario: Any) -> list[Any]:
    """`a+b` lays one over the other, as a list does."""
    if not (is_path(scenario) or type(scenario) is int):
        return list(scenario) if isinstance(scenario, list | tuple) else [scenario]
    text = str(scenario)
    return [text] if Path(text).is_file() else [part.strip() for part in text.split("+")]
