"""Synthetic forcing, made from fitted coefficients and any natural flow that is known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from itertools import islice

import numpy as np

from ..errors import InputError
from ..hydrology.climate import Climate
from ..hydrology.conditioning import Known
from ..hydrology.filters import exponential_mean, mixed, shaped
from ..hydrology.stand_ins import StandIn, Stretch, Tie
from ..hydrology.synthetic import Weather
from ..hydrology.water_year import Dates, Floats, dates_of, described, season_of, years_of
from .coefficients import Coefficients
from .memo import Memo, Same
from .schema.system import System
from .stand_ins import fit_of, modelling_order, stand_in

#: Drawn one by one between a run's years, they would each find the processor's caches cold.
_YEARS_AT_ONCE = 10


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
        drawn = self._drawn()
        while batch := list(islice(drawn, _YEARS_AT_ONCE)):
            yield from batch

    def _drawn(self) -> Iterator[tuple[Dates, Floats]]:
        system, random = self.system, np.random.default_rng(self.seed)
        key = Same(system), Same(self.coefficients)
        recipe = _recipes.get(key, lambda: _Recipe(system, self.coefficients))
        weather = Weather(recipe.climate, random, system.climate.earlier_melt)
        stretch, noise = Stretch(len(system.series)), _Noise(recipe, random)
        months, season = season_of(system.first_month)
        first, last = years_of(np.array([self.start, self.end]), system.first_month).tolist()
        for year in range(first, last + 1):
            dates = dates_of(year, system.first_month)
            days = described(dates, system.first_month).numbers
            runoff, snow = weather.year(months[days], season[days], self.known and self.known(year))
            columns = np.full((len(system.series), len(dates)), np.nan)
            columns[recipe.runoff_rows] = runoff.T
            columns[recipe.snow_rows] = snow.T[recipe.snowy_basins]
            stretch.model(recipe.stand_ins, days, columns, noise.days(len(dates)))
            kept = slice(dates.searchsorted(self.start), dates.searchsorted(self.end, side="right"))
            yield dates[kept], columns.T[kept].copy()


class _Recipe:
    """All that a system's traces share, whatever their seeds."""

    def __init__(self, system: System, coefficients: Coefficients) -> None:
        usual, settings = fitted_climate(system, coefficients), system.climate
        self.climate = replace(
            usual, normal=settings.volume * usual.normal, variation=settings.variability * usual.variation
        )
        rows, basins = {name: row for row, name in enumerate(system.series)}, basins_of(system)
        packs = {pack: n for n, name in enumerate(basins) if (pack := system.series[name].snow)}
        self.runoff_rows = np.array([rows[name] for name in basins], int)
        self.snow_rows = np.array([rows[pack] for pack in packs], int)
        self.snowy_basins = np.array(list(packs.values()), int)

        fit = coefficients.fits.get("noise")
        noisy = {name: column for column, name in enumerate(fit.inputs if fit else ())}
        fits = [fit_of(system, coefficients, name) if name in rows else None for name in noisy]
        with coefficients.using("noise"):
            persistence = np.array([own["persistence"] if own else 0.0 for own in fits])
            unit_spread = np.sqrt((1 + persistence) / (1 - persistence))[:, None]
            mixing = (
                shaped(fit.arrays["mixing"], len(noisy), len(noisy)) if noisy and fit else np.zeros((0, 0))
            )
        self.noise_rates, self.noise_mixing = 1 - persistence, unit_spread * mixing

        listed: list[StandIn] = []
        for name in (name for name in modelling_order(system) if name not in packs and name not in basins):
            if (own := stand_in(system, coefficients, name, rows, noisy.get(name))) is None:
                raise InputError(f"{system.name}: series.{name}: is not fitted; run `acrefoot fit`")
            listed.append(own)
            follows = system.series[name].follows
            if (inflow := coefficients.get(f"inflow.{name}", follows)) is not None:
                with coefficients.using(f"inflow.{name}"):
                    listed.append(Tie(rows[name], [rows[other] for other in follows], inflow["shares"]))
        self.stand_ins = tuple(listed)


_recipes = Memo[_Recipe](most_entries=4)


class _Noise:
    """The errors of the stand-ins, which persist from day to day and go together as they do on record."""

    def __init__(self, recipe: _Recipe, random: np.random.Generator) -> None:
        self._rates, self._mixing, self._random = recipe.noise_rates, recipe.noise_mixing, random
        self._last = np.zeros(len(self._rates))

    def days(self, count: int) -> Floats:
        shocks = mixed(self._random.standard_normal((count, len(self._rates))), self._mixing)
        noise = exponential_mean(shocks, self._rates, self._last)
        self._last = noise[-1]
        return noise
