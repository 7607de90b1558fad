"""Contracts, the districts that hold them, and the banks that they share."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from ...hydrology.water_year import DAYS, month_lengths
from .base import PRACTICE, Amount, Fraction, Part
from .ids import Ids
from .schedule import MOST, Curve, Day, FlowCapacity, FlowLimit, FlowSchedule, Schedule, ShareSchedule

Monthly = Annotated[list[Amount], Field(min_length=12, max_length=12)]
#: The key that stands for every year type not named.
DEFAULT = "default"
#: Keys of the land, a crop or a district that say what becomes of water past the turnout.
LAND_KEYS = {
    *("irrigated", "method", "methods", "seepage", "spill", "reuse", "well_capacity"),
    *("drains_to", "returns", "town_return", "wastewater"),
}


def _spread(use: object) -> object:
    """A year's depth is the same on every day."""
    if isinstance(use, bool) or not isinstance(use, int | float):
        return use
    return {DEFAULT: (use * month_lengths(1) / DAYS).tolist()}


class Contract(Part):
    """A claim on the yearly yield of a reservoir."""

    name: str = ""
    """Full name."""
    reservoir: str
    """Where its water is stored."""
    holders: dict[str, Amount]
    """Yearly volume of each district at full allocation. Zero gives a right to flood water only."""
    river_right: bool = False
    """Whether it takes the whole yield, however large. Its holders guard their carryover."""
    rank: Annotated[int, Field(ge=1)] = 1
    """Seniority: rank 1 is filled first, and equal ranks share by size."""
    last_call: bool = False
    """Whether its water is deliverable only once that of the other contracts is in storage."""
    most_allocation: ShareSchedule = 1
    """Highest allocation, as a share of its size."""
    tiers: Curve | None = None
    """Points of [allocation announced for its rank, its own], if it is cut less than its equals."""
    makes_up: str | None = None
    """Contract on another reservoir whose shortfall it supplies, ahead of all others on its own."""
    set_aside: Amount = 0.0
    """Volume of storage that is kept deliverable for its holders, before any is for other contracts."""
    autumn_cap: Annotated[Amount, PRACTICE] = 0.0
    """Until `autumn_until`, the allocation is at least last year's, up to this volume."""
    autumn_until: Day | None = None
    """Last day of that floor."""
    firm_from: Day | None = None
    """Day from which the year's allocation is no longer cut."""
    carryover_limit: Amount = 0.0
    """Volume that holders may keep into the next contract year."""
    carryover_tiers: Curve | None = None
    """Points of [final allocation, share of that limit which applies]. By default all of it does."""
    carryover_shares: dict[str, Fraction] | None = None
    """Holders' shares of that limit. By default, their shares of the contract."""
    turnback_on: Day | None = None
    """Day on which holders pass water that they cannot use to those who are short."""
    exchangeable: bool = False
    """Whether holders trade it for recovered groundwater."""
    pace: Annotated[Schedule, PRACTICE] = 1
    """How fast a short holder draws, against an even share of its remaining demand."""
    kept_share: Annotated[Fraction, PRACTICE] = 0.0
    """Share of the year's supply that holders plan to carry over."""

    @model_validator(mode="after")
    def _has_a_holder(self) -> Self:
        if not self.holders:
            raise ValueError("`holders` must name some district")
        for key in ("tiers", "carryover_tiers"):
            shares = [share for _, share in getattr(self, key) or ()]
            if shares != sorted(shares) or not all(0 <= share <= 1 for share in shares):
                raise ValueError(
                    f"`{key}` needs shares from 0 to 1, which do not fall as the allocation rises"
                )
        return self


class Land(Part):
    """What all districts' crops have in common."""

    index: str | None = None
    """Index whose year type chooses water use, rain and areas."""
    water_use: dict[str, Annotated[dict[str, Monthly], BeforeValidator(_spread)]] = {}
    """Depth that each crop uses in each month from January, by year type or `default`; or in a year."""
    rain: dict[str, Monthly] = {}
    """Depth of rain in each month, by year type or `default`."""
    effective_rain: Annotated[Fraction, PRACTICE] = 0.0
    """Share of rain that crops use. With a root zone, it is only what districts plan on."""
    method: str | None = None
    """Way of irrigating, where a crop or a district has no other. It replaces the `loss_factor`."""
    seepage: Annotated[Fraction, PRACTICE] = 0.0
    """Share of surface water that sinks from the canals of a district with crops."""
    spill: Annotated[Fraction, PRACTICE] = 0.0
    """Share that spills to its drains."""
    reuse: Annotated[Fraction, PRACTICE] = 0.0
    """Share of its drainage that is used on the next day."""


