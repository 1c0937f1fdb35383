"""The rising part of the curve from weighted ranks: freed of the plateau's noise, smoothed, and ended in a knee."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...signals.bin_statistics import Series, quantile
from ...signals.samples import Samples
from ...support.arrays import Floats, Ints, Mask
from ..ranking import Ranking
from ..verdicts import MIN_DURATION_S
from .calm import Calm
from .histograms import CALM, PLAIN, POWER, WIND, Histograms, histograms

_SMOOTHING_MS = 0.6
_ENDS = (0.01, 0.97)  # of the rise from floor to plateau: the part that the parabolas are fitted to
_TAIL = 0.002  # of the samples: too few beyond a point for a rank
_LEAST_PLATEAU_MS = 1.0
_LEAST_CLASSES = 6


@dataclass(frozen=True, eq=False)
class RankReader:
    """From histograms [..., (WIND, POWER), class] to powers."""

    edges: Floats
    top_kw: float  # the plateau; infinite with none

    def powers_kw(self, counts: Floats) -> Floats:
        """At each edge of the wind's classes.

        On a plateau as many samples lie under its level as over it, and they would round the knee. So the mirror
        image of those over it is taken from those under it.
        """
        edges_kw, rows = self.edges[POWER], np.cumsum(counts, axis=-1).reshape(-1, *counts.shape[-2:])
        under, found = edges_kw < self.top_kw, []
        for wind, power in rows:
            if np.isfinite(self.top_kw):
                over = power[-1] - np.interp(2 * self.top_kw - edges_kw, edges_kw, power, right=power[-1])
                power = np.maximum.accumulate(power - np.where(under, over, 0))
            found.append(np.interp(wind, power[under], edges_kw[under], right=min(self.top_kw, edges_kw[-1])))
        return np.reshape(found, (*counts.shape[:-2], -1))


@dataclass(frozen=True, eq=False)
class CalmRanks:
    """At the points of the ranked curve."""

    counted: Histograms
    reader: RankReader
    rising: Mask  # the points that rest on it. The others lie on the floor, past the knee, or outermost
    to_plateau_kw: Floats  # moves the points that have too few samples of their own onto it
    weights: Floats  # [point, edge], which smooth
    power_kw: Floats
    unweighted_kw: Floats  # the same with every sample counted alike
    fine_kw: Floats  # not smoothed, at each edge of the wind's classes
    knee_ms: float  # where the fitted part ends
    turbulence: float

    @property
    def fine_ms(self) -> Floats:
        return np.asarray(self.counted.edges[WIND])

    def points_kw(self, fine_kw: Floats) -> Floats:
        return np.asarray(np.minimum(fine_kw @ self.weights.T, self.reader.top_kw))


def calm_ranks(samples: Samples, ranking: Ranking, calm: Calm, borders: tuple[int, ...]) -> CalmRanks:
    """`borders` are those of the bootstrap's blocks."""
    curve, flat, fallen = ranking.curve, ranking.flat, ranking.fallen
    low_kw, high_kw = quantile(ranking.ordered_kw, np.array([_TAIL / 2, 1 - _TAIL / 2]))
    span_kw, half_ms = max(high_kw - low_kw, 1e-6), 0.5 / ranking.bins.per_ms
    highest_ms = curve.bin_ms[min(int(np.searchsorted(ranking.rank, 1 - _TAIL / 4)), len(curve) - 1)] + half_ms
    limits = np.array([[0, highest_ms], [low_kw - 0.05 * span_kw, high_kw + 0.1 * span_kw]])
    falls_ms = float(curve.bin_ms[fallen][0] - half_ms) if fallen.any() else np.inf
    counted = histograms(Series.of(samples), calm, limits, falls_ms, np.array(borders))

    on_top = flat & (curve.power_kw > low_kw + span_kw / 2)
    reader = RankReader(counted.edges, _plateau_kw(ranking, on_top & ~fallen))
    totals, fine_ms = counted.by_block.sum(axis=0), counted.edges[WIND]
    fine_kw, plain_kw = (reader.powers_kw(totals[..., each]) for each in (CALM, PLAIN))
    rank = np.cumsum(totals[WIND, :, CALM]) / totals[WIND, :, CALM].sum()
    share = (fine_kw - max(low_kw, 0)) / (min(reader.top_kw, high_kw) - max(low_kw, 0) + 1e-9)
    fitted = (rank > _TAIL) & (rank < 1 - _TAIL) & (share > _ENDS[0])
    if np.isfinite(reader.top_kw):
        fitted &= share < _ENDS[1]
    elif on_top.any():
        fitted &= fine_ms < curve.wind_ms[on_top][0]

    rising, weights, knee_ms = np.zeros(len(curve), dtype=bool), np.zeros((len(curve), fine_ms.size)), np.nan
    if np.count_nonzero(fitted) >= _LEAST_CLASSES:
        first_ms, knee_ms = fine_ms[fitted][[0, -1]]
        reach_ms = _SMOOTHING_MS * np.isfinite(reader.top_kw)
        rising = (curve.wind_ms >= first_ms) & (curve.wind_ms <= knee_ms + reach_ms)
        weights[np.ix_(rising, fitted)] = _parabola_weights(fine_ms[fitted], curve.wind_ms[rising])
    power_kw, unweighted_kw = (np.minimum(weights @ each, reader.top_kw) for each in (fine_kw, plain_kw))
    thin = on_top & ~fallen & (curve.count * samples.step_s < MIN_DURATION_S) & np.isfinite(reader.top_kw)
    to_plateau_kw = np.where(thin, reader.top_kw - curve.power_kw, 0)
    return CalmRanks(
        counted, reader, rising, to_plateau_kw, weights, power_kw, unweighted_kw, fine_kw, knee_ms, calm.turbulence
    )


def _plateau_kw(ranking: Ranking, level: Mask) -> float:
    """The level on which the curve stays for some way; infinite if it does not."""
    curve = ranking.curve
    if not level.any() or np.ptp(curve.bin_ms[level]) < _LEAST_PLATEAU_MS:
        return np.inf
    counts: Ints = curve.count[level]
    return float(np.median(np.repeat(curve.power_kw[level], -(-100 * counts // counts.max()))))


def _parabola_weights(wind_ms: Floats, at_ms: Floats) -> Floats:
    """[at, wind]: the value of a parabola that is fitted under a Gaussian."""
    arm = (wind_ms - at_ms[:, None]) / _SMOOTHING_MS
    terms, kernel = arm[..., None] ** np.arange(3), np.exp(-0.5 * arm**2)
    normal = np.einsum("aw,awi,awj->aij", kernel, terms, terms)
    return np.asarray(np.einsum("ai,awi->aw", np.linalg.pinv(normal)[:, 0], terms) * kernel)
