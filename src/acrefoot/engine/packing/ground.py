"""Packs the aquifers."""

from typing import Any

import numpy as np

from ...hydrology.aquifers import Aquifers
from ...inputs.schema.system import System
from .layout import Layout
from .rows import NONE, Tables, table
from .schedules import Schedules

#: Fewer cells than this are solved as fast in any order.
_WORTH_ORDERING = 30
#: The tables that belong to the kernel's `Aquifers`.
GROUND = frozenset(name for name in vars(Aquifers) if not name.startswith("_"))


def pack_ground(system: System, layout: Layout, schedules: Schedules) -> Tables:
    units, limit, slots = system.units, system.pumping_limit, equation_order(layout)
    cells = [
        {
            "storativity": cell.specific_yield * cell.area * units.per_length_area,
            "surface": cell.surface,
            "bottom": _or(cell.bottom, -np.inf),
            "drawdown": cell.drawdown,
            "recharge": schedules.flow(cell.recharge),
            "recharge_series": layout.series_row(cell.recharge_series),
            "sustainable_yield": _or(cell.sustainable_yield, np.nan),
            "is_limited": bool(limit and (limit.aquifers is None or name in limit.aquifers)),
            "slot": slot,
        }
        for (name, cell), slot in zip(system.aquifers.items(), slots, strict=True)
    ]
    gauges = [_stream(system, layout, *pair)["gauge"] for pair in layout.streams]
    return {
        "aquifers": table("aquifers", cells),
        "contacts": table("contacts", (_contact(system, layout, *pair) for pair in layout.contacts)),
        "streams": table("streams", (_stream(system, layout, *pair) for pair in layout.streams)),
        "first_streams": np.searchsorted(gauges, np.arange(layout.outside + 2)).astype(np.int64),
    }


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _contact(system: System, layout: Layout, first: str, second: str) -> dict[str, Any]:
    cell = system.aquifers[first]
    return {
        "first": layout.aquifers[first],
        "second": layout.aquifers[second],
        "conductance": (cell.neighbours.get(second, 0) + cell.below.get(second, 0)) * system.units.per_flow,
        "floor": _or(system.aquifers[second].top if second in cell.below else None, -np.inf),
    }


def _stream(system: System, layout: Layout, cell: str, name: str) -> dict[str, Any]:
    stream = system.aquifers[cell].streams[name]
    return {
        "aquifer": layout.aquifers[cell],
        "gauge": layout.gauges.get(stream.gauge or "", NONE),
        "conductance": stream.conductance * system.units.per_flow,
        "level": stream.level,
        "rise": stream.rise / system.units.per_flow,
        "bed": _or(stream.bed, -np.inf),
    }


def _pairs(layout: Layout) -> np.ndarray:
    return np.array([[layout.aquifers[name] for name in pair] for pair in layout.contacts], int).reshape(
        -1, 2
    )


def equation_order(layout: Layout) -> np.ndarray:
    """A place for each cell that keeps neighbours close, so that the equations lie in a narrow band."""
    if (count := len(layout.aquifers)) < _WORTH_ORDERING:
        return np.arange(count)
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    links = csr_matrix((np.ones(len(layout.contacts)), tuple(_pairs(layout).T)), (count, count))
    return np.argsort(reverse_cuthill_mckee(links))


def equations(layout: Layout) -> Tables:
    """Working space for them."""
    count, reach = (
        len(layout.aquifers),
        np.abs(np.diff(equation_order(layout)[_pairs(layout)])).max(initial=0),
    )
    return {
        "diagonals": np.zeros((count, 2 * reach + 1)),
        "residuals": np.zeros(count),
        "rises": np.zeros(count),
    }
