"""Records as the mouse selects them: inside a lasso, a period and a sector."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from ..support.wording import bearings
from .fields import SettingError, setting
from .filter_base import (
    STATE_NAMES,
    Abnormal,
    AnyFilter,
    Basis,
    basis_setting,
    check_sectors,
    comment_setting,
    commented,
    sectors_setting,
)
from .periods import period_of

WIND, POWER = "@wind", "@power"  # stand for those in use, corrected and in m/s and kW, where a column is named
IN_USE = {WIND: "Wind speed in use", POWER: "Power in use"}
MAX_CORNERS = 500
_AXIS = f"A column in the file's unit; or {WIND} in m/s or {POWER} in kW, as the curves use them."


@dataclass(frozen=True)
class SelectionFilter(AnyFilter):
    """Excludes, keeps or gives a state to the records that lie in all of a lasso, a period and sectors, where given."""

    action: Literal["exclude", "keep", "normal", Abnormal] = setting(
        "exclude", "Action", "Exclude them, keep only them, or give them a state in the screening."
    )
    comment: str = comment_setting()
    x_column: str = setting(WIND, "Lasso's x", _AXIS)
    y_column: str = setting(POWER, "Lasso's y", "Likewise.")
    corners: tuple[tuple[float, float], ...] = setting((), "Corners", "The lasso, as pairs of x and y.")
    start: str | None = setting(None, "From", "Such as 2024-03-01 14:30; included.", unset="the beginning")
    end: str | None = setting(None, "Until", "Not included.", unset="the end")
    sectors_deg: tuple[tuple[float, float], ...] = sectors_setting()
    on: Basis = basis_setting()
    kind: Literal["selection"] = "selection"

    def check(self) -> None:
        check_sectors(self.sectors_deg)
        if self.times == (None, None) and not (self.corners or self.sectors_deg):
            raise SettingError("corners", "a selection needs a lasso, a period or a sector")
        if self.corners:
            self._require("x_column", "y_column")
            if not 3 <= len(self.corners) <= MAX_CORNERS:
                raise SettingError("corners", f"a lasso needs 3 to {MAX_CORNERS} corners, not {len(self.corners)}")
            if any(min(each) == max(each) for each in zip(*self.corners, strict=True)):
                raise SettingError("corners", "the lasso encloses nothing")

    @property
    def times(self) -> tuple[dt.datetime | None, dt.datetime | None]:
        return period_of(self.start, self.end)

    @property
    def gives_state(self) -> bool:
        return self.action not in ("exclude", "keep")

    @property
    def where(self) -> str:
        """'a lasso around wind 12 to 25 and power 1750 to 1850, direction 10-40°'."""
        parts = []
        if self.corners:
            axes = zip((self.x_column, self.y_column), zip(*self.corners, strict=True), strict=True)
            spans = (f"{name.removeprefix('@')} {min(each):.4g} to {max(each):.4g}" for name, each in axes)
            parts.append(f"a lasso around {' and '.join(spans)}")
        if self.start or self.end:
            parts.append(f"{self.start or 'the beginning'} to {self.end or 'the end'}")
        if self.sectors_deg:
            parts.append(f"direction {bearings(self.sectors_deg)}")
        return ", ".join(parts) + ", in 10-minute means" * (self.on == "means")

    def describe(self) -> str:
        if self.gives_state:
            return commented(f"any value; {self.where} counts as {self.action}", self.comment)
        return commented(f"values {'inside' if self.action == 'keep' else 'outside'} {self.where}", self.comment)

    def label(self) -> str:
        verb = f"Count as {STATE_NAMES[self.action]}:" if self.gives_state else self.action.capitalize()
        return commented(f"{verb} {self.where}", self.comment)
