"""The example notebook, in a fresh kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[1] / "examples" / "basin_from_python.ipynb"


def test_the_notebook_runs_with_pictures_and_bars_and_no_warning_or_file(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells.append(
        nbformat.v4.new_code_cell('assert (summary.error == "").all() and summary.low_days.any()')
    )
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    said = {
        name: "".join(own.text for own in outputs if own.get("name") == name) for name in ("stdout", "stderr")
    }
    assert said["stderr"] == ""
    assert "Runs 0/16 [" in said["stdout"]
    assert sum("image/png" in own.get("data", ()) for own in outputs) == 2
    assert not list(tmp_path.iterdir())
