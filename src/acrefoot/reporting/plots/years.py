"""How water years are spread, in runs and in ensembles."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...engine.variables import VARIABLES
from ...errors import InputError
from ...hydrology.water_year import Floats
from ...inputs.schema.indices import RunoffIndex
from ...results.cases import yearly
from ...results.figures import legible
from ...results.odds import odds as odds_of
from .canvas import COLOURS, INK, finished, from_zero, label_of, line_of, panel
from .subject import Subject

NAMES = {
    "pump_export": "Exports",
    "delta_outflow": "Delta outflow",
    "district_delivery": "Deliveries",
    "district_recovery": "Bank recovery",
    "district_pumping": "Private pumping",
    "district_shortage": "Shortage",
    "district_recharge": "Recharge",
    "energy_generation": "Hydropower",
    "energy_pumping": "Energy for pumping",
    "aquifer_storage_change": "Change in groundwater",
    "crop_fallow": "Fallowed",
    "crop_lost_revenue": "Crop revenue lost",
    "wetland_natural_area": "Natural wetland",
    "wetland_cultivated_area": "Cultivated wetland",
    "wetland_dry_season_flow": "Dry-season flow",
    "community_food_grown": "Food grown",
    "community_food_bought": "Food bought",
    "community_income": "Income",
    "reservoir_storage": "Year-end storage",
    "reservoir_elevation": "Year-end elevation",
    "bank_balance": "Year-end in banks",
    "contract_allocation": "Final allocation",
}
_MOST_POINTS = 200


def _tables(subject: Subject, variable: str, label: str | None) -> tuple[str, str, dict[int, Floats]]:
    """A title, a unit, and [member, year] for each case that has the part."""
    first_error, tables = None, {}
    for number, case in enumerate(subject.cases):
        try:
            tables[number] = yearly(case, variable, label) * (100 if variable == "contract_allocation" else 1)
        except InputError as error:
            first_error = first_error or error
    if first_error and not tables:
        raise first_error
    own = VARIABLES[variable]
    unit = "%" if variable == "contract_allocation" else own.units(subject.system)
    title = NAMES.get(variable, variable.removeprefix("community_").replace("_", " ").capitalize())
    title += f": {label}" if label else ", in all" * bool(own.dimension)
    return title, "" if unit == "1" else unit.replace("/day", " a year"), tables


def _exceeded(values: Floats) -> tuple[Floats, Floats]:
    """By Weibull's plotting position."""
    ranked = np.sort(values, axis=None)[::-1]
    kept = np.unique(np.linspace(0, len(ranked) - 1, _MOST_POINTS).round().astype(int))
    return 100 * (kept + 1) / (len(ranked) + 1), ranked[kept]


def _observed_years(subject: Subject, variable: str, label: str | None) -> Floats:
    """The totals of the whole years that are nearly all observed."""
    if not VARIABLES[variable].is_rate or not (seen := subject.observation(variable, label)):
        return np.zeros(0)
    daily = np.full(len(subject.run.dates), np.nan)
    daily[seen.days] = seen.values[seen.steps]
    years = [daily[days] for days in subject.run.years.values()]
    return np.array([np.nanmean(own) * len(own) for own in years if (~np.isnan(own)).sum() >= 350])


