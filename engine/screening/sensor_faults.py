"""Readings that are wrong whatever the curve: impossible ones, and those that do not change."""

from __future__ import annotations

import numpy as np

from ..signals.runs import mask_of, runs
from ..support.arrays import Floats, Mask
from .groups import sums
from .normal_curve import STARTING_MS
from .operation import Operation

_MOST_MS = 75.0
_SHARES = (-0.5, 2.0)  # of the top power
_LEAST_S = 300.0
_CHANCE = 0.02  # of a false run in the whole campaign


def implausible(wind_ms: Floats, share: Floats) -> Mask:
    return (wind_ms < 0) | (wind_ms > _MOST_MS) | (share < _SHARES[0]) | (share > _SHARES[1])


def unchanging(operation: Operation, share: Floats) -> tuple[Mask, Mask]:
    """Where the wind alone is stuck, and where the power is too. Coarse rounding makes longer runs necessary."""
    wind_ms = operation.wind_ms
    telling = (wind_ms > STARTING_MS) | (share > 0.02)  # a cup at rest shows its offset
    firsts, ends = runs(_same(wind_ms))
    firsts, ends = (each[sums(telling, firsts, ends + 1) > 0] for each in (firsts, ends))
    count = max(int(np.count_nonzero(telling)), 2)
    # Repeats are likelier than usual in light and steady wind.
    rate = min(2 * (firsts.size + 1) / count, 0.7)
    long = ends - firsts + 1 >= max(operation.steps(_LEAST_S, 3), 1 + np.log(_CHANCE / count) / np.log(rate))
    firsts, ends = firsts[long], ends[long]
    is_frozen = sums(_same(share), firsts, ends) == ends - firsts
    stuck, frozen = (mask_of(firsts[each], ends[each] + 1, wind_ms.size) for each in (~is_frozen, is_frozen))
    return stuck, frozen


def _same(values: Floats) -> Mask:
    """As the next. Means of one value differ by rounding."""
    return np.asarray(np.abs(np.diff(values)) <= 1e-9 * np.abs(values[1:]))
