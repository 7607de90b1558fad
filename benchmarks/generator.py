"""Synthetic years of California beside its long record, and under changed climates. See hydrology.py."""

from pathlib import Path

import numpy as np
import pandas as pd

import acrefoot
from acrefoot.hydrology.water_year import days_of, months_of
from acrefoot.inputs.forcing import Forcing, net_series
from acrefoot.inputs.generated import basins_of
from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.fitting.running import record_to_fit
from acrefoot.studies.running import choose_forcing

#: What the bundled coefficients are fitted to.
TABLES = [
    "observed/forcing.csv",
    "long/fnf_daily.csv.gz",
    "long/fnf_monthly.csv",
    "long/fnf_monthly_wy1980_2016.csv",
    "long/snow_pillows_wy1976_1996.csv.gz",
]
YEARS = 2000
TIMELINE = load_timeline()
SERIES, BASINS = list(TIMELINE.system.series), basins_of(TIMELINE.system)
VALLEYS = {"Sacramento": BASINS[:4], "San Joaquin": BASINS[4:8]}
GROUPS = {
    "Reservoir inflows": [name for name in SERIES if name.endswith("_inf")],
    "Sacramento gains": ["SHA_gains", "ORO_gains", "YRS_gains", "SAC_gains"],
    "San Joaquin gains": ["NML_gains", "DNP_gains", "SJ_EXC_gains"],
    "Eastside streams": ["EAST_gains"],
    "Delta gain": ["delta_depletions"],
}
WATER = [name for members in GROUPS.values() for name in members]
CLIMATES = [
    *({"earlier_melt": days} for days in (12, 24, 60)),
    *({"volume": volume} for volume in (0.5, 0.75, 1.25)),
    *({"variability": variability} for variability in (0.5, 1.5)),
]


def water_years(table: pd.DataFrame) -> pd.Index:
    return table.index.year + (table.index.month >= 10)


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0, parse_dates=True)


class Years:
    """A trace, reduced to tables of [water year, series] for each month."""

    def __init__(self, forcing: Forcing) -> None:
        sums, peaks = [], []
        for dates, values in forcing.years():
            starts = np.searchsorted(months_of(days_of(dates, 10), 10), np.arange(12))
            sums.append(np.add.reduceat(values, starts))
            peaks.append(np.maximum.reduceat(values, starts))
        self.months = [pd.DataFrame(month, columns=SERIES) for month in np.swapaxes(sums, 0, 1)]
        self.peaks = [pd.DataFrame(month, columns=SERIES) for month in np.swapaxes(peaks, 0, 1)]
        self.totals = sum(self.months)
        self.floods = pd.DataFrame(np.max(self.peaks, axis=0), columns=SERIES)[BASINS]

    def snow_skill(self, month: int) -> pd.Series:
        """Correlation of snow at the end of a month of the water year with April-July runoff."""
        snow = self.peaks[month][[name.replace("fnf", "snow") for name in BASINS]].set_axis(BASINS, axis=1)
        return snow.corrwith(sum(self.months[6:10])[BASINS])


class Record:
    """In TAF. Months are from 1923, or 1980 in the Tulare Basin, and days from 1988, or 1997 at Shasta."""

    def __init__(self, data: Path) -> None:
        long, forcing = data / "long", data / "observed" / "forcing.csv"
        monthly = read(long / "fnf_monthly.csv").combine_first(read(long / "fnf_monthly_wy1980_2016.csv"))
        monthly = monthly.loc["1922-10":, BASINS] / 1000
        self.monthly_means = monthly.groupby((monthly.index.month + 2) % 12).mean()
        self.totals = monthly.groupby(water_years(monthly)).sum(min_count=12)
        daily = read(forcing)[BASINS].combine_first(read(long / "fnf_daily.csv.gz")[BASINS]) / 1000
        years = daily.groupby(water_years(daily))
        self.floods = years.max().where(years.count() >= 0.8 * 365)[BASINS]
        melting = monthly[monthly.index.month.isin([4, 5, 6, 7])]
        self._melt = melting.groupby(water_years(melting)).sum(min_count=4)
        known, dates = (
            record_to_fit(TIMELINE, [forcing, data / TABLES[-1]]).known,
            pd.date_range("1975-10", "2016-09-30"),
        )
        days = dates.to_numpy().astype("datetime64[D]")
        self._snow = pd.DataFrame(
            {name: known[name.replace("fnf", "snow")].on(days) for name in BASINS}, dates
        )
        self.recent = Years(choose_forcing(TIMELINE, forcing))
        # Synthetic gains are net of the usual diversions, so the real drought cuts are taken out of these.
        added = acrefoot.run(forcing=forcing, variables="gauge_added_back")["gauge_added_back"].to_pandas()
        usual = synthetic(4).totals.mean()
        for name, gauge in TIMELINE.system.gauges.items():
            if gauge.net_of:
                cuts = usual[gauge.net_of] - added[name].groupby(water_years(added)).sum().to_numpy()
                self.recent.totals[net_series(TIMELINE.system, gauge.gains)] -= cuts[:, None]

    def snow_skill(self, month: int) -> pd.Series:
        """As for synthetic years, in each year from 1976 in which the basin has a snow station."""
        dates = self._snow.index
        ends = self._snow[dates.is_month_end & (dates.month == (month + 9) % 12 + 1)]
        return ends.set_axis(water_years(ends)).corrwith(self._melt)


def synthetic(years: int = YEARS, **climate: float) -> Years:
    return Years(choose_forcing(load_timeline(settings={"climate": climate}), None, years=years))


