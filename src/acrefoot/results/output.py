"""Writes files so that a failure never leaves half of one, or harms the one that was there."""

import errno
import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import combinations
from pathlib import Path

from ..errors import InputError
from ..inputs.guard import is_same_file, note_output, paths_among, refuse_if_input, resolved
from ..inputs.loading import CALIBRATED_FILE
from .backing import let_go_of
from .parts import part_for, remove_stale_parts

_SCRATCH = "system"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_ANY_WRITE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def check_output(path: Path, inputs: Iterable[object] = ()) -> None:
    """Refuse, before any long work, a path that cannot be written or that is an input. Clear stale parts.

    A `guarded` command's text files and tables are known to be inputs, whether it reads them before this
    or after. `inputs` are the rest: results, maps, and the system, which may be a folder. Objects are
    passed over.
    """
    paths, target = paths_among(inputs), resolved(path)
    note_output(path, paths)
    check_writable(path)
    is_part = path.suffix == ".toml" and path.name != CALIBRATED_FILE
    if is_part and any(is_same_file(path.parent, other) for other in paths):
        raise InputError(f"{path}: would be read as one of the system's own files; give another folder")
    remove_stale_parts(target.parent, target.name)


def check_distinct(*outputs: Path | None) -> None:
    for first, second in combinations(filter(None, outputs), 2):
        if resolved(first) == resolved(second) or is_same_file(first, second):
            raise InputError(f"{second}: would hold two outputs of this command; give another name")


def check_writable(path: Path) -> None:
    """A file that nobody may write is respected by the superuser too."""
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        mode = None
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    if mode is not None and not stat.S_ISREG(mode):
        raise InputError(f"{path}: is a folder or a device; give the name of a file")
    if mode is not None and not (mode & _ANY_WRITE and os.access(path, os.W_OK)):
        raise InputError(f"{path}: is read-only; give another name, or make it writable")
    folder = resolved(path).parent if path.is_symlink() else path.parent
    if not folder.is_dir():
        raise InputError(f"{path}: cannot be written, because there is no folder {folder}")
    if not os.access(folder, os.W_OK):
        raise InputError(f"{path}: cannot be written, because its folder is read-only")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder ({error.strerror})") from None


@contextmanager
def new_folder(folder: Path) -> Iterator[Path]:
    """A place in which to write a new or empty folder's files, so that a failure leaves none of them."""
    remove_stale_parts(folder, _SCRATCH)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: is in use; give a new or empty folder")
    make_folder(folder)
    with part_for(folder / _SCRATCH) as scratch:
        scratch.mkdir()
        yield scratch
        names = [own.name for own in scratch.iterdir()]
        try:
            for name in names:
                (scratch / name).rename(folder / name)
        except BaseException:
            for name in (name for name in names if not (scratch / name).exists()):
                (folder / name).rename(scratch / name)
            raise


@contextmanager
def replacing(path: Path, size: int = 0) -> Iterator[Path]:
    """A temporary path beside `path`, which takes its name and its permissions once it is whole.

    Room for `size` bytes is tried first, since HDF5 can crash when a write fails.
    """
    refuse_if_input(path)
    check_writable(path)
    target = resolved(path)
    with ExitStack() as stack:
        try:
            temporary = stack.enter_context(part_for(target))
            temporary.touch(0o600 if target.exists() else 0o666)  # what it replaces may be private
        except OSError as error:
            kind = OSError if error.errno in _NO_ROOM else InputError
            raise kind(f"{path}: cannot be written ({error.strerror})") from None
        try:
            if size:
                _try_room(temporary, size)
            yield temporary
            _put_in_place(temporary, path, target)
        except OSError as error:
            if error.errno in _NO_ROOM:
                raise OSError(f"{path}: cannot be written ({error.strerror})") from None
            raise


def _put_in_place(temporary: Path, path: Path, target: Path) -> None:
    if target.exists():
        check_writable(path)
        earlier = target.stat()
        for owner in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
            with suppress(AttributeError, OSError):  # few may give a file away, and none on Windows
                os.chown(temporary, *owner)
        with suppress(OSError):  # some disks have no permissions
            temporary.chmod(stat.S_IMODE(earlier.st_mode))
        let_go_of(target)
    try:
        temporary.replace(target)
    except PermissionError as error:
        raise PermissionError(
            f"{path}: cannot be replaced ({error.strerror}); close whatever has it open, or give another name"
        ) from None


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
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace")


def as_text(cell: str) -> str:
    """With an apostrophe first, if a spreadsheet would take it for a formula."""
    return f"'{cell}" if cell.lstrip()[:1] in set("=+-@") or cell[:1] in set("\t\r\n") else cell
