"""`acrefoot.explain`, `acrefoot.export` and `acrefoot.in_words`."""

import datetime
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import h5py
import numpy as np

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..inputs.given import Source, is_path, listed, wrong_type
from ..inputs.guard import guarded
from ..results import explaining
from ..results.exporting import Exported, Step, UnitSystem, run_table, words_of
from ..results.opening import flags_of, opened
from ..results.output import check_output
from .running import day_named

if TYPE_CHECKING:
    import pandas
    import xarray

Labelled = TypeVar("Labelled", "xarray.Dataset", "xarray.DataArray")


def explain(run: "Source | xarray.Dataset", date: str | datetime.date, id: str) -> list[dict[str, Any]]:
    """Say which rule or capacity set a release, an export, a delivery or a diversion on one day.

    `run` is a run's results or their file. `id` is a part's id, its name, or a piece of that which fits no
    other. Returns what `acrefoot explain --json` prints: a dict for each part with that id, with the
    `limit`, its `reason` in a sentence, and the day's `values`.
    """
    with opened(run) as results:
        return list(map(asdict, explaining.explain(results, str(id), day_of(date))))


def day_of(date: str | datetime.date) -> np.datetime64:
    if (day := day_named("date", date)) is None:
        raise wrong_type("date", date, "a day, as YYYY-MM-DD")
    return day


@guarded()
def export(
    run: "Source | xarray.Dataset",
    out: Source | None = None,
    *,
    step: Literal["day", "month", "water-year"] | None = None,
    units: Literal["us", "si"] | None = None,
    variables: str | Iterable[str] = (),
    ids: str | Iterable[str] = (),
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    names: str | None = None,
) -> "pandas.DataFrame":
    """Return a run or an ensemble as a table, and with `out` write it as CSV.

    A run has a row for each `step`, by default a day, and a column for each variable of each part. An
    ensemble is tidy: a row for each scenario, member, water year, variable and part. The arguments are the
    options of `acrefoot export`.
    """
    with exported(run, out, step, units, variables, ids, start, end, names) as (table, _):
        table = table.held()
        if out is not None:
            table.write(Path(out))
        return table.frame()


@contextmanager
def exported(
    run: "Source | xarray.Dataset",
    out: Source | None,
    step: str | None,
    units: str | None,
    variables: str | Iterable[str] | None,
    ids: str | Iterable[str] | None,
    start: str | datetime.date | None,
    end: str | datetime.date | None,
    names: str | None,
) -> Iterator[tuple[Exported, bool]]:
    """The table, which is read as it is written, and whether its hydrology is synthetic."""
    if out is not None and Path(out).suffix.lower() in (".xlsx", ".xls", ".gz", ".nc", ".h5"):
        check_output(Path(out), [run])
        raise InputError(f"{out}: the table is written as CSV; give a name that ends in .csv")
    if names and units:
        raise InputError("units: cannot be given with `names=`, since those names say nothing of units")
    by, system = _choice("step", step, Step), _choice("units", units, UnitSystem)
    period = day_named("start", start), day_named("end", end)
    if not _is_ensemble(run):
        if out is not None:
            check_output(Path(out), [run, getattr(run, "encoding", {}).get("source")])
        with opened(run) as results:
            table = run_table(
                results.between(*period), by or Step.DAY, system, listed(variables), listed(ids), names
            )
            yield table, results.attributes["hydrology"] == "synthetic"
        return

    from ..results.ensemble_table import ensemble_table
    from .ensembles.folder import with_ensemble_files
    from .ensembles.summary import open_summary

    if names or by not in (None, Step.WATER_YEAR):
        raise InputError(
            f"{'names' if names else 'step'}: is for a run; an ensemble's table is by water year"
        )
    given: Any = run
    with open_summary(Path(given)) if is_path(run) else nullcontext(given) as summary:
        if out is not None:
            check_output(Path(out), with_ensemble_files([summary.encoding.get("source", "")]))
        table = ensemble_table(summary, system, listed(variables), listed(ids), period)
        yield table, summary.attrs["hydrology"] == "synthetic"


def _choice(argument: str, given: str | None, choices: Any) -> Any:
    try:
        return None if given is None else choices(str(given).lower().replace("_", "-"))
    except ValueError:
        raise InputError(f"{argument}: found {given}; give {' or '.join(choices)}") from None


def _is_ensemble(run: Any) -> bool:
    if not is_path(run):
        return "failed_runs" in getattr(run, "attrs", ())
    try:
        with h5py.File(run) as file:
            return "failed_runs" in file.attrs
    except OSError:
        return Path(run, "ensemble.json").is_file() or Path(run, "summary.nc").is_file()


def in_words(results: Labelled) -> Labelled:
    """A copy of a run's results, or of one of their variables, with each limit as its name.

    A code of `reservoir_limit` becomes a word such as "flood_curve". In a Dataset, a position such as
    `reservoir_limit_at` also becomes the id of that gauge or link, or "" where there is none.
    """
    import xarray

    if not isinstance(results, xarray.Dataset | xarray.DataArray):
        raise wrong_type("results", results, "a run's Dataset, or one of its variables")
    if isinstance(results, xarray.DataArray):
        if not (flags := flags_of({"": results}).get("")):
            raise InputError(
                f"results: {results.name} is not a limit; give one such as reservoir_limit, or the Dataset"
            )
        return _worded(results, words_of(flags))
    worded = {name: _worded(results[name], words_of(own)) for name, own in flags_of(dict(results)).items()}
    for name in VARIABLES.keys() & results.keys():
        dimension: str | None = VARIABLES[name].points_to
        if dimension in results.coords:
            worded[name] = _worded(results[name], [*results[dimension].values.tolist(), ""])
    return results.assign(worded)


def _worded(codes: "xarray.DataArray", words: list[str]) -> "xarray.DataArray":
    worded = codes.copy(data=np.array(words, object)[np.nan_to_num(codes.values, nan=-1).astype(int)])
    worded.attrs, worded.encoding = {"long_name": codes.attrs.get("long_name", "")}, {}
    return worded
