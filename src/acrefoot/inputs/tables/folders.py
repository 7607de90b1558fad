"""Finds the tables that a system names, in a folder or among the objects that stand for one."""

import os
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path

from ...errors import InputError
from ..given import TablesLike, TableSource, is_table, table_source, wrong_type
from ..text import suggestion

_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".txt", ".xlsx", ".nc", ".rdb")


def tables_in(given: TablesLike, names: Collection[str], argument: str) -> dict[str, TableSource]:
    """Those of some files that are there. A lone table stands for each of them."""
    if isinstance(given, str | os.PathLike):
        if not (folder := Path(given)).is_dir():
            raise InputError(f"{folder}: no such folder")
        return {name: path for name in names if (path := find_table(folder, name)).is_file()}
    if is_table(given) or not isinstance(given, Mapping):  # a Dataset is a Mapping too
        if not is_table(given):
            raise wrong_type(argument, given, "a DataFrame, a Dataset, a dict of them, or a folder")
        return dict.fromkeys(names, table_source(given, argument))  # type: ignore[arg-type]
    stems, found = {_stem(name): name for name in names}, {}
    for key, table in given.items():
        if (name := key if key in names else stems.get(_stem(str(key)))) is None:
            if "did you mean" in (
                hint := suggestion(_stem(str(key)), set(stems) - set(map(_stem, map(str, given))))
            ):
                warnings.warn(f"{argument}: {key}: is not read{hint}", stacklevel=2)
            continue  # a folder too may hold other files
        if name in found:
            raise InputError(f"{argument}: has two tables for {name}; keep one")
        found[name] = table_source(table, f'{argument}["{key}"]')
    return {name: found[name] for name in names if name in found}


def find_table(folder: Path, name: str) -> Path:
    """A table of that name, or else the same one saved in another format."""
    paths = [folder / name, *(folder / f"{_stem(name)}{suffix}" for suffix in _SUFFIXES)]
    return next((path for path in paths if path.is_file()), paths[0])


def _stem(name: str) -> str:
    return name.removesuffix(".gz").rpartition(".")[0] or name
