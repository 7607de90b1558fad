"""One part of the system, day by day."""

import calendar

import numpy as np

from ...engine.variables import VARIABLES
from ...errors import InputError
from ...hydrology.water_year import DAYS, Floats, days_of, month_lengths
from ..subject import Subject
from ..words import daily_unit, factor_of
from . import scores
from .chart import FLOW_POINTS, LEVEL_POINTS, Area, Band, Chart, Line
from .colours import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, SKY, line_of
from .reasons import reach_reasons, reasons_for
from .shares import SOURCE_COLOURS, sources_in

#: The variables that are set by their part's limit, or that follow from what is.
_EXPLAINED = ("reservoir_storage", "reservoir_release", "pump_export", "district_delivery", "right_diversion")


def traces(subject: Subject, title: str, variable: str, label: str | None) -> Chart:
    """Each run, over any observation."""
    runs = [(at, run) for at, run in enumerate(subject.runs) if subject.has(variable, label, run)]
    if not runs:
        subject.series(variable, label)  # which says why
    most = FLOW_POINTS if VARIABLES[variable].is_rate else LEVEL_POINTS
    chart = Chart(title, "days", daily_unit(subject.system, variable))
    if seen := subject.observation(variable, label):
        chart.add(scores.observed_line(subject, seen, most)).scores = scores.in_words(subject, seen)
    for number, run in runs:
        name = run.name if subject.is_comparison else "planned" if subject.is_plan else "simulated"
        values = factor_of(variable) * subject.series(variable, label, run.results)
        line = Line(name, run.results.dates, values, most_points=most, **line_of(number, len(subject.runs)))
        if variable in _EXPLAINED and label is not None:
            line.reasons = reasons_for(subject, run.results, VARIABLES[variable].dimension or "", label)
        elif variable == "canal_flow" and subject.has("canal_capacity", label, run):
            line.reasons = reach_reasons(values, subject.series("canal_capacity", label, run.results))
        chart.add(line)
    return chart


def _beside(
    subject: Subject, chart: Chart, name: str, variable: str, label: str | None, colour: str
) -> Chart:
    """With a thin line for another variable of the case in focus, unless that is nothing or has no bound."""
    if subject.has(variable, label):
        values = subject.series(variable, label)
        values[~(np.abs(values) < 1e15)] = np.nan
        most = FLOW_POINTS if VARIABLES[variable].is_rate else LEVEL_POINTS
        if np.nan_to_num(values).any():
            name += f" ({subject.case.name})" * subject.is_comparison
            chart.add(Line(name, subject.run.dates, values, colour, 0.7, most_points=most))
    return chart


def _so_far(subject: Subject, values: Floats) -> Floats:
    """The total since each water year began."""
    return np.concatenate([np.cumsum(values[days]) for days in subject.run.years.values()])


def storage(subject: Subject, label: str) -> Chart:
    chart = traces(subject, subject.title("reservoir", label), "reservoir_storage", label)
    return _beside(subject, chart, "top of conservation", "reservoir_pool", label, GREY)


def total_storage(subject: Subject) -> Chart:
    subject.run.need("reservoir_storage")
    chart = Chart("Storage in all reservoirs", "days", subject.volume)
    for number, run in enumerate(subject.runs):
        if subject.has("reservoir_storage", case=run):
            own = run.results
            total = np.concatenate(
                [own.values["reservoir_storage"][at].sum(axis=1) for at in own.years.values()]
            )
            name = run.name * subject.is_comparison
            chart.add(Line(name, own.dates, total, **line_of(number, len(subject.runs))))
    return chart


def release(subject: Subject, label: str) -> Chart:
    chart = traces(subject, f"Release from {subject.title('reservoir', label)}", "reservoir_release", label)
    return _beside(subject, chart, "inflow", "reservoir_inflow", label, GREY)


def elevation(subject: Subject, label: str) -> Chart:
    if not any((dam := case.system.reservoirs.get(label)) and dam.curve for case in subject.cases):
        raise InputError(f"id: the reservoir {label} has no `curve`, and so no elevation")
    chart = traces(subject, f"Level of {subject.title('reservoir', label)}", "reservoir_elevation", label)
    chart.has_zero = False
    return chart


def flow(subject: Subject, label: str) -> Chart:
    chart = traces(subject, f"Flow at {subject.title('gauge', label)}", "gauge_flow", label)
    if subject.is_comparison:
        return chart
    return _beside(subject, chart, "taken by its intakes", "gauge_diversion", label, ORANGE)


def reach(subject: Subject, label: str) -> Chart:
    chart = traces(subject, f"Flow in {subject.title('reach', label)}", "canal_flow", label)
    chart.note = "A flow below zero is recovered water going the other way." * any(
        isinstance(own, Line) and own.y.min() < 0 for own in chart.marks
    )
    return _beside(subject, chart, "capacity", "canal_capacity", label, GREY)


def delivery(subject: Subject, label: str) -> Chart:
    chart = traces(subject, f"Deliveries to {subject.title('district', label)}", "district_delivery", label)
    return _beside(subject, chart, "demand", "district_demand", label, GREY)


def diversion(subject: Subject, label: str) -> Chart:
    return traces(subject, f"Diverted under {subject.title('right', label)}", "right_diversion", label)


def generation(subject: Subject, label: str) -> Chart:
    return traces(subject, f"Generated by {subject.title('powerhouse', label)}", "energy_generation", label)


def exports(subject: Subject, label: str) -> Chart:
    return traces(subject, subject.title("pump", label), "pump_export", label)


def outflow(subject: Subject) -> Chart:
    chart = traces(subject, "Delta outflow", "delta_outflow", None)
    return _beside(subject, chart, "required", "delta_required_outflow", None, GREY)


