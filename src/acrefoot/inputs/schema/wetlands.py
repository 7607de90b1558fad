"""A wetland in a valley, the irrigation scheme above it, and the people who live from both."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import PRACTICE, Amount, Area, Flow, Fraction, Money, Month, Multiplier, Part
from .ids import ONCE, Ids
from .key_units import Unit
from .land import Positive
from .schedule import MOST

Monthly = Annotated[list[Amount], Field(min_length=12, max_length=12)]
MonthlyShares = Annotated[list[Fraction], Field(min_length=12, max_length=12)]
#: The most years for which fallow land is remembered.
FALLOW_YEARS = 30


class Terrace(Part):
    """What all of a valley's land has. Heights are above one datum."""

    soil: str
    """Soil of this land, from `soils`."""
    surface: Annotated[float, Unit.LENGTH]
    """Elevation of the ground."""
    water_table: Annotated[float, Unit.LENGTH]
    """Elevation of the water table when a run starts."""
    moisture: Fraction | None = None
    """Water content of the root zone when a run starts. By default, field capacity."""
    conductivity: Annotated[Amount, Unit.DAILY_LENGTH, PRACTICE]
    """Lateral hydraulic conductivity, including the effect of any drains."""
    distance: Annotated[Positive, Unit.LENGTH]
    """Distance that groundwater travels to drain from this land."""
    ponds: bool = True
    """Whether excess water ponds on the surface. If not, it runs off."""


class Plant(Part):
    """A wild plant that people cut."""

    cover: Fraction
    """Share of the natural wetland on which the plant grows."""
    price: Annotated[Amount, Unit.MONEY_PER_TONNE] = 0.0
    """Market price of the cut plant."""
    sold: Fraction = 0.0
    """Share of the cut plant that is sold. The rest is used at home."""


class NaturalLand(Terrace):
    """The wetland that is not farmed."""

    vegetation: str
    """Entry of `crops` that describes the wild vegetation."""
    biomass: Annotated[Amount, Unit.TONNES_PER_AREA] = 0.0
    """Standing biomass when a run starts."""
    most_biomass: Annotated[Positive, Unit.TONNES_PER_AREA] = 60.0
    """Carrying capacity, which is the most biomass that the land supports."""
    growth: Annotated[float, Field(ge=0, le=10), Unit.MONTHLY_SHARE, PRACTICE] = 0.3
    """Intrinsic rate of the logistic growth of biomass."""
    usable: Fraction = 1.0
    """Share of a plant's biomass that is worth cutting."""
    plants: dict[str, Plant] = {}
    """Wild plants that the community cuts."""

    @model_validator(mode="after")
    def _plants_fit(self) -> Self:
        if sum(plant.cover for plant in self.plants.values()) > 1 + 1e-9:
            raise ValueError("the `cover` of its plants adds up to more than 1")
        return self


class Farmland(Terrace):
    """Land with crops."""

    area: Area
    """Farmed area when a run starts."""
    rotations: dict[str, Fraction] = {}
    """Share of the area under each crop, or each sequence such as "maize+onion". The rest is bare."""
    harvest: Annotated[dict[str, Amount], Unit.TONNES_PER_AREA] = {}
    """Each crop's yield here without stress, in place of the crop's own `harvest`."""
    costs: Annotated[dict[str, Monthly], Unit.MONEY_PER_AREA] = {}
    """Each crop's costs in each month from January. By default, its own `cost` is paid at sowing."""

    @model_validator(mode="after")
    def _rotations_fit(self) -> Self:
        if (total := sum(self.rotations.values())) > 1 + 1e-9:
            raise ValueError(f"the shares of its `rotations` add up to {total:g}; they may come to 1")
        return self


