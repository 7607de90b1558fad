"""Soils, crops, ways of irrigating, and those who choose among the crops."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from .base import PRACTICE, Amount, Fraction, Month, Part
from .ids import ONCE
from .schedule import Day

Positive = Annotated[float, Field(gt=0)]
Ndvi = Annotated[float, Field(gt=-1, lt=1)]


class Soil(Part):
    """A soil. Water contents are shares of its volume."""

    saturation: Fraction
    """Water content when saturated."""
    field_capacity: Fraction
    """When it has drained."""
    wilting_point: Fraction
    """When crops can take no more."""
    conductivity: Positive
    """Depth that it passes in a day when saturated."""
    slope: Fraction = 0.0
    """Of the ground, which drives throughflow."""
    capillary_rise: Amount = 0.0
    """Depth that rises in a day from a water table at the roots."""
    extinction_depth: Amount = 0.0
    """Length below the roots from which none rises."""

    @model_validator(mode="after")
    def _contents_are_in_order(self) -> Self:
        if not self.wilting_point < self.field_capacity < self.saturation:
            raise ValueError("`wilting_point`, `field_capacity` and `saturation` must rise in that order")
        return self


class Furrow(Part):
    """Losses in each irrigation, as depths that depend on the inflow to a furrow."""

    inflow: Positive
    """In whatever unit the coefficients were fitted for."""
    percolation: tuple[Amount, float]
    """[b, m], for a depth of b x inflow to the power m."""
    tailwater: tuple[float, float]
    """[m, b], for a depth of m x inflow + b."""

    def shares(self, inflow: Any, net: float) -> tuple[Any, Any]:
        """Of the water applied to give a net depth: what percolates, and what runs off (Daza, eqs. 21-25)."""
        below = self.percolation[0] * inflow ** self.percolation[1]
        off = self.tailwater[0] * inflow + self.tailwater[1]
        return below / (net + below + off), off / (net + below + off)

    @model_validator(mode="after")
    def _has_tailwater(self) -> Self:
        if self.tailwater[0] * self.inflow + self.tailwater[1] < 0:
            raise ValueError(f"`tailwater` is negative at an `inflow` of {self.inflow:g}")
        return self


class Method(Part):
    """A way of irrigating. Its efficiency is what neither percolates nor runs off."""

    percolation: Fraction = 0.0
    """Share of the water applied that sinks past the roots."""
    tailwater: Fraction = 0.0
    """Share that runs off."""
    furrow: Furrow | None = None
    """In place of those two."""
    refill: Fraction = 0.0
    """Share of the allowed depletion that an irrigation makes good. With none, it tops up every day."""

    @model_validator(mode="after")
    def _leaves_some(self) -> Self:
        if self.furrow and (self.percolation or self.tailwater):
            raise ValueError("give `furrow`, or `percolation` and `tailwater`, but not both")
        if self.percolation + self.tailwater >= 1:
            raise ValueError("`percolation` and `tailwater` leave nothing for the crop")
        return self


class Crop(Part):
    """A crop or other land cover. On districts' land, its water use is in `land.water_use`."""

    root_depth: Positive | None = None
    """As a depth. By default, a metre."""
    depletion: Fraction = 0.5
    """Share of the available water that it takes without stress, when it uses 5 mm a day."""
    leaf_area: Annotated[float, Field(ge=0, le=20)] = 6.0
    """Leaf area index at full cover."""
    ndvi: Annotated[list[Ndvi], Field(min_length=12, max_length=12)] | None = None
    """In each month from January. On districts' land it follows the water use by default."""
    coefficient: tuple[Amount, Amount] = (0.15, 1.0)
    """Its use against the reference, on bare soil and at full cover."""
    irrigated: bool = True
    """Whether it is."""
    method: str | None = None
    """How. By default, the land's."""
    season: tuple[Day, Day] | None = None
    """First and last day of irrigation, with a root zone. By default, all year."""
    allowed_depletion: Amount = 1.0
    """Depletion at which it is irrigated, as a multiple of that at which stress begins."""
    yield_response: Amount = 1.0
    """Share of yield lost for each share of its water use that it lacks."""
    harvest: Amount = 0.0
    """Mean yield of a unit of area in the base year."""
    price: Amount = 0.0
    """Of a unit of that. Farmers keep the area of a crop that earns nothing."""
    cost: Amount = 0.0
    """Of growing a unit of area, but for water."""
    perennial: bool = False
    """Whether an area that was given up comes back only slowly."""
    sown: Month | None = None
    """In a wetland or its scheme, the first month in which it grows."""
    stages: Annotated[list[Amount], Field(max_length=12)] = []
    """There, its use against the reference in each month from then. It is harvested in the next."""
    rooting: list[Annotated[float, Field(gt=0, le=1)]] = []
    """Share of its `root_depth` in each of those. By default, all."""
    waterlogging: Fraction = 0.9
    """There, the share of saturation above which its roots lack air."""

    @property
    def months(self) -> list[int]:
        """Those of its `stages`."""
        return [(self.sown - 1 + n) % 12 + 1 for n in range(len(self.stages))] if self.sown else []

    @model_validator(mode="after")
    def _stages_are_whole(self) -> Self:
        if bool(self.sown) != bool(self.stages) or len(self.rooting) not in (0, len(self.stages)):
            raise ValueError("`sown` and `stages` go together, and any `rooting` has a share for each stage")
        return self


