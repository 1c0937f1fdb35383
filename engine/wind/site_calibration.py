"""Applies a source's site calibration, and gives its uncertainty."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from ..settings.sources import Corrected, SiteSector, WindSource
from ..support.arrays import Floats, Ints, Mask
from ..support.binned_means import by_class, nearest
from ..support.charts import Chart, Line
from ..support.table_rows import Rows, rows_of
from ..support.wording import bearings, counted, quoted
from . import rotor
from .measurement import Measurement, Site, Uncertainties
from .periods import Periods
from .site_checks import STEP_PERCENT, is_complete, steps_percent
from .site_fit import MIN_RECORDS, fit_line

_RANGE_MS = (4.0, 16.0)
_SPEEDS_MS = np.arange(0.0, 40.1, 0.5)


def shear_of(site: Site, periods: Periods, columns: Sequence[str], setting: str) -> Floats:
    """Each period's exponent, from two speeds."""
    channels = [site.campaign.channel(name, "a speed for the shear", setting) for name in columns]
    lower_m, upper_m = (each.height_m for each in channels)
    if not (lower_m and upper_m) or lower_m == upper_m:
        names = " and ".join(quoted(each.name) for each in channels)
        raise site.refused(
            f"the shear needs two different heights. Give those of {names} on import.", "reading.columns"
        )
    lower_ms, upper_ms = (site.speed(each.name).values for each in channels)
    return rotor.exponent(*periods.paired(lower_ms, upper_ms, None), lower_m, upper_m)


def exact_direction_deg(site: Site, periods: Periods) -> Floats:
    """Each period's, without the rounding error that would move a bearing off a sector's edge."""
    return np.round(periods.mean_deg(site.angle_deg(None)).astype(float), 3) % 360


def covered(centres_deg: Sequence[float], width_deg: float) -> str:
    """'355-25°, 85-95°' for the sectors with these centres."""
    spans: list[list[float]] = []
    for centre_deg in sorted({each % 360 for each in centres_deg}):
        if not spans or centre_deg - width_deg / 2 > spans[-1][1] + 1e-3:
            spans.append([centre_deg - width_deg / 2, 0.0])
        spans[-1][1] = centre_deg + width_deg / 2
    if spans[-1][1] - 360 >= spans[0][0] - 1e-3:
        if len(spans) == 1:
            return "all directions"
        spans[0][0] = spans.pop()[0]
    return bearings((start % 360, end % 360 or 360) for start, end in spans)


def calibrate_site(site: Site, source: Corrected, result: Measurement, allowed: Mask | None) -> None:
    periods, width_deg, lines = Periods(site.campaign), source.site_sector_deg, []
    if source.site_table:
        direction_deg, table = exact_direction_deg(site, periods), list(source.site_table)
        rows = [dict(vars(each)) for each in table]
        _say_origin(site, source, result)
    else:
        direction_deg = periods.mean_deg(site.angle_deg(None))
        if source.site_column:
            table, rows, ratios = _fitted(site, source, periods, direction_deg, result, allowed)
            lines.append(Line("10-minute means", direction_deg, ratios, "cloud"))
        else:
            table = [SiteSector(*pair) for pair in sorted(source.site_ratios)]
            rows = [{"direction_deg": each.direction_deg, "ratio": each.slope} for each in table]
    is_by_shear = any(each.is_by_shear for each in table)
    columns = str(source.site_lower_column), str(source.site_upper_column)
    shear = shear_of(site, periods, columns, "wind.sources") if is_by_shear else None
    row = _row_of_each(table, width_deg, direction_deg, shear)
    centres_deg, slopes, offsets_ms = np.transpose([(x.direction_deg, x.slope, x.offset_ms) for x in table])
    label = "Ratio at 10 m/s" if offsets_ms.any() else "Ratio"
    lines.append(Line(label, centres_deg, slopes + offsets_ms / 10, "rings" if source.site_table else "marks"))
    result.show(Chart("site", "Site calibration", ("Direction (°)", "Ratio"), lines, rows))
    steps = _steps_percent(table, width_deg, result)
    _warn_of_unstated(source, table, result)

    values = result.values * periods.spread(np.append(slopes, np.nan)[row])
    if offsets_ms.any():
        values = np.maximum(values + periods.spread(offsets_ms[row]), 0)
    which = "direction or shear is missing or" if is_by_shear else "direction is missing or"
    result.narrow_to(
        values, f"their {which} has no site calibration, which is of {covered(list(centres_deg), width_deg)}"
    )
    result.weighted_ms = functools.partial(_uncertainties, source, table, steps, periods, row, values)
    result.uncertainties_ms = result.uncertainties_for(~np.isnan(values) & (True if allowed is None else allowed))


