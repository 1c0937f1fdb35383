"""Two booms, and the corrections that any source can have: a transfer function and a site calibration."""

from __future__ import annotations

import numpy as np

from ..settings.sources import Corrected, WindSource
from ..support.arrays import Floats, Mask
from ..support.binned_means import by_class, nearest, signed_deg
from ..support.charts import Chart, Line
from ..support.table_rows import rows_of
from ..support.wording import counted
from .measurement import Measurement, Site
from .periods import Periods
from .site_calibration import calibrate_site

_MIN_RECORDS = 3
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
    if not (firm := count >= _MIN_RECORDS).any():
        return
    if abs(usual := float(np.median(mean[firm]))) > _SHADOW_PERCENT:
        result.remarks.append(
            f"The first boom differs from the second by {usual:+.1f} %, as the median of "
            f"{counted(int(firm.sum()), 'sector')}. Check their calibrations."
        )
    if (shaded := sector_deg[firm & (np.minimum(np.abs(mean), np.abs(mean - usual)) > _SHADOW_PERCENT)]).size:
        where = ", ".join(f"{each:g}" for each in shaded)
        result.remarks.append(
            f"The two booms differ by over {_SHADOW_PERCENT:g} % around {where}°, as in the mast's shadow."
        )


def correct(site: Site, source: Corrected, result: Measurement, allowed: Mask | None) -> None:
    """Apply the transfer function and the site calibration. Fits use the 10-minute means of the `allowed` samples."""
    if source.transfer_column or source.transfer_ms:
        _transfer(site, source, result, allowed)
    if source.is_site_calibrated:
        calibrate_site(site, source, result, allowed)


def _transfer(site: Site, source: Corrected, result: Measurement, allowed: Mask | None) -> None:
    lines = []
    if source.transfer_column:
        reference_ms = site.speed(source.transfer_column).values
        site.require_alike(result.values, reference_ms, ("the source", source.transfer_column))
        sensor_ms, free_ms = Periods(site.campaign).paired(result.values, reference_ms, allowed)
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
    result.narrow_to(np.interp(result.values, from_ms, to_ms, np.nan, np.nan), why)
