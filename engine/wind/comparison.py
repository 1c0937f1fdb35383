"""Power curves from several winds, on the samples that all of them have."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from ..curves.curve import PowerCurve
from ..signals.averaging import average
from ..signals.samples import Samples
from ..support.arrays import Floats
from ..support.charts import Chart, Line
from ..support.table_rows import Rows
from ..support.wording import quoted

_COMMON_SHARE = 0.2  # a wind that would leave less of the samples is left out


def scatter_kw(samples: Samples, averaging_s: float) -> float:
    """The RMS distance of the mean powers from the line through their own bins, where those have three or more."""
    records = average(samples, averaging_s, 50)
    _, index, count = np.unique(np.floor(records.wind_ms * 2 + 0.5), return_inverse=True, return_counts=True)
    if not (firm := count >= 3).any():
        return np.nan
    wind_ms, power_kw = ((np.bincount(index, x) / count)[firm] for x in (records.wind_ms, records.power_kw))
    return float(np.sqrt(np.mean((records.power_kw - np.interp(records.wind_ms, wind_ms, power_kw))[firm[index]] ** 2)))


def compared(
    key: str,
    title: str,
    samples: Samples,
    winds_ms: Mapping[str, Floats],
    curve_of: Callable[[Samples], PowerCurve | None],
    averaging_s: float,
) -> tuple[list[Chart], dict[str, float], list[str]]:
    """The curves and their differences from the first, the scatter in kW around each, and the winds that overlap."""
    kept, common, used = np.count_nonzero(samples.kept), samples.kept.copy(), []
    for name, wind_ms in winds_ms.items():
        if np.count_nonzero(narrower := common & ~np.isnan(wind_ms)) >= max(_COMMON_SHARE * kept, 1):
            common = narrower
            used.append(name)
    curves, scatters_kw = {}, {}
    rows: Rows = []
    for name in used:
        of_source = samples.with_wind(np.where(common, winds_ms[name], np.nan))
        if (curve := curve_of(of_source)) and curve.sufficient.any():
            curves[name], scatters_kw[name] = curve.only(curve.sufficient), scatter_kw(of_source, averaging_s)
            shown = ("wind_ms", "power_kw", "count", "low_kw", "high_kw", "verdict")
            rows += [{"source": name, **{each: point[each] for each in shown}} for point in curve.points()]
    if not curves:
        return [], {}, used
    first_name, first = next(iter(curves.items()))
    lines = [Line(name, curve.wind_ms, curve.power_kw) for name, curve in curves.items()]
    apart = [Line(line.label, line.x, line.y - first.power_at(line.x)) for line in lines]
    figures: Rows = [
        {
            "source": name,
            "samples": int(common.sum()),
            "mean_ms": float(winds_ms[name][common].mean()),
            "scatter_kw": None if np.isnan(x) else x,
        }
        for name, x in scatters_kw.items()
    ]
    return (
        [
            Chart(key, f"{title}: {first.label}", ("Wind speed (m/s)", "Power (kW)"), lines, rows),
            Chart(
                f"{key}-differences",
                f"Difference from {quoted(first_name, 30)}",
                ("Wind speed (m/s)", "Difference (kW)"),
                apart,
                figures,
            ),
        ],
        scatters_kw,
        used,
    )
