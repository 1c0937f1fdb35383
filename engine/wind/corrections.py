"""Two booms, and the corrections that any source can have: a transfer function and a site calibration."""

from __future__ import annotations

import numpy as np

from ..settings.sources import Corrected, WindSource
from ..support.arrays import Floats, Mask
from ..support.binned_means import by_class, nearest, signed_deg
from ..support.charts import Chart, Line
from ..support.table_rows import rows_of
from ..support.wording import share
from .measurement import Measurement, Site
from .periods import Periods

_MIN_RECORDS = 3
_SITE_RANGE_MS = (4.0, 16.0)
_SHADOW_PERCENT = 3.0


def ready_made(site: Site, source: WindSource) -> Measurement:
    """One sensor, or two booms, each with its own calibration."""
    result = Measurement(np.empty(0))
    result.values = first_ms = calibrated(
        result.take_in(site.speed(source.column, source.unit)), source.slope, source.offset_ms
    )
    if source.second_column is None:
        return result
    second_ms = calibrated(
        result.take_in(site.speed(source.second_column, source.unit)), source.second_slope, source.second_offset_ms
    )
    site.require_alike(first_ms, second_ms, (source.column, source.second_column))
    result.values = (first_ms + second_ms) / 2
    if source.booms_deg or site.direction_column:
        periods = Periods(site.campaign)
        direction_deg = periods.mean_deg(site.angle_deg(None))
        if source.booms_deg:
            first_deg, second_deg = (
                periods.spread(np.abs(signed_deg(direction_deg - each))) for each in source.booms_deg
            )
            result.values = np.where(first_deg <= second_deg, first_ms, second_ms) + 0 * first_deg
        _show_shadow(
            result, direction_deg, *(periods.mean(x, ~np.isnan(first_ms + second_ms)) for x in (first_ms, second_ms))
        )
    return result


def calibrated(speed_ms: Floats, slope: float, offset_ms: float) -> Floats:
    return speed_ms if (slope, offset_ms) == (1, 0) else np.maximum(slope * speed_ms + offset_ms, 0)


def _show_shadow(result: Measurement, direction_deg: Floats, first_ms: Floats, second_ms: Floats) -> None:
    """All directions count here, filtered or not: the shadow is what the sector is chosen by."""
    percent = 200 * (first_ms - second_ms) / np.where(first_ms + second_ms > 6, first_ms + second_ms, np.nan)
    sector_deg, count, mean, sd = by_class(nearest(direction_deg, 10, 360), percent)
    lines = [Line("10-minute means", direction_deg, percent, "cloud"), Line("Sector means", sector_deg, mean)]
    rows = rows_of(direction_deg=sector_deg, records=count, difference_percent=mean, sd_percent=sd)
    result.show(Chart("booms", "First boom less second", ("Direction (°)", "Difference (%)"), lines, rows))
    if (shaded := sector_deg[(np.abs(mean) > _SHADOW_PERCENT) & (count >= _MIN_RECORDS)]).size:
        where = ", ".join(f"{each:g}" for each in shaded)
        result.remarks.append(
            f"The two booms differ by over {_SHADOW_PERCENT:g} % around {where}°, as in the mast's shadow."
        )


def correct(site: Site, source: Corrected, result: Measurement, allowed: Mask | None) -> None:
    """Apply the transfer function and the site calibration. Fits use the 10-minute means of the `allowed` samples."""
    if source.transfer_column or source.transfer_ms:
        _transfer(site, source, result, allowed)
    if source.site_column or source.site_ratios:
        _site_calibration(site, source, result, allowed)


def _paired(
    site: Site, periods: Periods, sensor_ms: Floats, column: str, allowed: Mask | None
) -> tuple[Floats, Floats]:
    reference_ms = site.speed(column).values
    site.require_alike(sensor_ms, reference_ms, ("the source", column))
    both = ~np.isnan(sensor_ms + reference_ms) & (True if allowed is None else allowed)
    return periods.mean(sensor_ms, both), periods.mean(reference_ms, both)


def _replace(result: Measurement, values: Floats, why: str) -> None:
    had = int(np.count_nonzero(~np.isnan(result.values)))
    if lost := had - int(np.count_nonzero(~np.isnan(values))):
        result.warnings.append(f"{share(lost, had)} of the wind speeds are left out: {why}.")
    result.values = values


