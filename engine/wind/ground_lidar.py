"""A ground lidar: the wind from radial speeds, and its verification against cups (Wagner 2010, ch. 6 and 11)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..settings.sources import ProfileSource
from ..support.arrays import Floats, Mask
from ..support.binned_means import by_class, nearest
from ..support.charts import Chart, Line
from ..support.wording import duration, quoted
from .measurement import Measurement, Site
from .periods import Periods

_AZIMUTHS_DEG = (0, 90, 180, 270)
_OLDEST_ROWS = 5  # a cycle, with a vertical beam
_RANGE_MS = (4.0, 16.0)
_MIN_RECORDS = 6


def beam_numbers(site: Site, column: str) -> tuple[Floats, float]:
    """The column that says which beam each row is, and the steps that a row lasts. Rows must not have been averaged."""
    channel, step_s = site.channel(column, "the beam"), site.campaign.step_s
    if 0 < channel.step_s < 0.99 * step_s:
        raise site.refused(
            f"the time base of {duration(step_s)} mixes the beams of {quoted(channel.name)}, which change every "
            f"{duration(channel.step_s)}. Import with that as the time step.",
            "reading.step_s",
        )
    return channel.values, max(channel.step_s / step_s, 1)


def from_radials(
    radial_ms: Floats, azimuth_deg: Floats, cone_deg: float, row_steps: float = 1
) -> tuple[Floats, Floats, Floats]:
    """Speed, direction from beam 0 and upward speed, from the latest value of each of the four beams.

    Radial speeds are positive towards the lidar. A beam that is missing or old gives no wind.
    """
    at, latest_ms = np.arange(radial_ms.size), []
    for each_deg in _AZIMUTHS_DEG:
        last = np.maximum.accumulate(np.where(azimuth_deg == each_deg, at, -1))
        latest_ms.append(np.where((last >= 0) & (at - last < _OLDEST_ROWS * row_steps), radial_ms[last], np.nan))
    north, east = ((latest_ms[i] - latest_ms[i + 2]) / (2 * np.sin(np.radians(cone_deg))) for i in range(2))
    upward_ms = -np.sum(latest_ms, axis=0) / (4 * np.cos(np.radians(cone_deg)))
    return np.hypot(north, east), np.degrees(np.arctan2(east, north)) % 360, upward_ms


def verify(
    site: Site, source: ProfileSource, speeds_ms: Sequence[Floats], allowed: Mask | None, result: Measurement
) -> tuple[Floats, Floats, Floats]:
    """Regress the 10-minute means at 4-16 m/s through the origin, at each height with a cup.

    Returns the slope at every height, the wind bins, and the residuals' variance [height, bin]. Between cups both are
    interpolated, the nearer weighing more, and beyond them the outermost cup's hold.
    """
    periods, heights_m = Periods(site.campaign), np.array([level.height_m for level in source.levels])
    bins_ms = np.arange(_RANGE_MS[0], _RANGE_MS[1] + 0.1, 0.5)
    rows, lines, squares = [], [], []
    for level, lidar_ms in zip(source.levels, speeds_ms, strict=True):
        if level.cup_column is None:
            continue
        cup_ms = site.speed(level.cup_column).values
        site.require_alike(lidar_ms, cup_ms, (level.column, level.cup_column))
        both = ~np.isnan(lidar_ms + cup_ms) & (True if allowed is None else allowed)
        x, y = periods.mean(cup_ms, both), periods.mean(lidar_ms, both)
        x, y = (each[(x >= _RANGE_MS[0]) & (x <= _RANGE_MS[1])] for each in (x, y))
        if x.size < _MIN_RECORDS:
            raise site.refused(
                f"at {level.height_m:g} m, lidar and cup share under {_MIN_RECORDS} ten-minute means at 4-16 m/s."
            )
        if not (np.ptp(x) and np.ptp(y)):
            raise site.refused(f"{quoted(level.column if np.ptp(x) else level.cup_column)} is stuck at one speed.")
        slope, (free_slope, offset_ms) = float(x @ y / (x @ x)), np.polyfit(x, y, 1)
        residual_ms = y - slope * x
        centres_ms, count, _, sd_ms = by_class(nearest(x, 0.5), residual_ms)
        by_bin = dict(zip(centres_ms[count >= 3].tolist(), sd_ms[count >= 3].tolist(), strict=True))
        squares.append([by_bin.get(each, np.nan) ** 2 for each in bins_ms.tolist()])
        lines.append(Line(f"{level.height_m:g} m: slope {slope:.4f}", x, residual_ms, "cloud"))
        rows.append(
            {
                "height_m": level.height_m,
                "records": x.size,
                "slope": slope,
                "residual_sd_ms": float(residual_ms.std(ddof=1)),
            }
            | {
                "free_slope": float(free_slope),
                "offset_ms": float(offset_ms),
                "r2": float(np.corrcoef(x, y)[0, 1] ** 2),
            }
        )
    result.show(Chart("verification", "Lidar against cups", ("Cup (m/s)", "Residual (m/s)"), lines, rows))
    cups_m, slopes = ([row[key] for row in rows] for key in ("height_m", "slope"))
    used = "Each height is divided by its slope." if source.calibrate else "It is not corrected for that."
    each = ", ".join(f"{slope:.3f} at {z:g} m" for z, slope in zip(cups_m, slopes, strict=True))
    result.remarks.append(f"The lidar's slope against the cups is {each}. {used}")
    return (
        np.interp(heights_m, cups_m, slopes),
        bins_ms,
        np.transpose([np.interp(heights_m, cups_m, each) for each in np.transpose(squares)]),
    )
