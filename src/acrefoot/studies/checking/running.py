"""`acrefoot.check`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...inputs.given import SystemLike, TableLike, TableSource, is_table, table_source, wrong_type
from ...inputs.loading import BUNDLED, DEFAULT_SYSTEM, Loaded, load_timeline, read_toml
from ...results.findings import Findings
from .systems import of_scenario, of_system
from .tables import of_table


def check(
    file: "SystemLike | TableLike",
    system: SystemLike = DEFAULT_SYSTEM,
    *,
    settings: Mapping[str, Any] | None = None,
) -> Findings:
    """Say what was understood of a system, a scenario or a table, be it a file or an object.

    A scenario or a table is read against `system`. A dict is a system if it has a `name`, and otherwise a
    scenario. What is returned prints as `acrefoot check` does, and has the input's `kind` and, for a table,
    the figures of its columns as the DataFrame `table`. Raises `InputError` for what a run would refuse.
    """
    given: Any = file
    if is_table(file):
        return _table(table_source(given, "table"), system, settings)
    if isinstance(file, str | os.PathLike):
        path, source = Path(file), str(Path(file))
        is_folder = path.is_dir() or (
            not path.exists() and (BUNDLED / path.name).is_dir() and path.name == file
        )
        if not is_folder and path.suffix.lower() != ".toml":
            return _table(path, system, settings)
        is_system = is_folder or path.name == "system.toml" or "name" in read_toml(path)
        given = path.parent if path.name == "system.toml" else file
    elif isinstance(file, Loaded | Mapping):
        is_system, source = isinstance(file, Loaded) or "name" in file, "scenario"
    else:
        raise wrong_type("file", file, "a system, a scenario or a table, or the name of its file")
    if is_system:
        return Findings("system", list(of_system(load_timeline(given, (), settings))))
    return Findings("scenario", list(of_scenario(load_timeline(system, [given], settings), source)))


def _table(table: TableSource, system: SystemLike, settings: Mapping[str, Any] | None) -> Findings:
    is_chosen = not (isinstance(system, str) and system == DEFAULT_SYSTEM)
    folder = table.parent if isinstance(table, Path) and not is_chosen else None
    beside = folder if folder and (folder / "system.toml").is_file() else None
    timeline, advice = load_timeline(system, (), settings), f'add system="{beside or "PATH"}"'
    try:
        kind, lines = of_table(table, timeline, is_chosen)
        blocks = list(lines)
    except InputError as error:
        hint = f". It was read for {system}; for the system beside it, {advice}" if beside else ""
        raise InputError(f"{error}{hint}") from None
    if kind is None:
        blocks.append(f"It has none of {system}'s columns. To read it as forcing, {advice}")
    return Findings(kind or "table", blocks)