class RootZone(Part):
    """Switches on a daily balance of soil water, which then sets the crops' demand."""

    soil: str
    """Where a district or a map names no other."""
    rain: str | None = None
    """Series of daily depths. By default, `land.rain`."""
    storm_days: Annotated[int, Field(ge=1, le=30)] = 7
    """Days between the storms in which `land.rain` falls."""
    reference_et: str | None = None
    """Series of daily reference evapotranspiration, by which water use is scaled."""
    reference_crop: str | None = None
    """Crop whose water use is the reference. By default, the thirstiest in each month."""
    fallow: str | None = None
    """Crop that stands for fallow land. By default, bare soil."""
    initial_moisture: Fraction = 0.5
    """Share of the available water that is there when a run starts."""
    ndvi: tuple[Ndvi, Ndvi] = (0.1, 0.8)
    """Of bare soil and of full cover."""
    peak_share: Annotated[float, Field(gt=0, le=1), PRACTICE] = 0.3
    """Share of a day's rain that falls in its wettest hour."""
    infiltration_power: Annotated[Amount, PRACTICE] = 1.0
    """How much faster a dry soil takes rain."""
    catch_up: Annotated[float, Field(ge=1)] = 1.25
    """Most that a district's crop is given in a day, as a multiple of its use."""

    @model_validator(mode="after")
    def _cover_is_greener(self) -> Self:
        if self.ndvi[0] >= self.ndvi[1]:
            raise ValueError("`ndvi` must rise from bare soil to full cover")
        return self


class Farming(Part):
    """Switches on the choice of crop areas. Water is priced by the acre-foot, or by the cubic metre."""

    planting_day: Day
    """Day on which each year's areas are chosen."""
    water_price: Amount = 0.0
    """Of surface water, where a district has none of its own."""
    well_cost: Amount = 0.0
    """Of well water, whatever the lift."""
    lift_cost: Amount = 0.0
    """Further cost for each unit of lift."""
    base_allocation: Amount = 1.0
    """Share of their contracts that districts had in the base year, whose areas are their `crops`."""
    least_margin: Annotated[float, Field(gt=0, le=1)] = 0.1
    """Share of its revenue that a crop is taken to have cleared in that year, whatever its costs say."""
    replanting: Fraction = 0.05
    """Share of a perennial's base area that can be added in a year."""


def _zone_name(zone: object) -> object:
    return str(zone) if type(zone) is int else zone


Zones = Annotated[list[Annotated[str, BeforeValidator(_zone_name)]], Field(min_length=1), ONCE]


class Raster(Part):
    """Maps for `acrefoot recharge`: variables of a netCDF file, on one grid with coordinates in metres."""

    file: str
    """From the system's folder."""
    land_use: str = "land_use"
    """Map of classes. Cells with no value are left out."""
    classes: dict[str, str]
    """Crop of each class."""
    soil: str | None = None
    """Map of soil classes."""
    soils: dict[str, str] = {}
    """Soil of each."""
    elevation: str | None = None
    """Map of heights in metres, for slopes and the way that runoff takes."""
    water_table: str | None = None
    """Map of depths to water in metres, for capillary rise."""
    zones: str | None = None
    """Map of whole numbers, for each of which totals are given."""
    recharge_series: dict[str, Zones] = {}
    """Flow series that `--forcing-out` writes, each with the zones whose recharge it is, or `["all"]`."""
    gauges: dict[str, tuple[float, float]] = {}
    """The [x, y] of each place where streamflow is wanted."""
    recession: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Weight of yesterday's streamflow in today's."""