class Basin(Part):
    """Spreading basins."""

    recharge: FlowCapacity = 0.0
    """Infiltration when rested, as a flow."""
    volume: Amount = 0.0
    """Water that they hold."""
    decline: Annotated[list[Fraction], Field(max_length=12)] = []
    """Multiplier of infiltration after each successive month of use."""
    rebound: Fraction = 0.0
    """Share of lost infiltration regained in an idle month. Three idle months restore it all."""


class User(Part):
    """How a district or a private user decides."""

    name: str = ""
    """Full name."""
    must_serve: bool = False
    """Whether it asks for all of its demand for as long as it has water."""
    trades: bool = True
    """Whether it takes part in turnback pools."""
    recovery_trigger: Annotated[Amount, PRACTICE] = 0.5
    """It recovers when supply and wells together cover less than this share of remaining demand."""
    recovery_reserve: Annotated[Amount, PRACTICE] = 0.0
    """Volume added to that share."""
    recovery_pace: Annotated[Amount, PRACTICE] = 1.0
    """How fast it then recovers, against an even draw on its own wells. More calls on idle wells."""
    recovery_below: Annotated[Amount | None, PRACTICE] = None
    """Allocation, over all its contracts, above which it saves its banks for a drier year."""
    banking_rate: Annotated[Fraction, PRACTICE] = 0.0
    """Share of supply beyond its needs that it banks each day, even with no spill in sight."""
    banking_trigger: Annotated[Amount, PRACTICE] = 1.0
    """Share of remaining demand that it counts as those needs."""
    flood_uptake: Annotated[Fraction, PRACTICE] = 1.0
    """Share of its unmet demand, and of its own basins, for which it takes unscheduled water."""
    substitution: Annotated[Fraction, PRACTICE] = 0.0
    """Share of its scheduled request for which it will take unscheduled water instead."""


class District(User):
    """A district: crops, towns or a pump-out, served from the canals that list it."""

    crops: dict[str, Amount | dict[str, Amount]] = {}
    """Area of each crop: one number, or one by year type or `default`."""
    loss_factor: Annotated[float, Field(gt=0), PRACTICE] = 1.0
    """Water needed at the turnout for each unit that crops use."""
    surface_share: Annotated[Fraction, PRACTICE] = 1.0
    """Share of demand that canal water can reach."""
    municipal: Amount = 0.0
    """Yearly demand of towns and other users without crops."""
    municipal_profile: Monthly = [1.0] * 12
    """Relative size of that demand in each month from January."""
    demand: FlowSchedule = 0
    """Further demand of users without crops, as a flow."""
    curtailment: ShareSchedule = 0
    """Share of its demand that canals may not serve, as in a drought stage or a shortage tier."""
    follows_allocation: str | None = None
    """Contract from whose allocation a further, fitted demand is estimated."""
    fitted_demand_share: Annotated[Amount, PRACTICE] = 1.0
    """Multiplier of that demand."""
    basin: Basin = Basin()
    """Its own basins. Recharge there earns no account unless it hosts a bank."""
    soil: str | None = None
    """Its soil, in place of the root zone's."""
    methods: dict[str, str] = {}
    """Way of irrigating each crop, in place of the crop's own."""
    seepage: Annotated[Fraction | None, PRACTICE] = None
    """Share of canal deliveries that sinks from its own canals, in place of the land's."""
    spill: Annotated[Fraction | None, PRACTICE] = None
    """Share of canal deliveries that runs off the end of its canals, in place of the land's."""
    reuse: Annotated[Fraction | None, PRACTICE] = None
    """Share of its drainage that it uses on the next day, in place of the land's."""
    drains_to: str | None = None
    """Gauge, reservoir or "delta" that gets its drainage, and with no aquifer or root zone all it loses."""
    returns: Annotated[dict[str, Fraction], Field(max_length=MOST)] = {}
    """Or the share that each of several gets of all its losses that reach no aquifer."""
    town_return: Annotated[Fraction, PRACTICE] = 0.0
    """Share of its municipal water that sinks, as from gardens and leaks."""
    wastewater: Annotated[Fraction, PRACTICE] = 0.0
    """Share of its municipal water that goes to its drains."""
    has_wells: bool = True
    """Whether private wells meet what canals do not. If not, that is `district_unmet`."""
    well_capacity: FlowLimit = None
    """Largest flow from its private wells."""
    water_price: Amount | None = None
    """Price at which it sells its surface water, in place of farming's."""
    well_cost: Amount | None = None
    """Cost of its well water but for the lift, in place of farming's."""

    @model_validator(mode="after")
    def _shares_add_up(self) -> Self:
        if not sum(self.municipal_profile) > 0:
            raise ValueError("`municipal_profile` needs a month above zero")
        if sum(self.returns.values()) > 1 + 1e-9:
            raise ValueError("the shares in `returns` add up to more than 1")
        if not self.has_wells and self.well_capacity:
            raise ValueError("has a `well_capacity`, but `has_wells` is false")
        if self.town_return + self.wastewater > 1 + 1e-9:
            raise ValueError("`town_return` and `wastewater` add up to more than 1")
        return self


