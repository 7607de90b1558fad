"""`acrefoot.plot` and `acrefoot.report`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..errors import InputError
from ..inputs.given import TablesLike, is_path, listed, wrong_type
from ..inputs.guard import guarded
from ..inputs.loading import Source
from ..results.output import check_output, write_text
from ..studies.ensembles.folder import with_ensemble_files
from .subject import Stress
from .subjects import subject_of

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    Made: TypeAlias = Source | xarray.Dataset
    Given: TypeAlias = Made | Iterable[Made] | Mapping[str, Made]


def plot(
    results: "Given",
    name: str,
    id: str | None = None,
    *,
    variable: str | None = None,
    observed: "TablesLike | None" = None,
    start: str | date | None = None,
    end: str | date | None = None,
    settings: Mapping[str, Any] | None = None,
    threshold: float | None = None,
    keys: str | Iterable[str] = (),
    ax: "Axes | None" = None,
) -> "Figure":
    """One of the report's charts, as a Matplotlib figure that shows itself in a notebook.

    `results` is a run or an ensemble, as a path or a `Dataset`; or several to compare, as a list or by name.
    `name` is the kind of chart, such as "storage" or "exceedance". `id` is the part that it shows: an id, a
    full name, or an unambiguous piece of one. `variable` is for the kinds that can show any.
    `observed` is drawn beside a run, whose `reading` keys `settings` may change, and `start` and `end` narrow
    it. A stress test's surface is drawn over one or two `keys`, and marks where it meets a `threshold`.
    With `ax`, the chart is drawn on those axes, and their figure is returned.
    """
    from .charts.catalogue import KINDS, describe
    from .plots.drawing import draw

    stress = Stress(None, threshold, _listed(keys))
    if stress != Stress() and name in KINDS and not KINDS[name].is_stress:
        raise InputError(f"name: the plot {name} is not of a stress test, so takes no threshold or keys")
    with subject_of(results, observed, settings, start, end) as subject:
        return draw(describe(replace(subject, stress=stress), name, id, variable), ax)


@guarded()
def report(
    results: "Given",
    out: Source,
    *,
    observed: "TablesLike | None" = None,
    start: str | date | None = None,
    end: str | date | None = None,
    ids: str | Iterable[str] = (),
    settings: Mapping[str, Any] | None = None,
    metric: str | None = None,
    threshold: float | None = None,
    keys: str | Iterable[str] = (),
    progress: bool = False,
) -> None:
    """Write the report: one interactive HTML page that works offline.

    `results` is a run or an ensemble, as a path or a `Dataset`; or several to compare, as a list or by name.
    `ids` are parts, by id or by name, that the overview lists first. The page opens at the first of them.
    `observed` adds observations and scores to runs, whose `reading` keys `settings` may change, and `start`
    and `end` narrow them. The stress test of an ensemble with samples shows a `metric` over one or two
    `keys`, and where it meets a `threshold`.
    """
    from .page.writing import page_of

    if not is_path(out):
        raise wrong_type("out", out, "the name of the page to write")
    with subject_of(results, observed, settings, start, end) as subject:
        check_output(Path(out), with_ensemble_files(subject.sources))
        subject = replace(subject, stress=Stress(metric, threshold, _listed(keys)))
        write_text(Path(out), page_of(subject, list(_listed(ids)), progress))


def _listed(given: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(map(str, listed(given)))
