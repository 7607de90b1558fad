"""The tables of the works."""

import numpy as np

from ..hydrology.tables import ROWS as BELOW
from ..hydrology.tables import pair

cdef double row[1024]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = BELOW | {
    "reservoirs": np.asarray(<Reservoir[:1]> <void*> row).dtype,
    "curves": np.asarray(<Curve[:1]> <void*> row).dtype,
    "lakes": np.asarray(<Lake[:1]> <void*> row).dtype,
    "gauges": np.asarray(<Gauge[:1]> <void*> row).dtype,
    "delta": np.asarray(<Delta[:1]> <void*> row).dtype,
    "pumps": np.asarray(<Pump[:1]> <void*> row).dtype,
    "links": np.asarray(<Link[:1]> <void*> row).dtype,
    "reaches": np.asarray(<Reach[:1]> <void*> row).dtype,
    "enlargements": np.asarray(<Enlargement[:1]> <void*> row).dtype,
    "basins": np.asarray(<Basin[:1]> <void*> row).dtype,
    "powerhouses": np.asarray(<Powerhouse[:1]> <void*> row).dtype,
    "meters": np.asarray(<Meter[:1]> <void*> row).dtype,
    "capacities": np.asarray(<Capacity[:1]> <void*> row).dtype,
    "reservoir_state": np.asarray(<ReservoirState[:1]> <void*> row).dtype,
    "gauge_state": np.asarray(<GaugeState[:1]> <void*> row).dtype,
    "delta_state": np.asarray(<DeltaState[:1]> <void*> row).dtype,
    "pump_state": np.asarray(<PumpState[:1]> <void*> row).dtype,
    "link_state": pair((<LinkState*> row)[0]),
    "reach_state": np.asarray(<ReachState[:1]> <void*> row).dtype,
    "basin_state": np.asarray(<BasinState[:1]> <void*> row).dtype,
    "powerhouse_state": np.asarray(<EnergyState[:1]> <void*> row).dtype,
    "pumping_plant_state": np.asarray(<EnergyState[:1]> <void*> row).dtype,
    "headworks": np.asarray(<Headworks[:1]> <void*> row).dtype,
    "nodes": np.asarray(<Node[:1]> <void*> row).dtype,
    "node_state": np.asarray(<NodeState[:1]> <void*> row).dtype,
}


cdef class InfrastructureTables(HydrologyTables):
    pass
