"""`acrefoot.plot` and `acrefoot.report`."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..inputs.given import TablesLike
from ..inputs.guard import guarded
from ..inputs.loading import Source
from ..results.output import check_output, write_text
from ..studies.ensembles.folder import with_ensemble_files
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
    ax: "Axes | None" = None,
) -> "Figure":
    """One of the report's charts, as a Matplotlib figure that shows itself in a notebook.

    `results` is a run or an ensemble, as a path or a `Dataset`; or several to compare, as a list or by name.
    `name` is the kind of chart, such as "storage" or "exceedance". `id` is the part that it shows: an id, a
    full name, or an unambiguous piece of one. `variable` is for the kinds that can show any.
    `observed` is drawn beside a run, whose `reading` keys `settings` may change, and `start` and `end` narrow
    it. With `ax`, the chart is drawn on those axes, and their figure is returned.
    """
    from .charts.catalogue import describe
    from .plots.drawing import draw

    with subject_of(results, observed, settings, start, end) as subject:
        return draw(describe(subject, name, id, variable), ax)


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
    progress: bool = False,
) -> None:
    """Write the report: one interactive HTML page that works offline.

    `results` is a run or an ensemble, as a path or a `Dataset`; or several to compare, as a list or by name.
    `ids` are parts, by id or by name, that the overview lists first. The page opens at the first of them.
    `observed` adds observations and scores to runs, whose `reading` keys `settings` may change, and `start`
    and `end` narrow them.
    """
    from .page.writing import page_of

    with subject_of(results, observed, settings, start, end) as subject:
        check_output(Path(out), with_ensemble_files(subject.sources))
        write_text(Path(out), page_of(subject, [ids] if isinstance(ids, str) else list(ids), progress))
