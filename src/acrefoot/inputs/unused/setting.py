"""What a need can ask about the system in which a key stands."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..coefficients import Coefficients
from ..network import Network, Node, node_named
from ..network_references import places_reached
from ..patching import Keys, value_at
from ..schema.system import System
from ..schema.wetlands import crops_in
from .commands import Command
from .patterns import Patterns

#: The commands that step the simulator.
SIMULATOR: tuple[Command, ...] = ("run", "ensemble", "calibrate")


class Setting:
    """A system as one command sees it. Each fact is worked out when it is first asked for."""

    def __init__(self, system: System, coefficients: Coefficients, command: Command) -> None:
        self.system, self.coefficients, self.command = system, coefficients, command

    @cached_property
    def has_land(self) -> bool:
        return self.system.has_land

    @cached_property
    def network(self) -> Network:
        return Network(self.system)

    def upstream(self, node: Node) -> Iterator[Node]:
        """It, and all whose water passes it."""
        waiting = [node]
        for own in waiting:
            waiting += self.network.above[own]
            yield own

    @cached_property
    def intakes(self) -> dict[str, Node]:
        """The gauge of each canal that has one."""
        return {
            name: node_named(self.system, ("canals", name, "intake"), canal.intake)
            for name, canal in self.system.canals.items()
            if canal.intake
        }

    def reached_from(self, reservoir: str) -> set[str]:
        """The places on the canals that start at a reservoir, or at the river below it."""
        below = set(self.network.downstream(Node("reservoir", reservoir)))
        return {
            place
            for name, canal in self.system.canals.items()
            if reservoir in canal.reservoirs or self.intakes.get(name) in below
            for place in places_reached(self.system, name)
        }

    @cached_property
    def field_crops(self) -> set[str]:
        """What grows on districts' land. Records of areas can bring any crop that has a water use."""
        system = self.system
        if self.command == "recharge":
            return set()
        if system.records.crop_areas:
            return set(system.land.water_use)
        grown = {crop for district in system.districts.values() for crop in district.crops}
        grown |= {crop for own in system.private_users.values() for mix in own.crops.values() for crop in mix}
        return grown | ({system.root_zone.fallow} if system.root_zone and system.root_zone.fallow else set())

    @cached_property
    def mapped_crops(self) -> set[str]:
        raster = self.system.raster
        return set(raster.classes.values()) if raster and self.command == "recharge" else set()

    @cached_property
    def wetland_crops(self) -> set[str]:
        wetlands = self.system.wetlands.values() if self.command in SIMULATOR else ()
        farmed = [key for own in wetlands for land in own.farmlands.values() for key in land.rotations]
        return {own.natural.vegetation for own in wetlands} | {c for key in farmed for c in crops_in(key)}

    def has_crops(self, district: str) -> bool:
        return bool(self.system.districts[district].crops or self.system.records.crop_areas)


@dataclass(frozen=True)
class Place:
    """One key in its setting."""

    setting: Setting
    keys: Keys

    @property
    def system(self) -> System:
        return self.setting.system

    @property
    def id(self) -> str:
        """That of the reservoir, the district or the like."""
        return self.keys[1]

    @property
    def part(self) -> Any:
        """That reservoir or district."""
        return getattr(self.system, self.keys[0])[self.id]

    @property
    def table(self) -> Any:
        """The one that holds the key, which may lie deeper."""
        return value_at(self.system, ".".join(self.keys[:-1]))


class Need(NamedTuple):
    """What some keys must have beside them."""

    keys: Patterns
    #: What follows the keys in a warning. With none, they are listed as what the command does not read.
    cause: str | None
    is_met: Callable[[Place], object]
    #: Where it holds. With none, it holds for every command.
    commands: tuple[Command, ...]


def need(keys: str, what: str, is_met: Callable[[Place], object], commands: tuple[Command, ...] = ()) -> Need:
    """Patterns are parted by semicolons."""
    return Need(Patterns(*keys.split(";")), f"has no effect {what}", is_met, commands)
