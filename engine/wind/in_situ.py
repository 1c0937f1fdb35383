"""The in-situ comparison: whether two anemometers relate in the last weeks as they did in the first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..filters.record_set import in_sectors
from ..settings.sources import Source, WindSource
from ..settings.studies import InSitu
from ..support.arrays import Floats, Mask
from ..support.binned_means import by_class, nearest, signed_deg
from ..support.charts import Chart, Line
from ..support.on_demand import special
from ..support.table_rows import rows_of
from ..support.wording import bearings, duration, quoted, speed_ranges
from .corrections import calibrated
from .measurement import Site
from .periods import Periods
from .site_calibration import exact_direction_deg

Verdict = Literal["passed", "failed", "too little data"]
Sector = tuple[float, float]
_WEEK_S = 7 * 86400
_MIN_RECORDS = 3
_MIN_BINS = 3
_CLEAR = 0.99865  # the quantile of three standard errors, from which a change is no scatter
_SECTOR_DEG = 40.0
_SHADOW = 0.02
_BOOM_DEG = 30.0  # on each side of the mast's wake


@dataclass(frozen=True, eq=False)
class Stability:
    verdict: Verdict
    text: str
    is_warning: bool
    charts: list[Chart] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)
    uncertainty_ms: float = 0.0  # that a failure against a named control adds to the wind's


def control_of(source: Source, options: InSitu) -> str | None:
    return options.column or (source.second_column if isinstance(source, WindSource) else None)


def compare_in_situ(site: Site, source: Source, options: InSitu, allowed: Mask) -> Stability:
    """On the 10-minute means of the `allowed` samples. The weeks are the primary's, whenever the control works."""
    primary_ms, control_ms, names = _speeds(site, source, options)
    periods, pair = Periods(site.campaign), " against ".join(map(quoted, names))
    figures: dict[str, Any] = {"primary": names[0], "control": names[1]}

    def undecided(why: str, charts: Sequence[Chart] = ()) -> Stability:
        text = f"The in-situ comparison of {pair} has too little data: {why}."
        return Stability("too little data", text, options.column is not None, list(charts), figures)

    start_s = periods.start_s
    measured_s = start_s[~np.isnan(periods.mean(primary_ms, allowed))]
    span_s = int(np.ptp(measured_s)) + 600 if measured_s.size else 0
    if span_s < 2 * _WEEK_S:
        return undecided(f"the kept data span {duration(span_s)}, and it needs two weeks")
    length_s = int(min(options.weeks * _WEEK_S, span_s / 2)) // 600 * 600
    starts_s = int(measured_s[0]), int(measured_s[0]) + span_s - length_s
    figures |= {key: [_time(x), _time(x + length_s)] for key, x in zip(("first", "last"), starts_s, strict=True)}
    y, x = (each.astype(float) for each in periods.paired(primary_ms, control_ms, allowed))
    bins_ms, bin_ms = np.arange(options.range_ms[0], options.range_ms[1] + 1.0), nearest(x, 1.0)
    usable = np.isin(bin_ms, bins_ms)
    ends = [usable & (start_s >= each) & (start_s < each + length_s) for each in starts_s]
    for name, end in zip(("first", "last"), ends, strict=True):
        if not end.any():
            return undecided(f"the {name} {duration(length_s)} have no record of both at {speed_ranges(bins_ms, 1)}")

    charts, where, figures["sector_deg"] = [], "all directions, as there is no vane", None
    if site.direction_column or options.sector_deg:
        direction_deg = exact_direction_deg(site, periods)
        ratio = y / np.where(usable, x, np.nan)
        booms_deg = getattr(source, "booms_deg", None) or ()
        sector = options.sector_deg or _clear_sector(direction_deg, ratio, bin_ms, bins_ms, ends, booms_deg)
        charts.append(_directions(direction_deg, ratio, ends, sector))
        if sector is None:
            return undecided(f"no {_SECTOR_DEG:g}° with data are free of shadow. Give a sector", charts)
        usable &= in_sectors(direction_deg, [sector])
        ends, where, figures["sector_deg"] = [end & usable for end in ends], bearings([sector]), list(sector)

    first_count, first_x, _, first_y, _ = _in_bins(bins_ms, bin_ms, ends[0], x, y)
    if (fitted := first_count >= _MIN_RECORDS).sum() < _MIN_BINS:
        few = f"under {_MIN_BINS} bins of the first {duration(length_s)} have {_MIN_RECORDS} records"
        return undecided(f"in {where}, {few}", charts)
    slope, offset_ms = map(float, np.polyfit(first_x[fitted], first_y[fitted], 1))
    apart_ms = y - (slope * x + offset_ms)
    count, systematic_ms, sd_ms = _in_bins(bins_ms, bin_ms, ends[1], apart_ms)
    full = fitted & (count >= _MIN_RECORDS)
    systematic_ms, statistical_ms = (
        np.where(full, each, np.nan) for each in (systematic_ms, sd_ms / np.sqrt(np.maximum(count, 1)))
    )
    total_ms, limit_ms = np.hypot(systematic_ms, statistical_ms), options.limit_ms
    rows = rows_of(
        control_ms=bins_ms,
        first_records=first_count.astype(int),
        last_records=count.astype(int),
        systematic_ms=systematic_ms,
        statistical_ms=statistical_ms,
        deviation_ms=total_ms,
    )
    named = {"Both": total_ms, "Systematic": systematic_ms, "Statistical": statistical_ms}
    lines = [Line(name, bins_ms, each) for name, each in named.items()]
    lines.append(Line("Limit", bins_ms[[0, -1]], np.full(2, limit_ms), "guide"))
    axes = "Control (m/s)", "Deviation (m/s)"
    charts[:0] = [
        Chart("in-situ", "In-situ comparison: the last weeks", axes, lines, rows),
        _weeks(start_s + 0.0, np.where(usable, apart_ms, np.nan), limit_ms),
    ]
    figures |= {"slope": slope, "offset_ms": offset_ms}
    figures["deviation_ms"] = float(np.nanmax(total_ms)) if full.any() else None
    how = f"The in-situ comparison of {pair}, in {where} and {duration(length_s)} at each end,"

    over = total_ms > limit_ms
    chance_ms = special.stdtrit(np.maximum(count - 1, 1), _CLEAR) * statistical_ms
    if (changed := over & (np.abs(systematic_ms) > chance_ms)).any():
        worst = int(np.argmax(np.where(changed, total_ms, 0)))
        change = f"{abs(systematic_ms[worst]):.2f} m/s {'more' if systematic_ms[worst] > 0 else 'less'}"
        text = (
            f"{how} fails: the deviation is over {limit_ms:g} m/s at {speed_ranges(bins_ms[over], 1)}. At "
            f"{bins_ms[worst]:g} m/s, the primary reads {change} in the last weeks than the control implies. Either "
            "may have changed; icing or another shear does the same."
        )
        excess_ms = float(np.sqrt(total_ms[worst] ** 2 - limit_ms**2)) if options.column else 0.0
        return Stability("failed", text, True, charts, figures, excess_ms)
    if not full.all():
        short = speed_ranges(bins_ms[~full], 1)
        return undecided(f"in {where}, the first or the last weeks lack {_MIN_RECORDS} records at {short}", charts)
    if over.any():
        noisy = speed_ranges(bins_ms[over], 1)
        return undecided(f"in {where}, the scatter at {noisy} could hide a change of {limit_ms:g} m/s", charts)
    text = (
        f"{how} passes: the deviation is at most {total_ms.max():.3f} m/s at {speed_ranges(bins_ms, 1)}, and the "
        f"limit is {limit_ms:g} m/s."
    )
    return Stability("passed", text, False, charts, figures)


