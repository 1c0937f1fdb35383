"""HDF5: DTU's general time series format, and any other by its arrays, which covers NetCDF4 and MATLAB 7.3."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..support.errors import InputError
from ..support.on_demand import h5py
from .batches import batch_rows, read_batches
from .hawc2 import is_hawc2_name, told_apart
from .simulated import HAWC2, as_simulated
from .table import Request, Table
from .variables import Variable, axis_labels, read_variables

PROJECT_MARK = "driftcurve_project_version"
_BUILT_IN_FILTERS = {1, 2, 3, 4, 5, 6, 32000}  # any other would make HDF5 look for a plugin to run
_ATTRIBUTES = (
    *("units", "unit", "calendar", "scale_factor", "add_offset", "_Unsigned"),
    *("_FillValue", "missing_value", "valid_range", "valid_min", "valid_max"),
)


def own_dataset(group: h5py.Group, name: str) -> h5py.Dataset:
    """A dataset whose values lie in this very file and need no plugin. Raises ValueError for any other."""
    dataset = group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None
    if not isinstance(dataset, h5py.Dataset):
        raise ValueError(f"it has no array {name}")
    properties = dataset.id.get_create_plist()
    filters = {properties.get_filter(i)[0] for i in range(properties.get_nfilters())}
    if dataset.external or dataset.is_virtual or filters - _BUILT_IN_FILTERS:
        raise ValueError(f"its array {name} needs another file or a plugin")
    return dataset


def read_hdf5(request: Request) -> list[Table]:
    with request.path.open("rb") as stream, h5py.File(stream, "r") as file:
        if PROJECT_MARK in file.attrs:
            raise InputError(f"{request.label}: this is a project. Only one can be opened, and it must come first.")
        if "general time series" in str(file.attrs.get("type", "")).casefold():
            return [_read_gtsdf(request, file)]
        paths: list[str] = []
        file.visititems(lambda path, item: paths.append(path) if isinstance(item, h5py.Dataset) else None)
        variables = [each for path in paths if "#" not in path for each in _variables(path, own_dataset(file, path))]
        format = "NetCDF4" if "_NCProperties" in file.attrs else "MATLAB" if file.userblock_size else "HDF5"
        return read_variables(request, format, variables)


def _variables(path: str, dataset: h5py.Dataset) -> Iterator[Variable]:
    attributes = {key: dataset.attrs[key] for key in _ATTRIBUTES if key in dataset.attrs}
    attributes = {key: value for key, value in attributes.items() if not isinstance(value, h5py.Empty)}
    if not dataset.shape or "not a netCDF variable" in str(dataset.attrs.get("NAME", "")):
        return
    if dataset.dtype.names:
        for name in dataset.dtype.names:
            if not dataset.dtype[name].shape and dataset.dtype[name].kind in "biufSO":
                yield Variable((*path.split("/"), name), dataset.shape, dataset.fields(name).__getitem__)
    elif dataset.dtype.kind in "biufS" or h5py.check_string_dtype(dataset.dtype):
        labels = {}
        for axis, scales in enumerate(dataset.dims if dataset.ndim == 2 else ()):
            if len(scales) and scales[0].shape == (dataset.shape[axis],) and scales[0].size <= 1000:
                labels[axis] = next(map(axis_labels, _variables("", own_dataset(dataset.file, scales[0].name))), [])
        yield Variable(tuple(path.split("/")), dataset.shape, dataset.__getitem__, attributes, labels)


def _read_gtsdf(request: Request, file: h5py.File) -> Table:
    """value = data · gains + offsets, the type's largest integer is missing, and seconds = time · step + start."""
    blocks = [
        file[name]
        for name in sorted(file)
        if name.startswith("block") and isinstance(file.get(name, getlink=True), h5py.HardLink)
    ]
    data = [own_dataset(block, "data") for block in blocks]
    if not data:
        raise InputError(f"{request.label}: the file holds no rows.")
    width = data[0].shape[1]

    def texts(name: str, otherwise: list[str]) -> list[str]:
        return (
            [each.decode(errors="replace") for each in own_dataset(file, name)[:width]] if name in file else otherwise
        )

    names = texts("attribute_names", [f"attribute {i + 1}" for i in range(width)])
    simulated = "HAWC2" in str(file.attrs.get("description", ""))[:20] or any(map(is_hawc2_name, names))
    if simulated:
        names = told_apart(names, texts("attribute_descriptions", [""] * width))
    header = [("time", "s"), *zip(names, texts("attribute_units", [""] * width), strict=True)]

    def batch(block: h5py.Group, dataset: h5py.Dataset, start: int, size: int) -> list[pa.Array]:
        raw: NDArray[Any] = dataset[start : start + size]
        values = raw.astype(np.float64)
        if "gains" in block:
            values = values * own_dataset(block, "gains")[:width] + own_dataset(block, "offsets")[:width]
            values[raw == np.iinfo(raw.dtype).max if raw.dtype.kind in "iu" else False] = np.nan
        time = own_dataset(block, "time")[start : start + size] if "time" in block else start + np.arange(len(raw))
        step_s, start_s = (np.ravel(block.attrs.get(*each))[0] for each in (("time_step", 1), ("time_start", 0)))
        time_s = time.astype(np.float64).ravel() * float(str(step_s)) + float(start_s)  # 0.02 as typed, not as stored
        return [pa.array(each) for each in (time_s, *values.T)]

    size = batch_rows(request, width)
    batches = (
        batch(*pair, start, size) for pair in zip(blocks, data, strict=True) for start in range(0, len(pair[1]), size)
    )
    request = dataclasses.replace(request, reading=dataclasses.replace(request.reading, time_column="time"))
    if simulated:
        request = as_simulated(request, "time")
    return read_batches(request, HAWC2 if simulated else "gtsdf", header, sum(map(len, data)), batches)
