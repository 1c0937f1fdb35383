"""The site plan and the wind rose, and whether the records keep to the measurement sector."""

from __future__ import annotations

import numpy as np

from ..filters.record_set import in_sectors
from ..settings.iec import SitePlan
from ..support.arrays import Floats
from ..support.charts import Chart, Line
from ..support.table_rows import Rows, rows_of
from ..support.wording import bearings, listed, share
from .sectors import disturbed_deg, wakes

_ROSE_DEG = 10.0


def study_site(plan: SitePlan, diameter_m: float | None, direction_deg: Floats) -> tuple[list[Chart], list[str]]:
    """The charts and the warnings. `direction_deg` is of the records that are used."""
    found = list(wakes(plan, diameter_m))
    sectors_deg, known_deg = disturbed_deg(found), direction_deg[~np.isnan(direction_deg)]
    charts, warnings = [], []
    shaded = np.array(sectors_deg).reshape(-1, 2).T
    disturbed = [Line("Disturbed, by the site plan", shaded[0], shaded[1], "sectors", look=1)] * bool(sectors_deg)
    if plan.neighbours or plan.mast_distance_m:
        places = [("Turbine", 0.0, 0.0), *((each.name, each.bearing_deg, each.distance_m) for each in plan.neighbours)]
        places += [("Mast", plan.mast_bearing_deg, plan.mast_distance_m)] if plan.mast_distance_m else []
        at_deg, away_m = np.array([each[1:] for each in places]).T
        lines = [*disturbed, Line("", at_deg, away_m, "cloud", look=0)]
        lines += [Line(each[0], at_deg[i : i + 1], away_m[i : i + 1], "text") for i, each in enumerate(places)]
        rows: Rows = [{**vars(each), "width_deg": each.width_deg} for each in found]
        charts.append(Chart("plan", "Site plan", ("Bearing (°)", "Distance (m)"), lines, rows, layout="polar"))
    if near := sorted({each.source for each in found if each.too_near}):
        warnings.append(f"Nearer than two diameters, where the formula for the sector does not hold: {listed(near)}.")
    if plan.mast_distance_m and diameter_m and plan.mast_distance_m > 4 * diameter_m:
        warnings.append("The mast stands more than four diameters from the turbine.")
    if known_deg.size:
        centres_deg = np.arange(0, 360, _ROSE_DEG)
        number = (known_deg / _ROSE_DEG + 0.5).astype(np.int64) % centres_deg.size
        percent = np.bincount(number, minlength=centres_deg.size) * 100 / known_deg.size
        lines = [*disturbed, Line("Records", centres_deg, percent, "bars", look=0)]
        rows = rows_of(direction_deg=centres_deg, share_percent=percent, disturbed=in_sectors(centres_deg, sectors_deg))
        charts.append(Chart("rose", "Wind rose", ("Direction (°)", "Records (%)"), lines, rows, layout="polar"))
        if inside := int(np.count_nonzero(in_sectors(known_deg, sectors_deg))):
            where = bearings(sectors_deg)
            some = share(inside, known_deg.size)
            warnings.append(f"{some} of the records are from the disturbed directions {where}. Exclude those sectors.")
    return charts, warnings
