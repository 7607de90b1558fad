"""One part of the system, day by day."""

import calendar
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...engine.variables import VARIABLES
from ...hydrology.water_year import DAYS, days_of, month_lengths
from .canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    SKY,
    Clock,
    beside,
    finished,
    from_zero,
    label_of,
    line_of,
    panel,
    time_axis,
)
from .subject import Subject

_FLOW_POINTS = 250  # flows jump about, so they are averaged over longer than levels are


def traces(
    subject: Subject, title: str, variable: str, label: str | None, most: int = 1100
) -> tuple[Axes, Clock]:
    """Each run, over any observation."""
    scale, unit = (
        (100, "%") if variable == "contract_allocation" else (1, VARIABLES[variable].units(subject.system))
    )
    dimension = VARIABLES[variable].dimension
    runs = [
        run for run in subject.runs if run.has(variable) and (not dimension or label in run.labels[dimension])
    ]
    if not runs:
        subject.run.series(variable, label)  # which says why
    axes = panel(title, unit)
    clock = time_axis(axes, [run.results.dates for run in subject.runs])
    if seen := subject.observation(variable, label):
        is_sparse = np.median(np.diff(seen.dates).astype(int)) > 100
        style: dict[str, Any] = (
            {"marker": "o", "markersize": 2.5, "linestyle": ""} if is_sparse else {"linewidth": 0.7}
        )
        axes.plot(
            *clock.thinned(seen.dates, scale * seen.values, most),
            color=INK if is_sparse or len(subject.runs) > 1 else RED,
            label="observed",
            zorder=3,
            **style,
        )
    for number, run in enumerate(subject.runs):
        if any(run is own for own in runs):
            name = label_of(run.name) if len(subject.runs) > 1 else "simulated"
            name = "planned" if len(subject.runs) == 1 and "plan" in run.results.attributes else name
            points = clock.thinned(run.results.dates, scale * run.results.series(variable, label), most)
            axes.plot(*points, label=name, zorder=2.5, **line_of(number, len(subject.runs)))
    return axes, clock


def storage(subject: Subject, label: str) -> Figure:
    axes, clock = traces(subject, subject.title("reservoir", label), "reservoir_storage", label)
    run = subject.run
    if "reservoir_pool" in run.values and label in run.labels["reservoir"]:
        pool = clock.thinned(run.dates, run.series("reservoir_pool", label))
        axes.plot(
            *pool,
            color=GREY,
            linewidth=0.6,
            label="top of conservation",
        )
    from_zero(axes)
    return finished(axes)


def exports(subject: Subject, label: str) -> Figure:
    axes, _ = traces(subject, subject.title("pump", label), "pump_export", label, _FLOW_POINTS)
    from_zero(axes)
    return finished(axes)


def outflow(subject: Subject) -> Figure:
    return finished(traces(subject, "Delta outflow", "delta_outflow", None, _FLOW_POINTS)[0])


def x2(subject: Subject) -> Figure:
    return finished(traces(subject, "X2, the salt line's distance from the sea", "delta_x2", None, 500)[0])


