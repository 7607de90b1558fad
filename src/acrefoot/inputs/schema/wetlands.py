"""A wetland in a valley, the irrigation scheme above it, and the people who live from both."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import PRACTICE, Amount, Fraction, Month, Part
from .ids import ONCE, Ids
from .land import Positive
from .schedule import MOST

Monthly = Annotated[list[Amount], Field(min_length=12, max_length=12)]
MonthlyShares = Annotated[list[Fraction], Field(min_length=12, max_length=12)]
#: The most years for which fallow land is remembered.
FALLOW_YEARS = 30


class Terrace(Part):
    """What all of a valley's land has. Heights are above one datum."""

    soil: str
    """Its `conductivity` is what it passes downwards."""
    surface: float
    """Height of the ground."""
    water_table: float
    """Its height when a run starts."""
    moisture: Fraction | None = None
    """Water content of the root zone then. By default, field capacity."""
    conductivity: Annotated[Amount, PRACTICE]
    """Sideways, as a length a day, with the effect of any drains."""
    distance: Positive
    """That groundwater goes to leave it."""
    ponds: bool = True
    """Whether water stands on it, or else runs off."""


class Plant(Part):
    """A wild plant that people cut."""

    cover: Fraction
    """Share of the natural wetland on which it grows."""
    price: Amount = 0.0
    """Of a tonne."""
    sold: Fraction = 0.0
    """Share of the cut that is sold. The rest is used at home."""


class NaturalLand(Terrace):
    """The wetland that is not farmed."""

    vegetation: str
    """The crop that stands for it."""
    biomass: Amount = 0.0
    """Tonnes on a unit of area when a run starts."""
    most_biomass: Positive = 60.0
    """That a unit of area can carry."""
    growth: Annotated[float, Field(ge=0, le=10), PRACTICE] = 0.3
    """Logistic rate, a month."""
    usable: Fraction = 1.0
    """Share of a plant's biomass that is worth cutting."""
    plants: dict[str, Plant] = {}
    """Those that are cut."""

    @model_validator(mode="after")
    def _plants_fit(self) -> Self:
        if sum(plant.cover for plant in self.plants.values()) > 1 + 1e-9:
            raise ValueError("the `cover` of its plants adds up to more than 1")
        return self


class Farmland(Terrace):
    """Land with crops."""

    area: Amount
    """When a run starts."""
    rotations: dict[str, Fraction] = {}
    """Share under each crop, or under crops that follow one another, as "maize+onion". The rest is bare."""
    harvest: dict[str, Amount] = {}
    """Tonnes from a unit of area with no stress, for a crop whose own `harvest` does not hold here."""
    costs: dict[str, Monthly] = {}
    """Of a unit of area in each month from January. By default a crop's own `cost`, when it is sown."""

    @model_validator(mode="after")
    def _rotations_fit(self) -> Self:
        if (total := sum(self.rotations.values())) > 1 + 1e-9:
            raise ValueError(f"the shares of its `rotations` add up to {total:g}; they may come to 1")
        return self


class Gravity(Part):
    """A canal from the river. What is not let onto the fields flows back."""

    intake: Monthly
    """Flow that it takes in each month from January, if the river has it."""
    head_loss: Fraction = 0.0
    """Share that leaks straight back to the river."""
    seepage: Fraction = 0.0
    """Share of the rest that sinks under the scheme."""
    running: MonthlyShares = [1.0] * 12
    """Share of each month for which the fields are watered."""
    method: str | None = None
    """How they are. By default, with no loss."""


class Drip(Part):
    """Pumps from the river, which give crops what rain and the canal do not."""

    capacity: Amount
    """As a flow."""
    method: str | None = None
    """By default, there is no loss."""


class Scheme(Farmland):
    """Irrigated land above the wetland."""

    upslope: Fraction = 1.0
    """Share whose groundwater drains into the wetland. The rest drains to the river."""
    gravity: Gravity | None = None
    """Its canal, if it has one."""
    drip: Drip | None = None
    """Its pumps, if it has any."""
    fee: Amount = 0.0
    """What the community pays for it in a month."""


