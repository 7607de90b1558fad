"""The tables of the agents."""

import numpy as np

from ..institutions.tables import ROWS as BELOW

cdef double row[1024]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = BELOW | {
    "operators": np.asarray(<Operator[:1]> <void*> row).dtype,
    "balances": np.asarray(<Balance[:1]> <void*> row).dtype,
    "scheduled_demands": np.asarray(<ScheduledDemand[:1]> <void*> row).dtype,
    "announcers": np.asarray(<Announcer[:1]> <void*> row).dtype,
    "exporters": np.asarray(<Exporter[:1]> <void*> row).dtype,
    "users": np.asarray(<User[:1]> <void*> row).dtype,
    "operator_state": np.asarray(<OperatorState[:1]> <void*> row).dtype,
    "exporter_state": np.asarray(<ExporterState[:1]> <void*> row).dtype,
    "user_state": np.asarray(<UserState[:1]> <void*> row).dtype,
}


cdef class AgentTables(InstitutionTables):
    pass
