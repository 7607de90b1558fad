"""Writes the tables and pictures of validation.md.

Usage: python write_validation.py OBSERVED [REPLAY.h5 BLIND.h5 CROSS_VALIDATION.json]

With the folder alone, it writes only those with no cross-validated column, from runs of its own.
"""

import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from northern_tables import GROUPS, northern_tables
from PIL import Image

import acrefoot
from acrefoot.reporting.plots.pairs import plot_pairs
from acrefoot.results.opening import Results, opened, read_results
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
TULARE = ["budget", "diversions", "recharge"]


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
        picture(name, results, {k: both for k, both in pairs.items() if both[0].entry.group in groups})


def picture(name: str, results: Results, pairs: Pairs) -> None:
    path = PAGE.with_name("pictures") / f"validation-{name}.png"
    plot_pairs(path, results.system, pairs)
    Image.open(path).convert("RGB").quantize(32).save(path, optimize=True)


def write(tables: dict[str, str]) -> None:
    page = PAGE.read_text(encoding="utf-8")
    for name, table in tables.items():
        page = re.sub(rf"(<!-- {name} -->\n\n)(\|.*\n)*", rf"\g<1>{table}", page)
    PAGE.write_text(page, encoding="utf-8")


def volumes(group: str, runs: dict[str, pd.DataFrame]) -> str:
    """Yearly totals, for series that have no cross-validated score."""
    lines = []
    for name, row in runs["Replay"].query("group == @group").iterrows():
        line = [str(name).replace("_", " "), f"{row['observed_per_year']:,.0f}"]
        for own in (table.loc[name] for table in runs.values()):
            difference = 100 * (own["simulated_per_year"] / own["observed_per_year"] - 1)
            line += [f"{own['simulated_per_year']:,.0f} ({difference:+.0f}%)", f"{own['r2']:.2f}"]
        lines.append(line)
    return markdown(["TAF a year", "Record", *(word for run in runs for word in (run, "r²"))], lines)


def tulare_basin(observed: Path) -> None:
    """Series of aquifers come from runs with `groundwater`, and the rest from runs without."""
    pairs: dict[str, Pairs] = {"Replay": {}, "Blind": {}}
    for name, records in (("Replay", observed.parent / "records"), ("Blind", None)):
        for more in ([], ["groundwater"]):
            run = acrefoot.run(
                scenario=["historical", *more], forcing=observed / "forcing.csv", records=records
            )
            with opened(run) as results:
                pairs[name] |= {
                    k: both for k, both in pair(results, observed).items() if k not in pairs[name]
                }
    write({group: volumes(group, {k: score_table(own) for k, own in pairs.items()}) for group in TULARE})
    shown = [k for k, both in pairs["Replay"].items() if both[0].entry.group in TULARE[:2]]
    picture(
        "tulare", results, {k: pairs["Replay"][k] for k in (*shown, "kern_banks_recharge", "KWB_recharge")}
    )


def main(observed: Path, replay: Path, blind: Path, folds: Path) -> None:
    results, held_out = read_results(replay, FORECAST_VARIABLES), json.loads(folds.read_text())
    pairs = pair(results, observed)
    tables = score_table(pairs), score_table(pair(read_results(blind), observed))
    series, skill = (
        pd.DataFrame.from_dict(held_out[key], orient="index") for key in ("series", "forecast_nse")
    )
    groups = [group for group in tables[0]["group"].unique() if group not in (*TULARE, *GROUPS)]
    parts = {group: scores(group, *tables, series) for group in groups}
    write(parts | {"forecasts": forecasts(results, skill)})
    draw(results, pairs)


if __name__ == "__main__":
    tulare_basin(Path(sys.argv[1]))
    write({name: markdown(*table) for name, table in northern_tables(Path(sys.argv[1])).items()})
    if sys.argv[2:]:
        main(*map(Path, sys.argv[1:]))
