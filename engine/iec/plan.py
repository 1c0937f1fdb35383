"""The site plan and the wind rose, and whether the records keep to the measurement sector."""

from __future__ import annotations

import numpy as np

from ..filters.record_set import in_sectors
from ..settings.iec import SitePlan
from ..support.arrays import Floats
from ..support.charts import Chart, Line
from ..support.table_rows import Rows, rows_of
from ..support.wording import bearings, listed, share
from .sectors import disturbed_deg, place_m, wakes

_ROSE_DEG = 10.0


def _fans(sectors_deg: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """East and north along the outline of each sector, with a break after it."""
    start_deg, end_deg = sectors_deg.T
    width_deg = (end_deg - start_deg - 1e-9) % 360
    angle = np.radians(start_deg[:, None] + width_deg[:, None] * np.linspace(0, 1, 40))
    east, north = (np.pad(radii[:, None] * each(angle), ((0, 0), (1, 2))) for each in (np.sin, np.cos))
    east[:, -1] = np.nan
    return east.ravel(), north.ravel()


def study_site(plan: SitePlan, diameter_m: float | None, direction_deg: Floats) -> tuple[list[Chart], list[str]]:
    """The charts and the warnings. `direction_deg` is of the records that are used."""
    found = list(wakes(plan, diameter_m))
    sectors_deg, known_deg = disturbed_deg(found), direction_deg[~np.isnan(direction_deg)]
    charts, warnings = [], []

    def disturbed(radius: float) -> list[Line]:
        if not sectors_deg:
            return []
        return [Line("Disturbed", *_fans(np.array(sectors_deg), np.full(len(sectors_deg), radius)), "line", look=1)]

    if plan.neighbours or plan.mast_distance_m:
        places = [
            ("Turbine", 0j),
            *((each.name, place_m(each.distance_m, each.bearing_deg)) for each in plan.neighbours),
        ]
        places += [("Mast", place_m(plan.mast_distance_m, plan.mast_bearing_deg))] if plan.mast_distance_m else []
        at = np.array([place for _, place in places])
        lines = [*disturbed(1.1 * np.abs(at).max()), Line("", at.imag, at.real, "cloud", look=0)]
        lines += [Line(name, at.imag[i : i + 1], at.real[i : i + 1], "text") for i, (name, _) in enumerate(places)]
        rows: Rows = [{**vars(each), "width_deg": each.width_deg} for each in found]
        charts.append(Chart("plan", "Site plan", ("East (m)", "North (m)"), lines, rows, layout="to-scale"))
    if near := sorted({each.source for each in found if each.too_near}):
        warnings.append(f"Nearer than two diameters, where the formula for the sector does not hold: {listed(near)}.")
    if plan.mast_distance_m and diameter_m and plan.mast_distance_m > 4 * diameter_m:
        warnings.append("The mast stands more than four diameters from the turbine.")
    if known_deg.size:
        centres_deg = np.arange(0, 360, _ROSE_DEG)
        number = (known_deg / _ROSE_DEG + 0.5).astype(np.int64) % centres_deg.size
        percent = np.bincount(number, minlength=centres_deg.size) * 100 / known_deg.size
        petals = _fans(centres_deg[:, None] + [-_ROSE_DEG / 2, _ROSE_DEG / 2], percent)
        lines = [*disturbed(percent.max()), Line("Records", *petals, "line", look=0)]
        rows = rows_of(direction_deg=centres_deg, share_percent=percent, disturbed=in_sectors(centres_deg, sectors_deg))
        charts.append(Chart("rose", "Wind rose", ("East (%)", "North (%)"), lines, rows, layout="to-scale"))
        if inside := int(np.count_nonzero(in_sectors(known_deg, sectors_deg))):
            where = bearings(sectors_deg)
            some = share(inside, known_deg.size)
            warnings.append(f"{some} of the records are from the disturbed directions {where}. Exclude those sectors.")
    return charts, warnings
