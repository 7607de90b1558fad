"""The one block of numbers in which all that changes during a run is kept."""

import numpy as np
from numpy.typing import NDArray

from ..inputs.schema.base import Units
from ..inputs.schema.rivers import Reservoir
from ..inputs.schema.system import System
from .audit_tables import ROWS
from .packing.ground import equations
from .packing.kinds import KINDS
from .packing.rows import Tables
from .packing.structure import Structure

#: Tables that older checkpoints have, and that nothing reads on the next day.
_WORKED_OUT_DAILY = {"river_state"}
#: As in `infrastructure/rivers.pxd`.
_DAYS_AHEAD = 64


class State:
    """`tables` are views of `block`, so a copy of the block is a checkpoint."""

    def __init__(self, structure: Structure, system: System) -> None:
        counts = _row_counts(structure)
        ends = np.cumsum([ROWS[name].itemsize // 8 * count for name, count in counts.items()])
        self.block = np.zeros(ends[-1])
        self._starts = dict(zip(counts, [0, *ends[:-1]], strict=True))
        self.tables: Tables = {
            name: self.block[self._starts[name] : end].view(ROWS[name])
            for name, end in zip(counts, ends, strict=True)
        }
        self._start_from(structure, system)

    def _start_from(self, structure: Structure, system: System) -> None:
        self.tables["reservoir_state"]["storage"] = [
            dam.initial_storage for dam in system.reservoirs.values()
        ]
        for lake, dam in zip(self.tables["reservoir_state"], system.reservoirs.values(), strict=True):
            lake["elevation"], lake["area"] = _surface(dam, system.units)
        self.tables["contract_state"]["last_allocation"] = 1
        self.tables["aquifer_state"]["head"] = [cell.initial_head for cell in system.aquifers.values()]
        self.tables["aquifer_state"]["depth"] = [a.surface - a.initial_head for a in system.aquifers.values()]
        if system.delta and system.delta.salinity:
            self.tables["delta_state"]["x2"] = system.delta.salinity.initial
        for stake, row in structure.layout.stakes.items():
            if stake.bank and (member := system.banks[stake.bank].members.get(stake.user)):
                self.tables["stake_state"]["balance"][row] = member.initial_balance
                self.tables["bank_state"]["balance"][structure.layout.banks[stake.bank]] += (
                    member.initial_balance
                )

    def take(self, saved: Tables) -> None:
        """A table or field that was not saved keeps its starting value."""
        for name, rows in saved.items():
            if name in _WORKED_OUT_DAILY:
                continue
            for field in rows.dtype.names or ():
                self.tables[name][field] = rows[field]

    def positions(self, table: str, field: str, count: int) -> NDArray[np.int64]:
        """Where in the block one field of a table's first rows lies."""
        row = ROWS[table]
        assert row.fields
        offset = row.fields[field][1]
        return self._starts[table] + (offset + row.itemsize * np.arange(count)) // 8


def _surface(dam: Reservoir, units: Units) -> tuple[float, float]:
    """A lake's elevation and area as a run begins."""
    if not (curve := dam.curve):
        return np.nan, np.nan
    area = float(np.interp(dam.initial_storage, curve.storage, curve.areas(units))) if dam.capacity else 0.0
    return curve.elevation_at(dam.initial_storage), area


def _row_counts(structure: Structure) -> dict[str, int]:
    counts = dict.fromkeys(("clock", "delta", "delta_rules", "audit"), 1) | {"land": int(structure.has_land)}
    for kind in KINDS:
        count = len(structure.labels[kind.name]) + kind.spare_rows
        counts |= dict.fromkeys(kind.states, count) | dict.fromkeys(
            kind.land_states, count * structure.has_land
        )
    return {f"{name}_state": count for name, count in counts.items()}


def working_space(structure: Structure) -> Tables:
    """Arrays that the kernel writes within a day, and never reads on the next."""
    layout = structure.layout
    stocks = len(layout.accounts) + len(layout.stakes) + len(layout.basins)
    sums = max(
        len(structure.canals.points), len(layout.nodes), len(layout.contracts) + len(layout.reservoirs)
    )
    sums = max(sums, len(layout.aquifers))
    points = structure.routes["routes"]["points"].max(initial=0)
    return equations(layout) | {
        "expected": np.zeros((len(layout.nodes), 24)),
        "ahead": np.zeros((len(layout.nodes), _DAYS_AHEAD)),
        "planned": np.zeros((len(layout.nodes), 3)),
        "flows": np.zeros((len(layout.nodes), 2)),
        "link_loads": np.zeros(len(structure.canals.links)),
        "prospects": np.zeros((len(layout.nodes), 13)),
        "river_supplies": np.zeros((len(layout.users), 13)),
        "deals": np.zeros(max(map(len, (layout.stakes, layout.swaps, layout.sales))), ROWS["deals"]),
        "duties": np.zeros(len(layout.nodes), ROWS["duties"]),
        "draws": np.zeros(len(structure.intakes.listed), ROWS["draws"]),
        "saved_links": np.zeros(len(structure.canals.links) + 1, ROWS["link_state"]),
        "saved_reaches": np.zeros(len(structure.canals.reaches) + 1, ROWS["reach_state"]),
        "opening_nodes": np.zeros((len(layout.nodes), 2)),
        "opening_land": np.zeros(len(layout.users) + len(layout.aquifers)),
        "opening_wetlands": np.zeros((len(layout.wetlands), 5)),
        "claims": np.zeros(len(structure.routes["calls"]), ROWS["claims"]),
        "queue": np.zeros(len(structure.routes["calls"]) + 1, np.int64),
        "junctions": np.zeros(points, ROWS["junctions"]),
        "loaded": np.zeros(points, np.int64),
        "given_demands": np.full(len(layout.users), np.nan),
        "given_exports": np.full(len(layout.pumps), np.nan),
        "opening": np.zeros(stocks + 1),
        "sums": np.zeros(sums),
        "sizes": np.zeros(sums),
    }
