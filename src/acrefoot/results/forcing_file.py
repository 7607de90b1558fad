"""Writes a table that `--forcing` reads."""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..hydrology.water_year import Dates, Floats
from ..inputs.schema.system import System
from ..inputs.stand_ins import scale_of
from ..inputs.tables.headings import heading_of
from .output import as_text, replacing


def write_forcing(
    out: Path, system: System, years: Iterable[tuple[Dates, Floats]], names: list[str] | None = None
) -> None:
    """The values are in the kernel's units, with a column for each series or for each of `names`."""
    series = {name: system.series[name] for name in names or system.series}
    scales = np.array([scale_of(system, own) for own in series.values()])
    row = ",".join(["{}", *["{:.9g}"] * len(scales)]) + "\n"
    with (
        replacing(out) as temporary,
        temporary.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        headings = (heading_of(name, own.unit_in(system.units)) for name, own in series.items())
        csv.writer(file, lineterminator="\n").writerow(["date", *map(as_text, headings)])
        for dates, values in years:
            days = zip(dates.astype(str).tolist(), (values / scales).tolist(), strict=True)
            file.writelines(row.format(day, *numbers).replace("nan", "") for day, numbers in days)