def exceedance(subject: Subject, variable: str, label: str | None) -> Figure:
    title, unit, tables = _tables(subject, variable, label)
    axes = panel(title, unit, bottom=0.48, top=0.4 + 0.16 * -(-len(tables) // 2))
    if (seen := _observed_years(subject, variable, label)).size:
        axes.plot(
            *_exceeded(seen), color=INK, marker="o", markersize=2.5, linestyle="", label="observed", zorder=3
        )
    for number, table in tables.items():
        name = (
            label_of(subject.cases[number].name) if len(subject.cases) > 1 else "simulated" * bool(seen.size)
        )
        marker = "o" if table.size < 5 else None
        axes.plot(*_exceeded(table), marker=marker, label=name, **line_of(number, len(tables)))
    axes.set(xlim=(0, 100), xlabel="% of years with more")
    from_zero(axes)
    return finished(axes, 3 if len(tables) < 3 else 2)


def bands(subject: Subject, variable: str, label: str | None) -> Figure:
    title, unit, tables = _tables(subject, variable, label)
    axes = panel(title, unit, top=0.4 + 0.16 * -(-len(tables) // 2))
    for number, table in tables.items():
        years, colour, is_alone = (
            subject.cases[number].years,
            COLOURS[number % len(COLOURS)],
            len(subject.cases) == 1,
        )
        low, lower, middle, upper, high = np.percentile(table, [5, 25, 50, 75, 95], axis=0)
        if len(years) == 1:
            axes.vlines(years[0] + 0.05 * number, low, high, color=colour)
        has_key = is_alone and len(table) > 1
        axes.fill_between(
            years, low, high, color=colour, alpha=0.15, linewidth=0, label="90% of members" * has_key
        )
        if has_key:
            axes.fill_between(years, lower, upper, color=colour, alpha=0.3, linewidth=0, label="half of them")
        name = "median" * has_key if is_alone else label_of(subject.cases[number].name)
        axes.plot(
            years, middle, marker="o" if len(years) < 3 else None, label=name, **line_of(number, len(tables))
        )
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.set_xmargin(0)
    if len(years) == 1:
        axes.set_xlim(years[0] - 1, years[0] + 1)
    if variable not in ("aquifer_head", "reservoir_elevation"):  # whose zero is any datum
        from_zero(axes)
    return finished(axes, 3 if len(tables) == 1 else 2)


def year_types(subject: Subject, label: str) -> Figure:
    """As they stood on each water year's last day."""
    subject.run.series("index_value", label)
    index = subject.system.indices[label]
    if not isinstance(index, RunoffIndex) or not index.types:
        raise InputError(f"id: {label} is not an index of runoff with year types")
    axes = panel(f"Year types: {label}", "% of years")
    runs = [run for run in subject.runs if run.has("index_value") and label in run.labels["index"]]
    for number, run in enumerate(runs):
        if index.is_typed_by_value:
            types = (yearly(run, "index_value", label)[0][:, None] < index.bounds).sum(axis=1)
        else:
            types = yearly(run, "index_type", label)[0].astype(int)
        shares, width = 100 * np.bincount(types, minlength=len(index.types)) / len(types), 0.8 / len(runs)
        places = np.arange(len(shares)) - 0.4 + width * (number + 0.5)
        axes.bar(
            places,
            shares,
            width,
            color=COLOURS[number % len(COLOURS)],
            label=label_of(run.name) * (len(runs) > 1),
        )
    axes.set_xticks(range(len(index.types)), list(map(legible, index.types)), parse_math=False)
    return finished(axes, 2)


def odds(subject: Subject, label: str) -> Figure:
    """Of an index's types in each water year, for the first case that has it. A run is in one type a year."""
    case = next((own for own in subject.cases if label in own.system.indices), subject.cases[0])
    yearly(case, "index_type", label)
    if not (types := case.system.indices[label].types):
        raise InputError(f"id: the index {label} has no `types`")
    title = f"Type at the year's end: {label}" + f" ({case.name})" * (len(subject.cases) > 1)
    axes = panel(title, "% of runs", top=0.4 + 0.16 * -(-len(types) // 4))
    percent, colours = 100 * odds_of(case, label), colormaps["viridis"](np.linspace(0, 1, len(types)))
    for name, top, share, colour in zip(types, percent.cumsum(axis=1).T, percent.T, colours, strict=True):
        if share.any():
            axes.bar(case.years, share, 0.9, top - share, color=colour, label=label_of(name))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.set_ylim(0, 100)
    return finished(axes)
