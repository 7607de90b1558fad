"""Values that a system may have, but that are most likely slips. Each gets a warning."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from .blame import Fault
from .limits import LARGEST_NUMBER, SMALLEST_NUMBER
from .patching import Keys, PatchError, entries, value_at
from .rule_doubts import rule_doubts
from .schema.aquifers import Aquifer
from .schema.delta import Delta
from .schema.rivers import Reservoir
from .schema.schedule import numbers_of
from .schema.system import System
from .schema.users import Bank, Contract
from .schema.wetlands import Community, Wetland
from .units import conversion

#: A rule's level may be left above a reservoir that has been made smaller, but not by this much.
_MANY_TIMES = 100
#: In cubic metres. The largest banks hold a few thousand million.
_LARGEST_BALANCE = 3e10
#: In metres: of an artesian head above the land, and of a water table below it.
_HIGHEST_HEAD, _DEEPEST_HEAD = 100, 1500
#: In mm a day, of the usual evaporation from a lake or rain on it.
_MOST_DEPTH = 30
#: In kilometres.
_LONGEST_ESTUARY = 1000
#: Years of a community's needs.
_LONGEST_STORE = 20


class Bound(NamedTuple):
    """What a slip of unit would take a value beyond."""

    keys: Keys
    value: float
    most: float
    #: What is wrong with a value above that.
    cause: str


def doubts_of(system: System, address: Keys, written: Any) -> Iterator[tuple[object, Fault | None]]:
    """What was looked at in one part, each with any doubt of it.

    A value is judged where it first stands, so lowering a dam later casts no doubt on its initial storage.
    """
    for doubt in _repeats(system, address, written):
        yield doubt, doubt
    for doubt in rule_doubts(system, address):
        yield doubt, doubt
    for keys, number in absurd_numbers(address, written):
        yield keys, (keys, f"{absurdly(number)} to be real")
    part = value_at(system, ".".join(address))
    for within, value, most, cause in _BOUNDS.get(type(part), lambda *_: ())(system, part):
        keys = (*address, *within)
        yield (keys, value), (keys, f"{value:g} {cause}") if most < value <= LARGEST_NUMBER else None


def _volumes(system: System) -> str:
    return f"volumes are in {system.units.volume}"


def _reservoir(system: System, dam: Reservoir) -> Iterator[Bound]:
    if not dam.capacity:
        return
    capacity = f"the capacity of {dam.capacity:g}"
    cause = f"is more than {capacity}, and the rest spills on the first day; {_volumes(system)}"
    yield Bound(("initial_storage",), dam.initial_storage, dam.capacity, cause)
    cause = f"is over {_MANY_TIMES} times {capacity}; {_volumes(system)}"
    for key in ("flood_curve", "flood_margin", "carryover_target"):
        if (levels := getattr(dam, key)) is not None:
            yield Bound((key,), max(numbers_of(levels)), _MANY_TIMES * dam.capacity, cause)
    yield Bound(("customary", "reserve"), dam.customary.reserve, _MANY_TIMES * dam.capacity, cause)
    most = _MOST_DEPTH * conversion("mm", system.units.depth)
    cause = f"is very much for one day; it is in {system.units.depth} a day, and not a month"
    for key in ("evaporation_depth", "rain_depth"):
        yield Bound((key,), max(numbers_of(getattr(dam, key))), most, cause)


def _contract(system: System, contract: Contract) -> Iterator[Bound]:
    size, room = sum(contract.holders.values()), system.reservoirs[contract.reservoir].capacity
    cause = f"is many times both the contract and the capacity of {contract.reservoir}; {_volumes(system)}"
    for key in ("carryover_limit", "autumn_cap") if size and room else ():
        yield Bound((key,), getattr(contract, key), max(10 * size, 10 * room), cause)


def _bank(system: System, bank: Bank) -> Iterator[Bound]:
    for user, member in bank.members.items():
        if member.limit:
            most, cause = member.limit, f"is more than the member's `limit` of {member.limit:g}"
        else:
            lakes = sum(dam.capacity for dam in system.reservoirs.values())
            most = min(_LARGEST_BALANCE * system.units.factor("m3"), 20 * lakes or float("inf"))
            cause = "is far more than such a system could have banked"
        keys = ("members", user, "initial_balance")
        yield Bound(keys, member.initial_balance, most, f"{cause}; {_volumes(system)}")


def _aquifer(system: System, cell: Aquifer) -> Iterator[Bound]:
    metre, surface = conversion("m", system.units.length), f"the `surface` of {cell.surface:g}"
    unit = f"heights are in {system.units.length}"
    head, keys = cell.initial_head, ("initial_head",)
    yield Bound(keys, head, cell.surface + _HIGHEST_HEAD * metre, f"is far above {surface}; {unit}")
    cause = f"is far above the `initial_head` of {head:g}; {unit}"
    yield Bound(("surface",), cell.surface, head + _DEEPEST_HEAD * metre, cause)


def _delta(system: System, delta: Delta) -> Iterator[Bound]:
    if delta.salinity:
        cause = "is further than salt reaches up any estuary; it is in km"
        yield Bound(("salinity", "initial"), delta.salinity.initial, _LONGEST_ESTUARY, cause)


def _wetland(system: System, wetland: Wetland) -> Iterator[Bound]:
    land = wetland.natural
    cause = f"is more than the `most_biomass` of {land.most_biomass:g}; it is in tonnes on a unit of area"
    yield Bound(("natural", "biomass"), land.biomass, land.most_biomass, cause)


def _community(system: System, people: Community) -> Iterator[Bound]:
    most = 12 * _LONGEST_STORE * people.population * people.food_need
    yield Bound(("food",), people.food, most, f"would last over {_LONGEST_STORE} years; it is in tonnes")


_BOUNDS: dict[type, Any] = {
    Reservoir: _reservoir,
    Contract: _contract,
    Bank: _bank,
    Aquifer: _aquifer,
    Delta: _delta,
    Wetland: _wetland,
    Community: _community,
}


def _repeats(system: System, address: Keys, written: Any) -> Iterator[Fault]:
    """Entries that a list has twice as it was written. The schema keeps only the first."""
    for keys, listed in entries(written, address):
        if not isinstance(listed, list) or not isinstance(kept := _kept(system, keys), list):
            continue
        if len(kept) < len(listed):
            twice = next(
                (own for n, own in enumerate(listed) if isinstance(own, str) and own in listed[:n]),
                "an entry",
            )
            yield keys, f"lists {twice} twice, which counts once"


def _kept(system: System, keys: Keys) -> Any:
    try:
        return value_at(system, ".".join(keys))
    except PatchError:
        return None


def absurd_numbers(address: Keys, written: Any) -> Iterator[tuple[Keys, float]]:
    for keys, value in entries(written, address):
        if isinstance(value, (int, float)) and value and not SMALLEST_NUMBER <= abs(value) <= LARGEST_NUMBER:
            yield keys, value


def absurdly(number: float) -> str:
    """A whole number may be too large even for a float."""
    return f"{Decimal(str(number)).normalize():.3g} is too {'large' if abs(number) > 1 else 'near zero'}"
