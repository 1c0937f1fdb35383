"""Turbulence normalisation after Albers (Annex M), and the correction by the second derivative."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Floats
from ..support.kernels import FEW, kernel

_STEP_MS = 0.1
GRID_MS = np.arange(1000) / 10
_ROUNDS = 10
_USUAL_CP = 0.45  # stands in for an unknown rotor; only the tolerance on Cp depends on it
_CUT_IN_SHARE = 0.001


def smoothed_kw(on_grid_kw: Floats, wind_ms: Floats, turbulence: Floats | float) -> Floats:
    """The mean of a steady curve, given on GRID_MS, in a Gaussian wind. NaN in gives NaN out."""
    wind_ms = np.array(wind_ms, dtype=np.float64)
    smoothed = _smoothed if wind_ms.size > FEW else _smoothed_of_few
    return smoothed(np.array(on_grid_kw, dtype=np.float64), wind_ms, wind_ms * turbulence)


def _smoothed_of_few(curve: Floats, means: Floats, sds: Floats) -> Floats:
    """The twin of `_smoothed`. The winds that reach equally far along the grid are taken together."""
    at, width = means / _STEP_MS, sds / _STEP_MS
    known = (at >= 0) & (at < curve.size - 1) & (width >= 0)
    result = np.where(known, np.interp(at, np.arange(curve.size), curve), np.nan)
    reaches = np.where(known & (width >= 0.6), np.minimum(6 * width + 1, curve.size), 0).astype(np.int16)
    padded = np.pad([curve, np.ones(curve.size)], ((0, 0), (curve.size, curve.size)))
    steps = np.arange(-curve.size, curve.size + 1.0)
    values, inside = np.lib.stride_tricks.sliding_window_view(padded, steps.size, axis=1)  # [centre, step]
    order = np.argsort(reaches, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(reaches[order], prepend=0)))[1:]:
        centre, near = at[rows].astype(np.intp), slice(curve.size - reaches[rows[0]], curve.size + reaches[rows[0]] + 1)
        weights = steps[near] - (at[rows] - centre)[:, None]
        weights *= weights
        weights *= -0.5 / width[rows, None] ** 2
        np.exp(weights, out=weights)
        result[rows] = np.vecdot(weights, values[centre, near]) / np.vecdot(weights, inside[centre, near])
    return result


@kernel
def _smoothed(curve: Floats, means: Floats, sds: Floats) -> Floats:
    result = np.full(means.size, np.nan)
    for i in range(means.size):
        at, width = means[i] / _STEP_MS, sds[i] / _STEP_MS
        if not (0 <= at < curve.size - 1 and width >= 0):
            continue
        if width < 0.6:  # too narrow for the grid
            result[i] = curve[int(at)] + (at - int(at)) * (curve[int(at) + 1] - curve[int(at)])
            continue
        # Going outward along a grid, each Gaussian weight is the last one times a factor that shrinks evenly.
        centre, shrink = int(at), np.exp(-1 / width**2)
        rise = np.exp((at - centre - 0.5) / width**2)
        fall, above, below, total, weights = shrink / rise, 1.0, 1.0, curve[centre], 1.0
        for k in range(1, int(6 * width) + 2):
            above, below, rise, fall = above * rise, below * fall, rise * shrink, fall * shrink
            if k <= centre and centre + k < curve.size:
                total += above * curve[centre + k] + below * curve[centre - k]
                weights += above + below
            elif k <= centre:
                total, weights = total + below * curve[centre - k], weights + below
            elif centre + k < curve.size:
                total, weights = total + above * curve[centre + k], weights + above
        result[i] = total / weights
    return result


@dataclass(frozen=True)
class IdealCurve:
    """Nothing up to cut-in, a constant Cp up to rated power, and no cut-out."""

    rated_kw: float
    cut_in_ms: float
    cp: float
    flux_kw: float  # through the rotor at 1 m/s
    rounds: int
    converged: bool

    @property
    def rated_ms(self) -> float:
        return float(np.cbrt(self.rated_kw / (self.cp * self.flux_kw)))

    def power_kw(self, wind_ms: Floats) -> Floats:
        return np.where(wind_ms > self.cut_in_ms, np.minimum(self.cp * self.flux_kw * wind_ms**3, self.rated_kw), 0.0)

    def removed_kw(self, wind_ms: Floats, power_kw: Floats, turbulence: Floats) -> Floats:
        """Powers as they would be with no turbulence."""
        return power_kw - smoothed_kw(self.power_kw(GRID_MS), wind_ms, turbulence) + self.power_kw(wind_ms)


def flux_kw(diameter_m: float, density_kgm3: float) -> float:
    """The wind's power through a rotor at 1 m/s."""
    return 0.5 * density_kgm3 * np.pi * diameter_m**2 / 4 / 1e3


