"""Contracts, the districts that hold them, and the banks that they share."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from ...hydrology.water_year import DAYS, month_lengths
from .base import PRACTICE, Amount, Area, Fraction, Money, Multiplier, Part, Price, Volume
from .ids import Ids
from .key_units import Unit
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
    """Reservoir that stores and supplies the contract's water."""
    holders: Annotated[dict[str, Amount], Unit.YEARLY_VOLUME]
    """Each district's volume at full allocation. Zero gives a right to flood water only."""
    river_right: bool = False
    """Whether the contract takes the whole yield, even above its size.
    Holders never bank or sell carryover within its limit."""
    rank: Annotated[int, Field(ge=1), Unit.NUMBER] = 1
    """Seniority on the reservoir. Rank 1 is filled first, and equal ranks share by size."""
    last_call: bool = False
    """Whether the contract's water can be delivered only once that of the other contracts is in storage."""
    most_allocation: ShareSchedule = 1
    """Highest allocation, as a share of the contract's size."""
    tiers: Annotated[Curve | None, Unit.SHARE] = None
    """Points of [allocation announced for the rank, this contract's allocation], if it is cut less
    than its equals."""
    makes_up: str | None = None
    """Contract on another reservoir whose shortfall this one supplies, ahead of all others on its
    own reservoir."""
    set_aside: Volume = 0.0
    """Storage that is kept deliverable for the holders, before any is available to other contracts."""
    autumn_cap: Annotated[Volume, PRACTICE] = 0.0
    """Until `autumn_until`, the allocation is at least last year's, up to this volume for the whole
    contract."""
    autumn_until: Day | None = None
    """Last day (MM-DD) on which `autumn_cap` holds the allocation up."""
    firm_from: Day | None = None
    """Day (MM-DD) after which the year's allocation can no longer be cut."""
    carryover_limit: Volume = 0.0
    """Most undelivered water that the holders together may carry into the next contract year."""
    carryover_tiers: Annotated[Curve | None, Unit.SHARE] = None
    """Points of [final allocation, share of `carryover_limit` that applies].
    By default, all of it applies."""
    carryover_shares: dict[str, Fraction] | None = None
    """Each holder's share of `carryover_limit`. By default, its share of the contract."""
    turnback_on: Day | None = None
    """Day (MM-DD) of the turnback pool, in which holders pass water that they cannot use to those
    who are short."""
    exchangeable: bool = False
    """Whether holders exchange the contract's stored water for groundwater that others recover from banks."""
    pace: Annotated[Schedule, Unit.MULTIPLIER, PRACTICE] = 1
    """A holder that is short asks for this multiple of (supply / remaining demand) of each day's demand."""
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
    """Index whose year type selects crop water use, rain and crop areas."""
    water_use: Annotated[dict[str, Annotated[dict[str, Monthly], BeforeValidator(_spread)]], Unit.DEPTH] = {}
    """Each crop's water use in each month from January, by year type or `default`.
    One number is a year's use."""
    rain: Annotated[dict[str, Monthly], Unit.DEPTH] = {}
    """Rain in each month from January, by year type or `default`."""
    effective_rain: Annotated[Fraction, PRACTICE] = 0.0
    """Share of rain that crops can use. With a root zone, districts use it only to plan."""
    method: str | None = None
    """Irrigation method wherever a crop or a district names no other. It replaces the `loss_factor`."""
    seepage: Annotated[Fraction, PRACTICE] = 0.0
    """Share of canal deliveries that seeps from the canals of a district with crops."""
    spill: Annotated[Fraction, PRACTICE] = 0.0
    """Share of canal deliveries that runs off the end of the canals of a district with crops."""
    reuse: Annotated[Fraction, PRACTICE] = 0.0
    """Share of its drainage that a district with crops uses again on the next day."""


