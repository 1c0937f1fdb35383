"""Delimited text: CSV and its relatives."""

from __future__ import annotations

import contextlib
import copy
import functools
import io
import itertools
import os
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa

from ..support.arrays import Ints
from ..support.errors import InputError
from ..support.wording import counted
from . import blocks
from .blocks import MAX_LINE_CHARS, Oddities, careful_cells, plain_cells, regular_cells, text_blocks
from .builder import TableBuilder, first_of
from .campbell_arrays import array_separator, read_arrays
from .dialects import find_dialect
from .encoding import WESTERN, guessed_encoding, marked_encoding, unmarked_encoding
from .layout import Layout, find_layout, split_line
from .names import find
from .numbers import AmbiguousDecimal, decimal_mark, is_number
from .precedents import Precedent, Preface, remember, wordy_columns
from .simulated import OPENFAST_TEXT, as_simulated
from .table import NoRowsError, Request, Table, require_width
from .time_column import find_time
from .wind_iris import widened
from .windcube import with_heights

if TYPE_CHECKING:
    import pandas as pd

_HEAD_LINES = 600
_PREVIEW_CHARS = 200_000
_PIECE_BYTES = 1 << 20
_CLOSING = re.compile(r"This output file was closed on .*")  # OpenFAST's modules end with it


def read_delimited(request: Request) -> list[Table]:
    """Read a text file, in the encoding that it marks, or the one that is set, or UTF-8, or the likeliest code page."""
    with request.open() as stream:
        start = stream.read(4096)
    marked = marked_encoding(start)
    encoding = marked or request.reading.encoding or unmarked_encoding(request.label, start)
    try:
        return _read(request, encoding, "strict")
    except UnicodeError as error:
        if encoding != "utf-8" or request.reading.encoding:
            message = f"{request.label}: not valid {encoding} text; it is damaged or has another encoding."
            raise InputError(message, setting=None if marked else "reading.encoding") from error
    with request.open() as stream:
        pieces = iter(lambda: stream.read(_PIECE_BYTES) + stream.readline(MAX_LINE_CHARS), b"")
        encoding, note = guessed_encoding(pieces)
    tables = _read(request, encoding, "replace")
    if (tables[0].format, encoding) != ("WindCube", WESTERN):  # which is known to write it
        tables[0].notes.append(note)
    return tables


def _read(request: Request, encoding: str, errors: str) -> list[Table]:
    with request.open() as raw, io.TextIOWrapper(raw, encoding, errors) as stream:
        text = _Text(request, raw, stream)
        bookmark = request.growing.bookmarks.get((encoding, errors)) if request.growing else None
        if bookmark and bookmark.head == text.head:
            return _finished(request, bookmark.body.copy(), text, bookmark.place)
        for precedent in request.precedents:
            if layout := precedent.layout_of(text.head, request.reading):
                with contextlib.suppress(InputError):  # the full search has the last word on any oddity
                    tables = _finished(request, _Body(request, text.head, layout, precedent), text)
                    if not tables[0].counts:
                        remember(request.precedents, precedent)
                        return tables
                break
        is_numbered = re.fullmatch(r"column \d+", request.reading.time_column or "")
        if not is_numbered and (separator := array_separator(text.head)):
            return read_arrays(request, text.blocks(text.below(0)), separator)
        layout = find_layout(request.label, text.head, request.reading.separator)
        require_width(request.label, len(layout.names))
        body = _Body(request, text.head, layout)
        tables = _finished(request, body, text)
    if not tables[0].counts:
        remember(request.precedents, Precedent(text.head[: layout.data_line], request.reading, body.preface))
    return tables


