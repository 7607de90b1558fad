import json

import pytest
from farm import FARM, written

import acrefoot


@pytest.fixture
def plan(tmp_path):
    """Plans the farm, with the yearly means as attributes."""
    system = written(tmp_path / "tiny.toml", FARM)

    def plan(settings=None, **options):
        results = acrefoot.plan(system, settings=settings, **options)
        return results.assign_attrs(json.loads(results.attrs["plan"]))

    return plan
