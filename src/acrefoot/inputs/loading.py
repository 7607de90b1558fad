"""Finds and reads systems and scenarios, as files or as dicts."""

import os
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from ..errors import InputError
from .coefficients import COEFFICIENTS_FILE, Coefficients, read_coefficients
from .edits import Edit, edits_of
from .given import ScenariosLike, SystemLike, is_path, is_table, numbered, wrong_type
from .given import Source as Source
from .limits import PARTS, TEXT_BYTES
from .memo import Memo, Same, by_contents
from .messages import explain
from .patching import entries, plain
from .schema.system import FORMAT_VERSION, Change
from .text import decoded, read_bytes, suggestion
from .timeline import Timeline

Value = TypeVar("Value")

BUNDLED = Path(__file__).parent / "systems"
DEFAULT_SYSTEM = "california"
#: The bundled system from which users start their own. One of theirs with this name comes first.
TEMPLATE = "valley"
#: The scenario that changes nothing, which every system has.
PRESENT = "present"
#: A result of calibration which, saved in a system's folder, is laid over the other files.
CALIBRATED_FILE = "calibrated.toml"

#: What messages call the argument `settings`. The command rewords it as `--set`.
SETTINGS = "settings"

_timelines = Memo[Timeline](most_entries=8)
_dicts = Memo[Any](most_entries=32)
#: The types whose `repr` tells every value from every other.
_LITERALS = (dict, list, str, int, float, bool, date, type(None))


class Base(NamedTuple):
    """A system before any scenario."""

    edits: tuple[Edit, ...]
    #: From which the files that it names are found.
    folder: Path
    #: The files of its named scenarios.
    scenarios: dict[str, Path]
    coefficients: Coefficients | None


class Loaded:
    """A system that has been read. `acrefoot.System` is its public form."""

    def __init__(self, base: Base) -> None:
        self._base = base


def load_timeline(
    system: SystemLike = DEFAULT_SYSTEM,
    scenarios: ScenariosLike | None = (),
    settings: Mapping[str, Any] | None = None,
    *,
    fitted: bool = True,
    calibrated: bool = True,
    argument: str = "scenario",
) -> Timeline:
    """Read a system, lay scenarios and then settings over it, and check the result on every date.

    Every file is read on every call. While they and the dicts are the same, so is the object returned.
    A scenario that is a dict goes by the name of its `argument`.
    """
    base = base_of(system, fitted=fitted, calibrated=calibrated)
    edits, names = list(base.edits), []
    for label, scenario in numbered(argument, scenarios) or [(argument, PRESENT)]:
        if isinstance(scenario, Mapping) and not is_table(scenario):
            based_on, own = _from_dict(scenario, label, _scenario_of)
            edits += [*_based_on(based_on, label, Path(), base, ()), *own]
            names.append(label)
        elif is_path(scenario) or type(scenario) is int:  # some bundled scenarios are named by numbers
            names.append(os.fspath(scenario) if is_path(scenario) else str(scenario))
            edits += _scenario_edits(names[-1], base)
        else:
            raise wrong_type(label, scenario, "a name, a file or a dict")
    patch = patch_of({} if settings is None else settings, SETTINGS)
    given = (*_distinct(edits), *edits_of(patch, SETTINGS))

    timeline = fresh = Timeline(given, base.folder, tuple(names), base.coefficients or Coefficients())
    if _is_literal(patch):
        key = tuple(edits), fresh.folder, fresh.scenarios, repr(patch), Same(base.coefficients)
        timeline = _timelines.get(key, lambda: fresh)
    timeline.check()
    return timeline


def base_of(system: SystemLike, *, fitted: bool = True, calibrated: bool = True) -> Base:
    """The files that a dict names are found from the working folder."""
    if isinstance(system, Loaded):
        base = system._base
        kept = (e for e in base.edits if calibrated or e.source != str(base.folder / CALIBRATED_FILE))
        return base._replace(edits=tuple(kept), coefficients=base.coefficients if fitted else None)
    if isinstance(system, str | os.PathLike):
        files = system_files(system)
        source, folder = str(files[0]), files[0].parent
        read = (file for file in files if calibrated or file.name != CALIBRATED_FILE)
        edits = tuple(edit for file in read for edit in _system_file(file))
        named = {file.stem: file for file in sorted(folder.glob("scenarios/*.toml"))}
        has_fit = fitted and (folder / COEFFICIENTS_FILE).exists()
        base = Base(edits, folder, named, read_coefficients(folder / COEFFICIENTS_FILE) if has_fit else None)
    elif isinstance(system, Mapping) and not is_table(system):
        source = "system"
        base = Base(_from_dict(system, source, _system_of), Path(), {}, None)
    else:
        raise wrong_type("system", system, "a name, a file or a folder, a dict, or an acrefoot.System")
    if not base.edits:
        raise InputError(f"{source}: describes nothing")
    return base


