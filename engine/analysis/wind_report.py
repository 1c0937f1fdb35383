"""All that the wind source shows of the wind, and its comparison with the other sources."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field, replace

import numpy as np

from ..campaign.model import Channel
from ..campaign.roles import Signal
from ..curves.bins import bins_curve
from ..curves.curve import PowerCurve
from ..curves.verdicts import check_relation
from ..settings import Bins, Settings, Turbine
from ..signals.averaging import average
from ..signals.relation import plainly_unrelated
from ..signals.samples import Samples
from ..support.charts import Chart
from ..support.errors import InputError, Unavailable
from ..support.progress import Progress, part
from ..support.stage_cache import StageCache
from ..support.wording import listed, quoted
from ..wind.comparison import compared
from ..wind.density import Air, normalised, study_air
from ..wind.measurement import Measurement, Site
from ..wind.sources import every_source
from .inputs import Inputs, measure_source, select_inputs
from .operating_states import screen
from .preparation import prepare_wind
from .standard_curve import measured_bins, records_of
from .steady_curves import steady_curves


@dataclass(eq=False)
class WindReport:
    charts: list[Chart] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # what was fitted, by its setting
    density_kgm3: float | None = None  # that the curves are normalised to


def wind_report(cache: StageCache, inputs: Inputs, settings: Settings, progress: Progress) -> WindReport:
    site, source, samples = inputs.site, inputs.source, inputs.recorded
    measurement, air = inputs.measurement, inputs.air
    report = WindReport([], list(measurement.remarks), [], measurement.tables, air.reference_kgm3 if air else None)
    progress(0, "Studying the wind")
    charts, remarks = cache.stage(_studied, measurement, samples, settings.bins)
    if settings.wind.compare:
        winds = {source.name: inputs.wind}
        others = [each for each in every_source(site, settings.wind).values() if each != source]
        for i, other in enumerate(others):
            progress(0.1 * i / len(others), "Comparing the sources")
            try:
                wind = measure_source(cache, site, other, inputs.power, settings, slot := f"compared {i}")[1]
                if air and settings.density.normalise == "speed":
                    wind = cache.stage(normalised, wind, inputs.power, air, "speed", slot=slot)[0]
                winds[other.name] = wind
            except InputError as error:
                report.warnings.append(f"The source {quoted(other.name)} is not compared. {error}")
        sources = site, samples, tuple(winds.items()), _for_comparing(settings, inputs.rated_kw)
        shown, scatters_kw, common = cache.stage(_comparison, *sources, progress=part(progress, 0.1, 1))
        report.charts += shown
        if left := [name for name in winds if name not in common]:
            report.warnings.append(f"Not compared, for too few samples in common: {listed(left)}.")
        if left := [name for name in common if name not in scatters_kw]:
            method = settings.wind.compare
            report.warnings.append(f"Not compared, as the common samples give no {method} curve: {listed(left)}.")
        if len(known := sorted((x, name) for name, x in scatters_kw.items() if not np.isnan(x))) > 1:
            each = ", ".join(f"{x:.3g} kW for {quoted(name)}" for x, name in known)
            report.remarks.append(f"On the same samples, the mean powers scatter around their curve by {each}.")
    report.charts += charts
    report.remarks += remarks
    if in_situ := inputs.in_situ:
        report.charts += in_situ.charts
        counted = f" {in_situ.uncertainty_ms:.2g} m/s is added to the wind's uncertainty."
        text = in_situ.text + counted * bool(in_situ.uncertainty_ms)
        (report.warnings if in_situ.is_warning else report.remarks).append(text)
    if air:
        chart, remark = cache.stage(_air_studied, air, settings.density.normalise, samples)
        report.charts.append(chart)
        report.remarks.append(remark)
        report.warnings += air.warnings
    return report


def _air_studied(air: Air, what: str, samples: Samples) -> tuple[Chart, str]:
    return study_air(air, what, samples.kept)


def _for_comparing(settings: Settings, rated_kw: float) -> Settings:
    """Those of the methods alone, as the compared samples are filtered and corrected already."""
    keys = "bins", "alignment", "wind_filter", "episodes", "langevin", "uncertainty"
    turbine = Turbine(rated_kw if 1e-3 <= rated_kw <= 1e5 else None)  # power in a wrong unit can be any size
    plain = Settings(turbine=turbine, methods=(settings.wind.compare or "bins",))
    return plain.changed({key: settings.get(key) for key in keys})


def _comparison(
    site: Site, samples: Samples, winds: tuple[tuple[str, Signal], ...], settings: Settings, progress: Progress
) -> tuple[list[Chart], dict[str, float], list[str]]:
    turns = (part(progress, i / len(winds), (i + 1) / len(winds)) for i in range(len(winds)))

    def curve_of(common: Samples) -> PowerCurve | None:
        series, within = {"wind": common.wind_ms, "power": common.usable(common.power_kw)}, next(turns)
        with contextlib.suppress(InputError):
            series["direction"] = site.angle_deg(None)
        channels = {name: Channel(name, values, step_s=common.held_s) for name, values in series.items()}
        with contextlib.suppress(InputError, Unavailable):
            cache, (method,) = StageCache(), settings.methods or ("bins",)
            inputs = select_inputs(cache, replace(site.campaign, channels=channels), settings, part(within, 0, 0.1))
            if method == "bins":
                records = records_of(cache, inputs, settings)
                return check_relation(measured_bins(cache, records, settings), not plainly_unrelated(records))
            inputs, screened = screen(cache, inputs, settings, part(within, 0.1, 0.4))
            prepared = prepare_wind(cache, inputs, screened, settings, part(within, 0.4, 0.5))
            return steady_curves(cache, inputs, screened, prepared, settings, part(within, 0.5, 1)).curve(method)
        return None

    winds_ms = {name: wind.values for name, wind in winds}
    return compared("sources", "Sources", samples, winds_ms, curve_of, settings.bins.averaging_s)


def _studied(measurement: Measurement, samples: Samples, bins: Bins) -> tuple[list[Chart], list[str]]:
    studies = [study(samples.kept) for study in measurement.studies]
    charts = [chart for plots, _ in studies for chart in plots]
    remarks = [remark for _, sentences in studies for remark in sentences]
    if measurement.by_range_ms:

        def curve_of(each: Samples) -> PowerCurve | None:
            with contextlib.suppress(Unavailable):
                return bins_curve(average(each, bins.averaging_s, bins.min_coverage_percent), bins, 90)
            return None

        winds_ms = dict(reversed(measurement.by_range_ms().items()))  # the furthest is the least blocked
        charts += compared("ranges", "Ranges", samples, winds_ms, curve_of, bins.averaging_s)[0]
    return charts, remarks
