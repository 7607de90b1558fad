"""Writes the tables and pictures of validation.md.

Usage: python write_validation.py OBSERVED REPLAY.h5 BLIND.h5 CROSS_VALIDATION.json
"""

import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from PIL import Image

from acrefoot.reporting.plots.pairs import plot_pairs
from acrefoot.results.opening import Results, read_results
from acrefoot.studies.validation import (
    FORECAST_VARIABLES,
    Pairs,
    forecast_pairs,
    forecast_skill,
    pair,
    score_table,
)

PAGE = Path(__file__).with_name("validation.md")
PICTURES = {"headline": ["headline"], "flows": ["flows"], "deliveries": ["allocations", "deliveries"]}


def markdown(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = list(headings)
    lines = [head, ["---", *["--:"] * (len(head) - 1)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def scores(group: str, replay: pd.DataFrame, blind: pd.DataFrame, held_out: pd.DataFrame) -> str:
    rows = replay[replay["group"] == group]
    if is_volume := group == "deliveries":
        rows = rows.sort_values("observed_mean", ascending=False)
    runs = {"Replay": replay, "Blind": blind, "Cross-validated": held_out}
    second, label, form = ("bias_percent", "bias %", "+.0f") if is_volume else ("nse", "NSE", ".2f")
    figures = pd.concat({run: table.loc[rows.index, ["r2", second]] for run, table in runs.items()}, axis=1)
    figures = figures.astype(float)
    if group == "headline":
        figures.loc["**Mean**"] = figures.mean()

    lead = {"Published r²": rows["published"]} if group == "headline" else {}
    if group in ("headline", "flows"):
        lead["Day-of-year r²"] = rows["baseline_r2"].map("{:.2f}".format)
    lines = [
        [str(name).replace("_", " "), *(column.get(name, "") for column in lead.values())]
        + [f"{row[run, 'r2']:.3f} ({row[run, second]:{form}})" for run in runs]
        for name, row in figures.iterrows()
    ]
    return markdown([f"r² ({label})", *lead, *runs], lines)


def forecasts(results: Results, held_out: pd.DataFrame) -> str:
    tables = {
        "Fitted years": forecast_skill(results, *forecast_pairs(results)[1:]),
        "Cross-validated": held_out,
    }
    rows = [[name, *table.median().map("{:.2f}".format)] for name, table in tables.items()]
    return markdown(["NSE", *held_out.columns], rows)


def draw(results: Results, pairs: Pairs) -> None:
    for name, groups in PICTURES.items():
        path = PAGE.with_name("pictures") / f"validation-{name}.png"
        plot_pairs(
            path, results.system, {k: both for k, both in pairs.items() if both[0].entry.group in groups}
        )
        Image.open(path).convert("RGB").quantize(32).save(path, optimize=True)


def main(observed: Path, replay: Path, blind: Path, folds: Path) -> None:
    results, held_out = read_results(replay, FORECAST_VARIABLES), json.loads(folds.read_text())
    pairs = pair(results, observed)
    tables = score_table(pairs), score_table(pair(read_results(blind), observed))
    series, skill = (
        pd.DataFrame.from_dict(held_out[key], orient="index") for key in ("series", "forecast_nse")
    )
    parts = {group: scores(group, *tables, series) for group in tables[0]["group"].unique()}
    page = PAGE.read_text(encoding="utf-8")
    for name, table in (parts | {"forecasts": forecasts(results, skill)}).items():
        page = re.sub(rf"(<!-- {name} -->\n\n)(\|.*\n)*", rf"\g<1>{table}", page)
    PAGE.write_text(page, encoding="utf-8")
    draw(results, pairs)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
