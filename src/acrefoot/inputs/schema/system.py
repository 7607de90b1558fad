"""A whole system, and a scenario's dated changes."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from .aquifers import Aquifer, PumpingLimit
from .base import Amount, Month, Part, Units, conversion
from .canals import Canal, Right
from .delta import Delta
from .energy import Powerhouse, PumpingPlant
from .exchange import Naming, Reading, Source
from .finance import Finance
from .indices import Classified, FlowIndex, Index, StorageIndex
from .key_units import Unit
from .land import Crop, Farming, Method, Raster, RootZone, Soil
from .locations import Locations
from .observations import Observation
from .planning import Planning
from .records import RecordFiles
from .rivers import ROUTING_KEYS, Gauge, Reservoir
from .series import Climate, Series, Total
from .users import LAND_KEYS, BalanceSale, Bank, Contract, District, Land, PrivateUser, Swap
from .wetlands import Community, Wetland

#: Version of system and scenario files.
FORMAT_VERSION = 1

Pass = Literal["scheduled", "flood", "banking"]


class System(Part):
    """The top level of a system's files."""

    name: str
    """Name of the system."""
    caveat: str = ""
    """What readers of the system's results should know. Reports show it."""
    units: Units = Units()
    """Units of all numbers in the system's files."""
    first_month: Month = 10
    """Month in which the water year begins."""
    start_date: date | None = None
    """Date of the initial storages, on which a run starts unless it is given another."""
    revision_days: Annotated[int, Field(ge=1, le=31), Unit.DAYS] = 1
    """Interval between revisions of forecasts and operators' outlooks, counted from the first of
    each month."""
    series: dict[str, Series] = {}
    """Time series that drive a run, which are the columns of the forcing."""
    forcing: str | None = None
    """Table of the series in the system's folder, for runs that are given no forcing."""
    totals: dict[str, Total] = {}
    """Further columns that a yearly table of natural flow may have."""
    climate: Climate = Climate()
    """How synthetic hydrology departs from the fitted climate."""
    indices: dict[str, Index] = {}
    """Indices, which define year types and drought stages. List each after any that it uses."""
    reservoirs: dict[str, Reservoir] = {}
    """Reservoirs and their operating rules."""
    gauges: dict[str, Gauge] = {}
    """River gauges, with their reaches and flow standards."""
    delta: Delta | None = None
    """The delta, if there is one."""
    contracts: dict[str, Contract] = {}
    """Contracts for the water of reservoirs."""
    land: Land = Land()
    """Crop water use, rain and losses that all districts share."""
    crops: dict[str, Crop] = {}
    """Properties of crops, for the root zone, farmers and wetlands."""
    soils: dict[str, Soil] = {}
    """Soils, for the root zone and wetlands."""
    methods: dict[str, Method] = {}
    """Irrigation methods."""
    root_zone: RootZone | None = None
    """Switches on the daily balance of soil water."""
    farming: Farming | None = None
    """Switches on farmers' choice of crop areas."""
    aquifers: dict[str, Aquifer] = {}
    """Cells of groundwater."""
    pumping_limit: PumpingLimit | None = None
    """A limit on private pumping from the aquifers."""
    raster: Raster | None = None
    """Maps on which the root zone can be run by itself."""
    wetlands: dict[str, Wetland] = {}
    """Wetlands, each with its irrigation scheme."""
    communities: dict[str, Community] = {}
    """Communities that live from the wetlands."""
    districts: dict[str, District] = {}
    """Water users, such as irrigation districts and cities."""
    private_users: dict[str, PrivateUser] = {}
    """Users carved out of districts. Results list them after the districts."""
    banks: dict[str, Bank] = {}
    """Groundwater banks."""
    canals: dict[str, Canal] = {}
    """Canals, which carry water to districts, banks and reservoirs."""
    rights: dict[str, Right] = {}
    """Rights to divert rivers."""
    swaps: dict[str, Swap] = {}
    """Standing swaps of contract water."""
    balance_sales: dict[str, BalanceSale] = {}
    """Standing trades of bank balance for contract water."""
    powerhouses: dict[str, Powerhouse] = {}
    """Hydropower plants."""
    pumping_plants: dict[str, PumpingPlant] = {}
    """Pumps and wells whose energy is recorded."""
    plan: Planning = Planning()
    """The objective and constraints of `acrefoot plan`."""
    finance: Finance = Finance()
    """Districts' costs and budgets, and how new works are paid for."""
    order: list[tuple[Pass, str]] = []
    """Order of each day's deliveries, as [pass, reservoir] pairs.
    Those not listed follow, sharing canals pro rata."""
    reading: Reading = Reading()
    """How ambiguous input tables are read."""
    sources: dict[str, Source] = {}
    """Where the columns of the forcing and the observations are published."""
    names: dict[str, Naming] = {}
    """What other programs call the results."""
    locations: Locations = Locations()
    """Where the system's parts are on the report's map."""
    records: RecordFiles = RecordFiles()
    """Tables of what people really did, which a replay reads."""
    observations: dict[str, Observation] = {}
    """Series against which runs are scored."""
    free: Annotated[list[tuple[str, float, float]], Unit.OF_KEY] = []
    """The [dotted key, lowest value, highest value] of each parameter that calibration may move."""
    reluctance: Annotated[Amount, Unit.RELATIVE] = 0.1
    """Penalty in calibration for moving a parameter across its whole range, on the scale of
    observations' `weight`."""

    @property
    def has_land(self) -> bool:
        """Whether users' water is followed past their turnouts, as it is once any key speaks of that."""
        crops = [crop for name, crop in self.crops.items() if name in self.land.water_use]
        parts = self.land, *self.districts.values(), *crops
        is_followed = any(not LAND_KEYS.isdisjoint(part.model_fields_set) for part in parts)
        return bool(self.root_zone or self.farming or self.aquifers or is_followed)

    @property
    def has_unmet_need(self) -> bool:
        """Whether wells may fail to meet what canals do not."""
        return self.has_land or not all(district.has_wells for district in self.districts.values())

    @property
    def has_gauged_wetlands(self) -> bool:
        return any(wetland.gauge for wetland in self.wetlands.values())

    @property
    def has_curves(self) -> bool:
        return any(dam.curve for dam in self.reservoirs.values())

    @property
    def has_bank_storage(self) -> bool:
        return any(dam.bank_storage for dam in self.reservoirs.values())

    @property
    def has_zones(self) -> bool:
        """Whether any index follows the state of the system, or has a type that its value does not tell."""
        return any(
            isinstance(own, StorageIndex | FlowIndex)
            or (isinstance(own, Classified) and not own.is_typed_by_value)
            for own in self.indices.values()
        )

    @property
    def has_intakes(self) -> bool:
        return any(canal.intake for canal in self.canals.values())

    @property
    def real_diversions(self) -> list[str]:
        """The series that are added back to the gains of reaches."""
        return [gauge.net_of for gauge in self.gauges.values() if gauge.net_of]

    @property
    def has_tunnels(self) -> bool:
        return any(own.tunnel for own in self.delta.projects.values()) if self.delta else False

    @property
    def has_net_gains(self) -> bool:
        return bool(self.real_diversions)

    @property
    def has_filled_lakes(self) -> bool:
        """Whether any canal ends in a reservoir."""
        return any(map(self.lakes_on, self.canals))

    @property
    def has_routing(self) -> bool:
        """Whether any reach loses or delays water."""
        return any(not ROUTING_KEYS.isdisjoint(gauge.model_fields_set) for gauge in self.gauges.values())

    def lakes_on(self, canal: str) -> list[str]:
        """The reservoirs that a canal fills."""
        others = self.districts, self.banks, self.canals
        return [key for key in self.canals[canal].nodes if not any(key in parts for parts in others)]

    def prices(self, district: str) -> dict[str, float]:
        """Its `water_price`, `well_cost` and `lift_cost`, for one of the system's units of volume."""
        own, scale = self.districts[district], conversion(self.units.volume, self.units.priced)
        found = {key: getattr(own, key, None) for key in ("water_price", "well_cost", "lift_cost")}
        return {
            key: scale * (getattr(self.farming, key, 0.0) if own is None else own)
            for key, own in found.items()
        }

    @property
    def bookkeepers(self) -> list[str]:
        """The users who have finances: those with a price for their water, or a budget."""
        usual = self.farming.water_price if self.farming else 0
        priced = (key for key, own in self.districts.items() if usual or own.water_price is not None)
        return list(dict.fromkeys([*priced, *self.finance.districts]))

    def method_of(self, district: str, crop: str) -> Method | None:
        own = self.districts[district].methods.get(crop) or (crop in self.crops and self.crops[crop].method)
        return self.methods.get(own or self.land.method or "")

    def conveyance(self, district: str) -> dict[str, float]:
        """Its `seepage`, `spill` and `reuse`."""
        own = self.districts[district]
        usual = {key: getattr(self.land, key) * bool(own.crops) for key in ("seepage", "spill", "reuse")}
        return {
            key: share if getattr(own, key) is None else getattr(own, key) for key, share in usual.items()
        }


class Change(Part):
    """Values that a scenario sets for a period."""

    start: date | None = None
    """First day on which the values hold. By default, the start of the run."""
    until: date | None = None
    """First day on which the values no longer hold. By default they hold for good."""
    set: Annotated[dict[str, Any], Unit.OF_KEY]
    """The values to set, by dotted key."""

    @model_validator(mode="after")
    def _is_a_period(self) -> Self:
        if self.start and self.until and self.until <= self.start:
            raise ValueError(f"`until` ({self.until}) must come after `start` ({self.start})")
        return self
