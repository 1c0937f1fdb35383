"""Formats whose columns have types of their own. Each hands over Arrow batches, and the rest is shared."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from ..support.errors import InputError
from . import names
from .builder import TableBuilder, texts_of
from .numbers import AmbiguousDecimal, decimal_mark
from .table import Request, Table, require_width
from .time_column import find_time

_BATCH_VALUES = 2_000_000
_SAMPLE_ROWS = 500


def batch_rows(request: Request, columns: int) -> int:
    require_width(request.label, columns)
    return _SAMPLE_ROWS if request.preview else max(_BATCH_VALUES // max(columns, 4), _SAMPLE_ROWS)


def read_batches(
    request: Request, format: str, header: Sequence[tuple[str, str]], rows: int, batches: Iterable[Sequence[pa.Array]]
) -> Table:
    """`header` holds each column's name and stated unit, and each batch an array for each column."""
    column_names, notes = names.distinct(name for name, _ in header)
    units = {
        name: names.unit_for(names.role_of(name), stated) or names.unit_in(name) or stated
        for name, (_, stated) in zip(column_names, header, strict=True)
    }
    rest = (dict(zip(column_names, map(_plain, batch), strict=True)) for batch in batches if len(batch[0]))
    if not header or (first := next(rest, None)) is None:
        raise InputError(f"{request.label}: the file holds no rows.")
    sample = {name: texts_of(cells.slice(0, _SAMPLE_ROWS)).to_pylist() for name, cells in first.items()}
    builder = TableBuilder(request, units, find_time(request.label, sample, request.reading), "row")

    @functools.cache
    def mark_of(name: str) -> str:
        if request.reading.decimal:
            return "," if request.reading.decimal == "comma" else "."
        try:
            return decimal_mark([sample[name]], comma_separated=False) or "."
        except AmbiguousDecimal as error:
            raise error.explained(request.label, name) from None

    done = 0
    for cells in itertools.chain([first], () if request.preview else rest):
        request.report(done / max(rows, 1))
        size = len(cells[column_names[0]])
        builder.add(cells, np.arange(done + 1, done + size + 1), mark_of)
        done += size
    table = builder.table(format)
    table.notes[:0] = notes
    return table


def _plain(cells: pa.Array) -> pa.Array:
    if pa.types.is_duration(cells.type):
        return pa.array(cells.to_pandas().dt.total_seconds())
    return cells.dictionary_decode() if pa.types.is_dictionary(cells.type) else cells
