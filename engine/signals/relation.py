"""Whether wind and power have anything to do with each other, judged from their means."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..support.arrays import Floats
from .averaging import Records

_LEAST_RECORDS = 8
_SIGNIFICANT = 4.5
_ENOUGH = 10_000


def move_together(records: Records) -> bool:
    """Whether the means rise and fall together, from each to the next, by more than chance allows.

    Their levels would not do: any two slow series correlate by chance.
    """
    stride = records.wind_ms.size // _ENOUGH + 1
    changes = np.diff(records.wind_ms)[::stride], np.diff(records.power_kw)[::stride]
    return changes[0].size > 1 and _rank_correlation(*changes) * changes[0].size ** 0.5 > _SIGNIFICANT


def plainly_unrelated(records: Records) -> bool:
    """Whether there are enough means to tell, and they neither lie close to a rising curve nor change alike."""
    if records.wind_ms.size < _LEAST_RECORDS or move_together(records):
        return False
    changes = _rank_correlation(np.diff(records.wind_ms), np.diff(records.power_kw))
    return changes < 0.6 and _rank_correlation(records.wind_ms, records.power_kw) < 0.95


def _rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's coefficient, and 0 for a constant. Importing scipy.stats for it would take half a second."""
    first, second = (pd.Series(x).rank().to_numpy() - (x.size + 1) / 2 for x in (first, second))
    return float(np.mean(first * second) / (np.std(first) * np.std(second) or 1.0))
