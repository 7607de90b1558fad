"""Where each day of an expanded trace came from, and how well it keeps the volumes that were given."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..hydrology.water_year import Dates, Floats, dates_of, years_of
from ..inputs.generated import basins_of
from ..inputs.natural import NaturalFlow

SOURCES = ("as given", "from a month", "from a total", "synthetic")


class Provenance:
    def __init__(self, flow: NaturalFlow) -> None:
        self._flow, names = flow, list(flow.system.series)
        self._columns = [names.index(name) for name in basins_of(flow.system)]
        #: Days of each [basin, source].
        self.days = np.zeros((len(self._columns), len(SOURCES)), int)
        #: The relative difference from each volume that was not kept.
        self.misses: list[float] = []

    def watch(self, years: Iterable[tuple[Dates, Floats]]) -> Iterator[tuple[Dates, Floats]]:
        """Pass a trace's years through, noting each."""
        first_month = self._flow.system.first_month
        for dates, values in years:
            year = int(years_of(dates[:1], first_month)[0])
            known, months = self._flow.year(year), self._flow.months(year)
            source = np.where(np.isnan(known.daily), 3, 0)
            kept = np.isin(dates_of(year, first_month), dates)
            for total, cells in known.volumes:
                inside = cells[months]
                source[inside] = np.minimum(source[inside], 1 if cells.sum() == 1 else 2)
                found = values[:, self._columns][inside[kept]].sum()
                if not inside[~kept].any() and not np.isclose(found, total, rtol=1e-9, atol=0):
                    self.misses.append(abs(found - total) / max(abs(found), abs(total)))
            self.days += (source[kept, :, None] == np.arange(len(SOURCES))).sum(axis=0)
            yield dates, values
