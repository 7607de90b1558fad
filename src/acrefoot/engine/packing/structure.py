"""What cannot change during a run: the rows of the tables, and how the parts are joined."""

from ...inputs.patching import PatchError
from ...inputs.replay import Records
from ...inputs.schema.system import System
from .canals import CanalNetwork
from .intakes import Intakes
from .kinds import KINDS, LISTED, Kind
from .layout import Layout
from .routes import Routes
from .strips import check_lasting, strips_of

_LASTING = "cannot be added or rejoined during a run, though its numbers can change"


class Structure:
    """Built once from the system with every part that it ever has."""

    layout: Layout
    canals: CanalNetwork
    #: The ids that each section lists, and those along each dimension.
    sections: dict[str, list[str]]
    labels: dict[str, list[str]]

    def __init__(self, system: System, recorded_crops: list[tuple[str, str]]) -> None:
        self.sections = {kind.section: list(getattr(system, kind.section)) for kind in LISTED}
        self.layout, self.has_land = Layout(system, recorded_crops), system.has_land
        self.canals = CanalNetwork(system, self.layout)
        routes = Routes(system, self.layout, self.canals)
        self.intakes = Intakes(system, self.layout, self.canals, routes)
        self.outlets = {name: routes.outlets(name) for name in system.reservoirs}
        self.routes, self.served = routes.tables(), routes.served
        self.labels = {kind.name: kind.rows(self) for kind in KINDS}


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
    shape = [
        [_shapes(system, kind) for kind in LISTED],
        list(system.delta.projects) if system.delta else None,
        [system.swaps, system.balance_sales, system.order],
        [system.has_land, bool(system.root_zone), bool(system.farming), list(system.land.water_use)],
        list(strips_of(system)),
    ]
    return repr(shape)


def _shapes(system: System, kind: Kind) -> list[object]:
    parts = getattr(system, kind.section).items()
    return [(name, [getattr(part, key) for key in kind.joins], kind.shape(part)) for name, part in parts]


def completed(period: System, whole: System) -> System:
    """One period's system, with idle parts in place of those that it does not yet have."""
    for key in ("units", "first_month", "start_date", "revision_days", "series", "order"):
        if getattr(period, key) != getattr(whole, key):
            raise PatchError((key,), "cannot change during a run")
    if list(period.indices) != list(whole.indices) or any(
        index.types != whole.indices[name].types for name, index in period.indices.items()
    ):
        raise PatchError(("indices",), "indices and their year types cannot be added during a run")
    for name, index in period.indices.items():
        if (index.kind == "flow") != (whole.indices[name].kind == "flow"):
            raise PatchError(("indices", name, "kind"), "cannot change to or from `flow` during a run")
    if (period.delta and list(period.delta.projects)) != (whole.delta and list(whole.delta.projects)):
        raise PatchError(("delta",), "a delta and its projects cannot be added during a run")
    for section in ("swaps", "balance_sales"):
        for name, trade in getattr(period, section).items():
            if trade != getattr(whole, section)[name]:
                raise PatchError((section, name), "may start or end on a date, but not change")
    if whole.has_land and list(period.land.water_use) != list(whole.land.water_use):
        raise PatchError(("land", "water_use"), "cannot gain a crop during a run; list it from the start")
    for section in ("root_zone", "farming"):
        if bool(getattr(period, section)) != bool(getattr(whole, section)):
            raise PatchError((section,), _LASTING)
    for name, house in period.powerhouses.items():
        if house.pumped_storage and not whole.powerhouses[name].pumped_storage:
            raise PatchError(("powerhouses", name), "cannot become pumped storage; add another powerhouse")
    check_lasting(period, whole)
    for kind in (kind for kind in LISTED if kind.idle is None and kind.section not in ("series", "indices")):
        if _shapes(period, kind) != _shapes(whole, kind):
            raise PatchError((kind.section,), _LASTING)

    sections = {}
    for kind in (kind for kind in LISTED if kind.idle is not None):
        section, keys = kind.section, kind.joins
        parts, present = {}, getattr(period, section)
        for name, part in getattr(whole, section).items():
            if name not in present:
                parts[name] = part.model_copy(update=kind.idle)
                continue
            parts[name] = present[name]
            for key in keys if present[name] is not part else ():
                if getattr(present[name], key) != getattr(part, key):
                    raise PatchError(
                        (section, name, key), "cannot change during a run; date a capacity instead"
                    )
        sections[section] = parts
    return period.model_copy(update=sections)
