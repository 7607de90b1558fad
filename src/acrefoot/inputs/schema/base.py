"""What every part of the schema shares: strictness, number types and units."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from ..units import CUBIC_METRES, METRES, SQUARE_METRES, DepthUnit, FlowUnit, VolumeUnit, usual_spelling
from ..units import AnyUnit as AnyUnit
from ..units import conversion as conversion
from .key_units import Unit

Amount = Annotated[float, Field(ge=0)]
Volume = Annotated[Amount, Unit.VOLUME]
Flow = Annotated[Amount, Unit.FLOW]
Area = Annotated[Amount, Unit.AREA]
Length = Annotated[Amount, Unit.LENGTH]
Money = Annotated[Amount, Unit.MONEY]
Price = Annotated[Amount, Unit.PRICE]
Multiplier = Annotated[Amount, Unit.MULTIPLIER]
Fraction = Annotated[float, Field(ge=0, le=1), Unit.SHARE]
Month = Annotated[int, Field(ge=1, le=12), Unit.MONTH]

#: Marks a field as operators' habit or an uncertain coefficient. Only these may be calibrated.
PRACTICE = "practice"

#: Of a cubic metre of water that falls a metre.
_GIGAWATT_HOURS = 1000 * 9.80665 / 3.6e12


class Part(BaseModel):
    """A table in a system file. Parts are shared between periods, so never change one in place."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    _spell_unit = field_validator("unit", mode="before", check_fields=False)(usual_spelling)


class Units(Part):
    """The units of every number in the system's files."""

    volume: VolumeUnit = "TAF"
    """Unit of storages and yearly amounts. Results give stocks in this unit, and flows in this unit a day."""
    flow: FlowUnit = "cfs"
    """Unit of flows and of canal, pump, well and recharge capacities."""
    area: Literal["acre", "ha"] = "acre"
    """Unit of the areas of crops, lakes, aquifers and wetlands."""
    depth: DepthUnit = "inch"
    """Unit of crop water use, rain and snow. With `inch`, lengths are in feet, and otherwise in metres."""
    currency: str = "USD"
    """Name of the currency of all prices and costs."""

    _spell_units = field_validator("volume", "flow", "area", "depth", mode="before")(usual_spelling)

    def factor(self, unit: str) -> float:
        """Volume units (or volume units a day) in one `unit` of volume (or flow)."""
        return CUBIC_METRES[unit] / CUBIC_METRES[self.volume]

    @property
    def per_flow(self) -> float:
        """Volume units a day in one unit of flow."""
        return self.factor(self.flow)

    @property
    def per_depth_area(self) -> float:
        """Volume units in one unit of depth over one unit of area."""
        return METRES[self.depth] * SQUARE_METRES[self.area] * self.factor("m3")

    @property
    def length(self) -> str:
        return "ft" if self.depth == "inch" else "m"

    @property
    def priced(self) -> str:
        """The volume for which water has its price."""
        return "AF" if self.volume in ("AF", "TAF", "MAF", "MG") else "m3"

    @property
    def per_length_area(self) -> float:
        """Volume units in one unit of length over one unit of area."""
        return METRES[self.length] * SQUARE_METRES[self.area] * self.factor("m3")

    @property
    def energy_per_lift(self) -> float:
        """GWh in one unit of volume at a height of one unit of length."""
        return _GIGAWATT_HOURS * CUBIC_METRES[self.volume] * METRES[self.length]

    def spelt(self, unit: str) -> str:
        """A unit such as "{volume}/day", in this system."""
        return unit.format(**vars(self), length=self.length, priced=self.priced)
