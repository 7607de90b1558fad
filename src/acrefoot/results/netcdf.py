"""What every netCDF file that is written shares: safe writing, and attributes."""

import errno
import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ..version import VERSION
from .header import Attributes, Header
from .output import replacing

if TYPE_CHECKING:
    import xarray

#: For HDF5's alignment, and a short attribute that is known only at the end.
_SPARE_BYTES = 2**16


@contextmanager
def filling(path: Path, declare: Callable[[Header], None]) -> Iterator[h5py.File]:
    """A file with all that `declare` puts in it, and room for the variables that it leaves empty.

    HDF5 can crash when a write fails. So the file is declared in memory, where its size can be measured,
    and HDF5 meets the disk only when there is room for all of it.
    """
    header = io.BytesIO()
    with h5py.File(header, "w", track_order=True) as file:
        declare(Header(file))
        datasets = [h5py.h5d.open(file.id, name) for name in file.id]
        empty = sum(prod(own.shape) * own.dtype.itemsize for own in datasets if not own.get_storage_size())
    size = header.getbuffer().nbytes + empty + _SPARE_BYTES
    with replacing(path, size) as temporary:
        with temporary.open("wb") as raw:
            raw.write(header.getbuffer())
            _hold_room(raw.fileno(), size)
        with _opened(temporary) as file:  # on closing, it gives back the room that it did not use
            yield file


def _opened(path: Path) -> h5py.File:
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_libver_bounds(h5py.h5f.LIBVER_EARLIEST, h5py.h5f.LIBVER_LATEST)  # as `h5py.File` does
    access.set_sieve_buf_size(0)  # or HDF5 reads the 64 kB around each small write
    return h5py.File(h5py.h5f.open(os.fsencode(path), h5py.h5f.ACC_RDWR, access))


def _hold_room(descriptor: int, size: int) -> None:
    """Against whatever else fills the disk meanwhile, such as the other members of an ensemble."""
    try:
        os.posix_fallocate(descriptor, 0, size)
    except (AttributeError, OSError) as error:  # not every system can
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise


def declare_dimension(
    header: Header, name: str, values: NDArray[Any], about: Attributes | None = None
) -> None:
    """With its coordinate, of text, numbers or dates."""
    if values.dtype.kind in "OU":
        header.labels(name, values.tolist())
    elif values.dtype.kind == "M":
        days = values.astype("datetime64[D]")
        header.coordinate(
            name, (days - days[0]).astype(np.int32), {**(about or {}), **time_attributes(days[0])}
        )
    else:
        header.coordinate(name, values, about or {})


def write_dataset(path: Path, dataset: "xarray.Dataset") -> None:
    """With dates as whole days, and with missing values allowed in all but coordinates, as CF asks."""

    def declare(header: Header) -> None:
        header.describe(dataset.attrs)
        for dimension in map(str, dataset.dims):
            declare_dimension(header, dimension, dataset[dimension].values, dataset[dimension].attrs)
        for name, own in dataset.data_vars.items():
            missing = np.nan if own.dtype.kind == "f" else None
            header.variable(str(name), list(map(str, own.dims)), own.dtype, own.attrs, missing)

    with filling(path, declare) as file:
        for name, own in dataset.data_vars.items():
            file[name][...] = own.values


class Rows:
    """Fills a variable along its first dimension, without the cost of h5py's indexing."""

    def __init__(self, file: h5py.File, name: str) -> None:
        self._dataset = h5py.h5d.open(file.id, name.encode())
        self._space, self._dtype = self._dataset.get_space(), self._dataset.dtype
        self._kind = h5py.h5t.py_create(self._dtype)

    def write(self, first: int, values: NDArray[Any]) -> None:
        self._space.select_hyperslab((first, *[0] * (values.ndim - 1)), values.shape)
        rows = np.ascontiguousarray(values, self._dtype)
        self._dataset.write(h5py.h5s.create_simple(rows.shape), self._space, rows, self._kind)


def time_attributes(start: np.datetime64) -> dict[str, str]:
    return {"standard_name": "time", "units": f"days since {start}", "calendar": "proleptic_gregorian"}


def file_attributes(title: str, format_version: int, conventions: str = "CF-1.8") -> dict[str, Any]:
    """The history has no date, so that the same run gives the same file."""
    return {
        "Conventions": conventions,
        "title": title,
        "history": f"Written by acrefoot {VERSION}",
        "format_version": format_version,
        "acrefoot_version": VERSION,
    }
