"""A spinner anemometer, from its three path speeds.

The model is V_j = U (k1 cos α − k2 sin α cos(θ − 120° (j − 1))), with α the angle of the flow to the shaft and θ
the azimuth of the stagnation point. Its signs and its zero of azimuth have not been checked on real data.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from ..settings.sources import SpinnerPaths
from ..support.arrays import Floats
from ..support.wording import duration
from .angles import study_angles
from .measurement import Measurement, Site

_LONGEST_STEP_S = 1.0


def from_paths(
    paths_ms: Sequence[Floats], azimuth_deg: Floats, k1: float, k2: float, tilt_deg: float
) -> tuple[Floats, Floats, Floats]:
    """The horizontal speed in m/s, the yaw misalignment and the inflow angle in degrees."""
    mean_ms, tilt = sum(paths_ms) / 3, np.radians(tilt_deg)
    cross = (
        ((mean_ms - paths_ms[0]) + 1j * (paths_ms[2] - paths_ms[1]) / np.sqrt(3))
        / k2
        * np.exp(1j * np.radians(azimuth_deg))
    )
    axial_ms, sideways_ms, normal_ms = mean_ms / k1, -cross.imag, -cross.real
    along_ms = axial_ms * np.cos(tilt) + normal_ms * np.sin(tilt)
    upward_ms = normal_ms * np.cos(tilt) - axial_ms * np.sin(tilt)
    speed_ms = np.hypot(along_ms, sideways_ms)
    return speed_ms, np.degrees(np.arctan2(sideways_ms, along_ms)), np.degrees(np.arctan2(upward_ms, speed_ms))


def from_spinner(site: Site, source: SpinnerPaths) -> Measurement:
    result, names = Measurement(np.empty(0)), (source.first_column, source.second_column, source.third_column)
    paths_ms = [result.take_in(site.speed(name, signed=True)) for name in names]
    for i in (1, 2):
        site.require_alike(paths_ms[0], paths_ms[i], (names[0], names[i]))
    azimuth_deg, step_s = site.angle_deg(source.azimuth_column), site.campaign.step_s
    if step_s > _LONGEST_STEP_S * 1.01 and 0 < result.step_s < 0.99 * step_s:
        problem = f"means over {duration(step_s)} of a turning spinner's paths have lost the flow across the shaft."
        raise site.refused(f"{problem} Import with a time step of {_LONGEST_STEP_S:g} s or less.", "reading.step_s")
    if 0 < result.step_s < step_s / 2 and step_s > 0.25:
        result.warnings.append(
            f"The paths are averaged over {duration(step_s)} of rotation, which makes the angles too small."
        )
    if np.fmax.reduce(azimuth_deg) - np.fmin.reduce(azimuth_deg) < 7:
        raise site.refused("the rotor azimuth stays within 7°. If it is in radians, give it that unit on import.")
    turned_deg = azimuth_deg + source.azimuth_offset_deg
    result.values, yaw_deg, inflow_deg = from_paths(paths_ms, turned_deg, source.k1, source.k2, source.shaft_tilt_deg)
    result.studies.append(
        functools.partial(study_angles, result.values, {"yaw misalignment": yaw_deg, "inflow angle": inflow_deg})
    )
    return result
