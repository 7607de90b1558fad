"""`acrefoot.plan`."""

import warnings
from collections.abc import Mapping
from datetime import date
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import as_date
from ..inputs.given import ScenariosLike, SystemLike, TableLike
from ..inputs.guard import guarded
from ..inputs.loading import PRESENT, Source, load_timeline
from ..inputs.timeline import Timeline
from ..inputs.unused.telling import warn_of_unused
from ..results.file import as_dataset, open_dataset, write_results
from ..results.output import check_output
from .steps import Steps, forcing_for

if TYPE_CHECKING:
    import xarray


@guarded()
def plan(
    system: SystemLike,
    scenario: ScenariosLike = PRESENT,
    *,
    settings: Mapping[str, Any] | None = None,
    forcing: "TableLike | None" = None,
    start: str | date | None = None,
    years: int | None = None,
    front: int = 0,
    out: Source | None = None,
) -> "xarray.Dataset":
    """Find the best use of a system's water, and return it as daily results.

    The arguments are the options of `acrefoot plan`, whose `--json` is the attribute `plan`.
    Raises `InputError` if limits conflict, and `SolverError` if the solver fails.
    """
    if not find_spec("casadi"):
        raise InputError("plan: needs CasADi; install it with `pip install casadi`")
    from .outcome import as_results, yearly_means
    from .solving import solve

    if front != int(front) or not (front == 0 or 2 <= front <= 200):
        raise InputError(f"front: found {front}; give a number of points from 2 to 200")
    if out is not None:
        check_output(Path(out), [system])
    timeline = load_timeline(system, scenario, settings)
    _check(timeline)
    hydrology = forcing_for(timeline, forcing, start, years)
    warn_of_unused(timeline, "plan", as_date(hydrology.start))
    for doubt in hydrology.doubts:
        warnings.warn(doubt, stacklevel=3)
    with timeline.computing():
        steps, own = Steps(timeline, hydrology), timeline.system
        answer = solve(timeline, steps)
    note = {
        "objective": own.plan.objective,
        "objective_value": answer.objective,
        "step": own.plan.step,
        **yearly_means(own, answer),
        "shadow_prices": answer.prices,
        **({"front": _front(timeline, steps, int(front))} if front else {}),
    }
    planned, block = as_results(timeline, hydrology, steps, answer, note)
    if out is None:
        return as_dataset(planned, [(steps.dates, block)])
    write_results(Path(out), planned, [(steps.dates, block)])
    return open_dataset(Path(out))


def _check(timeline: Timeline) -> None:
    system = timeline.system
    for key in (key for key in ("delta", "private_users") if getattr(system, key)):
        raise InputError(
            f"{system.name}: {key}: is beyond the planner, which has rivers, canals, districts and aquifers"
        )
    if not system.districts:
        raise InputError(f"{system.name}: has no districts to plan for")


def _front(timeline: Timeline, steps: Steps, points: int) -> list[dict[str, float]]:
    """The most yield under each of a range of limits on percolation: the epsilon-constraint method."""
    from .outcome import yearly_means
    from .solving import solve

    def solved(**settings: Any) -> Any:
        return solve(timeline.with_settings({"plan": settings}, "front"), steps)

    ends = solved(objective="percolation"), solved(objective="yield")
    as_flow = steps.years / steps.days.sum() / timeline.system.units.per_flow
    least, greatest = (as_flow * end.means["deep_percolation"] for end in ends)
    limits = np.linspace(least, greatest, points)[1:-1]
    between = [solved(objective="yield", most_percolation=most) for most in limits.tolist()]
    return [yearly_means(timeline.system, answer) for answer in (ends[0], *between, ends[1])]