def _speeds(site: Site, source: Source, options: InSitu) -> tuple[Floats, Floats, tuple[str, str]]:
    """The primary with its own slope and offset only, the control, and their columns."""
    if not isinstance(source, WindSource):
        raise site.refused(f"the source {quoted(source.name)} is no single anemometer to compare.")
    if (column := control_of(source, options)) is None:
        raise site.refused("the in-situ comparison needs a control anemometer.", "in_situ.column")
    primary = site.speed(source.column, source.unit)
    column = site.campaign.channel(column, "the control anemometer", "in_situ.column").name
    if column == primary.column:
        raise site.refused(f"{quoted(column)} cannot be both the primary and the control.", "in_situ.column")
    primary_ms, control_ms = calibrated(primary.values, source.slope, source.offset_ms), site.speed(column).values
    if source.second_column and column == site.channel(source.second_column, "the second boom").name:
        control_ms = calibrated(site.speed(column, source.unit).values, source.second_slope, source.second_offset_ms)
    site.require_alike(primary_ms, control_ms, (primary.column, column))
    if np.array_equal(primary.values, site.speed(column, source.unit).values, equal_nan=True):
        raise site.refused(f"{quoted(column)} is a copy of {quoted(primary.column)}, and no control.", "in_situ.column")
    return primary_ms, control_ms, (primary.column, column)


