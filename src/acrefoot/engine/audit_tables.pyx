"""The tables of the audit."""

import numpy as np

from ..wetlands.community import ROWS as VALLEYS
from ..agents.land_tables import ROWS as BELOW

cdef double row[1024]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = BELOW | VALLEYS | {
    "audit_state": np.asarray(<AuditState[:1]> <void*> row).dtype,
}


cdef class AuditTables(LandTables):
    pass