def _fitted(
    site: Site, source: Corrected, periods: Periods, direction_deg: Floats, result: Measurement, allowed: Mask | None
) -> tuple[list[SiteSector], Rows, Floats]:
    """The mean ratio in each sector, its rows, and each period's ratio."""
    there_ms = site.speed(column := str(source.site_column)).values
    site.require_alike(result.values, there_ms, ("the source", column))
    x, y = periods.paired(result.values, there_ms, allowed)
    ratios = y / np.where((x >= _RANGE_MS[0]) & (x <= _RANGE_MS[1]), x, np.nan)
    sector_deg = np.where(np.isnan(ratios), np.nan, nearest(direction_deg, source.site_sector_deg, 360))
    classes = by_class(sector_deg, ratios)
    centres_deg, count, ratio, sd = (each[classes[1] >= MIN_RECORDS] for each in classes)
    if not centres_deg.size:
        raise site.refused(
            f"a site calibration needs a sector with {MIN_RECORDS} ten-minute means of both speeds at 4-16 m/s."
        )
    complete = [is_complete(x[sector_deg == each]) for each in centres_deg]
    if not all(complete):
        few = f"{complete.count(False)} of {len(complete)} sectors of the site calibration"
        result.warnings.append(
            f"{few} lack 24 h of data, with 6 h on each side of 8 m/s. Measure longer, or filter them out."
        )
    result.tables["site_ratios"] = list(zip(centres_deg.tolist(), ratio.round(5).tolist(), strict=True))
    fits = [fit_line("mean-ratio", np.array([x, y], float)[:, sector_deg == each]) for each in centres_deg]
    errors = [each.slope_uncertainty for each in fits if each]
    table = [
        SiteSector(centre_deg, max(each, 1e-9), uncertainty_ms=0, slope_uncertainty=error)
        for centre_deg, each, error in zip(centres_deg.tolist(), ratio.tolist(), errors, strict=True)
    ]
    rows = rows_of(direction_deg=centres_deg, ratio=ratio, sd=sd, records=count, complete=complete, uncertainty=errors)
    return table, rows, ratios


def _say_origin(site: Site, source: Corrected, result: Measurement) -> None:
    if source.site_origin:
        result.remarks.append(f"The site calibration was measured in {quoted(source.site_origin, 200)}.")
    if restless_deg := [each.direction_deg for each in source.site_table if not each.converged]:
        where = covered(restless_deg, source.site_sector_deg)
        result.warnings.append(f"The site calibration had not converged in {where}.")
    for then, now in ((source.site_speed, speed_name(site, source)), (source.site_vane, site.direction_column)):
        if then and now and then != now:
            result.warnings.append(
                f"The site calibration was made for {quoted(then, 120)}, and is applied to {quoted(now, 120)}. "
                "It holds only if that is the same sensor in the same place."
            )


def speed_name(site: Site, source: Corrected) -> str:
    """What a calibration remembers the source by: its columns, and their own calibration."""
    name = source.name
    if isinstance(source, WindSource):
        columns = filter(None, (source.column, source.second_column))
        name = " and ".join(site.channel(each, "the wind speed").name for each in columns)
    return (
        name if (source.slope, source.offset_ms) == (1, 0) else f"{source.slope:g} · {name} {source.offset_ms:+g} m/s"
    )


