"""The verdict on a guarantee, and every reason for giving none."""

from __future__ import annotations

from dataclasses import dataclass

UNKNOWN = "unknown"
NOT_ENTERED = "none is entered"


def verdict(ratio_percent: float, error_percent: float, guarantee_percent: float) -> str:
    if ratio_percent >= guarantee_percent - 1e-9:
        return "met"
    return "met within the uncertainty" if ratio_percent + error_percent >= guarantee_percent else "not met"


@dataclass(frozen=True)
class Grounds:
    """What a verdict rests on, beside the ratio."""

    guarantee_percent: float | None
    is_plausible: bool = True
    is_column: bool = False  # the reference is the data's own
    is_complete: bool = True
    abnormal_percent: float | None = 0.0  # how far abnormal records move the AEP; None if that is not known

    def judge(self, ratio_percent: float | None, error_percent: float | None) -> tuple[str, str]:
        """The verdict; or UNKNOWN, and what completes "no verdict, as ..."."""
        if self.guarantee_percent is None:
            return UNKNOWN, NOT_ENTERED
        if ratio_percent is None or error_percent is None or not self.is_plausible:
            return UNKNOWN, "this comparison is not plausible"
        if self.is_column:
            return UNKNOWN, "the reference is a column of the data"
        if self.abnormal_percent is None:
            return UNKNOWN, "normal operation cannot be told from the rest"
        found = verdict(ratio_percent, error_percent, self.guarantee_percent)
        without_percent = ratio_percent / max(1 + self.abnormal_percent / 100, 1e-9)
        if verdict(without_percent, error_percent, self.guarantee_percent) != found:
            return UNKNOWN, "abnormal records decide it"
        return (found, "") if self.is_complete else (UNKNOWN, "the database is incomplete")


def worded(guarantee_percent: float | None, found: str, why_none: str) -> str:
    """'guarantee of 97 % is met'."""
    outcome = f"has no verdict, as {why_none}" if found == UNKNOWN else f"is {found}"
    return f"guarantee{'' if guarantee_percent is None else f' of {guarantee_percent:g} %'} {outcome}"
