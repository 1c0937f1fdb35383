"""The yaw misalignment and the inflow angle that a spinner anemometer or a nacelle lidar sees."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..support.arrays import Floats, Mask
from ..support.binned_means import by_class, nearest
from ..support.charts import Chart, Line
from ..support.table_rows import rows_of

_LEAST_MS = 4.0


def study_angles(speed_ms: Floats, angles_deg: Mapping[str, Floats], kept: Mask) -> tuple[list[Chart], list[str]]:
    """The mean of each angle against the wind speed, and over all from 4 m/s."""
    key = np.where(kept, nearest(speed_ms, 1.0), np.nan)
    wind_ms, count, *figures = by_class(key, *angles_deg.values())
    means_deg, running = dict(zip(angles_deg, figures[::2], strict=True)), wind_ms >= _LEAST_MS
    if not running.any():
        return [], []
    firm = count >= count.max() / 100
    lines = [Line(name.capitalize(), wind_ms[firm], mean[firm]) for name, mean in means_deg.items()]
    rows = rows_of(
        wind_ms=wind_ms, count=count, **{f"{name.replace(' ', '_')}_deg": x for name, x in means_deg.items()}
    )
    said = " and ".join(
        f"{name} is {np.average(x[running], weights=count[running]):+z.1f}°" for name, x in means_deg.items()
    )
    return [Chart("angles", "Angles of the wind", ("Wind speed (m/s)", "Angle (°)"), lines, rows)], [
        f"The mean {said}, in the wind bins from {_LEAST_MS:g} m/s."
    ]