def _row_of_each(table: Sequence[SiteSector], width_deg: float, direction_deg: Floats, shear: Floats | None) -> Ints:
    """For each period the first row that holds it, or -1."""
    row = np.full(direction_deg.size, -1)
    for i, each in reversed(list(enumerate(table))):
        inside = (direction_deg - np.float64(each.direction_deg) + width_deg / 2) % 360 < width_deg
        if shear is not None and each.is_by_shear:
            inside &= (shear >= each.shears[0]) & (shear < each.shears[1])
        row[inside] = i
    return row


def _steps_percent(table: Sequence[SiteSector], width_deg: float, result: Measurement) -> Floats:
    """Each row's largest step to a neighbour. Shear classes have only the one that is stated."""
    steps = np.array([each.step_percent for each in table])
    plain = sorted((x.direction_deg, x.slope + x.offset_ms / 10, i) for i, x in enumerate(table) if not x.is_by_shear)
    found = np.zeros(steps.size)
    if plain:
        centres_deg, ratios, rows = map(np.array, zip(*plain, strict=True))
        onward, found[rows] = steps_percent(centres_deg, ratios, width_deg)
        if (steep_deg := centres_deg[onward > STEP_PERCENT]).size:
            where = ", ".join(f"{(each + width_deg / 2) % 360:g}" for each in steep_deg)
            result.warnings.append(f"The site calibration changes by over 2 % from one sector to the next at {where}°.")
    unseen = (steps > STEP_PERCENT) & ~(found > STEP_PERCENT)
    if centres := [each.direction_deg for each, is_steep in zip(table, unseen, strict=True) if is_steep]:
        where = covered(centres, width_deg)
        result.warnings.append(f"In {where}, the site calibration differs from a neighbouring sector by over 2 %.")
    return np.asarray(np.fmax(steps, found))


def _warn_of_unstated(source: Corrected, table: Sequence[SiteSector], result: Measurement) -> None:
    if source.site_uncertainty_percent is None and (count := sum(each.uncertainty_ms is None for each in table)):
        result.warnings.append(
            f"The site calibration states no statistical uncertainty for {count} of its {counted(len(table), 'row')}, "
            "so the test's uncertainty is too small. State one in the wind source."
        )


def _uncertainties(
    source: Corrected,
    table: Sequence[SiteSector],
    steps: Floats,
    periods: Periods,
    row: Ints,
    speed_ms: Floats,
    used: Mask,
) -> Uncertainties:
    """In each wind bin, the mean over the rows by the used samples in them; so sectors count as fully correlated."""
    used = used & ~np.isnan(speed_ms)
    counts = np.zeros((len(table), _SPEEDS_MS.size))
    if (some := np.flatnonzero(count := periods.count(used))).size:
        sums_ms = np.add.reduceat(np.where(used, speed_ms, 0), periods.borders[some])
        bins = np.minimum(np.floor(2 * sums_ms / count[some] + 0.5), _SPEEDS_MS.size - 1).astype(int)
        np.add.at(counts, (row[some], bins), count[some])
    overall = counts.sum(axis=1, keepdims=True) if some.size else 1.0
    weights = np.where(counts.any(axis=0), counts, overall)
    parts = {
        "statistical": np.array([_statistical_ms(each, source.site_uncertainty_percent) for each in table]),
        "anemometers": np.full(weights.shape, np.sqrt(2) * source.site_anemometer_ms),
        "steps": np.outer(np.where(steps > STEP_PERCENT, steps / 200 / np.sqrt(3), 0), _SPEEDS_MS),
    }
    return {
        f"Site calibration, {name}": (_SPEEDS_MS, np.average(each_ms, axis=0, weights=weights))
        for name, each_ms in parts.items()
        if each_ms.any() or name == "anemometers"
    }


def _statistical_ms(row: SiteSector, stated_percent: float | None) -> Floats:
    """At the calibrated speeds."""
    if row.uncertainty_ms is None:
        return _SPEEDS_MS * (stated_percent or 0.0) / 100
    reference_ms = (_SPEEDS_MS - row.offset_ms) / row.slope
    return np.hypot(row.uncertainty_ms, row.slope_uncertainty * (reference_ms - row.at_ms))
