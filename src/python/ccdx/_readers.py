"""Snapshots and data sets, as lazy arrays of xarray. Each read opens its file anew."""
import os
import re
from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np
import xarray
from xarray.core import indexing

from ._inputs import Array

NEWEST_FORMATS = {"format_version": 2, "dataset_format_version": 1}
# Of HDF5's dimension scales, and of netCDF.
BOOKKEEPING = re.compile("CLASS|NAME|DIMENSION_L.*|REFERENCE_LIST|_N.*")
OF_ONE_SNAPSHOT = {"t", "step", "next_dt", "format_version"}


def _file(path: str) -> Any:
    try:
        return h5py.File(path, "r")
    except BlockingIOError:  # a command is filling it, and what it has finished can be read
        return h5py.File(path, "r", locking=False)


def _identity(file: Any) -> list[str]:
    """It outlasts the filling and growing of a data set, and what users add to a file."""
    keys = "case", "seed", "stride", "precision", "t", "step"
    return [str(file.attrs.get(key)) for key in keys]


def _same_file(path: str, identity: list[str]) -> Any:
    file = _file(path)
    if _identity(file) != identity:
        file.close()
        raise OSError(f"{path} has been replaced since it was opened: give each run an output of "
                      "its own, or call load() on its results before the next")
    return file


class _Stored(xarray.backends.BackendArray):
    def __init__(self, shape: Sequence[int], dtype: Any) -> None:
        self.shape, self.dtype = tuple(shape), np.dtype(dtype)

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape,
                                                  indexing.IndexingSupport.OUTER_1VECTOR, self.read)

    def read(self, key: tuple[Any, ...]) -> Array:
        raise NotImplementedError


class _InSnapshots(_Stored):
    def __init__(self, files: Sequence[tuple[str, list[str]]], name: str,
                 shape: Sequence[int]) -> None:
        super().__init__((len(files), *shape), np.float64)
        self._files, self._name = files, name

    def read(self, key: tuple[Any, ...]) -> Array:
        chosen = np.arange(len(self._files))[key[0]]
        counts = [np.arange(points)[part].shape for points, part in zip(self.shape, key)]
        values = np.empty(sum(counts, ()))
        for place, number in np.ndenumerate(chosen):
            with _same_file(*self._files[number]) as file:
                values[place] = file[self._name][key[1:]]
        return values


class _InDataSet(_Stored):
    def __init__(self, path: str, dataset: Any, pending: Array | None) -> None:
        super().__init__(dataset.shape, dataset.dtype)
        self._path, self._name, self._pending = path, dataset.name, pending
        self._identity = _identity(dataset.file)

    def read(self, key: tuple[Any, ...]) -> Array:
        # The file may have grown.
        key = tuple(slice(*part.indices(count)) if isinstance(part, slice) else part
                    for part, count in zip(key, self.shape))
        with _same_file(self._path, self._identity) as file:
            values = np.array(file[self._name][key])
        if self._pending is not None:
            values[self._pending[key[0]]] = np.nan
        return values


def _attributes(owner: Any) -> dict[str, Any]:
    values = {key: owner.attrs[key] for key in owner.attrs if not BOOKKEEPING.fullmatch(key)}
    return {key: value for key, value in values.items() if not isinstance(value, h5py.Reference)}


def _of_snapshots(paths: Sequence[str]) -> Any:
    times, steps, files = [], [], []
    for path in paths:
        with _file(path) as file:
            times.append(file.attrs["t"])
            steps.append(file.attrs["step"])
            files.append((path, _identity(file)))
    with _file(paths[-1]) as last:
        _check_format(last)
        axes = {axis: last[axis][()] for axis in "zyx" if axis in last}
        attributes = _attributes(last)
    shape = [len(coordinates) for coordinates in axes.values()]
    fields = {name: xarray.Variable(("t", *axes),
                                    indexing.LazilyIndexedArray(_InSnapshots(files, name, shape)))
              for name in attributes.get("fields", " ".join("uvw"[:len(axes)])).split()}
    coordinates: dict[str, Any] = {"t": times, **axes}
    if "step" not in fields:
        coordinates["step"] = ("t", steps)
    return xarray.Dataset(fields, coordinates, {key: value for key, value in attributes.items()
                                                if key not in OF_ONE_SNAPSHOT})


def _dimensions(name: str, dataset: Any) -> list[str] | None:
    """None for what is no array of numbers along named axes."""
    if not isinstance(dataset, h5py.Dataset) or dataset.dtype.kind not in "biuf":
        return None
    if dataset.attrs.get("CLASS") == b"DIMENSION_SCALE":
        return None if b"not a netCDF variable" in dataset.attrs.get("NAME", b"") else [name]
    scales = dataset.attrs.get("DIMENSION_LIST", [])
    if dataset.shape is None or len(scales) != dataset.ndim or not all(map(len, scales)):
        return None
    return [dataset.file[each[0]].name[1:] for each in scales]


def _of_data_set(path: str, file: Any) -> Any:
    pending = file["status"][()] == 0
    variables = {}
    for name in file:
        dataset = file.get(name)
        dimensions = _dimensions(name, dataset)
        if dimensions is not None:
            has_gaps = dimensions[:1] == ["sample"] and dataset.dtype.kind == "f"
            stored = _InDataSet(path, dataset, pending if has_gaps else None)
            variables[name] = xarray.Variable(dimensions, indexing.LazilyIndexedArray(stored),
                                              _attributes(dataset))
    return xarray.decode_cf(xarray.Dataset(variables, attrs=_attributes(file)), decode_times=False)


def _check_format(file: Any) -> None:
    if not any(key in file.attrs for key in NEWEST_FORMATS):
        raise ValueError(f"{file.filename} is neither a snapshot nor a data set of ccdx")
    for key, newest in NEWEST_FORMATS.items():
        if file.attrs.get(key, 0) > newest:
            raise ValueError(f"{file.filename} has {key} {file.attrs[key]}, and this ccdx reads up "
                             f"to {newest}: use a newer one")


def _snapshots_in(folder: str) -> list[str]:
    matches = [re.fullmatch(r"snapshot-(\d+)\.h5", name) for name in os.listdir(folder)]
    names = [match[0] for match in sorted(filter(None, matches), key=lambda match: int(match[1]))]
    if not names:
        raise FileNotFoundError(f"{folder} holds no snapshots of ccdx")
    return [os.path.join(folder, name) for name in names]


class _Engine(xarray.backends.BackendEntrypoint):
    open_dataset_parameters = ("filename_or_obj", "drop_variables")

    def open_dataset(self, filename_or_obj: Any, drop_variables: Any = None, **others: Any) -> Any:
        path = filename_or_obj
        if os.path.isdir(path):
            results = _of_snapshots(_snapshots_in(path))
        else:
            with _file(path) as file:
                _check_format(file)
                is_data_set = "dataset_format_version" in file.attrs
                results = _of_data_set(path, file) if is_data_set else _of_snapshots([path])
        return results.drop_vars(drop_variables or [])


def open_results(path: str, **options: Any) -> Any:
    return xarray.open_dataset(path, engine=_Engine, **options)
