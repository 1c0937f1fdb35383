"""From blocks of cells to a Table. Every format comes through here, so all are judged by the same rules."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
import pyarrow as pa

from ..settings.reading import DateOrder
from ..support.arrays import Floats, Ints, Mask
from ..support.errors import InputError
from ..support.wording import counted, quoted
from . import names, vocabulary
from .clocks import clock_seconds
from .columns import ColumnBuilder, Holds
from .dates import NO_TIME, ORDERS, plain_texts
from .missing import CodeTally
from .numbers import is_empty, parse_numbers
from .spool import Stored
from .stamps import StampReader, Times
from .table import Chunk, Request, Table, require_width
from .time_column import TimeColumns, bad_stamp

_MAX_FOOTER_ROWS = 20


class TableBuilder:
    """`units` names every column, the time included. `noun` is what a row is called in messages."""

    def __init__(
        self, request: Request, units: Mapping[str, str], time: TimeColumns, noun: str, codes: Sequence[float] = ()
    ) -> None:
        require_width(request.label, len(units))
        self._label, self._reading, self._spool = request.label, request.reading, request.spool
        self._time, self._noun = time, noun
        of_events = all(names.role_of(name) in (None, "status") for name in units)
        of_events &= any(vocabulary.EVENT.search(names.folded(name)) for name in units)
        self._stamps = StampReader(request.reading, units[time.names[0]] if time.names else "", of_events)
        times = {name for each in (time, *time.others) for name in each.names}
        self.columns = {
            name: ColumnBuilder(
                "s" if name in time.durations else unit,
                CodeTally(request.reading.missing_values, codes),
                request.spool,
                _holds(name, units),
            )
            for name, unit in units.items()
            if name not in times
        }
        self._chunks: list[Chunk] = []
        self._unstamped, self._first_unstamped = 0, 0
        self._damage: InputError | None = None  # for an unreadable stamp that may yet prove to be in a footer
        self._rows_since_stamp = 0

    @property
    def shared(self) -> tuple[object, ...]:
        """What a deep copy of it has no need to copy."""
        return self._reading, self._spool, self._time

    def add(self, cells: Mapping[str, pa.Array], numbers: Ints, mark_of: Callable[[str], str]) -> None:
        """A block of rows, with the number of each. `mark_of` gives a text column's decimal mark."""
        if not numbers.size:
            return
        times, texts = self._times(cells, numbers, mark_of)
        others = {each.names[0]: self._other_times(each, cells, mark_of) for each in self._time.others}
        for other in (others[name] for name in self._time.pairs):  # a row may belong to a later pair alone
            times = {order: np.where(times[order] == NO_TIME, other[order], times[order]) for order in ORDERS}
        stamped = (times["day-first"] != NO_TIME) & (times["month-first"] != NO_TIME)
        self._judge_unstamped(np.flatnonzero(~stamped), texts, numbers)
        if not stamped.any():
            return
        keep = slice(None) if stamped.all() else stamped
        numbers = numbers[keep]
        other_us = {name: self._stored(each, keep) for name, each in others.items()}
        self._chunks.append(Chunk(numbers.size, self._stored(times, keep), {}, other_us))
        for name, column in self.columns.items():
            if name in self._time.durations:
                column.add(clock_seconds(texts_of(cells[name]))[keep], ".", str)
            elif is_numeric(cells[name].type):
                column.add(floats(cells[name])[keep], ".", str)
            else:
                texts = texts_of(cells[name]) if stamped.all() else texts_of(cells[name]).filter(stamped)
                column.add(texts, mark_of(name), lambda row: f"{self._noun} {numbers[row]}")

    def table(self, format: str) -> Table:
        label, time = self._label, self._time
        if not self._chunks:
            if self._unstamped:
                nothing = InputError(
                    f"{label}: column {quoted(time.names[0])} holds no time.", setting="reading.time_column"
                )
                raise self._damage or nothing
            raise InputError(f"{label}: no complete row of data was found.")
        ambiguity = self._stamps.settle(label)
        table = Table(
            path=label,
            format=format,
            time_column=next(iter(time.names), None),
            chunks=self._chunks,
            columns={},
            text_columns={},
            rows=sum(chunk.rows for chunk in self._chunks),
            notes=self._stamps.notes,
            utc_offset_min=self._stamps.utc_offset_min,
            date_order=self._stamps.order,
            ambiguity=ambiguity,
            reading=self._reading,
            pairs=time.pairs,
            is_elapsed=self._stamps.is_elapsed,
        )
        if not time.pairs:
            table.text_columns |= {name: "times" for each in time.others for name in each.names}
        if self._unstamped:
            rows = first_of(self._unstamped, "row", f"{self._noun} {self._first_unstamped}")
            table.notes.append(f"{rows} with no readable time stamp left out")
            table.counts["unreadable_rows"] += self._unstamped
        for name, builder in self.columns.items():
            if builder.is_text:
                table.text_columns[name] = str(builder.example)
            for key, (column, blocks) in ((name, builder.finish()), (texts_name(name), builder.texts_apart())):
                if column and (any(blocks) or not re.fullmatch(r"column \d+", name)):  # no name and no value: a spacer
                    table.columns[key] = column
                    for chunk, stored in zip(self._chunks, blocks, strict=True):
                        chunk.values.update({key: stored} if stored else {})
        return table

    def _stored(self, times: Times, keep: Mask | slice) -> dict[DateOrder, Stored]:
        first, second = (times[order] for order in ORDERS)
        stored = self._spool.put(first[keep])
        is_same = first is second or np.array_equal(first, second)
        return dict(zip(ORDERS, (stored, stored if is_same else self._spool.put(second[keep])), strict=True))

    def _other_times(self, time: TimeColumns, cells: Mapping[str, pa.Array], mark_of: Callable[[str], str]) -> Times:
        name = time.names[0]
        if time.numeric:
            return self._stamps.beside(cells[name], _numbers(cells[name], mark_of(name)))
        is_typed = pa.types.is_timestamp(cells[name].type) and len(time.names) == 1
        return self._stamps.beside(
            cells[name] if is_typed else time.joined([texts_of(cells[x]) for x in time.names]), None
        )

    def _times(
        self, cells: Mapping[str, pa.Array], numbers: Ints, mark_of: Callable[[str], str]
    ) -> tuple[Times, pa.Array | None]:
        """The times, and the texts that they were read from, if any."""
        if not self._time.names:
            return self._stamps.evenly_spaced(numbers.size), None
        name = self._time.names[0]
        if pa.types.is_timestamp(cells[name].type) and len(self._time.names) == 1:
            return self._stamps.from_timestamps(cells[name]), None
        if self._time.numeric and is_numeric(cells[name].type):
            return self._stamps.from_numbers(floats(cells[name])), None
        parts = [texts_of(cells[each]) for each in self._time.names]
        if self._time.numeric:
            return self._stamps.from_numbers(_numbers(parts[0], mark_of(name))), parts[0]
        if self._time.form == "clock":
            return self._stamps.from_clock(clock_seconds(parts[0])), parts[0]
        if self._time.form == "days":
            *year, day = (_numbers(each, ".") for each in parts[:-1])
            return self._stamps.from_days(next(iter(year), None), day, clock_seconds(parts[-1])), parts[-1]
        texts = self._time.joined(parts)
        return self._stamps.from_texts(texts, lambda row: f"{self._noun} {numbers[row]}"), texts

    def _judge_unstamped(self, rows: Ints, texts: pa.Array | None, numbers: Ints) -> None:
        """Raise for an unreadable stamp inside the data. A few rows at the end may be a footer."""
        if rows.size and not self._unstamped:
            self._first_unstamped = int(numbers[rows[0]])
        self._unstamped += rows.size
        trailing = int(np.count_nonzero(rows == np.arange(numbers.size - rows.size, numbers.size)))
        data_follow = self._damage is not None and trailing < numbers.size
        if self._damage is None and texts is not None:
            row = next((int(row) for row in rows if not is_empty(texts[int(row)].as_py())), None)
            if row is not None:
                place = f"{self._label}, {self._noun} {numbers[row]}"
                self._damage = bad_stamp(place, texts[row].as_py(), self._time, self._reading)
                data_follow = row < numbers.size - trailing
        self._rows_since_stamp = trailing + self._rows_since_stamp * (trailing == numbers.size)
        inside = data_follow or self._rows_since_stamp >= _MAX_FOOTER_ROWS
        if self._damage and inside and not self._reading.skip_bad_rows:
            raise self._damage