class PrivateUser(User):
    """A user with its own accounts, carved out of districts whose turnouts it uses."""

    hosts: Annotated[Ids, Field(min_length=1)]
    """Those districts."""
    share: Fraction = 0.0
    """Its share of their demand and contracts."""
    crops: dict[str, dict[str, Fraction]] = {}
    """Or the crops it farms all of, each as a mix of crops. Contracts then go by cropped area."""

    @model_validator(mode="after")
    def _one_way_to_slice(self) -> Self:
        if self.share and self.crops:
            raise ValueError("give `share` or `crops`, not both")
        return self


class Member(Part):
    """A member's stake in a bank."""

    share: Fraction = 0.0
    """Share of basins and wells that it owns. With none, it uses idle capacity only."""
    limit: Amount | None = None
    """Largest balance."""
    loss: Fraction | None = None
    """Share of its deposits that is not credited, in place of the bank's. At 1 they are plain recharge."""
    initial_balance: Amount = 0.0
    """Balance when a run starts."""


class Bank(Part):
    """A groundwater bank: spreading basins of its own, or hosted by a district."""

    name: str = ""
    """Full name."""
    host: str | None = None
    """District whose turnout, fields and basins it uses."""
    basin: Basin = Basin()
    """Its basins, if it has no host."""
    wells: FlowCapacity = 0.0
    """Recovery capacity, as a flow."""
    loss: Fraction = 0.0
    """Share of deposits that is not credited."""
    priority_intakes: Ids | None = None
    """Canals from which owners have first call. By default, all."""
    in_lieu_share: Annotated[Fraction, PRACTICE] = 1.0
    """Share of the host's demand that partners' water may serve in place of wells."""
    repay_share: Annotated[Fraction, PRACTICE] = 0.5
    """Share of the host's contract water with which it will repay partners."""
    members: dict[str, Member]
    """Who may bank there."""
    cost: Amount = 0.0
    """Price of building it, which the members pay by their shares."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        owned = sum(member.share for member in self.members.values())
        if owned > 1 + 1e-6:
            raise ValueError(f"members' shares add up to {owned:g}; they may not exceed 1")
        if self.cost and not owned:
            raise ValueError("has a `cost`, but no member with a `share` to pay it")
        if self.host and (self.basin.recharge or self.basin.volume):
            raise ValueError("a hosted bank uses its host's basins; move `basin` to the district")
        return self


class Swap(Part):
    """A standing one-for-one trade that lets districts draw a partner's water from nearer by."""

    districts: Ids
    """Who swaps."""
    partner: str
    """With whom."""
    give: str
    """Contract whose water the partner receives."""
    take: str
    """Contract whose water they draw."""


class BalanceSale(Part):
    """A standing trade in which a member, when recovering, swaps bank balance for contract water."""

    bank: str
    """The bank."""
    seller: str
    """Member who gives balance."""
    buyers: Ids
    """Members who give contract water."""
    contract: str
    """Which contract."""
