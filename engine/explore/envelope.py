"""A series at any zoom: the lowest and the highest value under each pixel, so that no gust is lost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Codes, Floats, Ints, frozen
from ..support.kernels import kernel
from ..support.threads import mapped, pieces

_COARSE_STEPS = 256
_ALL = frozen(np.empty(0), np.int64)


@dataclass(frozen=True, eq=False)
class Extremes:
    """Of consecutive groups of `stride` samples, from sample `first` on. NaN where a group has no value."""

    first: int
    stride: int
    low: Floats
    high: Floats


class Envelope:
    """Of `frozen` values, or of some rows of them. Its cost does not grow with the span that is asked for."""

    def __init__(self, values: Floats | Codes, rows: Ints | None = None) -> None:
        self.values, self._rows = values, rows
        groups = -(-values.size // _COARSE_STEPS)
        parts = mapped(lambda x: self._of_samples(x.start, x.stop, _COARSE_STEPS), pieces(groups, _COARSE_STEPS / 4))
        self._low, self._high = (np.concatenate([getattr(x, side) for x in parts]) for side in ("low", "high"))

    @property
    def range(self) -> tuple[float, float]:
        return float(np.fmin.reduce(self._low)), float(np.fmax.reduce(self._high))

    def between(self, first: int, end: int, columns: int) -> Extremes:
        """At most about `columns` groups that cover the samples from `first` up to `end`. They stay put in a pan."""
        first = min(max(first, 0), self.values.size - 1)
        end = min(max(end, first + 1), self.values.size)
        stride = -((first - end) // columns)
        if stride < _COARSE_STEPS:
            return self._of_samples(first // stride, -(-end // stride), stride)
        factor = -(-stride // _COARSE_STEPS)
        stride = factor * _COARSE_STEPS
        span = slice(first // stride * factor, -(-end // stride) * factor)
        starts = np.arange(0, self._low[span].size, factor)
        low, high = np.fmin.reduceat(self._low[span], starts), np.fmax.reduceat(self._high[span], starts)
        return Extremes(first // stride * stride, stride, low, high)

    def run_at(self, row: int) -> tuple[int, int]:
        """The first and the end of the samples around this one that have its value."""
        changes = np.flatnonzero(self.values[1:] != self.values[:-1]) + 1
        edges = np.concatenate([[0], changes, [self.values.size]])
        after = int(np.searchsorted(edges, row, "right"))
        return int(edges[after - 1]), int(edges[after])

    def _of_samples(self, first_group: int, end_group: int, stride: int) -> Extremes:
        first, (low, high) = first_group * stride, np.full((2, end_group - first_group), np.nan, dtype=np.float32)
        edges = np.minimum(np.arange(first_group, end_group + 1) * stride, self.values.size)
        if self._rows is None:
            _extremes(self.values, _ALL, edges, low, high)
        elif self._rows.size:
            _extremes(self.values, self._rows, np.searchsorted(self._rows, edges), low, high)
        return Extremes(first, stride, low, high)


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
