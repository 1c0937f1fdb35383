"""Parts of a table, and what all layouts ask of one."""

from __future__ import annotations

import dataclasses
import functools
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...readers import names
from ...readers.dates import ORDERS
from ...readers.spool import Stored
from ...readers.table import Chunk, Table
from ...settings.reading import Role
from ...support.arrays import Floats, Ints, Mask

MAX_KEYS = 1000
_HEAD_ROWS = 20_000


def role_in(table: Table, name: str) -> Role | None:
    """As the column's channel will have it."""
    return names.role_given(name, table.reading.column(name), bool(table.columns[name].labels))


def has_power(table: Table) -> bool:
    return any(role_in(table, name) == "power" for name in table.columns)


def whole(table: Table, name: str | None = None) -> NDArray[Any]:
    """One column, or the time."""
    return np.concatenate([table.values(c, name) if name else table.time_us(c) for c in table.chunks])


def head(table: Table, name: str | None = None) -> NDArray[Any]:
    """The same for the first rows, of which there are enough to judge by."""
    chunks = int(np.searchsorted(np.cumsum([each.rows for each in table.chunks]), _HEAD_ROWS)) + 1
    parts = [table.values(c, name) if name else table.time_us(c) for c in table.chunks[:chunks]]
    return (np.concatenate(parts) if parts[1:] else parts[0])[:_HEAD_ROWS]


def span_us(table: Table) -> tuple[int, int]:
    first_us, last_us = (table.time_us(table.chunks[i]) for i in (0, -1))
    ends_us = int(first_us[0]), int(last_us[-1])
    return min(ends_us), max(ends_us)


def overlap(first_us: tuple[int, int], second_us: tuple[int, int]) -> bool:
    """Whether two spans share over half of the shorter."""
    shared_us = min(first_us[1], second_us[1]) - max(first_us[0], second_us[0])
    return 2 * shared_us > min(end - start for start, end in (first_us, second_us))


def keys_in(table: Table, name: str) -> dict[str, float] | None:
    """A column's texts or whole numbers, each with the value that stands for it. None for any other column."""
    if labels := table.columns[name].labels:
        return {label: float(i) for i, label in enumerate(labels)}
    found: Floats = np.empty(0)
    for chunk in table.chunks:
        found = np.union1d(found, pd.unique(table.values(chunk, name)))
        if found.size > MAX_KEYS + 1:
            return None
    return {f"{x:.15g}": x for x in found[~np.isnan(found)].tolist()}


def copy_of(table: Table, **changes: Any) -> Table:
    """One that can be changed, as putting it on a time base does."""
    chunks = [dataclasses.replace(chunk, values=dict(chunk.values)) for chunk in table.chunks]
    own = {"chunks": chunks, "columns": dict(table.columns), "notes": list(table.notes), "counts": table.counts.copy()}
    return dataclasses.replace(table, **own | changes)


def part_of(
    table: Table, where: Callable[[Chunk], Mask], columns: Mapping[str, str] | None = None, time: str | None = None
) -> Table:
    """Some rows, as one chunk that is gathered when it is first read, and with none of the table's notes.

    `columns` are the new names of those that stay, and `time` is a further time column to stamp them with.
    """
    picks = [(chunk, rows) for chunk in table.chunks if (rows := np.flatnonzero(where(chunk))).size]
    columns = {name: name for name in table.columns} if columns is None else columns

    def gathered(read: Callable[..., NDArray[Any]], *name: str) -> Stored:
        return functools.cache(
            lambda: np.concatenate([read(c, *name)[rows] for c, rows in picks] or [np.empty(0, int)])
        )

    others = {name: dict.fromkeys(ORDERS, gathered(table.other_us, name)) for name in table.chunks[0].other_us}
    chunk = Chunk(
        sum(rows.size for _, rows in picks),
        others[time] if time else dict.fromkeys(ORDERS, gathered(table.time_us)),
        {new: gathered(table.values, old) for old, new in columns.items() if any(old in c.values for c, _ in picks)},
        {} if table.pairs else others,
    )
    return dataclasses.replace(
        table,
        chunks=[chunk],
        columns={new: table.columns[old] for old, new in columns.items()},
        text_columns={
            columns.get(n, n): x for n, x in table.text_columns.items() if n in columns or n not in table.columns
        },
        rows=chunk.rows,
        notes=[],
        counts=Counter(),
        pairs={},
    )


def rows_with(table: Table, key: str, value: float, columns: Mapping[str, str] | None = None) -> Table:
    return part_of(table, lambda chunk: table.values(chunk, key) == value, columns)


def in_place_of(table: Table, parts: list[Table], note: str = "") -> list[Table]:
    """The parts that have rows, the first of them with the table's notes and one more."""
    parts = [each for each in parts if each.rows and each.columns]
    if not parts:
        return [table]
    parts[0].notes[:0] = [*table.notes, *filter(None, [note])]
    parts[0].counts += table.counts
    return parts


def side_by_side(tables: list[Table]) -> list[Table]:
    """Parts of one file that have the same stamps, joined again. Each has one chunk."""
    joined: dict[tuple[int, str], Table] = {}
    for table in tables:
        first = joined.setdefault((hash(whole(table).tobytes()), table.rows_are), table)
        if first is not table:
            first.columns |= table.columns
            first.text_columns = first.text_columns | table.text_columns
            first.chunks[0].values.update(table.chunks[0].values)
            first.notes += table.notes
    return list(joined.values())


def regular_share(time_us: Ints) -> float:
    """Of the intervals between distinct stamps, those that are about the typical one."""
    steps_us = np.diff(np.unique(time_us))
    return float(np.mean(np.abs(steps_us / np.median(steps_us) - 1) < 0.25)) if steps_us.size else 0.0


def is_on_the_clock(time_us: Ints) -> bool:
    """Whether the stamps lie whole 5 minutes apart, as those of means do, however many are missing."""
    return bool(time_us.size > 2 and np.mean(np.diff(time_us) % 300_000_000 == 0) > 0.9)
