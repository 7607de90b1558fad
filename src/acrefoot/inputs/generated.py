"""Synthetic forcing, made from fitted coefficients and anything that is known."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.climate import Climate
from ..hydrology.conditioning import Known
from ..hydrology.filters import exponential_mean, mixed, shaped
from ..hydrology.stand_ins import StandIn, Stretch, Tie
from ..hydrology.synthetic import Weather, Year
from ..hydrology.water_year import Dates, Floats, dates_of, described, season_of, years_of
from .coefficients import Coefficients
from .forcing import net_series
from .known_series import KnownSeries, bridged_snow
from .memo import Memo, Same
from .schema.system import System
from .stand_ins import fit_of, modelled, modelling_order, stand_in

#: Drawn one by one between a run's years, they would each find the processor's caches cold.
_YEARS_AT_ONCE = 10


def basins_of(system: System) -> list[str]:
    """The runoff series, in the order of the climate's arrays."""
    return [name for name, series in system.series.items() if series.kind == "runoff"]


def fitted_climate(system: System, coefficients: Coefficients) -> Climate:
    fit = coefficients.get("climate", basins_of(system))
    if fit is None or {*fit, "storm_growth"} != {own.name for own in fields(Climate)}:
        raise InputError(
            f"{system.name}: has no fitted climate to make synthetic hydrology from; give "
            "`forcing=`, or run `acrefoot fit` on a record with a runoff series"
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
    #: And of the other series.
    given: Mapping[str, KnownSeries] = field(default_factory=dict)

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
            known = self.known(year) if self.known else None
            drawn = weather.year(months[days], season[days], known)
            columns = np.full((len(system.series), len(dates)), np.nan)
            columns[recipe.runoff_rows] = drawn.runoff.T
            columns[recipe.snow_rows] = drawn.snow.T[recipe.snowy_basins]
            errors, is_real = noise.days(len(dates)), None
            if known and not isinstance(known.shift, np.ndarray):  # which a climate model's flow has
                # Days that really happened get the best estimate, as they do when a run fills a gap.
                is_real = ~np.isnan(known.daily)
                errors = errors * (is_real.mean(axis=1, keepdims=True) < 0.5)
            read = errors, *recipe.runoff_tables(drawn, days, is_real, columns)
            if self.given:
                self._model_the_rest(recipe, stretch, dates, columns, read)
            else:
                stretch.model(recipe.stand_ins, days, columns, *read)
            kept = slice(dates.searchsorted(self.start), dates.searchsorted(self.end, side="right"))
            yield dates[kept], columns.T[kept].copy()

    def _model_the_rest(
        self, recipe: "_Recipe", stretch: Stretch, dates: Dates, columns: Floats, read: tuple[Floats, ...]
    ) -> None:
        """One series at a time, so that those which are modelled from a given one read what was given."""
        system, given = self.system, self.given
        days = described(dates, system.first_month).numbers
        rows = dict(zip(system.series, columns, strict=True))
        seen = {name: given.get(name, KnownSeries()).on(dates) for name in rows}
        for name in modelling_order(system):
            series, row = system.series[name], rows[name]
            stretch.model(recipe.by_series.get(name, ()), days, columns, *read)
            if series.kind == "snow":
                known, has_like = seen[name], np.any([~np.isnan(seen[like]) for like in series.like], axis=0)
                if np.isnan(known).all() and f"stand_in.{name}" in self.coefficients.fits:
                    like = modelled(system, self.coefficients, name, seen, days)
                    known = np.where(has_like, np.asarray(like), np.nan)
                row[:] = bridged_snow(known, row)
            elif name in given and series.kind != "runoff":
                row[:] = given[name].imposed(dates, row)
        # Gains on record are net of the real diversions, and not of the normal ones. A gap tells a run so.
        for gauge in system.gauges.values():
            if gauge.gains and gauge.net_of:
                nets = [
                    given[name].covers(dates) for name in net_series(system, gauge.gains) if name in given
                ]
                is_stated = given.get(gauge.net_of, KnownSeries()).covers(dates)
                rows[gauge.net_of][np.any(nets, axis=0) & ~is_stated] = np.nan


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

        self._daily_record: tuple[Floats, Floats] | None = None
        if (daily := coefficients.get("daily_record", basins)) is not None:
            with coefficients.using("daily_record"):
                offsets = mixed(season_of(system.first_month)[1], shaped(daily["offsets"], 12, len(basins)).T)
                self._daily_record = shaped(daily["shares"], len(basins)), settings.volume * offsets

        self.by_series: dict[str, tuple[StandIn, ...]] = {}
        for name in (name for name in modelling_order(system) if name not in packs and name not in basins):
            if (own := stand_in(system, coefficients, name, rows, noisy.get(name))) is None:
                raise InputError(f"{system.name}: series.{name}: is not fitted; run `acrefoot fit`")
            self.by_series[name] = (own,)
            follows = system.series[name].follows
            if (inflow := coefficients.get(f"inflow.{name}", follows)) is not None:
                with coefficients.using(f"inflow.{name}"):
                    tie = Tie(rows[name], [rows[other] for other in follows], inflow["shares"])
                self.by_series[name] = own, tie
        self.stand_ins = tuple(own for listed in self.by_series.values() for own in listed)

    def runoff_tables(
        self, drawn: Year, days: NDArray[np.int64], is_real: NDArray[np.bool_] | None, columns: Floats
    ) -> tuple[Floats, Floats]:
        """The runoff that inflows follow and that gains follow, in tables like `columns`.

        Stand-ins were fitted to daily records, which may add up to more or less than the published months.
        So runoff that was not itself measured by day is first made like such a record.
        """

        def table(runoff: Floats) -> Floats:
            if self._daily_record:
                shares, offsets = self._daily_record
                measured = shares * runoff + offsets[days]
                runoff = measured if is_real is None else np.where(is_real, runoff, measured)
            rows = np.empty_like(columns)
            rows[self.runoff_rows] = runoff.T
            return rows

        first = table(drawn.runoff)
        return first, first if drawn.rain is drawn.runoff else table(drawn.rain)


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
