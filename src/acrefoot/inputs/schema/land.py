"""Soils, crops, ways of irrigating, and those who choose among the crops."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from .base import PRACTICE, Amount, Fraction, Length, Month, Multiplier, Part, Price
from .ids import ONCE
from .key_units import Unit
from .schedule import Day

Positive = Annotated[float, Field(gt=0)]
Ndvi = Annotated[float, Field(gt=-1, lt=1)]


class Soil(Part):
    """A soil. Its water contents are shares of the soil's volume."""

    saturation: Fraction
    """Volumetric water content of the saturated soil."""
    field_capacity: Fraction
    """Volumetric water content once the soil has drained freely."""
    wilting_point: Fraction
    """Volumetric water content below which crops can extract no water."""
    conductivity: Annotated[Positive, Unit.DAILY_DEPTH]
    """Saturated hydraulic conductivity, downwards."""
    slope: Fraction = 0.0
    """Slope of the ground, as rise over run, which drives lateral throughflow."""
    capillary_rise: Annotated[Amount, Unit.DAILY_DEPTH] = 0.0
    """Capillary rise when the water table is at the bottom of the roots."""
    extinction_depth: Length = 0.0
    """Distance of the water table below the roots at which capillary rise stops."""

    @model_validator(mode="after")
    def _contents_are_in_order(self) -> Self:
        if not self.wilting_point < self.field_capacity < self.saturation:
            raise ValueError("`wilting_point`, `field_capacity` and `saturation` must rise in that order")
        return self


class Furrow(Part):
    """Losses in each irrigation, as depths that depend on the inflow to a furrow."""

    inflow: Annotated[Positive, Unit.OF_FURROW]
    """Inflow rate to one furrow, in the unit for which `percolation` and `tailwater` were fitted."""
    percolation: Annotated[tuple[Amount, float], Unit.DEPTH]
    """Coefficients [b, m] of the deep percolation in one irrigation, b x `inflow` to the power m."""
    tailwater: Annotated[tuple[float, float], Unit.DEPTH]
    """Coefficients [m, b] of the runoff in one irrigation, m x `inflow` + b."""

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
    """An irrigation method. Its efficiency is the share that neither percolates nor runs off."""

    percolation: Fraction = 0.0
    """Share of the applied water that percolates below the roots."""
    tailwater: Fraction = 0.0
    """Share of the applied water that runs off the field."""
    furrow: Furrow | None = None
    """Losses that depend on a furrow's inflow, in place of `percolation` and `tailwater`."""
    refill: Fraction = 0.0
    """Share of the allowed depletion that one irrigation refills, on a raster.
    With 0, it is topped up daily."""

    @model_validator(mode="after")
    def _leaves_some(self) -> Self:
        if self.furrow and (self.percolation or self.tailwater):
            raise ValueError("give `furrow`, or `percolation` and `tailwater`, but not both")
        if self.percolation + self.tailwater >= 1:
            raise ValueError("`percolation` and `tailwater` leave nothing for the crop")
        return self


