"""A nacelle lidar: from radial speeds at irregular moments to the speed at hub height."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence

import numpy as np

from ..campaign.model import Campaign
from ..filters.faults import spikes
from ..readers import names
from ..settings.sources import Beam, NacelleLidar
from ..signals.runs import bridged
from ..signals.samples import delayed
from ..signals.smoothing import filled, running_mean
from ..support.arrays import Floats
from ..support.wording import counted, quoted, share
from . import rotor
from .angles import study_angles
from .ground_lidar import beam_numbers
from .measurement import Measurement, Site

_WIND_IRIS_DEG = ((15.0, 5.0), (-15.0, 5.0), (15.0, -5.0), (-15.0, -5.0))
_MAX_TILT_DEG = 20.0
_POOR_SHARE = 0.5
_SPIKE_DEVIATIONS = 8.0
Angle = Floats | float


def wind_iris_beams(campaign: Campaign) -> tuple[Beam, ...]:
    """The beams of a four-beam Wind Iris, from its real-time or its averaged columns."""
    found = (re.fullmatch(r"RWS(?: beam )?([0-3]) range ([\d.]+)", name, re.IGNORECASE) for name in campaign.channels)
    return tuple(
        Beam(each[0], float(each[2]), *_WIND_IRIS_DEG[int(each[1])]) for each in found if each and float(each[2]) >= 1
    )


def pointing(beam: Beam, tilt_deg: Angle, roll_deg: Angle) -> tuple[Angle, Angle, Angle]:
    """The beam's unit vector after roll and then tilt: upwind, to the right, and up."""
    azimuth, elevation, tilt, roll = map(np.radians, (beam.azimuth_deg, beam.elevation_deg, tilt_deg, roll_deg))
    x, y, z = np.cos(azimuth) * np.cos(elevation), np.sin(azimuth), np.cos(azimuth) * np.sin(elevation)
    y, z = y * np.cos(roll) - z * np.sin(roll), y * np.sin(roll) + z * np.cos(roll)
    return x * np.cos(tilt) - z * np.sin(tilt), y, x * np.sin(tilt) + z * np.cos(tilt)


def from_pair(
    beams: Sequence[Beam], radial_ms: Sequence[Floats], tilt_deg: Angle, roll_deg: Angle
) -> tuple[Floats, Floats, Angle]:
    """The speed, the yaw misalignment in degrees, and the height over the lidar, in uniform level flow."""
    (x0, y0, z0), (x1, y1, z1) = (pointing(beam, tilt_deg, roll_deg) for beam in beams)
    along_ms = (radial_ms[0] * y1 - radial_ms[1] * y0) / (x0 * y1 - x1 * y0)
    across_ms = (radial_ms[1] * x0 - radial_ms[0] * x1) / (x0 * y1 - x1 * y0)
    rise_m = sum(beam.range_m * z / pointing(beam, 0.0, 0.0)[0] for beam, z in zip(beams, (z0, z1), strict=True)) / 2
    return np.hypot(along_ms, across_ms), np.degrees(np.arctan2(across_ms, along_ms)), rise_m


def merged_ms(speeds_ms: Sequence[Floats], ranges_m: Sequence[float], step_s: float) -> Floats:
    """By Taylor's hypothesis, each range is delayed by its travel time to the nearest, and all are averaged."""
    mean_ms = np.maximum(filled(running_mean(speeds_ms[0], 300 / step_s)), 2.0)
    steps = (np.rint((range_m - min(ranges_m)) / mean_ms / step_s).astype(np.int64) for range_m in ranges_m)
    return np.asarray(sum(map(delayed, speeds_ms, steps)) / len(speeds_ms))