def _in_bins(bins_ms: Floats, bin_ms: Floats, among: Mask, *values: Floats) -> list[Floats]:
    """The count, and the mean and SD of each array, in every bin."""
    keys, *figures = by_class(np.where(among, bin_ms, np.nan), *values)
    result = np.full((len(figures), bins_ms.size), np.nan)
    result[0] = 0
    result[:, np.isin(bins_ms, keys)] = figures
    return list(result)


def _clear_sector(
    direction_deg: Floats,
    ratio: Floats,
    bin_ms: Floats,
    bins_ms: Floats,
    ends: Sequence[Mask],
    booms_deg: Sequence[float],
) -> Sector | None:
    """The one whose emptiest bin is fullest. Shadow is judged within each end, so a drift does not sway the choice."""
    slices_deg = np.arange(0.0, 360, 10)
    shaded = np.zeros(slices_deg.size, dtype=bool)
    for boom_deg in booms_deg:
        shaded |= np.abs(signed_deg(slices_deg + 5 - boom_deg - 180)) < _BOOM_DEG
    for end in ends:
        found = pd.Series(ratio[end]).groupby(direction_deg[end] // 10 * 10).agg(["median", "count"])
        if len(medians := found["median"][found["count"] >= _MIN_RECORDS]):
            shaded |= np.isin(slices_deg, medians.index[np.abs(medians - medians.median()) > _SHADOW])
    merits = {}
    for start_deg in slices_deg.tolist():
        sector = start_deg, (start_deg + _SECTOR_DEG) % 360 or 360.0
        if not shaded[in_sectors(slices_deg, [sector])].any():
            inside = in_sectors(direction_deg, [sector])
            counts = np.min([(bin_ms[end & inside, None] == bins_ms).sum(axis=0) for end in ends], axis=0)
            if counts.any():
                merits[sector] = np.sum(counts >= _MIN_RECORDS), counts.min(), counts.sum()
    return max(merits, key=merits.__getitem__, default=None)


def _directions(direction_deg: Floats, ratio: Floats, ends: Sequence[Mask], sector: Sector | None) -> Chart:
    lines, rows = [], []
    for name, end in zip(("first", "last"), ends, strict=True):
        centres_deg, count, mean, _ = by_class(np.where(end, nearest(direction_deg, 10, 360), np.nan), ratio)
        every_deg = np.arange(0.0, 360, 10)
        shown = np.full(every_deg.size, np.nan)
        shown[np.isin(every_deg, centres_deg)] = np.where(count >= _MIN_RECORDS, mean, np.nan)
        lines.append(Line(f"{name.capitalize()} weeks", every_deg, shown))
        rows += rows_of(weeks=[name] * count.size, direction_deg=centres_deg, records=count.astype(int), ratio=mean)
    extent = np.array([reduce([line.y for line in lines], axis=None) for reduce in (np.fmin.reduce, np.fmax.reduce)])
    lines += [Line("" if i else "Sector", np.full(2, each), extent, "guide") for i, each in enumerate(sector or ())]
    return Chart("in-situ-directions", "Primary over control", ("Direction (°)", "Mean ratio"), lines, rows)


def _weeks(start_s: Floats, apart_ms: Floats, limit_ms: float) -> Chart:
    """When a change came."""
    _, count, middle_s, _, mean_ms, _ = by_class((start_s - start_s[0]) // _WEEK_S, start_s, apart_ms)
    lines = [Line("10-minute means", start_s, apart_ms, "cloud"), Line("Weekly means", middle_s, mean_ms)]
    lines += [Line("", start_s[[0, -1]], np.full(2, each), "guide") for each in (-limit_ms, limit_ms)]
    rows = rows_of(around=[_time(int(each))[:10] for each in middle_s], records=count.astype(int), mean_ms=mean_ms)
    axes = "", "Difference (m/s)"
    return Chart("in-situ-weeks", "Primary less corrected control", axes, lines, rows, layout="over-time")


def _time(seconds: int) -> str:
    return str(np.datetime64(seconds, "s"))