def x2(subject: Subject) -> Chart:
    chart = traces(subject, "X2, the salt line's distance from the sea", "delta_x2", None)
    chart.note = (
        "X2 is where water at the bottom holds 2 parts of salt in 1,000. It moves inland as outflow falls."
    )
    chart.has_zero = False
    return chart


def bank(subject: Subject, label: str) -> Chart:
    chart = traces(subject, subject.title("bank", label), "bank_balance", label)
    if not subject.is_comparison and 1 < len((run := subject.run).years) <= 150:
        balance, spans = subject.series("bank_balance", label), run.years.values()
        changes = np.diff(balance[[days.stop - 1 for days in spans]], prepend=balance[0])
        by_day = np.repeat(changes, [days.stop - days.start for days in spans])
        chart.add(Area("change in the year", run.dates, by_day, SKY, 0.5))
    return chart


def allocation(subject: Subject, label: str) -> Chart:
    return traces(subject, subject.title("contract", label), "contract_allocation", label)


def allocation_season(subject: Subject, label: str) -> Chart:
    """Through the water year, over all of the run's years."""
    run, first_month = subject.run, subject.system.first_month
    table = np.full((len(run.years), DAYS), np.nan)
    values, days = 100 * subject.series("contract_allocation", label), days_of(run.dates, first_month)
    for row, span in zip(table, run.years.values(), strict=True):
        row[days[span]] = values[span]
    known = np.flatnonzero(~np.isnan(table).all(axis=0))
    low, middle, high = np.nanpercentile(table[:, known], [10, 50, 90], axis=0)

    chart = Chart(f"Through the year: {subject.title('contract', label)}", "plain", "% of full size")
    chart.add(Band("middle 80% of years", known, low, high, SKY, 0.35), Line("median", known, middle))
    if (whole := ~np.isnan(table[:, -1])).sum() > 2:
        finals = np.where(whole, table[:, -1], np.nan)
        for at, colour, word in (
            (np.nanargmin(finals), RED, "lowest"),
            (np.nanargmax(finals), GREEN, "highest"),
        ):
            chart.add(Line(f"{word}, {list(run.years)[at]}", known, table[at, known], colour, 0.8))
    lengths = month_lengths(first_month)
    names = [calendar.month_abbr[(first_month - 1 + month) % 12 + 1] for month in range(0, 12, 2)]
    chart.ticks = dict(zip((np.cumsum(lengths) - lengths)[::2].tolist(), names, strict=True))
    chart.x_limits = 0, DAYS - 1
    return chart


def outlook(subject: Subject, label: str) -> Chart:
    """What a project's allocation is made from."""
    run, pumped = subject.run, subject.series("pump_export", label)
    assert run.system.delta
    project = run.system.delta.projects[label]
    upstream = sum((subject.series("reservoir_available", dam) for dam in project.reservoirs), 0 * pumped)
    allocated = sum(
        (
            sum(contract.holders.values()) * subject.series("contract_allocation", name)
            for name, contract in run.system.contracts.items()
            if contract.reservoir == project.storage
        ),
        0 * pumped,
    )
    expected = subject.series("reservoir_forecast", project.storage)
    return Chart(f"Outlook at {subject.title('pump', label)}", "days", subject.volume).add(
        Area("pumped this year", run.dates, _so_far(subject, pumped), SKY, is_stacked=True),
        Area("pumping expected", run.dates, expected, PALE, is_stacked=True),
        Line("available upstream", run.dates, np.maximum(upstream, 0), GREEN, 0.6),
        Line("allocated", run.dates, allocated, INK, 1),
    )


def spills(subject: Subject, label: str) -> Chart:
    given, stored, days = (
        subject.series(f"reservoir_{name}", label) for name in ("flood_delivery", "storage", "days_to_fill")
    )
    dates, title = subject.run.dates, f"Filling of {subject.title('reservoir', label)}"
    return Chart(title, "days", subject.volume, right_unit="days").add(
        Area("storage", dates, stored, PALE),
        Area("unscheduled, this year", dates, _so_far(subject, given), BLUE, 0.6),
        Line("days to fill", dates, np.where(days < DAYS, days, np.nan), RED, 0.8, is_right=True),
    )


def district(subject: Subject, label: str) -> Chart:
    run, chart = subject.run, Chart(subject.title("district", label), "days", f"{subject.volume}/day")
    for (variable, name), colour in zip(sources_in(subject).items(), SOURCE_COLOURS, strict=False):
        values, is_first = subject.series(variable, label), not chart.marks
        if is_first or values.any():
            reasons = reasons_for(subject, run, "district", label) if is_first else None
            chart.add(Area(name, run.dates, values, colour, 1, True, reasons, FLOW_POINTS))
    if "district_supply" in run.values and (left := subject.series("district_supply", label)).any():
        chart.add(Line("supply left", run.dates, left, INK, 0.6, is_right=True))
        chart.right_unit = f"supply left, {subject.volume}"
    return chart


def carryover(subject: Subject, label: str) -> Chart:
    """A district banks its carryover once there is only just time to do so before a spill."""
    held, capacity, recharge = (
        subject.series(f"district_{name}", label) for name in ("carryover", "recharge_capacity", "recharge")
    )
    dates, title = subject.run.dates, f"Carryover and banking of {subject.title('district', label)}"
    return Chart(title, "days", subject.volume).add(
        Area("recharged this year", dates, _so_far(subject, recharge), GREEN, 0.45),
        Line("carryover", dates, held, BLUE, 1),
        Line("could bank before a spill", dates, np.where(capacity > 0, capacity, np.nan), RED, 0.8),
    )
