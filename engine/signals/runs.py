"""Unbroken stretches of a series."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats, Ints, Mask


def runs(mask: Mask) -> tuple[Ints, Ints]:
    """The start and the end (one past the last sample) of each run of True."""
    padded = np.zeros(mask.size + 2, dtype=bool)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[0::2], edges[1::2]


def mask_of(starts: Ints, ends: Ints, size: int) -> Mask:
    """The inverse of `runs`, for runs that are in order and do not overlap."""
    lengths = np.diff(np.column_stack([starts, ends]).ravel(), prepend=0, append=size)
    return np.repeat(np.arange(lengths.size) % 2 == 1, lengths)


def followed_by(mask: Mask, steps: int) -> Mask:
    """Where `mask` holds now and at each of the next `steps` samples."""
    starts, ends = runs(mask)
    long = ends - starts > steps
    return mask_of(starts[long], ends[long] - steps, mask.size)


def bridged(values: Floats, allowed: Mask, max_steps: int) -> Floats:
    """A copy that is NaN where not allowed, with short runs of missing values between two good ones filled in."""
    result = np.where(allowed, values, np.nan)
    starts, ends = runs(np.isnan(values) & allowed)
    short = (ends - starts <= max_steps) & (starts > 0) & (ends < values.size)
    starts, ends = starts[short], ends[short]
    holes = np.flatnonzero(mask_of(starts, ends, values.size))
    before, after = np.repeat(starts - 1, ends - starts), np.repeat(ends, ends - starts)
    result[holes] = result[before] + (result[after] - result[before]) * (holes - before) / (after - before)
    return result
