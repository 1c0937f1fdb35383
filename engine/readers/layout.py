"""Where the header and the data of a delimited text file are, and what separates the cells."""

from __future__ import annotations

import csv
import itertools
import re
import statistics
from collections import Counter
from dataclasses import dataclass

from ..support.errors import InputError
from ..support.wording import counted, quoted
from . import names
from .clocks import is_duration
from .dates import is_clock, is_stamp
from .numbers import is_empty, is_number
from .table import NoRowsError, require_width

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "blank": " "}
_LONG_RUN = 60
_LAST_LINES = 3
_HEADER_LINES = 60
_RUN = 3  # this many data rows in succession end the preamble


@dataclass(frozen=True)
class Layout:
    separator: str
    names: list[str]
    units: list[str]
    preamble: list[list[str]]  # the rows before the data, which joined files repeat
    data_line: int  # lines before the data
    sample: list[list[str]]  # the first data rows, padded to the full width
    notes: list[str]


def split_line(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line."""
    if separator == " ":
        line = line.replace("\t", " ").strip()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def trimmed(row: list[str]) -> list[str]:
    """A row without its trailing empty cells."""
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def is_comment(row: list[str]) -> bool:
    return row[0].startswith(("#", "//")) and not re.fullmatch(r"#(N/A|[A-Z/0]+[!?]|#+)", row[0])


def find_layout(path: str, lines: list[str], separator_name: str | None) -> Layout:
    """The layout of a file that starts with these lines."""
    require_width(path, max(max(map(line.count, "\t;|")) or line.count(",") for line in lines) + 1)
    judged = _enough(lines)
    layout = _layout(path, lines[:judged], separator_name)
    width = len(layout.names)
    rest = [row for line in lines[judged:] if len(row := split_line(line, layout.separator)) >= width]
    layout.sample.extend(
        row[:width] for row in rest if any(row) and not is_comment(row) and trimmed(row) not in layout.preamble
    )
    return layout


def _enough(lines: list[str]) -> int:
    """The lines up to a long run of alike rows that are mostly digits. Judging more would only take time.

    A header may hold such a run too, so its rows must also be like the last ones.
    """
    run, last, at_end = 0, None, {_shape(line) for line in lines[-_LAST_LINES:]}
    for i, line in enumerate(lines):
        shape = _shape(line)
        run, last = run + 1 if shape == last and shape[-1] and shape in at_end else 0, shape
        if run > _LONG_RUN:
            return i + 1
    return len(lines)


def _shape(line: str) -> tuple[int, ...]:
    """What the rows of a table have in common; last, whether it can be one."""
    digits = 4 * sum(map(line.count, "0123456789")) > len(line) > 0 and not line.startswith(("#", "//"))
    return *map(line.count, "\t;|"), "," in line, ":" in line, digits


def _layout(path: str, lines: list[str], separator_name: str | None) -> Layout:
    candidates = [SEPARATORS[separator_name]] if separator_name else list(SEPARATORS.values())
    split = {separator: _rows(lines, separator) for separator in candidates}
    # Cells that are whole values show the right separator. Blanks come last: they also cut other files.
    values = {separator: _value_rows(rows) for separator, rows in split.items()}
    marked = [separator for separator in candidates if separator != " " and values[separator]]
    separator = max(marked, key=lambda each: values[each], default=candidates[-1])
    if " " in values and values[" "] > 2 * values[separator]:
        separator = " "
    rows = split[separator]
    is_data = _data_rows(rows)
    if not any(is_data.values()):
        number, line = next((number, line) for number, line in enumerate(lines, 1) if line.strip())
        if len(rows) == 1:
            raise NoRowsError(f"{path}: no rows of data follow line {number}, {quoted(line.strip())}.")
        raise (InputError if len(rows) > _HEADER_LINES else NoRowsError)(
            f"{path}: no rows of data were found. Line {number} is {quoted(line.strip())}, and no line "
            f"among the first {len(lines)} holds a time stamp or numbers in separate columns."
        )
    start = _start_of_data(rows, is_data)
    data = [row for i, row in rows.items() if i >= start and is_data[i]]
    width = statistics.median_low(len(trimmed(row)) for row in data)
    above = {i: row for i, row in rows.items() if i < start and not is_data[i]}
    header_at = max(above, key=lambda i: (_header_merit(above[i], data), i), default=None)
    if header_at is None or (len(trimmed(above[header_at])) < 2 and width > 2):
        header, header_at = [""] * width, start - 1
    else:
        header_at = next(i for i, row in above.items() if row == above[header_at])  # if it repeats, its first
        header = _header_cells(lines[header_at], separator, data[0])
    data_line = next(i for i, row in rows.items() if i > header_at and (is_data[i] or _is_numeric(row)))
    if len(header) < width:
        line_number = next(i for i, row in rows.items() if i >= start and len(trimmed(row)) == width) + 1
        hint = " Is the comma also used as the decimal mark?" if separator == "," else ""
        raise InputError(
            f"{path}, line {line_number}: {counted(width, 'cell')}, but the header on line {header_at + 1} "
            f"names {counted(len(header), 'column')}.{hint}"
        )
    width = max(width, len(trimmed(header)), *(min(len(trimmed(row)), len(header)) for row in data))
    column_names, notes = names.distinct(header[:width])
    below = [row for i, row in rows.items() if header_at < i < data_line and not is_comment(row)]
    unit_row = next((row for row in below if _unit_share(row)), [])
    stated = [cell.strip("()[]") for cell in unit_row] + [""] * width
    units = [
        names.unit_for(names.role_of(name), cell) or names.unit_in(name) or ("" if is_empty(cell) else cell)
        for name, cell in zip(column_names, stated, strict=False)
    ]
    preamble = [trimmed(row) for i, row in rows.items() if i < data_line and not is_data[i]]
    sample = [(row + [""] * width)[:width] for row in data]
    return Layout(separator, column_names, units, preamble, data_line, sample, notes)


def _rows(lines: list[str], separator: str) -> dict[int, list[str]]:
    """The rows that are not empty, by line index."""
    return {i: row for i, line in enumerate(lines) if any(row := split_line(line, separator))}


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell) or is_stamp(cell) or is_duration(cell)


def _value_rows(rows: dict[int, list[str]]) -> int:
    """How many rows have several cells, of which one is a stamp or most are numbers."""
    return sum(len(row) > 1 and (_is_numeric(row) or any(map(is_stamp, row))) for row in rows.values())


def _is_numeric(row: list[str]) -> bool:
    filled = [cell for cell in row if not is_empty(cell)]
    return not is_comment(row) and len(filled) > 1 and 2 * sum(map(_is_value, filled)) > len(filled)


def _data_rows(rows: dict[int, list[str]]) -> dict[int, bool]:
    """Data rows have a stamp in the column of the largest block of stamped rows; failing that, are mostly numbers."""
    numeric = {i: _is_numeric(row) for i, row in rows.items()}
    stamped = {
        i: [column for column, cell in enumerate(row) if is_stamp(cell)] if _may_be_data(row) else []
        for i, row in rows.items()
        if not is_comment(row)
    }
    counts = Counter(column for found in stamped.values() for column in found)
    runs = {column: _largest_run(rows, {i: column in found for i, found in stamped.items()}) for column in counts}
    if runs:
        column = max(runs, key=lambda each: (_cells(rows, runs[each]), counts[each]))
        run = runs[column]
        is_table = sum(numeric[i] for i in run) >= _RUN  # then numbers above it belong to the header
        if 2 * counts[column] >= sum(numeric[i] for i in rows if i >= run[0] or not is_table):
            return {i: column in stamped.get(i, ()) for i in rows}
    return numeric


def _may_be_data(row: list[str]) -> bool:
    """A header's "Valid from:" and its date are not."""
    return len(row) > 1 and not (row[0].endswith((":", "=")) and len(trimmed(row)) <= 3)


def _largest_run(rows: dict[int, list[str]], chosen: dict[int, bool]) -> list[int]:
    runs = (list(run) for is_chosen, run in itertools.groupby(chosen, chosen.get) if is_chosen)
    return max(runs, key=lambda run: _cells(rows, run))


def _cells(rows: dict[int, list[str]], run: list[int]) -> int:
    return sum(len(rows[i]) - rows[i].count("") for i in run)


def _start_of_data(rows: dict[int, list[str]], is_data: dict[int, bool]) -> int:
    """The line index of the first run of data rows; a preamble may hold single lines that look like data."""
    order = [i for i, row in rows.items() if not is_comment(row)]
    runs = (i for at, i in enumerate(order) if all(is_data[j] for j in order[at : at + _RUN]))
    return next(runs, next(i for i in order if is_data[i]))


def _unit_share(row: list[str]) -> float:
    filled = [cell for cell in row if not is_empty(cell)]
    return sum(bool(names.known_unit(cell)) for cell in filled) / max(len(filled), 1)


def _header_merit(row: list[str], data: list[list[str]]) -> tuple[bool, bool, bool, bool, int]:
    """Ranks the rows above the data: names are many, distinct, and neither units nor values."""
    widest = max(map(len, data))
    texts = {cell for cell in row if cell and not _is_value(cell)}
    fits = len(trimmed(row)) <= widest and 2 * len(texts) >= len(trimmed(data[0])) and len(texts) > 1
    has_time = any(names.is_time_name(cell) and len(cell) < 40 for cell in texts)
    has_role = any(names.role_of(cell) and not names.known_unit(cell) for cell in texts)
    return _unit_share(row) < 0.4, fits, len(texts) > 1 and has_time, has_role, min(len(texts), widest)


def _header_cells(line: str, separator: str, first_row: list[str]) -> list[str]:
    line = re.sub(r"^\s*(#+|//|%)\s*(?=[^\s,;|])", "", line)
    header = split_line(line, separator)
    if separator == " ":
        clock_at = next((i for i, cell in enumerate(first_row) if is_clock(cell)), None)
        for cells in (header, re.split(r"\s{2,}|\t", line.strip())):
            if len(cells) == len(first_row):
                return cells
            if len(cells) == len(first_row) - 1 and clock_at:  # one name over a date and a clock time
                return [*cells[:clock_at], "clock", *cells[clock_at:]]
    return header
