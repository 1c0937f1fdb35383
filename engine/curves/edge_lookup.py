"""Finding a power's place among rising limits in a step or two, for kernels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.kernels import kernel

_SLOTS = 1024


class EdgeLookup(NamedTuple):
    """A row for each set of limits. Even slots across them each say how many limits lie wholly below the slot."""

    limits: Floats  # ending in NaN
    scale: Floats  # [row, (lowest limit, slots per kW)]
    below: Ints


def edge_lookup(rows: list[Floats]) -> EdgeLookup:
    limits = np.full((len(rows), max(each.size for each in rows) + 1), np.nan)
    for row, each in zip(limits, rows, strict=True):
        row[: each.size] = each
    scale = np.array(
        [(x[0], (_SLOTS - 1) / (x[-1] - x[0]) if x[-1] > x[0] else 0) if x.size else (0, 0) for x in rows], float
    )
    below = np.empty((len(rows), _SLOTS), dtype=np.uint16)
    _count_below(limits, scale, below)
    return EdgeLookup(limits, scale, below)


@kernel
def _count_below(limits: Floats, scale: Floats, below: Ints) -> None:
    for row in range(limits.shape[0]):
        count = 0
        for slot in range(_SLOTS):
            while (limits[row, count] - scale[row, 0]) * scale[row, 1] < slot:
                count += 1
            below[row, slot] = count


@kernel
def count_edges(limits: Floats, scale: Floats, below: Ints, rows: Ints, values: Floats, counts: Ints) -> None:
    """How many of its row's limits are at or below each value. One that is not finite gets some count."""
    for n in range(counts.size):
        row, value = rows[n], np.float64(values[n])
        slot = (value - scale[row, 0]) * scale[row, 1]
        slot = slot if slot > 0 else 0.0
        count = np.uint64(below[row, np.uint32(np.int32(slot if slot < _SLOTS - 1 else _SLOTS - 1.0))])
        count += np.uint64(limits[row, count] <= value)  # the usual step, with no branch to guess wrong
        while limits[row, count] <= value:
            count += np.uint64(1)
        counts[n] = count
