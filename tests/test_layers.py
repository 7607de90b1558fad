import runpy
from pathlib import Path

breaches = runpy.run_path(Path(__file__).parents[1] / ".ci" / "check_cimports.py")["breaches"]


def test_a_cimport_that_runs_up_or_across_the_layers_is_found(tmp_path):
    for layer in ("top", "left", "right"):
        (tmp_path / layer).mkdir()
        (tmp_path / layer / "rule.pxd").write_text("from ..top.a cimport b\nfrom ..left.a cimport b\n")
    found = [line.split(": ")[1] for line in breaches(tmp_path, ["top", "left | right"])]
    assert found == ["left may not import top", "right may not import top", "right may not import left"]
