"""The gain of each wind filter."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..settings import WindFilter
from ..support.arrays import Floats

if TYPE_CHECKING:
    from .response import Response

_MEAN_PER_PERIOD = 0.443  # a running mean of this share of a period halves the power at that period
_FALLBACK_PERIOD_S = 60.0
_LOW_PASS_ORDER = 4

Gain = Callable[[int, Floats, Floats], Floats]
"""From a sector, frequencies in Hz and mean wind speeds in m/s, which broadcast, to the gain."""


def filter_length_s(settings: WindFilter, response: Response | None, sector: int | None = None) -> float | None:
    """The length in force, in one sector or in the best measured one. None for a filter that has none."""
    if settings.kind in ("matched", "raw"):
        return None
    period_s = _FALLBACK_PERIOD_S
    if response:
        sector = sector if sector is not None and settings.kind == "low-pass" else int(response.frames.argmax())
        period_s = float(response.cut_period_s(settings.coherence_limit)[sector])
    return settings.length_s or period_s * (1 if settings.kind == "low-pass" else _MEAN_PER_PERIOD)


def langevin_gain(settings: WindFilter, response: Response | None) -> Gain:
    """The gain of the filter that the settings choose for the Langevin and mode curves."""

    def gain(sector: int, frequency_hz: Floats, mean_ms: Floats) -> Floats:
        if settings.kind == "matched" and response:
            return response.gain_at(response.least_squares_gain, sector, frequency_hz / mean_ms)
        cycles = frequency_hz * (filter_length_s(settings, response, sector) or 0) * np.ones_like(mean_ms)
        return np.asarray(
            (1 + cycles ** (2 * _LOW_PASS_ORDER)) ** -0.5 if settings.kind == "low-pass" else abs(np.sinc(cycles))
        )

    return gain


def ranked_gain(matched: bool, response: Response | None) -> Gain:
    """The gain of the filter for the ranked curve."""

    def gain(sector: int, frequency_hz: Floats, mean_ms: Floats) -> Floats:
        per_m = frequency_hz / mean_ms
        return response.gain_at(response.variance_gain, sector, per_m) if matched and response else np.ones(per_m.shape)

    return gain
