"""What is drawn: runs or the scenarios of ensembles, with any observations and comparisons."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...errors import InputError
from ...inputs.schema.system import System
from ...results.cases import Case, RunCase
from ...results.opening import Results, title_of
from ...results.pairing import Observed

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Subject:
    #: The first is the base of any comparison.
    cases: list[Case]
    #: The files that they came from.
    sources: list[str]
    observed: list[Observed] = field(default_factory=list)
    #: Each later case against the first, as `acrefoot.compare` gives it.
    changes: dict[str, "pandas.DataFrame"] = field(default_factory=dict)

    @property
    def system(self) -> System:
        return self.cases[0].system

    @property
    def volume(self) -> str:
        return self.system.units.volume

    @property
    def runs(self) -> list[RunCase]:
        return [case for case in self.cases if isinstance(case, RunCase)]

    @property
    def run(self) -> Results:
        if not self.runs:
            raise InputError(
                f"{self.cases[0].name}: is an ensemble, but this plot needs a run's daily results"
            )
        return self.runs[0].results

    def title(self, dimension: str, label: str) -> str:
        titles = (title_of(case.system, dimension, label) for case in self.cases)
        return max(titles, key=len)

    def observation(self, variable: str, label: str | None = None) -> Observed | None:
        """The finest one of that part alone, if its values are levels or rates."""
        found = [
            own
            for own in self.observed
            if (own.entry.variable, own.entry.of, own.entry.change)
            == (variable, [label] if label else [], False)
            and own.weights.sum() < 2 * len(own.values)
        ]
        return max(found, key=lambda own: len(own.values), default=None)
