"""Measures the figures of docs/hydrology.md, and prints them or writes them into that page.

Usage: python hydrology.py DATA [PART...] [--write]. DATA has the folders observed, long and allocations.

A PART is `generator`, which depends on the coefficients alone, or `held-out` or `dayflow`, which depend on
the operating rules too. By default all three are measured.
"""

import argparse
import re
from pathlib import Path

import generator
import held_out
import pandas as pd

PAGE = Path(__file__).parents[1] / "docs" / "hydrology.md"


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


PARTS = {
    "generator": of_generator,
    "held-out": of_held_out,
    "dayflow": lambda data: {"dayflow": held_out.dayflow_table(data)},
}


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
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"{unknown.pop()} is not one of {', '.join(PARTS)}")
    for part in asked.parts or PARTS:
        for name, table in PARTS[part](asked.data).items():
            print(text := markdown(table), flush=True)
            if asked.write:
                page = re.sub(rf"(<!-- {name} -->\n\n)(\|.*\n)*", rf"\g<1>{text}", PAGE.read_text("utf-8"))
                PAGE.write_text(page, "utf-8")


if __name__ == "__main__":
    main()
