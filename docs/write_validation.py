"""Measures validation.md again: its tables, figures and pictures, and the README's scores.

Usage: python write_validation.py DATA [FOLDS.json]

DATA has the folders observed, records, allocations, long, valley and benchmarks. FOLDS.json is what
`acrefoot cross-validate --json` printed. Without it, the scores of the last one given are used again.
"""

import re
import sys
from pathlib import Path

from PIL import Image
from validation_parts import allocations, calibrated, extremes, north, scores, tulare
from validation_parts.runs import CROSS_VALIDATED, Runs, keep_held_out
from validation_parts.text import Parts, figure

from acrefoot.inputs.loading import load_timeline
from acrefoot.reporting.plots.pairs import plot_pairs
from acrefoot.studies.validation import Pairs

PAGE = Path(__file__).with_name("reference") / "validation.md"
README = PAGE.parents[2] / "README.md"
PICTURES = {"headline": ["headline"], "flows": ["flows"], "deliveries": ["allocations", "deliveries"]}


def rewrite(path: Path, texts: dict[str, str]) -> None:
    """Put each text after the first group of its pattern, in place of the rest of the match."""
    page = path.read_text(encoding="utf-8")
    for pattern, text in texts.items():
        if len(found := list(re.finditer(pattern, page))) != 1:
            raise SystemExit(f"{path}: has {len(found)} matches of {pattern}, and needs one")
        page = page[: found[0].end(1)] + text + page[found[0].end() :]
    path.write_text(page, encoding="utf-8")


def write_page(parts: Parts) -> None:
    """Each is the table or paragraph that follows its mark."""
    rewrite(PAGE, {rf"(<!-- {name} -->\n\n)(?:.+\n)+": text for name, text in parts.items()})


def write_readme(runs: Runs, shortfalls: list[float]) -> None:
    means = scores.headline_means(runs)
    beaten = len(runs.names("headline")) - len(scores.below_published(runs))
    errors = 100 * runs.scores["Blind"].loc[["SWP_allocation", "CVP_farm_allocation"], "mae"]
    cells = {
        "Mean r² of 24 observed series": f"{means.at['Replay', 'r2']:.3f}",
        "The same, blind": f"{means.at['Blind', 'r2']:.3f}",
        "The same, on years left out": figure(means.at[CROSS_VALIDATED, "r2"], ".3f"),
        "Mean NSE of those series": f"{means.at['Natural flow', 'nse']:.2f}",
        "Mean error of the final": "{:.1f} and {:.1f} points".format(*errors),
    }
    low, high = round(min(shortfalls)), round(max(shortfalls))
    gap = f"{low} to {high}% below" if low > 0 else f"within {max(high, -low)}% of"
    links = {
        r"(\[)Lower on [^\]]*(?=\]\(docs/reference/validation)": f"Lower on {beaten} of them",
        r"(\[)[^\[\]]*(?= the state's estimates\])": gap,
    }
    rewrite(README, {rf"(\| {row}[^|]*\| )[^|]*(?= \|)": text for row, text in cells.items()} | links)


def draw(name: str, pairs: Pairs) -> None:
    path = PAGE.parent.with_name("pictures") / f"validation-{name}.png"
    plot_pairs(path, load_timeline().system, pairs)
    Image.open(path).convert("RGB").quantize(32).save(path, optimize=True)


def main(data: Path, folds: Path | None = None) -> None:
    if folds:
        keep_held_out(folds)
    runs = Runs(data)
    south = tulare.paired(runs)
    parts = scores.parts(runs) | allocations.parts(runs) | extremes.parts(runs) | north.parts(runs)
    write_page(parts | tulare.parts(south) | calibrated.parts())
    write_readme(runs, tulare.shortfalls(south))
    for name, groups in PICTURES.items():
        draw(name, {key: own for key, own in runs.pairs["Replay"].items() if own[0].entry.group in groups})
    totals = ("kern_banks_recharge", "KWB_recharge")
    shown = [key for key, own in south["Replay"].items() if own[0].entry.group != "recharge" or key in totals]
    draw("tulare", {key: south["Replay"][key] for key in shown})


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        raise SystemExit(__doc__)
    main(*map(Path, sys.argv[1:]))
