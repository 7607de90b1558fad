"""Synthetic forcing, made from fitted coefficients alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..hydrology.filters import exponential_mean
from ..hydrology.synthetic import Climate, Weather
from ..hydrology.water_year import Dates, Floats, first_day, years_of
from .coefficients import Coefficients
from .schema.system import System
from .stand_ins import StandIns, modelling_order


def basins_of(system: System) -> list[str]:
    """The runoff series, in the order of the climate's arrays."""
    return [name for name, series in system.series.items() if series.kind == "runoff"]


@dataclass(frozen=True)
class SyntheticForcing:
    """A trace that is made as it is read, so that its length costs no memory."""

    system: System
    coefficients: Coefficients
    seed: int
    start: np.datetime64
    end: np.datetime64

    def __post_init__(self) -> None:
        self._climate()

    @property
    def source(self) -> str:
        return f"synthetic, seed {self.seed}"

    def fills(self) -> dict[str, dict[str, int]]:
        return {}

    def _climate(self) -> Climate:
        fit = self.coefficients.get("climate", basins_of(self.system))
        if fit is None:
            raise InputError(
                f"{self.system.name}: has no fitted climate to make synthetic hydrology from; give "
                "--forcing, or run `acrefoot fit` on a record with a runoff series"
            )
        return Climate(**fit)

    def years(self) -> Iterator[tuple[Dates, Floats]]:
        system, names = self.system, list(self.system.series)
        random = np.random.default_rng(self.seed)
        weather, stand_ins = Weather(self._climate(), random), StandIns(system, self.coefficients)
        persistence = np.array([(stand_ins.fit(name) or {}).get("persistence", 0.0) for name in names])
        noise = np.zeros((1, len(names)))
        first, last = years_of(np.array([self.start, self.end]), system.first_month)
        for year in range(first, last + 1):
            dates = np.arange(first_day(year, system.first_month), first_day(year + 1, system.first_month))
            stand_ins.move_to(dates)
            runoff, snow = weather.year(stand_ins.months, stand_ins.season)
            shocks = random.standard_normal((len(dates), len(names)))
            shocks *= np.sqrt((1 + persistence) / (1 - persistence))  # so that the noise has unit spread
            noise = exponential_mean(shocks, 1 - persistence, noise[-1])

            columns = {name: np.full(len(dates), np.nan) for name in names}
            for basin, name in enumerate(basins_of(system)):
                columns[name] = runoff[:, basin]
                if pack := system.series[name].snow:
                    columns[pack] = snow[:, basin]
            for name in modelling_order(system):
                if np.isnan(columns[name][0]):
                    modelled = stand_ins.model(name, columns, noise[:, names.index(name)])
                    if modelled is None:
                        raise InputError(f"{system.name}: series.{name}: is not fitted; run `acrefoot fit`")
                    columns[name] = modelled
            kept = (dates >= self.start) & (dates <= self.end)
            yield dates[kept], np.column_stack([columns[name] for name in names])[kept]
