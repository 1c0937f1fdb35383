"""The events that monitoring tells of: those of the screening, and slighter losses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis.results import Results
from ..screening.accounts import event_times
from ..screening.chart_pages import LOOKS
from ..screening.events import Event
from ..screening.groups import sums
from ..screening.lasting_losses import Record, daily_scatter, losses
from ..screening.states import Basis, State
from ..signals.samples import Samples
from ..support.arrays import Floats, Mask
from ..support.charts import Line
from ..support.table_rows import Rows, rows_of
from ..support.wording import bearings, counted, duration, significant

_CAUSES = "Look at the blades, the yaw and the air density."
_KINDS = {State.CURTAILED: "derating", State.SENSOR: "anemometer", State.UNDERPERFORMING: "performance"}
_BRIEF_S, _BRIEF_RECORDS = 1200.0, 3
_DAILY_SCATTERS, _LEAST_DAYS = 2.5, 20
_MOST_SENTENCES = 20


def changes(results: Results, watched: Mask, record: Record | None, baseline_end: int | None) -> list[Event]:
    """In the order of their starts. `record` is of the normal ones among the `watched` samples."""
    events = _of_screening(results, watched)
    return sorted(events + _slight_losses(results, record, events, baseline_end), key=lambda each: each.first)


def event_rows(results: Results, events: list[Event]) -> Rows:
    return rows_of(
        kind=[_KINDS[each.state] for each in events],
        **event_times(results.screened, events),
        size_percent=[each.size_percent for each in events],
        limit_kw=[each.limit_kw for each in events],
    )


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


def event_sentences(results: Results, events: list[Event], rows: Rows, *, sought_slight: bool) -> list[str]:
    screened = results.screened
    longest = sorted(range(len(events)), key=lambda i: events[i].first - events[i].end)[:_MOST_SENTENCES]
    sentences = [_sentence(events[i], rows[i]) for i in sorted(longest)]
    if rest := len(events) - len(longest):
        sentences.append(f"The table has {counted(rest, 'shorter event')} more.")
    if not sentences:
        least = duration(screened.operation.steps(_BRIEF_S, _BRIEF_RECORDS) * screened.operation.step_s)
        loss = "loss of performance" if sought_slight else "large loss of performance"
        sentences.append(f"No power limit, anemometer fault or {loss} of {least} or more is found.")
    if not sought_slight:
        sentences.append("A slight loss cannot be looked for: that needs 8 h of normal running well above cut-in.")
    if np.isfinite(from_ms := screened.unclear_from_ms):
        where = f"From about {from_ms:.0f} m/s up" if from_ms >= 1 else "In these data"
        sentences.append(f"{where}, normal operation cannot be told from the rest, so events may be missed or false.")
    if others := sum(x.state != State.DISTURBED for x in screened.events) - sum(bool(x.records) for x in events):
        sentences.append(f"Left to the screening, as stops, too brief or filtered out: {counted(others, 'event')}.")
    if sectors := screened.sectors:
        where = bearings((each.from_deg, each.to_deg) for each in sectors)
        sentences.append(f"The wind from {where} is disturbed again and again, which counts as no event.")
    return sentences


def _sentence(event: Event, row: dict[str, Any]) -> str:
    when, percent = f"From {row['start'][:16]} to {row['end'][:16]}".replace("T", " "), event.size_percent
    if event.limit_kw > 0:
        below = f", {percent:.0f} % below its top" * (percent > 0)
        return f"{when}, the power is limited to {significant(event.limit_kw, 4)} kW{below}."
    if event.state == State.CURTAILED:
        size = f" by {percent:.0f} %" * (percent > 0)
        return f"{when}, the turbine is curtailed{size}, to judge by {event.basis.words}."
    if event.state == State.SENSOR and event.basis & Basis.ABOVE and 0 < percent <= 100:
        text = f"{when}, the anemometer reads about {percent:.0f} % too low for the power."
        return f"{text} Look for ice, a fault or a wake."
    if event.state == State.SENSOR:
        return f"{when}, a sensor is at fault, to judge by {event.basis.words}."
    if not percent > 0:
        return f"{when}, the turbine underperforms, to judge by {event.basis.words}, but no loss shows."
    slight = " The screening does not count that loss as abnormal." * (not event.records)
    return f"{when}, the power is {percent:.1f} % lower than in the same wind at other times. {_CAUSES}{slight}"


def timeline_lines(samples: Samples, record: Record | None, events: Sequence[tuple[Event, int, int]]) -> list[Line]:
    """Each event comes with its first and its end sample."""

    def seconds(sample: Floats) -> Floats:
        return np.asarray(samples.times.time_s(sample))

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
