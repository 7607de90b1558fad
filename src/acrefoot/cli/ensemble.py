"""`acrefoot ensemble` and `acrefoot compare`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from typer import Argument, Exit, Option

from ..inputs.loading import DEFAULT_SYSTEM, PRESENT
from ..results.figures import amount, counted
from ..studies.ensembles import comparison
from ..studies.ensembles.running import MEMBERS, TOLERANCE, design_of, run_ensemble
from ..studies.ensembles.summary import open_summary
from .options import AsJson, Seed, Settings, Start, SystemOption, Years, settings_of
from .printing import say, show_table

if TYPE_CHECKING:
    import pandas

_HEADLINES = {
    "pump_export": "Exports",
    "delta_outflow": "Delta outflow",
    "district_delivery": "Deliveries",
    "district_shortage": "Shortage",
    "district_pumping": "Private pumping",
    "district_recharge": "Recharge",
}


def ensemble(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for summary.nc.")],
    members: Annotated[
        int | None, Option(metavar="N", show_default=str(MEMBERS), help="Traces of hydrology.")
    ] = None,
    years: Years = None,
    seed: Seed = 0,
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Annotated[
        list[str] | None,
        Option(metavar="NAME|FILE", show_default=PRESENT, help="Repeat for alternatives; a+b stacks two."),
    ] = None,
    settings: Settings = None,
    samples: Annotated[
        Path | None, Option(metavar="FILE", help="A table with a column `sample`, and one for each key.")
    ] = None,
    forcing: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A member's hydrology, if not synthetic. Repeatable.")
    ] = None,
    start: Start = None,
    variables: Annotated[
        list[str] | None, Option("--variable", metavar="NAME", help="Keep its daily series too. Repeatable.")
    ] = None,
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="Shortage above which a district's year fails.")
    ] = TOLERANCE,
    workers: Annotated[int | None, Option(metavar="N", help="Threads. By default, one a core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to use.")] = None,
) -> None:
    """Run many traces under each scenario, and keep yearly metrics. Run it again to resume."""
    changes = settings_of(settings)
    design = design_of(
        system,
        scenario or PRESENT,
        members,
        years,
        seed,
        start,
        changes,
        samples,
        forcing or (),
        variables or (),
        tolerance,
    )
    outcome = run_ensemble(design, out, workers, scheduler, progress=True)
    kept = design.count - outcome.made - len(outcome.failures)
    say(f"{counted(design.count, 'run')}: {outcome.made:,} made now, {kept:,} kept from before")
    say(f"Hydrology: {counted(len(design.files), 'file') if design.files else f'synthetic (seed {seed})'}")
    _show_headlines(out)
    say(f"Results: {out / 'summary.nc'}")
    if outcome.failures:
        heading = f"{counted(len(outcome.failures), 'run')} failed; the same command tries again"
        print(heading, *outcome.failures, sep="\n  ", file=sys.stderr)
        raise Exit(1)


def _show_headlines(folder: Path) -> None:
    with open_summary(folder) as summary:
        for scenario in summary["scenario"].values:
            rows, unit = list[tuple[str, ...]](), ""
            for name in (name for name in _HEADLINES if name in summary):
                values = summary[name].sel(scenario=scenario)
                parts = values.dims[values.dims.index("water_year") + 1 :]
                pieces = (
                    values.isel(member=slice(n, n + 100)) for n in range(0, values.sizes["member"], 100)
                )
                years = np.concatenate([piece.sum(parts, skipna=False).values.ravel() for piece in pieces])
                if (years := years[~np.isnan(years)]).size:
                    figures = years.mean(), *np.percentile(years, [5, 50, 95])
                    rows, unit = [*rows, (_HEADLINES[name], *map(amount, figures))], values.attrs["units"]
            if rows:
                show_table((f"{scenario}, {unit} a year", "mean", "5%", "median", "95%"), rows)
    say()


def compare(
    ensemble: Annotated[Path, Argument(metavar="ENSEMBLE", help="A folder that has the base scenario.")],
    other: Annotated[
        Path | None, Argument(metavar="[OTHER]", help="One that has the other, if that is not the same.")
    ] = None,
    base: Annotated[str | None, Option(metavar="NAME", help="By default, the first scenario.")] = None,
    scenario: Annotated[str | None, Option(metavar="NAME", help="By default, the next.")] = None,
    metric: Annotated[str, Option(metavar="NAME", help="A variable of summary.nc.")] = comparison.METRIC,
    confidence: Annotated[float, Option(metavar="SHARE", help="Of the intervals.")] = 0.95,
    as_json: AsJson = False,
) -> None:
    """Say who gains and who loses between two scenarios, with confidence intervals."""
    table = comparison.compare(
        ensemble, other, base=base, scenario=scenario, metric=metric, confidence=confidence
    )
    if as_json:
        rows = json.loads(table.to_json(orient="index", double_precision=15))
        print(json.dumps({**table.attrs, "rows": rows}, indent=2))
    else:
        _show_comparison(table)


def _show_comparison(table: "pandas.DataFrame") -> None:
    about = table.attrs
    unit = "" if about["unit"] == "1" else f" in {about['unit']}"
    say(f"{about['scenario']} against {about['base']}: yearly mean of {about['metric']}{unit}")
    say(f"{counted(about['members'], 'member')}, paired; {about['confidence']:.0%} confidence intervals")

    is_sum = table.index.isin([comparison.PARTNERS, comparison.OTHERS, comparison.EVERYONE])
    is_clear = (table["low"] > 0) | (table["high"] < 0) | table["low"].isna()
    is_large = table["change"].abs() > 0.01 * table["change"][~is_sum].abs().max()
    is_shown = ((is_clear & is_large) | (table["payment"] != 0) | (len(table) <= 16)) & ~is_sum
    order = [*table["change"][is_shown].sort_values(ascending=False).index, *table.index[is_sum]]
    costs = ("payment a year", f"cost per {about['cost_per']}") if table["payment"].any() else ()
    up, down = ("gains", "loses") if about["metric"] in comparison.GAINS else ("rises", "falls")
    rows = []
    for name, row in table.loc[order].iterrows():
        verdict = up if row["low"] > 0 else down if row["high"] < 0 else "unclear"
        figures = [_shown(row[key]) for key in ("base", "change", "low", "high")]
        paid = [_shown(row["payment"] or np.nan), _shown(row["unit_cost"])] if costs else []
        rows.append((str(name), *figures, verdict if row["change"] else "same", *paid))
    show_table(("", "base", "change", "low", "high", "", *costs), rows)
    if hidden := int((~is_shown & ~is_sum).sum()):
        say(f"\n{hidden} more show no clear change, or under 1% of the largest; --json lists them all.")


def _shown(value: float) -> str:
    return "" if np.isnan(value) else "no gain" if np.isinf(value) else amount(value)
