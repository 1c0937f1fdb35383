"""Delimited text: CSV and its relatives."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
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
from .numbers import AmbiguousDecimal, decimal_mark, is_empty, is_number
from .simulated import OPENFAST_TEXT, as_simulated
from .table import Request, Table, require_width
from .time_column import TimeColumns, find_time
from .wind_iris import widened
from .windcube import with_heights

_HEAD_LINES = 600
_PREVIEW_CHARS = 200_000
_PIECE_BYTES = 1 << 20
_CLOSING = re.compile(r"This output file was closed on .*")  # OpenFAST's modules end with it


def read_delimited(request: Request) -> list[Table]:
    """Read a text file, in the encoding that it marks, or the one that is set, or UTF-8, or the likeliest code page."""
    with request.path.open("rb") as stream:
        start = stream.read(4096)
    marked = marked_encoding(start)
    encoding = marked or request.reading.encoding or unmarked_encoding(request.label, start)
    try:
        return _read(request, encoding, "strict")
    except UnicodeError as error:
        if encoding != "utf-8" or request.reading.encoding:
            message = f"{request.label}: not valid {encoding} text; it is damaged or has another encoding."
            raise InputError(message, setting=None if marked else "reading.encoding") from error
    with request.path.open("rb") as stream:
        pieces = iter(lambda: stream.read(_PIECE_BYTES) + stream.readline(MAX_LINE_CHARS), b"")
        encoding, note = guessed_encoding(pieces)
    tables = _read(request, encoding, "replace")
    if (tables[0].format, encoding) != ("WindCube", WESTERN):  # which is known to write it
        tables[0].notes.append(note)
    return tables


def _read(request: Request, encoding: str, errors: str) -> list[Table]:
    name, size, reading = request.label, request.path.stat().st_size, request.reading
    with request.path.open("rb") as raw, io.TextIOWrapper(raw, encoding, errors) as stream:

        def blocks_below(lines: int) -> Iterator[tuple[str, int, int]]:
            stream.seek(0)
            for _ in range(lines):
                stream.readline()
            found = text_blocks(name, stream, lines + 1, _PREVIEW_CHARS if request.preview else blocks.BLOCK_CHARS)
            for block in itertools.islice(found, 1 if request.preview else None):
                request.report(raw.tell() / size)
                yield block

        head = _head(name, stream)
        if not re.fullmatch(r"column \d+", reading.time_column or "") and (separator := array_separator(head)):
            return read_arrays(request, blocks_below(0), separator)
        layout = find_layout(name, head, reading.separator)
        require_width(name, len(layout.names))
        dialect = find_dialect(header := "\n".join(head[: layout.data_line]))
        if dialect.format == "WindCube":
            layout = with_heights(name, layout, header)
        elif dialect.format == OPENFAST_TEXT:
            request = as_simulated(request, find("Time", layout.names) or layout.names[0])
        time = find_time(name, dict(zip(layout.names, zip(*layout.sample, strict=True), strict=True)), request.reading)
        body = _Body(request, layout, time, dialect.missing_codes)
        for block, line, rows in blocks_below(layout.data_line):
            body.add(_CLOSING.sub("", block) if dialect.format == OPENFAST_TEXT else block, line, rows)
    table = body.table(dialect.format)
    table.time_zone, table.stamp, table.turbine = dialect.time_zone, dialect.stamp, dialect.turbine
    return [widened(table, request.spool) if dialect.format == "Wind Iris" else table]


def _head(path: str, stream: io.TextIOWrapper) -> list[str]:
    lines: list[str] = []
    while len(lines) < _HEAD_LINES and (line := stream.readline(MAX_LINE_CHARS)):
        line = line.replace("\0", "").replace("\ufeff", "")
        if len(line) >= MAX_LINE_CHARS:
            raise InputError(f"{path}, line {len(lines) + 1}: longer than {MAX_LINE_CHARS:,} characters.")
        lines.append(line.rstrip("\n"))
    if not any(line.strip() for line in lines):
        raise InputError(f"{path}: the file is empty.")
    return lines


class _Body:
    """Takes the data rows of one file, block by block, each in the quickest way that it allows."""

    def __init__(self, request: Request, layout: Layout, time: TimeColumns, codes: tuple[float, ...]) -> None:
        self._path, self._layout, self._reading = request.label, layout, request.reading
        self._builder = TableBuilder(request, dict(zip(layout.names, layout.units, strict=True)), time, "line", codes)
        self._dated = {layout.names.index(name) for name in time.as_text}
        self._wordy = {
            i for i, cells in enumerate(zip(*layout.sample[:20], strict=True)) if not all(map(_is_plain, cells))
        }
        self._oddities = Oddities()
        self._mark = {"point": ".", "comma": ",", None: None}[request.reading.decimal]
        self._mark = self._mark or self._find_mark([list(cells) for cells in zip(*layout.sample, strict=True)])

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
        self._wordy = {
            i
            for i, name in enumerate(layout.names)
            if name in columns and 100 * columns[name].text_count > columns[name].number_count
        }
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

    def _find_mark(self, columns: list[list[str]]) -> str | None:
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


def _is_plain(cell: str) -> bool:
    return is_number(cell) or is_empty(cell)


def _as_arrow(cells: pd.Series) -> pa.Array:
    array = pa.array(cells if pd.api.types.is_numeric_dtype(cells) else cells.astype(str), from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
