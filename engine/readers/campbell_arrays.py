"""Campbell's array files. There is no header; a row is an id, the year, the day of the year, hhmm and values."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from ..support.wording import listed, quoted
from .builder import TableBuilder, first_of
from .numbers import is_empty, is_number, parse_numbers
from .table import Request, Table
from .time_column import TimeColumns

_CODES = (-6999.0, 6999.0, -7999.0, 7999.0, -99999.0, 99999.0)
_STAMP = re.compile(r"(\d{1,4}),(19[7-9]\d|20\d\d),(\d{1,3}),(\d{1,4}),")
_STAMP_FIELDS = 4
_MAX_ARRAYS = 100
_TITLE_LINES = 20
_ASSUMED = (
    "read as a Campbell array file: id, year, day of the year and hhmm{}, stamped at the end of each interval. "
    "Columns are named by their place in the row"
)


def array_separator(head: Sequence[str]) -> str | None:
    """From the first lines, or None for any other file.

    Rows of id, year, month and day, or of id, year, day and hour, look alike and are not taken.
    """
    if not (separator := _first_separator(head)):
        return None
    lines = [line for line in _with_commas("\n".join(head), separator).split("\n") if line.strip(",\x1a")]
    stamps = np.array([found.groups() for line in lines if (found := _STAMP.match(line))], dtype=float).reshape(-1, 4)
    stamps = stamps[~np.isnan(_minutes(*stamps.T[1:]))]
    if not len(stamps) or 2 * len(stamps) < len(lines):
        return None
    day, hhmm = stamps[:, 2], stamps[:, 3]
    monthly = day.max() <= 12 and hhmm.min() >= 1 and hhmm.max() <= 31
    hourly = hhmm.max() <= 24 and np.ptp(hhmm) > 0 and np.ptp(day) > 0
    return None if monthly or hourly else separator


def _first_separator(head: Sequence[str]) -> str | None:
    """That of the first row with a stamp, unless a line of names stands above it. A title may."""
    for line in filter(None, map(str.strip, head[:_TITLE_LINES])):
        separator = next((each for each in "\t;," if each in line), " ")
        row = _with_commas(line, separator)
        if _STAMP.match(row):
            return separator
        if sum(not (is_number(cell) or is_empty(cell)) for cell in row.split(",")) > _STAMP_FIELDS:
            break
    return None


def _with_commas(text: str, separator: str) -> str:
    """As the logger writes it, from what a spreadsheet makes of that."""
    if separator != ",":
        text = text.replace(",", ".")
        text = re.sub(r"(?<=\S) +(?=\S)", ",", text) if separator == " " else text.replace(separator, ",")
    elif '"' in text:
        text = re.sub(r'"(-?\d*),(\d+)"', r"\1.\2", text)
    return text.replace(" ", "").replace('"', "")


def read_arrays(request: Request, blocks: Iterable[tuple[str, int, int]], separator: str) -> list[Table]:
    """A table for each array, the one with the most rows first. `blocks` are those of `text_blocks`."""
    arrays: dict[str, _Array] = {}
    cut_line = None
    for block, first_line, _ in blocks:
        lines = pc.utf8_rtrim(pa.array(_with_commas(block, separator).split("\n")), "\t,")
        filled = np.flatnonzero(np.array(pc.utf8_length(lines)))
        if (last := lines[-1].as_py()) and _is_cut(last, lines[:-1], arrays):  # it has no line end
            cut_line, filled = first_line + len(lines) - 1, filled[:-1]
        rows = pc.split_pattern(lines.take(filled), ",")
        ids = pc.list_element(rows, 0).dictionary_encode()
        for i, name in enumerate(ids.dictionary.to_pylist()):
            own = np.flatnonzero(np.array(ids.indices) == i)
            if name not in arrays and len(arrays) == _MAX_ARRAYS:
                line = first_line + filled[own[0]]
                raise InputError(f"{request.label}, line {line}: over {_MAX_ARRAYS} array ids, so the file is damaged.")
            arrays.setdefault(name, _Array(request, name)).add(rows.take(own), first_line + filled[own])
    tables = sorted(filter(None, (each.table() for each in arrays.values())), key=lambda table: -table.rows)
    if not tables:
        raise InputError(f"{request.label}: no complete row of data was found.")
    if unstamped := [name for name, each in arrays.items() if not each.stamped]:
        tables[0].notes.append(f"left out, having no year, day and time: the rows that start with {listed(unstamped)}")
    if cut_line and not request.preview:
        tables[0].notes.append(f"the last line, {cut_line}, is incomplete and was left out")
        tables[0].counts["cut_off_lines"] += 1
    return tables


def _is_cut(last: str, above: pa.Array, arrays: dict[str, _Array]) -> bool:
    """Whether the file's last line is shorter than its array's others, or has none to be compared with."""
    name = last.partition(",")[0]
    alike = above.filter(pc.starts_with(above, f"{name},"))
    width = alike[-1].as_py().count(",") + 1 if len(alike) else arrays[name].last_width if name in arrays else None
    return width is None or last.count(",") + 1 < width


class _Array:
    """The rows with one id. The first of them tell its width, and whether its stamps have seconds."""

    def __init__(self, request: Request, name: str) -> None:
        self._request, self._name = request, name
        self._width = self.last_width = 0
        self._builder: TableBuilder | None = None
        self._first_value = _STAMP_FIELDS
        self._bad_rows, self._first_bad = 0, 0
        self._waiting: list[tuple[pa.Array, Ints]] = []  # until there are enough rows to judge

    @property
    def stamped(self) -> bool:
        return self._builder is not None

    def add(self, rows: pa.Array, lines: Ints) -> None:
        self._waiting.append((rows, lines))
        self.last_width = len(rows[-1])
        if self._width or sum(each.size for _, each in self._waiting) >= 100:
            self._flush()

    def table(self) -> Table | None:
        self._flush()
        if not self._builder:
            return None
        table = self._builder.table("Campbell array")
        table.stamp = "end"
        table.notes.insert(0, _ASSUMED.format(" with seconds" * (self._first_value > _STAMP_FIELDS)))
        if self._bad_rows:
            rows = first_of(self._bad_rows, "row", f"line {self._first_bad}")
            table.notes.append(f"{rows} of array {self._name} with a bad stamp or another width left out")
            table.counts["unreadable_rows"] += self._bad_rows
        return table

    def _flush(self) -> None:
        if not self._waiting:
            return
        pieces, numbers = zip(*self._waiting, strict=True)
        rows, lines, self._waiting = pa.concat_arrays(pieces), np.concatenate(numbers), []
        widths, first = np.array(pc.list_value_length(rows)), not self._width
        self._width = self._width or Counter(widths.tolist()).most_common(1)[0][0]
        if self._width <= _STAMP_FIELDS or not self._name.isdigit():
            return
        fits = np.flatnonzero(widths == self._width)
        cells = rows.take(fits).flatten()
        fields = [cells.take(np.arange(i, len(cells), self._width)) for i in range(self._width)]
        year, day, hhmm, fifth = map(_numbers, fields[1 : _STAMP_FIELDS + 1])
        minutes = _minutes(year, day, hhmm)
        if first and 2 * np.count_nonzero(np.isnan(minutes)) <= minutes.size:
            self._first_value += _are_seconds(fifth, minutes)
            units = dict.fromkeys(["time", *self._names()], "")
            self._builder = TableBuilder(self._request, units, TimeColumns(("time",)), "line", _CODES)
        if not self._builder:
            return
        seconds = np.where((fifth >= 0) & (fifth <= 60), fifth, np.nan) if self._first_value > _STAMP_FIELDS else 0
        time_us = minutes * 60e6 + np.rint(seconds * 1e6)
        good = np.flatnonzero(~np.isnan(time_us))
        self._judge(rows, lines, np.setdiff1d(np.arange(lines.size), fits[good]))
        values = {
            name: _typed(each.take(good)) for name, each in zip(self._names(), fields[self._first_value :], strict=True)
        }
        time = pa.array(time_us[good].astype(np.int64), pa.timestamp("us"))
        self._builder.add({"time": time, **values}, lines[fits[good]], lambda _: ".")

    def _names(self) -> list[str]:
        return [f"array {self._name} field {i + 1}" for i in range(self._first_value, self._width)]

    def _judge(self, rows: pa.Array, lines: Ints, bad: Ints) -> None:
        if not bad.size:
            return
        if not self._request.reading.skip_bad_rows:
            row = rows[int(bad[0])].as_py()
            cause = (
                f"{quoted(','.join(row[1 : self._first_value]))} is not a year, a day of the year and a time as hhmm"
                if len(row) == self._width
                else f"{len(row)} fields, but array {self._name} has {self._width} in its other rows. "
                "If the logger's program was changed here, split the file"
            )
            raise InputError(f"{self._request.label}, line {lines[bad[0]]}: {cause}.", setting="reading.skip_bad_rows")
        self._bad_rows, self._first_bad = self._bad_rows + bad.size, self._first_bad or int(lines[bad[0]])


def _typed(cells: pa.Array) -> pa.Array:
    with contextlib.suppress(pa.ArrowInvalid):
        return cells.cast(pa.float64())
    return cells


def _numbers(cells: pa.Array) -> Floats:
    return parse_numbers(cells.to_pandas(), ".")[0]


def _minutes(year: Floats, day: Floats, hhmm: Floats) -> Floats:
    """Since 1970, or NaN. 2400 is the midnight that ends its day."""
    known = (year >= 1970) & (year < 2100) & (year % 1 == 0)
    years = np.where(known, year - 1970, 0).astype(np.int64).astype("datetime64[Y]")
    first_day, next_first = (each.astype("datetime64[D]").astype(np.int64) for each in (years, years + 1))
    known &= (day >= 1) & (day <= next_first - first_day) & (day % 1 == 0)
    known &= (hhmm >= 0) & (hhmm <= 2400) & (hhmm % 100 < 60) & (hhmm % 1 == 0)
    return np.where(known, (first_day + day - 1) * 1440 + hhmm // 100 * 60 + hhmm % 100, np.nan)


def _are_seconds(fifth: Floats, minutes: Floats) -> bool:
    """Whether rows share their minute, and this field rises within it."""
    steps = np.diff(fifth)[np.diff(minutes) == 0]
    in_range = np.count_nonzero((fifth >= 0) & (fifth <= 60)) >= 0.9 * fifth.size
    return bool(in_range and np.count_nonzero(steps > 0) > max(0.8 * np.count_nonzero(steps), fifth.size / 5))
