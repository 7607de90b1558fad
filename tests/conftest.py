import os
import shutil
from pathlib import Path

import pytest
from tiny import VALLEY

from acrefoot.cli.app import main


@pytest.fixture(scope="session")
def data():
    """The folder of observed records, which is not part of the project."""
    folder = Path(os.environ.get("ACREFOOT_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        reason = f"the observed records are not at {folder}; set ACREFOOT_DATA"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return folder


@pytest.fixture
def basin(tmp_path):
    """A copy of the example basin, to change."""
    return shutil.copytree(VALLEY, tmp_path / "valley")


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `acrefoot` in an empty folder, and returns its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
