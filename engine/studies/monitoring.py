"""What changed, and when: events, and curves over moving windows against a baseline (Würth, section 5.2)."""

from __future__ import annotations

import dataclasses

import numpy as np

from ..analysis.results import Results
from ..analysis.steady_curves import steady_winds
from ..campaign.iso_time import iso_time
from ..curves.curve import PowerCurve
from ..screening.lasting_losses import performance_record
from ..settings import Method
from ..settings.studies import seconds_of
from ..signals.samples import Samples
from ..signals.wind_filter import wind_for_ranked
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress, part
from ..support.table_rows import Rows, rows_of
from .changes import changes, event_rows, event_sentences, timeline_lines
from .estimator import Estimator, chosen_method, require_time
from .study import Study

_LEAST_S = 12 * 3600.0
_MAX_FRAMES = 48


def _watched(results: Results) -> tuple[Estimator, Samples]:
    """The samples with no filter on a period or a state, so that an event stays in view once it is excluded."""
    settings, prepared, samples = results.settings, results.preparation, results.recorded
    if any(each.rule.kind in ("period", "state") and each.alone for each in results.selection.effects):
        allowed = results.campaign.recorded.copy()
        for effect in results.selection.effects:
            allowed &= ~effect.removed_alone(allowed.size) | (effect.rule.kind in ("period", "state"))
        samples = dataclasses.replace(samples, allowed=allowed).with_wind(samples.wind_ms)
    samples = results.clock.applied_to(samples)
    if prepared is None:
        return Estimator(samples, None, settings, results.rated_kw), samples
    prepared = dataclasses.replace(
        prepared, aligned=prepared.delay.applied_to(samples), abnormal=results.screened.abnormal_among(samples.kept)
    )
    winds = steady_winds(prepared, settings.changed({"episodes.leave_out": False}))
    matched = winds.for_ranked
    if settings.wind_filter.for_ranked != "matched":
        matched = wind_for_ranked(prepared.aligned, prepared.mean_wind, prepared.response, True)
    return Estimator(samples, winds, settings, results.rated_kw), matched


def study(results: Results, progress: Progress) -> Study:
    options = results.settings.monitoring
    method = chosen_method(results, options.method, "langevin")
    progress(0, "Filtering the wind")
    estimator, matched = _watched(results)
    require_time(results, _LEAST_S, "monitoring", np.count_nonzero(matched.kept) * matched.step_s)
    size, baseline_end = matched.kept.size, None
    if options.baseline_until:
        baseline_end = round(matched.times.row_at(seconds_of(options.baseline_until, "baseline_until")))
        baseline_end = min(max(baseline_end, 0), size)
        baseline_s = np.count_nonzero(matched.kept[:baseline_end]) * matched.step_s
        require_time(results, _LEAST_S / 2, "the baseline", baseline_s)
    screened, edges = results.screened, results.screened.operation.edges
    if screened.found.curve is None:
        problem = "monitoring needs a curve of normal operation, from at least 4 h in partial load, and finds none."
        raise InputError(f"{results.campaign.label}: {problem}")
    if not matched.is_fast and screened.operation.size == size:  # with the seasons taken out, as far as they are known
        matched = matched.with_wind(screened.found.wind_ms)
    abnormal = screened.operation.of_samples(screened.abnormal)
    record = performance_record(matched.without(abnormal), screened.found.top_kw, part(progress, 0.1, 0.4))
    events = changes(results, matched.kept, record, baseline_end)
    rows = event_rows(results, events)
    findings = event_sentences(results, events, rows, sought_slight=record is not None)
    lines = timeline_lines(matched, record, [(each, edges[each.first], edges[each.end]) for each in events])
    timeline = Chart("events", "Power over the usual", ("", "Difference (%)"), lines, rows, layout="over-time")
    for each in events:
        abnormal[edges[each.first] : edges[each.end]] |= not each.records
    baseline = estimator.curve(method, span=slice(baseline_end), without=abnormal, banded=False)
    frames, table = _frames(estimator, method, baseline, timeline, part(progress, 0.45, 1))
    charts = [timeline]
    if frames:  # the one that shows the first event
        first = frames[min(int(edges[events[0].first] / size * len(frames)), len(frames) - 1) if events else -1]
        charts = [first[0], dataclasses.replace(first[1], rows=table), first[2]]
    return Study("monitoring", results.campaign.simulated, findings, charts, {"events": rows}, frames)


def _frames(
    estimator: Estimator, method: Method, baseline: PowerCurve | None, timeline: Chart, progress: Progress
) -> tuple[list[list[Chart]], Rows]:
    if baseline is None or baseline.sufficient.sum() < 2:
        return [], []
    samples, baseline = estimator.samples, baseline.only(baseline.sufficient)
    size, given_h = samples.kept.size, estimator.settings.monitoring.window_h
    length = min(samples.steps(given_h * 3600 if given_h else max(size * samples.step_s / 8, 6 * 3600)), size)
    firsts = np.unique(np.linspace(0, size - length, min(3 * size // length, _MAX_FRAMES)).astype(np.int64)).tolist()
    every_percent = np.concatenate([line.y for line in timeline.lines])
    reach = np.array([np.fmin.reduce(every_percent), np.fmax.reduce(every_percent), np.nan])
    frames, table = [], []
    for i, first in enumerate(firsts):
        progress(i / len(firsts), "Curves of the windows")
        ends_s = samples.times.time_s(first) + np.array([0, length]) * samples.step_s
        start, end = (iso_time(round(each) * 1e6) for each in ends_s)
        curves, apart = [Line("Baseline", baseline.wind_ms, baseline.power_kw, "guide")], []
        if curve := estimator.curve(method, span=slice(first, round(samples.times.row_at(ends_s[1]))), banded=False):
            curve = curve.only(estimator.hours(curve) >= (0.3 if method == "bins" else 0.08))
            difference_kw = curve.power_kw - baseline.power_at(curve.wind_ms)
            curves.append(Line(curve.label, curve.wind_ms, curve.power_kw, look=method))
            apart.append(Line("", curve.wind_ms, difference_kw, look=method))
            if others := [(u, p) for u, each in zip(curve.wind_ms, curve.other_kw, strict=False) for p in each]:
                curves.append(Line("Other fixed points", *np.transpose(others), style="cloud", look=2))  # type: ignore[misc]
            points = rows_of(wind_ms=curve.wind_ms, power_kw=curve.power_kw, difference_kw=difference_kw)
            table += [{"start": start, "end": end, **point} for point in points]
        window = Line("Window", np.repeat(ends_s, 3), np.tile(reach, 2), "line", look=2)
        apart.append(Line("", baseline.wind_ms, 0 * baseline.wind_ms, "guide"))
        frames.append(
            [
                dataclasses.replace(timeline, lines=[*timeline.lines, window]),
                Chart("windows", f"{start[:16]} to {end[:16]}".replace("T", " "), (WIND_AXIS, POWER_AXIS), curves, []),
                Chart("differences", "The window less the baseline", (WIND_AXIS, "Difference (kW)"), apart, []),
            ]
        )
    return frames, table
