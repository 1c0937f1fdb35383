"""Files that hold the same columns for the same time, and other values: each is another turbine's."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...readers.table import Table
from ...settings.reading import NO_COLUMN
from .rows import has_power, head, overlap, role_in, span_us


def name_by_paths(tables: Sequence[Table]) -> None:
    """Give such tables the word of their path that tells them apart, and so all others that have that word."""
    free = [each for each in tables if each.turbine is None and each.reading.turbine_column != NO_COLUMN]
    series = [each for each in free if each.rows_are == "records" and not each.is_elapsed and has_power(each)]
    if not (clashes := _clashes(series)):
        return
    words = {table: re.findall(r"[^\W_]+", table.path) for table in free}
    places = range(min(len(words[table]) for pair in clashes for table in pair))
    place = next((i for i in places if all(words[a][i] != words[b][i] for a, b in clashes)), None)
    for table in {table for pair in clashes for table in pair}:
        table.turbine = re.split(r"[/\\]", table.path)[-1] if place is None else words[table][place]
    length, turbines = len(words[clashes[0][0]]), {table.turbine for pair in clashes for table in pair}
    for table in (each for each in free if each.turbine is None):
        if table in series and place is not None and len(words[table]) == length:
            table.turbine = words[table][place]
        elif len(found := turbines.intersection(words[table])) == 1:
            table.turbine = found.pop()


def _clashes(tables: Sequence[Table]) -> list[tuple[Table, Table]]:
    clashes, running = [], list[Table]()
    spans_us = {table: span_us(table) for table in tables} if tables[1:] else {}
    for table in sorted(spans_us, key=spans_us.__getitem__):
        running = [each for each in running if spans_us[each][1] > spans_us[table][0]]
        alike = (
            x for x in running if x.columns.keys() == table.columns.keys() and overlap(spans_us[x], spans_us[table])
        )
        if other := next((each for each in alike if _differ(each, table)), None):
            clashes.append((other, table))
        running.append(table)
    return clashes


def _differ(first: Table, second: Table) -> bool:
    """In most of the power that both have. A second export of one turbine differs in little."""
    name = next(name for name in first.columns if role_in(first, name) == "power")
    time_us, own = head(second), head(second, name)
    for chunk in first.chunks:
        _, rows, other_rows = np.intersect1d(time_us, first.time_us(chunk), return_indices=True)
        pair = np.array([own[rows], first.values(chunk, name)[other_rows]])
        pair = pair[:, (pair.max(axis=0) > 0)]
        if pair.shape[1] >= 10:
            return bool(np.mean(~np.isclose(pair[0], pair[1], rtol=1e-3, atol=0.5)) > 0.5)
    return False
