"""Smoothing the aligned wind, with no shift in time."""

from __future__ import annotations

import dataclasses
import functools

import numpy as np

from ..settings import WindFilter
from ..support.arrays import Floats, Mask
from ..support.kernels import kernel
from ..support.on_demand import fft
from ..support.progress import Progress, silent
from ..support.threads import mapped, pieces
from .gains import Gain, filter_length_s, langevin_gain, ranked_gain
from .mean_wind import MeanWind
from .response import FRAME_S, Response
from .samples import Samples
from .smoothing import block_means, fill_holes, running_mean

_SPEED_STEP = 0.02  # of its logarithm: frames with mean speeds this close share a gain


def wind_for_langevin(
    samples: Samples, mean_wind: MeanWind, response: Response | None, settings: WindFilter, progress: Progress = silent
) -> Samples:
    """The samples with the chosen filter applied. Block means also change the step."""
    length_s = filter_length_s(settings, response) or 0.0
    if settings.kind == "block-mean":
        return _in_blocks(samples, samples.steps(length_s)).single()
    if settings.kind == "running-mean":
        mean_ms = running_mean(samples.usable(samples.wind_ms), length_s / samples.step_s)
        return samples.with_wind(np.where(np.isnan(samples.wind_ms), np.nan, mean_ms)).single()
    if settings.kind == "low-pass" or (settings.kind == "matched" and response):
        return _filtered(samples, mean_wind, langevin_gain(settings, response), max(FRAME_S, 8 * length_s), progress)
    return samples


def wind_for_ranked(
    samples: Samples, mean_wind: MeanWind, response: Response | None, matched: bool, progress: Progress = silent
) -> Samples:
    """The samples with a wind that fluctuates as much as the one that the turbine feels."""
    return (
        _filtered(samples, mean_wind, ranked_gain(matched, response), FRAME_S, progress)
        if matched and response
        else samples
    )


def _in_blocks(samples: Samples, steps: int) -> Samples:
    allowed = np.logical_and.reduceat(samples.allowed, np.arange(0, samples.allowed.size, steps))
    power_kw = block_means(samples.power_kw, steps)
    blocks = dataclasses.replace(samples, power_kw=power_kw, allowed=allowed, step_s=steps * samples.step_s)
    return blocks.with_wind(block_means(samples.wind_ms, steps))


def _filtered(samples: Samples, mean_wind: MeanWind, gain: Gain, frame_s: float, progress: Progress) -> Samples:
    """Overlap and add: each frame gets the gain of its own sector and mean speed. Holes stay holes."""
    size, hop = samples.kept.size, fft.next_fast_len(max(samples.steps(frame_s / 2), 32), real=True)
    window = np.sqrt(np.hanning(2 * hop + 1)[:-1]).astype(np.float32)
    frequency_hz, smooth_ms = fft.rfftfreq(2 * hop, samples.step_s), np.empty(size, dtype=np.float32)

    wind_ms = np.ascontiguousarray(samples.wind_ms, dtype=np.float32)

    @functools.cache
    def gains(sector: int, speed: int) -> Floats:
        return gain(sector, frequency_hz, np.exp(np.array(speed * _SPEED_STEP))).astype(np.float32)

    def smooth(hops: slice) -> None:
        """Frame k is centred on sample k · hop, and these hops take one frame more than their number."""
        frames = np.empty((hops.stop - hops.start + 1, 2 * hop), dtype=np.float32)
        mean_ms = _cut_frames(wind_ms, samples.allowed, (hops.start - 1) * hop, window, frames)
        sectors = mean_wind.at(mean_wind.sector, np.arange(hops.start, hops.stop + 1) * hop).tolist()
        speeds = np.rint(np.log(np.maximum(mean_ms, 1)) / _SPEED_STEP).astype(int).tolist()
        spectra = fft.rfft(frames)
        spectra *= np.array(list(map(gains, sectors, speeds)))
        span = slice(hops.start * hop, hops.stop * hop)
        _join_frames(
            fft.irfft(spectra, 2 * hop), mean_ms, window, wind_ms[span], samples.allowed[span], smooth_ms[span]
        )

    mapped(smooth, pieces(-(-size // hop), 8 * hop), progress, "Filtering the wind")
    return dataclasses.replace(samples, wind_ms=smooth_ms)


@kernel
def _cut_frames(wind: Floats, allowed: Mask, first: int, window: Floats, frames: Floats) -> Floats:
    """Half-overlapping frames from sample `first` on, less their means and under the window. Returns the means."""
    hop, means = window.size // 2, np.empty(frames.shape[0], dtype=np.float32)
    whole = np.full((means.size + 1) * hop, np.nan, dtype=np.float32)
    start, stop = max(first, 0), min(first + whole.size, wind.size)
    stretch, known, into = wind[start:stop], allowed[start:stop], whole[start - first :]
    for n in range(stretch.size):
        into[n] = stretch[n] if known[n] else np.nan
    fill_holes(whole, 0.0)
    for k in range(means.size):
        cut, frame, total = whole[k * hop : (k + 2) * hop], frames[k], 0.0
        for n in range(cut.size):
            total += cut[n]
        mean = means[k] = np.float32(total / cut.size)
        for n in range(cut.size):
            frame[n] = (cut[n] - mean) * window[n]
    return means


@kernel
def _join_frames(frames: Floats, means: Floats, window: Floats, wind: Floats, allowed: Mask, smooth: Floats) -> None:
    hop = window.size // 2
    for k in range(means.size - 1):
        ending, beginning, falling, into = frames[k, hop:], frames[k + 1], window[hop:], smooth[k * hop : (k + 1) * hop]
        stretch, known = wind[k * hop :], allowed[k * hop :]
        for n in range(into.size):
            value = (ending[n] + means[k] * falling[n]) * falling[n] + (
                beginning[n] + means[k + 1] * window[n]
            ) * window[n]
            into[n] = (value if value > 0 else 0) if known[n] & (stretch[n] == stretch[n]) else np.nan
