"""The columns that hold the SD and the extremes of another."""

from __future__ import annotations

import re

from ..readers import names
from ..readers.vocabulary import MEAN, STATISTICS
from .model import Campaign


def companion(campaign: Campaign, column: str, statistic: str) -> str | None:
    """The column whose name is that of `column`, but for the word for a statistic and the unit."""

    def rest(name: str, word: re.Pattern[str]) -> list[str]:
        return word.sub("", names.folded(re.sub(r"[(\[][^\d]*[)\]]\s*$", "", name))).split()

    word = STATISTICS[statistic]
    marked = (name for name in campaign.channels if word.search(names.folded(name)))
    return next((name for name in marked if rest(name, word) == rest(column, MEAN)), None)
