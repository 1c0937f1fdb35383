"""The site calibration, from two masts before the turbine stands."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..campaign.model import Campaign
from ..filters.faults import stuck
from ..settings import Settings
from ..settings.studies import Calibration
from ..support.arrays import Floats
from ..support.progress import Progress, silent
from ..support.wording import counted, quoted, share
from ..wind.corrections import calibrated
from ..wind.periods import Periods
from ..wind.site_calibration import covered, exact_direction_deg, shear_of, speed_name
from ..wind.site_checks import PER_HOUR, SETTLED_PERCENT, STEP_PERCENT
from ..wind.site_fit import MIN_RECORDS, recent_mean_ms
from ..wind.site_sectors import LEAST_CLASS_H, Pairs, Sector, sectors_of, table_of
from .calibration_charts import calibration_charts
from .masts import Mast, mast_of
from .study import Study

_FITS = {"least-squares": "least squares", "york": "York's method", "ratio-of-means": "the ratio of the means"}
_STUCK_PERIODS = 6
_OUTLIER_SDS, _OUTLIER_MS = 6.0, 1.0


def run_calibration(campaign: Campaign, settings: Settings, progress: Progress = silent) -> Study:
    """With the options in `settings.calibration`. The study's `source` has the table, if any sector is valid."""
    progress(0, "Filtering")
    mast, options = mast_of(campaign, settings), settings.calibration
    site = mast.site
    progress(0.5, "Fitting the sectors")
    pairs, names, doubts = _pairs(mast, options)
    if not (sectors := sectors_of(pairs, options)):
        low_ms, high_ms = options.range_ms
        raise site.refused(
            f"a site calibration needs a sector with {MIN_RECORDS} ten-minute means of both masts at different speeds "
            f"of {low_ms:g}-{high_ms:g} m/s. The kept data have {pairs.start_s.size} in all directions.",
            "calibration.column",
        )
    table, source = table_of(sectors), None
    first, last = (str(np.datetime64(int(each), "s")) for each in (pairs.start_s[0], pairs.start_s[-1] + 600))
    if table:
        source = replace(
            mast.source,
            site_table=table,
            site_sector_deg=options.sector_deg,
            site_lower_column=options.lower_column,
            site_upper_column=options.upper_column,
            site_origin=f"{'simulated data of ' * campaign.simulated}{first[:10]} to {last[:10]}, against {names[1]}",
            site_speed=speed_name(site, mast.source),
            site_vane=names[2],
        )
    reference, there, vane = map(quoted, names)
    findings = [
        *_verdicts(sectors, options),
        *doubts,
        *_outliers(sectors),
        f"{there} is fitted on {reference} by {_FITS[options.fit]}, in sectors of {vane}, with "
        f"{pairs.start_s.size / PER_HOUR:,.1f} h at {options.range_ms[0]:g}-{options.range_ms[1]:g} m/s.",
    ]
    figures = {
        "columns": dict(zip(("reference", "turbine_mast", "direction"), names, strict=True)),
        "fit": options.fit,
        "first": first,
        "last": last,
        "sector_deg": options.sector_deg,
        "valid_deg": [each.centre_deg for each in sectors if each.verdict == "valid"],
    }
    charts = calibration_charts(pairs, sectors, table, options.sector_deg)
    return Study("calibration", campaign.simulated, mast.findings(findings), charts, figures, source=source)


