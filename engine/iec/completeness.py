"""Whether the database is complete, and what is still missing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curves.curve import PowerCurve
from ..support.arrays import Floats
from ..support.charts import WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of
from ..support.wording import speed_ranges
from .energy import Energy
from .measured import Measured

_TOTAL_H, _BIN_H = 180.0, 0.5


@dataclass(frozen=True, eq=False)
class Completeness:
    checklist: Rows  # requirement, met, detail
    bin_ms: Floats
    hours: Floats
    missing_h: Floats

    @property
    def complete(self) -> bool:
        return all(row["met"] for row in self.checklist)


def completeness(
    curve: PowerCurve,
    measured: Measured | None,
    width_ms: float,
    averaging_s: float,
    rated_kw: float | None,
    cut_in_ms: float | None,
    site_energy: Energy | None,
) -> Completeness:
    """`rated_kw` is None if it is neither given nor reached. `site_energy` can make up for a short speed range."""
    total_h = float(curve.count.sum() * averaging_s / 3600)
    low_ms, high_ms = _range_ms(measured, rated_kw, cut_in_ms)
    first, last = (int(np.floor(each / width_ms + 0.5)) for each in (low_ms or 0, high_ms or 0))
    number = np.arange(int(max(last, round(curve.bin_ms[-1] / width_ms))) + 1)
    bin_ms = np.round(number * width_ms, 9)
    hours = np.nan_to_num(curve.in_bins(curve.count * averaging_s / 3600, bin_ms))
    full = hours >= _BIN_H - 1e-9
    top = int(number[full][-1]) if full.any() else 0
    by_energy = high_ms is not None and top < last and site_energy is not None and site_energy.complete
    last = top if by_energy or high_ms is None else last
    short = ~full & (number >= first) & (number <= last)
    between = short & np.append(False, full[:-1]) & np.append(full[1:], False)
    bridged = between & (np.count_nonzero(short) == 1)
    missing_h = np.where(short & ~bridged, _BIN_H - hours, 0.0)

    in_all = f"{total_h:,.1f} h" + f", so {_TOTAL_H - total_h:.1f} h are missing" * (total_h < _TOTAL_H)
    reach = "The curve does not reach 85 % of a known rated power, so the range is not known"
    if high_ms is not None:
        reach = f"It should reach {high_ms:.1f} m/s, and its last full bin is {bin_ms[top]:g} m/s"
        reach += "; the measured AEP at this site is at least 95 % of the extrapolated" * by_energy
    in_bins = f"All from {bin_ms[min(first, last)]:g} to {bin_ms[last]:g} m/s"
    if missing_h.any():
        in_bins = f"{60 * missing_h.sum():.0f} min are missing, at {speed_ranges(bin_ms[missing_h > 0], width_ms)}"
    interpolated = speed_ranges(bin_ms[bridged], width_ms) if bridged.any() else "None"
    if between.any() and not bridged.any():
        interpolated = "None, since more than one bin is short"
    checks = (
        ("180 hours in all", total_h >= _TOTAL_H - 1e-9, in_all),
        ("Up to 1.5 times the speed at 85 % of rated power", high_ms is not None and top >= last, reach),
        ("30 minutes in each bin, from 1 m/s below cut-in", full.any() and not missing_h.any(), in_bins),
        ("At most one bin interpolated between two full ones", True, interpolated),
    )
    checklist: Rows = [{"requirement": what, "met": bool(met), "detail": f"{said}."} for what, met, said in checks]
    return Completeness(checklist, bin_ms, hours, missing_h)


def _range_ms(curve: Measured | None, rated_kw: float | None, cut_in_ms: float | None) -> tuple[float, float | None]:
    if curve is None:
        return max((cut_in_ms or 0) - 1, 0), None
    running = curve.power_kw > 0.001 * (rated_kw or curve.power_kw.max())
    low_ms = max((cut_in_ms or float(curve.bin_ms[running.argmax()])) - 1, 0)
    if rated_kw is None or curve.power_kw.max() < 0.85 * rated_kw:
        return low_ms, None
    i = int((curve.power_kw >= 0.85 * rated_kw).argmax())
    around = slice(max(i - 1, 0), i + 1)
    return low_ms, 1.5 * float(np.interp(0.85 * rated_kw, curve.power_kw[around], curve.wind_ms[around]))


def charts(found: Completeness) -> list[Chart]:
    bin_ms, share = found.bin_ms, np.minimum(found.hours / _BIN_H, 1) * 100
    lines = [
        Line("Measured", bin_ms, share, "bars", look="bins"),
        Line("Still needed", bin_ms, np.where(found.missing_h > 0, 100, np.nan), "cloud", look=1),
    ]
    hours = [Line("", bin_ms, found.hours, "bars", look="bins")]
    rows = rows_of(bin_ms=bin_ms, measured_h=found.hours, missing_h=found.missing_h)
    notes = [f"{'✓' if row['met'] else '✗'} {row['requirement']}: {row['detail']}" for row in found.checklist]
    title = f"The database is {'complete' if found.complete else 'incomplete'}"
    return [
        Chart("completeness", title, (WIND_AXIS, "Share of 30 minutes (%)"), lines, found.checklist, notes=notes),
        Chart("hours", f"{found.hours.sum():,.1f} hours in all", (WIND_AXIS, "Time (h)"), hours, rows),
    ]
