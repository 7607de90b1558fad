"""Simulated against observed."""

from collections.abc import Mapping
from pathlib import Path

from ...engine.variables import VARIABLES
from ...errors import InputError
from ...hydrology.water_year import Floats
from ...inputs.schema.system import System
from ...results.output import replacing
from ...results.pairing import Observed
from ...results.scores import correlation, nse

_COLUMNS = 3


def plot_pairs(path: Path, system: System, pairs: Mapping[str, tuple[Observed, Floats]]) -> None:
    """One panel for each series."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.figure import Figure

    from .drawing import with_plain_text

    if (kind := path.suffix.lower().lstrip(".")) not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: give a name that ends in .png, .svg or .pdf")
    columns = min(_COLUMNS, len(pairs))
    rows = -(-len(pairs) // columns)
    figure = Figure(figsize=(6 * columns, 1.9 * rows + 0.4), layout="constrained")
    for number, (name, (observed, simulated)) in enumerate(pairs.items(), 1):
        axes = figure.add_subplot(rows, columns, number)
        marker = "o" if len(simulated) <= 40 else None
        for label, values, colour in (
            ("observed", observed.values, "0.15"),
            ("simulated", simulated, "#e8590c"),
        ):
            axes.plot(
                observed.dates, values, color=colour, linewidth=0.9, marker=marker, markersize=3, label=label
            )
        r2 = correlation(simulated, observed.values) ** 2
        skill = f"r² {r2:.2f}, NSE {nse(simulated, observed.values):.2f}"
        axes.set_title(f"{name.replace('_', ' ')}: {skill}", loc="left", fontsize=10)
        axes.set_ylabel(_unit(observed, system))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False
    )
    with replacing(path) as temporary:
        with_plain_text(figure).savefig(temporary, format=kind, dpi=80)


def _unit(observed: Observed, system: System) -> str:
    unit = VARIABLES[observed.entry.variable].units(system)
    if observed.weights.sum() > 2 * len(observed.values):  # days were added up, and not averaged
        return unit.replace("/day", "/year")
    return "share" if unit == "1" else unit
