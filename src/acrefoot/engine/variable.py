"""What is known of a variable that can be recorded."""

from dataclasses import dataclass

from ..inputs.schema.system import System

STOCK, FLOW, ENERGY = "{volume}", "{volume}/day", "GWh/day"


@dataclass(frozen=True)
class Variable:
    name: str
    dimension: str | None
    table: str
    field: str
    unit: str
    meaning: str
    by_default: bool = True
    #: The name and meaning of each limit that it can hold.
    limits: tuple[tuple[str, str], ...] = ()
    #: The dimension along which it is a position.
    points_to: str | None = None
    #: What a system must have for it to mean anything.
    needs: str | None = None

    @property
    def is_code(self) -> bool:
        return bool(self.limits or self.points_to)

    @property
    def is_rate(self) -> bool:
        """Whether its days add up to longer steps."""
        return self.unit.endswith("/day")

    @property
    def total_unit(self) -> str:
        """Its unit over a step longer than a day."""
        return self.unit.removesuffix("/day")

    @property
    def dtype(self) -> str:
        return "int8" if self.limits else "int32" if self.points_to else "float64"

    def units(self, system: System) -> str:
        """As people spell them."""
        return system.units.spelt(self.unit)


def group(
    dimension: str | None,
    table: str,
    *rows: tuple[str, str, str, str],
    by_default: bool = True,
    needs: str | None = None,
) -> list[Variable]:
    return [
        Variable(name, dimension, f"{table}_state", field, unit, meaning, by_default, needs=needs)
        for name, field, unit, meaning in rows
    ]
