"""Finds and reads system and scenario files."""

import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from ..errors import InputError
from .coefficients import COEFFICIENTS_FILE, Coefficients, read_coefficients
from .edits import Edit, edits_of
from .limits import PARTS, TEXT_BYTES
from .memo import Memo, Same, by_contents
from .messages import explain
from .patching import entries, plain
from .schema.system import FORMAT_VERSION, Change
from .text import decoded, read_bytes, suggestion
from .timeline import Timeline

Source = str | os.PathLike[str]

BUNDLED = Path(__file__).parent / "systems"
DEFAULT_SYSTEM = "california"
#: The scenario that changes nothing, which every system has.
PRESENT = "present"
#: A result of calibration which, saved in a system's folder, is laid over the other files.
CALIBRATED_FILE = "calibrated.toml"

_timelines = Memo[Timeline](most_entries=8)
#: The types whose `repr` tells every value from every other.
_LITERALS = (dict, list, str, int, float, bool, date, type(None))


def load_timeline(
    system: Source = DEFAULT_SYSTEM,
    scenarios: Iterable[Source] = (),
    settings: Mapping[str, Any] | None = None,
    *,
    fitted: bool = True,
    calibrated: bool = True,
) -> Timeline:
    """Read a system, lay scenarios and then settings over it, and check the result on every date.

    Every file is read on every call. While they and the settings are the same, so is the object returned.
    """
    files = system_files(system)
    folder = files[0].parent
    edits: list[Edit] = []
    for file in files:
        if calibrated or file.name != CALIBRATED_FILE:
            edits += _system_file(file)
    if not edits:
        raise InputError(f"{files[0]}: describes nothing")
    names = tuple(map(str, scenarios)) or (PRESENT,)
    for name in names:
        edits += _scenario_edits(name, folder)
    patch = plain(settings or {})
    given = (*_distinct(edits), *edits_of(patch, "--set"))

    has_fit = fitted and (folder / COEFFICIENTS_FILE).exists()
    coefficients = read_coefficients(folder / COEFFICIENTS_FILE) if has_fit else None
    timeline = fresh = Timeline(given, folder, names, coefficients or Coefficients())
    if all(type(value) in _LITERALS for _, value in entries(patch, ())):
        timeline = _timelines.get((tuple(edits), names, repr(patch), Same(coefficients)), lambda: fresh)
    timeline.check()
    return timeline


def _distinct(edits: Iterable[Edit]) -> Iterator[Edit]:
    """An edit is known by its identity, so a scenario that is laid on twice needs copies."""
    seen: set[Edit] = set()
    for edit in edits:
        yield replace(edit) if edit in seen else edit
        seen.add(edit)


@by_contents
def _system_file(path: Path, data: bytes) -> tuple[Edit, ...]:
    return tuple(edits_of(_parsed(path, data), str(path), may_replace=path.name == CALIBRATED_FILE))


def read_toml(path: Path) -> dict[str, Any]:
    """The contents of a system or scenario file, without its version and description."""
    return _parsed(path, read_bytes(path, TEXT_BYTES))


def _parsed(path: Path, data: bytes) -> dict[str, Any]:
    try:
        contents = tomllib.loads(decoded(path, data, any_code_page=False))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    if not contents:
        raise InputError(f"{path}: is empty; a file that changes nothing still has `format_version = 1`")
    version = contents.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version: found {version!r}, but this acrefoot reads the number {FORMAT_VERSION}"
        )
    contents.pop("description", None)
    return contents


def parse_setting(text: str) -> tuple[str, Any]:
    """Read KEY=VALUE, where the value is TOML or else a bare word."""
    key, equals, value = (piece.strip() for piece in text.partition("="))
    if not (key and equals and value):
        raise InputError(f'--set: found "{text}"; give KEY=VALUE, like reservoirs.SHA.capacity=5186')
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return key, value


def system_files(system: Source) -> list[Path]:
    is_name = isinstance(system, str) and re.fullmatch(r"[\w-]+", system) and (BUNDLED / system).is_dir()
    path = BUNDLED / system if is_name else Path(system)
    if path.is_file():
        return [path]
    if not path.is_dir():
        bundled = sorted(folder.name for folder in BUNDLED.iterdir())
        raise InputError(f"{system}: no such system, file or folder{suggestion(str(system), bundled)}")
    files = sorted(
        path.glob("[!.]*.toml"), key=lambda file: (file.stem != "system", file.name == CALIBRATED_FILE, file)
    )
    if not files:
        raise InputError(f"{path}: has no .toml files")
    return files


def _scenario_edits(name: str, folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Edit]:
    named = {file.stem: file for file in sorted(folder.glob("scenarios/*.toml"))}
    if name == PRESENT and name not in named:
        return
    path = named.get(name, Path(name))
    if not path.is_file():
        raise InputError(f"{name}: no such scenario or file{suggestion(name, [PRESENT, *named])}")

    base, edits = _scenario_file(path)
    if base is not None:
        if not isinstance(base, str) or path.resolve() in above:
            raise InputError(
                f"{path}: based_on: give the name or file of one scenario that is not based on this"
            )
        beside = path.parent / base
        yield from _scenario_edits(
            str(beside) if beside.is_file() else base, folder, (*above, path.resolve())
        )
    yield from edits


class _Scenario(NamedTuple):
    based_on: Any
    edits: tuple[Edit, ...]


@by_contents
def _scenario_file(path: Path, data: bytes) -> _Scenario:
    patch = _parsed(path, data)
    base, listed = patch.pop("based_on", None), patch.pop("changes", [])
    if not isinstance(listed, list):
        raise InputError(f"{path}: changes: start each one with [[changes]], in double brackets")
    if len(listed) > PARTS:
        raise InputError(f"{path}: changes: has {len(listed):,}; a scenario may have {PARTS:,}")
    edits, changes = list(edits_of(patch, str(path))), []
    for number, change in enumerate(listed, 1):
        try:
            changes.append(Change.model_validate(change))
        except ValidationError as error:
            keys, cause = explain(error, Change)
            raise InputError(f"{path}: {'.'.join(('changes', str(number), *keys))}: {cause}") from None
    for change in sorted(changes, key=lambda change: change.start or date.min):
        edits += edits_of(change.set, str(path), start=change.start, until=change.until)
    return _Scenario(base, tuple(edits))
