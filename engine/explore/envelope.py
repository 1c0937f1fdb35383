"""A series at any zoom: the lowest and the highest value under each pixel, so that no gust is lost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Codes, Floats, Ints, frozen
from ..support.kernels import kernel
from ..support.threads import mapped, pieces
from ..support.time_base import TimeBase

_COARSE_STEPS = 256
_ALL = frozen(np.empty(0), np.int64)


@dataclass(frozen=True, eq=False)
class Extremes:
    """Of consecutive groups of `stride` steps, from step `first` on. NaN where a group has no value."""

    first: int
    stride: int
    low: Floats
    high: Floats


class Envelope:
    """Of `frozen` values, or of some rows of them. Its cost does not grow with the span that is asked for."""

    def __init__(self, values: Floats | Codes, rows: Ints | None = None) -> None:
        self.values, self._rows = values, rows
        groups = -(-values.size // _COARSE_STEPS)
        edges = np.minimum(np.arange(groups + 1) * _COARSE_STEPS, values.size)
        parts = mapped(lambda x: self._of_samples(edges[x.start : x.stop + 1]), pieces(groups, _COARSE_STEPS / 4))
        self._low, self._high = (frozen(each, np.float32) for each in np.concatenate(parts, axis=1))

    @property
    def range(self) -> tuple[float, float]:
        return float(np.fmin.reduce(self._low)), float(np.fmax.reduce(self._high))

    def between(self, first: int, end: int, columns: int, times: TimeBase | None = None) -> Extremes:
        """At most about `columns` groups that cover the steps from `first` up to `end`. They stay put in a pan.

        The steps are samples, unless the `times` skip some.
        """
        times = times or TimeBase(0, 1, self.values.size)
        first = min(max(first, 0), times.steps - 1)
        end = min(max(end, first + 1), times.steps)
        stride = -((first - end) // columns)
        stride += -stride % _COARSE_STEPS * (stride >= _COARSE_STEPS)
        steps = np.arange(first // stride, -(-end // stride) + 1) * stride
        edges = np.minimum(times.row_after(steps), self.values.size)
        if stride < _COARSE_STEPS:
            low, high = self._of_samples(edges)
        else:  # after a skip, this may move an edge by less than a column
            edges = -(-edges // _COARSE_STEPS)
            low, high = _in_groups(self._low, _ALL, edges)[0], _in_groups(self._high, _ALL, edges)[1]
        return Extremes(int(steps[0]), stride, low, high)

    def run_at(self, row: int) -> tuple[int, int]:
        """The first and the end of the samples around this one that have its value."""
        changes = np.flatnonzero(self.values[1:] != self.values[:-1]) + 1
        edges = np.concatenate([[0], changes, [self.values.size]])
        after = int(np.searchsorted(edges, row, "right"))
        return int(edges[after - 1]), int(edges[after])

    def _of_samples(self, edges: Ints) -> Floats:
        if self._rows is None:
            return _in_groups(self.values, _ALL, edges)
        return _in_groups(self.values, self._rows, np.searchsorted(self._rows, edges))


def _in_groups(values: Floats | Codes, rows: Ints, edges: Ints) -> Floats:
    """[(low, high), group]."""
    found = np.full((2, edges.size - 1), np.nan, dtype=np.float32)
    _extremes(values, rows, edges, found[0], found[1])
    return found


@kernel
def _extremes(values: Floats | Codes, rows: Ints, edges: Ints, low: Floats, high: Floats) -> None:
    for group in range(low.size):
        least, most = np.float32(np.inf), np.float32(-np.inf)
        for k in range(edges[group], edges[group + 1]):
            value = np.float32(values[np.uint64(rows[np.uint64(k)] if rows.size else k)])
            least = value if value < least else least
            most = value if value > most else most
        if least <= most:
            low[group], high[group] = least, most
