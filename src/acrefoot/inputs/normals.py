"""A forcing in which every year has each series' `normal`."""

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import ONE_DAY, days_of, months_of
from .forcing import RecordedForcing
from .limits import VALUES
from .schema.system import System
from .stand_ins import stated_normal

NORMALS = "each series' normal"


def lacking_normals(system: System) -> list[str]:
    return [name for name, series in system.series.items() if not series.normal]


def normal_forcing(system: System, start: np.datetime64, end: np.datetime64) -> RecordedForcing:
    if (end - start).astype(int) * len(system.series) > VALUES:
        raise InputError(f"years: that many would have more than the {VALUES:,} values of forcing allowed")
    dates, names = np.arange(start, end + ONE_DAY), list(system.series)
    monthly = np.reshape(np.array([stated_normal(system, name) for name in names]), (len(names), 12))
    values = monthly.T[months_of(days_of(dates, system.first_month), system.first_month)]
    return RecordedForcing(NORMALS, names, dates, values, np.zeros(values.shape, np.int8), system.first_month)
