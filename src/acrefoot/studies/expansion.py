"""A trace that is expanded from tables: what they give, where each day came from, and what was not kept."""

from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import Dates, Floats, dates_of, days_of, years_of
from ..inputs.generated import SyntheticForcing, basins_of, fitted_climate
from ..inputs.given import TableLike, numbered, table_source, wrong_type
from ..inputs.known_series import KnownSeries
from ..inputs.natural import Normals, check_unit, corrected, natural_flow_of, read_natural_flow
from ..inputs.schema.series import Climate
from ..inputs.stand_ins import modelled
from ..inputs.tables import Table
from ..inputs.timeline import Timeline
from ..results.figures import counted
from .known_tables import check_useful, read_known
from .running import check_seed, day_named

SOURCES = ("as given", "from a month", "from a total", "synthetic")


class Expansion:
    """The arguments are those of `acrefoot.expand`."""

    def __init__(
        self,
        timeline: Timeline,
        files: "TableLike | Iterable[TableLike]",
        baseline: "TableLike | None",
        unit: str | None,
        start: str | date | None,
        end: str | date | None,
        seed: int,
    ) -> None:
        check_unit(unit)
        check_seed(seed)
        self.system = system = timeline.system.model_copy(update={"climate": Climate()})
        self._coefficients, self._basins = timeline.coefficients, basins_of(system)
        self._coefficients.check_basis(system.units.volume, system.first_month)
        climate = fitted_climate(system, self._coefficients)
        if not (sources := [table_source(own, name) for name, own in numbered("files", files)]):
            raise wrong_type("files", files, "a table, or a list of one or more")
        self._given: dict[str, KnownSeries] = {}
        if baseline is None:
            self._read([Table(source, system) for source in sources], climate, unit)
        else:
            past = table_source(baseline, "baseline")
            flow, usual = (
                read_natural_flow(own, system, climate, unit, raw=True) for own in (sources, [past])
            )
            self._flow = corrected(flow, usual, climate)
            self._flow.notes.append(
                f"The flows were corrected for the bias of {past}. No other column was read."
            )

        span = self._span(day_named("start", start), day_named("end", end))
        self.forcing = SyntheticForcing(
            system, self._coefficients, int(seed), *span, self._flow.year, given=self._given
        )
        self._days = np.zeros((len(self._basins), len(SOURCES)), int)
        #: The relative difference from each volume that was not kept.
        self._misses: list[float] = []

    def years(self) -> Iterator[tuple[Dates, Floats]]:
        """Those of the trace. Each is noted as it passes."""
        first_month, columns = (
            self.system.first_month,
            [list(self.system.series).index(n) for n in self._basins],
        )
        for dates, values in self.forcing.years():
            year = int(years_of(dates[:1], first_month)[0])
            known, months = self._flow.year(year), self._flow.months(year)
            source = np.where(np.isnan(known.daily), 3, 0)
            kept = np.isin(dates_of(year, first_month), dates)
            for total, cells in known.volumes:
                inside = cells[months]
                source[inside] = np.minimum(source[inside], 1 if cells.sum() == 1 else 2)
                found = values[:, columns][inside[kept]].sum()
                if not inside[~kept].any() and not np.isclose(found, total, rtol=1e-9, atol=0):
                    self._misses.append(abs(found - total) / max(abs(found), abs(total)))
            self._days += (source[kept, :, None] == np.arange(len(SOURCES))).sum(axis=0)
            yield dates, values

    def days_of_runoff(self) -> dict[str, list[int]]:
        """Each basin's, from each of the `SOURCES`, once the years have passed."""
        return dict(zip(self._basins, self._days.tolist(), strict=True))

    def notes(self) -> list[str]:
        notes, dates = (
            list(self._flow.notes),
            np.arange(self.forcing.start, self.forcing.end + np.timedelta64(1, "D")),
        )
        if self._misses:
            notes.append(
                f"{counted(len(self._misses), 'volume')} gave way to finer or earlier figures for the same "
                f"days, by at most {max(self._misses):.2%}."
            )
        shares = {name: own.covers(dates).mean() for name, own in self._given.items()}
        if kept := [f"{name} ({max(share, 0.01):.0%})" for name, share in shares.items() if share]:
            notes.append(f"These are kept as given, on that share of the days: {', '.join(kept)}.")
        return notes

    def _read(self, tables: list[Table], normals: Normals, unit: str | None) -> None:
        for table in tables:
            check_useful(table, self.system)
        self._flow = natural_flow_of(tables, self.system, normals, unit)
        others = [name for name in self.system.series if name not in self._basins]
        self._given = read_known(tables, self.system, self._coefficients, others, unit)
        self._add_runoff_from_likes()
        for table in tables:
            table.warn()
        if not self._flow.years:
            raise InputError(f"{self._flow.source}: has no values of natural flow")

    def _span(
        self, start: np.datetime64 | None, end: np.datetime64 | None
    ) -> tuple[np.datetime64, np.datetime64]:
        flow, first_month = self._flow, self.system.first_month
        first, last = dates_of(min(flow.years), first_month)[0], dates_of(max(flow.years), first_month)[-1]
        start, end = first if start is None else start, last if end is None else end
        if not (start <= end and start <= last and first <= end):
            raise InputError(f"{flow.source}: covers {first} to {last}, and not {start} to {end}")
        return start, end

    def _add_runoff_from_likes(self) -> None:
        """A year of a river that is not given follows a series that it is like, such as an inflow."""
        system, flow = self.system, self._flow
        for basin, name in enumerate(self._basins):
            likes = [like for like in system.series[name].like if like in self._given]
            if not likes or f"stand_in.{name}" not in self._coefficients.fits:
                continue
            years = sorted({year for like in likes for year in self._given[like].years(system.first_month)})
            unknown = [year for year in years if not flow.tells_of(year, basin)]
            for year in unknown:
                dates, months = dates_of(year, system.first_month), flow.months(year)
                read = {
                    own: self._given.get(own, KnownSeries()).evenly(dates)
                    for own in (name, *system.series[name].like)
                }
                runoff = np.asarray(
                    modelled(system, self._coefficients, name, read, days_of(dates, system.first_month))
                )
                runoff[np.all([np.isnan(read[like]) for like in likes], axis=0)] = np.nan
                if np.isnan(runoff).all():
                    continue
                known = flow.years.setdefault(year, flow.year(year))
                by_day = np.any([~np.isnan(self._given[like].on(dates)) for like in likes], axis=0)
                known.daily[by_day, basin] = runoff[by_day]
                for month in np.unique(months[~by_day]):
                    if not np.isnan(total := runoff[months == month].sum()):
                        cells = np.zeros((12, len(self._basins)), bool)
                        cells[month, basin] = True
                        known.volumes.append((total, cells))
            if unknown:
                flow.notes.append(
                    f"{name} is in proportion to {' or '.join(likes)} in {counted(len(unknown), 'year')}."
                )
