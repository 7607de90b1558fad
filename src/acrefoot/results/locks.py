"""Locks on files, which the operating system lets go of when their process ends, however it ends."""

import sys
from enum import Enum, auto
from typing import IO, Any


class Lock(Enum):
    TAKEN = auto()
    BUSY = auto()
    #: As on some network file systems.
    UNSUPPORTED = auto()


def try_lock(file: IO[Any]) -> Lock:
    """Without waiting. The lock lasts until the file is closed."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return Lock.BUSY
    except OSError:
        return Lock.UNSUPPORTED
    return Lock.TAKEN
