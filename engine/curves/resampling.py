"""The block bootstrap that the steady curves share. A resampled series is a weighted sum of its blocks' sums."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..settings import Uncertainty
from ..support.arrays import Floats, Ints, Mask
from ..support.kernels import kernel
from ..support.on_demand import special
from ..support.progress import Progress, silent
from ..support.threads import mapped, pieces
from .verdicts import MIN_BLOCKS

_AUTO_BLOCKS, _MOST_AUTO_BLOCKS = 48, 120
_AUTO_RANGE_S = (600.0, 6 * 3600.0)
_MAX_SUMS = 20_000_000  # blocks × sums in each; beyond it the blocks are made longer
_BATCH_RESAMPLES = 100


def cut_blocks(used: Mask, step_s: float, block_s: float | None, sums_each: int) -> tuple[Ints, float]:
    """The borders of blocks with equally many used samples, and the length of a block in s. Gaps take no room."""
    count = int(np.count_nonzero(used))
    whole_s = count * step_s
    wanted_s = block_s or max(float(np.clip(whole_s / _AUTO_BLOCKS, *_AUTO_RANGE_S)), whole_s / _MOST_AUTO_BLOCKS)
    steps = max(int(np.ceil(wanted_s / step_s - 1e-6)), -(-count // max(_MAX_SUMS // sums_each, 1)))
    borders = np.full(-(-count // steps) + 1, used.size)
    _find_borders(used.view(np.uint8), steps, borders)
    return borders, steps * step_s


@kernel
def _find_borders(used: Ints, steps: int, borders: Ints) -> None:
    at = 0
    for block in range(borders.size - 1):
        borders[block], missing = at, steps
        while missing and at < used.size:  # the next `missing` samples cannot be too many
            stretch = used[at : at + missing]
            for i in range(stretch.size):
                missing -= stretch[i]
            at += stretch.size


def over_blocks(
    add: Callable[[int, int, Floats], None], borders: Ints, shape: tuple[int, ...], progress: Progress = silent
) -> Floats:
    """[block, *shape]: what `add(first, end, into)` sums over each block's samples."""
    sums, limits = np.zeros((borders.size - 1, *shape)), borders.tolist()

    def fill(part: slice) -> None:
        for block in range(part.start, part.stop):
            add(limits[block], limits[block + 1], sums[block])

    mapped(fill, pieces(len(sums), limits[-1] / len(sums)), progress, "Summing")
    return sums


def resampled(
    by_block: Floats, estimate: Callable[[Floats], Floats], settings: Uncertainty, progress: Progress = silent
) -> Floats:
    """`estimate` of series made of blocks drawn with replacement, with the resample as first index."""
    return np.concatenate([estimate(sums) for sums in batches(by_block, settings, progress)])


def batches(by_block: Floats, settings: Uncertainty, progress: Progress = silent) -> Iterator[Floats]:
    """The sums of those series, a few at a time."""
    rng, blocks = np.random.default_rng(settings.seed), by_block.shape[0]
    for done in range(0, max(settings.resamples, 1), _BATCH_RESAMPLES):
        progress(done / max(settings.resamples, 1), "Resampling")
        draws = rng.multinomial(blocks, np.full(blocks, 1 / blocks), min(settings.resamples - done, _BATCH_RESAMPLES))
        yield np.tensordot(draws.astype(by_block.dtype), by_block, axes=1)


def effective_blocks(count: Floats) -> Floats:
    """From the counts [block, bin], the number of equally full blocks that would weigh the same."""
    return np.asarray(count.sum(axis=0) ** 2 / np.maximum(np.sum(count**2, axis=0), 1))


def percentile_band(resampled_kw: Floats, count: Floats, confidence_percent: float) -> Floats:
    """The low and high limits, [2, bin], from estimates [resample, bin] and the counts [block, bin].

    A bootstrap of few blocks is too narrow, so the interval is stretched from the normal to Student's.
    """
    band_kw = np.full((2, count.shape[1]), np.nan)
    banded = 2 * np.count_nonzero(~np.isnan(resampled_kw), axis=0) > len(resampled_kw)
    banded &= np.count_nonzero(count, axis=0) >= MIN_BLOCKS
    if banded.any():
        level, blocks = 0.5 + confidence_percent / 200, np.maximum(effective_blocks(count)[banded], MIN_BLOCKS)
        limits_kw = _quantiles(resampled_kw[:, banded], np.array([1 - level, 0.5, level]))
        stretch = special.stdtrit(blocks - 1, level) / special.ndtri(level)
        band_kw[:, banded] = limits_kw[1] + stretch * (limits_kw[::2] - limits_kw[1])
    return band_kw


def _quantiles(values: Floats, levels: Floats) -> Floats:
    """As numpy's `nanquantile` along the first axis, which takes one column at a time."""
    ordered, place = np.sort(values, axis=0), levels[:, None] * (np.count_nonzero(~np.isnan(values), axis=0) - 1)
    below, above = (np.take_along_axis(ordered, each(place).astype(np.int64), axis=0) for each in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (place % 1))


def halves(count: Floats) -> Floats:
    """Weights [2, block, bin] that pick the earlier and the later half of each bin's samples, by whole blocks."""
    early = np.cumsum(count, axis=0) - count / 2 < count.sum(axis=0) / 2
    return np.array([early, ~early], dtype=np.float64)
