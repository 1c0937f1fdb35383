"""The numbers that loggers write for no value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..support.arrays import Floats
from ..support.wording import counted

# No sensor reads exactly one of these by chance often enough to matter.
_CERTAIN_CODES = (-99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)
# These can be readings (999 kW, 999.9 hPa), so they count only when far from all of a column's other values.
_POSSIBLE_CODES = (-99.0, -99.9, 99.99, 999.0, 999.9, 999.99, 9998.0, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0)
_FAR = 0.2


class CodeTally:
    """Watches a column's values go by, and then says which codes in it stand for no value."""

    def __init__(self, from_recipe: Sequence[float] | None, of_format: Sequence[float] = ()) -> None:
        self._certain = tuple(dict.fromkeys([*_CERTAIN_CODES, *of_format] if from_recipe is None else from_recipe))
        self._possible = tuple(code for code in _POSSIBLE_CODES if from_recipe is None and code not in self._certain)
        self._hits, self._near = Counter[float](), Counter[float]()
        self._low, self._high = np.inf, -np.inf  # of the other values

    def add(self, values: Floats, low: float, high: float) -> None:
        """`low` and `high` are the extremes of `values`."""
        others = values
        for code in self._certain + self._possible:
            as_stored = values.dtype.type(code)
            if low <= as_stored <= high and (count := int(np.count_nonzero(hits := others == as_stored))):
                others = np.where(hits, np.nan, others)
                self._hits[code] += count
                self._near[code] += int(np.count_nonzero(np.abs(others - code) <= 0.01 * abs(code)))
        if others is not values:
            low, high = np.fmin.reduce(others), np.fmax.reduce(others)
        self._low, self._high = np.fmin(self._low, low), np.fmax(self._high, high)

    def verdict(self) -> tuple[tuple[float, ...], list[str]]:
        """The codes, and notes on them and on suspects that are kept."""
        codes, notes = [], []
        for code, count in self._hits.items():
            margin = _FAR * abs(code)
            if code in self._certain or not self._low - margin <= code <= self._high + margin:
                codes.append(code)
                notes.append(f"{counted(count, 'value')} of {code:g} taken as missing")
            elif count >= 5 and count > self._near[code]:
                notes.append(
                    f"{counted(count, 'value')} of exactly {code:g} kept as readings; "
                    "if that is a code for no value, name it in reading.missing_values"
                )
        return tuple(codes), notes
