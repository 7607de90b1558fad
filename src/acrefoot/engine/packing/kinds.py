"""Each kind of part, declared once.

The ids along each dimension of the results, the rows of the state, the key of the cache of structures, what
may change on a date and what `acrefoot check` counts all come from this table.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...inputs.schema.canals import Canal
from ...inputs.schema.rivers import Gauge
from ...inputs.schema.users import Basin, District

if TYPE_CHECKING:
    from .structure import Structure


@dataclass(frozen=True)
class Kind:
    #: What one is called. It is also the dimension of its variables.
    name: str
    #: The table of a system's files that lists them, unless they follow from other parts.
    section: str = ""
    #: One for each row. By default, those that the section has.
    ids: Callable[["Structure"], Iterable[str]] | None = None
    #: The `..._state` tables with a row for each, and the number of further rows that those have.
    states: tuple[str, ...] = ()
    spare_rows: int = 0
    #: Those that have rows only where water is followed past the turnouts.
    land_states: tuple[str, ...] = ()
    #: The keys that join one to other parts, and so cannot change during a run.
    joins: tuple[str, ...] = ()
    #: Whatever else of one decides the rows and the routes.
    shape: Callable[[Any], object] = lambda part: None
    #: What one is on the days before a dated change adds it. None if it must be there from the start.
    idle: Mapping[str, Any] | None = None

    def rows(self, structure: "Structure") -> list[str]:
        return list(self.ids(structure)) if self.ids else structure.sections[self.section]


def _canal_shape(canal: Canal) -> object:
    """A reach is the same link whether or not it has a limit."""
    nodes = [(key, vars(canal.nodes[key]) | {"reach": None}) for key in canal.node_order()]
    return canal.capacity is None, [[*keys.values(), key] for key, keys in nodes]


KINDS = (
    Kind("series", "series", states=("series",), spare_rows=1),
    Kind("index", "indices", states=("index",), shape=lambda index: index.kind),
    Kind("flow_index", ids=lambda own: own.layout.flow_indices, states=("flow_index",)),
    Kind(
        "reservoir",
        "reservoirs",
        states=("reservoir", "pool", "operator"),
        joins=("river",),
        idle={"capacity": 0.0, "dead_pool": 0.0, "initial_storage": 0.0},
    ),
    Kind(
        "gauge",
        "gauges",
        lambda own: own.layout.gauges,
        ("gauge",),
        spare_rows=2,  # for the delta and the outfall
        joins=("river",),
        shape=lambda gauge: gauge.channel_capacity is None,
        idle={key: value for key, value in vars(Gauge()).items() if key != "river"},
    ),
    Kind("node", ids=lambda own: (" ".join(node) for node in own.layout.nodes), states=("node",)),
    Kind("pump", ids=lambda own: own.layout.pumps, states=("pump", "exporter")),
    Kind(
        "contract",
        "contracts",
        states=("contract",),
        joins=("reservoir", "exchangeable", "makes_up"),
        shape=lambda contract: contract.holders,
        idle={"holders": {}, "carryover_shares": None},
    ),
    Kind("account", ids=lambda own: map(":".join, own.layout.accounts), states=("account",)),
    Kind(
        "district",
        "districts",
        lambda own: own.layout.users,  # with the private users after them
        ("user",),
        land_states=("farm",),
        shape=lambda district: (list(district.crops), "basin" in district.model_fields_set),
        idle=vars(District()),
    ),
    Kind(
        "private_user",
        "private_users",
        joins=("hosts",),
        shape=lambda user: {crop: list(mix) for crop, mix in user.crops.items()},
        idle={"share": 0.0, "crops": {}},
    ),
    Kind(
        "bank",
        "banks",
        states=("bank",),
        joins=("host", "priority_intakes"),
        shape=lambda bank: list(bank.members),
        idle={"basin": Basin(), "wells": 0.0, "members": {}},
    ),
    Kind(
        "stake",
        ids=lambda own: (f"{stake.user}:{stake.bank or 'own'}" for stake in own.layout.stakes),
        states=("stake",),
    ),
    Kind("basin", ids=lambda own: own.layout.basins, states=("basin",)),
    Kind("swap", ids=lambda own: map(":".join, own.layout.swaps), states=("swap",)),
    Kind(
        "canal", "canals", joins=("reservoirs", "favours", "intake"), shape=_canal_shape, idle={"nodes": {}}
    ),
    Kind("reach", ids=lambda own: own.canals.reaches, states=("reach",)),
    Kind("link", ids=lambda own: own.canals.link_names(), states=("link",)),
    Kind(
        "right",
        "rights",
        states=("right",),
        joins=("canal", "holders", "priority", "local"),
        shape=lambda right: bool(right.backed_by),
        idle={"flow": 0.0},
    ),
    Kind(
        "powerhouse",
        "powerhouses",
        states=("powerhouse",),
        shape=lambda house: house.pumped_storage is None,
        idle={"rating": 0.0, "head": 0.0, "pumped_storage": None},
    ),
    Kind(
        "pumping_plant",
        "pumping_plants",
        lambda own: own.layout.pumping_plants,  # with pumped storage after them
        ("pumping_plant",),
        idle={"intensity": 0.0, "lift": None},
    ),
    Kind("crop", ids=lambda own: own.layout.crops, land_states=("crop",), spare_rows=1),
    Kind("field", ids=lambda own: map(":".join, own.layout.fields)),
    Kind(
        "plot",
        ids=lambda own: (f"{user}:{crop or '(fallow)'}" for user, crop in own.layout.plots),
        states=("plot", "soil"),
    ),
    Kind(
        "aquifer",
        "aquifers",
        states=("aquifer",),
        shape=lambda cell: (
            [[*cell.neighbours], [*cell.below], cell.under, cell.wells],
            {name: stream.gauge for name, stream in cell.streams.items()},
        ),
    ),
    Kind("contact", ids=lambda own: map(":".join, own.layout.contacts), states=("contact",)),
    Kind("stream", ids=lambda own: map(":".join, own.layout.streams), states=("stream",)),
    Kind("wetland", "wetlands", states=("wetland", "wetland_flow", "produce")),
    Kind("strip", ids=lambda own: (strip.label() for strip in own.layout.strips), states=("strip",)),
    Kind(
        "planting",
        ids=lambda own: (strip.label(crop) for strip, crop in own.layout.plantings),
        states=("planting",),
    ),
    Kind("community", "communities", states=("community", "community_flow", "community_year")),
)
#: Those that a system's files list.
LISTED = tuple(kind for kind in KINDS if kind.section)
