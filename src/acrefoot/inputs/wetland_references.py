"""Checks that wetlands and communities fit the rest of a system."""

from .patching import Keys, PatchError, need
from .schema.system import System
from .schema.wetlands import Farmland, Scheme, Terrace, Wetland, crops_in

_A_CROP = "a crop with `sown` and `stages`"


def check_wetlands(system: System) -> None:
    reaches: dict[str, str] = {}
    for name, wetland in system.wetlands.items():
        at = ("wetlands", name)
        need((*at, "gauge"), wetland.gauge, system.gauges, "a gauge")
        if wetland.gauge and (first := reaches.setdefault(wetland.gauge, name)) != name:
            raise PatchError((*at, "gauge"), f"is that of {first} too; give each wetland a gauge of its own")
        _series(system, at, wetland)
        need((*at, "natural", "vegetation"), wetland.natural.vegetation, _growable(system), _A_CROP)
        if wetland.cultivated.area > wetland.area:
            raise PatchError((*at, "cultivated", "area"), f"is more than the wetland's {wetland.area:g}")
        for key, land in wetland.lands.items():
            _terrace(system, (*at, key), land, wetland.base)
        for key, farmland in wetland.farmlands.items():
            _farmland(system, (*at, key), farmland)
        if wetland.scheme:
            _scheme(system, (*at, "scheme"), wetland.scheme)
    homes: dict[str, str] = {}
    for name, community in system.communities.items():
        at = ("communities", name)
        need((*at, "wetland"), community.wetland, system.wetlands, "a wetland")
        need((*at, "staples"), community.staples, _growable(system), _A_CROP)
        if homes.setdefault(community.wetland, name) != name:
            raise PatchError((*at, "wetland"), f"is that of {homes[community.wetland]} too; join the two")


def _growable(system: System) -> list[str]:
    return [name for name, crop in system.crops.items() if crop.stages]


def _series(system: System, at: Keys, wetland: Wetland) -> None:
    flows = [name for name, series in system.series.items() if series.is_flow and not series.signed]
    need((*at, "river"), wetland.river, flows, "a flow series that is not `signed`")
    depths = [name for name, series in system.series.items() if series.is_depth and not series.signed]
    for key in ("rain", "reference_et", "upland_rain"):
        need((*at, key), getattr(wetland, key), depths, 'a `reading` in "mm" or "inch" that is not `signed`')


def _terrace(system: System, at: Keys, land: Terrace, base: float) -> None:
    need((*at, "soil"), land.soil, system.soils, "a soil")
    if land.surface <= base:
        raise PatchError((*at, "surface"), f"must be above the wetland's `base`, {base:g}")
    if not base <= land.water_table <= land.surface:
        raise PatchError((*at, "water_table"), f"must be from the `base`, {base:g}, to {land.surface:g}")
    if (land.moisture or 0) > (most := system.soils[land.soil].saturation):
        raise PatchError((*at, "moisture"), f"is more than its soil holds when saturated, {most:g}")


def _farmland(system: System, at: Keys, land: Farmland) -> None:
    for key in ("harvest", "costs"):
        need((*at, key), getattr(land, key), _growable(system), _A_CROP)
    for rotation in land.rotations:
        need((*at, "rotations", rotation), crops_in(rotation), _growable(system), _A_CROP)
        months = [month for crop in crops_in(rotation) for month in system.crops[crop].months]
        for month in (month for month in months if months.count(month) > 1):
            raise PatchError((*at, "rotations", rotation), f"has two crops on the land in month {month}")


def _scheme(system: System, at: Keys, scheme: Scheme) -> None:
    methods = [name for name, method in system.methods.items() if not method.furrow]
    for key, works in (("gravity", scheme.gravity), ("drip", scheme.drip)):
        need((*at, key, "method"), works.method if works else None, methods, "a method with no `furrow`")
