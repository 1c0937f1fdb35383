"""The curve with the stops after cut-out, which is database A, and without them, which is B."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..signals.runs import mask_of, runs
from ..support.arrays import Floats, Mask
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of
from .distributions import Distribution
from .energy import annual_energy
from .measured import Measured

# Of the cut-out speed. Gusts stop a turbine while the mean is still below that.
STOP_SHARE, RESTART_SHARE = 0.85, 0.7


@dataclass(frozen=True, eq=False)
class Hysteresis:
    with_stops: Measured
    without: Measured
    stops: int
    hours: float
    kept_hours: float  # of those, in the test's own curve

    def rows(self, winds: list[Distribution], cut_out_ms: float) -> Rows:
        with_mwh, without_mwh = (
            np.array(
                [annual_energy(x.wind_ms, x.power_kw, each, cut_out_ms, x.width_ms).extrapolated_mwh for each in winds]
            )
            for x in (self.with_stops, self.without)
        )
        return rows_of(
            distribution=[each.label for each in winds],
            with_hysteresis_mwh=with_mwh,
            without_hysteresis_mwh=without_mwh,
            loss_percent=100 * (1 - with_mwh / np.where(without_mwh > 0, without_mwh, np.nan)),
        )


def cut_out_stops(wind_ms: Floats, stopped: Mask, stop_ms: float, restart_ms: float) -> Mask:
    """Of consecutive 10-minute records: the stops that begin in a storm, for as long as the wind stays high.

    The record before a stop and its first two tell the wind that began it.
    """
    firsts, ends = runs(stopped & (wind_ms >= restart_ms))
    is_new = (firsts == 0) | ~stopped[firsts - 1]
    around = np.clip(firsts[:, None] + [-1, 0, 1], 0, wind_ms.size - 1)
    in_storm = is_new & (wind_ms[around] >= stop_ms).any(axis=1)
    return mask_of(firsts[in_storm], ends[in_storm], wind_ms.size)


def charts(found: Hysteresis, winds: list[Distribution], cut_out_ms: float) -> list[Chart]:
    """`winds` ends with that of the headline."""
    both = {"A, with hysteresis": found.with_stops, "B, without": found.without}
    from_ms, rows = RESTART_SHARE * cut_out_ms - 3, found.rows(winds, cut_out_ms)
    lines = [Line(name, x.wind_ms[x.bin_ms >= from_ms], x.power_kw[x.bin_ms >= from_ms]) for name, x in both.items()]
    bin_ms = np.union1d(*(each.bin_ms for each in both.values()))
    bin_ms = bin_ms[bin_ms >= from_ms]
    columns = {}
    for side, curve in zip(("with", "without"), both.values(), strict=True):
        at = np.searchsorted(curve.bin_ms, bin_ms).clip(max=curve.bin_ms.size - 1)
        columns[f"{side}_hysteresis_kw"] = np.where(curve.bin_ms[at] == bin_ms, curve.power_kw[at], np.nan)
        columns[f"records_{side}"] = np.where(curve.bin_ms[at] == bin_ms, curve.count[at], 0)
    means_ms, loss = (
        np.array([each.mean_ms for each in winds[:-1]]),
        np.array([x["loss_percent"] for x in rows[:-1]], float),
    )
    rows = list({each["distribution"]: each for each in rows}.values())  # the site's wind may be one of the Rayleighs
    axes = "Annual mean wind (m/s)", "Loss (%)"
    return [
        Chart(
            "hysteresis",
            "With and without cut-out hysteresis",
            (WIND_AXIS, POWER_AXIS),
            lines,
            rows_of(bin_ms=bin_ms, **columns),
        ),
        Chart("hysteresis-aep", "Extrapolated AEP lost to it", axes, [Line("", means_ms, loss)], rows),
    ]
