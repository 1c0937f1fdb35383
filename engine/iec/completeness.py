"""Whether the database is complete, and what is still missing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curves.binning import bin_number
from ..support.arrays import Floats
from ..support.charts import WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of
from ..support.wording import counted, significant, speed_ranges
from .database import Database
from .energy import USUAL_CUT_IN_MS, Energy
from .measured import Measured

_TOTAL_H, _BIN_H = 180.0, 0.5
_RUNNING = 0.08  # of the top power; a curve that starts above this does not show its cut-in


@dataclass(frozen=True, eq=False)
class Completeness:
    checklist: Rows  # requirement, met, detail
    bin_ms: Floats
    hours: Floats
    missing_h: Floats

    @property
    def complete(self) -> bool:
        return all(row["met"] for row in self.checklist)


@dataclass(frozen=True)
class _Range:
    """The wind speeds that the database must cover."""

    low_ms: float
    high_ms: float | None
    unknown: str = ""  # why there is no upper end
    assumed: str = ""  # of the lower one


def completeness(
    database: Database,
    measured: Measured | None,
    width_ms: float,
    rated_kw: float | None,
    cut_in_ms: float | None,
    given_energy: Energy | None,
) -> Completeness:
    """`rated_kw` is None if it is neither given nor reached.

    The energy in a wind that the user gives can make up for a short speed range. One fitted to the campaign cannot,
    as it ends where the campaign does.
    """
    wanted, total_h = _range(measured, rated_kw, cut_in_ms), float(database.hours.sum())
    first, last = (int(np.floor(each / width_ms + 0.5)) for each in (wanted.low_ms, wanted.high_ms or 0))
    in_bin = np.maximum(bin_number(database.records.wind_ms, width_ms), 0)
    hours = np.bincount(in_bin, database.hours, max(first, last) + 1).astype(float)
    number = np.arange(hours.size)
    bin_ms, full = np.round(number * width_ms, 9), hours >= _BIN_H - 1e-9
    in_curve = full & (bin_ms <= (measured.bin_ms[-1] if measured else np.inf))
    top = int(number[in_curve][-1]) if in_curve.any() else 0
    by_energy = wanted.high_ms is not None and top < last and given_energy is not None and given_energy.complete
    last = top if by_energy or wanted.high_ms is None else last
    short = ~full & (number >= first) & (number <= last)
    bridged = short & np.append(False, full[:-1]) & np.append(full[1:], False) & (np.count_nonzero(short) == 1)
    missing_h = np.where(short & ~bridged, _BIN_H - hours, 0.0)

    in_all = f"{total_h:,.1f} h" + f", so {_TOTAL_H - total_h:.1f} h are missing" * (total_h < _TOTAL_H - 1e-9)
    if parts := int(np.count_nonzero(database.is_part)):
        in_all += f"; {counted(parts, 'record')} with gaps, counted by the time measured"
    reach = wanted.unknown
    if wanted.high_ms is not None:
        reach = f"It should reach {wanted.high_ms:.1f} m/s, and its last full bin is {bin_ms[top]:g} m/s"
        reach += "; the measured AEP in the given wind is at least 95 % of the extrapolated" * by_energy
    has_bins, in_bins = bool(full[first : last + 1].any()), "No bin has that"
    if missing_h.any():
        minutes = np.ceil(60 * missing_h.sum() - 1e-6)
        in_bins = f"{minutes:.0f} min are missing, at {speed_ranges(bin_ms[missing_h > 0], width_ms)}"
    elif has_bins:
        in_bins = f"All from {bin_ms[first]:g} to {bin_ms[last]:g} m/s"
        in_bins += f", but for {speed_ranges(bin_ms[bridged], width_ms)}" * bool(bridged.any())
    guessed_ms = measured.bin_ms[measured.interpolated] if measured else bin_ms[:0]
    checks = (
        ("180 hours in all", total_h >= _TOTAL_H - 1e-9, in_all),
        ("Up to 1.5 times the speed at 85 % of rated power", wanted.high_ms is not None and top >= last, reach),
        ("30 minutes in each bin, from 1 m/s below cut-in", has_bins and not missing_h.any(), in_bins + wanted.assumed),
        (
            "At most one bin interpolated between two full ones",
            guessed_ms.size <= 1,
            speed_ranges(guessed_ms, width_ms) if guessed_ms.size else "None",
        ),
    )
    checklist: Rows = [{"requirement": what, "met": bool(met), "detail": f"{said}."} for what, met, said in checks]
    return Completeness(checklist, bin_ms, hours, missing_h)


def _range(curve: Measured | None, rated_kw: float | None, cut_in_ms: float | None) -> _Range:
    top_kw, assumed = rated_kw or (float(curve.power_kw.max()) if curve else 0), ""
    if cut_in_ms is None and (curve is None or curve.power_kw[0] > _RUNNING * top_kw):
        cut_in_ms, assumed = (
            USUAL_CUT_IN_MS,
            f"; cut-in is neither given nor measured, and taken as {USUAL_CUT_IN_MS:g} m/s",
        )
    elif cut_in_ms is None and curve:
        cut_in_ms = float(curve.bin_ms[(curve.power_kw > 0.001 * top_kw).argmax()])
    low_ms = max((cut_in_ms or 0) - 1, 0)
    if curve is None:
        unknown = "There is no curve of two or more full bins"
    elif rated_kw is None:
        unknown = "The rated power is not given, and the curve does not stay level for long enough to show it"
    elif curve.power_kw.max() < 0.85 * rated_kw:
        unknown = (
            f"The curve reaches {significant(curve.power_kw.max(), 4)} kW, under 85 % of the rated {rated_kw:g} kW"
        )
    elif not (i := int((curve.power_kw >= 0.85 * rated_kw).argmax())):
        unknown = "The curve starts above 85 % of the rated power"
    else:
        at_ms = float(np.interp(0.85 * rated_kw, curve.power_kw[i - 1 : i + 1], curve.wind_ms[i - 1 : i + 1]))
        return _Range(low_ms, 1.5 * at_ms, assumed=assumed)
    return _Range(low_ms, None, f"{unknown}, so the range is not known", assumed)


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
