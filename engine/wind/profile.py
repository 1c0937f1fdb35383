"""A profile as a wind source."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from ..settings.sources import Level, ProfileSource
from ..support.arrays import Floats, Mask
from ..support.binned_means import signed_deg
from ..support.wording import quoted, share
from . import ground_lidar, rotor, shear
from .measurement import Measurement, Site
from .periods import Periods
from .propagation import propagate

_EXTRAPOLATED_SEGMENTS = 21


def from_profile(site: Site, source: ProfileSource, allowed: Mask | None) -> Measurement:
    hub_m, diameter_m = site.turbine.hub_height_m, site.turbine.rotor_diameter_m
    if hub_m is None or diameter_m is None:
        key = "turbine.hub_height_m" if hub_m is None else "turbine.rotor_diameter_m"
        raise site.refused("a profile needs the turbine's hub height and rotor diameter.", key)
    result, heights_m = Measurement(np.empty(0)), np.array([level.height_m for level in source.levels])
    inside = np.abs(heights_m - hub_m) <= diameter_m / 2 + 1e-9
    _check_heights(site, source, heights_m, inside, hub_m, diameter_m, result)
    speeds_ms, directions_deg = map(
        list, zip(*(_level(site, source, level, result) for level in source.levels), strict=True)
    )
    for i in range(1, heights_m.size):
        names = source.levels[i - 1].column, source.levels[i].column
        site.require_alike(speeds_ms[i - 1], speeds_ms[i], names, (heights_m[i] / heights_m[i - 1]) ** 0.3)
    periods = functools.cache(lambda: Periods(site.campaign))
    if any(level.cup_column for level in source.levels):
        slopes, bins_ms, squares = ground_lidar.verify(site, source, speeds_ms, allowed, result)
        speeds_ms = (
            [each / slope for each, slope in zip(speeds_ms, slopes, strict=True)] if source.calibrate else speeds_ms
        )
        means_ms = np.array([periods().mean(each, allowed) for each in speeds_ms])
        propagate(source, means_ms, (heights_m, inside, hub_m, diameter_m), bins_ms, squares, result)
    cup_ms = result.take_in(site.speed(source.tie_column)) if source.tie_column else None
    if cup_ms is not None:
        site.require_alike(rotor.hub_ms(speeds_ms, heights_m, hub_m), cup_ms, ("the profile", str(source.tie_column)))

    geometry = heights_m, inside, hub_m, diameter_m
    if source.on == "samples" and not source.definition.endswith("turbulence"):
        result.values = _equivalent(source, geometry, speeds_ms, directions_deg, [], cup_ms)
    else:
        gusty_ms = rotor.hub_ms(speeds_ms, heights_m, hub_m) if cup_ms is None else cup_ms
        mean_ms = _equivalent(
            source,
            geometry,
            [periods().mean(each) for each in speeds_ms],
            [None if each is None else periods().mean_deg(each) for each in directions_deg],
            [
                _sd_ms(site, *pair, periods())
                for pair in zip(source.levels, speeds_ms, strict=True)
                if "turbulence" in source.definition
            ],
            None if cup_ms is None else periods().mean(cup_ms),
        )
        level_ms = periods().mean(gusty_ms)
        result.values = gusty_ms * periods().spread(mean_ms / np.where(level_ms > 0, level_ms, np.nan))
    _count_lost(source, speeds_ms, _needed(source, geometry), result)
    if source.profiles != "all":
        rss = shear.Profiles([periods().mean(each) for each in speeds_ms], *geometry).power_law[1]
        wanted = rss <= source.rss_limit_m2s2 if source.profiles == "power-law" else rss > source.rss_limit_m2s2
        result.values = np.where(periods().spread(wanted), result.values, np.nan)
        which = f"{'a' if source.profiles == 'power-law' else 'no'} power law"
        some = share(int(wanted.sum()), int(np.count_nonzero(~np.isnan(rss))))
        result.remarks.append(f"Only the periods whose profile is {which} have a wind speed: {some} of them.")
    result.studies.insert(0, lambda kept: shear.study(site, source, speeds_ms, geometry, periods(), kept))
    return result


def _check_heights(
    site: Site,
    source: ProfileSource,
    heights_m: Floats,
    inside: Mask,
    hub_m: float,
    diameter_m: float,
    result: Measurement,
) -> None:
    rotor_span = f"the rotor, which reaches from {hub_m - diameter_m / 2:g} to {hub_m + diameter_m / 2:g} m"
    spanning = source.definition != "hub" and not source.extrapolate
    if (spanning and inside.sum() < 2) or (
        heights_m.size < 2 and (source.extrapolate or not np.isclose(heights_m[0], hub_m))
    ):
        raise site.refused(
            f"a profile needs two or more heights inside {rotor_span}, or two anywhere to extrapolate from."
        )
    if hub_m <= diameter_m / 2:
        raise site.refused(
            f"the hub height and the diameter cannot both be right for {rotor_span}.", "turbine.hub_height_m"
        )
    used_m = heights_m[inside] if spanning else heights_m
    if source.definition == "hub":
        if not source.tie_column and not used_m.min() * 0.99 <= hub_m <= used_m.max() / 0.99:
            side = "above" if used_m.max() < hub_m else "below"
            result.warnings.append(f"Nothing is measured {side} the hub, so its speed is extrapolated.")
    elif used_m.max() <= hub_m * 1.01:
        where = "between the hub and the upper tip" if heights_m.max() > used_m.max() else "above the hub"
        assumed = f"taken to have the speed at {used_m.max():g} m" if spanning else "extrapolated"
        result.warnings.append(
            f"Nothing is measured {where}, so the upper rotor is {assumed}. That misses jets and layers."
        )
    elif spanning and (inside.sum() < 3 or max(used_m.min() - hub_m, hub_m - used_m.max()) > -diameter_m / 3):
        result.warnings.append(
            "The profile is thin: it should have three heights or more, with one in the outer third of each blade."
        )
    if spanning and not inside.all():
        result.remarks.append(
            f"Left out, as outside {rotor_span}: {', '.join(f'{z:g}' for z in heights_m[~inside])} m."
        )
    if source.veer and not source.beam_column and not all(level.direction_column for level in source.levels):
        raise site.refused("veer needs a direction column at every height.")


def _level(site: Site, source: ProfileSource, level: Level, result: Measurement) -> tuple[Floats, Floats | None]:
    """The speed, and the direction if veer is asked for."""
    speed_ms = result.take_in(site.speed(level.column, signed=bool(source.beam_column)))
    for column, least in (
        (level.cnr_column, source.min_cnr_db),
        (level.availability_column, source.min_availability_percent),
    ):
        if column:
            speed_ms = np.where(site.channel(column, "a lidar's quality").values >= least, speed_ms, np.nan)
    if source.beam_column:
        azimuth_deg, row_steps = ground_lidar.beam_numbers(site, source.beam_column)
        speed_ms, direction_deg, _ = ground_lidar.from_radials(speed_ms, azimuth_deg, source.cone_deg, row_steps)
        return speed_ms, direction_deg + source.north_deg
    return speed_ms, site.angle_deg(level.direction_column) if source.veer else None


def _sd_ms(site: Site, level: Level, speed_ms: Floats, periods: Periods) -> Floats:
    if level.sd_column:
        return periods.mean(site.speed(level.sd_column).values)
    if max(site.channel(level.column, "the wind speed").step_s, site.campaign.step_s) > 60:
        raise site.refused(f"{quoted(level.column)} is too slow to show its turbulence. Name its SD column.")
    return np.sqrt(np.maximum(periods.mean(speed_ms**2) - periods.mean(speed_ms) ** 2, 0))


def _equivalent(
    source: ProfileSource,
    geometry: shear.Geometry,
    speeds_ms: Sequence[Floats],
    directions_deg: Sequence[Floats | None],
    sds_ms: Sequence[Floats],
    cup_ms: Floats | None,
) -> Floats:
    heights_m, inside, hub_m, diameter_m = geometry
    at_hub = functools.cache(lambda: rotor.hub_ms(speeds_ms, heights_m, hub_m))
    if source.definition == "hub":
        return at_hub() if cup_ms is None else cup_ms + 0 * at_hub()
    used, used_m = np.flatnonzero(inside).tolist(), heights_m[inside]
    levels_ms = [speeds_ms[i] for i in used]
    if source.extrapolate:
        used_m = hub_m + diameter_m * ((np.arange(_EXTRAPOLATED_SEGMENTS) + 0.5) / _EXTRAPOLATED_SEGMENTS - 0.5)
        used = np.abs(used_m[:, None] - heights_m).argmin(axis=1).tolist()  # for the direction and the SD
        alpha = rotor.power_law_fit(np.array(speeds_ms), heights_m, at_hub(), hub_m)[0]
        levels_ms = [at_hub() * (z / hub_m) ** alpha for z in used_m]
    if cup_ms is not None and source.tie == "shift":
        levels_ms = [np.maximum(each + cup_ms - at_hub(), 0) for each in levels_ms]
    if source.veer:
        angles_deg = [each for each in directions_deg if each is not None]
        i, j = rotor.around(heights_m, hub_m)
        along = 0.0 if i == j else (hub_m - heights_m[i]) / (heights_m[j] - heights_m[i])
        hub_deg = angles_deg[i] + along * signed_deg(angles_deg[j] - angles_deg[i])
        levels_ms = [
            each * np.cos(np.radians(angles_deg[k] - hub_deg)) for each, k in zip(levels_ms, used, strict=True)
        ]
    weights = rotor.segments(used_m, hub_m, diameter_m)[1]
    speed_ms = rotor.equivalent_ms(levels_ms, weights, source.definition, [sds_ms[i] for i in used] if sds_ms else ())
    if source.veer:
        speed_ms = np.where(speed_ms < 0, np.nan, speed_ms)
    if cup_ms is not None and source.tie == "ratio":
        return cup_ms * speed_ms / np.where(at_hub() > 0, at_hub(), np.nan)
    return speed_ms


def _needed(source: ProfileSource, geometry: shear.Geometry) -> Mask:
    """The heights without which there is no speed."""
    heights_m, inside, hub_m, _ = geometry
    at_hub = np.isin(np.arange(heights_m.size), rotor.around(heights_m, hub_m))
    if source.definition == "hub":
        return at_hub
    uses_hub = bool(source.tie_column) or source.on == "means" or source.definition.endswith("turbulence")
    return inside | (at_hub & uses_hub) | source.extrapolate


def _count_lost(source: ProfileSource, speeds_ms: Sequence[Floats], needed: Mask, result: Measurement) -> None:
    lost = np.flatnonzero(np.isnan(result.values))
    missing = np.array([np.isnan(each[lost]) for each in speeds_ms])
    if (partly := missing[needed].any(axis=0) & ~missing.all(axis=0)).any():
        counts = missing[:, partly].sum(axis=1) * needed
        whole = result.values.size - int(missing.all(axis=0).sum())
        worst = source.levels[int(counts.argmax())].height_m
        some = share(int(partly.sum()), whole).capitalize()
        result.warnings.append(f"{some} of the profiles lack a height, most often {worst:g} m, and give no speed.")
