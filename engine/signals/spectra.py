"""Welch spectra and coherence of series with gaps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..settings import Welch
from ..support.arrays import Floats, Ints
from ..support.errors import Unavailable
from ..support.progress import Progress, silent
from ..support.wording import duration
from .excerpt import excerpt
from .runs import bridged, runs
from .samples import Samples

_AUTO_SEGMENT_S = 1024.0
_MIN_SEGMENT_STEPS = 16
_WANTED_SEGMENTS = 16
_MIN_SEGMENTS = 4  # the coherence of a single segment is 1 whatever the data
_BATCH_SAMPLES = 1_000_000
_HANN_OVERLAP = 18 / 19  # the independent share of segments: 1 / (1 + 2 ρ²), where neighbours have ρ = 1/6


@dataclass(frozen=True, eq=False)
class Spectra:
    """One-sided estimates at each frequency above zero."""

    frequency_hz: Floats
    wind_m2s2_per_hz: Floats
    power_kw2_per_hz: Floats
    coherence: Floats  # magnitude squared, from 0 to 1
    phase_deg: Floats  # negative where the power lags the wind
    segment_s: float
    segments: int
    used_share: float  # of the kept samples, inside a segment

    @property
    def chance_coherence(self) -> float:
        """The coherence that unrelated series stay below at 95 % of frequencies."""
        return float(1 - 0.05 ** (1 / (_HANN_OVERLAP * self.segments - 1)))


def welch(samples: Samples, settings: Welch, progress: Progress = silent) -> Spectra:
    """Average over half-overlapping Hann segments, each with its mean removed.

    A segment lies wholly inside an unbroken stretch: it never spans a gap or a rejected sample.
    """
    samples = excerpt(samples).samples
    max_steps = int(settings.bridge_s / samples.step_s + 1e-9)
    wind_ms, power_kw = (bridged(x, samples.allowed, max_steps) for x in (samples.wind_ms, samples.power_kw))
    starts, ends = runs(~np.isnan(wind_ms + power_kw))
    length = _segment_steps(ends - starts, samples.step_s, settings.segment_s)
    hop, counts = length - length // 2, _segment_counts(ends - starts, length)
    total = int(counts.sum())
    if total < _MIN_SEGMENTS:
        raise Unavailable(
            f"There are no spectra: they need {_MIN_SEGMENTS} unbroken segments of "
            f"{duration(length * samples.step_s)}, and the longest unbroken stretch is "
            f"{duration(int((ends - starts).max(initial=0)) * samples.step_s)}."
        )
    firsts = np.repeat(starts, counts) + hop * (np.arange(total) - np.repeat(np.cumsum(counts) - counts, counts))

    window = np.hanning(length + 1)[:-1]
    sums = np.zeros((3, length // 2 + 1), dtype=np.complex128)
    batch = max(1, _BATCH_SAMPLES // length)
    for done in range(0, total, batch):
        progress(done / total, "Spectra")
        cuts = (
            np.lib.stride_tricks.sliding_window_view(x, length)[firsts[done : done + batch]]
            for x in (wind_ms, power_kw)
        )
        wind, power = (np.fft.rfft((cut - cut.mean(axis=1, keepdims=True)) * window) for cut in cuts)
        sums += [(a.conj() * b).sum(axis=0) for a, b in ((wind, wind), (power, power), (wind, power))]
    sums *= 2 * samples.step_s / (total * np.sum(window**2))
    lines = slice(1, (length + 1) // 2)  # without the mean and the Nyquist line, which have no phase
    wind_density, power_density, cross = sums[0, lines].real, sums[1, lines].real, sums[2, lines]
    product = wind_density * power_density
    used = int(np.sum((counts[counts > 0] - 1) * hop + length))
    return Spectra(
        frequency_hz=np.fft.rfftfreq(length, samples.step_s)[lines],
        wind_m2s2_per_hz=wind_density,
        power_kw2_per_hz=power_density,
        coherence=np.abs(cross) ** 2 / np.where(product > 0, product, np.nan),
        phase_deg=np.degrees(np.angle(cross)),
        segment_s=length * samples.step_s,
        segments=total,
        used_share=used / int(np.sum(ends - starts)),
    )


def _segment_counts(run_lengths: Ints, length: int) -> Ints:
    return np.maximum((run_lengths - length) // (length - length // 2) + 1, 0)


def _segment_steps(run_lengths: Ints, step_s: float, segment_s: float | None) -> int:
    """The length asked for; or a power of two, halved until there are enough segments and they hold most data."""
    if segment_s is not None:
        return max(round(segment_s / step_s), _MIN_SEGMENT_STEPS)
    length = max(2 ** round(np.log2(_AUTO_SEGMENT_S / step_s)), 128)
    while length > _MIN_SEGMENT_STEPS and (
        _segment_counts(run_lengths, length).sum() < _WANTED_SEGMENTS
        or 2 * run_lengths[run_lengths >= length].sum() < run_lengths.sum()
    ):
        length //= 2
    return int(length)
