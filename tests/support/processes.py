"""Processes with a known drift and diffusion."""

from collections.abc import Callable

import numpy as np

from engine.support.arrays import Floats

RATED_WIND_MS = 12.0


def cubic_curve_kw(wind_ms: Floats, rated_kw: float) -> Floats:
    """Cubic up to 12 m/s, and flat from there."""
    return np.asarray(rated_kw * np.minimum(wind_ms / RATED_WIND_MS, 1.0) ** 3)


def integrate(
    drift_kw_per_s: Callable[[float], float],
    diffusion_kw2_per_s: Callable[[float], float],
    start_kw: float,
    size: int,
    step_s: float,
    rng: np.random.Generator,
) -> Floats:
    """Power in kW with any D1 and D2, by Euler and Maruyama's steps. At a lag of one step, both come back exactly."""
    power_kw = [start_kw]
    for noise in rng.standard_normal(size - 1).tolist():
        now_kw = power_kw[-1]
        power_kw.append(
            now_kw + drift_kw_per_s(now_kw) * step_s + (2 * diffusion_kw2_per_s(now_kw) * step_s) ** 0.5 * noise
        )
    return np.array(power_kw)
