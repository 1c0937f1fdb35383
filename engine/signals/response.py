"""How much of each gust size at the sensor the turbine follows, in each direction sector.

The rotor averages over its area and its inertia, and both act on a gust's length more than on its duration.
So spectra are compared at equal wavenumber, frequency / mean wind speed, and carry over to any wind speed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from ..support.on_demand import fft
from ..support.progress import Progress, silent
from .mean_wind import MeanWind
from .runs import bridged
from .samples import Samples
from .smoothing import filled, never_rising, running_mean

FRAME_S = 1024.0
BATCH_SAMPLES = 500_000
_MIN_FRAME_STEPS = 16
_WANTED_FRAMES = 16
_MIN_FRAMES = 4
_BORROWED_FRAMES = 8.0  # each sector's spectra get this many average frames, so a rare sector is like the rest
_CLASSES_PER_E = 3
_LOG_PER_M = np.arange(-12 * _CLASSES_PER_E, 6 * _CLASSES_PER_E) / _CLASSES_PER_E
_BRIDGE_S = 5.0
_PARTIAL_LOAD = (0.08, 0.75)


@dataclass(frozen=True, eq=False)
class Response:
    """Arrays are indexed [sector, wavenumber]."""

    per_m: Floats  # the wavenumbers
    coherence: Floats
    least_squares_gain: Floats  # of the least-squares prediction of the turbine's wind, |cross| / sensor
    variance_gain: Floats  # that gives the turbine's variance, √(turbine / sensor)
    frames: Ints  # of each sector
    typical_ms: float  # the mean wind of the frames
    frame_s: float

    def gain_at(self, gains: Floats, sector: int, per_m: Floats) -> Floats:
        """One of the gains at any wavenumbers. Below those measured it returns to 1: the weather passes whole."""
        known = np.log(self.per_m)
        return np.asarray(np.interp(np.log(per_m + 1e-12), [known[0] - 2, *known], [1, *gains[sector]]))

    def cut_period_s(self, limit: float) -> Floats:
        """For each sector, the period at the typical wind speed at which the coherence first falls below `limit`."""
        low = self.coherence < limit
        first = np.where(low.any(axis=1), low.argmax(axis=1), self.per_m.size - 1)
        return np.asarray(1 / (self.per_m[first] * self.typical_ms))


def turbine_response(samples: Samples, mean_wind: MeanWind, progress: Progress = silent) -> Response | None:
    """Compare the aligned wind with the wind that the power implies. None with too little partial load."""
    progress(0, "Designing the wind filter")
    if not samples.kept.any():
        return None
    curve_ms, curve_kw = _rough_curve(samples)
    wind_ms, power_kw = (
        bridged(x, samples.allowed, samples.steps(_BRIDGE_S)) for x in (samples.wind_ms, samples.power_kw)
    )
    known = ~np.isnan(wind_ms + power_kw)
    load = (np.interp(mean_wind.mean_ms, curve_ms, curve_kw) - curve_kw[0]) / (np.ptp(curve_kw) or 1.0)
    length, firsts = _frames(known, (load > _PARTIAL_LOAD[0]) & (load < _PARTIAL_LOAD[1]), mean_wind, samples)
    if firsts.size < _MIN_FRAMES:
        return None
    implied_ms = np.interp(np.minimum(power_kw, curve_kw[0] + 0.97 * np.ptp(curve_kw)), curve_kw, curve_ms)
    series = [filled(np.where(known, x, np.nan)) for x in (wind_ms, implied_ms)]  # the same holes in both

    sector, sectors = mean_wind.at(mean_wind.sector, firsts + length // 2), mean_wind.bearings_deg.size
    window, log_hz = np.hanning(length + 1)[:-1], np.log(fft.rfftfreq(length, samples.step_s)[1:])
    sums, speeds_ms = np.zeros((6, sectors * _LOG_PER_M.size)), []
    batch = max(BATCH_SAMPLES // length, 1)
    for done in range(0, firsts.size, batch):
        progress(done / firsts.size, "Designing the wind filter")
        cuts = [np.lib.stride_tricks.sliding_window_view(x, length)[firsts[done : done + batch]] for x in series]
        speeds_ms.append(speed_ms := np.maximum(cuts[0].mean(axis=1, keepdims=True), 1))
        sensor, turbine = (fft.rfft((x - x.mean(axis=1, keepdims=True)) * window / speed_ms)[:, 1:] for x in cuts)
        log_per_m, cross = log_hz - np.log(speed_ms), sensor.conj() * turbine
        place = np.clip(np.searchsorted(_LOG_PER_M, log_per_m), 0, _LOG_PER_M.size - 1)
        place += sector[done : done + batch, None] * _LOG_PER_M.size
        terms = (np.ones(place.shape), log_per_m, abs(sensor) ** 2, abs(turbine) ** 2, cross.real, cross.imag)
        sums += [np.bincount(place.ravel(), term.ravel(), sums.shape[1]) for term in terms]
    frames, typical_ms = np.bincount(sector, minlength=sectors), float(np.concatenate(speeds_ms).mean())
    return _from_sums(sums.reshape(6, sectors, -1), frames, typical_ms, length * samples.step_s)


def _rough_curve(samples: Samples) -> tuple[Floats, Floats]:
    """Equal quantiles of the 20 s mean wind and of the power."""
    rows = np.flatnonzero(samples.kept)
    rows = rows[:: rows.size // 200_000 + 1]
    levels = np.linspace(0.002, 0.998, 300)
    wind_ms = running_mean(samples.usable(samples.wind_ms), 20 / samples.step_s)
    return np.quantile(wind_ms[rows], levels), np.quantile(samples.power_kw[rows], levels)


def _frames(known: Mask, partial: Mask, mean_wind: MeanWind, samples: Samples) -> tuple[int, Ints]:
    """The length and starts of half-overlapping frames in partial load; shorter where few long ones are whole."""
    length = 2 * fft.next_fast_len(max(samples.steps(FRAME_S / 2), 32), real=True)
    so_far = np.concatenate([[0], np.cumsum(known)])
    while True:
        firsts = np.arange(0, known.size - length + 1, length // 2)
        firsts = firsts[mean_wind.at(partial, firsts + length // 2)]
        share = (so_far[firsts + length] - so_far[firsts]) / length
        whole = share > 0.9
        if length < 2 * _MIN_FRAME_STEPS or whole.sum() >= max(_WANTED_FRAMES, share.sum() / 3):
            return length, firsts[whole]
        length //= 2


def _from_sums(sums: Floats, frames: Ints, typical_ms: float, frame_s: float) -> Response | None:
    pooled = sums.sum(axis=1, keepdims=True)
    measured = (pooled[0, 0] >= max(_MIN_FRAMES, frames.sum() / 4)) & (pooled[2, 0] > 1e-12) & (pooled[3, 0] > 1e-12)
    if np.count_nonzero(measured) < 2:
        return None
    sums, pooled = sums[..., measured], pooled[..., measured]
    count, _, sensor, turbine, real, imaginary = sums + pooled * min(_BORROWED_FRAMES / frames.sum(), 1)
    chance = np.minimum(2 / count, 0.5)  # neighbouring lines under a Hann window are about half independent
    coherence = np.clip(((real**2 + imaginary**2) / (sensor * turbine) - chance) / (1 - chance), 0, 1)
    ratio = np.sqrt(turbine / sensor)

    def falling(gains: Floats) -> Floats:
        """Noise in the power would lift the gain again at short gusts."""
        pairs = zip(gains, sensor, strict=True)
        return np.minimum([never_rising(g, w) for g, w in pairs], 1)

    per_m = np.exp(pooled[1, 0] / pooled[0, 0])
    return Response(per_m, coherence, falling(ratio * np.sqrt(coherence)), falling(ratio), frames, typical_ms, frame_s)
