"""Declares dimensions, variables and attributes in HDF5, in the form that makes it netCDF-4.

Each dimension is a dimension scale, and has a coordinate variable of its own name. This uses h5py's low
level, since h5netcdf takes as long to declare a run's variables as the kernel takes over ten years of it.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5ds, h5p, h5s, h5t
from numpy.typing import NDArray

from ..errors import InputError
from .figures import legible

Attributes = Mapping[Any, Any]

_TEXT = h5py.string_dtype()


class Header:
    def __init__(self, file: h5py.File) -> None:
        """netCDF-4 needs the file to track the order in which things are made."""
        self._file = file
        self._dimensions: dict[str, h5d.DatasetID] = {}
        made_by = f"version=2,hdf5={h5py.version.hdf5_version},h5py={h5py.__version__}"
        _attach(file.id, "_NCProperties", np.array(made_by.encode()))

    def describe(self, attributes: Attributes) -> None:
        """Give attributes to the file as a whole."""
        _describe(self._file.id, attributes)

    def labels(self, dimension: str, labels: list[str]) -> None:
        check_labels(dimension, labels)
        self.coordinate(dimension, np.array(labels, object), {})

    def coordinate(self, dimension: str, values: NDArray[Any], attributes: Attributes) -> None:
        """A dimension, with the numbers or the text along it."""
        self.dimension(dimension, len(values), values.dtype, attributes)
        _write(self._dimensions[dimension], values)

    def dimension(self, name: str, length: int, dtype: Any, attributes: Attributes) -> None:
        """One whose coordinate is left to be filled."""
        number = len(self._dimensions)
        scale = self._dimensions[name] = self._create(name, (length,), dtype)
        h5ds.set_scale(scale, name.encode())
        _attach(scale, "_Netcdf4Dimid", np.array(number, np.int32))
        _describe(scale, {"_Netcdf4Coordinates": np.int32(number), **attributes})

    def variable(
        self, name: str, dimensions: Sequence[str], dtype: Any, attributes: Attributes, missing: Any = None
    ) -> h5d.DatasetID:
        """One that is left to be filled. Where it is not, it reads as `missing`."""
        scales = [self._dimensions[own] for own in dimensions]
        created = self._create(name, tuple(scale.shape[0] for scale in scales), dtype, missing)
        for axis, scale in enumerate(scales):
            h5ds.attach_scale(created, scale, axis)
        if dimensions:
            numbers = [list(self._dimensions).index(own) for own in dimensions]
            _attach(created, "_Netcdf4Coordinates", np.array(numbers, np.int32))
        if missing is not None:
            _attach(created, "_FillValue", np.array([missing], dtype))
        _describe(created, attributes)
        return created

    def filled(
        self, name: str, dimensions: Sequence[str], values: NDArray[Any], attributes: Attributes
    ) -> None:
        """A small variable, with its values."""
        _write(self.variable(name, dimensions, values.dtype, attributes), values)

    def _create(self, name: str, shape: tuple[int, ...], dtype: Any, missing: Any = None) -> h5d.DatasetID:
        options = h5p.create(h5p.DATASET_CREATE)
        options.set_attr_creation_order(h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED)
        options.set_obj_track_times(False)  # so that the same run gives the same file
        if missing is not None:
            options.set_fill_value(np.array(missing, dtype))
        naming = h5p.create(h5p.LINK_CREATE)
        naming.set_char_encoding(h5t.CSET_ASCII if name.isascii() else h5t.CSET_UTF8)
        kind = h5t.py_create(_stored(np.dtype(dtype)), logical=True)
        return h5d.create(self._file.id, name.encode(), kind, h5s.create_simple(shape), options, naming)


def check_labels(dimension: str, labels: Iterable[str]) -> None:
    """An id is stored as it is or not at all, since readers look it up in the system."""
    for label in (label for label in labels if legible(label) != label):
        raise InputError(
            f"{dimension} {legible(label)}: a results file cannot hold this id, which has a NUL or a byte "
            "that is not UTF-8; rename it"
        )


def _stored(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return _TEXT if dtype.kind in "OU" else dtype


def _write(dataset: h5d.DatasetID, values: NDArray[Any]) -> None:
    dataset.write(h5s.ALL, h5s.ALL, values.astype(_stored(values.dtype), order="C"))


def _describe(holder: Any, attributes: Attributes) -> None:
    """In netCDF, one number is a list of one."""
    for name, own in attributes.items():
        _attach(holder, name, np.array(legible(own), _TEXT) if isinstance(own, str) else np.atleast_1d(own))


def _attach(holder: Any, name: str, value: NDArray[Any]) -> None:
    value = value.astype(_stored(value.dtype), order="C")
    in_file, in_memory, space = _form(value.dtype, value.shape)
    h5a.create(holder, name.encode(), in_file, space).write(value, in_memory)


@lru_cache(64)
def _form(dtype: np.dtype[Any], shape: tuple[int, ...]) -> tuple[h5t.TypeID, h5t.TypeID, h5s.SpaceID]:
    """Most attributes are alike in this, and making it takes longer than writing them."""
    return h5t.py_create(dtype, logical=True), h5t.py_create(dtype), h5s.create_simple(shape)
