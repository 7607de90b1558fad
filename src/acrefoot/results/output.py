"""Writes files so that a failure never leaves half of one, or harms the one that was there."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..inputs.loading import CALIBRATED_FILE

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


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
def replacing(path: Path, size: int = 0) -> Iterator[Path]:
    """A temporary path beside `path`, which takes its name once it is whole.

    Room for `size` bytes is tried first, since HDF5 can crash when a write fails.
    """
    check_output(path)
    target = path.resolve()
    temporary = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.part")
    try:
        temporary.touch()
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    try:
        if size:
            _try_room(temporary, size)
        yield temporary
        temporary.replace(target)
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise OSError(f"{path}: cannot be written ({error.strerror})") from None
        raise
    finally:
        temporary.unlink(missing_ok=True)


def _try_room(path: Path, size: int) -> None:
    if size > (free := shutil.disk_usage(path).free):
        raise OSError(
            errno.ENOSPC, f"it would take {size / 1e6:,.0f} MB, but its disk has {free / 1e6:,.0f} MB free"
        )
    with path.open("wb") as file:  # for quotas, which that figure does not show
        try:
            os.posix_fallocate(file.fileno(), 0, size)
        except (AttributeError, OSError) as error:
            if getattr(error, "errno", None) in _NO_ROOM:
                raise
        file.truncate(0)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def as_text(cell: str) -> str:
    """With an apostrophe first, if a spreadsheet would take it for a formula."""
    return f"'{cell}" if cell.lstrip()[:1] in set("=+-@") or cell[:1] in set("\t\r\n") else cell