def ideal_curve(wind_ms: Floats, power_kw: Floats, turbulence: Floats, flux: float | None) -> IdealCurve:
    """The ideal curve which, in each bin's own turbulence, has the measured top power, cut-in and top Cp.

    All the parameters that miss are adjusted at once, as in the PCWG's tool. `flux` is `flux_kw`, if it is known.
    """
    flux = flux or _figures(wind_ms, power_kw, 1.0)[2] / _USUAL_CP
    target = parameters = _figures(wind_ms, power_kw, flux)
    tolerances = np.array([_CUT_IN_SHARE * target[0], 0.5 + 1e-9, 0.01])
    tried = []
    for rounds in range(1, _ROUNDS + 1):
        curve = IdealCurve(parameters[0], parameters[1], parameters[2], flux, rounds, converged=False)
        miss = _figures(wind_ms, smoothed_kw(curve.power_kw(GRID_MS), wind_ms, turbulence), flux) - target
        if (np.abs(miss) <= tolerances).all():
            return replace(curve, converged=True)
        tried.append((np.max(np.abs(miss) / tolerances), rounds, curve))
        parameters = parameters - miss * (np.abs(miss) > tolerances)
        parameters = np.clip(parameters, target * [0.5, 0, 0.3], target * [1.5, 1, 1.5] + [0, 2, 0])
    return min(tried)[2]


def _figures(wind_ms: Floats, power_kw: Floats, flux: float) -> Floats:
    """The top power, the cut-in speed and the top Cp. Noise in the bins below cut-in counts for neither."""
    top = int(power_kw.argmax())
    idle = np.flatnonzero((power_kw[:top] < _CUT_IN_SHARE * power_kw[top]) | (wind_ms[:top] <= 0))
    first = idle[-1] + 1 if idle.size else 0
    telling = (power_kw >= 0.02 * power_kw[top]) & (wind_ms > 0)
    return np.array(
        [power_kw[top], wind_ms[first], np.max(power_kw[telling] / (flux * wind_ms[telling] ** 3), initial=0)]
    )


def on_grid_kw(wind_ms: Floats, power_kw: Floats) -> Floats:
    """A tabulated steady curve: straight between its points, zero below them, and level above."""
    return np.asarray(np.interp(GRID_MS, wind_ms, power_kw, left=0.0))


def change_kw(zero_kw: Floats, wind_ms: Floats, before: Floats | float, after: Floats | float) -> Floats:
    """What the mean power gains from one turbulence to another, by a zero-turbulence curve on GRID_MS."""
    return smoothed_kw(zero_kw, wind_ms, after) - smoothed_kw(zero_kw, wind_ms, before)


def second_derivative_kw(wind_ms: Floats, power_kw: Floats, variance_m2s2: Floats) -> Floats:
    """The steady curve P₀ = P − ½ σ² P₀″ (Brown 2012, eq. 2), which holds in weak turbulence.

    P₀″ is that of a parabola fitted under a Gaussian of 1 m/s, since differences of bin means are mostly noise.
    """
    apart_ms = wind_ms[None, :] - wind_ms[:, None]
    roots = np.exp(-(apart_ms**2) / 4) + 1e-9
    curvature = 2 * np.linalg.pinv(roots[..., None] * apart_ms[..., None] ** np.arange(3))[:, 2] * roots
    first_kw = power_kw - variance_m2s2 / 2 * (curvature @ power_kw)
    return np.asarray(power_kw - variance_m2s2 / 2 * (curvature @ first_kw))  # more rounds only raise the noise
