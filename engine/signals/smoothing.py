"""Means and interpolation of regular series that are NaN where missing."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats, Mask
from ..support.kernels import FEW, kernel
from .span_statistics import span_statistics

_QUANTILE_SAMPLES = 100_000


def running_mean(values: Floats, steps: float) -> Floats:
    """The centred mean of the values that are there, over the nearest odd number of steps."""
    values, reach = np.ascontiguousarray(values, dtype=np.float64), int(steps / 2)
    return _running_mean(values, reach) if values.size > FEW else _running_mean_of_few(values, reach)


def _running_mean_of_few(values: Floats, reach: int) -> Floats:
    """A window is the tail of one block of its length and the head of the next, so no rounding builds up."""
    reach, known = min(reach, values.size), ~np.isnan(values)
    width = 2 * reach + 1
    blocks = np.zeros((2, values.size // width + 2, width))
    blocks.reshape(2, -1)[:, reach : reach + values.size] = np.where(known, values, 0), known
    with np.errstate(over="ignore", invalid="ignore"):
        windows = np.cumsum(blocks[:, :-1, ::-1], axis=2)[..., ::-1]
        windows[..., 1:] += np.cumsum(blocks[:, 1:, :-1], axis=2)
        total, count = windows.reshape(2, -1)[:, : values.size]
        return np.asarray(total / count)


@kernel
def _running_mean(values: Floats, reach: int) -> Floats:
    result, total, count = np.empty(values.size), 0.0, 0
    for i in range(-reach, values.size):
        entering = values[i + reach] if i + reach < values.size else np.nan
        leaving = values[i - reach - 1] if i > reach else np.nan
        total += (entering if entering == entering else 0.0) - (leaving if leaving == leaving else 0.0)
        count += int(entering == entering) - int(leaving == leaving)
        if count == 0:
            total = 0.0  # sheds the rounding so far
        if i >= 0:
            result[i] = total / count if count else np.nan
    return result


def block_means(values: Floats, steps: int, where: Mask | None = None) -> Floats:
    """The mean of the values that are there, and `where`, in each run of `steps`, counted from the first sample."""
    if steps == 1:
        return values if where is None else np.where(where, values, np.nan)
    firsts = np.arange(0, values.size, steps)
    return span_statistics(values, firsts, firsts + steps, where=where, means_only=True).mean


def filled(values: Floats, otherwise: float = 0.0) -> Floats:
    """Straight lines across every hole, and the nearest value beyond the ends."""
    return fill_holes(np.array(values, dtype=np.float64), otherwise)


@kernel
def fill_holes(values: Floats, otherwise: float) -> Floats:
    """`filled`, in place."""
    first = 0
    while first < values.size:
        if values[np.uint64(first)] == values[np.uint64(first)]:
            first += 1
            continue
        end = first
        while end < values.size and values[end] != values[end]:
            end += 1
        after = values[end] if end < values.size else values[first - 1] if first else otherwise
        before = values[first - 1] if first else after
        for k in range(first, end):
            values[k] = before + (after - before) * (k - first + 1) / (end - first + 1)
        first = end
    return values


def never_rising(values: Floats, weights: Floats) -> Floats:
    """The nearest such series in weighted least squares. scipy's `isotonic_regression` would load all its solvers."""
    pools: list[tuple[float, float, int]] = []
    for mean, weight in zip(values.tolist(), weights.tolist(), strict=True):
        count = 1
        while pools and pools[-1][0] <= mean:
            earlier, its_weight, its_count = pools.pop()
            weight, count = weight + its_weight, count + its_count
            mean += (earlier - mean) * its_weight / weight
        pools.append((mean, weight, count))
    return np.repeat([each[0] for each in pools], [each[2] for each in pools])


def gusts(values: Floats, steps: float) -> Floats:
    """The departures from the running mean, scaled so that no lively period or spike outweighs the rest.

    Quiet periods, such as those at rated power, stay small. Missing values become 0.
    """
    departure = values - running_mean(values, steps)
    departure[np.abs(departure) <= 1e-9 * np.abs(values)] = 0  # the running sum's rounding is no gust
    variance = running_mean(departure**2, steps)
    some = variance[:: variance.size // _QUANTILE_SAMPLES + 1]
    if not (lively := some[some > 0]).size:
        return np.zeros(values.size)
    np.maximum(variance, 0, out=variance)
    variance += np.quantile(lively, 0.75) / 4
    departure /= np.sqrt(variance, out=variance)
    departure[np.isnan(departure)] = 0
    return np.clip(departure, -4, 4, out=departure)
