"""The distributions of wind and power in each block, with and without the weights of calm."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...signals.bin_statistics import Series
from ...support.arrays import Floats, Ints, Mask
from ...support.kernels import kernel
from ..resampling import over_blocks
from .calm import Calm

CLASSES = 800
WIND, POWER = range(2)
CALM, PLAIN = range(2)


@dataclass(frozen=True, eq=False)
class Histograms:
    edges: Floats  # [(WIND, POWER), class]: the upper edges. What lies outside is in the outermost classes
    by_block: Floats  # [block, (WIND, POWER), class, (CALM, PLAIN)]


def histograms(series: Series, calm: Calm, limits: Floats, falls_ms: float, borders: Ints) -> Histograms:
    """`limits` are [(WIND, POWER), (low, high)]. Past the peak, from `falls_ms` on, the power is left out."""
    edges = np.linspace(limits[:, 0], limits[:, 1], CLASSES + 1, axis=1)[:, 1:]
    scales = np.column_stack([limits[:, 0], CLASSES / np.ptp(limits, axis=1)])
    arguments = series.wind_ms, series.power_kw, series.used, calm.weight, calm.stride, scales, falls_ms
    return Histograms(
        edges, over_blocks(lambda first, end, into: _count(*arguments, first, end, into), borders, (2, CLASSES, 2))
    )


@kernel
def _count(
    wind: Floats,
    power: Floats,
    used: Mask,
    weights: Floats,
    stride: int,
    scales: Floats,
    falls_ms: float,
    first: int,
    end: int,
    sums: Floats,
) -> None:
    last, end = sums.shape[1] - 1.0, min(end, used.size)
    for tick in range(first // stride, -(-end // stride)):
        weight = weights[tick]
        for t in range(np.uint64(max(tick * stride, first)), np.uint64(min((tick + 1) * stride, end))):
            if used[t]:
                i = np.uint64(min(max((wind[t] - scales[0, 0]) * scales[0, 1], 0.0), last))
                sums[WIND, i, CALM] += weight
                sums[WIND, i, PLAIN] += 1.0
                if wind[t] < falls_ms:
                    j = np.uint64(min(max((power[t] - scales[1, 0]) * scales[1, 1], 0.0), last))
                    sums[POWER, j, CALM] += weight
                    sums[POWER, j, PLAIN] += 1.0
