"""The column that tells apart rows of one time: those of several turbines, masts, heights or range gates."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from ...readers import names, vocabulary
from ...readers.table import Table, require_width
from ...settings.reading import NO_COLUMN
from ...support.arrays import Floats, Ints
from ...support.errors import InputError
from ...support.wording import quoted
from .historians import tag_columns
from .rows import MAX_KEYS, has_power, in_place_of, keys_in, role_in, rows_with, side_by_side, whole

_WINDOW_STAMPS = 200
_REPEATED = 0.2  # of the rows; summer time and overlapping exports repeat fewer


def turbine_column(table: Table, known: Collection[str] = ()) -> tuple[str, dict[str, float]] | None:
    """The column and its names. `known` are those that name turbines in other files."""
    stated = table.reading.turbine_column
    if stated is not None:
        if (name := names.find(stated, table.columns)) is None:
            if stated != NO_COLUMN and has_power(table):
                raise InputError(
                    f"{table.path}: {names.not_found(stated, table.columns)}", setting="reading.turbine_column"
                )
            return None
        if not (keys := keys_in(table, name)):
            message = f"{table.path}: column {quoted(name)} must hold from 1 to {MAX_KEYS:,} names of turbines."
            raise InputError(message, setting="reading.turbine_column")
        return name, keys
    is_series = table.rows_are == "records" and not tag_columns(table)
    of_turbines = not is_series or has_power(table)
    for name in table.columns:
        text = names.folded(name)
        is_station = of_turbines and vocabulary.STATION_NAME.fullmatch(text)
        if (vocabulary.TURBINE_NAME.fullmatch(text) or is_station or name in known) and (keys := keys_in(table, name)):
            # A column that is just called "turbine" may also hold its power or its state.
            is_plain = (
                " " not in text and is_series and not (table.columns[name].labels and re.search(r"\d", "".join(keys)))
            )
            if all(x.is_integer() for x in keys.values()) and (not is_plain or _are_sources(table, name, len(keys))):
                return name, keys
    if is_series and of_turbines and (name := _separating(table)) and not vocabulary.GATE.search(names.folded(name)):
        return (name, keys) if (keys := keys_in(table, name)) else None
    return None


def by_gate(table: Table, gates: Collection[str] | None = None) -> list[Table]:
    """Rows for each height, range, beam or mast become columns for each. `gates` are the columns that name such."""
    if table.rows_are != "records" or (table.reading.turbine_column == NO_COLUMN and has_power(table)):
        return [table]
    if (key := _separating(table)) is None or not (keys := keys_in(table, key)):
        return [table]
    require_width(table.path, len(keys) * len(table.columns))
    text = names.folded(names.without_unit(key))
    word = next((each for each in text.split() if vocabulary.GATE.search(each)), text.split()[0] if text else "")
    form = "{}" if table.columns[key].labels else "{}m" if vocabulary.HEIGHT.search(text) else f"{word} {{}}"
    gates = gates or [
        name for name in table.columns if vocabulary.GATE.search(names.folded(name)) and not role_in(table, name)
    ]
    parts = []
    for label, value in keys.items():
        renamed = {name: f"{name} {form.format(label)}" for name in table.columns if name != key}
        renamed |= {name: name for name in renamed if name in gates}
        part = rows_with(table, key, value, renamed)
        for each in by_gate(part, gates) if part.rows else ():  # such as beams within ranges
            each.columns = {name: x for name, x in each.columns.items() if name not in table.columns}
            each.notes = []
            parts.append(each)
    return in_place_of(
        table, side_by_side(parts), f"the rows of each value of {quoted(key)} are read as columns of their own"
    )


def _are_sources(table: Table, name: str, count: int) -> bool:
    """Whether each value has a block of rows, or shares its stamps with the others."""
    return bool(np.count_nonzero(np.diff(whole(table, name))) < count or _separating(table) == name)


def _separating(table: Table) -> str | None:
    """Where many stamps repeat, the column of few values that makes them unique; or a gate that helps to."""
    if (window := _window(table)) is None:
        return None
    time_us = np.concatenate([table.time_us(chunk)[rows] for chunk, rows in zip(table.chunks, window, strict=True)])
    _, stamp, counts = np.unique(time_us, return_inverse=True, return_counts=True)
    if counts.size > (1 - _REPEATED) * time_us.size:
        return None
    ranked = []
    for place, name in enumerate(table.columns):
        text = names.folded(name)
        is_gate = bool(vocabulary.GATE.search(text)) and not names.role_of(name)
        if names.role_of(name) or role_in(table, name) not in (None, "status") or names.is_time_name(name):
            continue
        values = np.concatenate([table.values(c, name)[rows] for c, rows in zip(table.chunks, window, strict=True)])
        if (vocabulary.NO_KEY.search(text) and not is_gate) or np.isnan(values).all():
            continue
        count, unique_share = _tells_apart(stamp, values)
        is_whole = is_gate or bool(np.all(np.nan_to_num(values) % 1 == 0))
        if is_whole and 1 < count <= counts.max() * 1.5 and (unique_share > 0.95 or is_gate):
            ranked.append((-round(unique_share, 1), not is_gate, not table.columns[name].labels, count, place, name))
    return min(ranked)[-1] if ranked else None


def _tells_apart(stamp: Ints, values: Floats) -> tuple[int, float]:
    """The number of distinct values, and the share of the rows that are unique with their stamp."""
    distinct, number = np.unique(values, return_inverse=True)
    return distinct.size, np.unique(stamp * distinct.size + number).size / stamp.size


def _window(table: Table) -> list[Ints] | None:
    """In each chunk, the rows of one short time in the middle. None if the time only rises, or only falls."""
    directions = set()
    last_us: Ints = np.empty(0, dtype=np.int64)
    for chunk in table.chunks:
        time_us = table.time_us(chunk)
        for earlier, later in ((time_us[:-1], time_us[1:]), (last_us, time_us[: last_us.size])):
            if later.size:
                directions.add(1 if np.all(later > earlier) else -1 if np.all(later < earlier) else 0)
        last_us = time_us[-1:]
        if 0 in directions:
            break
    if directions in (set(), {1}, {-1}):
        return None
    stamps_us = np.unique(table.time_us(table.chunks[len(table.chunks) // 2]))
    first_us, end_us = stamps_us[max(stamps_us.size - _WINDOW_STAMPS, 0) // 2 :][:_WINDOW_STAMPS][[0, -1]]
    return [np.flatnonzero((each >= first_us) & (each <= end_us)) for each in map(table.time_us, table.chunks)]