class Gravity(Part):
    """A canal from the river. What is not let onto the fields flows back."""

    intake: Annotated[Monthly, Unit.FLOW]
    """Flow that the canal diverts in each month from January, if the river has it."""
    head_loss: Fraction = 0.0
    """Share of the `intake` that leaks straight back to the river."""
    seepage: Fraction = 0.0
    """Share of the flow left after `head_loss` that seeps into the scheme's groundwater."""
    running: MonthlyShares = [1.0] * 12
    """Share of each month, from January, during which the fields are watered."""
    method: str | None = None
    """Irrigation method of the fields that the canal waters. By default, they lose no water."""


class Drip(Part):
    """Pumps from the river, which give crops what rain and the canal do not."""

    capacity: Flow
    """Largest flow that the pumps can take from the river."""
    method: str | None = None
    """Irrigation method of the pumped water. By default, none of it is lost."""


class Scheme(Farmland):
    """Irrigated land above the wetland."""

    upslope: Fraction = 1.0
    """Share of the scheme whose groundwater drains into the wetland. The rest drains to the river."""
    gravity: Gravity | None = None
    """The scheme's gravity canal, if it has one."""
    drip: Drip | None = None
    """The scheme's pumps for drip irrigation, if it has any."""
    fee: Annotated[Amount, Unit.MONTHLY_MONEY] = 0.0
    """Fee that the whole community pays for the scheme."""


class Weather(Part):
    """Multipliers of a wetland's series, whether those are recorded or synthetic."""

    rain: Annotated[float, Field(ge=0, le=100), Unit.MULTIPLIER] = 1.0
    """Multiplier of rain in the valley and on the uplands."""
    reference_et: Annotated[float, Field(ge=0, le=100), Unit.MULTIPLIER] = 1.0
    """Multiplier of reference evapotranspiration."""
    river: Annotated[float, Field(ge=0, le=100), Unit.MULTIPLIER] = 1.0
    """Multiplier of the wetland's `river` series."""


class Wetland(Part):
    """A valley bottom that is stepped by the month, after WETSYS (Morardet and others 2012)."""

    name: str = ""
    """Full name."""
    area: Annotated[Positive, Unit.AREA]
    """Area of the natural, cultivated and fallow land together, without the scheme."""
    rain: str
    """Series of the depth of rain in the valley."""
    reference_et: str
    """Series of the depth of reference evapotranspiration."""
    upland_rain: str | None = None
    """Series of the depth of rain on the hills. By default, `rain`."""
    river: str | None = None
    """Series of the river flow that enters the valley."""
    gauge: str | None = None
    """In place of `river`, the gauge in whose reach the wetland lies, and whose flow it uses and changes."""
    weather: Weather = Weather()
    """Multipliers of the wetland's series, for a change of climate."""
    runoff: MonthlyShares = [0.0] * 12
    """Share of the rain that runs off farmland, in each month from January."""
    upland_share: Annotated[Multiplier, PRACTICE] = 0.0
    """Depth of groundwater that arrives from the hills, as a multiple of `upland_rain`."""
    base: Annotated[float, Unit.LENGTH]
    """Elevation of the bottom of the wetland's aquifer."""
    stage: Annotated[list[float], Field(min_length=1, max_length=MOST), Unit.LENGTH]
    """Coefficients of the river's elevation as a polynomial in its *flow*, with the constant first."""
    highest_flow: Flow | None = None
    """Flow above which the river's `stage` is taken to rise no more."""
    dry_season: Annotated[list[Month], ONCE] = []
    """Months whose outflow is recorded as `wetland_dry_season_flow`."""
    natural: NaturalLand
    """The part of the wetland that is not farmed."""
    cultivated: Farmland
    """The farmed part of the wetland. Fallow land has the same properties, but is bare."""
    scheme: Scheme | None = None
    """The irrigation scheme, if there is one."""

    @model_validator(mode="after")
    def _has_one_river(self) -> Self:
        if (self.river is None) == (self.gauge is None):
            raise ValueError("give either `river`, which is a series, or `gauge`")
        if self.gauge is not None and self.weather.river != 1:
            raise ValueError(
                "`weather.river` cannot scale the flow at a `gauge`; change what feeds the gauge"
            )
        return self

    @property
    def lands(self) -> dict[str, Terrace]:
        found = {"natural": self.natural, "cultivated": self.cultivated}
        return found | ({"scheme": self.scheme} if self.scheme else {})

    @property
    def farmlands(self) -> dict[str, Farmland]:
        return {name: land for name, land in self.lands.items() if isinstance(land, Farmland)}


