"""The tables of the land."""

import numpy as np

from ..hydrology import aquifers, raster
from .tables import ROWS as BELOW

cdef double row[1024]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = BELOW | aquifers.ROWS | raster.ROWS | {
    "land_rules": np.asarray(<LandRules[:1]> <void*> row).dtype,
    "crops": np.asarray(<Crop[:1]> <void*> row).dtype,
    "plots": np.asarray(<Plot[:1]> <void*> row).dtype,
    "farms": np.asarray(<Farm[:1]> <void*> row).dtype,
    "land_state": np.asarray(<LandState[:1]> <void*> row).dtype,
    "crop_state": np.asarray(<CropState[:1]> <void*> row).dtype,
    "plot_state": np.asarray(<PlotState[:1]> <void*> row).dtype,
    "farm_state": np.asarray(<FarmState[:1]> <void*> row).dtype,
}


cdef class LandTables(AgentTables):
    pass
