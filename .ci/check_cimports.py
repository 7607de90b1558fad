"""Holds the kernel's imports to the layers in pyproject.toml, since import-linter reads only Python."""

import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(r"^\s*(?:from|cimport|import) (?:\.\.|acrefoot\.)(\w+)")


def breaches(package: Path, layers: list[str]) -> Iterator[str]:
    """A layer may use itself and those that are listed after it."""
    depth = {name.strip(): at for at, layer in enumerate(layers) for name in layer.split("|")}
    depth["numerics"] = len(layers)  # which has no Python module for import-linter to find
    for file in sorted([*package.rglob("*.pyx"), *package.rglob("*.pxd")]):
        own = file.relative_to(package).parts[0].partition(".")[0]
        for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
            if (match := _IMPORT.match(line)) and match[1] != own and depth[match[1]] <= depth[own]:
                yield f"{file}:{number}: {own} may not import {match[1]}"


if __name__ == "__main__":
    (contract,) = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    sys.exit("\n".join(breaches(ROOT / "src" / "acrefoot", contract["layers"])) or None)
