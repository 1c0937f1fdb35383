"""Rows at an even step, and their times. Long gaps may be cut short, so never work a time out from a row yourself."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .arrays import Mask

DAY_S = 86400.0
_ROUNDING = 1e-4  # of a step


class Skip(NamedTuple):
    """The middle of a long gap, which has no rows. It is in seconds, so that it also serves longer steps."""

    after_s: float  # of rows, from the first
    length_s: float


@dataclass(frozen=True)
class TimeBase:
    """Row i starts `elapsed(i)` steps after `start_us`, which is i steps unless there are skips.

    On either side of a skip lies half a day of rows with no value. So whatever goes from row to row meets a gap there.
    The methods take a number or an array, of whole rows or fractions, and go on evenly beyond the ends.
    """

    start_us: int
    step_s: float
    size: int
    skips: tuple[Skip, ...] = ()

    @property
    def steps(self) -> int:
        """From the start to the end, with those that are skipped."""
        return round(float(self.elapsed(self.size)))

    def elapsed(self, row: Any) -> Any:
        """The steps from the start up to this row."""
        if not self.skips:
            return row
        rows, skipped = self._in_steps()
        return row + skipped[np.searchsorted(rows - _ROUNDING, row, "right")]

    def row_after(self, steps: Any) -> Any:
        """The inverse of `elapsed`. Within a skip it is the first row after that."""
        if not self.skips:
            return steps
        rows, skipped = self._in_steps()
        passed = np.searchsorted(rows + skipped[:-1], steps, "right")
        return np.maximum(steps - skipped[passed], np.append(np.iinfo(np.int64).min, rows)[passed])

    def time_us(self, row: Any) -> Any:
        """When it starts, since 1970."""
        return self.start_us + np.rint(self.elapsed(row) * (self.step_s * 1e6)).astype(np.int64)

    def time_s(self, row: Any) -> Any:
        return self.start_us / 1e6 + self.elapsed(row) * self.step_s

    def row_at(self, time_s: Any) -> Any:
        """The inverse of `time_s`, with a fraction."""
        return self.row_after((time_s - self.start_us / 1e6) / self.step_s)

    def stretches(self) -> list[tuple[int, int]]:
        """The first row and the end of each stretch between skips."""
        seams = np.ceil(self._in_steps()[0] - _ROUNDING).astype(np.int64).tolist() if self.skips else []
        return list(itertools.pairwise([0, *seams, self.size]))

    def part(self, first: int, end: int) -> TimeBase:
        """Of some consecutive rows."""
        first_s, end_s = ((each + _ROUNDING) * self.step_s for each in (first, min(end, self.size)))
        skips = (Skip(x.after_s - first * self.step_s, x.length_s) for x in self.skips if first_s < x.after_s < end_s)
        return TimeBase(int(self.time_us(first)), self.step_s, min(end, self.size) - first, tuple(skips))

    def skips_from(self, start_us: int) -> tuple[Skip, ...]:
        """For records of several rows each, of which the first starts a little earlier."""
        return tuple(Skip(each.after_s + (self.start_us - start_us) / 1e6, each.length_s) for each in self.skips)

    @property
    def day(self) -> int:
        """The nearest whole number of steps."""
        return max(round(DAY_S / self.step_s), 1)

    def shortened(self, has_rows: Mask) -> TimeBase:
        """Given which of its days have any row, this time base with one day left of each run of empty ones."""
        used, skips, skipped = np.flatnonzero(has_rows).tolist(), [], 0
        for before, after in itertools.pairwise(used):
            if (length := (after - before - 2) * self.day) > 0:
                row = (before + 1) * self.day + self.day // 2 - skipped
                skips.append(Skip(row * self.step_s, length * self.step_s))
                skipped += length
        return replace(self, size=self.size - skipped, skips=tuple(skips))

    def _in_steps(self) -> tuple[Any, Any]:
        """The row of each skip; and the steps skipped before the first and after each. Integers, if they are whole."""
        both = np.transpose(self.skips) / self.step_s
        if np.abs(both - np.rint(both)).max() < _ROUNDING:
            both = np.rint(both).astype(np.int64)
        return both[0], np.append(0, np.cumsum(both[1]))
