"""Measures the figures of docs/guides/hydrology.md, and prints them or writes them into that page.

Usage: python hydrology.py DATA [PART...] [--write]. DATA has the folders observed, long and allocations.

A PART is `generator`, which depends on the coefficients alone, or `held-out`, `dayflow` or `long-run`,
which depend on the operating rules too. By default all four are measured.
"""

import argparse
import re
import runpy
import shutil
import tempfile
from pathlib import Path

import generator
import held_out
import pandas as pd

PAGE = Path(__file__).parents[1] / "docs" / "guides" / "hydrology.md"
PICTURE = PAGE.parents[1] / "pictures" / "reevaluation.png"


def of_generator(data: Path) -> dict[str, pd.DataFrame]:
    trace, record = generator.synthetic(), generator.Record(data)
    return {
        "basins": generator.basin_table(trace, record),
        "days": generator.day_table(trace, record),
        "droughts": generator.drought_table(trace, record),
        "others": generator.other_table(trace, record),
        "climates": generator.climate_table(record),
    }


def of_held_out(data: Path) -> dict[str, pd.DataFrame]:
    study = held_out.HeldOut(data)
    return {
        "forecasts": held_out.forecast_table(study.issued),
        "index": held_out.index_table(study.issued, data),
        "exports": held_out.export_table(study.exports()),
    }


def of_long_run(data: Path, picture: Path | None) -> dict[str, pd.DataFrame]:
    example = runpy.run_path(str(PAGE.parents[2] / "examples" / "reevaluation.py"))
    with tempfile.TemporaryDirectory() as folder:
        runs = example["study"](data, Path(folder)).groupby("run", sort=False)
        if picture:
            shutil.copyfile(Path(folder, picture.name), picture)
    rows = {}
    for column, title in example["SERIES"].items():
        own = runs[column]
        rows |= {
            f"{title}, mean": own.mean(),
            f"{title}, 10%": own.quantile(0.1),
            f"{title}, 90%": own.quantile(0.9),
        }
    spans = {
        run: "{}, {}-{}".format(run.capitalize(), *own.index[[0, -1]].get_level_values(1))
        for run, own in runs
    }
    return {"long-run": pd.DataFrame(rows).rename(spans).T.rename_axis("TAF a year")}


def markdown(table: pd.DataFrame) -> str:
    def cell(value: float, heading: str) -> str:
        digits = 1 if "%" in heading else 0 if table[heading].abs().max() >= 100 else 2
        return f"{round(value, digits) + 0:,.{digits}f}"

    lines = [[table.index.name, *table.columns], ["---", *["--:"] * len(table.columns)]]
    lines += [[name, *map(cell, row, table.columns)] for name, row in table.iterrows()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--write", action="store_true")
    asked = parser.parse_args()
    parts = {
        "generator": of_generator,
        "held-out": of_held_out,
        "dayflow": lambda data: {"dayflow": held_out.dayflow_table(data)},
        "long-run": lambda data: of_long_run(data, PICTURE if asked.write else None),
    }
    if unknown := set(asked.parts) - set(parts):
        parser.error(f"{unknown.pop()} is not one of {', '.join(parts)}")
    for part in asked.parts or parts:
        for name, table in parts[part](asked.data).items():
            print(text := markdown(table), flush=True)
            if asked.write:
                page = re.sub(rf"(<!-- {name} -->\n\n)(\|.*\n)*", rf"\g<1>{text}", PAGE.read_text("utf-8"))
                PAGE.write_text(page, "utf-8")


if __name__ == "__main__":
    main()
