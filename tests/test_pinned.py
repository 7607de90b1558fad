"""California's daily results, pinned so that a change of structure cannot move them unnoticed.

After a change that is meant to move them, write them again with `python tests/test_pinned.py`.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import acrefoot

PINS = Path(__file__).with_name("pinned.json")
RUNS = {
    "present": {"years": 8, "seed": 3},
    "historical": {"scenario": "historical", "years": 14, "seed": 1},
    "drought": {"years": 4, "settings": {"climate.volume": 0.4}},
    "groundwater": {"scenario": ["groundwater", "friant-kern-repair"], "years": 3, "seed": 2},
}


def digest(values):
    """Its size, and a sum with random weights, which moves if any day or part does."""
    values = np.asarray(values, float).ravel()
    weights = np.random.RandomState(0).uniform(0, 1, values.size)
    return [float(f"{own:.12g}") for own in (np.abs(values).sum(), weights @ values)]


def digests(run, nudge=0.0):
    """The nudge, a share of all runoff, stands in for another processor's rounding."""
    settings = RUNS[run].get("settings", {})
    settings = settings | {"climate.volume": settings.get("climate.volume", 1) * (1 + nudge)}
    results = acrefoot.run(**RUNS[run] | {"settings": settings})
    # A limit is a tie-break between equal numbers on some days, which rounding decides.
    names = [name for name in results.data_vars if "_limit" not in name and name != "balance_error"]
    return {name: digest(results[name]) for name in names}


@pytest.mark.parametrize("nudge", [0, 1e-14, -1e-14])
@pytest.mark.parametrize("run", RUNS)
def test_californias_days_are_as_pinned_however_they_are_rounded(run, nudge):
    found = digests(run, nudge)
    pinned = json.loads(PINS.read_text())[run]
    moved = [name for name, own in pinned.items() if found[name] != pytest.approx(own, abs=1e-8 * own[0])]
    assert not moved


if __name__ == "__main__":
    text = json.dumps({run: digests(run) for run in RUNS}, separators=(",", ":"))
    PINS.write_text(text.replace("],", "],\n").replace(":{", ":{\n").replace("},", "},\n") + "\n")