class Basin(Part):
    """Spreading basins, which recharge groundwater."""

    recharge: FlowCapacity = 0.0
    """Infiltration capacity of the basins when they are fully rested."""
    volume: Volume = 0.0
    """Water that the basins can hold while it infiltrates."""
    decline: Annotated[list[Fraction], Field(max_length=12)] = []
    """Factor by which infiltration falls after each successive month of use. The factors compound."""
    rebound: Fraction = 0.0
    """Share of lost infiltration regained in an idle month. Three idle months restore it all."""


class User(Part):
    """How a district or a private user decides."""

    name: str = ""
    """Full name."""
    must_serve: bool = False
    """Whether the user asks for its whole demand while it has water, and does not ration a short supply."""
    trades: bool = True
    """Whether the user buys and sells in its contracts' turnback pools."""
    recovery_trigger: Annotated[Amount, Unit.RATIO, PRACTICE] = 0.5
    """The user recovers banked water when its supply and bank wells cover less than this share of
    remaining demand."""
    recovery_reserve: Annotated[Volume, PRACTICE] = 0.0
    """Safety margin that is added to the need which `recovery_trigger` sets."""
    recovery_pace: Annotated[Multiplier, PRACTICE] = 1.0
    """Rate of recovery, as a multiple of an even draw on the user's share of bank wells.
    More calls on idle wells."""
    recovery_below: Annotated[Amount | None, Unit.RATIO, PRACTICE] = None
    """Mean allocation of the user's contracts above which it saves its banked water for a drier year."""
    banking_rate: Annotated[Fraction, Unit.DAILY_SHARE, PRACTICE] = 0.0
    """Share of the supply beyond its needs that the user banks each day, even with no spill in sight."""
    banking_trigger: Annotated[Amount, Unit.RATIO, PRACTICE] = 1.0
    """Share of its remaining demand that the user keeps in hand before `banking_rate` applies."""
    flood_uptake: Annotated[Fraction, PRACTICE] = 1.0
    """Share of its unmet demand, and of its own basins' space, for which the user takes flood water."""
    substitution: Annotated[Fraction, PRACTICE] = 0.0
    """Share of its request for contract water that the user will take as flood water instead."""


class District(User):
    """A water user with crops, towns or other demand, which is served by the canals that list it."""

    crops: dict[str, Area | dict[str, Area]] = {}
    """Area of each crop: one number, or one by year type or `default`."""
    loss_factor: Annotated[float, Field(gt=0), Unit.MULTIPLIER, PRACTICE] = 1.0
    """Water needed at the turnout for each unit that crops use. An irrigation method replaces it."""
    surface_share: Annotated[Fraction, PRACTICE] = 1.0
    """Share of the district's demand that canal water can reach. The rest is left to wells."""
    municipal: Annotated[Amount, Unit.YEARLY_VOLUME] = 0.0
    """Demand of towns and other users without crops."""
    municipal_profile: Annotated[Monthly, Unit.RELATIVE] = [1.0] * 12
    """Relative size of the `municipal` demand in each month from January."""
    demand: FlowSchedule = 0
    """Demand of users without crops, in addition to `municipal`."""
    curtailment: ShareSchedule = 0
    """Share of the district's demand that canals may not serve, as in a drought stage or a shortage tier."""
    follows_allocation: str | None = None
    """Contract from whose allocation a further demand is estimated, by a regression from `acrefoot fit`."""
    fitted_demand_share: Annotated[Multiplier, PRACTICE] = 1.0
    """Multiplier of the demand that `follows_allocation` estimates."""
    basin: Basin = Basin()
    """The district's own spreading basins.
    Recharge there earns no balance unless the district hosts a bank."""
    soil: str | None = None
    """Soil of the district's fields, in place of `root_zone.soil`."""
    methods: dict[str, str] = {}
    """Irrigation method for each crop, in place of the crop's own."""
    seepage: Annotated[Fraction | None, PRACTICE] = None
    """Share of canal deliveries that seeps from the district's canals, in place of `land.seepage`."""
    spill: Annotated[Fraction | None, PRACTICE] = None
    """Share of canal deliveries that runs off the end of the district's canals, in place of `land.spill`."""
    reuse: Annotated[Fraction | None, PRACTICE] = None
    """Share of its drainage that the district uses on the next day, in place of `land.reuse`."""
    drains_to: str | None = None
    """Gauge, reservoir or "delta" that receives the drainage, or with no aquifer or root zone, all losses."""
    returns: Annotated[dict[str, Fraction], Field(max_length=MOST)] = {}
    """In place of `drains_to`, the share that each such place receives of all losses that reach no
    aquifer."""
    town_return: Annotated[Fraction, PRACTICE] = 0.0
    """Share of municipal water that percolates, as from gardens and leaks."""
    wastewater: Annotated[Fraction, PRACTICE] = 0.0
    """Share of municipal water that goes to the district's drains."""
    has_wells: bool = True
    """Whether private wells meet the demand that canals do not.
    If not, it is recorded as `district_unmet`."""
    well_capacity: FlowLimit = None
    """Largest flow from the district's private wells. By default it is unlimited."""
    water_price: Price | None = None
    """Price at which the district sells surface water, in place of `farming.water_price`."""
    well_cost: Price | None = None
    """Cost of the district's well water apart from lift, in place of `farming.well_cost`."""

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
    """Districts in which the user's land lies, and whose turnouts it uses."""
    share: Fraction = 0.0
    """The user's share of its hosts' demand and contracts."""
    crops: dict[str, dict[str, Fraction]] = {}
    """In place of `share`, the hosts' crops that the user farms entirely, each as a mix of crops.
    Contracts go by area."""

    @model_validator(mode="after")
    def _one_way_to_slice(self) -> Self:
        if self.share and self.crops:
            raise ValueError("give `share` or `crops`, not both")
        return self


