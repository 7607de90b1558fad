"""A wetland and its community, month by month."""

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import Floats, month_ends
from ..subject import Subject
from ..words import daily_unit
from .chart import Area, Bars, Chart, Line
from .colours import BLUE, GREEN, GREY, ORANGE, PALE, colour_of


def _months(subject: Subject, title: str, like: str, lines: dict[str, Floats]) -> Chart:
    """All that a wetland does is on the last day of a month. The lines have the unit of `like`."""
    run = subject.run
    if not (kept := np.flatnonzero(month_ends(run.dates))).size:
        raise InputError(f"{run.source}: has the end of no month, so its wetlands have done nothing")
    chart = Chart(title, "days", daily_unit(subject.system, like).replace("/day", " a month"))
    for number, (name, values) in enumerate(lines.items()):
        chart.add(Line(name, run.dates[kept], values[kept], colour_of(number), has_dots=kept.size == 1))
    return chart


def land_use(subject: Subject, label: str) -> Chart:
    chart = Chart(f"Land: {subject.title('wetland', label)}", "days", subject.system.units.area)
    for cover, colour in {"cultivated": ORANGE, "fallow": PALE, "natural": GREEN}.items():
        area = subject.series(f"wetland_{cover}_area", label)
        chart.add(Area(cover, subject.run.dates, area, colour, is_stacked=True))
    return chart


def _largest_strips(subject: Subject, label: str) -> dict[str, str]:
    """Of each kind of land that a wetland ever has."""
    subject.run.position("wetland", label)
    subject.run.need("strip_area")
    found = {}
    for cover in ("natural", "cultivated", "scheme"):
        own = [name for name in subject.run.labels["strip"] if f"{name}:".startswith(f"{label}:{cover}:")]
        if own:
            found[cover] = max(own, key=lambda name: subject.series("strip_area", name).sum())
    return found


def water_table(subject: Subject, label: str) -> Chart:
    name = "strip_water_table"
    lines = {cover: subject.series(name, own) for cover, own in _largest_strips(subject, label).items()}
    chart = _months(subject, f"Water table: {subject.title('wetland', label)}", name, lines)
    chart.has_zero = False
    return chart


def seepage(subject: Subject, label: str) -> Chart:
    names = {"from hills and scheme": "wetland_hillslope_inflow", "to the river": "wetland_seepage"}
    lines = {name: subject.series(variable, label) for name, variable in names.items()}
    return _months(subject, f"Groundwater: {subject.title('wetland', label)}", "wetland_seepage", lines)


def river(subject: Subject, label: str) -> Chart:
    above, below, taken = (
        subject.series(f"wetland_{name}", label) for name in ("river_inflow", "river_outflow", "diversion")
    )
    lines = {"diverted": taken, "net gain along the valley": below - above}
    return _months(subject, f"River: {subject.title('wetland', label)}", "wetland_diversion", lines)


def food(subject: Subject, label: str) -> Chart:
    """By water year, since harvests are few."""
    years, starts = list(subject.run.years), [days.start for days in subject.run.years.values()]
    grown, bought, need = (
        np.add.reduceat(subject.series(f"community_food_{name}", label), starts)
        for name in ("grown", "bought", "need")
    )
    return Chart(f"Food: {subject.title('community', label)}", "years", "t a year").add(
        Bars("grown", years, grown, BLUE),
        Bars("bought", years, bought, ORANGE, starts=grown),
        Line("needed", years, need, GREY, has_dots=True),
    )


def cash(subject: Subject, label: str) -> Chart:
    names = {"receipts": "receipts", "spending": "spending", "unpaid": "shortfall"}
    lines = {name: subject.series(f"community_{key}", label) for name, key in names.items()}
    return _months(subject, f"Cash: {subject.title('community', label)}", "community_receipts", lines)
