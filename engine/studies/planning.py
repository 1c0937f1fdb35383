"""The calendar days that a site needs to bring each wind bin its missing hours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..iec.distributions import weibull
from ..support.arrays import Floats, Ints
from ..support.on_demand import signal, special

HORIZON_DAYS = 730
_PER_DAY = 144
_EDGES_MS = np.arange(0, 40.01, 0.125)
_MIDDLES_MS = _EDGES_MS[:-1] + 0.0625


@dataclass(frozen=True)
class Climate:
    scale_ms: float
    shape: float
    memory_h: float  # of the 10-minute means
    availability: float
    usable: float


def memory_h(start_s: Floats, wind_ms: Floats, step_s: float) -> float:
    """The time constant of the wind's normal scores, from their correlation over an hour or one step."""
    scores = special.ndtri((np.argsort(np.argsort(wind_ms)) + 0.5) / wind_ms.size)
    lag_s = max(round(3600 / step_s), 1) * step_s
    later = np.minimum(np.searchsorted(start_s, start_s + lag_s - step_s / 2), start_s.size - 1)
    pairs = np.abs(start_s[later] - start_s - lag_s) < step_s / 2
    correlation = 1 - np.mean((scores[pairs] - scores[later[pairs]]) ** 2) / 2 if pairs.any() else 0.0
    return float(-lag_s / 3600 / np.log(np.clip(correlation, 1e-3, 0.995)))


def bin_shares(bin_ms: Floats, width_ms: float, turbulence: float) -> Floats:
    """[class of the mean speed, bin]: the share of its time that the wind spends in the bin."""
    sd_ms = np.maximum(turbulence * _MIDDLES_MS, 0.02)[:, None]
    low, high = (special.ndtr((bin_ms + sign * width_ms / 2 - _MIDDLES_MS[:, None]) / sd_ms) for sign in (-1, 1))
    return np.asarray(high - low)


def independent_days(missing_h: Floats, shares: Floats, climate: Climate) -> Floats:
    """For each bin, if every day brought its average."""
    daily_h = 24 * np.diff(weibull(climate.scale_ms, climate.shape).below(_EDGES_MS)) @ shares
    return np.asarray(missing_h / np.maximum(daily_h * climate.availability * climate.usable, 1e-9))


def simulated_hours(climate: Climate, rng: np.random.Generator) -> Floats:
    """[day, class of the mean speed]: the usable hours so far. Wind and sector persist, and outages last a day."""
    keep, size = np.exp(-1 / (6 * climate.memory_h)), HORIZON_DAYS * _PER_DAY
    noise = rng.standard_normal((2, size))
    noise[:, 1:] *= np.sqrt(1 - keep**2)
    speed, turn = signal.lfilter([1], [1, -keep], noise)
    used = (turn < special.ndtri(climate.usable)) & np.repeat(rng.random(HORIZON_DAYS) < climate.availability, _PER_DAY)
    wind_ms = climate.scale_ms * (-special.log_ndtr(-speed)) ** (1 / climate.shape)
    number: Ints = np.minimum(wind_ms / _EDGES_MS[1], _MIDDLES_MS.size - 1).astype(np.int64)
    counts = np.bincount(np.arange(size) // _PER_DAY * _MIDDLES_MS.size + number, used, HORIZON_DAYS * _MIDDLES_MS.size)
    return np.asarray(np.cumsum(counts.reshape(HORIZON_DAYS, -1), axis=0) / 6)


def days_until(missing_h: Floats, shares: Floats, hours: Floats) -> Floats:
    """For each bin, the whole days of one simulation; infinite beyond the horizon."""
    days = np.count_nonzero(hours @ shares < missing_h, axis=0)
    return np.where(missing_h <= 0, 0.0, np.where(days < HORIZON_DAYS, days + 1.0, np.inf))
