"""One pass over the samples that finds their wind bins, and the spread of the power in each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from ..support.kernels import kernel
from ..support.threads import mapped, pieces
from .samples import Samples

_EDGE = 0.5 + 1e-9  # a bin includes its lower edge, even where division rounds just below it
TILE = 1024  # kernels sort this many samples at a time, which the processor can do side by side
_TOP_MS = 250.0  # faster winds share the last bin
_WHOLE, _THINNED = 66_000, 8192  # powers kept of a bin: in a short campaign, and in a long one


@dataclass(frozen=True, eq=False)
class Series:
    """Samples as the kernels take them. Both values are known wherever `used` holds."""

    wind_ms: Floats
    power_kw: Floats
    used: Mask

    @staticmethod
    def of(samples: Samples) -> Series:
        wind_ms, power_kw = (
            np.ascontiguousarray(each, dtype=np.float32) for each in (samples.wind_ms, samples.power_kw)
        )
        return Series(wind_ms, power_kw, np.ascontiguousarray(samples.kept))


@dataclass(frozen=True, eq=False)
class BinStatistics:
    """The bins that hold any sample. All but `ordered_kw` is from every sample."""

    per_ms: float  # bins
    place: Ints  # of each bin number among these bins
    bin_ms: Floats
    wind_ms: Floats
    count: Ints
    sd_kw: Floats
    extremes_kw: Floats  # [(lowest, highest), bin]
    ordered_kw: list[Floats]  # each bin's powers in rising order; of a full bin, every second, fourth and so on in time


def bin_statistics(series: Series, width_ms: float) -> BinStatistics:
    numbers, work = int(_TOP_MS / width_ms) + 1, pieces(series.used.size)
    room = (
        _WHOLE if len(work) == 1 else 2 * max(_THINNED // len(work), 512) + 18
    )  # no power of two, whose rows would clash in the cache

    def of_piece(part: slice) -> tuple[Floats, Ints, dict[int, Floats]]:
        sums, state, taken = (
            np.zeros((numbers, 8)),
            np.zeros((numbers, 4), np.int64),
            np.empty((numbers, room), np.float32),
        )
        _sum_bins(series.wind_ms[part], series.power_kw[part], series.used[part], 1 / width_ms, sums, state, taken)
        return sums, state, {k: taken[k, : state[k, 1]].copy() for k in np.flatnonzero(state[:, 0]).tolist()}

    parts = mapped(of_piece, work)
    sums, state = (np.array([part[i] for part in parts]) for i in range(2))
    held = np.flatnonzero(state[..., 0].any(axis=0))
    counts, levels = state[:, held, 0], state[:, held, 2]
    origin, wind, total, squares, low, high = np.moveaxis(sums[:, held, :6], -1, 0)
    count, some = counts.sum(axis=0), np.maximum(counts, 1)
    mean_kw = (origin * counts + total).sum(axis=0) / count
    squares = (squares - total**2 / some + counts * (origin + total / some - mean_kw) ** 2).sum(axis=0)
    steps = 2 ** (levels.max(axis=0) - levels)

    def ordered(i: int) -> Floats:
        taken = (part[2][held[i]][:: steps[n, i]] for n, part in enumerate(parts) if counts[n, i])
        return np.sort(np.concatenate(list(taken))).astype(np.float64)

    place = np.zeros(numbers, dtype=np.uint32)
    place[held] = np.arange(held.size)
    return BinStatistics(
        per_ms=1 / width_ms,
        place=place,
        bin_ms=np.round(held * width_ms, 9),
        wind_ms=wind.sum(axis=0) / count,
        count=count,
        sd_kw=np.sqrt(np.maximum(squares, 0) / np.where(count > 1, count - 1, np.nan)),
        extremes_kw=np.array([np.where(counts, low, np.inf).min(axis=0), np.where(counts, high, -np.inf).max(axis=0)]),
        ordered_kw=[ordered(i) for i in range(held.size)],
    )


@kernel
def number_bins(wind_ms: Floats, per_ms: float, highest: int, numbers: Ints) -> None:
    """`bin_number` of the first speeds, for kernels. A missing one gets 0."""
    for n in range(numbers.size):
        number = wind_ms[n] * per_ms + _EDGE
        number = number if number > 0 else 0.0
        numbers[n] = np.int32(number if number < highest else np.float64(highest))


@kernel
def place_bins(wind_ms: Floats, per_ms: float, place: Ints, places: Ints) -> None:
    """The same, as places among the bins that hold any sample."""
    number_bins(wind_ms, per_ms, place.size - 1, places)
    for n in range(places.size):
        places[n] = place[places[n]]


@kernel
def _sum_bins(wind: Floats, power: Floats, used: Mask, per_ms: float, sums: Floats, state: Ints, taken: Floats) -> None:
    """`state` is (count, powers taken, log₂ of their spacing, spacing less 1). A full row drops every other one."""
    numbers = np.empty(TILE, np.uint32)
    for tile in range(0, used.size, TILE):
        number_bins(wind[tile:], per_ms, sums.shape[0] - 1, numbers[: used.size - tile])
        for t in range(np.uint64(tile), np.uint64(min(tile + TILE, used.size))):
            if not used[t]:
                continue
            k, value = numbers[t - np.uint64(tile)], np.float64(power[t])
            count, held = state[k, 0], state[k, 1]
            if count == 0:
                sums[k, 0] = sums[k, 4] = sums[k, 5] = value
            if held == taken.shape[1]:
                held, state[k, 2], state[k, 3] = held // 2, state[k, 2] + 1, 2 * state[k, 3] + 1
                for n in range(held):
                    taken[k, n] = taken[k, 2 * n]
            taken[k, np.uint64(held)], apart = value, value - sums[k, 0]  # overwritten, unless it is its turn
            state[k, 0], state[k, 1] = count + 1, held + (count & state[k, 3] == 0)
            sums[k, 1] += wind[t]
            sums[k, 2] += apart
            sums[k, 3] += apart * apart
            sums[k, 4] = value if value < sums[k, 4] else sums[k, 4]
            sums[k, 5] = value if value > sums[k, 5] else sums[k, 5]


def quantile(ordered: Floats, level: Floats | float) -> Floats:
    """Linear between neighbouring values, and NaN at a NaN level."""
    place = np.fmin(np.fmax(level * ordered.size - 0.5, 0), ordered.size - 1)
    below, above = ordered[np.floor(place).astype(np.int64)], ordered[np.ceil(place).astype(np.int64)]
    return np.asarray(below + (above - below) * (place % 1) + 0 * level)
