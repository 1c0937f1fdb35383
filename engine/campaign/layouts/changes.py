"""Telling values that are logged on change from records with gaps. The first are held, and the second never."""

from __future__ import annotations

import functools

import numpy as np

from ...readers.table import Chunk, Table
from ...support.arrays import Floats, Ints, Mask
from .rows import head, in_place_of, is_on_the_clock, part_of, regular_share, role_in

_LEAST_SMALL = 30  # among fewer small changes, none may be zero by chance
_ADVICE = "many rows are missing. If values are logged only when they change, set reading.rows_are to changes"


def with_changes_apart(table: Table, *, from_historian: bool = False) -> list[Table]:
    """Each column that is logged on change as a table of its own."""
    if table.reading.rows_are == "records" or table.rows_are != "records":
        return [table]
    time_us, is_told = head(table), table.reading.rows_are == "changes"
    if not is_told and is_on_the_clock(time_us):
        return [table]
    signals = [name for name in table.columns if len(table.columns) == 1 or role_in(table, name) != "status"]
    if len(table.columns) == 1 and role_in(table, signals[0]) == "status":
        table.rows_are = "events" if is_told or regular_share(time_us) < 0.8 else "records"
        return [table]
    held = list(table.columns) if is_told else []
    for name in () if is_told else signals:
        if len(signals) > 1 and (table.columns[name].notes or not role_in(table, name)):
            continue  # its gaps are marked as missing, or it may be a beam's number or the like
        values = head(table, name)
        known = ~np.isnan(values)
        if len(signals) == 1 or 0 < known.mean() < 0.9:  # among others, such a column has many empty cells
            verdict = _is_on_change(time_us[known], values[known], from_historian)
            held += [name] * bool(verdict)
            if verdict is None and len(signals) == 1 and role_in(table, name):
                table.notes.append(_ADVICE)
    if len(table.columns) == len(held) == 1:  # a missing value then ends the one before
        table.rows_are = "changes"
        return [table]

    def filled(name: str, chunk: Chunk) -> Mask:
        return ~np.isnan(table.values(chunk, name))

    parts = [part_of(table, functools.partial(filled, name), {name: name}) for name in held]
    for name, part in zip(held, parts, strict=True):
        part.rows_are = "events" if role_in(table, name) == "status" else "changes"
    rest = {name: name for name in table.columns if name not in held}
    return in_place_of(table, [part_of(table, lambda c: np.ones(c.rows, bool), rest), *parts]) if held else [table]


def _is_on_change(time_us: Ints, values: Floats, from_historian: bool) -> bool | None:
    """None where it may be, and nothing shows it."""
    later = np.diff(time_us) > 0
    steps_us, rises = np.diff(time_us)[later], np.diff(values)[later]
    if steps_us.size < 2:
        return False
    step_us = np.quantile(steps_us, 0.25, method="lower")
    gap, changes = steps_us > 1.5 * step_us, np.abs(rises)
    missing_share = (steps_us[gap] - step_us).sum() / steps_us.sum()
    if from_historian and missing_share > 0.3 and np.mean(gap) > 0.3:
        return True
    is_count = np.all(rises >= 0) or np.all(rises <= 0) or steps_us.max() < 4 * step_us  # or a cycle of beams
    if np.count_nonzero(gap) < 3 or missing_share < 0.02 or is_count or np.mean(changes[~gap] == 0) > 0.01:
        return False
    # A logger of records writes small changes and none at all. Here they pile up at a least one, with nothing below.
    at_least = np.count_nonzero((changes > 0) & (changes < 2 * changes[changes > 0].min()))
    has_floor = at_least > max(0.1 * changes.size, _LEAST_SMALL, 20 * int(np.count_nonzero(changes[~gap] == 0)))
    # Or the gaps follow the highest or the lowest value, such as rated power or zero.
    before = values[:-1][later][gap]
    at_end = (before == values.max()) | (before == values.min()) | (before == 0)
    if has_floor or (np.count_nonzero(at_end) >= 3 and 2 * steps_us[gap][at_end].sum() > steps_us[gap].sum()):
        return True
    return None if missing_share > 0.2 else False
