"""Datasets that are read lazily from a file, and keep their numbers when that file is replaced.

Left to itself, xarray holds the file open, which stops Windows from replacing it. And once it has closed
the file, it opens it again by name, and so shows a new file's numbers under the old one's labels.
"""

import os
import shutil
import tempfile
import threading
import weakref
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Self

from ..inputs.guard import is_same_file

if TYPE_CHECKING:
    import h5netcdf
    import xarray

#: A copy of a replaced file is kept in memory up to this size, and otherwise in a temporary file.
_IN_MEMORY_BYTES = 2**22

#: What tells a file from a later one of the same name.
Stamp = tuple[int, int, int]

_backings: "weakref.WeakSet[_Backing]" = weakref.WeakSet()
_registering = threading.RLock()


def open_backed(path: Path, **decoding: Any) -> "xarray.Dataset":
    import xarray
    from xarray.backends import H5NetCDFStore

    path = Path(os.path.abspath(path))  # noqa: PTH100 (as xarray names its source)
    backing: Any = _Backing(path.resolve(), _stamp(path))
    dataset = xarray.open_dataset(H5NetCDFStore(backing, mode="r"), engine="store", **decoding)
    dataset.encoding["source"] = str(path)
    return dataset


def let_go_of(path: Path) -> None:
    """Before a file is replaced, move each dataset that still reads from it to a private copy."""
    with _registering:
        for backing in [own for own in _backings if is_same_file(own.path, path)]:
            # With no room for a copy the file stays open, which is enough on all but Windows.
            with suppress(OSError):
                backing.move_to_copy()


class _Backing:
    """An xarray `FileManager`, which a dataset shares with all that is selected or copied from it."""

    def __init__(self, path: Path, stamp: Stamp) -> None:
        from xarray.backends import CachingFileManager

        self.path, self._stamp = path, stamp
        self._manager = CachingFileManager(_open_unchanged, path, stamp, mode="r")
        with _registering:
            _backings.add(self)

    def __reduce__(self) -> tuple[type, tuple[Path, Stamp]]:
        return _Backing, (self.path, self._stamp)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def acquire(self, needs_lock: bool = True) -> "h5netcdf.File":
        return self._manager.acquire(needs_lock)

    def acquire_context(self, needs_lock: bool = True) -> "AbstractContextManager[h5netcdf.File]":
        return self._manager.acquire_context(needs_lock)

    def close(self, needs_lock: bool = True) -> None:
        self._manager.close(needs_lock)

    def move_to_copy(self) -> None:
        from xarray.backends import CachingFileManager

        if _stamp(self.path) != self._stamp:
            return
        copy = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, prefix=".", dir=str(self.path.parent))  # noqa: SIM115
        try:
            with self.path.open("rb") as file:
                shutil.copyfileobj(file, copy, 2**20)
            copy.flush()
        except BaseException:
            copy.close()
            raise
        earlier, self._manager = self._manager, CachingFileManager(_open, copy, mode="r")
        earlier.close()
        weakref.finalize(self, _discard, self._manager, copy)
        _backings.discard(self)


def _stamp(path: Path) -> Stamp:
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns


def _open(file: str | IO[bytes], mode: str) -> "h5netcdf.File":
    import h5netcdf

    return h5netcdf.File(file, mode, decode_vlen_strings=True, phony_dims="access")


def _open_unchanged(path: Path, stamp: Stamp, mode: str) -> "h5netcdf.File":
    if _stamp(path) != stamp:
        raise OSError(
            f"{path}: has changed since this dataset was opened from it; open it again for the new "
            "numbers, or call `load` beforehand to keep the old"
        )
    return _open(str(path), mode)


def _discard(manager: Any, copy: IO[bytes]) -> None:
    manager.close(needs_lock=False)
    copy.close()
