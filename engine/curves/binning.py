"""The wind bins that all methods share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Ints


def bin_number(wind_ms: Floats, width_ms: float) -> Ints:
    """Bin k is centred on k · width and includes its lower edge, even where division rounds just below it."""
    return np.asarray(np.floor(np.asarray(wind_ms, dtype=np.float64) / width_ms + (0.5 + 1e-9)), dtype=np.int32)


def occupied_bins(wind_ms: Floats, width_ms: float) -> tuple[Floats, Ints]:
    """The centres of the bins that hold any of these speeds, and each speed's position among them."""
    number = bin_number(wind_ms, width_ms)
    lowest = int(number.min())
    occupied = np.bincount(number - lowest) > 0
    centres_ms = np.round((np.flatnonzero(occupied) + lowest) * width_ms, 9)
    return centres_ms, (np.cumsum(occupied, dtype=np.int32) - 1)[number - lowest]


@dataclass(frozen=True, eq=False)
class Binned:
    """Samples sorted into the wind bins that hold any."""

    bin_ms: Floats
    wind_ms: Floats  # the mean of each bin
    count: Ints
    index: Ints  # the bin of each sample
    members: Sequence[Ints]  # the samples of each bin, in their order


def binned(wind_ms: Floats, width_ms: float) -> Binned:
    bin_ms, index = occupied_bins(wind_ms, width_ms)
    count = np.bincount(index)
    members = np.split(np.argsort(index.astype(np.int16), kind="stable"), np.cumsum(count)[:-1])
    return Binned(bin_ms, np.bincount(index, wind_ms) / count, count, index, members)