class Crop(Part):
    """A crop or other land cover. On districts' land, its water use is in `land.water_use`."""

    root_depth: Annotated[Positive | None, Unit.DEPTH] = None
    """Depth of the root zone. By default, one metre."""
    depletion: Fraction = 0.5
    """Share of the available soil water that the crop can use without stress, at 5 mm a day (FAO-56 p)."""
    leaf_area: Annotated[float, Field(ge=0, le=20), Unit.NUMBER] = 6.0
    """Leaf area index at full cover."""
    ndvi: Annotated[list[Ndvi], Field(min_length=12, max_length=12), Unit.NUMBER] | None = None
    """Vegetation index (NDVI) in each month from January.
    By default, on districts' land, it follows water use."""
    coefficient: tuple[Multiplier, Multiplier] = (0.15, 1.0)
    """Crop coefficient (Kc), which multiplies reference evapotranspiration, on [bare soil, full cover]."""
    irrigated: bool = True
    """Whether the crop is irrigated. If not, it is rain-fed."""
    method: str | None = None
    """Irrigation method of the crop. By default, `land.method`."""
    season: tuple[Day, Day] | None = None
    """First and last day (MM-DD) of irrigation, with a root zone. By default, all year."""
    allowed_depletion: Multiplier = 1.0
    """Soil water depletion that triggers irrigation, as a multiple of the depletion at which stress
    begins."""
    yield_response: Multiplier = 1.0
    """Relative loss of yield for each unit of relative deficit in evapotranspiration (FAO Ky)."""
    harvest: Annotated[Amount, Unit.YIELD] = 0.0
    """Mean yield in the base year.
    Wetlands need tonnes, but elsewhere any unit that matches `price` will do."""
    price: Annotated[Amount, Unit.CROP_PRICE] = 0.0
    """Price of the harvest. Farmers do not change the area of a crop that earns nothing."""
    cost: Annotated[Amount, Unit.MONEY_PER_AREA] = 0.0
    """Cost of growing the crop for a year, apart from water."""
    perennial: bool = False
    """Whether the crop is a perennial, whose lost area returns only at the pace of `farming.replanting`."""
    sown: Month | None = None
    """First month in which the crop grows, in a wetland or its scheme."""
    stages: Annotated[list[Multiplier], Field(max_length=12)] = []
    """In a wetland, the crop coefficient in each month from `sown`.
    Harvest is in the month after the last."""
    rooting: Annotated[list[Annotated[float, Field(gt=0, le=1)]], Unit.SHARE] = []
    """Share of `root_depth` that the roots reach in each month of `stages`. By default, all of it."""
    waterlogging: Fraction = 0.9
    """In a wetland, the share of saturation above which the roots lack air."""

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
    """Soil to use wherever a district or a map names no other."""
    rain: str | None = None
    """Series of daily depths of rain. By default, `land.rain` is used."""
    storm_days: Annotated[int, Field(ge=1, le=30), Unit.DAYS] = 7
    """Interval between the equal storms into which the monthly `land.rain` is divided."""
    reference_et: str | None = None
    """Series of daily reference evapotranspiration, by which crop water use is scaled."""
    reference_crop: str | None = None
    """Crop whose water use is the usual reference evapotranspiration. By default, each month's thirstiest."""
    fallow: str | None = None
    """Crop that stands for fallow land. By default, bare soil."""
    initial_moisture: Fraction = 0.5
    """Share of the available soil water that is present when a run starts."""
    ndvi: Annotated[tuple[Ndvi, Ndvi], Unit.NUMBER] = (0.1, 0.8)
    """Vegetation index (NDVI) of [bare soil, full cover]."""
    peak_share: Annotated[float, Field(gt=0, le=1), Unit.SHARE, PRACTICE] = 0.3
    """Share of a day's rain that falls in its wettest hour."""
    infiltration_power: Annotated[Amount, Unit.NUMBER, PRACTICE] = 1.0
    """Exponent by which infiltration capacity grows as the soil dries. With 0, it does not grow."""
    catch_up: Annotated[float, Field(ge=1), Unit.MULTIPLIER] = 1.25
    """Most irrigation that a district's crop gets in a day, as a multiple of its potential water use."""

    @model_validator(mode="after")
    def _cover_is_greener(self) -> Self:
        if self.ndvi[0] >= self.ndvi[1]:
            raise ValueError("`ndvi` must rise from bare soil to full cover")
        return self


class Farming(Part):
    """Switches on farmers' yearly choice of crop areas.
    The base year is the one with the districts' `crops`."""

    planting_day: Day
    """Day (MM-DD) on which each year's crop areas are chosen."""
    water_price: Price = 0.0
    """Price of surface water in districts that have no `water_price` of their own."""
    well_cost: Price = 0.0
    """Cost of well water, apart from the part that depends on lift."""
    lift_cost: Annotated[Amount, Unit.PRICE_PER_LENGTH] = 0.0
    """Further cost of well water for each unit of pumping lift."""
    base_allocation: Annotated[Amount, Unit.RATIO] = 1.0
    """Share of their contracts that districts received in the base year."""
    least_margin: Annotated[float, Field(gt=0, le=1), Unit.SHARE] = 0.1
    """Least profit, as a share of revenue, that a crop is assumed to have made in the base year."""
    replanting: Annotated[Fraction, Unit.YEARLY_SHARE] = 0.05
    """Share of a perennial's base area that can be replanted in a year."""


def _zone_name(zone: object) -> object:
    return str(zone) if type(zone) is int else zone


Zones = Annotated[list[Annotated[str, BeforeValidator(_zone_name)]], Field(min_length=1), ONCE]


class Raster(Part):
    """Maps for `acrefoot recharge`: variables of a netCDF file, on one grid with coordinates in metres."""

    file: str
    """Path of the netCDF file of maps, from the system's folder."""
    land_use: str = "land_use"
    """Variable that maps land use classes. Cells with no value are left out."""
    classes: dict[str, str]
    """Crop that each land use class stands for."""
    soil: str | None = None
    """Variable that maps soil classes."""
    soils: dict[str, str] = {}
    """Soil that each soil class stands for."""
    elevation: str | None = None
    """Variable that maps ground elevation in metres, for slopes and the routing of runoff."""
    water_table: str | None = None
    """Variable that maps the depth to water in metres, for capillary rise."""
    zones: str | None = None
    """Variable that maps zones as whole numbers. Totals are given for each zone."""
    recharge_series: dict[str, Zones] = {}
    """Flow series that `--forcing-out` writes, each with the zones whose recharge it is, or `["all"]`."""
    gauges: Annotated[dict[str, tuple[float, float]], Unit.METRES] = {}
    """Coordinates [x, y] of each place where streamflow is wanted."""
    recession: Annotated[float, Field(ge=0, lt=1), Unit.SHARE] = 0.0
    """Weight of yesterday's streamflow in today's."""
