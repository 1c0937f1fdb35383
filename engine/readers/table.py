"""What every reader takes and returns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..settings import Reading
from ..settings.reading import DateOrder, RowsAre, StampPlace
from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from ..support.progress import Progress
from .spool import Spool, Stored

MAX_COLUMNS = 5000


class NoRowsError(InputError):
    """The file is empty, or holds no more than a header."""


@dataclass(frozen=True)
class Growing:
    """The whole lines of a text file that is still being written."""

    open: Callable[[], BinaryIO]
    size_bytes: int
    bookmarks: dict[Any, Any]  # where the reader stopped before; empty unless the file has only grown since


@dataclass(frozen=True)
class Request:
    """One file to read."""

    path: Path  # where its bytes are, which for a packed file is a working copy
    label: str  # what messages call it
    reading: Reading
    spool: Spool
    progress: Progress
    preview: bool = False  # the first rows are enough
    precedents: list[Any] = field(default_factory=list)  # shared by the files of one import; see precedents.py
    growing: Growing | None = None  # read in place of `path`

    def open(self) -> BinaryIO:
        return self.growing.open() if self.growing else self.path.open("rb")

    def report(self, fraction: float) -> None:
        self.progress(fraction, f"Reading {Path(self.label).name}")


@dataclass(frozen=True)
class Column:
    unit: str = ""  # as the file states it
    notes: tuple[str, ...] = ()  # what is done to its values on reading
    missing_codes: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()  # for a column of text, the text that each value stands for


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some consecutive rows. Times are microseconds since 1970 on the file's own clock."""

    rows: int
    time_us: dict[DateOrder, Stored]
    values: dict[str, Stored]  # a column that is left out has no value in these rows
    other_us: dict[str, dict[DateOrder, Stored]] = field(default_factory=dict)  # further columns of times


@dataclass(eq=False)
class Table:
    """One series of a file, in the file's order."""

    path: str
    format: str
    time_column: str | None
    chunks: list[Chunk]
    columns: dict[str, Column]
    text_columns: dict[str, str]  # name -> place and example of its text; those with few texts are columns too
    rows: int
    notes: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)  # of what was mended or left out
    utc_offset_min: int | None = None  # where the stamps themselves state it
    time_zone: str | None = None  # from the header or the recipe
    stamp: StampPlace = "start"
    date_order: DateOrder | None = None  # where it matters and is known
    ambiguity: InputError | None = None  # where it matters and is not
    reading: Reading = field(default_factory=Reading)  # with its file's recipe
    pairs: dict[str, list[str]] = field(default_factory=dict)  # a further time column -> the columns that it stamps
    is_elapsed: bool = False  # its time has no date, and counts from the start of a run
    turbine: str | None = None  # whose rows these are, where the file says so
    rows_are: RowsAre = "records"

    def time_us(self, chunk: Chunk) -> Ints:
        return chunk.time_us[self.date_order or "day-first"]()

    def other_us(self, chunk: Chunk, name: str) -> Ints:
        """NO_TIME where a row has none."""
        return chunk.other_us[name][self.date_order or "day-first"]()

    def values(self, chunk: Chunk, name: str) -> Floats:
        """One column of a chunk, with NaN for every missing value."""
        if name not in chunk.values:
            return np.full(chunk.rows, np.nan, dtype=np.float32)
        values, codes = chunk.values[name](), self.columns[name].missing_codes
        return np.where(np.isin(values, np.array(codes, values.dtype)), np.nan, values) if codes else values


def require_width(label: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"{label}: {columns:,} columns, and at most {MAX_COLUMNS:,} can be read.")
