"""How well the data meet what the Langevin method assumes, in each wind bin."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats
from ..resampling import halves
from .field import DriftField
from .moments import COUNT, SLOPE

_LIGHT_SMOOTHING = 0.1


@dataclass(frozen=True, eq=False)
class Assumptions:
    memory: Floats  # within the cells, the correlation of a change of power with the one before; 0 if Markov
    change_kw: Floats  # the fixed point of the later half of the samples less that of the earlier; 0 if stationary
    sensitivity_kw: Floats  # the furthest that other lags or another smoothing move the fixed point


def assumptions(field: DriftField) -> Assumptions:
    by_block = field.by_block
    early_kw, late_kw = field.reader.fixed_kw(
        np.einsum("hbi,bicq->hicq", halves(by_block[..., COUNT].sum(-1)), by_block)
    )
    return Assumptions(_memory(field), late_kw - early_kw, _sensitivity_kw(field))


def _memory(field: DriftField) -> Floats:
    """Both changes are over the longest lag. For a Markov process, the past adds nothing once the cell is known."""
    count, before, after, before2, after2, product = np.moveaxis(field.details.memory, -1, 0)
    count = np.maximum(count, 1)
    terms = (product - before * after / count, before2 - before**2 / count, after2 - after**2 / count)
    covariance, *variances = (term.sum(axis=1) for term in terms)
    scale = variances[0] * variances[1]
    return np.asarray(covariance / np.sqrt(np.where(scale > 0, scale, np.nan)))


def _sensitivity_kw(field: DriftField) -> Floats:
    """Tries the middle lag alone, the longest alone, and two thirds and twice the smoothing (or a light one)."""
    totals, reader, tried_kw = field.by_block.sum(axis=0), field.reader, []
    bins, longest = np.arange(field.bin_ms.size), field.longest_lags
    for lag in (longest // 2, longest):
        sums = totals.copy()
        sums[..., SLOPE] = field.details.increments[bins, :, lag, 0] / field.lags_s[lag, None]
        tried_kw.append(reader.fixed_kw(sums))
    for smoothing in (reader.smoothing * 2 / 3, reader.smoothing * 2) if reader.smoothing else (_LIGHT_SMOOTHING,):
        tried_kw.append(dataclasses.replace(reader, smoothing=smoothing).fixed_kw(totals))
    return np.asarray(np.fmax.reduce(np.abs(np.array(tried_kw) - field.fixed_kw)))
