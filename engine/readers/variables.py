"""Formats that hold named arrays. Arrays of one length, with a time among them, make a table."""

from __future__ import annotations

import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ..support.errors import InputError
from ..support.wording import listed, quoted
from . import names
from .batches import batch_rows, read_batches
from .table import Request, Table

_MAX_ARRAY_COLUMNS = 200  # a wider array is a spectrum or an image
_MAX_ROWS = 2_000_000_000
_SECONDS_IN = {
    "nanosecond": 1e-9,
    "microsecond": 1e-6,
    "millisecond": 1e-3,
    "sec": 1,
    "min": 60,
    "hour": 3600,
    "day": 86400,
}


@dataclass(frozen=True, eq=False)
class Variable:
    """An array that is read a slice at a time. Its attributes follow the CF conventions."""

    path: tuple[str, ...]  # its groups, and last its name
    shape: tuple[int, ...]
    read: Callable[[tuple[slice, ...]], NDArray[Any]]
    attributes: Mapping[str, Any] = field(default_factory=dict)
    axis_labels: Mapping[int, Sequence[str]] = field(default_factory=dict)  # such as the heights along an axis

    def text(self, *keys: str) -> str:
        """The first of these attributes that it has."""
        value = next((self.attributes[key] for key in keys if key in self.attributes), "")
        value = next(iter(np.ravel(value).tolist()), "")
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def axis_labels(scale: Variable) -> list[str]:
    """'40m', '60m' from the coordinate of an axis."""
    values, unit = scale.read((slice(None),)).tolist(), scale.text("units") * (scale.text("units") == "m")
    return [each.decode(errors="replace") if isinstance(each, bytes) else f"{each:g}{unit}" for each in values]


def read_variables(request: Request, format: str, variables: Sequence[Variable]) -> list[Table]:
    """A table for each time array, with the arrays of its length that lie nearest to it."""
    usable = [each for each in variables if 1 <= len(each.shape) <= 2 and max(each.shape) > 1]
    if not usable:
        raise InputError(f"{request.label}: this {format} file holds no array of numbers.")
    clocks = [each for each in usable if _is_time(each, request.reading.time_column)]
    groups: dict[tuple[tuple[str, ...], int], list[Variable]] = {(c.path[:-1], max(c.shape)): [] for c in clocks}
    if not groups:  # the shared rules then find a time by its content, take a given step, or say what is missing
        groups = {((), Counter(max(each.shape) for each in usable).most_common(1)[0][0]): []}
    used = set()
    for variable in usable:
        fitting = [
            key for key in groups if key[1] in variable.shape and np.prod(variable.shape) <= key[1] * _MAX_ARRAY_COLUMNS
        ]
        if fitting:
            groups[max(fitting, key=lambda key: _kinship(key[0], variable.path[:-1]))].append(variable)
            used.add(variable)
    repeated = {name for name, count in Counter(v.path[-1] for v in used if v not in clocks).items() if count > 1}
    full = {key: members for key, members in groups.items() if len(groups) == 1 or set(members) - set(clocks)}
    tables = [_table(request, format, members, rows, repeated) for (_, rows), members in (full or groups).items()]
    labels = {len(each) for variable in used for each in variable.axis_labels.values()}
    if left := [
        "/".join(v.path)
        for v in variables
        if v not in used and np.prod(v.shape) > 1 and v.shape not in [(n,) for n in labels]
    ]:
        tables[0].notes.append(f"{listed(left, 5)} left out, having no time of the same length")
    return tables


def _is_time(variable: Variable, wanted: str | None) -> bool:
    if np.prod(variable.shape) != max(variable.shape):
        return False
    if wanted is not None:
        return names.find(wanted, [variable.path[-1]]) is not None
    return names.is_time_name(variable.path[-1]) or " since " in variable.text("units")


def _kinship(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[bool, int]:
    """Whether the first group holds the second, and how many groups they share."""
    shared = next(
        (i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), min(len(first), len(second))
    )
    return shared == len(first), shared


def _table(request: Request, format: str, variables: Sequence[Variable], rows: int, repeated: set[str]) -> Table:
    if rows > _MAX_ROWS:
        raise InputError(f"{request.label}: {rows:,} rows, and at most {_MAX_ROWS:,} can be read.")
    header, axes = [], [variable.shape.index(rows) for variable in variables]
    for variable, axis in zip(variables, axes, strict=True):
        name = "/".join(variable.path) if variable.path[-1] in repeated else variable.path[-1]
        width, unit = int(np.prod(variable.shape)) // rows, variable.text("units", "unit", "unit_string")
        labels = variable.axis_labels.get(1 - axis) or [f"#{i + 1}" for i in range(width)]
        header += [(f"{name} {label}" if width > 1 or variable.axis_labels else name, unit) for label in labels]

    def batches() -> Iterator[list[pa.Array]]:
        size = batch_rows(request, len(header))
        for start in range(0, rows, size):
            batch = []
            for variable, axis in zip(variables, axes, strict=True):
                where = tuple(
                    slice(start, start + size) if i == axis else slice(None) for i in range(len(variable.shape))
                )
                block = np.moveaxis(np.asarray(variable.read(where)), axis, -1)
                batch += [_decoded(request.label, variable, each) for each in block.reshape(-1, block.shape[-1])]
            yield batch

    if request.reading.time_column is None:
        clock = next((each for each in variables if " since " in each.text("units")), None)
        reading = dataclasses.replace(request.reading, time_column=clock.path[-1] if clock else None)
        request = dataclasses.replace(request, reading=reading)
    return read_batches(request, format, header, rows, batches())


def _decoded(path: str, variable: Variable, raw: NDArray[Any]) -> pa.Array:
    """The values with fill values blanked, scale and offset applied, and CF times as stamps."""
    if raw.dtype.kind in "SOU":
        return pa.array([x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in raw.tolist()])
    if raw.dtype.kind == "M":
        return pa.array(raw.astype("datetime64[us]"))
    attributes = variable.attributes
    values: NDArray[Any] = raw.astype(np.float32 if raw.dtype.kind == "f" and raw.dtype.itemsize <= 4 else np.float64)
    fills = [each for key in ("_FillValue", "missing_value") for each in np.ravel(attributes.get(key, [])).tolist()]
    fills = [each for each in fills if isinstance(each, int | float)]
    values[np.isin(raw, fills) | (np.abs(values) > 9e36)] = np.nan  # the latter is NetCDF's default fill
    if "scale_factor" in attributes or "add_offset" in attributes:
        values = values * float(variable.text("scale_factor") or 1) + float(variable.text("add_offset") or 0)
    if not (found := re.fullmatch(r"\s*(\w+) since (.+)", variable.text("units"))):
        return pa.array(values)
    scale_s = next((scale for unit, scale in _SECONDS_IN.items() if found[1].casefold().startswith(unit)), None)
    try:
        origin = pd.Timestamp(found[2].strip())
        if scale_s is None or variable.text("calendar") not in ("", "standard", "gregorian", "proleptic_gregorian"):
            raise ValueError(found[0])
    except ValueError:
        raise InputError(f"{path}: the time unit {quoted(found[0])}, or its calendar, is not known.") from None
    elapsed_us = np.round(values.astype(np.float64) * scale_s * 1e6, -3 if scale_s > 60 else 0)
    time_us = np.nan_to_num(elapsed_us).clip(-1e18, 1e18).astype(np.int64) + origin.as_unit("us").asm8.astype(np.int64)
    return pa.array(time_us, pa.timestamp("us", "UTC" if origin.tzinfo else None), mask=np.isnan(elapsed_us))
