"""Checks that soils, crops and aquifers fit the rest of a system."""

from .patching import PatchError, need
from .schema.system import System


def check_land(system: System) -> None:
    _crops(system)
    _root_zone(system)
    _aquifers(system)
    _plan(system)


def _crops(system: System) -> None:
    need(("land", "method"), system.land.method, system.methods, "a method")
    for name, crop in system.crops.items():
        need(("crops", name, "method"), crop.method, system.methods, "a method")
        if not (system.raster or crop.stages):
            need(("crops", name), name, system.land.water_use, "a crop in land.water_use")
    for name, district in system.districts.items():
        at = ("districts", name)
        need((*at, "soil"), district.soil, system.soils, "a soil")
        need((*at, "methods"), district.methods, system.land.water_use, "a crop in land.water_use")
        need((*at, "methods"), district.methods.values(), system.methods, "a method")
        if system.has_land and (shares := system.conveyance(name))["seepage"] + shares["spill"] >= 1:
            raise PatchError(at, "its `seepage` and `spill` leave no water")
    for name, method in system.methods.items():
        if method.furrow and not system.root_zone:
            raise PatchError(("methods", name, "furrow"), "needs a root zone, for the depth of an irrigation")


def _root_zone(system: System) -> None:
    if raster := system.raster:
        need(("raster", "classes"), raster.classes.values(), system.crops, "a crop")
        need(("raster", "soils"), raster.soils.values(), system.soils, "a soil")
        flows = [name for name, series in system.series.items() if series.is_flow]
        need(("raster", "recharge_series"), raster.recharge_series, flows, "a flow series")
        if not system.root_zone:
            raise PatchError(("raster",), "needs a `root_zone`")
    if not (zone := system.root_zone):
        return
    need(("root_zone", "soil"), zone.soil, system.soils, "a soil")
    depths = [name for name, series in system.series.items() if series.kind == "reading"]
    for key in ("rain", "reference_et"):
        need(("root_zone", key), getattr(zone, key), depths, "a series of the kind `reading`")
        if (name := getattr(zone, key)) and not system.series[name].is_depth:
            raise PatchError(
                ("series", name, "unit"), f'give "mm" or "inch", since it is the root zone\'s {key}'
            )
    for key in ("reference_crop", "fallow"):
        need(("root_zone", key), getattr(zone, key), system.land.water_use, "a crop in land.water_use")


def _aquifers(system: System) -> None:
    flows = [name for name, series in system.series.items() if series.is_flow]
    sites = {*system.districts, *system.private_users, *system.banks}
    placed: dict[tuple[str, str], str] = {}
    for name, cell in system.aquifers.items():
        at = ("aquifers", name)
        need((*at, "recharge_series"), cell.recharge_series, flows, "a flow series")
        for key in ("neighbours", "below"):
            need((*at, key), getattr(cell, key), system.aquifers, "an aquifer")
            for other in getattr(cell, key):
                if name in system.aquifers[other].neighbours | system.aquifers[other].below:
                    raise PatchError((*at, key), f"{other} lists {name} too; list a pair of cells once")
        for key, stream in cell.streams.items():
            need((*at, "streams", key, "gauge"), stream.gauge, system.gauges, "a gauge")
        for key in ("under", "wells"):
            need((*at, key), getattr(cell, key), sites, "a user or a bank")
            for site in getattr(cell, key):
                if placed.setdefault((key, site), name) != name:
                    raise PatchError((*at, key), f"{site} is listed for {placed[key, site]} too")
    if limit := system.pumping_limit:
        need(("pumping_limit", "aquifers"), limit.aquifers, system.aquifers, "an aquifer")
        if not system.aquifers:
            raise PatchError(("pumping_limit",), "needs `aquifers`")


def _plan(system: System) -> None:
    plan = system.plan
    for key in ("districts", "gauges", "reservoirs"):
        need(("plan", key), getattr(plan, key), getattr(system, key), f"one of the {key}")
    for name, own in plan.districts.items():
        if own.town and not system.districts[name].municipal:
            raise PatchError(("plan", "districts", name, "town"), "needs the district's `municipal` demand")
    if plan.furrow_inflow and (low := plan.furrow_inflow[0]):
        furrows = [own.furrow for own in system.methods.values() if own.furrow]
        if low > plan.furrow_inflow[1] or any(min(own.shares(low, 1.0)) < 0 for own in furrows):
            raise PatchError(
                ("plan", "furrow_inflow"), "must rise, from an inflow at which no tailwater is negative"
            )
