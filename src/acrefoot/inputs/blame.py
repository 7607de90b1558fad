"""Finds the file or setting that holds a slip, and words the message about it."""

import re
from collections.abc import Callable, Sequence

from .edits import Edit
from .patching import Keys

#: The keys at which something is wrong, and the cause.
Fault = tuple[Keys, str]


def blamed(fault: Fault, edits: Sequence[Edit], culprits: Sequence[Edit] = ()) -> str:
    """Names the last file that set the keys, or else one of the `culprits`; then any other with a part."""
    keys, cause = fault
    involved = _involved(fault, edits)
    first = (_involved(fault, culprits) or culprits[::-1] or involved or edits)[0]
    when = f" (from {first.start})" if first.start else f" (until {first.until})" if first.until else ""
    others = dict.fromkeys(edit.source for edit in involved if edit.source != first.source)
    see = f" (see also {', '.join(others)})" if others else ""
    return f"{first.source}: {'.'.join(first.as_written(keys))}{when}: {cause}{see}"


def _involved(fault: Fault, edits: Sequence[Edit]) -> list[Edit]:
    """Latest first. In a table that several files share, they are those with what the cause speaks of."""
    keys, cause = fault
    near = [edit for edit in edits if edit.address[: len(keys)] == keys[: len(edit.address)]]
    reach = max((edit.reach(keys) for edit in near), default=0)
    near = [edit for edit in near if edit.reach(keys) == reach]
    latest = {at: (edit, value) for edit in near for at, value in edit.values() if at[:reach] == keys[:reach]}
    words = set(re.findall(r"[\w:+-]+", cause.partition("; did you mean")[0]))
    spoken_of = {
        edit
        for at, (edit, value) in latest.items()
        if words & {*at[reach:], *(own for own in _listed(value) if isinstance(own, str))}
    }
    standing = spoken_of or {edit for edit, _ in latest.values()}
    found = [edit for edit in reversed(near) if edit in standing] or near[-1:]
    # A system's own files have no order, so the one that says most of the part comes first.
    return sorted(found, key=lambda edit: (0, 0) if edit.may_replace else (1, -len(list(edit.values()))))


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def narrowed(
    fault: Fault, edits: list[Edit], fault_of: Callable[[list[Edit]], Fault | None]
) -> tuple[list[Edit], list[Edit]]:
    """The edits that may have a part in a fault, and those without which there is none.

    What is laid over a system's files is taken off again, from the top, to see whether the fault stays.
    """
    for source in dict.fromkeys(edit.source for edit in reversed(edits) if edit.may_replace):
        rest = [edit for edit in edits if edit.source != source or not edit.may_replace]
        if (left := fault_of(rest)) is None:
            return edits, [edit for edit in edits if edit.source == source]
        if left == fault:
            edits = rest
    return edits, []
