"""The mean, standard deviation and extremes of a channel in each clock-aligned 10-minute period."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Ints

PERIOD_US = 600_000_000
FIELDS = ("count", "mean", "sd", "min", "max")


@dataclass(frozen=True, eq=False)
class Statistics:
    """Period i starts (`first` + i) · 10 minutes after 1970.

    An angle has a vector mean, a circular SD and no extremes.
    """

    first: int
    count: Ints
    mean: Floats
    sd: Floats
    min: Floats
    max: Floats


class Tally:
    """Takes values in any order. `turn` is a full circle in the unit of an angle, and None for anything else."""

    def __init__(self, first: int, periods: int, turn: float | None) -> None:
        self._first, self._turn = first, turn
        self._count = np.zeros(periods, dtype=np.int64)
        self._sums = np.zeros((2, periods))  # of the departure from the origin and its square; or of sine and cosine
        self._min, self._max = np.full(periods, np.inf), np.full(periods, -np.inf)
        self._origin: float | None = None  # a pressure's squares would swamp its variance

    def add(self, period: Ints, values: Floats) -> None:
        """`period` counts from 1970."""
        if np.isnan(values).any():
            period, values = period[~np.isnan(values)], values[~np.isnan(values)]
        if not values.size:
            return
        firsts = np.flatnonzero(np.diff(period, prepend=period[0] - 1))
        at, values = period[firsts] - self._first, values.astype(np.float64, copy=False)
        if self._turn:
            terms = np.sin(values * (2 * np.pi / self._turn)), np.cos(values * (2 * np.pi / self._turn))
        else:
            self._origin = float(values[0]) if self._origin is None else self._origin
            terms = (departure := values - self._origin), departure**2
        np.add.at(self._count, at, np.diff(firsts, append=values.size))
        for total, term in zip(self._sums, terms, strict=True):
            np.add.at(total, at, np.add.reduceat(term, firsts))
        np.minimum.at(self._min, at, np.minimum.reduceat(values, firsts))
        np.maximum.at(self._max, at, np.maximum.reduceat(values, firsts))

    def add_statistics(self, other: Statistics, periods: Ints) -> None:
        """Take in some periods, by their position in `other`, as if their values had been added."""
        at, count, mean = periods + other.first - self._first, other.count[periods], other.mean[periods]
        sd = np.nan_to_num(other.sd[periods])
        if self._turn:
            length = count * np.exp(-0.5 * (sd * 2 * np.pi / self._turn) ** 2)
            terms = length * np.sin(mean * 2 * np.pi / self._turn), length * np.cos(mean * 2 * np.pi / self._turn)
        else:
            self._origin = float(mean[0]) if self._origin is None and mean.size else self._origin
            departure = mean - (self._origin or 0)
            terms = count * departure, count * departure**2 + (count - 1) * sd**2
        self._count[at] += count
        self._sums[:, at] += terms
        self._min[at], self._max[at] = (
            np.fmin(self._min[at], other.min[periods]),
            np.fmax(self._max[at], other.max[periods]),
        )

    def statistics(self) -> Statistics:
        count, several = (np.where(self._count > least, self._count, np.nan) for least in (0, 1))
        first, second = self._sums / count
        if self._turn:
            mean = np.arctan2(first, second) * self._turn / (2 * np.pi) % self._turn
            sd = (
                np.sqrt(-2 * np.log(np.clip(np.hypot(first, second), 1e-12, 1)) + 0 * several)
                * self._turn
                / (2 * np.pi)
            )
            return Statistics(self._first, self._count, mean, np.abs(sd), count * np.nan, count * np.nan)
        sd = np.sqrt(np.maximum(second - first**2, 0) * several / (several - 1))
        low, high = (np.where(self._count > 0, x, np.nan) for x in (self._min, self._max))
        return Statistics(self._first, self._count, np.clip(first + (self._origin or 0), low, high), sd, low, high)


def pooled(earlier: Statistics, later: Statistics, overlapping: Ints, turn: float | None) -> Statistics:
    """Both together. In the `overlapping` periods they saw the same moments, so only the fuller one counts."""
    first = min(earlier.first, later.first)
    size = max(each.first + each.count.size for each in (earlier, later)) - first
    counts = [
        np.pad(each.count, (each.first - first, size - each.count.size - each.first + first))
        for each in (earlier, later)
    ]
    twice = np.isin(np.arange(first, first + size), overlapping)
    tally = Tally(first, size, turn)
    for each, count, loses in zip(
        (earlier, later), counts, (counts[0] < counts[1], counts[0] >= counts[1]), strict=True
    ):
        tally.add_statistics(each, np.flatnonzero((count > 0) & ~(twice & loses)) + first - each.first)
    return tally.statistics()
