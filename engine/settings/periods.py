"""A stretch of time as filters and overrides give it."""

from __future__ import annotations

import datetime as dt

from ..support.wording import quoted
from .fields import SettingError


def period_of(start: str | None, end: str | None) -> tuple[dt.datetime | None, dt.datetime | None]:
    """From the settings of those names."""

    def parsed(name: str, text: str | None) -> dt.datetime | None:
        if text is None:
            return None
        try:
            time = dt.datetime.fromisoformat(text.strip())
        except ValueError:
            raise SettingError(name, f"{quoted(text)} is not a date and time such as 2024-03-01 14:30") from None
        if time.tzinfo:
            raise SettingError(name, "give the time on the campaign's own clock, with no offset")
        return time

    first, last = parsed("start", start), parsed("end", end)
    if first and last and first >= last:
        raise SettingError("end", "the period ends before it starts")
    return first, last
