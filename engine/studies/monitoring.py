"""What changed, and when: events, and curves over moving windows against a baseline (Würth, section 5.2)."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis.results import Results
from ..analysis.steady_curves import steady_winds
from ..campaign.iso_time import iso_time
from ..curves.curve import PowerCurve
from ..screening.accounts import event_times
from ..screening.chart_pages import LOOKS
from ..screening.events import Event
from ..screening.groups import sums
from ..screening.lasting_losses import Record, daily_scatter, losses, performance_record
from ..screening.states import Basis, State
from ..settings import Method
from ..settings.studies import seconds_of
from ..signals.samples import Samples
from ..signals.wind_filter import wind_for_ranked
from ..support.arrays import Floats, Mask
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress, part
from ..support.table_rows import Rows, rows_of
from ..support.wording import bearings, counted
from .estimator import Estimator, chosen_method, require_time
from .study import Study

_LEAST_S = 12 * 3600.0
_MAX_FRAMES = 48
_CAUSES = "Look at the blades, the yaw and the air density."
_KINDS = {State.CURTAILED: "derating", State.SENSOR: "anemometer", State.UNDERPERFORMING: "performance"}
_BRIEF_S, _BRIEF_RECORDS = 1200.0, 3
_DAILY_SCATTERS, _LEAST_DAYS = 2.5, 20
_MOST_SENTENCES = 20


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
    start_s, size, baseline_end = matched.start_us / 1e6, matched.kept.size, None
    if options.baseline_until:
        baseline_end = round((seconds_of(options.baseline_until, "baseline_until") - start_s) / matched.step_s)
        baseline_end = min(max(baseline_end, 0), size)
        baseline_s = np.count_nonzero(matched.kept[:baseline_end]) * matched.step_s
        require_time(results, _LEAST_S / 2, "the baseline", baseline_s)
    screened, edges = results.screened, results.screened.operation.edges
    if screened.found.curve is None:
        raise InputError(f"{results.campaign.label}: monitoring needs at least 4 h in partial load, and has less.")
    if not matched.is_fast and screened.operation.size == size:  # with the seasons taken out, as far as they are known
        matched = matched.with_wind(screened.found.wind_ms)
    abnormal = screened.operation.of_samples(screened.abnormal)
    record = performance_record(matched.without(abnormal), screened.found.top_kw, part(progress, 0.1, 0.4))
    events = _of_screening(results, matched.kept)
    events = sorted(events + _slight_losses(results, record, events, baseline_end), key=lambda each: each.first)
    rows = rows_of(
        kind=[_KINDS[each.state] for each in events],
        **event_times(screened, events),
        size_percent=[each.size_percent for each in events],
        limit_kw=[each.limit_kw for each in events],
    )
    findings = _sentences(results, events, rows)
    if record is None:
        findings.append("A loss of performance cannot be looked for: that needs 8 h of running well above cut-in.")
    lines = _timeline(matched, record, [(each, edges[each.first], edges[each.end]) for each in events])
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


def _of_screening(results: Results, watched: Mask) -> list[Event]:
    """Its events, but for stops, brief ones, and those that are mostly filtered out."""
    screened = results.screened
    seen, least = screened.records_with(watched), screened.operation.steps(_BRIEF_S, _BRIEF_RECORDS)
    events = []
    for state in _KINDS:
        own = [each for each in screened.events if each.state == state and each.records >= least]
        ends = np.array([(each.first, each.end) for each in own], dtype=int).reshape(-1, 2).T
        counts = sums(seen & screened.found.having(state), ends[0], ends[1])
        events += [each for each, count in zip(own, counts, strict=True) if 2 * count > each.records]
    return events


def _slight_losses(
    results: Results, record: Record | None, known: list[Event], baseline_end: int | None
) -> list[Event]:
    """Among the normal records, by the screening's own search with a lower bar. They have no records of a state."""
    if record is None:
        return []
    least = results.settings.monitoring.least_loss_percent / 100
    events = []
    for loss in losses(record, max(least, _DAILY_SCATTERS * daily_scatter(record, _LEAST_DAYS)), baseline_end):
        first, end = np.searchsorted(results.screened.operation.edges, [loss.first, loss.end]).tolist()
        if not any(each.basis & Basis.LASTING and each.first <= end and each.end >= first for each in known):
            events.append(Event(State.UNDERPERFORMING, first, end, 0, 0, 0, 0, np.nan, 100 * loss.size, Basis.LASTING))
    return events


def _sentences(results: Results, events: list[Event], rows: Rows) -> list[str]:
    longest = sorted(range(len(events)), key=lambda i: events[i].first - events[i].end)[:_MOST_SENTENCES]
    sentences = [_sentence(events[i], rows[i]) for i in sorted(longest)]
    if rest := len(events) - len(longest):
        sentences.append(f"The table has {counted(rest, 'shorter event')} more.")
    sentences = sentences or ["No power limit, anemometer fault or loss of performance is found."]
    if sectors := results.screened.sectors:
        where = bearings((each.from_deg, each.to_deg) for each in sectors)
        sentences.append(f"The wind from {where} is disturbed at all times, which is no event.")
    return sentences


def _sentence(event: Event, row: dict[str, Any]) -> str:
    when, percent = f"From {row['start'][:16]} to {row['end'][:16]}".replace("T", " "), event.size_percent
    if event.limit_kw > 0:
        return f"{when}, the power is limited to {event.limit_kw:.4g} kW, {percent:.0f} % below its top."
    if event.state == State.CURTAILED:
        return f"{when}, the turbine is curtailed by {percent:.0f} %, to judge by {event.basis.words}."
    if event.state == State.SENSOR and event.basis & Basis.ABOVE:
        return f"{when}, the anemometer reads about {percent:.0f} % too low. Look for ice, a fault or a wake."
    if event.state == State.SENSOR:
        return f"{when}, a sensor is at fault, to judge by {event.basis.words}."
    slight = " That is too little for the screening, which keeps these records as normal." * (not event.records)
    return f"{when}, the power is {percent:.1f} % lower than in the same wind at other times. {_CAUSES}{slight}"


def _timeline(samples: Samples, record: Record | None, events: Sequence[tuple[Event, int, int]]) -> list[Line]:
    """Each event comes with its first and its end sample."""

    def seconds(sample: Floats) -> Floats:
        return np.asarray(samples.start_us / 1e6 + sample * samples.step_s)

    if record is None:
        middle, percent = np.array([0.0, samples.kept.size]), np.zeros(2)
    else:
        middle, percent = (record.first + record.end) / 2, np.clip(100 * np.expm1(record.ratio), -50, 50)
    lines = [Line("", seconds(middle), percent, "cloud", look=LOOKS[State.NORMAL])]
    for state, kind in _KINDS.items():
        sign = 1 if state == State.SENSOR else -1
        spans = [((*ends, np.nan), (sign * min(e.size_percent, 100),) * 3) for e, *ends in events if e.state == state]
        if spans:
            x, y = np.concatenate(spans, axis=1)
            lines.append(Line(kind.capitalize(), seconds(x), y, band=(0 * y, y), look=LOOKS[state]))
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
