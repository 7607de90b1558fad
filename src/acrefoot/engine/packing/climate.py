"""The multipliers of `plan.climate`, as a run feels them."""

from typing import Any

import numpy as np

from ...hydrology.water_year import Floats
from ...inputs.schema.base import Part
from ...inputs.schema.schedule import is_column
from ...inputs.schema.system import System

#: By section, the multiplier of each key that holds depths or flows, and of each that names a series.
_VALUES = {
    "land": {"water_use": "evaporation", "rain": "rain"},
    "reservoirs": {
        "evaporation_when_full": "evaporation",
        "evaporation_depth": "evaporation",
        "rain_depth": "rain",
    },
    "aquifers": {"recharge": "recharge"},
}
_SERIES = {
    "reservoirs": {
        "inflow": "runoff",
        "evaporation": "evaporation",
        "evaporation_depth_series": "evaporation",
        "rain_depth_series": "rain",
    },
    "gauges": {"gains": "runoff"},
    "aquifers": {"recharge_series": "recharge"},
    "root_zone": {"rain": "rain", "reference_et": "evaporation"},
}


def _is_changed(system: System) -> bool:
    return any(factor != 1 for factor in vars(system.plan.climate).values())


def under_climate(system: System) -> System:
    if not _is_changed(system):
        return system

    def changed(part: Any, keys: dict[str, str]) -> Any:
        if not isinstance(part, Part):
            return {name: changed(own, keys) for name, own in part.items()}
        factors = {key: getattr(system.plan.climate, kind) for key, kind in keys.items()}
        return part.model_copy(update={key: _times(getattr(part, key), by) for key, by in factors.items()})

    return system.model_copy(update={key: changed(getattr(system, key), own) for key, own in _VALUES.items()})


def _times(values: Any, factor: float) -> Any:
    """A schedule, or a table of them, with the index that chooses among them left as it is."""
    if is_column(values):
        return values | {"times": values.get("times", 1) * factor}
    if isinstance(values, dict):
        kept = ("by", "at") if isinstance(values.get("by"), str) else ()
        return {key: own if key in kept else _times(own, factor) for key, own in values.items()}
    return [_times(own, factor) for own in values] if isinstance(values, list) else values * factor


def felt(system: System, forcing: Floats) -> Floats:
    """Values of the series, [day, series]. Losses from a reach are not runoff, and stay as they are."""
    if not _is_changed(system):
        return forcing
    kinds: dict[str, str] = {}
    for section, keys in _SERIES.items():
        parts = getattr(system, section) or {}
        for part in [parts] if isinstance(parts, Part) else parts.values():
            kinds |= {getattr(part, key): kind for key, kind in keys.items()}
    factors = [getattr(system.plan.climate, kinds[name]) if name in kinds else 1.0 for name in system.series]
    is_runoff = np.array([kinds.get(name) == "runoff" for name in system.series], np.bool_)
    return np.where(is_runoff & (forcing < 0), forcing, forcing * factors)
