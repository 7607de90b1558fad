"""Checks that lakes' curves, and what depends on them, fit the rest of a system."""

from .patching import PatchError, need
from .schema.schedule import numbers_of
from .schema.system import System


def check_lakes(system: System) -> None:
    _surfaces(system)
    _powerhouses(system)


def _surfaces(system: System) -> None:
    depths = [name for name, series in system.series.items() if series.is_depth]
    for name, dam in system.reservoirs.items():
        at = ("reservoirs", name)
        for key in ("evaporation_depth", "rain_depth"):
            series = getattr(dam, f"{key}_series")
            need((*at, f"{key}_series"), series, depths, 'a series of the kind `reading`, in "mm" or "inch"')
            if not dam.curve and (series or any(numbers_of(getattr(dam, key)))):
                cause = "needs the reservoir's `curve`, for the area of the lake"
                raise PatchError((*at, f"{key}_series" if series else key), cause)
        if dam.curve and dam.curve.storage[-1] < dam.capacity:
            raise PatchError(
                (*at, "capacity"),
                f"{dam.capacity:g} is beyond its `curve`, which ends at {dam.curve.storage[-1]:g}; give the "
                "curve a point at that storage or above",
            )


def _powerhouses(system: System) -> None:
    for name, house in system.powerhouses.items():
        at = ("powerhouses", name)
        need((*at, "reservoirs"), house.reservoirs, system.reservoirs, "a reservoir")
        need((*at, "gauge"), house.gauge, system.gauges, "a gauge")
        if house.tailwater is None:
            continue
        if len(house.reservoirs) > 1 or not (curve := system.reservoirs[house.reservoirs[0]].curve):
            raise PatchError((*at, "tailwater"), "needs one reservoir, with a `curve`; or else give a `head`")
        if house.tailwater >= curve.elevation[-1]:
            raise PatchError(
                (*at, "tailwater"),
                f"{house.tailwater:g} leaves no head; it must be below the top of the curve of "
                f"{house.reservoirs[0]}, {curve.elevation[-1]:g} {system.units.length}",
            )