def _finished(request: Request, body: _Body, text: _Text, place: _Place | None = None) -> list[Table]:
    """Read on from this place, or from the first row.

    A growing file gets a bookmark before its last block. Those above it are cut as they will be at any later length,
    so to go on from there gives just what a reading from the start does.
    """
    place, dialect = place or text.below(body.preface.layout.data_line), body.dialect
    for block, line, rows in text.blocks(place):
        if request.growing:
            if text.is_at_end and line > body.preface.layout.data_line + 1:
                request.growing.bookmarks[text.encoding] = _Bookmark(text.head, body.copy(), place)
            place = _Place(text.tell(), line + rows)
        body.add(_CLOSING.sub("", block) if dialect.format == OPENFAST_TEXT else block, line, rows)
    table = body.table(dialect.format)
    table.time_zone, table.stamp, table.turbine = dialect.time_zone, dialect.stamp, dialect.turbine
    return [widened(table, request.spool) if dialect.format == "Wind Iris" else table]


class _Place(NamedTuple):
    position: int  # as the stream tells it
    line: int


class _Bookmark(NamedTuple):
    head: list[str]
    body: _Body  # with all that stands above the place
    place: _Place


class _Text:
    def __init__(self, request: Request, raw: BinaryIO, stream: io.TextIOWrapper) -> None:
        self._request, self._raw, self._stream, self.tell = request, raw, stream, stream.tell
        self._size_bytes = request.growing.size_bytes if request.growing else os.fstat(stream.fileno()).st_size
        self.encoding = stream.encoding, stream.errors
        self.head = _head(request.label, stream)

    @property
    def is_at_end(self) -> bool:
        return self._raw.tell() >= self._size_bytes

    def below(self, lines: int) -> _Place:
        self._stream.seek(0)
        for _ in range(lines):
            self._stream.readline()
        return _Place(self.tell(), lines + 1)

    def blocks(self, start: _Place) -> Iterator[tuple[str, int, int]]:
        request = self._request
        self._stream.seek(start.position)
        size = _PREVIEW_CHARS if request.preview else blocks.BLOCK_CHARS
        found = text_blocks(request.label, self._stream, start.line, size)
        for block in itertools.islice(found, 1 if request.preview else None):
            request.report(self._raw.tell() / self._size_bytes)
            yield block


def _head(path: str, stream: io.TextIOWrapper) -> list[str]:
    lines = list(itertools.islice(iter(functools.partial(stream.readline, MAX_LINE_CHARS), ""), _HEAD_LINES))
    if any(map("".join(lines).__contains__, "\0\ufeff")):
        lines = [line.replace("\0", "").replace("\ufeff", "") for line in lines]
    if max(map(len, lines), default=0) >= MAX_LINE_CHARS:
        number = next(number for number, line in enumerate(lines, 1) if len(line) >= MAX_LINE_CHARS)
        raise InputError(f"{path}, line {number}: longer than {MAX_LINE_CHARS:,} characters.")
    lines = [line.rstrip("\n") for line in lines]
    if not any(line.strip() for line in lines):
        raise NoRowsError(f"{path}: the file is empty.")
    return lines


