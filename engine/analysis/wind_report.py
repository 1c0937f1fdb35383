"""The first stages of an analysis: from columns to the wind and the power that every method uses."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..campaign.roles import Signal
from ..curves.bins import bins_curve
from ..curves.curve import PowerCurve
from ..filters.selection import Selection, select
from ..settings import Bins, Settings
from ..settings.sources import Source
from ..signals.averaging import average
from ..signals.samples import Samples
from ..support.charts import Chart
from ..support.errors import InputError, Unavailable
from ..support.progress import Progress, part
from ..support.stage_cache import StageCache
from ..support.wording import listed, quoted
from ..wind.comparison import compared
from ..wind.density import Air, air_of, normalised
from ..wind.measurement import Measurement, Site
from ..wind.sources import as_signal, every_source, measure

CurveOf = Callable[[Samples, Progress], PowerCurve | None]


@dataclass(frozen=True, eq=False)
class Sourced:
    measurement: Measurement
    air: Air | None
    wind: Signal  # normalised, if that is asked for; likewise the power
    power: Signal


@dataclass(eq=False)
class WindReport:
    charts: list[Chart] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # what was fitted, by its setting
    density_kgm3: float | None = None  # that the curves are normalised to


def sourced(
    cache: StageCache, site: Site, source: Source, power: Signal, settings: Settings, slot: str = ""
) -> Sourced:
    """A source that is fitted to the data is measured twice, so that its fit sees only what the filters keep."""
    measurement = cache.stage(measure, site, source, slot=slot)
    if source.is_fitted and settings.filters:
        rough = cache.stage(as_signal, site, source, measurement, slot=f"{slot} rough")
        selection = cache.stage(
            select, site.campaign, rough, power, settings.filters, site.direction_column, slot=f"{slot} rough"
        )
        measurement = cache.stage(_refitted, site, source, selection, slot=slot)
    wind, air = cache.stage(as_signal, site, source, measurement, slot=slot), None
    if settings.density.normalise != "none":
        air = cache.stage(air_of, site, settings.density)
        wind, power = cache.stage(normalised, wind, power, air, settings.density.normalise, slot=slot)
    return Sourced(measurement, air, wind, power)


def wind_report(
    cache: StageCache,
    site: Site,
    source: Source,
    own: Sourced,
    samples: Samples,
    settings: Settings,
    curve_of: CurveOf,
    progress: Progress,
) -> WindReport:
    """`samples` are as recorded. `curve_of`, a part of a cache key, gives the curve to compare the sources by."""
    measurement, air = own.measurement, own.air
    report = WindReport([], list(measurement.remarks), [], measurement.tables, air.reference_kgm3 if air else None)
    progress(0, "Studying the wind")
    charts, remarks = cache.stage(_studied, measurement, samples, settings.bins)
    if settings.wind.compare:
        winds = {source.name: own.wind}
        others = [each for each in every_source(site, settings.wind).values() if each != source]
        for i, other in enumerate(others):
            progress(0.1 * i / len(others), "Comparing the sources")
            try:
                winds[other.name] = sourced(cache, site, other, own.power, settings, f"compared {i}").wind
            except InputError as error:
                report.warnings.append(f"The source {quoted(other.name)} is not compared. {error}")
        inputs = samples, tuple(winds.items()), curve_of, settings.bins.averaging_s
        shown, scatters_kw = cache.stage(_comparison, *inputs, progress=part(progress, 0.1, 1))
        report.charts += shown
        if left := [name for name in winds if name not in scatters_kw]:
            report.warnings.append(f"Not compared, for too few samples in common: {listed(left)}.")
        if known := sorted((x, name) for name, x in scatters_kw.items() if not np.isnan(x)):
            each = ", ".join(f"{x:.3g} kW for {quoted(name)}" for x, name in known)
            report.remarks.append(f"On the same samples, the mean powers scatter around their curve by {each}.")
    report.charts += [*charts, *([air.chart] if air else [])]
    report.remarks += [*remarks, *(air.remarks if air else [])]
    report.warnings += air.warnings if air else []
    return report


def _comparison(
    samples: Samples, winds: tuple[tuple[str, Signal], ...], curve_of: CurveOf, averaging_s: float, progress: Progress
) -> tuple[list[Chart], dict[str, float]]:
    turns = (part(progress, i / len(winds), (i + 1) / len(winds)) for i in range(len(winds)))
    winds_ms = {name: wind.values for name, wind in winds}
    return compared("sources", "Sources", samples, winds_ms, lambda each: curve_of(each, next(turns)), averaging_s)


def _refitted(site: Site, source: Source, selection: Selection) -> Measurement:
    return measure(site, source, selection.allowed)


def _studied(measurement: Measurement, samples: Samples, bins: Bins) -> tuple[list[Chart], list[str]]:
    studies = [study(samples.kept) for study in measurement.studies]
    charts, remarks = (
        [each for study in studies for each in study[0]],
        [each for study in studies for each in study[1]],
    )
    if measurement.by_range_ms:

        def curve_of(each: Samples) -> PowerCurve | None:
            with contextlib.suppress(Unavailable):
                return bins_curve(average(each, bins.averaging_s, bins.min_coverage_percent), bins, 90)
            return None

        winds_ms = dict(reversed(measurement.by_range_ms().items()))  # the furthest is the least blocked
        charts += compared("ranges", "Ranges", samples, winds_ms, curve_of, bins.averaging_s)[0]
    return charts, remarks
