"""The records' scatter about their curve, and how well a curve carries over (Wagner 2010, sections 7.3, 8.3, 10.2)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..curves.binning import occupied_bins
from ..settings import Bins
from ..signals.averaging import Records
from ..support.arrays import Floats, Ints, Mask
from ..support.charts import WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of
from .measured import Measured

_FLAT = 0.05  # of the steepest slope; on the plateau a residual over the slope means nothing


def residuals(curve_ms: Floats, curve: Floats, wind_ms: Floats, values: Floats) -> Floats:
    """The RMS distance of the values from each straight segment of a curve; NaN where it has none."""
    inside = (wind_ms >= curve_ms[0]) & (wind_ms <= curve_ms[-1]) & ~np.isnan(values)
    wind_ms, segments = wind_ms[inside], curve_ms.size - 1
    segment = np.minimum(np.searchsorted(curve_ms, wind_ms, "right") - 1, segments - 1)
    squares = np.bincount(segment, (values[inside] - np.interp(wind_ms, curve_ms, curve)) ** 2, segments)
    count = np.bincount(segment, minlength=segments)
    return np.sqrt(squares / np.where(count > 0, count, np.nan))


def power_coefficient(wind_ms: Floats, power_kw: Floats, flux_kw: float | None) -> Floats:
    """NaN in a calm, and for an unknown rotor."""
    return np.asarray(power_kw / ((flux_kw or np.nan) * np.where(wind_ms > 0, wind_ms, np.nan) ** 3))


def scatter_charts(curve: Measured, records: Records, flux_kw: float | None) -> list[Chart]:
    middle_ms, slope = (curve.wind_ms[1:] + curve.wind_ms[:-1]) / 2, np.diff(curve.power_kw) / np.diff(curve.wind_ms)
    plain_kw = residuals(curve.wind_ms, curve.power_kw, records.wind_ms, records.power_kw)
    over_slope_ms = plain_kw / np.where(slope > max(_FLAT * slope.max(), 0), slope, np.nan)
    cps = (power_coefficient(each.wind_ms, each.power_kw, flux_kw) for each in (curve, records))
    in_cp = np.where(middle_ms > 2, residuals(curve.wind_ms, next(cps), records.wind_ms, next(cps)), np.nan)
    rows = rows_of(wind_ms=middle_ms, residual_kw=plain_kw, over_slope_ms=over_slope_ms, cp_residual=in_cp)
    plots = (
        ("scatter", "Scatter about the curve", "Residual (kW)", plain_kw),
        ("scatter-normalised", "Scatter over the slope", "Residual (m/s)", over_slope_ms),
        ("scatter-cp", "Scatter of Cp", "Residual", in_cp),
    )
    return [
        Chart(key, title, (WIND_AXIS, axis), [Line("", middle_ms, y, look="bins")], rows if key == "scatter" else [])
        for key, title, axis, y in plots
        if not np.isnan(y).all()
    ]


def transfer_error_percent(records: Records, index: Ints, source: Mask, target: Mask, least: int) -> tuple[float, int]:
    """The energy that one subset's curve predicts for another, over the measured; and the records within its range.

    `index` is each record's bin, and a bin counts with `least` records.
    """
    count = np.bincount(index, source)
    firm = count >= least
    if firm.sum() < 2:
        return np.nan, 0
    curve_ms, curve_kw = (
        np.bincount(index, x * source)[firm] / count[firm] for x in (records.wind_ms, records.power_kw)
    )
    known = np.flatnonzero(target & (records.wind_ms >= curve_ms[0]) & (records.wind_ms <= curve_ms[-1]))
    predicted_kw, total_kw = np.interp(records.wind_ms[known], curve_ms, curve_kw).sum(), records.power_kw[known].sum()
    return 100 * (predicted_kw / total_kw - 1) if total_kw > 0 else np.nan, known.size


def transfer_chart(records: Records, quantities: Mapping[tuple[str, str], Floats], bins: Bins) -> list[Chart]:
    """Each quantity splits the records at its median, into the two subsets that its key names."""
    rows: Rows = []
    index = occupied_bins(records.wind_ms, bins.width_ms)[1]
    for names, values in quantities.items():
        if not np.isnan(values).all():
            middle = np.nanmedian(values)
            halves = dict(zip(names, (values <= middle, values > middle), strict=True))
            for one, other in (names, names[::-1]):
                percent, count = transfer_error_percent(records, index, halves[one], halves[other], bins.min_records)
                if not np.isnan(percent):
                    rows.append(
                        {"curve_from": one, "predicts": other, "records": count, "error_percent": float(percent)}
                    )
    bars = [Line(f"From {row['curve_from']}", np.zeros(1), np.array([row["error_percent"]]), "bars") for row in rows]
    title = "One half's curve on the other half"
    return [Chart("transfer", title, ("", "Energy error (%)"), bars, rows, ("",))] if rows else []