def bank(subject: Subject, label: str) -> Figure:
    axes, clock = traces(subject, subject.title("bank", label), "bank_balance", label, 500)
    if len(subject.runs) == 1 and 1 < len((run := subject.run).years) <= 150:
        ends = np.array([days.stop - 1 for days in run.years.values()])
        balance = run.series("bank_balance", label)
        changes, middles = (
            np.diff(balance[ends], prepend=balance[0]),
            clock(run.dates[np.maximum(ends - DAYS // 2, 0)]),
        )
        axes.vlines(
            middles, 0, changes, color=SKY, linewidth=min(150 / len(ends), 10), label="change in the year"
        )
    return finished(axes)


def allocation_season(subject: Subject, label: str) -> Figure:
    """Through the water year, over all of the run's years."""
    run, first_month = subject.run, subject.system.first_month
    table = np.full((len(run.years), DAYS), np.nan)
    values, days = 100 * run.series("contract_allocation", label), days_of(run.dates, first_month)
    for row, span in zip(table, run.years.values(), strict=True):
        row[days[span]] = values[span]
    known = np.flatnonzero(~np.isnan(table).all(axis=0))
    low, middle, high = (np.full(DAYS, np.nan) for _ in range(3))
    low[known], middle[known], high[known] = np.nanpercentile(table[:, known], [10, 50, 90], axis=0)

    axes = panel(f"Through the year: {subject.title('contract', label)}", "% of full size")
    axes.fill_between(range(DAYS), low, high, color=SKY, alpha=0.35, linewidth=0, label="middle 80% of years")
    axes.plot(middle, color=BLUE, label="median")
    if (whole := ~np.isnan(table[:, -1])).sum() > 2:
        finals = np.where(whole, table[:, -1], np.nan)
        for at, colour, word in (
            (np.nanargmin(finals), RED, "lowest"),
            (np.nanargmax(finals), GREEN, "highest"),
        ):
            axes.plot(table[at], color=colour, linewidth=0.8, label=f"{word}, {list(run.years)[at]}")
    lengths = month_lengths(first_month)
    names = [calendar.month_abbr[(first_month - 1 + month) % 12 + 1] for month in range(0, 12, 2)]
    axes.set_xticks((np.cumsum(lengths) - lengths)[::2], names)
    axes.set_xlim(0, DAYS - 1)
    from_zero(axes)
    return finished(axes)


def allocation(subject: Subject, label: str) -> Figure:
    axes, _ = traces(subject, subject.title("contract", label), "contract_allocation", label)
    from_zero(axes)
    return finished(axes)


def outlook(subject: Subject, label: str) -> Figure:
    """What a project's allocation is made from."""
    run = subject.run
    pumped = run.series("pump_export", label)
    assert run.system.delta
    project = run.system.delta.projects[label]
    so_far = np.concatenate([np.cumsum(pumped[days]) for days in run.years.values()])
    upstream = sum((run.series("reservoir_available", dam) for dam in project.reservoirs), 0 * pumped)
    allocated = sum(
        (
            sum(contract.holders.values()) * run.series("contract_allocation", name)
            for name, contract in run.system.contracts.items()
            if contract.reservoir == project.storage
        ),
        0 * pumped,
    )
    axes = panel(f"Outlook at {label}", subject.volume, top=0.72)
    clock = time_axis(axes, [run.dates])
    days, done = clock.thinned(run.dates, so_far)
    expected = clock.thinned(run.dates, run.series("reservoir_forecast", project.storage))[1]
    axes.stackplot(
        days, done, expected, colors=(SKY, PALE), linewidth=0, labels=("pumped this year", "pumping expected")
    )
    axes.plot(
        *clock.thinned(run.dates, np.maximum(upstream, 0)),
        color=GREEN,
        linewidth=0.6,
        label="available upstream",
    )
    axes.plot(*clock.thinned(run.dates, allocated), color=INK, linewidth=1, label="allocated")
    return finished(axes, 2)


def spills(subject: Subject, label: str) -> Figure:
    run = subject.run
    given = run.series("reservoir_flood_delivery", label)
    axes = panel(f"Filling of {subject.title('reservoir', label)}", subject.volume, right=0.6)
    clock = time_axis(axes, [run.dates])
    stored = clock.thinned(run.dates, run.series("reservoir_storage", label))
    axes.fill_between(*stored, color=PALE, linewidth=0, label="storage")
    so_far = np.concatenate([np.cumsum(given[days]) for days in run.years.values()])
    axes.fill_between(
        *clock.thinned(run.dates, so_far), color=BLUE, alpha=0.6, linewidth=0, label="unscheduled, this year"
    )
    twin, days = beside(axes, "days"), run.series("reservoir_days_to_fill", label)
    twin.plot(
        *clock.thinned(run.dates, np.where(days < DAYS, days, np.nan)),
        color=RED,
        linewidth=0.8,
        label="days to fill",
    )
    twin.set_ylim(0, DAYS)
    from_zero(axes)
    return finished(axes)


def district(subject: Subject, label: str) -> Figure:
    run = subject.run
    sources = [run.series(f"district_{name}", label) for name in ("delivery", "recovery", "pumping")]
    axes = panel(subject.title("district", label), f"{subject.volume}/day", right=0.76)
    clock = time_axis(axes, [run.dates])
    days, layers = zip(*(clock.thinned(run.dates, own, _FLOW_POINTS) for own in sources), strict=True)
    axes.stackplot(
        days[0],
        *layers,
        colors=(SKY, GREEN, ORANGE),
        linewidth=0,
        labels=("delivered", "from banks", "private wells"),
    )
    if "district_supply" in run.values:
        twin = beside(axes, subject.volume)
        twin.plot(
            *clock.thinned(run.dates, run.series("district_supply", label)),
            color=INK,
            linewidth=0.6,
            label="supply left",
        )
        from_zero(twin)
    return finished(axes)


def carryover(subject: Subject, label: str) -> Figure:
    """A district banks its carryover once there is only just time to do so before a spill."""
    run = subject.run
    held, capacity, recharge = (
        run.series(f"district_{n}", label) for n in ("carryover", "recharge_capacity", "recharge")
    )
    axes = panel(f"Carryover and banking of {label}", subject.volume)
    clock = time_axis(axes, [run.dates])
    so_far = np.concatenate([np.cumsum(recharge[days]) for days in run.years.values()])
    axes.fill_between(
        *clock.thinned(run.dates, so_far), color=GREEN, alpha=0.45, linewidth=0, label="recharged this year"
    )
    axes.plot(*clock.thinned(run.dates, held), color=BLUE, linewidth=1, label="carryover")
    at_risk = np.where(capacity > 0, capacity, np.nan)
    axes.plot(*clock.thinned(run.dates, at_risk), color=RED, linewidth=0.8, label="could bank before a spill")
    from_zero(axes)
    return finished(axes)
