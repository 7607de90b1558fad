"""Takes the real drought cuts out of the stand-ins of gains, since a run's own users make those cuts."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...engine.simulation import Simulation
from ...inputs.coefficients import Coefficients, Fit
from ...inputs.forcing import Record, fill, net_series
from ...inputs.stand_ins import Columns, stated_normal
from ...inputs.timeline import Timeline
from .forecasts import Calendar
from .stand_ins import fit_stand_ins


def refit_gains(
    fitted: Coefficients, timeline: Timeline, record: Record, leave_out: Collection[int] = ()
) -> None:
    """Fit each stand-in again, to the gains that would have been seen with the normal diversions.

    A modelled gain with that normal added back is then the natural gain.
    """
    system = timeline.system
    if not system.has_net_gains:
        return
    calendar, columns = Calendar(record.dates, system.first_month), dict(record.columns)
    real = _real_diversions(fitted, timeline, record)
    for name, gauge in system.gauges.items():
        if gauge.gains and gauge.net_of and (normal := stated_normal(system, gauge.net_of)) is not None:
            for net in net_series(system, gauge.gains):
                columns[net] = columns[net] + (real[name] - normal[calendar.months])
    used = ~np.isin(calendar.years, list(leave_out))
    uncut = {name for name in columns if columns[name] is not record.columns[name]}
    # One that is modelled from another of them already has that one's cuts, or its lack of them.
    followers = {f"stand_in.{name}" for name in uncut if uncut & set(system.series[name].like)}
    kept = {key: fit for key, fit in fitted.fits.items() if key in followers}
    fit_stand_ins(fitted, system, replace(record, columns=columns), calendar, used)
    fitted.fits.update(kept)


def _real_diversions(fitted: Coefficients, timeline: Timeline, record: Record) -> Columns:
    """At each gauge. Their estimates follow year types, which only a run works out."""
    system, none = timeline.system, {"base": np.zeros(12), "slope": np.zeros(12)}
    unfitted = {
        f"demand.{name}": Fit((district.follows_allocation,), none)
        for name, district in system.districts.items()
        if district.follows_allocation
    }
    runnable = timeline.with_coefficients(replace(fitted, fits=unfitted | fitted.fits))
    simulation = Simulation(runnable, fill(record, system, fitted), variables=["gauge_added_back"])
    return dict(zip(simulation.labels["gauge"], simulation.run()[1]["gauge_added_back"].T, strict=True))
