"""Whether a sector of a site calibration has enough data, agrees with its neighbours, and has converged."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats

STEP_PERCENT = 2.0
SETTLED_PERCENT = 0.5
LEAST_H, LEAST_SIDE_H, MIDDLE_MS = 24.0, 6.0, 8.0
PER_HOUR = 6
_SETTLED_H, _SETTLED_SHARE = 16, 0.25


def hours_beside(reference_ms: Floats) -> tuple[float, float]:
    """Up to 8 m/s, and above."""
    above = int(np.count_nonzero(reference_ms > MIDDLE_MS))
    return (reference_ms.size - above) / PER_HOUR, above / PER_HOUR


def is_complete(reference_ms: Floats) -> bool:
    return reference_ms.size >= LEAST_H * PER_HOUR and min(hours_beside(reference_ms)) >= LEAST_SIDE_H


def steps_percent(centres_deg: Floats, ratios: Floats, width_deg: float) -> tuple[Floats, Floats]:
    """The size of the step to the next sector clockwise, and the larger of both sides; NaN with no neighbour.

    The centres rise.
    """
    apart_deg = (np.roll(centres_deg, -1) - centres_deg) % 360
    is_beside = (apart_deg > 0) & (apart_deg < 1.5 * width_deg)
    onward = np.where(is_beside, np.round(100 * np.abs(np.roll(ratios, -1) - ratios), 9), np.nan)
    return onward, np.fmax(onward, np.roll(onward, 1))


def running_percent(ratios: Floats) -> Floats:
    """How far the mean ratio so far is from the final one."""
    means = np.cumsum(ratios) / np.arange(1, ratios.size + 1)
    return np.asarray(100 * (means / (means[-1] or np.nan) - 1))


def late_departure_percent(running: Floats) -> float:
    """The largest after 16 h, or after a quarter of the records if that is later."""
    start = max(_SETTLED_H * PER_HOUR, int(np.ceil(_SETTLED_SHARE * running.size)))
    return float(np.abs(running[start - 1 :]).max())
