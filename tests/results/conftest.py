import runpy
import shutil

import pytest
from tiny import VALLEY


@pytest.fixture
def raster(tmp_path):
    """Arguments for a small recharge map, of synthetic land and weather."""
    folder = shutil.copytree(VALLEY.parent / "cartagena", tmp_path / "cartagena")
    runpy.run_path(str(folder / "make_inputs.py"))["write"](folder, rows=6, columns=8)
    return {"system": folder, "forcing": folder / "weather.csv", "start": "1979-01-01", "end": "1980-01-31"}
