"""The numbers that loggers write for no value."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support.arrays import Floats
from ..support.wording import counted

# The ends of 32-bit integers, which no sensor reads.
_CERTAIN_CODES = (-2147483648.0, -2147483647.0, 2147483647.0, 4294967295.0)
# These are codes unless the column's other values pass through them, as reactive power may through -999.
_LIKELY_CODES = (-99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)
# These can be readings (999 kW, 999.9 hPa), so they count only when far from all of a column's other values.
_POSSIBLE_CODES = (
    *(-99.0, -99.9, 99.99, 999.0, 999.9, 999.99, 9998.0, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0),
    *(-32768.0, -32767.0, 32767.0, 65535.0),
)
_FAR = 0.2
_NEAR = 0.01
_PILE = 5


@functools.cache
def _codes(from_recipe: tuple[float, ...] | None, of_format: tuple[float, ...]) -> tuple[tuple[float, ...], ...]:
    """The certain, the likely and the possible ones."""
    if from_recipe is not None:
        return tuple(dict.fromkeys(from_recipe)), (), ()
    certain = tuple(dict.fromkeys([*_CERTAIN_CODES, *of_format]))
    return certain, *(tuple(x for x in codes if x not in certain) for codes in (_LIKELY_CODES, _POSSIBLE_CODES))


@functools.cache
def _as_stored(codes: tuple[float, ...], kind: np.dtype[Any]) -> list[tuple[float, float]]:
    return [(code, float(kind.type(code))) for code in codes]


class CodeTally:
    """Watches a column's values go by, and then says which codes in it stand for no value."""

    def __init__(self, from_recipe: Sequence[float] | None, of_format: Sequence[float] = ()) -> None:
        recipe = None if from_recipe is None else tuple(from_recipe)
        self._certain, self._likely, self._possible = _codes(recipe, tuple(of_format))
        self._hits: dict[float, int] = defaultdict(int)
        self._near: dict[float, int] = defaultdict(int)  # other values within _NEAR of a code
        self._around: dict[float, int] = defaultdict(int)  # and within _FAR
        self._low, self._high = np.inf, -np.inf  # of the other values

    def add(self, values: Floats, low: float, high: float) -> None:
        """`low` and `high` are the extremes of `values`."""
        others, found = values, []
        for code, as_stored in _as_stored(self._certain + self._likely + self._possible, values.dtype):
            if low <= as_stored <= high and (count := int(np.count_nonzero(hits := others == as_stored))):
                others = np.where(hits, np.nan, others)
                self._hits[code] += count
                found.append(code)
        if others is not values:
            low, high = np.fmin.reduce(others), np.fmax.reduce(others)
        self._low, self._high = min(self._low, low), max(self._high, high)  # a NaN, standing second, loses
        for code in self._likely + tuple(code for code in found if code in self._possible):
            if low - (margin := _FAR * abs(code)) <= code <= high + margin:
                around = others[(others >= code - margin) & (others <= code + margin)]
                self._around[code] += around.size
                self._near[code] += int(np.count_nonzero(np.abs(around - code) <= _NEAR * abs(code)))

    def verdict(self) -> tuple[tuple[float, ...], list[str]]:
        """The codes, and notes on them and on suspects that are kept."""
        codes, notes = [], []
        for code, count in self._hits.items():
            margin, piled_up = _FAR * abs(code), count >= _PILE and count > self._near[code]
            far = not self._low - margin <= code <= self._high + margin
            if code in self._certain or far or (code in self._likely and (piled_up or count > self._around[code])):
                codes.append(code)
                notes.append(f"{counted(count, 'value')} of {code:.10g} taken as missing")
            elif piled_up or code in self._likely:
                notes.append(
                    f"{counted(count, 'value')} of exactly {code:.10g} kept as readings; "
                    "if that is a code for no value, name it in reading.missing_values"
                )
        return tuple(codes), notes
