"""Part files: the hidden names under which outputs are written until they are whole.

Each has a lock file beside it, which its writer holds, so that one left by a killed process can be told
from one in use. The lock cannot be on the part itself, since HDF5 takes that one.
"""

import platform
import re
import shutil
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .locks import Lock, try_lock

_HOST = f"{zlib.crc32(platform.node().encode()):08x}"
_NAME = re.compile(r"\.(?P<of>.+)\.(?P<host>[0-9a-f]{8})?[0-9a-f]{8}\.(part|lock)", re.DOTALL)
#: Of the output's name, so that a part's is not too long for the file system.
_MOST_BYTES = 200

_own: set[Path] = set()


@contextmanager
def part_for(target: Path) -> Iterator[Path]:
    """An unused name beside `target`. The file or folder that has it in the end is removed."""
    while True:
        part = target.with_name(f".{_shortened(target.name)}.{_HOST}{uuid.uuid4().hex[:8]}.part")
        _own.add(part)
        try:
            with _lock_of(part).open("x") as lock:
                # Until it is locked, another command may take it for a stale one.
                if try_lock(lock) is not Lock.BUSY and _lock_of(part).exists():
                    yield part
                    return
        finally:
            _remove(part)
            _own.discard(part)


def remove_own_parts() -> None:
    """For a process that is ending, whose own tidying a signal may have cut short."""
    for part in list(_own):
        _remove(part)


def remove_stale_parts(folder: Path, name: str = "") -> None:
    """Those whose writers have ended.

    On a cluster another machine's locks may not show here, so its parts go only if they are for the
    output with this `name`, or for any if that is "*".
    """
    try:
        found = [match for path in folder.iterdir() if (match := _NAME.fullmatch(path.name))]
    except OSError:
        return
    for match in found:
        if match["host"] == _HOST or _shortened(name) in (match["of"], "*"):
            part = (folder / match.string).with_suffix(".part")
            if _is_stale(part):
                _remove(part)


def _is_stale(part: Path) -> bool:
    try:
        with _lock_of(part).open("r+") as lock:
            if try_lock(lock) is not Lock.TAKEN:
                return False
            with suppress(OSError):  # Windows removes it only once it is closed
                _lock_of(part).unlink()
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    return True


def _remove(part: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(part) if part.is_dir() else part.unlink()
    with suppress(OSError):
        _lock_of(part).unlink()


def _lock_of(part: Path) -> Path:
    return part.with_suffix(".lock")


def _shortened(name: str) -> str:
    return name.encode(errors="replace")[:_MOST_BYTES].decode(errors="ignore")