def _transfer(site: Site, source: Corrected, result: Measurement, allowed: Mask | None) -> None:
    lines = []
    if source.transfer_column:
        sensor_ms, free_ms = _paired(site, Periods(site.campaign), result.values, source.transfer_column, allowed)
        _, count, from_ms, _, to_ms, sd_ms = by_class(nearest(sensor_ms, 0.5), sensor_ms, free_ms)
        count, from_ms, to_ms, sd_ms = (each[count >= _MIN_RECORDS] for each in (count, from_ms, to_ms, sd_ms))
        if from_ms.size < 2:
            raise site.refused(
                f"a transfer function needs two bins with {_MIN_RECORDS} ten-minute means of both speeds."
            )
        result.tables["transfer_ms"] = list(zip(from_ms.round(4).tolist(), to_ms.round(4).tolist(), strict=True))
        result.uncertainties_ms["Transfer function fit"] = to_ms, sd_ms / np.sqrt(count)
        lines.append(Line("10-minute means", sensor_ms, free_ms - sensor_ms, "cloud"))
        rows = rows_of(own_ms=from_ms, free_ms=to_ms, sd_ms=sd_ms, records=count)
    else:
        from_ms, to_ms = np.transpose(source.transfer_ms)
        rows = rows_of(own_ms=from_ms, free_ms=to_ms)
    lines.append(Line("Transfer function", from_ms, to_ms - from_ms))
    result.show(Chart("transfer", "Transfer function", ("Own speed (m/s)", "Free less own speed (m/s)"), lines, rows))
    why = f"the transfer function reaches only from {from_ms[0]:.1f} to {from_ms[-1]:.1f} m/s"
    _replace(result, np.interp(result.values, from_ms, to_ms, np.nan, np.nan), why)


def _site_calibration(site: Site, source: Corrected, result: Measurement, allowed: Mask | None) -> None:
    periods, width_deg, lines = Periods(site.campaign), source.site_sector_deg, []
    direction_deg = periods.mean_deg(site.angle_deg(None))
    if source.site_column:
        sensor_ms, there_ms = _paired(site, periods, result.values, source.site_column, allowed)
        in_range = (sensor_ms >= _SITE_RANGE_MS[0]) & (sensor_ms <= _SITE_RANGE_MS[1])
        ratios = there_ms / np.where(in_range, sensor_ms, np.nan)
        classes = by_class(nearest(direction_deg, width_deg, 360), ratios, 1.0 * (sensor_ms > 8))
        centre_deg, count, ratio, sd, above, _ = (each[classes[1] >= _MIN_RECORDS] for each in classes)
        if not centre_deg.size:
            raise site.refused(
                f"a site calibration needs a sector with {_MIN_RECORDS} ten-minute means of both speeds at 4-16 m/s."
            )
        complete = (count >= 144) & (np.minimum(above, 1 - above) * count > 35.5)
        if not complete.all():
            few = f"{np.count_nonzero(~complete)} of {complete.size} sectors of the site calibration"
            result.warnings.append(
                f"{few} lack 24 h of data, with 6 h on each side of 8 m/s. Measure longer, or filter them out."
            )
        result.tables["site_ratios"] = list(zip(centre_deg.tolist(), ratio.round(5).tolist(), strict=True))
        lines.append(Line("10-minute means", direction_deg, ratios, "cloud"))
        rows = rows_of(direction_deg=centre_deg, ratio=ratio, sd=sd, records=count, complete=complete)
    else:
        centre_deg, ratio = np.transpose(sorted(source.site_ratios))
        rows = rows_of(direction_deg=centre_deg, ratio=ratio)
    beside = np.abs(signed_deg(np.roll(centre_deg, -1) - centre_deg)) < 1.5 * width_deg
    if (steep := centre_deg[beside & (np.abs(np.roll(ratio, -1) / ratio - 1) > 0.02)]).size:
        where = ", ".join(f"{each + width_deg / 2:g}" for each in steep)
        result.warnings.append(f"The site calibration changes by over 2 % from one sector to the next at {where}°.")
    lines.append(Line("Ratio", centre_deg, ratio))
    result.show(Chart("site", "Site calibration", ("Direction (°)", "Ratio"), lines, rows))
    inside = (direction_deg[:, None] - centre_deg + width_deg / 2) % 360 < width_deg
    factor = np.where(inside.any(axis=1), ratio[inside.argmax(axis=1)], np.nan)
    _replace(result, result.values * periods.spread(factor), "their direction has no site calibration")
