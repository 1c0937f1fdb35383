"""The body of a delimited text file as blocks of cells, each row with its line number."""

from __future__ import annotations

import csv
import functools
import io
from array import array
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ..support.arrays import Ints
from ..support.errors import InputError
from .dates import is_stamp
from .layout import Layout, is_comment, split_line, trimmed

if TYPE_CHECKING:
    import pandas as pd

BLOCK_CHARS = 4_000_000
MAX_LINE_CHARS = 100_000
_NO_VALUE = ["", "NaN", "NAN", "nan", "NA"]
_MAX_LINES_IN_CELL = 100
_THREADED_CHARS = 1_000_000


@dataclass
class Oddities:
    """The line numbers of rows that do not have the header's width."""

    too_long: array[int] = field(default_factory=lambda: array("q"))
    too_short: array[int] = field(default_factory=lambda: array("q"))
    cut_off: int | None = None


def text_blocks(path: str, stream: TextIO, first_line: int, size: int) -> Iterator[tuple[str, int, int]]:
    """The rest of a stream in pieces that end with a row, each with its first line's number and its lines."""
    while block := stream.read(size):
        block += stream.readline(MAX_LINE_CHARS)
        open_quote = '"' in block and block.count('"') % 2
        for _ in range(_MAX_LINES_IN_CELL):
            if not open_quote:
                break
            block += (line := stream.readline(MAX_LINE_CHARS))
            open_quote ^= line.count('"') % 2
        for junk in filter(block.__contains__, "\0\x1a\ufeff"):
            block = block.replace(junk, "")
        for at in range(0, len(block) - MAX_LINE_CHARS + 1, MAX_LINE_CHARS // 2):
            if block.find("\n", at, at + MAX_LINE_CHARS) < 0:
                line_number = first_line + block.count("\n", 0, at)
                raise InputError(f"{path}, line {line_number}: longer than {MAX_LINE_CHARS:,} characters.")
        lines = _line_ends(block)
        if block and not block.isspace():
            yield block, first_line, lines + (not block.endswith("\n"))
        first_line += lines


def _line_ends(block: str) -> int:
    """Several times as fast as `str.count`."""
    return int(np.count_nonzero(np.frombuffer(block.encode(errors="replace"), np.uint8) == ord("\n")))


def plain_cells(block: str, rows: int, layout: Layout, mark: str, as_text: Collection[int]) -> list[pa.Array] | None:
    """The quickest way, for a block of full rows with nothing but numbers outside `as_text`; otherwise None."""
    width, separator = len(layout.names), layout.separator
    if separator in (" ", mark) or _has_comment(block) or ('"' in block and f'{separator} "' in block):
        return None
    keys = [str(i) for i in range(max(len(split_line(block[: block.find("\n")], separator)), width))]
    kinds = {
        key: pa.null() if i >= width else pa.string() if i in as_text else pa.float64() for i, key in enumerate(keys)
    }
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(block.encode()),
            pyarrow.csv.ReadOptions(column_names=keys, use_threads=len(block) > _THREADED_CHARS),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(column_types=kinds, null_values=_NO_VALUE, decimal_point=mark, check_utf8=False),
        )
    except (pa.ArrowInvalid, UnicodeError):
        return None
    cells = [column.combine_chunks() for column in table.columns[:width]]
    numeric = [each for i, each in enumerate(cells) if i not in as_text]
    if not numeric or table.num_rows != rows:
        return None
    if any(not each.null_count for each in numeric):  # with a number in every row, none is empty or a repeated header
        return cells
    is_bare = functools.reduce(pc.and_, map(pc.is_null, numeric))
    firsts = cells[0].filter(is_bare).to_pylist()
    return cells if all(each and is_stamp(each) and [each] not in layout.preamble for each in firsts) else None


def _has_comment(block: str) -> bool:
    return block.startswith(("#", "//")) or ("#" in block and "\n#" in block)


def regular_cells(
    block: str, first_line: int, layout: Layout, mark: str, as_text: Collection[int]
) -> tuple[pd.DataFrame, Ints] | None:
    """For a block in which every line is a data row of the full width, whatever its cells hold; otherwise None."""
    import pandas as pd

    rows, width = block.count("\n") + (not block.endswith("\n")), len(layout.names)
    blank = layout.separator == " "
    cells_in_all = len(block.split()) if blank else block.count(layout.separator) + rows
    if cells_in_all % rows or (mark == layout.separator) or _has_comment(block):
        return None
    try:
        cells = pd.read_csv(
            io.StringIO(block),
            sep=r"\s+" if blank else layout.separator,
            header=None,
            decimal=mark,
            dtype=dict.fromkeys(as_text, str),
            keep_default_na=False,
            na_values=_NO_VALUE,
            skipinitialspace=True,
            low_memory=False,
        )
    except (ValueError, OverflowError):
        return None
    if cells.shape != (rows, cells_in_all // rows) or cells.shape[1] < width:
        return None
    first_cells = [row[0] for row in layout.preamble]
    repeats_header = not pd.api.types.is_numeric_dtype(cells[0]) and cells[0].isin(first_cells).any()
    if repeats_header or cells.iloc[:, width:].notna().any(axis=None) or cells.isna().all(axis=1).any():
        return None
    return cells.iloc[:, :width], first_line + np.arange(rows)


def careful_cells(
    path: str, block: str, first_line: int, layout: Layout, oddities: Oddities
) -> tuple[pd.DataFrame, Ints]:
    """Row by row: passes over empty rows, comments and repeated headers, and records rows of the wrong width."""
    import pandas as pd

    width, lines = len(layout.names), block.split("\n")
    if layout.separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    lines = ["" if line.startswith(("# ", "//")) else line for line in lines]  # a comment may hold a quote
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=layout.separator, skipinitialspace=True)
    rows, numbers, consumed = [], [], 0
    while True:
        number = first_line + consumed
        try:
            row = [cell.strip() for cell in next(reader)]
        except StopIteration:
            break
        except csv.Error as error:
            raise InputError(f"{path}, line {number}: a quote is never closed, or the line has no end.") from error
        swallowed, consumed = lines[consumed + 1 : reader.line_num], reader.line_num
        if any(line.count(layout.separator) >= width - 1 > 0 for line in swallowed) and len(row) != width:
            raise InputError(f"{path}, line {number}: a quote is opened and not closed on this line.")
        filled = trimmed(row)
        if not filled or is_comment(row) or filled in layout.preamble:
            continue
        if len(filled) > width:
            oddities.too_long.append(number)
            continue
        if len(row) < width and consumed == len(lines):  # the last line of the file, with no line end
            oddities.cut_off = number
            continue
        if len(row) < width and len(filled) > 1:
            oddities.too_short.append(number)
        rows.append((row + [""] * width)[:width])
        numbers.append(number)
    return pd.DataFrame(rows, columns=range(width), dtype=str), np.array(numbers, dtype=np.int64)
