"""A logger's files look alike, so what one has shown of its layout serves the next, and spares most of the search.

A file follows a precedent only if its header is the same text, and each of its first rows has the same kind of cell in
every column. Any other file is searched from the start. Day and month, and codes for no value, are never taken over.
"""

from __future__ import annotations

import csv
import dataclasses
import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..settings import Reading
from .dates import is_clock, is_stamp
from .layout import Layout
from .numbers import is_empty, is_number
from .time_column import TimeColumns

_KEPT = 16
_LEAST_ROWS = 4
_JUDGED_ROWS = 20
_NO_VALUE = "||NaN|NAN|nan|NA"
_WORDS = r"[^\W\d_][\w .:/()+-]*(?<! )"


@dataclass(frozen=True, eq=False)
class Preface:
    """What the first lines of a file tell."""

    layout: Layout
    time: TimeColumns
    mark: str | None  # the decimal mark; None while all numbers are whole


@dataclass(eq=False)
class Precedent:
    header: list[str]
    reading: Reading
    preface: Preface

    def layout_of(self, head: list[str], reading: Reading) -> Layout | None:
        """None unless these first lines are like its own."""
        layout, lines = self.preface.layout, head[len(self.header) :]
        if head[: len(self.header)] != self.header or len(lines) < _LEAST_ROWS or reading != self.reading:
            return None
        if not (self._row and all(map(self._row.fullmatch, lines))):
            return None
        width = len(layout.names)
        sample = list(csv.reader(lines, delimiter=layout.separator, skipinitialspace=True))
        if max(map(len, sample)) > width:
            sample = [row[:width] for row in sample]
        if self.header[1:] and bool(sample[0][-1]) != bool(layout.sample[0][-1]):
            return None  # that may tip the choice of the line of names
        if any(is_stamp(cell) for i in self._of_kind["words"] for cell in {row[i] for row in sample}):
            return None
        return dataclasses.replace(layout, sample=sample)

    def time_of(self, layout: Layout) -> TimeColumns | None:
        """Its own where the columns leave no choice; otherwise None."""
        time, sample = self.preface.time, layout.sample
        places = [layout.names.index(name) for name in time.names]
        is_alone = sorted(places) == self._of_kind["time"] and time == TimeColumns(time.names)
        return time if is_alone and places and any(sample[0][i] != sample[-1][i] for i in places) else None

    def proven_mark(self, layout: Layout) -> str | None:
        """Its own, if a number in the first rows has no other reading; otherwise None."""
        mark, places = self.preface.mark, self._of_kind["number"]
        cells = (row[i] for row in layout.sample[:_JUDGED_ROWS] for i in places)
        return mark if mark and any(mark in cell and len(cell) - cell.index(mark) != 4 for cell in cells) else None

    def wordy_of(self, layout: Layout) -> frozenset[int]:
        return wordy_columns(layout, self._of_kind["time"] + self._of_kind["words"])

    @functools.cached_property
    def _of_kind(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {"time": [], "number": [], "words": []}
        for i, cells in enumerate(zip(*self.preface.layout.sample, strict=True)):
            cell = next((each for each in cells if not is_empty(each)), "0")
            found["time" if is_stamp(cell) or is_clock(cell) else "number" if is_number(cell) else "words"].append(i)
        return found

    @functools.cached_property
    def _row(self) -> re.Pattern[str] | None:
        """What each row must look like. None where the precedent is too odd to be one."""
        layout, kinds, mark = self.preface.layout, self._of_kind, self.preface.mark or "."
        is_named = bool(layout.preamble) and not any(re.fullmatch(r"column \d+", name) for name in layout.names)
        if not is_named or layout.separator in (" ", mark) or len(layout.names) < 2:
            return None
        is_stamped = any(is_stamp(layout.sample[0][i]) for i in kinds["time"])  # else a row is told by its numbers
        forms = dict.fromkeys(kinds["words"], _WORDS + _NO_VALUE)
        number = rf"-?[0-9]++(?:\{mark}[0-9]++)?(?:[eE][-+]?[0-9]++)?"
        forms |= dict.fromkeys(kinds["number"], number + _NO_VALUE * is_stamped)
        for i in kinds["time"]:
            cells = [row[i] for row in layout.sample]
            if not all(map(is_stamp if is_stamp(cells[0]) else is_clock, cells[:: len(cells) // 4 + 1])):
                return None
            forms[i] = "|".join(dict.fromkeys(map(_shape, cells)))
        if not is_stamped and 2 * len(kinds["number"]) <= len(layout.names):
            return None
        row = re.escape(layout.separator).join(rf' *+(?:{forms[i]}|"(?:{forms[i]})")' for i in sorted(forms))
        pattern = re.compile(row + f"{re.escape(layout.separator)}?")
        return pattern if all(pattern.fullmatch(layout.separator.join(each)) for each in layout.sample) else None


def remember(precedents: list[Precedent], precedent: Precedent) -> None:
    """The latest in use is tried first."""
    if len(precedent.preface.layout.sample) >= _LEAST_ROWS:
        precedents[:] = [precedent, *(each for each in precedents if each is not precedent)][:_KEPT]


def wordy_columns(layout: Layout, among: Sequence[int]) -> frozenset[int]:
    """Those whose first cells are not all numbers."""
    rows = layout.sample[:_JUDGED_ROWS]
    return frozenset(i for i in among if not all(is_number(row[i]) or is_empty(row[i]) for row in rows))


def _shape(stamp: str) -> str:
    """A pattern for the same text with other digits."""
    return re.sub(r"[0-9]+", lambda x: "[0-9]{1,2}" if len(x[0]) < 3 else f"[0-9]{{{len(x[0])}}}", re.escape(stamp))
