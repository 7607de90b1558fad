"""A raster's recharge."""

from typing import TYPE_CHECKING

from matplotlib import rc_context
from matplotlib.figure import Figure

from ...hydrology.water_year import DAYS
from ...results.units import display_units
from ..charts.colours import BLUE, GREY
from .drawing import STYLE, with_plain_text

if TYPE_CHECKING:
    import xarray


def recharge_map(results: "xarray.Dataset") -> Figure:
    """The yearly mean of each cell, beside each year's mean of all cells."""
    recharge, unit = results["recharge"], display_units(results["recharge"])
    with rc_context(STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(10, 4.2), layout="constrained")
        left, right = figure.subplots(1, 2)
        mean = recharge.sum("water_year", skipna=False) * (DAYS + 0.25) / results["days"].sum()
        mesh = left.pcolormesh(
            results["x"] / 1000, results["y"] / 1000, mean, cmap="YlGnBu", vmin=0, rasterized=True
        )
        figure.colorbar(mesh, label=f"{unit} a year")
        left.set(title="Mean recharge", xlabel="km", ylabel="km", aspect="equal")
        for name, colour in (("rain", GREY), ("recharge", BLUE)):
            right.bar(results["water_year"], results[name].mean(("y", "x")), color=colour, label=name)
        right.set(title="In each water year", ylabel=unit)
        right.spines[["top", "right"]].set_visible(False)
        right.legend(frameon=False, ncols=2)
        figure.suptitle(results.attrs["comment"] or results.attrs["title"], size=9, wrap=True)
        return with_plain_text(figure)
