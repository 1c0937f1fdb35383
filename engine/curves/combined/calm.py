"""How much each moment counts. A turbine is nearest to its steady state when the wind holds still."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...signals.mean_wind import MEAN_S, TICK_S
from ...signals.samples import Samples
from ...signals.smoothing import block_means, running_mean
from ...support.arrays import Floats

_MOMENT_S, _SPELL_S = 30.0, 3600.0
_LEAST_SPEED_MS, _LEAST_TURBULENCE = 2.0, 0.02


@dataclass(frozen=True, eq=False)
class Calm:
    stride: int
    weight: Floats  # of each tick of `stride` samples
    turbulence: float  # of the wind that the rotor feels, in the hours as they are weighted


def calm_of(samples: Samples, gusts: Samples) -> Calm:
    """The weight falls with the unrest of the coming and going `gusts`, and with the turbulence of the hour.

    No moment weighs more than twice a usual one of its hour.
    It rests on the wind alone. A steady power would favour the plateau, where the power is steady in any wind.
    """
    stride = samples.steps(TICK_S)
    tick_s, wind_ms = stride * samples.step_s, block_means(samples.wind_ms, stride, samples.kept)
    gust_ms = block_means(gusts.wind_ms, stride, samples.kept) if gusts.step_s == samples.step_s else wind_ms
    mean_ms = np.maximum(running_mean(wind_ms, MEAN_S / tick_s), _LEAST_SPEED_MS)
    variance = running_mean((wind_ms / mean_ms - 1) ** 2 * (mean_ms > _LEAST_SPEED_MS), _SPELL_S / tick_s)
    variance = np.fmax(variance, _LEAST_TURBULENCE**2)
    moment = max(_MOMENT_S / tick_s, 3)
    unrest = running_mean(((gust_ms - running_mean(gust_ms, moment)) / mean_ms) ** 2, moment)
    known = ~np.isnan(unrest + wind_ms)
    some = unrest[known][:: np.count_nonzero(known) // 100_000 + 1]
    usual = max(float(np.median(some)), 1e-10) if some.size else 1.0
    weight = 1 / (np.where(known, np.maximum(unrest, 0), usual) / usual + 1) / np.sqrt(variance)
    counted = weight * ~np.isnan(wind_ms)
    return Calm(stride, weight, float(np.sqrt(np.average(variance, weights=counted))))
