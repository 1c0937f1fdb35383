"""Values sorted into classes, and runs of records: the two ways in which screening pools its evidence."""

from __future__ import annotations

import numpy as np

from ..signals.runs import mask_of, runs
from ..signals.span_statistics import reduced
from ..support.arrays import Floats, Ints, Mask

MAD_TO_SD = 1.4826
_ENOUGH = 5000  # values for a median


class Classes:
    """The values of each class in rising order. They have no NaN."""

    def __init__(self, number: Ints, values: Floats, size: int = 0) -> None:
        self.count = np.bincount(number, minlength=size)
        order = np.argsort(number.astype(np.min_scalar_type(self.count.size)), kind="stable")  # by radix, if short
        self._first, self._values = np.cumsum(self.count) - self.count, values.astype(float, copy=False)[order]
        for first, count in zip(self._first.tolist(), self.count.tolist(), strict=True):
            self._values[first : first + count].sort()

    def __getitem__(self, number: int) -> Floats:
        return self._values[self._first[number] :][: self.count[number]]

    def quantile(self, level: float, least: int = 1) -> Floats:
        """NaN for a class with fewer values than `least`."""
        firm, result = self.count >= least, np.full(self.count.size, np.nan)
        at = self._first[firm] + level * (self.count[firm] - 1)
        result[firm] = (self._values[np.floor(at).astype(int)] + self._values[np.ceil(at).astype(int)]) / 2
        return result


def sums(values: Floats | Mask, firsts: Ints, ends: Ints) -> Floats:
    """Over each stretch, with NaN as 0."""
    if values.dtype == bool:
        return reduced(np.add, values.view(np.uint8), firsts, ends, np.uint32).astype(float)
    return reduced(np.add, np.where(np.isnan(values), 0, values), firsts, ends)


def grown(seeds: Mask, through: Mask, neutral: Mask | None = None) -> Mask:
    """The seeds, spread over the adjoining records that are `through`. Neutral ones are crossed, but end no run."""
    body = seeds | through
    firsts, ends = runs(body if neutral is None else body | neutral)
    seeded = sums(seeds, firsts, ends) > 0
    firsts, ends = firsts[seeded], ends[seeded]
    if neutral is not None:
        at = np.flatnonzero(body)
        firsts, ends = at[np.searchsorted(at, firsts)], at[np.searchsorted(at, ends) - 1] + 1
    return mask_of(firsts, ends, seeds.size)


def beside(where: Mask) -> Mask:
    """These records and their neighbours."""
    result = where.copy()
    result[1:] |= where[:-1]
    result[:-1] |= where[1:]
    return result


def least_change(values: Floats) -> Floats:
    """From the record before or to the next, whichever is less."""
    change = np.full(values.size + 1, np.nan)
    np.abs(np.subtract(values[1:], values[:-1], out=change[1:-1]), out=change[1:-1])
    return np.asarray(np.fmin(change[1:], change[:-1]))


def robust_sd(values: Floats) -> float:
    """From the median of their sizes, so about 0. NaN is passed over."""
    values = values[:: values.size // _ENOUGH + 1]
    sizes = np.abs(values[~np.isnan(values)])
    return MAD_TO_SD * float(np.partition(sizes, sizes.size // 2)[sizes.size // 2]) if sizes.size else 0.0