def _pairs(mast: Mast, options: Calibration) -> tuple[Pairs, tuple[str, str, str], list[str]]:
    """The records to fit; the names of the reference, the other mast and the vane; and what is doubtful in them."""
    site, periods = mast.site, Periods(mast.site.campaign)
    if options.column is None:
        raise site.refused("a site calibration needs the wind speed at the turbine's place.", "calibration.column")
    there = site.speed(site.campaign.channel(options.column, "the turbine's mast", "calibration.column").name)
    if there.column == mast.wind.column:
        problem = f"{quoted(there.column)} cannot be both masts. Choose the reference mast as the wind source."
        raise site.refused(problem)
    speeds_ms = mast.wind.values, calibrated(there.values, options.slope, options.offset_ms)
    site.require_alike(*speeds_ms, (mast.wind.column, there.column))
    direction_deg = exact_direction_deg(site, periods)
    x, y = (each.astype(float) for each in periods.paired(*speeds_ms, mast.allowed))
    noises_ms = [mean - recent_mean_ms(periods.mean(each)) for mean, each in zip((x, y), speeds_ms, strict=True)]
    used = (x >= options.range_ms[0]) & (x <= options.range_ms[1]) & ~np.isnan(direction_deg)
    shear: Floats | None = None
    if options.lower_column and options.upper_column:
        columns = options.lower_column, options.upper_column
        shear = shear_of(site, periods, columns, "calibration.lower_column")[used]
    elif options.lower_column or options.upper_column:
        raise site.refused("shear classes need both a lower and an upper speed.", "calibration.lower_column")
    names, doubts = (mast.wind.column, there.column, str(site.direction_column)), list(there.notes)
    for name, means in zip(names, (x, y, direction_deg), strict=True):
        if count := int(np.count_nonzero(stuck(means, _STUCK_PERIODS, 0) & used)):
            doubts.append(
                f"{quoted(name)} keeps one value for an hour or more in {counted(count, 'fitted record')}. If it was "
                "iced or stuck, add a stuck filter on it."
            )
    return (
        Pairs(periods.start_s[used], direction_deg[used], np.array([x, y, *noises_ms])[:, used], shear),
        names,
        doubts,
    )


def _verdicts(sectors: Sequence[Sector], options: Calibration) -> Iterator[str]:
    def where(some: Sequence[Sector]) -> str:
        return covered([each.centre_deg for each in some], options.sector_deg)

    if valid := [each for each in sectors if each.verdict == "valid"]:
        lines = [line for each in valid for line in each.applied]
        ratios, errors_ms = zip(*((each.ratio, each.uncertainty_at(10)) for each in lines), strict=True)
        whole = round(360 / options.sector_deg)
        yield (
            f"The site calibration is valid in {len(valid)} of {counted(whole, 'sector')}: {where(valid)}."
            + " A test leaves the other directions out." * (len(valid) < whole)
        )
        yield (
            f"At 10 m/s its ratio is {min(ratios):.3f} to {max(ratios):.3f}, with a statistical uncertainty of at most "
            f"{max(errors_ms):.3f} m/s (k = 1)."
        )
    else:
        yield "No sector is valid, so there is no site calibration to use."
    for verdict, why in {
        "incomplete": "for lack of 24 h of data, with 6 h on each side of 8 m/s",
        "implausible": "for a slope outside 0.5 to 2, or an offset of over 10 m/s",
        "steep": f"for a step of over {STEP_PERCENT:g} % to a neighbouring sector",
        "no shear class": f"for lack of a shear class with {LEAST_CLASS_H:g} h and a plausible line",
    }.items():
        if some := [each for each in sectors if each.verdict == verdict]:
            yield f"Not valid, {why}: {where(some)}."
    if steep := [each for each in valid if each.step_percent > STEP_PERCENT]:
        yield f"Kept with a step of over {STEP_PERCENT:g} % to a neighbour, which adds uncertainty: {where(steep)}."
    if restless := [each for each in valid if not each.has_converged]:
        yield (
            f"The mean ratio has not converged to {SETTLED_PERCENT:g} % in {where(restless)}. Measure longer, or look "
            "for a change of season, shear or sensor."
        )
    elif valid:
        yield f"The mean ratio has converged to {SETTLED_PERCENT:g} % in every valid sector."
    if valid and options.lower_column:
        inside = sum(each.records for sector in valid for each in sector.classes)
        records = sum(each.records.shape[1] for each in valid)
        yield (
            f"Shear classes with {LEAST_CLASS_H:g} h or more hold {share(inside, records)} of the "
            f"{records / PER_HOUR:,.0f} h in the valid sectors. A test leaves any other shear out."
        )


def _outliers(sectors: Sequence[Sector]) -> Iterator[str]:
    """By each sector's median ratio, which they do not move."""
    count = 0
    for x, y in (each.records[:2] for each in sectors if each.verdict != "incomplete"):
        apart_ms = np.abs(y - x * np.median(y / x))
        count += int(np.count_nonzero(apart_ms > max(_OUTLIER_SDS * 1.4826 * np.median(apart_ms), _OUTLIER_MS)))
    if count:
        yield (
            f"The fit includes {counted(count, 'record')} over {_OUTLIER_SDS:g} SD and {_OUTLIER_MS:g} m/s from the "
            "sector's usual ratio. Look for icing or a faulty sensor, and filter that out."
        )