def from_nacelle_lidar(site: Site, source: NacelleLidar) -> Measurement:
    beams = source.beams or wind_iris_beams(site.campaign)
    if not beams:
        raise site.refused("the nacelle lidar has no beams, and no column looks like a Wind Iris's.")
    every_m = sorted({beam.range_m for beam in beams})
    diameter_m = site.turbine.rotor_diameter_m
    usual_m = min(every_m, key=lambda each: abs(each - 2.5 * diameter_m)) if diameter_m else every_m[len(every_m) // 2]
    ranges_m = sorted(set(source.ranges_m or [usual_m]))
    if not set(ranges_m) <= set(every_m):
        raise site.refused(f"the lidar has only the ranges {', '.join(f'{each:g}' for each in every_m)} m.")
    result = Measurement(np.empty(0))
    tilt_deg, roll_deg = (
        _attitude_deg(site, column, name, result)
        for column, name in ((source.tilt_column, "tilt"), (source.roll_column, "roll"))
    )

    def plane(range_m: float, into: Measurement) -> tuple[Floats, Floats | None]:
        return _plane(site, source, [beam for beam in beams if beam.range_m == range_m], tilt_deg, roll_deg, into)

    speeds_ms, yaws_deg = zip(*(plane(range_m, result) for range_m in ranges_m), strict=True)
    result.values = merged_ms(speeds_ms, ranges_m, site.campaign.step_s) if ranges_m[1:] else speeds_ms[0]
    result.remarks.append(f"The nacelle lidar's wind is from {', '.join(f'{each:g}' for each in ranges_m)} m upwind.")
    valid, recorded = (int(np.count_nonzero(each)) for each in (~np.isnan(result.values), site.campaign.recorded))
    if valid < _POOR_SHARE * recorded:
        part = f"only {share(valid, recorded)}" if valid else "none"
        cause = (
            "too few of its radial speeds are valid. Look for fog, snow, a dirty window or a blocked beam; or take a "
            "nearer range, or bridge longer gaps"
        )
        if np.count_nonzero(site.campaign.recorded & ~np.isnan(tilt_deg + roll_deg)) < _POOR_SHARE * recorded:
            cause = f"its tilt or roll is mostly missing, or over {_MAX_TILT_DEG:g}°"
        problem = f"nacelle lidar gives a wind speed for {part} of the time: {cause}."
        if not valid:
            raise site.refused(f"the {problem}")
        result.warnings.append(f"The {problem}")
    if yaws_deg[-1] is not None:
        result.studies.append(functools.partial(study_angles, result.values, {"yaw misalignment": yaws_deg[-1]}))
    if every_m[1:]:
        result.by_range_ms = lambda: {f"{each:g} m": plane(each, Measurement(np.empty(0)))[0] for each in every_m}
    return result


def _attitude_deg(site: Site, column: str | None, name: str, result: Measurement) -> Angle:
    if (column := column or names.find(name, site.campaign.channels)) is None:
        result.remarks.append(f"The lidar has no {name} column, so its {name} is taken as 0.")
        return 0.0
    angle_deg = site.angle_deg(column)
    return np.where(np.abs(angle_deg) <= _MAX_TILT_DEG, angle_deg, np.nan)


def _radial_ms(site: Site, source: NacelleLidar, beam: Beam, result: Measurement) -> Floats:
    """One beam at every step. A lone value far from its neighbours is an echo from a blade."""
    if (channel := site.campaign.channels.get(beam.column)) and not channel.has_values:
        return np.full(site.campaign.size, np.nan)
    radial_ms, step_s = result.take_in(site.speed(beam.column, signed=True)), site.campaign.step_s
    if source.index_column:
        radial_ms = np.where(beam_numbers(site, source.index_column)[0] == beam.index, radial_ms, np.nan)
    if max(step_s, result.step_s) <= source.bridge_s:
        echo = spikes(radial_ms, 2, _SPIKE_DEVIATIONS, None, max(round(result.step_s / step_s), 1))
        if count := int(np.count_nonzero(echo)):
            lone = f"{counted(count, 'lone value')} of {quoted(beam.column)}"
            result.remarks.append(f"{lone} left out as far from the neighbours, as a blade's echo is.")
            radial_ms = np.where(echo, np.nan, radial_ms)
    return bridged(radial_ms, np.ones(radial_ms.size, dtype=bool), int(source.bridge_s / step_s + 1e-6) - 1)


def _plane(
    site: Site, source: NacelleLidar, beams: Sequence[Beam], tilt_deg: Angle, roll_deg: Angle, result: Measurement
) -> tuple[Floats, Floats | None]:
    """The speed and the yaw misalignment at one range. Every beam is needed."""
    radial_ms = {beam: _radial_ms(site, source, beam, result) for beam in beams}
    _blank_blocked(site, beams, list(radial_ms.values()))
    if source.pattern == "scan":
        mean_ms = np.mean([radial_ms[beam] / pointing(beam, tilt_deg, roll_deg)[0] for beam in beams], axis=0)
        return np.where(mean_ms < 0, np.nan, mean_ms), None
    pairs = [
        [beam for beam in beams if beam.elevation_deg == each]
        for each in sorted({beam.elevation_deg for beam in beams})
    ]
    if len(pairs) > 2 or any(len(pair) != 2 or abs(pair[0].azimuth_deg - pair[1].azimuth_deg) < 5 for pair in pairs):
        problem = f"at {beams[0].range_m:g} m, the beams are not one or two pairs side by side."
        raise site.refused(f"{problem} For any other points, use the pattern scan.")
    lower, *higher = (from_pair(pair, [radial_ms[beam] for beam in pair], tilt_deg, roll_deg) for pair in pairs)
    speed_ms, yaw_deg = lower[:2]
    if higher:
        low_m, high_m, hub_m = (
            lower[2] + source.above_hub_m,
            higher[0][2] + source.above_hub_m,
            site.turbine.hub_height_m,
        )
        along = -low_m / (high_m - low_m)
        yaw_deg = yaw_deg + np.clip(along, 0, 1) * (higher[0][1] - yaw_deg)
        if hub_m is None:  # the power law needs heights above the ground
            speed_ms = np.maximum(speed_ms + along * (higher[0][0] - speed_ms), 0)
        else:
            low_m = np.where(hub_m + low_m > 0, hub_m + low_m, np.nan)
            speed_ms = speed_ms * (hub_m / low_m) ** rotor.exponent(speed_ms, higher[0][0], low_m, hub_m + high_m)
    return np.where(np.abs(yaw_deg) < 90, speed_ms, np.nan), yaw_deg


def _blank_blocked(site: Site, beams: Sequence[Beam], radial_ms: Sequence[Floats]) -> None:
    """A beam that reads next to nothing while the others see wind is on a hard target, and has no value there."""
    strongest_ms = np.fmax.reduce(radial_ms)
    for each in radial_ms:
        each[(np.abs(each) < 0.1 * strongest_ms) & (strongest_ms > 3)] = np.nan
    if np.count_nonzero(strongest_ms < 0) > max(0.9 * np.count_nonzero(~np.isnan(strongest_ms)), 10):
        raise site.refused("the radial speeds are negative. They must be positive towards the lidar.")
    for beam, each in zip(beams[1:], radial_ms[1:], strict=True):
        if np.count_nonzero(~np.isnan(each + radial_ms[0])) > 100:
            site.require_alike(radial_ms[0], each, (beams[0].column, beam.column), 1.2)
