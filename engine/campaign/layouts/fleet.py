"""The tables of an import, sorted by the turbine that their rows belong to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...readers.table import Table
from ...settings.reading import NO_COLUMN
from ...support.errors import InputError
from ...support.wording import counted, listed, quoted
from .historians import tag_columns
from .keys import turbine_column
from .rows import copy_of, has_power, rows_with
from .runs import natural_order
from .turbine_files import name_by_paths
from .turbine_names import same_turbine


@dataclass(frozen=True, eq=False)
class _Owned:
    table: Table
    column: str | None  # None where all of it is one turbine's
    keys: dict[str, float]  # empty where it serves all, as a mast's does

    @property
    def has_records(self) -> bool:
        return self.table.rows_are != "events" and (has_power(self.table) or bool(tag_columns(self.table)))


class Fleet:
    """`names` are empty where nothing names a turbine. `earlier` are those of the data that the tables are added to."""

    def __init__(self, tables: Sequence[Table], earlier: Sequence[str] = ()) -> None:
        found = {table: turbine_column(table) for table in tables if has_power(table)}
        self.columns = {each[0] for each in found.values() if each}
        found |= {table: turbine_column(table, self.columns) for table in tables if table not in found}
        self.columns |= {each[0] for each in found.values() if each}
        name_by_paths([table for table in tables if found[table] is None])
        self._owned = [_owned(table, found[table]) for table in tables]
        self.has_records = any(each.has_records and each.keys for each in self._owned)
        names = list(earlier)
        for keys in [x.keys for x in self._owned if x.has_records and x.keys] or [x.keys for x in self._owned] * (
            not names
        ):
            before = tuple(names)
            names += [name for name in keys if same_turbine(name, before) is None]
        self.names = sorted(names, key=natural_order)
        self._values = [self._matched(each) for each in self._owned]

    def tables_of(self, turbine: str | None) -> list[Table]:
        """Its own rows, and those that serve all. A log in which it has no event is there, and empty."""
        tables = []
        for each, values in zip(self._owned, self._values, strict=True):
            table = each.table
            if not values or (turbine in values and len(each.keys) == 1):
                tables.append(copy_of(table))
            elif turbine in values or (table.rows_are == "events" and each.column):
                assert each.column
                part = rows_with(table, each.column, values.get(turbine or "", np.nan))
                part.notes, part.counts = list(table.notes), Counter(table.counts)
                tables.append(part)
        return tables

    def _matched(self, owned: _Owned) -> dict[str, float]:
        """By the fleet's names."""
        values = {name: value for key, value in owned.keys.items() if (name := same_turbine(key, self.names))}
        table, strangers = owned.table, [key for key in owned.keys if same_turbine(key, self.names) is None]
        if strangers and not values and (table.rows_are == "events" or len(self.names) > 1 or len(strangers) > 1):
            raise InputError(
                f"{table.path}: it is of {listed(strangers, 4)}, but the records are of {listed(self.names, 4)}. "
                f"If it serves them all the same, give its recipe the turbine column {quoted(NO_COLUMN)}.",
                setting="reading.turbine_column",
            )
        if strangers and values:
            table.notes.append(f"the rows of {listed(strangers, 4)} are left out, as there are no records of them")
        elif renamed := [key for key in owned.keys if key not in self.names and values]:
            table.notes.append(
                f"turbine {quoted(renamed[0])} is taken to be {quoted(same_turbine(renamed[0], self.names) or '')}"
            )
        return values


def _owned(table: Table, found: tuple[str, dict[str, float]] | None) -> _Owned:
    if found is None:
        is_named = table.turbine and table.reading.turbine_column != NO_COLUMN
        return _Owned(table, None, {str(table.turbine): 0.0} if is_named else {})
    column, keys = found
    if len(keys) > 1:
        values, rows = np.array(sorted(keys.values())), np.zeros(len(keys) + 1, dtype=np.int64)
        for chunk in table.chunks:
            own = table.values(chunk, column)
            number = (
                np.nan_to_num(own, nan=len(keys)).astype(np.intp)
                if table.columns[column].labels
                else np.searchsorted(values, own)
            )
            rows += np.bincount(number, minlength=rows.size)
        least = 1 if table.rows_are == "events" else 2
        few = {value for value, count in zip(values.tolist(), rows, strict=False) if count < least}
        keys = {name: value for name, value in keys.items() if value not in few}
        if lost := int(rows[-1] + rows[:-1][rows[:-1] < least].sum()):
            table.notes.append(
                f"{counted(lost, 'row')} that name no turbine in {quoted(column)}, or one with no other row, left out"
            )
            table.counts["unreadable_rows"] += lost
            keys = keys or {"": np.nan}
    return _Owned(table, column, keys)
