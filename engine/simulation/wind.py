"""Simulated wind: a wandering mean, and gusts that sensors and rotor share only in part."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats
from ..support.on_demand import fft, special

_LENGTH_SCALE_M = 340.0
_GRID_M = 4.0


def slow_noise(size: int, memory_steps: float, rng: np.random.Generator) -> Floats:
    """Smooth noise of mean 0 and variance 1 that forgets its past in about `memory_steps`."""
    gain = 1 / (1 + (2 * np.pi * fft.rfftfreq(size) * memory_steps) ** 2) ** 0.75
    noise = fft.irfft(fft.rfft(rng.standard_normal(size)) * gain, size)
    return np.asarray((noise - noise.mean()) / noise.std())


def mean_wind_ms(seconds: int, rng: np.random.Generator) -> Floats:
    """A mean wind for each second that changes over hours, is Weibull-like and covers a whole power curve."""
    exceedance = special.ndtr(-slow_noise(seconds, 3600.0, rng))
    return np.asarray(2.5 + 7.5 * np.sqrt(-np.log(exceedance)))


class GustField:
    """Frozen Kaimal turbulence of unit variance that the mean wind carries past, sampled once a second."""

    def __init__(self, mean_ms: Floats, rng: np.random.Generator) -> None:
        self._rng, self._run_m = rng, np.cumsum(mean_ms)
        self._size = fft.next_fast_len(int((self._run_m[-1] + 2000) / _GRID_M), real=True)
        self._per_m = fft.rfftfreq(self._size, _GRID_M)
        self._shared = self._draw()

    def gusts(self, *, upwind_m: float = 0.0, apart_m: float = 0.0, smoothed_m: float = 0.0) -> Floats:
        """The gusts at a place `upwind_m` ahead of the rotor.

        Eddies much smaller than `apart_m` are its own, and those much smaller than `smoothed_m` average out.
        """
        common = np.exp(-self._per_m * apart_m)
        spectrum = common * self._shared + np.sqrt(1 - common**2) * self._draw()
        field = fft.irfft(spectrum / np.hypot(1, self._per_m * smoothed_m), self._size)
        return np.asarray(np.interp(self._run_m + upwind_m, np.arange(self._size) * _GRID_M, field))

    def _draw(self) -> Floats:
        density_m = 4 * _LENGTH_SCALE_M / (1 + 6 * self._per_m * _LENGTH_SCALE_M) ** (5 / 3)
        white = fft.rfft(self._rng.standard_normal(self._size))
        return np.asarray(white * np.sqrt(density_m / (2 * _GRID_M)))
