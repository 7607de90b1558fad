"""Synthetic forcing, made from fitted coefficients and any natural flow that is known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from ..errors import InputError
from ..hydrology.climate import Climate, mixed
from ..hydrology.conditioning import Known
from ..hydrology.filters import exponential_mean
from ..hydrology.synthetic import Weather
from ..hydrology.water_year import Dates, Floats, dates_of, years_of
from .coefficients import Coefficients
from .schema.system import System
from .stand_ins import Columns, StandIns, modelling_order


def basins_of(system: System) -> list[str]:
    """The runoff series, in the order of the climate's arrays."""
    return [name for name, series in system.series.items() if series.kind == "runoff"]


def fitted_climate(system: System, coefficients: Coefficients) -> Climate:
    fit = coefficients.get("climate", basins_of(system))
    if fit is None or set(fit) != {field.name for field in fields(Climate)}:
        raise InputError(
            f"{system.name}: has no fitted climate to make synthetic hydrology from; give "
            "--forcing, or run `acrefoot fit` on a record with a runoff series"
        )
    return Climate(**fit)


@dataclass(frozen=True)
class SyntheticForcing:
    """A trace that is made as it is read, so that its length costs no memory."""

    system: System
    coefficients: Coefficients
    seed: int
    start: np.datetime64
    end: np.datetime64
    #: What is known of each water year's runoff, if anything.
    known: Callable[[int], Known | None] | None = None
    doubts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        fitted_climate(self.system, self.coefficients)

    @property
    def source(self) -> str:
        return f"synthetic, seed {self.seed}"

    def fills(self) -> dict[str, dict[str, int]]:
        return {}

    def years(self) -> Iterator[tuple[Dates, Floats]]:
        system, settings = self.system, self.system.climate
        usual, random = fitted_climate(system, self.coefficients), np.random.default_rng(self.seed)
        climate = replace(
            usual, normal=settings.volume * usual.normal, variation=settings.variability * usual.variation
        )
        weather = Weather(climate, random, settings.earlier_melt)
        stand_ins = StandIns(system, self.coefficients)
        noise = _Noise(system, self.coefficients, stand_ins, random)
        first, last = years_of(np.array([self.start, self.end]), system.first_month)
        for year in range(first, last + 1):
            dates = dates_of(year, system.first_month)
            stand_ins.move_to(dates)
            runoff, snow = weather.year(stand_ins.months, stand_ins.season, self.known and self.known(year))
            columns = self._columns(runoff, snow, stand_ins, noise.days(len(dates)))
            kept = (dates >= self.start) & (dates <= self.end)
            yield dates[kept], np.array([columns[name] for name in system.series]).T[kept]

    def _columns(self, runoff: Floats, snow: Floats, stand_ins: StandIns, noise: Columns) -> Columns:
        system, drawn = self.system, {}
        for basin, name in enumerate(basins_of(system)):
            drawn[name] = runoff[:, basin]
            if pack := system.series[name].snow:
                drawn[pack] = snow[:, basin]
        columns = dict.fromkeys(system.series, np.full(len(runoff), np.nan)) | drawn
        for name in modelling_order(system):
            if name not in drawn:
                modelled = stand_ins.model(name, columns, noise.get(name))
                if modelled is None:
                    raise InputError(f"{system.name}: series.{name}: is not fitted; run `acrefoot fit`")
                columns[name] = self._tied(name, modelled, columns)
        return columns

    def _tied(self, name: str, values: Floats, columns: Columns) -> Floats:
        """Hold a year's inflow to the shares of runoff on record, which a regression does not in extremes."""
        follows = self.system.series[name].follows
        fit = self.coefficients.get(f"inflow.{name}", follows)
        if fit is None or (total := values.sum()) <= 0:
            return values
        least, most = fit["shares"] * max(sum(columns[other].sum() for other in follows), 0)
        return values * (min(max(total, least), most) / total)


class _Noise:
    """The errors of the stand-ins, which persist from day to day and go together as they do on record."""

    def __init__(
        self, system: System, coefficients: Coefficients, stand_ins: StandIns, random: np.random.Generator
    ) -> None:
        fit = coefficients.fits.get("noise")
        self._names, self._random = fit.inputs if fit else (), random
        fits = [stand_ins.fit(name) if name in system.series else None for name in self._names]
        persistence = np.array([own["persistence"] if own else 0.0 for own in fits])
        self._rates, self._last = 1 - persistence, np.zeros(len(fits))
        unit_spread = np.sqrt((1 + persistence) / (1 - persistence))[:, None]
        self._mixing = unit_spread * fit.arrays["mixing"] if fit else np.zeros((0, 0))

    def days(self, count: int) -> Columns:
        shocks = mixed(self._random.standard_normal((count, len(self._names))), self._mixing)
        noise = exponential_mean(shocks, self._rates, self._last)
        self._last = noise[-1]
        return dict(zip(self._names, noise.T, strict=True))
