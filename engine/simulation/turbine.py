"""A simulated variable-speed turbine whose steady power curve has a closed form.

The rotor is a flywheel. The generator draws k ω³, which holds the best tip-speed ratio in steady wind,
and the converter passes that on up to a soft limit. Ideal pitch control caps the rotor speed.
"""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats
from ..support.kernels import kernel
from .site import DIAMETER_M, RATED_KW

_BEST_CP = 0.45
_BEST_TIP_SPEED_RATIO = 8.0
_INERTIA_KGM2 = 7e6
_LOSS_KW = 40.0
_KNEE = 12.0  # the sharpness of the bend to rated power
_CAPTURE = 0.5 * 1.225 * np.pi * DIAMETER_M**2 / 4 * _BEST_CP  # W per (m/s)³
_PITCH_FROM_MS = 12.0
_SUBSTEPS = 4


def steady_power_kw(wind_ms: Floats) -> Floats:
    """The truth: the power at which the turbine settles in constant wind."""
    shaft_kw = np.maximum(_CAPTURE * np.minimum(wind_ms, _PITCH_FROM_MS) ** 3 / 1e3 - _LOSS_KW, 0)
    top_kw = _CAPTURE * _PITCH_FROM_MS**3 / 1e3 - _LOSS_KW
    limited_kw, top_limited_kw = (x / (1 + (x / RATED_KW) ** _KNEE) ** (1 / _KNEE) for x in (shaft_kw, top_kw))
    return np.asarray(limited_kw * RATED_KW / top_limited_kw)


def run_turbine(wind_ms: Floats) -> tuple[Floats, Floats]:
    """Power in kW and pitch in degrees, for a rotor-effective wind that is held for a second at a time."""
    matched_ms = _rotor_speed_as_wind(wind_ms)
    pitch_deg = 6.0 * np.maximum(wind_ms - _PITCH_FROM_MS, 0) ** 0.6 * (matched_ms >= _PITCH_FROM_MS)
    return steady_power_kw(matched_ms), pitch_deg


@kernel
def _rotor_speed_as_wind(wind_ms: Floats) -> Floats:
    """The rotor speed at the start of each second, as the wind in m/s for which it would be the best."""
    spin_per_ms = _BEST_TIP_SPEED_RATIO / (DIAMETER_M / 2)
    result = np.empty(wind_ms.size)
    matched = min(wind_ms[0], _PITCH_FROM_MS)
    for i in range(wind_ms.size):
        result[i] = matched
        wind = max(wind_ms[i], 0.5)
        for _ in range(_SUBSTEPS):
            efficiency = max(1 - 1.5 * (matched / wind - 1) ** 2, 0.0)
            surplus_w = _CAPTURE * (efficiency * wind**3 - matched**3)
            matched += surplus_w / (_INERTIA_KGM2 * spin_per_ms**2 * matched) / _SUBSTEPS
            matched = min(max(matched, 1.5), _PITCH_FROM_MS)
    return result
