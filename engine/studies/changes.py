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
from ..support.wording import bearings, counted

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


def event_sentences(results: Results, events: list[Event], rows: Rows) -> list[str]:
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


def timeline_lines(samples: Samples, record: Record | None, events: Sequence[tuple[Event, int, int]]) -> list[Line]:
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
