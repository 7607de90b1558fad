"""Levels and volumes of operating rules that are allowed, but most likely in the wrong unit or place."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple

from ..hydrology.water_year import DAYS
from .blame import Fault
from .patching import Keys, value_at
from .schedule_keys import schedules_in
from .schema.energy import Powerhouse
from .schema.indices import StorageIndex
from .schema.releases import Balance
from .schema.rivers import Reservoir
from .schema.schedule import columns_of, is_chosen, largest, numbers_of
from .schema.system import System

#: A level may lie beyond its range by this share of it, as when a dam has been lowered or will be raised.
_SLACK = 0.5
#: Of reservoirs that hold this many units or more, a storage of one or less was meant as a share.
_LARGE = 100


class Scale(NamedTuple):
    """What a level can be."""

    low: float
    high: float
    #: Those two and their unit, in words.
    words: str


def rule_doubts(system: System, address: Keys) -> Iterator[Fault]:
    part = value_at(system, ".".join(address))
    if isinstance(part, StorageIndex):
        for key in ("bounds", "leave_at"):
            levels = [number for level in getattr(part, key) for number in numbers_of(level)]
            yield from _index_levels(system, part, (*address, key), levels)
        if part.initial:
            yield from _outside((*address, "initial"), [part.initial], _scale(system, part))
    elif isinstance(part, Reservoir):
        yield from _yearly_volume(system, part, address)
        for key, balance in part.balance.items():
            yield from _balance(system, balance, (*address, "balance", key))
    elif isinstance(part, Powerhouse) and (target := _most(part.target)) > largest(part.rating) > 0:
        yield (*address, "target"), f"{target:g} is more than the plant's `rating`; both are in MW"
    if StorageIndex in map(type, system.indices.values()):
        for own in schedules_in(system, address):
            index = system.indices[own.schedule["by"]] if is_chosen(own.schedule) else None
            if isinstance(index, StorageIndex) and "at" in own.schedule:
                yield from _index_levels(system, index, (*own.keys, "at"), own.schedule["at"])


def _most(schedule: Any) -> float:
    """Nothing is known here of a column."""
    return 0 if columns_of(schedule) else max(numbers_of(schedule))


def _scale(system: System, index: StorageIndex) -> Scale:
    if index.kind == "fullness":
        return Scale(0, 1, "0 to 1, since fullness is a share and not a percentage")
    return _lakes(system, index.kind, index.reservoirs)


def _lakes(system: System, kind: str, names: list[str]) -> Scale:
    dams = [system.reservoirs[name] for name in names]
    if kind == "elevation":
        low, high = (fmean(dam.curve.elevation[end] for dam in dams if dam.curve) for end in (0, -1))
    else:
        low, high = 0, sum(dam.capacity for dam in dams)
    unit = system.units.length if kind == "elevation" else system.units.volume
    return Scale(low, high, f"the {kind} of {' and '.join(names)}, which is from {low:g} to {high:g} {unit}")


def _outside(keys: Keys, levels: list[float], scale: Scale, advice: str = "") -> Iterator[Fault]:
    slack = _SLACK * (scale.high - scale.low)
    if slack and (far := [own for own in levels if not scale.low - slack <= own <= scale.high + slack]):
        yield keys, f"{far[0]:g} is far outside {scale.words}{advice}"


def _index_levels(system: System, index: StorageIndex, keys: Keys, levels: list[float]) -> Iterator[Fault]:
    scale = _scale(system, index)
    yield from _outside(keys, levels, scale)
    if index.kind == "storage" and 0 < (most := max(levels, default=0)) <= 1 and scale.high >= _LARGE:
        cause = f'is read as {system.units.volume}; for a share of capacity, give the index kind = "fullness"'
        yield keys, f"{most:g} {cause}"


def _balance(system: System, balance: Balance, at: Keys) -> Iterator[Fault]:
    for key, lake in (("down_to", at[1]), ("up_to", balance.against)):
        if (schedule := getattr(balance, key)) is None or columns_of(schedule):
            continue
        levels, curve = list(numbers_of(schedule)), system.reservoirs[lake].curve
        advice = '; say which it is with levels = "storage" or "elevation"'
        far = list(_outside((*at, key), levels, _lakes(system, balance.levels, [lake]), advice))
        is_unsaid = "levels" not in balance.model_fields_set
        if not far and is_unsaid and curve and 0 < curve.elevation[0] <= max(levels) <= curve.elevation[-1]:
            yield (
                (*at, key),
                f"{max(levels):g} is read as a storage, but is also an elevation of {lake}{advice}",
            )
        yield from far


def _yearly_volume(system: System, dam: Reservoir, at: Keys) -> Iterator[Fault]:
    if not dam.yearly_release:
        return
    keys, volume = (*at, "yearly_release", "volume"), dam.yearly_release.volume
    if isinstance(volume, list):
        cause = "has twelve numbers, and each is read as the whole year's volume"
        yield keys, f"{cause}; give their sum here, and the months in `pattern`"
    elif _most(volume) > (most := (DAYS + 1) * largest(dam.max_release) * system.units.per_flow) > 0:
        cause = f"is more than the {most:.4g} {system.units.volume} that `max_release` lets out in a year"
        yield keys, f"{_most(volume):g} {cause}"
