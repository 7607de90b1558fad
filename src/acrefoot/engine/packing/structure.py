"""What cannot change during a run: the rows of the tables, and how the parts are joined."""

from typing import Any

from ...inputs.patching import PatchError
from ...inputs.replay import Records
from ...inputs.schema.canals import Canal
from ...inputs.schema.rivers import Gauge
from ...inputs.schema.system import System
from ...inputs.schema.users import Basin, District
from .canals import CanalNetwork
from .intakes import Intakes
from .layout import Layout, has_basins
from .routes import Routes
from .strips import check_lasting, strips_of

#: Keys that say how a part is joined to others.
_JOINTS = {
    "reservoirs": ("river",),
    "gauges": ("river",),
    "contracts": ("reservoir", "exchangeable"),
    "districts": (),
    "private_users": ("hosts",),
    "banks": ("host", "priority_intakes"),
    "canals": ("reservoirs", "favours", "intake"),
    "rights": ("canal", "holders", "priority"),
    "powerhouses": (),
    "pumping_plants": (),
}
#: What stands in for a part on the days before it is added.
_IDLE: dict[str, dict[str, Any]] = {
    "reservoirs": {"capacity": 0.0, "dead_pool": 0.0, "initial_storage": 0.0},
    "gauges": {**vars(Gauge()), "river": ...},
    "contracts": {"holders": {}, "carryover_shares": None},
    "districts": vars(District()),
    "private_users": {"share": 0.0, "crops": {}},
    "banks": {"basin": Basin(), "wells": 0.0, "members": {}},
    "canals": {"nodes": {}},
    "rights": {"flow": 0.0},
    "powerhouses": {"rating": 0.0, "head": 0.0, "pumped_storage": None},
    "pumping_plants": {"intensity": 0.0, "lift": None},
}


class Structure:
    """Built once from the system with every part that it ever has."""

    def __init__(self, system: System, recorded_crops: list[tuple[str, str]]) -> None:
        self.layout, self.has_land = Layout(system, recorded_crops), system.has_land
        self.network = CanalNetwork(system, self.layout)
        routes = Routes(system, self.layout, self.network)
        self.intakes = Intakes(system, self.layout, self.network, routes)
        self.outlets = {name: routes.outlets(name) for name in system.reservoirs}
        self.routes, self.served = routes.tables(), routes.served


_recent: dict[str, Structure] = {}


def structure_of(system: System, records: Records | None = None) -> Structure:
    """Studies run one system many times over with other numbers, so recent ones are kept."""
    years = records.crop_areas.values() if records and system.has_land else ()
    recorded = sorted({(name, crop) for year in years for name, crops in year.items() for crop in crops})
    key = shape_of(system) + repr(recorded)
    if (structure := _recent.get(key)) is None:
        if len(_recent) > 16:
            _recent.clear()
        structure = _recent[key] = Structure(system, recorded)
    return structure


def shape_of(system: System) -> str:
    """Everything that a structure is made from."""
    joints = [
        (name, [getattr(part, key) for key in keys])
        for section, keys in _JOINTS.items()
        for name, part in getattr(system, section).items()
    ]
    shape = [
        joints,
        [list(getattr(system, section)) for section in ("series", "indices", *_JOINTS)],
        list(system.delta.projects) if system.delta else None,
        [contract.holders for contract in system.contracts.values()],
        [list(bank.members) for bank in system.banks.values()],
        [has_basins(system, name) for name in system.districts],
        [_canal_shape(canal) for canal in system.canals.values()],
        [list(district.crops) for district in system.districts.values()],
        [bool(right.backed_by) for right in system.rights.values()],
        system.has_land,
        system.swaps,
        system.balance_sales,
        system.order,
        [house.pumped_storage is None for house in system.powerhouses.values()],
        [own.crops for own in system.private_users.values()] if system.has_land else None,
        list(system.land.water_use),
        _land_shape(system),
        [*strips_of(system), *system.communities],
    ]
    return repr(shape)


def _land_shape(system: System) -> dict[str, Any]:
    cells = [
        (
            name,
            [*cell.neighbours],
            [*cell.below],
            cell.under,
            cell.wells,
            [(k, s.gauge) for k, s in cell.streams.items()],
        )
        for name, cell in system.aquifers.items()
    ]
    return {"root_zone": bool(system.root_zone), "farming": bool(system.farming), "aquifers": cells}


def _canal_shape(canal: Canal) -> list[Any]:
    return [canal.capacity is None] + [[*vars(canal.nodes[key]).values(), key] for key in canal.node_order()]


def completed(period: System, whole: System) -> System:
    """One period's system, with idle parts in place of those that it does not yet have."""
    for key in ("units", "first_month", "series", "order"):
        if getattr(period, key) != getattr(whole, key):
            raise PatchError((key,), "cannot change during a run")
    if list(period.indices) != list(whole.indices) or any(
        index.types != whole.indices[name].types for name, index in period.indices.items()
    ):
        raise PatchError(("indices",), "indices and their year types cannot be added during a run")
    if (period.delta and list(period.delta.projects)) != (whole.delta and list(whole.delta.projects)):
        raise PatchError(("delta",), "a delta and its projects cannot be added during a run")
    for section in ("swaps", "balance_sales"):
        for name, trade in getattr(period, section).items():
            if trade != getattr(whole, section)[name]:
                raise PatchError((section, name), "may start or end on a date, but not change")
    if whole.has_land and list(period.land.water_use) != list(whole.land.water_use):
        raise PatchError(("land", "water_use"), "cannot gain a crop during a run; list it from the start")
    for section, shape in _land_shape(period).items() if whole.has_land else ():
        if shape != _land_shape(whole)[section]:
            raise PatchError(
                (section,), "cannot be added or rejoined during a run, though its numbers can change"
            )
    for name, house in period.powerhouses.items():
        if house.pumped_storage and not whole.powerhouses[name].pumped_storage:
            raise PatchError(("powerhouses", name), "cannot become pumped storage; add another powerhouse")
    check_lasting(period, whole)

    sections = {}
    for section, keys in _JOINTS.items():
        parts, present = {}, getattr(period, section)
        for name, part in getattr(whole, section).items():
            if name not in present:
                idle = {key: value for key, value in _IDLE[section].items() if value is not ...}
                parts[name] = part.model_copy(update=idle)
                continue
            parts[name] = present[name]
            for key in keys if present[name] is not part else ():
                if getattr(present[name], key) != getattr(part, key):
                    raise PatchError(
                        (section, name, key), "cannot change during a run; date a capacity instead"
                    )
        sections[section] = parts
    return period.model_copy(update=sections)
