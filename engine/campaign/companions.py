"""The columns that hold the SD and the extremes of another."""

from __future__ import annotations

import re

from ..readers import names
from .model import Campaign

_MEAN = r"\b(mean|avg|average|ave)\b"
STATISTICS = {
    "sd": r"\b(standard deviation|std dev|st dev|stdev|stddev|std|sd|sigma|dispersion)\b",
    "min": r"\b(minimum|(?<!\d )min)\b",
    "max": r"\b(maximum|max)\b",
}


def companion(campaign: Campaign, column: str, statistic: str) -> str | None:
    """The column whose name is that of `column`, but for the word for a statistic and the unit."""

    def rest(name: str, word: str) -> list[str]:
        return re.sub(word, "", names.words(re.sub(r"[(\[][^\d]*[)\]]\s*$", "", name))).split()

    word = STATISTICS[statistic]
    marked = (name for name in campaign.channels if re.search(word, names.words(name)))
    return next((name for name in marked if rest(name, word) == rest(column, _MEAN)), None)
