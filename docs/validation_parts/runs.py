"""California on the record of 1997-2016, in each way that the page compares."""

import json
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import xarray as xr

import acrefoot
from acrefoot.results.opening import opened
from acrefoot.studies.validation import Pairs, pair, score_table

#: What the page needs of the last cross-validation, which takes too long to repeat with every refresh.
HELD_OUT = Path(__file__).with_name("cross_validation.json")
CROSS_VALIDATED = "Cross-validated"
#: Draws of the natural run. Calibration saw the draw of seed 0, so that is not among them.
NATURAL_SEEDS = (1, 2, 3, 4, 5)
_KEPT_SCORES = ["r2", "nse", "bias_percent", "mae"]


class Runs:
    def __init__(self, data: Path) -> None:
        self.data, self.observed = data, data / "observed"
        self.datasets = {name: self.run(name) for name in ("Replay", "Blind", "Natural flow")}
        self.pairs = {name: self.paired(own) for name, own in self.datasets.items()}
        self.scores = {name: score_table(own) for name, own in self.pairs.items()}
        self._held_out = json.loads(HELD_OUT.read_text()) if HELD_OUT.exists() else {}
        #: The same, with a last column that is empty if no cross-validation has been kept.
        self.all_scores = self.scores | {CROSS_VALIDATED: self.held_out("series")}

    def run(self, name: str, scenarios: Iterable[str] = (), seed: int = NATURAL_SEEDS[0]) -> xr.Dataset:
        return acrefoot.run(
            scenario=["historical", *scenarios],
            forcing=self.observed / "forcing.csv",
            records=self.data / "records" if name == "Replay" else None,
            natural=name == "Natural flow",
            seed=seed,
        )

    def paired(self, run: xr.Dataset) -> Pairs:
        with opened(run) as results:
            return pair(results, self.observed)

    def names(self, group: str) -> pd.Index:
        return self.scores["Replay"].query("group == @group").index

    def held_out(self, key: str) -> pd.DataFrame:
        found = pd.DataFrame(self._held_out.get(key, {}), dtype=float)
        return (
            found
            if key == "forecast_nse"
            else found.reindex(self.scores["Replay"].index, columns=_KEPT_SCORES)
        )


def keep_held_out(printed: Path) -> None:
    """From what `acrefoot cross-validate --json` printed. A line holds one score of every series."""
    found, blocks = json.loads(printed.read_text()), []
    for key in (key for key in ("series", "natural_series", "forecast_nse") if key in found):
        scores = pd.DataFrame.from_dict(found[key], orient="index")
        scores = (scores if key == "forecast_nse" else scores[_KEPT_SCORES]).astype(float).round(4)
        blocks.append(f'"{key}": {{\n' + ",\n".join(f'"{n}": {scores[n].to_json()}' for n in scores) + "\n}")
    HELD_OUT.write_text("{\n" + ",\n".join(blocks) + "\n}\n")
