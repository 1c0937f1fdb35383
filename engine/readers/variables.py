"""Formats that hold named arrays. Arrays of one length, with a time among them, make a table."""

from __future__ import annotations

import dataclasses
import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..settings.reading import time_zone
from ..support.errors import InputError
from ..support.wording import counted, listed, quoted
from . import names
from .batches import batch_rows, read_batches
from .cf_time import cf_stamps, is_cf_time
from .table import Request, Table

_MAX_ARRAY_COLUMNS = 200  # a wider array is a spectrum or an image
_MAX_ROWS = 2_000_000_000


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

    def numbers(self, key: str) -> NDArray[Any]:
        """An attribute's numbers; none if it is missing or text."""
        values = np.ravel(self.attributes.get(key, []))
        return values if values.dtype.kind in "iuf" else np.empty(0)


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
    return names.is_time_name(variable.path[-1]) or is_cf_time(variable.text("units"))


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

    invalid = Counter[str]()
    in_utc: set[str] = set()

    def batches() -> Iterator[list[pa.Array]]:
        size = batch_rows(request, len(header))
        for start in range(0, rows, size):
            batch = []
            for variable, axis in zip(variables, axes, strict=True):
                where = tuple(
                    slice(start, start + size) if i == axis else slice(None) for i in range(len(variable.shape))
                )
                block = np.moveaxis(np.asarray(variable.read(where)), axis, -1)
                batch += [_decoded(request.label, variable, x, invalid) for x in block.reshape(-1, block.shape[-1])]
            in_utc.update(name for (name, _), x in zip(header, batch, strict=True) if x.type == pa.timestamp("us"))
            yield batch

    if request.reading.time_column is None:
        clocks = [each.path[-1] for each in variables if _is_time(each, None) and is_cf_time(each.text("units"))]
        clock = min(clocks, key=lambda name: name.casefold() != "time", default=None)
        request = dataclasses.replace(request, reading=dataclasses.replace(request.reading, time_column=clock))
    table = read_batches(request, format, header, rows, batches())
    table.notes += [
        f"in column {quoted(name)}, {counted(count, 'value')} outside the file's valid range taken as missing"
        for name, count in invalid.items()
        if count
    ]
    if table.time_column in in_utc:  # CF and TDMS define it so. As with a header's zone, one that is set comes first.
        table.time_zone = "UTC"
        if (zone := request.reading.time_zone) and time_zone(zone) != dt.UTC:
            table.notes.append(
                f"its format defines times as UTC, but they are read as {zone}, as set. "
                "If that zone is meant for other files only, give it in a recipe for those"
            )
    return table


def _decoded(path: str, variable: Variable, raw: NDArray[Any], invalid: Counter[str]) -> pa.Array:
    """The values with fill values and invalid ones blanked, scale and offset applied, and CF times as stamps."""
    if raw.dtype.kind in "SOU":
        return pa.array([x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in raw.tolist()])
    if raw.dtype.kind == "M":
        return pa.array(raw.astype("datetime64[us]"))
    stored: NDArray[Any] = raw.astype(np.float32 if raw.dtype.kind == "f" and raw.dtype.itemsize <= 4 else np.float64)
    with np.errstate(over="ignore"):
        fills = np.concatenate([variable.numbers(key) for key in ("_FillValue", "missing_value")]).astype(stored.dtype)
    stored[np.isin(stored, fills) | (np.abs(stored) > 9e36)] = np.nan  # the latter is NetCDF's default fill
    values = stored = _unsigned(variable, raw, stored)
    if "scale_factor" in variable.attributes or "add_offset" in variable.attributes:
        values = stored * float(variable.text("scale_factor") or 1) + float(variable.text("add_offset") or 0)
    limits = variable.numbers("valid_range")
    low, high = np.split(limits, 2) if limits.size == 2 else map(variable.numbers, ("valid_min", "valid_max"))
    for limit, is_beyond in ((low, np.less), (high, np.greater)):
        if limit.size == 1:  # it is for the packed values, unless its type shows that it cannot be
            judged = values if raw.dtype.kind in "iu" and limit.dtype.kind == "f" else stored
            with np.errstate(over="ignore"):
                beyond = is_beyond(judged, _unsigned(variable, limit, limit.astype(judged.dtype)))
            values[beyond] = np.nan
            invalid[variable.path[-1]] += int(np.count_nonzero(beyond))
    if not is_cf_time(units := variable.text("units")):
        return pa.array(values)
    return cf_stamps(f"{path}, variable {quoted(variable.path[-1])}", values, units, variable.text("calendar"))


def _unsigned(variable: Variable, raw: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    """Classic NetCDF has only signed integers, and marks those that are meant otherwise."""
    if raw.dtype.kind == "i" and variable.text("_Unsigned").casefold() == "true":
        return np.where(values < 0, values + 256.0**raw.dtype.itemsize, values)
    return values
