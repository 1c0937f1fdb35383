"""The slow side of the wind, on a coarse grid: its mean speed and its direction sector."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Ints, Mask
from ..support.kernels import kernel
from ..support.threads import mapped
from .samples import Samples
from .smoothing import block_means, filled, running_mean

TICK_S = 10.0
MEAN_S = 300.0  # slower changes are weather, faster ones gusts
_LEAST_SPEED_MS = 2.0


@dataclass(frozen=True, eq=False)
class MeanWind:
    """One value for each tick of `stride` samples."""

    stride: int
    mean_ms: Floats  # never missing, and never so low that a travel time explodes
    sector: Ints  # an index into `bearings_deg`
    bearings_deg: Floats  # the centre of each sector that occurs; NaN stands for no direction
    width_deg: float
    kept: Ints  # the samples that are

    def label(self, sector: int) -> str:
        """'255 to 285 deg', which no spreadsheet takes for a date."""
        if np.isnan(centre_deg := self.bearings_deg[sector]):
            return "no direction" if self.bearings_deg.size > 1 else "all directions"
        return f"{(centre_deg - self.width_deg / 2) % 360:.0f} to {(centre_deg + self.width_deg / 2) % 360:.0f} deg"

    def at(self, values: NDArray[Any], sample: Ints) -> NDArray[Any]:
        """The tick values in force at these samples."""
        return values[np.clip(sample // self.stride, 0, values.size - 1)]


def mean_wind_of(
    samples: Samples, direction_deg: Floats | None, sector_width_deg: float, lag: Ints | int = 0
) -> MeanWind:
    """Sectors are centred on multiples of their width, and follow the vector mean of one direction from each tick.

    `lag` is how many steps earlier each tick's direction is taken.
    """
    stride = samples.steps(TICK_S)
    window, count = MEAN_S / (stride * samples.step_s), round(360 / sector_width_deg)
    mean_ms = filled(running_mean(block_means(samples.wind_ms, stride, samples.allowed), window))
    number = np.full(mean_ms.size, count, dtype=np.int16)
    if direction_deg is not None and count > 1:
        lags = np.zeros(mean_ms.size, dtype=np.int64) + lag
        angle = _first_angles(np.ascontiguousarray(direction_deg), samples.allowed, stride, lags)
        east, north = mapped(lambda each: running_mean(each(angle), window).astype(np.float32), (np.sin, np.cos))
        turns = np.floor(np.arctan2(east, north) * (count / 2 / np.pi) + 0.5)
        number = np.where(np.isnan(turns), count, turns + count * (turns < 0)).astype(np.int16)
    kept = _kept_by_tick(np.ascontiguousarray(samples.kept).view(np.uint8), stride)
    occurring = np.flatnonzero(np.bincount(number, kept))
    sector = np.minimum(
        np.searchsorted(occurring, np.arange(count + 1)), occurring.size - 1
    )  # the others hold no kept sample
    bearings_deg = np.where(occurring < count, occurring * 360 / count, np.nan)
    return MeanWind(stride, np.maximum(mean_ms, _LEAST_SPEED_MS), sector[number], bearings_deg, 360 / count, kept)


@kernel
def _first_angles(direction_deg: Floats, allowed: Mask, stride: int, lags: Ints) -> Floats:
    """The first known direction of each tick, in radians."""
    result = np.full(lags.size, np.nan, dtype=np.float32)
    for tick in range(lags.size):
        for i in range(tick * stride, min((tick + 1) * stride, allowed.size)):
            if allowed[i] and 0 <= i - lags[tick] < allowed.size and not np.isnan(direction_deg[i - lags[tick]]):
                result[tick] = direction_deg[i - lags[tick]] * (np.pi / 180)
                break
    return result


@kernel
def _kept_by_tick(kept: Ints, stride: int) -> Ints:
    result = np.zeros(-(-kept.size // stride), dtype=np.int32)
    for tick in range(result.size):
        for each in kept[tick * stride : (tick + 1) * stride]:
            result[tick] += each
    return result
