"""The plots and tables of a site calibration."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..settings.sources import SiteSector
from ..support.arrays import Floats
from ..support.charts import Chart, Line
from ..support.table_rows import rows_of
from ..wind.site_checks import LEAST_SIDE_H, PER_HOUR, SETTLED_PERCENT, hours_beside, is_complete
from ..wind.site_sectors import Pairs, Sector

_DIRECTION = "Direction (°)"
_SHOWN_FROM_H = 4


def calibration_charts(
    pairs: Pairs, sectors: Sequence[Sector], table: Sequence[SiteSector], width_deg: float
) -> list[Chart]:
    centres_deg = np.array([each.centre_deg for each in sectors])
    return [
        _ratios(pairs, sectors, centres_deg, width_deg),
        _hours(sectors, centres_deg),
        _convergence(sectors, centres_deg),
        _uncertainty(sectors, centres_deg, width_deg),
        Chart("table", "The table that a test applies", ("", ""), [], [dict(vars(each)) for each in table]),
    ]


def _broken(centres_deg: Floats, values: Floats, width_deg: float) -> tuple[Floats, Floats]:
    """With a NaN in each gap, so that no line crosses it."""
    gaps = np.flatnonzero(np.diff(centres_deg) > 1.5 * width_deg) + 1
    return np.insert(centres_deg, gaps, centres_deg[gaps] - width_deg), np.insert(values, gaps, np.nan)


def _ratios(pairs: Pairs, sectors: Sequence[Sector], centres_deg: Floats, width_deg: float) -> Chart:
    ratios, verdicts = np.array([each.line.ratio for each in sectors]), np.array([each.verdict for each in sectors])
    lines = [
        Line("10-minute means", pairs.direction_deg, pairs.records[1] / pairs.records[0], "cloud"),
        Line("Fit at 10 m/s", *_broken(centres_deg, ratios, width_deg)),
    ]
    if (invalid := verdicts != "valid").any():
        lines.append(Line("Not valid", centres_deg[invalid], ratios[invalid], "rings"))
    rows = rows_of(
        direction_deg=centres_deg,
        records=[each.records.shape[1] for each in sectors],
        slope=[each.line.slope for each in sectors],
        offset_ms=[each.line.offset_ms for each in sectors],
        ratio_at_10=ratios,
        step_percent=[each.step_percent for each in sectors],
        verdict=verdicts,
    )
    return Chart("sectors", "Turbine's mast over reference", (_DIRECTION, "Ratio"), lines, rows)


def _hours(sectors: Sequence[Sector], centres_deg: Floats) -> Chart:
    below_h, above_h = np.transpose([hours_beside(each.records[0]) for each in sectors])
    lines = [Line("Up to 8 m/s", centres_deg, below_h, "bars"), Line("Above", centres_deg, above_h, "bars")]
    lines.append(Line("Least of each", centres_deg[[0, -1]], np.full(2, LEAST_SIDE_H), "guide"))
    complete = [is_complete(each.records[0]) for each in sectors]
    rows = rows_of(
        direction_deg=centres_deg, all_h=below_h + above_h, below_h=below_h, above_h=above_h, complete=complete
    )
    return Chart("hours", "Data in each sector", (_DIRECTION, "Time (h)"), lines, rows)


def _convergence(sectors: Sequence[Sector], centres_deg: Floats) -> Chart:
    judged, lines = [each for each in sectors if each.verdict != "incomplete"], []
    for look, (label, wanted) in enumerate({"Converged": True, "Not converged": False}.items()):
        if runs := [np.append(each.running_percent, np.nan) for each in judged if each.has_converged == wanted]:
            hours = np.concatenate([np.arange(1, each.size + 1) / PER_HOUR for each in runs])
            percent = np.where(hours >= _SHOWN_FROM_H, np.concatenate(runs), np.nan)
            lines.append(Line(label, hours, percent, "line", look=look))
    if judged:
        ends_h = np.array([0, max(each.records.shape[1] for each in judged) / PER_HOUR])
        lines += [Line("", ends_h, np.full(2, each), "guide") for each in (-SETTLED_PERCENT, SETTLED_PERCENT)]
    padded = [np.append(each.running_percent, np.full(24 * PER_HOUR, np.nan)) for each in sectors]
    rows = rows_of(
        direction_deg=centres_deg,
        **{f"after_{hours}_h_percent": [each[hours * PER_HOUR - 1] for each in padded] for hours in (8, 16, 24)},
        late_departure_percent=[each.departure_percent for each in sectors],
    )
    for row, each in zip(rows, sectors, strict=True):
        row["converged"] = each.has_converged if each in judged else None
    return Chart("convergence", "Running mean ratio", ("Data in the sector (h)", "From the final (%)"), lines, rows)


def _uncertainty(sectors: Sequence[Sector], centres_deg: Floats, width_deg: float) -> Chart:
    """Of the largest among a sector's shear classes."""
    at_ms = {
        speed: np.array([max(line.uncertainty_at(speed) for line in each.applied) for each in sectors])
        for speed in (5, 10, 15)
    }
    complete = np.array([each.verdict != "incomplete" for each in sectors])
    lines = [
        Line(f"At {speed} m/s", *_broken(centres_deg[complete], each[complete], width_deg))
        for speed, each in at_ms.items()
        if complete.any()
    ]
    rows = rows_of(
        direction_deg=centres_deg,
        scatter_ms=[max(line.scatter_ms for line in each.applied) for each in sectors],
        **{f"at_{speed}_ms": each for speed, each in at_ms.items()},
    )
    return Chart("uncertainty", "Statistical uncertainty (k = 1)", (_DIRECTION, "Uncertainty (m/s)"), lines, rows)
