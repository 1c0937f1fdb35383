"""The standard's scatter plots of the records. Their tables hold means by class."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..signals.averaging import Records
from ..support.arrays import Floats
from ..support.binned_means import by_class, nearest
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of
from .conditions import Conditions

_LEAST_MS = 3.0  # in a near calm, turbulence and shear mean nothing
_NAMES = {"max": "Maximum", "min": "Minimum", "sd": "SD"}


def record_charts(records: Records, conditions: Conditions) -> Iterator[Chart]:
    wind_ms, direction_deg = records.wind_ms, conditions.direction_deg
    spread = {name: each for name, each in conditions.power_kw.items() if not np.isnan(each).all()}
    lines = [Line(_NAMES[name], wind_ms, each, "cloud", look=i) for i, (name, each) in enumerate(spread.items(), 1)]
    lines.append(Line("Mean", wind_ms, records.power_kw, "cloud", look="bins"))
    yield Chart("power", "Power of each record", (WIND_AXIS, POWER_AXIS), lines, [])

    by_speed = WIND_AXIS, "wind_ms", wind_ms, nearest(wind_ms, 1.0)
    by_direction = "Direction (°)", "direction_deg", direction_deg, nearest(direction_deg, 10, 360)
    percent, shear = (np.where(wind_ms < _LEAST_MS, np.nan, x) for x in (100 * conditions.turbulence, conditions.shear))
    turbulence = "Turbulence (%)", "turbulence_percent", percent
    for key, title, x, y in (
        ("turbulence-by-speed", "Turbulence against speed", by_speed, turbulence),
        ("speed-by-direction", "Speed against direction", by_direction, by_speed[:3]),
        ("turbulence-by-direction", "Turbulence against direction", by_direction, turbulence),
        ("density", "Air density", by_speed, ("Density (kg/m³)", "density_kgm3", conditions.density_kgm3)),
        ("shear", f"Shear between {conditions.shear_from}", by_speed, ("Exponent", "exponent", shear)),
    ):
        yield from _against(key, title, x, y)


def _against(key: str, title: str, x: tuple[str, str, Floats, Floats], y: tuple[str, str, Floats]) -> Iterator[Chart]:
    (x_axis, x_name, x_values, classes), (y_axis, y_name, y_values) = x, y
    centres, count, mean, sd = by_class(classes, y_values)
    if centres.size:
        gaps = np.flatnonzero(np.diff(centres) > 1.5 * np.diff(centres).min(initial=np.inf)) + 1
        joined = Line("Mean", np.insert(centres, gaps, np.nan), np.insert(mean, gaps, np.nan))
        lines = [Line("", x_values, y_values, "cloud"), joined]
        rows = rows_of(**{x_name: centres, "records": count.astype(int), y_name: mean, "sd": sd})
        yield Chart(key, title, (x_axis, y_axis), lines, rows)


def record_rows(records: Records, conditions: Conditions) -> Rows:
    """A row for each record, before any turbulence normalisation."""
    return rows_of(
        start=np.rint(records.start_s * 1e3).astype("datetime64[ms]").astype("datetime64[s]").astype(str),
        wind_ms=records.wind_ms,
        power_kw=records.power_kw,
        **{f"power_{name}_kw": each for name, each in conditions.power_kw.items()},
        turbulence_percent=100 * conditions.turbulence,
        direction_deg=conditions.direction_deg,
        density_kgm3=conditions.density_kgm3,
        shear=conditions.shear,
    )
