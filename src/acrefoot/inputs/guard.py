"""Keeps a command from writing over a file that it reads.

Each file is noted as it is read, and each output before the work starts. Whichever of the two comes
second is refused, so no command needs a list of the files that a system, a scenario or a folder leads to.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError

Named = str | os.PathLike[str] | None


@dataclass(frozen=True)
class _Files:
    #: Resolved, so that they outlast a change of working folder.
    inputs: set[Path] = field(default_factory=set)
    #: As the user named them.
    outputs: set[Path] = field(default_factory=set)


_files: ContextVar[_Files | None] = ContextVar("files", default=None)


@contextmanager
def _noting_in(files: _Files | None) -> Iterator[None]:
    token = _files.set(files)
    try:
        yield
    finally:
        _files.reset(token)


@contextmanager
def guarded() -> Iterator[None]:
    """Spans one command, or decorates one function. Inside another, it is part of that."""
    with _noting_in(_files.get() or _Files()):
        yield


def unguarded() -> AbstractContextManager[None]:
    """For reading what the command itself keeps up to date, such as a checkpoint or a cache."""
    return _noting_in(None)


def note_input(path: Path) -> None:
    if files := _files.get():
        files.inputs.add(resolved(path))
        for output in files.outputs:
            _refuse_among(output, [path])


def note_output(path: Path, inputs: Iterable[Named] = ()) -> None:
    """`inputs` are any that `note_input` is not told of."""
    refuse_if_input(path, inputs)
    if files := _files.get():
        files.outputs.add(path)


def refuse_if_input(path: Path, others: Iterable[Named] = ()) -> None:
    if os.path.lexists(path):
        _refuse_among(path, inputs_so_far(*others))


def inputs_so_far(*others: object) -> set[Path]:
    files = _files.get() or _Files()
    return files.inputs | {resolved(other) for other in paths_among(others)}


def paths_among(given: Iterable[object]) -> list[Path]:
    return [Path(own) for own in given if isinstance(own, str | os.PathLike) and own]


def resolved(path: str | os.PathLike[str]) -> Path:
    """Unlike `Path.resolve`, it does not fail on a loop of links."""
    try:
        return Path(os.path.realpath(path))
    except ValueError:
        raise InputError(f"{os.fspath(path)!a}: has a character that no path can hold") from None


def is_same_file(first: Path, second: Path) -> bool:
    """By any link, and false if either does not exist."""
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False


def _refuse_among(output: Path, inputs: Iterable[Path]) -> None:
    if any(is_same_file(output, other) for other in inputs):
        raise InputError(f"{output}: is an input of this command; give another name for the output")
