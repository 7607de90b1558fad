"""What every part of the schema shares: strictness, number types and units."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Amount = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Month = Annotated[int, Field(ge=1, le=12)]

#: Marks a field as operators' habit or an uncertain coefficient. Only these may be calibrated.
PRACTICE = "practice"

VolumeUnit = Literal["TAF", "AF", "MAF", "Mm3", "m3"]
FlowUnit = Literal["cfs", "m3/s", "TAF/day", "AF/day", "Mm3/day", "m3/day", "Mm3/year"]
DepthUnit = Literal["inch", "mm"]
AnyUnit = Literal[FlowUnit, VolumeUnit, DepthUnit]

_FOOT = 0.3048
_ACRE = 43560 * _FOOT**2
_VOLUMES = {
    "MAF": 1e6 * _ACRE * _FOOT,
    "TAF": 1000 * _ACRE * _FOOT,
    "AF": _ACRE * _FOOT,
    "Mm3": 1e6,
    "m3": 1.0,
}
#: Cubic metres in one unit of volume, or in one unit of flow kept up for a day.
_CUBIC_METRES = {
    **_VOLUMES,
    **{f"{unit}/day": size for unit, size in _VOLUMES.items()},
    "Mm3/year": 1e6 / 365.25,
    "cfs": 86400 * _FOOT**3,
    "m3/s": 86400.0,
}
_METRES = {"inch": _FOOT / 12, "mm": 1e-3, "ft": _FOOT, "m": 1.0}
#: Of a cubic metre of water that falls a metre.
_GIGAWATT_HOURS = 1000 * 9.80665 / 3.6e12
_SQUARE_METRES = {"acre": _ACRE, "ha": 1e4}


def conversion(unit: str, into: str) -> float:
    """What turns one unit into another, with a flow as its volume in a day. Zero if nothing does."""
    return next(
        (
            sizes[unit] / sizes[into]
            for sizes in (_CUBIC_METRES, _METRES, _SQUARE_METRES)
            if {unit, into} <= set(sizes)
        ),
        0,
    )


class Part(BaseModel):
    """A table in a system file. Parts are shared between periods, so never change one in place."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


class Units(Part):
    """The units of every number in the system's files."""

    volume: VolumeUnit = "TAF"
    """Unit of storage and of yearly amounts. Results are in this unit, and in this unit a day."""
    flow: FlowUnit = "cfs"
    """Unit of flows and of canal, pump, well and recharge capacities."""
    area: Literal["acre", "ha"] = "acre"
    """Unit of crop areas."""
    depth: DepthUnit = "inch"
    """Unit of crop water use, rain and snow. Heads, lifts and lengths go with it, in feet or in metres."""
    currency: str = "USD"
    """Name of the unit of prices and costs."""

    def factor(self, unit: str) -> float:
        """Volume units (or volume units a day) in one `unit` of volume (or flow)."""
        return _CUBIC_METRES[unit] / _CUBIC_METRES[self.volume]

    @property
    def per_flow(self) -> float:
        """Volume units a day in one unit of flow."""
        return self.factor(self.flow)

    @property
    def per_depth_area(self) -> float:
        """Volume units in one unit of depth over one unit of area."""
        return _METRES[self.depth] * _SQUARE_METRES[self.area] * self.factor("m3")

    @property
    def length(self) -> str:
        return "ft" if self.depth == "inch" else "m"

    @property
    def priced(self) -> str:
        """The volume for which water has its price."""
        return "m3" if self.volume.endswith("m3") else "AF"

    @property
    def per_length_area(self) -> float:
        """Volume units in one unit of length over one unit of area."""
        return _METRES[self.length] * _SQUARE_METRES[self.area] * self.factor("m3")

    @property
    def energy_per_lift(self) -> float:
        """GWh in one unit of volume at a height of one unit of length."""
        return _GIGAWATT_HOURS * _CUBIC_METRES[self.volume] * _METRES[self.length]

    def spelt(self, unit: str) -> str:
        """A unit such as "{volume}/day", in this system."""
        return unit.format(**vars(self), length=self.length, priced=self.priced)
