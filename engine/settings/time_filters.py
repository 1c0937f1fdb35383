"""Filters on the time."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass
from typing import Literal

from ..support.wording import quoted
from .fields import SettingError, setting
from .filter_base import (
    Action,
    AnyFilter,
    action_setting,
    comment_setting,
    commented,
)
from .periods import period_of


@dataclass(frozen=True)
class TimeOfDayFilter(AnyFilter):
    """Keeps or excludes the same hours of every day, on the campaign's clock."""

    start: str = setting("22:00", "From", "A time of day such as 22:00, included.")
    end: str = setting("06:00", "Until", "Not included. It may be on the next day.")
    action: Action = action_setting("exclude")
    kind: Literal["time-of-day"] = "time-of-day"

    def check(self) -> None:
        if len(set(self.seconds)) == 1:
            raise SettingError("end", "the two times are the same")

    @property
    def seconds(self) -> tuple[int, int]:
        """The start and the end, since midnight."""

        def parsed(name: str) -> int:
            found = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?(?::([0-5]\d))?", getattr(self, name).strip())
            total = sum(int(part or 0) * 60**i for i, part in enumerate(reversed(found.groups()))) if found else -1
            if not 0 <= total <= 86400:
                raise SettingError(name, f"{quoted(getattr(self, name))} is not a time of day such as 22:00")
            return total

        return parsed("start"), parsed("end")

    def describe(self) -> str:
        return f"time of day {'in' if self.action == 'keep' else 'outside'} {self.start}-{self.end}"

    def label(self) -> str:
        return f"{self.action.capitalize()} {self.start}-{self.end} each day"


@dataclass(frozen=True)
class PeriodFilter(AnyFilter):
    """Excludes or keeps one stretch of time, on the campaign's clock."""

    start: str | None = setting(None, "From", "Such as 2024-03-01 14:30; included.", unset="the beginning")
    end: str | None = setting(None, "Until", "Not included.", unset="the end")
    comment: str = comment_setting()
    action: Action = action_setting("exclude")
    kind: Literal["period"] = "period"

    def check(self) -> None:
        if self.times == (None, None):
            raise SettingError("start", "a period needs a start, an end or both")

    @property
    def times(self) -> tuple[dt.datetime | None, dt.datetime | None]:
        return period_of(self.start, self.end)

    @property
    def _span(self) -> str:
        return commented(f"{self.start or 'the beginning'} to {self.end or 'the end'}", self.comment)

    def describe(self) -> str:
        return f"time {'from' if self.action == 'keep' else 'outside'} {self._span}"

    def label(self) -> str:
        return f"{self.action.capitalize()} {self._span}"