def flood_ratio(trace: Years, record: Record) -> pd.Series:
    """The year's highest day, in synthetic years as wet as each on record, over the record's own.

    The years with a daily record are drier than the long run in most basins, and wetter at Shasta. So each is
    set beside the 5% of synthetic years that are nearest to it in volume. This is the ratios' geometric mean.
    """
    ratios = {}
    for name in BASINS:
        floods, logs = record.floods[name].dropna(), np.log(trace.floods[name].to_numpy())
        distances = np.abs(
            np.subtract.outer(record.totals[name][floods.index].to_numpy(), trace.totals[name].to_numpy())
        )
        nearest = distances.argsort(axis=1)[:, : len(logs) // 20]
        ratios[name] = np.exp(logs[nearest].mean() - np.log(floods).mean())
    return pd.Series(ratios)


def basin_table(trace: Years, record: Record) -> pd.DataFrame:
    ours, theirs = trace.totals[BASINS], record.totals
    months = pd.DataFrame([month[BASINS].mean() for month in trace.months])
    columns = {
        "Record's mean, TAF": theirs.mean(),
        "Mean, %": 100 * (ours.mean() / theirs.mean() - 1),
        "Standard deviation, %": 100 * (ours.std() / theirs.std() - 1),
        "Worst month, %": 100 * (months / record.monthly_means - 1).abs().max(),
        "Worst correlation": worst_correlations(ours, theirs),
    }
    return pd.DataFrame(columns).rename(lambda name: name[:3]).rename_axis("Basin")


def worst_correlations(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.Series:
    """The largest difference in a basin's correlation with another whose record covers the same years."""
    counts = theirs.count().to_numpy()
    return (ours.corr() - theirs.corr()).abs().where(counts[:, None] == counts).max()


def day_table(trace: Years, record: Record) -> pd.DataFrame:
    columns = {
        "Flood in like years, %": 100 * (flood_ratio(trace, record) - 1),
        "Median flood in all years, %": 100 * (trace.floods.median() / record.floods.median() - 1),
    }
    for name, month in (("February", 3), ("April", 5)):
        columns |= {
            f"Snow r, {name}": trace.snow_skill(month),
            f"On record, {name}": record.snow_skill(month),
        }
    return pd.DataFrame(columns).rename(lambda name: name[:3]).rename_axis("Basin")


def droughts_a_century(yearly: pd.Series, depth: float) -> float:
    """Separate spells in which four successive years bring no more than `depth`."""
    dry = yearly.rolling(4).sum() <= depth * (1 + 1e-9)
    return 100 * (dry & (dry.shift().rolling(3, min_periods=1).sum() == 0)).sum() / len(yearly)


def drought_table(trace: Years, record: Record) -> pd.DataFrame:
    rows = {}
    for name, basins in VALLEYS.items():
        ours, theirs = trace.totals[basins].sum(axis=1), record.totals[basins].sum(axis=1)
        depth = theirs.loc[2012:2015].sum()
        rows[name] = {
            "Driest tenth, % of mean": 100 * ours.rolling(4).mean().quantile(0.1) / ours.mean(),
            "On record, %": 100 * theirs.rolling(4).mean().quantile(0.1) / theirs.mean(),
            "2012-15, % of mean": 25 * depth / theirs.mean(),
            "Four years as dry, a century": droughts_a_century(ours, depth),
            "Droughts on record": droughts_a_century(theirs, depth),
            "r with last year": ours.autocorr(),
            "r on record": theirs.autocorr(),
        }
    return pd.DataFrame(rows).T.rename_axis("Rivers")


def on_recorded_line(trace: Years, record: Record, members: list[str], weights: pd.Series) -> float:
    """What the record's line of some series against a weighted sum of runoff gives for a trace's mean."""
    recent = record.recent.totals
    line = np.polyfit(recent[weights.index] @ weights, recent[members].sum(axis=1), 1)
    return np.polyval(line, (trace.totals[weights.index] @ weights).mean())


def followed(name: str) -> pd.Series:
    """The weight of each river in the runoff that a series follows."""
    fit = TIMELINE.coefficients.fits[f"stand_in.{name}"]
    return pd.Series(fit.arrays["scales"], fit.inputs)


def other_table(trace: Years, record: Record) -> pd.DataFrame:
    rows = {}
    for name, members in GROUPS.items():
        ours, theirs = (years.totals[members].sum(axis=1) for years in (trace, record.recent))
        rows[name] = {
            "Mean": ours.mean(),
            "On the record's line": sum(
                on_recorded_line(trace, record, [own], followed(own)) for own in members
            ),
            "Standard deviation": ours.std(),
            "Deviation on record": theirs.std(),
            "r with runoff": ours.corr(trace.totals[BASINS].sum(axis=1)),
            "r on record": theirs.corr(record.recent.totals[BASINS].sum(axis=1)),
        }
    return pd.DataFrame(rows).T.rename_axis("TAF a year")


def climate_table(record: Record, years: int = 200) -> pd.DataFrame:
    """The yearly total of all inflows and gains, in the same years under each climate."""
    traces = {"None": synthetic(years)}
    traces |= {
        f"`{key} = {value}`": synthetic(years, **own) for own in CLIMATES for key, value in own.items()
    }
    usual, rows = traces["None"].totals[WATER].sum(axis=1).mean(), {}
    for name, trace in traces.items():
        total = trace.totals[WATER].sum(axis=1).mean()
        rows[name] = {
            "Runoff, TAF": trace.totals[BASINS].sum(axis=1).mean(),
            "Inflows and gains, TAF": total,
            "Change, %": 100 * (total / usual - 1),
            "From the record's line, %": 100
            * (total / on_recorded_line(trace, record, WATER, pd.Series(1.0, BASINS)) - 1),
        }
    return pd.DataFrame(rows).T.rename_axis("Setting")
