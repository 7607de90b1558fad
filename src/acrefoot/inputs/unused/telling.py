"""Words the warnings about keys that have no effect."""

import os
import warnings
from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from ..edits import Edit
from ..loading import BUNDLED, CALIBRATED_FILE, TEMPLATE, read_toml
from ..memo import Memo, Same
from ..patching import Keys, leaves
from ..timeline import Timeline

if TYPE_CHECKING:
    from .commands import Command
    from .finding import Unused

#: Of the parts that have the same idle key, those that one line names.
_MOST_NAMED = 5

_told = Memo[list[str]](most_entries=8)


def warn_of_unused(timeline: Timeline, command: "Command | None", first_day: date | None = None) -> None:
    """With no command, a key must be unused by every command that the system is written for."""
    key = Same(timeline), command, first_day
    for message in _told.get(key, lambda: list(unused_messages(timeline, command, first_day))):
        warnings.warn(message, stacklevel=4)


def unused_messages(timeline: Timeline, command: "Command | None", first_day: date | None) -> Iterator[str]:
    """One for each file and cause, and one for all in the system's own files that a command does not read."""
    lines: dict[tuple[str, str, str], list[Unused]] = {}
    left_out = []
    for own in _worth_telling(timeline, command, first_day):
        if own.cause or _is_given(timeline, own.edit):
            cause = own.cause or f"has no effect, since `acrefoot {command}` does not read it"
            lines.setdefault((own.edit.source, _when(own.edit), cause), []).append(own)
        else:
            left_out.append(own)
    for (source, when, cause), listed in lines.items():
        names = _named(listed, _is_given(timeline, listed[0].edit))
        yield f"{source}: {', '.join(names)}{when}: {'each ' * (len(names) > 1)}{cause}"
    if left_out:
        sources = {own.edit.source for own in left_out}
        source = str(timeline.folder) if len(sources) > 1 else sources.pop()
        yield f"{source}: these have no effect on `acrefoot {command}`: {_by_section(left_out)}"


def _worth_telling(
    timeline: Timeline, command: "Command | None", first_day: date | None
) -> "Iterator[Unused]":
    edits = [e for e in timeline.edits if e.is_written and (_is_for_a_plan(e, command) or not _is_bundled(e))]
    if not edits:  # so a bundled system does not wait for the tables to be imported
        return
    from .commands import ASIDE
    from .finding import unused_keys

    commands = [command] if command else _commands_for(timeline)
    each = [{(u.edit, u.keys): u for u in unused_keys(timeline, edits, c, first_day)} for c in commands]
    for at in (at for at in each[0] if all(at in found for found in each)):
        own = next((found[at] for found in each if found[at].cause), each[0][at])
        is_noise = not own.is_chosen or (own.cause is None and ASIDE.covering(own.keys))
        is_wanted = (own.cause or command) and (_is_given(timeline, own.edit) or not is_noise)
        if is_wanted and (_is_for_a_plan(own.edit, command) or not _came_with_a_copy(timeline, own)):
            yield own


def _is_bundled(edit: Edit) -> bool:
    return edit.source.startswith(f"{BUNDLED}{os.sep}")


def _is_for_a_plan(edit: Edit, command: "Command | None") -> bool:
    """Even a bundled scenario is told of, since a run may leave out all that it changes."""
    return edit.may_replace and edit.address == ("plan",) and command not in ("plan", None)


def _came_with_a_copy(timeline: Timeline, own: "Unused") -> bool:
    """Whether it stands as it does in the bundled system of the same name, which `acrefoot init` copies."""
    files = _originals(timeline.system.name, timeline.folder, own.edit.source)
    # Only those that spell out its keys are parsed.
    likely = (file for file, text in files.items() if all(key in text for key in own.keys))
    return any((own.keys, repr(own.value)) in _values_in(file) for file in likely)


@lru_cache(64)
def _originals(system: str, folder: Path, source: str) -> dict[Path, str]:
    """The bundled files that a file may be a copy of, with their texts. That of the same name is first."""
    path, originals = Path(source), {own.name: own for own in BUNDLED.iterdir()}
    del originals[TEMPLATE]  # whose copy is the user's own
    if system not in originals or not path.is_relative_to(folder):
        return {}
    original, name = originals[system], path.relative_to(folder)
    files = [original / name, *(original.glob("*.toml") if len(name.parts) == 1 else ())]  # `save` joins them
    return {file: file.read_text(encoding="utf-8") for file in files if file.is_file()}


@cache
def _values_in(bundled: Path) -> set[tuple[Keys, str]]:
    contents = read_toml(bundled)
    patches = [contents, *(change["set"] for change in contents.get("changes", ()))]
    return {(keys, repr(value)) for patch in patches for keys, value in leaves(patch)}


def _commands_for(timeline: Timeline) -> "list[Command]":
    """An ensemble reads what a run does, and costs too."""
    system = timeline.system
    is_for: dict[Command, object] = {
        "ensemble": system.reservoirs or system.gauges or system.aquifers or system.wetlands,
        "plan": system.plan.model_fields_set,
        "recharge": system.raster,
    }
    return [command for command, has in is_for.items() if has]


def _is_given(timeline: Timeline, edit: Edit) -> bool:
    """Whether it is from a scenario or a setting, and not from the system's own files."""
    return edit.may_replace and Path(edit.source) != timeline.folder / CALIBRATED_FILE


def _when(edit: Edit) -> str:
    return f" (from {edit.start})" if edit.start else f" (until {edit.until})" if edit.until else ""


def _named(listed: "list[Unused]", in_full: bool) -> list[str]:
    """Or else by the tables that are unused as a whole, and only the first few that are alike."""
    patterns = {
        own.edit.as_written(own.keys[: None if in_full else len(own.pattern)]): own.pattern for own in listed
    }
    names, seen = [], Counter[Keys]()
    for keys, pattern in patterns.items():
        seen[pattern] += 1
        if in_full or seen[pattern] <= _MOST_NAMED:
            names.append(".".join(keys))
    more = len(patterns) - len(names)
    return [*names, f"and {more:,} more"] if more else names


def _by_section(listed: "list[Unused]") -> str:
    """As in "banks, reservoirs (exceedance, customary)"."""
    sections: dict[str, dict[str, None]] = {}
    whole = {own.keys[0] for own in listed if len(own.pattern) == 1}
    for own in listed:
        names = sections.setdefault(own.keys[0], {})
        if own.keys[0] not in whole:
            names[own.keys[len(own.pattern) - 1]] = None
    return ", ".join(key + f" ({', '.join(names)})" * bool(names) for key, names in sections.items())
