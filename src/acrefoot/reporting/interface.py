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
) -> "Figure":
    """One of the report's plots, as a Matplotlib figure.

    `results` is a run or an ensemble, as a path or a `Dataset`; or several to compare, as a list or by name.
    """
    from .plots.catalogue import draw

    with subject_of(results, observed, settings, start, end) as subject:
        return draw(subject, name, id, variable)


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
    """Write one HTML page that needs nothing else. `ids` are districts to show in detail."""
    from .page import page_of

    with subject_of(results, observed, settings, start, end) as subject:
        check_output(Path(out), with_ensemble_files(subject.sources))
        write_text(Path(out), page_of(subject, [ids] if isinstance(ids, str) else list(ids), progress))