class Weather(Part):
    """Multipliers of a wetland's series, whether those are recorded or synthetic."""

    rain: Annotated[float, Field(ge=0, le=100)] = 1.0
    """In the valley and on the uplands."""
    reference_et: Annotated[float, Field(ge=0, le=100)] = 1.0
    """Of reference evapotranspiration."""
    river: Annotated[float, Field(ge=0, le=100)] = 1.0
    """Of the river's flow."""


class Wetland(Part):
    """A valley bottom that is stepped by the month, after WETSYS (Morardet and others 2012)."""

    name: str = ""
    """Its name."""
    area: Positive
    """Natural, cultivated and fallow together."""
    rain: str
    """Series of depths."""
    reference_et: str
    """Series of depths."""
    upland_rain: str | None = None
    """Series of depths on the hills. By default, `rain`."""
    river: str | None = None
    """Series of the flow that enters the valley."""
    gauge: str | None = None
    """Or the gauge in whose reach it lies. It has that flow, and what it takes and drains changes it."""
    weather: Weather = Weather()
    """A change of climate."""
    runoff: MonthlyShares = [0.0] * 12
    """Share of the rain that runs off farmland, in each month from January."""
    upland_share: Annotated[Amount, PRACTICE] = 0.0
    """Depth of groundwater that arrives from the hills, as a multiple of their rain."""
    base: float
    """Height of the bottom of its aquifer."""
    stage: Annotated[list[float], Field(min_length=1, max_length=MOST)]
    """Height of the river, as a polynomial of its flow, with the constant first."""
    highest_flow: Amount | None = None
    """Flow beyond which that polynomial does not hold, and the river is taken to rise no more."""
    dry_season: Annotated[list[Month], ONCE] = []
    """Months whose river flow is recorded apart."""
    natural: NaturalLand
    """Where the wetland is not farmed."""
    cultivated: Farmland
    """Where it is. Fallow land is the same, but bare."""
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
    """At whose end it does."""
    expected_yield: Annotated[Positive, PRACTICE]
    """Tonnes of its staple that it expects of a unit of area."""
    plenty: Annotated[float, Field(ge=1), PRACTICE] = 1.2
    """Multiple of its need above which a year's harvest lets land lie fallow."""
    regrowth: Annotated[int, Field(ge=1, le=FALLOW_YEARS)] = 3
    """Years after which fallow land is natural again."""
    protected: Fraction = 0.0
    """Share of the wetland that must stay natural. With 1, nothing more is cleared."""


class Cutting(Part):
    """How a community cuts wild plants, once a year."""

    month: Month
    """In which it does."""
    households: Fraction
    """Share of them that cut when a run starts."""
    most: Positive
    """Tonnes that one of them can cut."""
    attraction: Annotated[Amount, PRACTICE] = 0.2
    """Share by which their number grows, for each such load that one of them leaves standing."""


class Community(Part):
    """People who share one store of food and one purse. Amounts are for a person in a month."""

    name: str = ""
    """Its name."""
    wetland: str
    """From which it lives."""
    population: Positive
    """When a run starts."""
    growth: Annotated[float, Field(ge=-0.1, le=0.1)] = 0.0
    """Of that, as a share a month."""
    household: Positive = 1.0
    """People in one."""
    plot: Positive = 1.0
    """Area of wetland that a household farms."""
    staples: Annotated[Ids, Field(min_length=1)]
    """Crops that are eaten. All others are sold."""
    food_need: Positive
    """Tonnes of them."""
    markup: Positive = 1.0
    """Price at which food is bought, as a multiple of the first staple's."""
    basic_spending: Amount = 0.0
    """On all else that is needed."""
    priority: Fraction = 0.0
    """Share of that which comes before food."""
    incomes: dict[str, Amount] = {}
    """Wages, grants and the like, by any name."""
    tourism: Amount = 0.0
    """What visitors bring the whole community in a month."""
    food: Amount = 0.0
    """Tonnes in store when a run starts."""
    cash: Amount | None = None
    """That all have then. By default, a month of their `incomes`."""
    clearing: Clearing | None = None
    """With none, the farmed area stays as it is."""
    cutting: Cutting | None = None
    """With none, wild plants are left."""


def crops_in(rotation: str) -> list[str]:
    return [crop.strip() for crop in rotation.split("+")]
