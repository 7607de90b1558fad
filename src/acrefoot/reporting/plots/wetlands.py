"""A wetland and its community, month by month."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...engine.variables import VARIABLES
from ...errors import InputError
from ...hydrology.water_year import Floats, month_ends
from ...results.opening import Results
from .canvas import BLUE, GREEN, GREY, ORANGE, PALE, finished, from_zero, line_of, panel, time_axis
from .subject import Subject


def _months(subject: Subject, title: str, like: str, lines: dict[str, Floats]) -> Axes:
    """All that a wetland does is on the last day of a month. The lines have the unit of `like`."""
    run = subject.run
    if not (kept := np.flatnonzero(month_ends(run.dates))).size:
        raise InputError(f"{run.source}: has the end of no month, so its wetlands have done nothing")
    axes = panel(title, VARIABLES[like].units(subject.system).replace("/day", " a month"))
    clock = time_axis(axes, [run.dates])
    for number, (name, values) in enumerate(lines.items()):
        axes.plot(*clock.thinned(run.dates[kept], values[kept]), label=name, **line_of(number, 1))
    return axes


def _flows(subject: Subject, title: str, like: str, lines: dict[str, Floats]) -> Figure:
    axes = _months(subject, title, like, lines)
    from_zero(axes)
    return finished(axes)


def land_use(subject: Subject, label: str) -> Figure:
    run, covers = subject.run, {"cultivated": ORANGE, "fallow": PALE, "natural": GREEN}
    areas = [run.series(f"wetland_{cover}_area", label) for cover in covers]
    axes = panel(f"Land: {subject.title('wetland', label)}", subject.system.units.area)
    clock = time_axis(axes, [run.dates])
    days, areas = clock.thinned(run.dates, areas[0])[0], [clock.thinned(run.dates, own)[1] for own in areas]
    axes.stackplot(days, areas, labels=list(covers), colors=list(covers.values()), linewidth=0)
    from_zero(axes)
    return finished(axes)


def _largest_strips(run: Results, label: str) -> dict[str, str]:
    """Of each kind of land that a wetland ever has."""
    run.position("wetland", label)
    run.need("strip_area")
    found = {}
    for cover in ("natural", "cultivated", "scheme"):
        own = [name for name in run.labels["strip"] if f"{name}:".startswith(f"{label}:{cover}:")]
        if own:
            found[cover] = max(own, key=lambda name: run.series("strip_area", name).sum())
    return found


def water_table(subject: Subject, label: str) -> Figure:
    run, name = subject.run, "strip_water_table"
    lines = {cover: run.series(name, own) for cover, own in _largest_strips(run, label).items()}
    return finished(_months(subject, f"Water table: {subject.title('wetland', label)}", name, lines))


def seepage(subject: Subject, label: str) -> Figure:
    names = {"from hills and scheme": "wetland_hillslope_inflow", "to the river": "wetland_seepage"}
    lines = {name: subject.run.series(variable, label) for name, variable in names.items()}
    return _flows(subject, f"Groundwater: {subject.title('wetland', label)}", "wetland_seepage", lines)


def river(subject: Subject, label: str) -> Figure:
    above, below, taken = (
        subject.run.series(f"wetland_{name}", label)
        for name in ("river_inflow", "river_outflow", "diversion")
    )
    lines = {"diverted": taken, "net gain along the valley": below - above}
    return _flows(subject, f"River: {subject.title('wetland', label)}", "wetland_diversion", lines)


def food(subject: Subject, label: str) -> Figure:
    """By water year, since harvests are few."""
    run = subject.run
    grown, bought, need = (
        np.add.reduceat(
            run.series(f"community_food_{name}", label), [days.start for days in run.years.values()]
        )
        for name in ("grown", "bought", "need")
    )
    axes, years = panel(f"Food: {subject.title('community', label)}", "t a year"), list(run.years)
    axes.bar(years, grown, color=BLUE, label="grown")
    axes.bar(years, bought, bottom=grown, color=ORANGE, label="bought")
    axes.plot(years, need, color=GREY, marker="_", label="needed")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    from_zero(axes)
    return finished(axes)


def cash(subject: Subject, label: str) -> Figure:
    names = {"receipts": "receipts", "spending": "spending", "unpaid": "shortfall"}
    lines = {name: subject.run.series(f"community_{key}", label) for name, key in names.items()}
    return _flows(subject, f"Cash: {subject.title('community', label)}", "community_receipts", lines)
