"""What a ground lidar, a nacelle lidar's beams and a spinner's paths read in a simulated wind."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats
from . import site


def profile_shape(height_m: float, exponent: Floats, bulge: Floats) -> Floats:
    """The speed over that at the hub: a power law, bent by a jet (`bulge` below 0) or a layer (above 0)."""
    rise = (height_m - site.HUB_HEIGHT_M) / (site.DIAMETER_M / 2)
    return np.asarray((height_m / site.HUB_HEIGHT_M) ** exponent * (1 + bulge * min(rise**2, 1.0)))


def rotor_over_hub(exponent: Floats, bulge: Floats) -> Floats:
    """The energy-weighted speed of that profile over the whole disc, by Gauss and Chebyshev's rule."""
    angles = np.arange(1, 8) * np.pi / 8
    heights_m = site.HUB_HEIGHT_M + site.DIAMETER_M / 2 * np.cos(angles)
    cubes = (profile_shape(z, exponent, bulge) ** 3 for z in heights_m)
    return np.asarray(np.cbrt(sum(np.sin(angle) ** 2 / 4 * cube for angle, cube in zip(angles, cubes, strict=True))))


def beam_channels(speed_ms: Floats, yaw_deg: Floats, range_m: float) -> dict[str, Floats]:
    """The radial speeds of a level lidar with two beams."""
    return {
        site.beam_column(azimuth_deg, range_m): speed_ms * np.cos(np.radians(yaw_deg - azimuth_deg))
        for azimuth_deg in site.BEAMS_DEG
    }


def path_channels(speed_ms: Floats, yaw_deg: Floats) -> dict[str, Floats]:
    """Three path speeds and the azimuth, on a level shaft."""
    azimuth_deg = np.cumsum(np.degrees(8 * np.clip(speed_ms, 4, 10) / (site.DIAMETER_M / 2))) % 360
    yaw, stagnation_deg = np.radians(yaw_deg), -90 - azimuth_deg
    k1, k2 = site.SPINNER_CONSTANTS
    paths = {
        name: speed_ms * (k1 * np.cos(yaw) - k2 * np.sin(yaw) * np.cos(np.radians(stagnation_deg - 120 * j)))
        for j, name in enumerate(site.PATH_COLUMNS)
    }
    return paths | {site.AZIMUTH_COLUMN: azimuth_deg}
