"""Stretches in which the power lies far below or far above the normal curve."""

from __future__ import annotations

import numpy as np

from ..signals.runs import mask_of, runs
from ..signals.smoothing import running_mean
from ..support.arrays import Floats, Mask
from .groups import beside, grown, robust_sd, sums
from .normal_curve import IDLE, STARTING_MS, NormalCurve
from .operation import Operation

_SCALES_S = (180.0, 900.0, 3000.0)  # a short mean finds brief large departures, and a long one lasting smaller ones
_FAR, _NEAR = 4.5, 1.5  # standard deviations that begin a stretch, and that continue it
_LEAST_WIND = 0.1  # a smaller departure, as a share of the wind, can be the air's doing
_LOW_LOAD = 0.06  # under it, a cup's and a rotor's ways near cut-in look like faults
_AROUND_S, _CROWDED = 3 * 3600.0, 0.25
_BLIND_S = 6 * 3600.0  # a fault is taken to last through this long in which it cannot show
_BRIEF_S = 600.0  # for less, a lull can pass the sensor and miss the rotor
_LEAST_S = 45.0  # at full power; a controller's own dips in a storm lose less


def departures(
    operation: Operation, curve: NormalCurve, departure: Floats, expected: Floats, share: Floats
) -> tuple[Mask, Mask]:
    """Below and above. `departure` is NaN for the records that are not to be judged."""
    judged = ~np.isnan(departure)
    blind = {
        1: (expected < 0.02) | (operation.wind_ms < STARTING_MS),
        -1: (share < _LOW_LOAD) | ((share > 0.93) & (expected > 0.9)),
    }
    telling = judged & ~blind[1] & ~blind[-1]
    scales = sorted({operation.steps(each) // 2 * 2 + 1 for each in _SCALES_S})
    tamed = np.clip(departure, -1.5 * _FAR, 1.5 * _FAR)  # or one dip would take its neighbours with it
    means = [departure if steps == 1 else running_mean(tamed, steps) for steps in scales]
    rows = np.flatnonzero(telling)
    some = [mean[rows[:: rows.size // 4000 + 1]] for mean in means]
    sds = [min(robust_sd(x[np.abs(x) < 3]), 1.0) if steps > 1 else 1.0 for steps, x in zip(scales, some, strict=True)]
    least, near = _LEAST_WIND / curve.spread, means[0 if operation.step_s > 300 else 1]
    found, shortfall, around = [], expected - share, operation.steps(_AROUND_S)
    running = judged & ~blind[1] & (share > IDLE)
    for sign in (1, -1):
        signed, signed_near = sign * departure, sign * near
        limits = (max(_FAR * sd, min(least, _FAR)) for sd in sds)
        far = np.logical_or.reduce([sign * mean > limit for mean, limit in zip(means, limits, strict=True)])
        seeds = far & (signed > _NEAR) & ~blind[sign]
        off = signed > 0.5
        through = (signed_near > _NEAR) & off
        through[1:-1] |= through[:-2] & through[2:]
        firsts, ends = runs(blind[sign] | ~judged)
        brief = ends - firsts <= operation.steps(_BLIND_S)
        crossed = mask_of(firsts[brief], ends[brief], judged.size)
        where = grown(seeds, through & ~blind[sign], crossed)
        # Amid losses, a small shortfall is likelier one of them than chance.
        crowded = sign > 0 and running_mean(np.where(running, where, np.nan), around) > _CROWDED
        where = (where | (beside(where) | crowded) & (signed_near > 1) & off & ~blind[sign]) & judged
        where &= ~blind[1] | (sign < 0)  # in a calm, nothing is lost
        found.append(notable(operation, where, shortfall, _BRIEF_S if sign < 0 else 0))
    return found[0], found[1] & ~found[0]


def notable(operation: Operation, where: Mask, shortfall: Floats, least_s: float = 0) -> Mask:
    """The runs that last this long, and depart by enough energy."""
    firsts, ends = runs(where)
    large = sums(np.abs(shortfall), firsts, ends) * operation.step_s >= _LEAST_S
    large &= (ends - firsts) * operation.step_s >= least_s
    return mask_of(firsts[large], ends[large], where.size)
