"""Evenly spread stretches of a long campaign. More would not sharpen a delay, a wind filter or a spectrum."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Ints
from .mean_wind import TICK_S, MeanWind
from .samples import Samples

_MOST_SAMPLES = 600_000
_LEAST_S = 4 * 86400.0
_STRETCH_S, _BREAK_S = 7200.0, 300.0


@dataclass(frozen=True, eq=False)
class Excerpt:
    """The stretches one after the other, each after a break in which no sample is allowed."""

    samples: Samples
    firsts: Ints  # of the stretches, in the campaign
    length: int

    def in_campaign(self, sample: Ints) -> Ints:
        stretch = np.minimum(sample // self.length, self.firsts.size - 1)
        return np.asarray(self.firsts[stretch] + sample - stretch * self.length)

    def mean_wind(self, whole: MeanWind) -> MeanWind:
        firsts = self.in_campaign(np.arange(0, self.samples.kept.size, whole.stride))
        return replace(whole, mean_ms=whole.at(whole.mean_ms, firsts), sector=whole.at(whole.sector, firsts))


def excerpt(samples: Samples) -> Excerpt:
    """All of a campaign of up to 600,000 samples or four days."""
    size, tick = samples.kept.size, samples.steps(TICK_S)
    most, length = max(_MOST_SAMPLES, samples.steps(_LEAST_S)), samples.steps(_STRETCH_S) // tick * tick
    if size <= most or not samples.is_fast:
        return Excerpt(samples, np.zeros(1, dtype=np.int64), size)
    rows = {name: getattr(samples, name)[: size // length * length].reshape(-1, length) for name in Samples.SERIES}
    used = np.flatnonzero(rows["kept"].any(axis=1))
    if not used.size:
        return Excerpt(samples.part(size - length, size), np.array([size - length]), length)
    used = used[np.linspace(0, used.size - 1, min(used.size, most // length)).astype(np.int64)]
    rows = {name: each[used] for name, each in rows.items()}
    for name in ("kept", "allowed"):
        rows[name][:, : samples.steps(_BREAK_S)] = False
    series = {name: each.ravel() for name, each in rows.items()}
    return Excerpt(replace(samples, skips=(), **series), used * length, length)