class Member(Part):
    """A member's stake in a bank."""

    share: Fraction = 0.0
    """Share of the bank's basins and wells that the member owns. With 0, it uses idle capacity only."""
    limit: Volume | None = None
    """Largest balance that the member may hold."""
    loss: Fraction | None = None
    """Share of the member's deposits that is not credited, in place of the bank's `loss`. At 1, none is."""
    initial_balance: Volume = 0.0
    """The member's balance when a run starts."""


class Bank(Part):
    """A groundwater bank: spreading basins of its own, or hosted by a district."""

    name: str = ""
    """Full name."""
    host: str | None = None
    """District whose turnout, fields and basins the bank uses."""
    basin: Basin = Basin()
    """The bank's own spreading basins, if it has no host."""
    wells: FlowCapacity = 0.0
    """Capacity of the wells that recover banked water."""
    loss: Fraction = 0.0
    """Share of each deposit that is not credited to the member's balance."""
    priority_intakes: Ids | None = None
    """Canals through which the bank's owners have first call on their shares of its basins.
    By default, all."""
    in_lieu_share: Annotated[Fraction, PRACTICE] = 1.0
    """Share of the host's unserved demand that partners' water may meet in place of pumping
    (in-lieu banking)."""
    repay_share: Annotated[Fraction, PRACTICE] = 0.5
    """Largest share of its year's contract water with which the host repays partners' balances."""
    members: dict[str, Member]
    """Districts and private users that may bank here."""
    cost: Money = 0.0
    """Capital cost of building the bank, which the members pay by their shares."""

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
    """Districts that give water of the contract `give`, and draw that of `take`."""
    partner: str
    """District that gives water of the contract `take` in return."""
    give: str
    """Contract whose water the partner receives."""
    take: str
    """Contract whose water the `districts` draw instead."""


class BalanceSale(Part):
    """A standing trade in which a member, when recovering, swaps bank balance for contract water."""

    bank: str
    """Bank in which the balance changes hands."""
    seller: str
    """Member that gives up bank balance and receives contract water."""
    buyers: Ids
    """Members that give up contract water and receive bank balance."""
    contract: str
    """Contract whose water pays for the balance."""
