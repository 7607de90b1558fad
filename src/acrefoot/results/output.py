"""Writes files so that a failure never leaves half of one, or harms the one that was there."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..inputs.loading import CALIBRATED_FILE


def check_output(path: Path, inputs: Iterable[str | os.PathLike[str] | None] = ()) -> None:
    """Refuse, before any long work, a path that cannot be written or that is one of the inputs."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is a folder or a device; give the name of a file")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written, because there is no folder {path.parent}")
    if path.exists() and any(other and Path(other).exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path}: is an input of this command; give another name for the output")
    is_part = path.suffix == ".toml" and path.name != CALIBRATED_FILE
    if is_part and any(other and Path(other).is_dir() and path.parent.samefile(other) for other in inputs):
        raise InputError(f"{path}: would be read as one of the system's own files; give another folder")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path beside `path`, which takes its name once it is whole."""
    check_output(path)
    target = path.resolve()
    temporary = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.part")
    try:
        temporary.touch()
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    try:
        yield temporary
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
