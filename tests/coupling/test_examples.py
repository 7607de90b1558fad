import re
import runpy
from pathlib import Path

import numpy as np


def printed(name, capsys):
    """The numbers on each line that has any."""
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / name), run_name="__main__")
    lines = [re.findall(r"\d[\d.]*", line.replace(",", "")) for line in capsys.readouterr().out.splitlines()]
    return np.array([line for line in lines if line], float)


def test_the_hedging_district_has_more_water_in_late_summer(capsys):
    built_in, hedging = printed("mesa_district.py", capsys)
    assert hedging > built_in > 0


def test_pumping_falls_with_the_acreage_that_the_outside_model_sets(capsys):
    _, allocation, acres, pumping, fixed = printed("couple_land_use.py", capsys).T
    assert acres[allocation.argmin()] < acres[allocation.argmax()]
    assert pumping[allocation.argmin()] < 0.9 * fixed[allocation.argmin()]