def patch_of(given: Any, argument: str) -> dict[str, Any]:
    """A copy of a dict of keys, with Python's own types."""
    if not hasattr(given, "items") or is_table(patch := plain(given)) or not isinstance(patch, dict):
        raise wrong_type(argument, given, 'a dict, such as {"reservoirs.SHA.capacity": 5186}')
    return patch


def _is_literal(patch: dict[str, Any]) -> bool:
    return all(type(value) in _LITERALS for _, value in entries(patch, ()))


def _from_dict(given: Mapping[str, Any], source: str, make: Callable[[str, dict[str, Any]], Value]) -> Value:
    """The same edits for the same contents, as a file gives."""
    patch = _without_heading(source, patch_of(given, source))
    if not _is_literal(patch):
        return make(source, patch)
    return _dicts.get((source, make, repr(patch)), lambda: make(source, patch))


def _system_of(source: str, contents: dict[str, Any]) -> tuple[Edit, ...]:
    return tuple(edits_of(contents, source, may_replace=False))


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
    return _without_heading(str(path), contents)


def _without_heading(source: str, contents: dict[str, Any]) -> dict[str, Any]:
    version = contents.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"{source}: format_version: found {version!r}, but this acrefoot reads "
            f"the number {FORMAT_VERSION}"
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
    if system == TEMPLATE and (Path(system).is_file() or any(Path(system).glob("*.toml"))):
        is_name = False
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


def _scenario_edits(name: str, base: Base, above: tuple[Path, ...] = ()) -> Iterator[Edit]:
    if name == PRESENT and name not in base.scenarios:
        return
    path = base.scenarios.get(name, Path(name))
    if not path.is_file():
        raise InputError(f"{name}: no such scenario or file{suggestion(name, [PRESENT, *base.scenarios])}")
    based_on, edits = _scenario_file(path)
    yield from _based_on(based_on, str(path), path.parent, base, (*above, path.resolve()))
    yield from edits


def _based_on(name: Any, source: str, folder: Path, base: Base, chain: tuple[Path, ...]) -> Iterator[Edit]:
    """`chain` is the files that have led here."""
    if name is None:
        return
    if not isinstance(name, str) or len(set(chain)) < len(chain):
        raise InputError(
            f"{source}: based_on: give the name or file of one scenario that is not based on this"
        )
    yield from _scenario_edits(str(folder / name) if (folder / name).is_file() else name, base, chain)


class _Scenario(NamedTuple):
    based_on: Any
    edits: tuple[Edit, ...]


@by_contents
def _scenario_file(path: Path, data: bytes) -> _Scenario:
    return _scenario_of(str(path), _parsed(path, data))


def _scenario_of(source: str, patch: dict[str, Any]) -> _Scenario:
    base, listed = patch.pop("based_on", None), patch.pop("changes", [])
    if not isinstance(listed, list):
        raise InputError(
            f"{source}: changes: give a list, or in a file start each with [[changes]], in double brackets"
        )
    if len(listed) > PARTS:
        raise InputError(f"{source}: changes: has {len(listed):,}; a scenario may have {PARTS:,}")
    edits, changes = list(edits_of(patch, source)), []
    for number, change in enumerate(listed, 1):
        try:
            changes.append(Change.model_validate(change))
        except ValidationError as error:
            keys, cause = explain(error, Change)
            raise InputError(f"{source}: {'.'.join(('changes', str(number), *keys))}: {cause}") from None
    for change in sorted(changes, key=lambda change: change.start or date.min):
        edits += edits_of(change.set, source, start=change.start, until=change.until)
    return _Scenario(base, tuple(edits))
