"""What changed, and when: events, and curves over moving windows against a baseline (Würth, section 5.2)."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..analysis.results import Results
from ..analysis.steady_curves import steady_winds
from ..campaign.iso_time import iso_time
from ..curves.curve import PowerCurve
from ..iec.chart_pages import POWER_AXIS, WIND_AXIS
from ..settings import Method
from ..settings.studies import seconds_of
from ..signals.samples import Samples
from ..signals.wind_filter import wind_for_ranked
from ..support.arrays import Floats
from ..support.charts import Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress, part
from ..support.table_rows import Rows, rows_of
from .estimator import Estimator, chosen_method, require_time
from .events import find_events
from .events.performance import Record
from .events.windows import Event, Windows, Yardstick, covered
from .study import Study

_LEAST_S = 12 * 3600.0
_MAX_FRAMES = 48
_CAUSES = "Look at the blades, the yaw and the air density."
_LOOKS = {"derating": 1, "anemometer": 2, "performance": 3}


def _watched(results: Results) -> tuple[Estimator, Samples]:
    """The samples as if there were no period filters, so that an event stays in view once it is excluded."""
    settings, prepared, samples = results.settings, results.preparation, results.recorded
    if any(each.rule.kind == "period" and each.alone for each in results.selection.effects):
        allowed = results.campaign.recorded.copy()
        for effect in results.selection.effects:
            allowed &= ~effect.removed_alone(allowed.size) | (effect.rule.kind == "period")
        samples = dataclasses.replace(samples, allowed=allowed).with_wind(samples.wind_ms)
    samples = results.clock.applied_to(samples)
    if prepared is None:
        return Estimator(samples, None, settings, results.rated_kw), samples
    prepared = dataclasses.replace(prepared, aligned=prepared.delay.applied_to(samples))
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
    start_s, size, baseline_end = matched.start_us / 1e6, matched.kept.size, None
    if options.baseline_until:
        baseline_end = round((seconds_of(options.baseline_until, "baseline_until") - start_s) / matched.step_s)
        baseline_end = min(max(baseline_end, 0), size)
        baseline_s = np.count_nonzero(matched.kept[:baseline_end]) * matched.step_s
        require_time(results, _LEAST_S / 2, "the baseline", baseline_s)
    limits = results.settings.turbine.rated_power_kw, options.least_loss_percent / 100, baseline_end
    events, record, yardstick = find_events(matched, *limits, part(progress, 0.1, 0.4))
    if yardstick is None:
        raise InputError(f"{results.campaign.label}: monitoring needs at least 4 h in partial load, and has less.")

    rows: Rows = [
        {
            "kind": each.kind,
            "start": iso_time(round(start_s + each.first * matched.step_s) * 1e6),
            "end": iso_time(round(start_s + each.end * matched.step_s) * 1e6),
            "size_percent": each.size_percent,
            "limit_kw": each.limit_kw,
        }
        for each in events
    ]
    findings = [_sentence(row) for row in rows] or ["No power limit, anemometer fault or loss of performance is found."]
    if record is None:
        findings.append("A loss of performance cannot be looked for: that needs 8 h of running well above cut-in.")
    timeline = Chart(
        "events",
        "Power over the usual",
        ("", "Difference (%)"),
        _timeline(matched, record, yardstick, events),
        rows,
        layout="over-time",
    )
    baseline = estimator.curve(method, span=slice(baseline_end), without=covered(events, size), banded=False)
    frames, table = _frames(estimator, method, baseline, timeline, part(progress, 0.45, 1))
    charts = [timeline]
    if frames:  # the one that shows the first event
        first = frames[min(int(events[0].first / size * len(frames)), len(frames) - 1) if events else -1]
        charts = [first[0], dataclasses.replace(first[1], rows=table), first[2]]
    return Study("monitoring", results.campaign.simulated, findings, charts, {"events": rows}, frames)


def _sentence(row: dict[str, str | float]) -> str:
    when, percent = f"From {str(row['start'])[:16]} to {str(row['end'])[:16]}".replace("T", " "), row["size_percent"]
    if row["kind"] == "derating":
        return f"{when}, the power is limited to {row['limit_kw']:.4g} kW, {percent:.0f} % below its top."
    if row["kind"] == "anemometer":
        return f"{when}, the anemometer reads about {percent:.0f} % too low. Look for ice, a fault or a wake."
    return f"{when}, the power is {percent:.1f} % lower than in the same wind at other times. {_CAUSES}"


def _timeline(samples: Samples, record: Record | None, yardstick: Yardstick, events: Sequence[Event]) -> list[Line]:
    def seconds(sample: Floats) -> Floats:
        return np.asarray(samples.start_us / 1e6 + sample * samples.step_s)

    if record is None:
        windows = Windows(samples, 600)
        middle, percent = windows.first + 0.0, 0 * windows.power.mean
    else:
        middle, percent = (record.first + record.end) / 2, np.clip(100 * np.expm1(record.ratio), -50, 50)
    lines = [Line("", seconds(middle), percent, "cloud", look=0)]
    for kind, look in _LOOKS.items():
        sign = 1 if kind == "anemometer" else -1
        spans = [((e.first, e.end, np.nan), (sign * e.size_percent,) * 3) for e in events if e.kind == kind]
        if spans:
            x, y = np.concatenate(spans, axis=1)
            lines.append(Line(kind.capitalize(), seconds(x), y, band=(0 * y, y), look=look))
    return lines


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
        ends_s = samples.start_us / 1e6 + np.array([first, first + length]) * samples.step_s
        start, end = (iso_time(round(each) * 1e6) for each in ends_s)
        curves, apart = [Line("Baseline", baseline.wind_ms, baseline.power_kw, "guide")], []
        if curve := estimator.curve(method, span=slice(first, first + length), banded=False):
            curve = curve.only(estimator.hours(curve) >= (0.3 if method == "bins" else 0.08))
            difference_kw = curve.power_kw - baseline.power_at(curve.wind_ms)
            curves.append(Line(curve.label, curve.wind_ms, curve.power_kw, look=method))
            apart.append(Line("", curve.wind_ms, difference_kw, look=method))
            if others := [(u, p) for u, each in zip(curve.wind_ms, curve.other_kw, strict=False) for p in each]:
                curves.append(Line("Other fixed points", *np.transpose(others), style="cloud", look=2))  # type: ignore[misc]
            points = rows_of(wind_ms=curve.wind_ms, power_kw=curve.power_kw, difference_kw=difference_kw)
            table += [{"start": start, "end": end, **point} for point in points]
        window = Line("Window", np.repeat(ends_s, 3), np.tile(reach, 2), "line", look=8)
        apart.append(Line("", baseline.wind_ms, 0 * baseline.wind_ms, "guide"))
        frames.append(
            [
                dataclasses.replace(timeline, lines=[*timeline.lines, window]),
                Chart("windows", f"{start[:16]} to {end[:16]}".replace("T", " "), (WIND_AXIS, POWER_AXIS), curves, []),
                Chart("differences", "The window less the baseline", (WIND_AXIS, "Difference (kW)"), apart, []),
            ]
        )
    return frames, table