class _Body:
    """Takes the data rows of one file, block by block, each in the quickest way that it allows."""

    def __init__(self, request: Request, head: list[str], layout: Layout, like: Precedent | None = None) -> None:
        self.dialect = find_dialect(header := "\n".join(head[: layout.data_line]))
        if self.dialect.format == "WindCube" and not like:
            layout = with_heights(request.label, layout, header)
        elif self.dialect.format == OPENFAST_TEXT:
            request = as_simulated(request, find("Time", layout.names) or layout.names[0])
        self._path, self._layout, self._reading = request.label, layout, request.reading
        time = like and like.time_of(layout)
        time = time or find_time(self._path, dict(zip(layout.names, self._sample(), strict=True)), self._reading)
        units = dict(zip(layout.names, layout.units, strict=True))
        self._builder = TableBuilder(request, units, time, "line", self.dialect.missing_codes)
        self._dated = {layout.names.index(name) for name in time.as_text}
        self._wordy = like.wordy_of(layout) if like else wordy_columns(layout, range(len(layout.names)))
        self._oddities = Oddities()
        self._mark = {"point": ".", "comma": ",", None: None}[request.reading.decimal]
        self._mark = self._mark or (like.proven_mark(layout) if like else None) or self._find_mark(self._sample())
        self.preface = Preface(layout, time, self._mark)

    def copy(self) -> _Body:
        """One that can take further blocks by itself. The rows so far are shared."""
        shared = self.preface, self._layout, self._reading, *self._builder.shared
        return copy.deepcopy(self, {id(each): each for each in shared})

    def _sample(self) -> list[Sequence[str]]:
        return list(zip(*self._layout.sample, strict=True))

    def add(self, block: str, line: int, rows: int) -> None:
        layout = self._layout
        if not block.endswith("\n") and self._is_cut(block[block.rfind("\n") + 1 :]):
            block, rows, self._oddities.cut_off = block[: block.rfind("\n") + 1], rows - 1, line + rows - 1
        if not rows:
            return
        judge = self._mark is None and any(mark in block for mark in ".," if mark != layout.separator)
        numbers: Ints = line + np.arange(rows)
        cells = None if judge else plain_cells(block, rows, layout, self._mark or ".", self._dated | self._wordy)
        if cells is None:
            as_text = range(len(layout.names)) if judge else self._dated
            regular = regular_cells(block, line, layout, self._mark or ".", as_text)
            frame, numbers = regular or careful_cells(self._path, block, line, layout, self._oddities)
            if judge:
                self._mark = self._find_mark([frame[i].dropna().unique().tolist() for i in frame])
            cells = [_as_arrow(frame[i]) for i in frame]
        self._builder.add(dict(zip(layout.names, cells, strict=True)), numbers, lambda _: self._mark or ".")
        columns = self._builder.columns
        self._wordy = frozenset(
            i
            for i, name in enumerate(layout.names)
            if name in columns and 100 * columns[name].text_count > columns[name].number_count
        )
        if self._oddities.too_long and not self._reading.skip_bad_rows:
            width = counted(len(layout.names), "column")
            message = f"{self._path}, line {self._oddities.too_long[0]}: more cells than the header's {width}."
            raise InputError(message, setting="reading.skip_bad_rows")

    def table(self, format: str) -> Table:
        table, odd = self._builder.table(format), self._oddities
        table.notes[:0] = self._layout.notes
        for lines, key, outcome in (
            (odd.too_long, "unreadable_rows", "with too many cells left out"),
            (odd.too_short, "short_rows", "with too few cells; the last columns are taken as missing there"),
        ):
            if lines:
                table.notes.append(f"{first_of(len(lines), 'row', f'line {lines[0]}')} {outcome}")
                table.counts[key] += len(lines)
        if odd.cut_off:
            table.notes.append(f"the last line, {odd.cut_off}, is incomplete and was left out")
            table.counts["cut_off_lines"] += 1
        return table

    def _is_cut(self, last_line: str) -> bool:
        """Whether a line with no line end stops inside its last number, in a file that pads all to one length."""
        layout = self._layout
        decimals = {len(found[1]) if (found := re.search(r"[.,](\d+)$", row[-1])) else 0 for row in layout.sample[:-1]}
        cells = split_line(last_line, layout.separator)
        padded = len(decimals) == 1 and any(re.search(r"[.,]\d+0$", row[-1]) for row in layout.sample[:-1])
        if not padded or len(cells) != len(layout.names) or not is_number(cells[-1]):
            return False
        return len(re.split(r"[.,]", cells[-1] + ".")[1]) < min(decimals)

    def _find_mark(self, columns: Sequence[Sequence[str]]) -> str | None:
        numeric = {
            name: cells
            for i, (name, cells) in enumerate(zip(self._layout.names, columns, strict=True))
            if i not in self._dated
        }
        try:
            return decimal_mark(list(numeric.values()), comma_separated=self._layout.separator == ",")
        except AmbiguousDecimal as error:
            name = next(name for name, cells in numeric.items() if any(str(error) in cell for cell in cells))
            raise error.explained(self._path, name) from None


def _as_arrow(cells: pd.Series) -> pa.Array:
    array = pa.array(cells if cells.dtype.kind in "biuf" else cells.astype(str), from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
