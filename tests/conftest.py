import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of observed records, which is not part of the project."""
    folder = Path(os.environ.get("ACREFOOT_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        reason = f"the observed records are not at {folder}; set ACREFOOT_DATA"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return folder
