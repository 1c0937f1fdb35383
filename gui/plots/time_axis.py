"""An axis of dates and times whose labels never overlap."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass

from .row_axis import GAP, RowAxis, Text

_EPOCH = dt.datetime(1970, 1, 1)
_FIRST_S, _LAST_S = ((dt.datetime(year, 1, 1) - _EPOCH).total_seconds() for year in (2, 9999))
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")  # in every locale
_DAY_S, _MONTH_S = 86_400, 28 * 86_400
_MONDAY_MS = 4 * _DAY_S * 1000
_WIDEST = dt.datetime(2000, 5, 28, 20, 48, 48, 888_000)
_DATE, _YEAR = "{t.day} {month} {t.year}", "{t.year}"


@dataclass(frozen=True)
class _Step:
    least_s: float
    label: str
    context: str  # what the label leaves out
    months: int = 0

    def ticks_s(self, start_s: float, end_s: float) -> list[float]:
        if self.months:
            first, last = (12 * each.year + each.month - 1 for each in map(_moment, (start_s, end_s)))
            months = range(first + -first % self.months, last + 1, self.months)
            ticks_s = [(dt.datetime(each // 12, each % 12 + 1, 1) - _EPOCH).total_seconds() for each in months]
        else:
            step_ms, first_ms = round(1000 * self.least_s), math.floor(1000 * start_s)
            first_ms += (_MONDAY_MS - first_ms) % step_ms
            ticks_s = [each / 1000 for each in range(first_ms, math.ceil(1000 * end_s) + 1, step_ms)]
        return [each for each in ticks_s if start_s <= each <= end_s]


_STEPS = (
    *(_Step(ms / 1000, "{t:%H:%M:%S}.{ms:03}", _DATE) for ms in (1, 2, 5, 10, 20, 50, 100, 200, 500)),
    *(_Step(seconds, "{t:%H:%M:%S}", _DATE) for seconds in (1, 2, 5, 10, 15, 30)),
    *(_Step(60 * minutes, "{t:%H:%M}", _DATE) for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)),
    *(_Step(_DAY_S * days, "{t.day} {month}", _YEAR) for days in (1, 2, 4, 7, 14)),
    *(_Step(_MONTH_S * months, "{month}", _YEAR, months) for months in (1, 2, 3, 6)),
    *(_Step(365 * _DAY_S * years, _YEAR, "", 12 * years) for years in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000)),
)


class TimeAxis(RowAxis):
    """For seconds since 1970, with no zone. The date or the year is beneath the first label, and where it changes."""

    def __init__(self) -> None:
        super().__init__()
        self.set_rows(2)

    def tickValues(self, _low: float, _high: float, _size: float) -> list[tuple[float, list[float]]]:
        step, ticks_s = self._ticks()
        return [(step.least_s, ticks_s)]

    def tickStrings(self, _values: list[float], _scale: float, _spacing: float) -> list[str]:
        return []

    def texts(self) -> list[Text]:
        step, ticks_s = self._ticks()
        labels: list[Text] = []
        contexts: list[Text] = []
        for tick_s in ticks_s:
            moment = _moment(tick_s)
            label = self.text_at(tick_s, _written(step.label, moment))
            if not self.is_free(label, labels) or abs(label.box.center().x() - self.place_of(tick_s)) > GAP:
                continue
            labels.append(label)
            context = self.text_at(tick_s, _written(step.context, moment), row=1)
            if context.text and not (contexts and contexts[-1].text == context.text):
                if len(contexts) == 1 and not self.is_free(context, contexts):
                    contexts.clear()  # the change tells more than the start
                contexts += [context] * self.is_free(context, contexts)
        if contexts or (labels and not step.context):
            return labels + contexts
        middle_s = ticks_s[0] if ticks_s else sum(self.range) / 2
        dates = (self.text_at(middle_s, _written(form, _moment(middle_s)), row=1) for form in (_DATE, _YEAR))
        return labels + [each for each in dates if self.is_free(each, []) and _FIRST_S <= middle_s <= _LAST_S][:1]

    def _ticks(self) -> tuple[_Step, list[float]]:
        """By the shortest step that leaves room for its labels."""
        start_s, end_s = sorted(self.range)
        pixel_s, metrics = (end_s - start_s) / max(self.size().width(), 1), self.metrics()
        for step in _STEPS:
            if step.least_s >= pixel_s * (metrics.horizontalAdvance(_written(step.label, _WIDEST)) + 3 * GAP):
                start_s, end_s = max(start_s, _FIRST_S), min(end_s, _LAST_S)
                return step, step.ticks_s(start_s, end_s) if start_s < end_s else []
        return _STEPS[-1], []


def _moment(time_s: float) -> dt.datetime:
    return _EPOCH + dt.timedelta(milliseconds=round(1000 * min(max(time_s, _FIRST_S), _LAST_S)))


def _written(form: str, moment: dt.datetime) -> str:
    return form.format(t=moment, month=_MONTHS[moment.month - 1], ms=moment.microsecond // 1000)
