"""What `acrefoot.check` understood, as sentences and tables."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ..inputs.forcing import HELD_DAYS, Forcing
from .figures import amount

if TYPE_CHECKING:
    import pandas

Kind = Literal["system", "scenario", "forcing", "natural flow", "dayflow", "observations", "table"]


class Listing(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def cells(self) -> list[list[str]]:
        return [list(map(_cell, row)) for row in self.rows]


Lines = Iterable[str | Listing]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "-" if value != value else amount(value)
    return f"{value:,}" if isinstance(value, int) else str(value)


@dataclass(repr=False)
class Findings:
    """It prints as the command does."""

    #: What the input was taken for.
    kind: Kind
    _blocks: list[str | Listing]

    @property
    def table(self) -> "pandas.DataFrame | None":
        """For a table, each column's unit, count of known values, and lowest, mean and highest."""
        import pandas as pd

        listings = (own for own in self._blocks if isinstance(own, Listing))
        return next((pd.DataFrame(list(own.rows), columns=list(own.headings)) for own in listings), None)

    def __repr__(self) -> str:
        import pandas as pd

        return "\n".join(
            own
            if isinstance(own, str)
            else pd.DataFrame(own.cells(), columns=list(own.headings)).to_string(index=False)
            for own in self._blocks
        )


def counts_in_words(heading: str, counts: Mapping[str, int]) -> list[str]:
    """Those that are not zero, wrapped so that each stays beside its name."""
    if not (listed := [f"{name}\0{count:,}" for name, count in counts.items() if count]):
        return []
    lines = textwrap.fill(", ".join(listed), 100, initial_indent="  ", subsequent_indent="  ")
    return [heading, lines.replace("\0", " ")]


def fills_in_words(forcing: Forcing) -> list[str]:
    lines, fills = [], forcing.fills()
    for how, rule in (
        ("held", f"the last value, held for up to {HELD_DAYS} days"),
        ("modelled", "a modelled stand-in"),
    ):
        lines += counts_in_words(
            f"Days of forcing filled with {rule}:", {n: own[how] for n, own in fills.items()}
        )
    return [*lines, *(f"Warning: {doubt}" for doubt in forcing.doubts)]
