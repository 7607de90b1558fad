"""The columns of the forcing."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from .base import AnyUnit, DepthUnit, FlowUnit, Month, Part, Units, VolumeUnit, conversion
from .ids import ONCE, Ids
from .key_units import Unit
from .schedule import MOST, Measure

Names = Annotated[list[str], Field(max_length=MOST)]


class Series(Part):
    """A daily time series. Its id is the name of its column in the forcing."""

    kind: Literal["flow", "runoff", "snow", "reading"] = "flow"
    """What the series holds.
    Runoff (natural flow) and snow drive the forecasts of flows. A reading is any other number."""
    unit: AnyUnit | None = None
    """Unit of the column, if its table declares none.
    By default the system's unit of flow, or for snow of depth."""
    signed: bool = False
    """Whether the series may be negative."""
    follows: Names = []
    """Runoff series from whose sum this flow or reading is forecast and modelled."""
    snow: str | None = None
    """For a runoff series, the snow series of its basin."""
    like: Names = []
    """Other series from which a missing value of this one is modelled."""
    equals: Annotated[dict[str, float], Unit.MULTIPLIER] = {}
    """In place of `like`, earlier series that add up to this one exactly, each with its multiplier."""
    optional: bool = False
    """Whether the column may be absent, or have gaps of any length."""
    longest_gap: Annotated[int, Field(ge=0), Unit.DAYS] = 60
    """Longest run of missing values that is accepted in a series that is not `optional`."""
    normal: Annotated[list[float], Field(min_length=12, max_length=12), Unit.OF_SERIES] | None = None
    """Mean of each month from January, used as the forecast until coefficients are fitted."""

    @property
    def is_flow(self) -> bool:
        return self.kind in ("flow", "runoff")

    @property
    def is_depth(self) -> bool:
        """Whether it is a depth a day, as rain is."""
        return self.kind == "reading" and self.unit in get_args(DepthUnit)

    @property
    def is_driver(self) -> bool:
        return self.kind in ("runoff", "snow")

    def unit_in(self, units: Units) -> str | None:
        """None for a reading that states none."""
        return self.unit or (units.flow if self.is_flow else units.depth if self.kind == "snow" else None)

    @property
    def measure(self) -> Measure:
        """What it can give to a schedule. A plain number suits any."""
        if self.is_flow or self.unit in get_args(FlowUnit):
            return "flow"
        if self.kind == "snow" or self.is_depth:
            return "depth"
        return "volume" if self.unit else "number"

    def into_keys(self, units: Units) -> float:
        """What turns its values, as the kernel has them, into the units of the system's keys."""
        if self.is_flow:
            return 1 / units.per_flow
        return conversion(self.unit, getattr(units, self.measure)) if self.unit else 1.0

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        units = get_args(FlowUnit if self.is_flow else DepthUnit if self.kind == "snow" else AnyUnit)
        if self.unit not in (None, *units):
            raise ValueError(f"the `unit` of a {self.kind} series is one of {', '.join(units)}")
        if self.snow and self.kind != "runoff":
            raise ValueError("only a runoff series has `snow`")
        if self.is_driver and (self.follows or self.equals):
            raise ValueError(f"a {self.kind} series has no `follows` or `equals`; use `like`")
        return self


class Total(Part):
    """A yearly volume of several runoff series together. Its id is the name of its column."""

    of: Annotated[Ids, Field(min_length=1)]
    """Runoff series that the total adds up."""
    months: Annotated[list[Month], ONCE] = []
    """Months that the total covers. By default, the whole water year."""
    unit: VolumeUnit | None = None
    """Unit of the total. By default, the system's unit of volume."""


class Climate(Part):
    """Settings of synthetic hydrology. A seed gives the same wet and dry years under any of them."""

    volume: Annotated[float, Field(ge=0.01, le=100), Unit.MULTIPLIER] = 1.0
    """Multiplier of mean runoff."""
    variability: Annotated[float, Field(ge=0, le=3), Unit.MULTIPLIER] = 1.0
    """Multiplier of the coefficient of variation of yearly runoff."""
    earlier_melt: Annotated[float, Field(ge=0, le=90), Unit.DAYS] = 0.0
    """Time by which snowmelt comes sooner, leaving less snow in spring."""


def runoff_of(series: dict[str, Series], name: str) -> list[str]:
    """The runoff series that predict one."""
    return [name] if series[name].kind == "runoff" else series[name].follows


def snow_of(series: dict[str, Series], name: str) -> list[str]:
    """The snow series that predict one."""
    return [snow for runoff in runoff_of(series, name) if (snow := series[runoff].snow)]