class Clearing(Part):
    """How a community decides, once a year, on the wetland that it farms."""

    month: Month
    """Month at whose end the community clears land or leaves it fallow."""
    expected_yield: Annotated[Positive, Unit.TONNES_PER_AREA, PRACTICE]
    """Yield of staples that the community expects when it decides how much land it needs."""
    plenty: Annotated[float, Field(ge=1), Unit.MULTIPLIER, PRACTICE] = 1.2
    """Multiple of the yearly food need above which a harvest lets land lie fallow."""
    regrowth: Annotated[int, Field(ge=1, le=FALLOW_YEARS), Unit.YEARS] = 3
    """Time after which fallow land is natural wetland again."""
    protected: Fraction = 0.0
    """Share of the wetland that must stay natural. With 1, nothing more is cleared."""


class Cutting(Part):
    """How a community cuts wild plants, once a year."""

    month: Month
    """Month in which wild plants are cut."""
    households: Fraction
    """Share of households that cut wild plants when a run starts."""
    most: Annotated[Positive, Unit.TONNES]
    """Most that one household can cut in a year."""
    attraction: Annotated[Amount, Unit.NUMBER, PRACTICE] = 0.2
    """Households that join next year's cut for each household's load (`most`) that is left standing."""


class Community(Part):
    """People who live from a wetland, and share one store of food and one purse."""

    name: str = ""
    """Full name."""
    wetland: str
    """Wetland from which the community lives."""
    population: Annotated[Positive, Unit.PEOPLE]
    """Population when a run starts."""
    growth: Annotated[float, Field(ge=-0.1, le=0.1), Unit.MONTHLY_SHARE] = 0.0
    """Growth rate of the population, as a share of it."""
    household: Annotated[Positive, Unit.PEOPLE] = 1.0
    """Size of a household."""
    plot: Annotated[Positive, Unit.AREA] = 1.0
    """Area of wetland that one household farms."""
    staples: Annotated[Ids, Field(min_length=1)]
    """Crops that the community stores and eats. All others are sold."""
    food_need: Annotated[Positive, Unit.TONNES_A_HEAD]
    """Staple food that each person needs."""
    markup: Annotated[Positive, Unit.MULTIPLIER] = 1.0
    """Price at which food is bought, as a multiple of the first staple's `price`."""
    basic_spending: Annotated[Amount, Unit.MONEY_A_HEAD] = 0.0
    """Spending on basic needs other than food."""
    priority: Fraction = 0.0
    """Share of `basic_spending` that is paid before food is bought."""
    incomes: Annotated[dict[str, Amount], Unit.MONEY_A_HEAD] = {}
    """Outside incomes such as wages and grants, under any names."""
    tourism: Annotated[Amount, Unit.MONTHLY_MONEY] = 0.0
    """Income that visitors bring to the whole community."""
    food: Annotated[Amount, Unit.TONNES] = 0.0
    """Staple food in the community's store when a run starts."""
    cash: Money | None = None
    """The whole community's cash when a run starts. By default, a month of everyone's `incomes`."""
    clearing: Clearing | None = None
    """How the community changes the area that it farms. Without this, the area stays as it is."""
    cutting: Cutting | None = None
    """How the community cuts wild plants. Without this, none are cut."""


def crops_in(rotation: str) -> list[str]:
    return [crop.strip() for crop in rotation.split("+")]
