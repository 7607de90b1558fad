"""What every netCDF file that is written shares: safe writing, text that can be stored, and attributes."""

import errno
import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5netcdf
import h5py
import numpy as np

from ..errors import InputError
from ..version import VERSION
from .figures import legible
from .output import replacing

if TYPE_CHECKING:
    import xarray

#: For HDF5's alignment, and a short attribute that is known only at the end.
_SPARE_BYTES = 2**16


@contextmanager
def filling(path: Path, declare: Callable[[h5netcdf.File], None]) -> Iterator[h5py.File]:
    """A file with all that `declare` puts in it, and room for the variables that it leaves empty.

    HDF5 can crash when a write fails. So the file is declared in memory, where its size can be measured,
    and HDF5 meets the disk only when there is room for all of it.
    """
    header = io.BytesIO()
    with h5netcdf.File(header, "w") as declared:
        declare(declared)
    with h5py.File(header) as file:
        empty = sum(own.nbytes for own in file.values() if not own.id.get_storage_size())
    size = header.getbuffer().nbytes + empty + _SPARE_BYTES
    with replacing(path, size) as temporary:
        with temporary.open("wb") as raw:
            raw.write(header.getbuffer())
            _hold_room(raw.fileno(), size)
        with h5py.File(temporary, "r+") as file:  # on closing, it gives back the room that it did not use
            yield file


def _hold_room(descriptor: int, size: int) -> None:
    """Against whatever else fills the disk meanwhile, such as the other members of an ensemble."""
    try:
        os.posix_fallocate(descriptor, 0, size)
    except (AttributeError, OSError) as error:  # not every system can
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise


def write_dataset(path: Path, dataset: "xarray.Dataset") -> None:
    """With dates as whole days, and with missing values allowed in all but coordinates, as CF asks."""

    def declare(file: h5netcdf.File) -> None:
        describe(file, dataset.attrs)
        for dimension in map(str, dataset.dims):
            values, about = dataset[dimension].values, dataset[dimension].attrs
            if values.dtype.kind in "OU":
                declare_labels(file, dimension, values.tolist())
                continue
            if values.dtype.kind == "M":
                days = values.astype("datetime64[D]")
                values, about = (days - days[0]).astype(np.int32), about | time_attributes(days[0])
            file.dimensions[dimension] = len(values)
            describe(file.create_variable(dimension, (dimension,), data=values), about)
        for name, own in dataset.data_vars.items():
            missing = own.dtype.type(np.nan) if own.dtype.kind == "f" else None
            describe(file.create_variable(name, own.dims, own.dtype, fillvalue=missing), own.attrs)

    with filling(path, declare) as file:
        for name, own in dataset.data_vars.items():
            file[name][...] = own.values


def describe(holder: Any, attributes: Mapping[Any, Any]) -> None:
    """Give attributes to a file or a variable."""
    holder.attrs.update(
        {name: legible(own) if isinstance(own, str) else own for name, own in attributes.items()}
    )


def check_labels(dimension: str, labels: Iterable[str]) -> None:
    """An id is stored as it is or not at all, since readers look it up in the system."""
    for label in (label for label in labels if legible(label) != label):
        raise InputError(
            f"{dimension} {legible(label)}: a results file cannot hold this id, which has a NUL or a byte "
            "that is not UTF-8; rename it"
        )


def declare_labels(file: h5netcdf.File, dimension: str, labels: list[str]) -> None:
    check_labels(dimension, labels)
    file.dimensions[dimension] = len(labels)
    file.create_variable(dimension, (dimension,), h5py.string_dtype(), data=np.array(labels, object))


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
