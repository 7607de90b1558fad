"""Forcing that is told a table's natural flow and nothing else, as the members of an ensemble are."""

import numpy as np

from ..errors import InputError
from ..hydrology.conditioning import Known
from ..hydrology.water_year import dates_of
from .forcing import RecordedForcing
from .generated import SyntheticForcing, fitted_climate
from .given import TableSource
from .limits import VALUES
from .natural import NaturalFlow, read_natural_flow
from .timeline import Timeline


def natural_flow_in(table: TableSource, timeline: Timeline) -> NaturalFlow:
    system = timeline.system
    return read_natural_flow([table], system, fitted_climate(system, timeline.coefficients))


def span_of(flow: NaturalFlow) -> tuple[np.datetime64, np.datetime64]:
    """The first and last days of the water years of which anything is known."""
    first, last = (dates_of(year, flow.system.first_month) for year in (min(flow.years), max(flow.years)))
    return first[0], last[-1]


def natural_forcing(
    flow: NaturalFlow,
    timeline: Timeline,
    seed: int,
    start: np.datetime64 | None = None,
    end: np.datetime64 | None = None,
) -> RecordedForcing:
    """Snow, inflows, gains and the rest are drawn as `acrefoot expand` draws them."""
    system, (first, last) = timeline.system, span_of(flow)
    for day in (start, end):
        if day is not None and not first <= day <= last:
            raise InputError(f"{flow.source}: covers {first} to {last}, which leaves out {day}")
    first, last = first if start is None else start, last if end is None else end
    if (last - first).astype(int) * len(system.series) > VALUES:
        raise InputError(f"{flow.source}: its days would have more than the {VALUES:,} values allowed")

    def runoff_alone(year: int) -> Known:
        known = flow.year(year)
        return Known(known.daily, known.volumes)

    drawn = SyntheticForcing(system, timeline.coefficients, seed, first, last, runoff_alone)
    dates, values = map(np.concatenate, zip(*drawn.years(), strict=True))
    source = f"the natural flow in {flow.source}, with all else synthetic (seed {seed})"
    none_filled = np.zeros(values.shape, np.int8)
    return RecordedForcing(source, list(system.series), dates, values, none_filled, system.first_month)
