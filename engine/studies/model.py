"""The fitted Langevin equation as a model that a wind can drive."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curves.langevin.field import DriftField
from ..support.arrays import Floats
from ..support.kernels import kernel
from ..support.on_demand import fft

_GRID = 48
_LEAST_SAMPLES = 300
_LENGTH_SCALE_M = 340.0


@dataclass(frozen=True, eq=False)
class Model:
    """For each wind bin, D1 and D2 against the distance from its fixed point, on a grid from `low_kw` to `high_kw`."""

    step_s: float
    wind_ms: Floats
    fixed_kw: Floats
    low_kw: Floats
    high_kw: Floats
    drift_kw_per_s: Floats
    diffusion_kw2_per_s: Floats
    limits_kw: tuple[float, float]

    def steady_kw(self, wind_ms: Floats) -> Floats:
        return np.asarray(np.interp(wind_ms, self.wind_ms, self.fixed_kw))

    def run(self, wind_ms: Floats, rng: np.random.Generator | None) -> Floats:
        """One series of power; with no `rng`, of the drift alone. After a gap it starts from the fixed point."""
        noise = rng.standard_normal(wind_ms.size) if rng else np.zeros(wind_ms.size)
        place = np.interp(wind_ms, self.wind_ms, np.arange(self.wind_ms.size))
        tables = (
            self.low_kw,
            self.high_kw,
            self.drift_kw_per_s * self.step_s,
            2 * self.diffusion_kw2_per_s * self.step_s,
        )
        return _integrate(self.steady_kw(wind_ms), place, noise, *tables, *self.limits_kw)


def model_of(field: DriftField) -> Model | None:
    """From a field with a lag of one step, whose coefficients Euler's steps give back. None with under two bins."""
    known = ~np.isnan(field.drift_kw_per_s + field.diffusion_kw2_per_s)
    bins = np.flatnonzero(
        (field.count.sum(axis=1) >= _LEAST_SAMPLES) & (known.sum(axis=1) > 2) & ~np.isnan(field.fixed_kw)
    )
    if bins.size < 2:
        return None
    cells = [field.power_kw[i, known[i]] - field.fixed_kw[i] for i in bins]
    grids = np.array([np.linspace(min(each[0], -1e-9), max(each[-1], 1e-9), _GRID) for each in cells])
    drift, diffusion = (
        np.array([np.interp(grid, each, table[i, known[i]]) for i, grid, each in zip(bins, grids, cells, strict=True)])
        for table in (field.drift_kw_per_s, field.diffusion_kw2_per_s)
    )
    limits_kw = float(field.edges_kw[bins].min()), float(field.edges_kw[bins].max())
    places = field.wind_ms[bins], field.fixed_kw[bins], grids[:, 0].copy(), grids[:, -1].copy()
    return Model(field.step_s, *places, drift, np.maximum(diffusion, 0), limits_kw)


@kernel
def _integrate(
    steady: Floats,
    place: Floats,
    noise: Floats,
    low: Floats,
    high: Floats,
    pull: Floats,
    variance: Floats,
    least: float,
    most: float,
) -> Floats:
    result, power, last = np.full(steady.size, np.nan), np.nan, pull.shape[1] - 1
    for t in range(steady.size):
        if np.isnan(steady[t]):
            power = np.nan
            continue
        power = steady[t] if np.isnan(power) else power
        result[t], apart, i = power, power - steady[t], int(place[t] + 0.5)
        inside = min(max(apart, low[i]), high[i])
        at = (inside - low[i]) / (high[i] - low[i]) * last
        j = min(int(at), last - 1)
        change = pull[i, j] + (at - j) * (pull[i, j + 1] - pull[i, j])
        if inside != apart:  # beyond what was measured, the pull goes on growing as it did across the bin
            change -= (apart - inside) * min(max((pull[i, 0] - pull[i, last]) / (high[i] - low[i]), 0.02), 1.0)
        power = min(max(power + change + np.sqrt(variance[i, int(at + 0.5)]) * noise[t], least), most)
    return result


def kaimal_gusts(size: int, step_s: float, mean_ms: float, rng: np.random.Generator) -> Floats:
    """Gaussian gusts with a Kaimal spectrum, scaled to a mean variance of 1 within 10 minutes."""
    frequency_hz = fft.rfftfreq(size, step_s)
    gain = (1 + 6 * frequency_hz * _LENGTH_SCALE_M / mean_ms) ** (-5 / 6) * (frequency_hz > 0)
    gusts, period = fft.irfft(fft.rfft(rng.standard_normal(size)) * gain, size), round(600 / step_s)
    return np.asarray(gusts / np.sqrt(gusts[: size // period * period].reshape(-1, period).var(axis=1).mean()))