def first_of(count: int, noun: str, place: str) -> str:
    """'1 row (line 7)', '3 rows (the first on line 7)'."""
    return f"{counted(count, noun)} ({'the first on ' * (count > 1)}{place})"


def is_numeric(kind: pa.DataType) -> bool:
    tests = (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_boolean, pa.types.is_null)
    return any(test(kind) for test in tests)


def floats(cells: pa.Array) -> Floats:
    """Single precision stays single, so that a filter's limit compares as the file shows it."""
    if cells.type not in (pa.float32(), pa.float64()):
        cells = cells.cast(pa.float64(), safe=False)
    kind, (valid, data) = np.dtype(f"f{cells.type.bit_width // 8}"), cells.buffers()
    if not len(cells):
        return np.empty(0, kind)
    values = np.frombuffer(data, kind, len(cells), kind.itemsize * cells.offset)  # `to_numpy` would load pandas
    if not cells.null_count:
        return values
    is_valid = np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")[cells.offset :][: len(cells)]
    return np.where(is_valid.view(bool), values, kind.type(np.nan))


def texts_of(cells: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(cells.type):
        cells = cells.cast(pa.timestamp(cells.type.unit))
    try:
        return plain_texts(cells)
    except pa.ArrowException:  # lists, structures and bytes
        return pa.repeat(f"<{cells.type}>", len(cells))


def texts_name(name: str) -> str:
    """Of the column that holds the texts among a historian's values."""
    return f"{name} (text)"


def _holds(name: str, header: Collection[str]) -> Holds:
    text = names.folded(name)
    if names.names_turbines(name) or text in ("id", "no", "nr", "name", "number"):
        return "names" if text != "turbine" else "either"
    is_mixed = vocabulary.VALUE.fullmatch(text) and any(vocabulary.TAG.fullmatch(names.folded(x)) for x in header)
    return "mixed" if is_mixed else "either"


def _numbers(cells: pa.Array, mark: str) -> Floats:
    return floats(cells) if is_numeric(cells.type) else parse_numbers(texts_of(cells).to_pandas(), mark)[0]
