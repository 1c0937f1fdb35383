"""Numbers from text cells."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..support.arrays import Floats, Mask
from ..support.errors import InputError
from ..support.wording import quoted

if TYPE_CHECKING:
    import pandas as pd

_NO_VALUE = re.compile(
    r"|[-+]?(nan|inf|infinity)|na|n/a|n\.a\.?|null|none|nil|<na>|nat|missing|\\n|[-–—?.*]+|#.+", re.IGNORECASE
)
_FLAGS = {"true": 1.0, "false": 0.0}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NUMBER_LIKE = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_BLANK_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(['’ \u00a0\u202f]\d{3})+([.,]\d+)?")
_NEGATIVE = re.compile(r"\((\d[\d., ]*)\)|(\d[\d., ]*)-")  # as accounting formats write it: (12) or 12-
_TO_ASCII = str.maketrans("−－．０１２３４５６７８９", "--.0123456789")
_FIRST_ROWS = 20
_OTHER = {".": ",", ",": "."}


class AmbiguousDecimal(Exception):
    """Nothing tells whether the mark in this cell is a decimal mark or groups thousands."""

    def explained(self, path: str, column: str) -> InputError:
        return InputError(
            f"{path}, column {quoted(column)}: the mark in {quoted(str(self))} could be a decimal mark or "
            "separate thousands, and no number near it tells which.",
            setting="reading.decimal",
        )


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return bool(_NUMBER_LIKE.fullmatch(cell) or _NUMBER_LIKE.fullmatch(_cleaned(cell)))


def is_empty(cell: str) -> bool:
    """Whether a cell is one of the spellings of "no value"."""
    return bool(_NO_VALUE.fullmatch(cell.strip()))


def _cleaned(cell: str) -> str:
    cell = cell.strip().translate(_TO_ASCII)
    if negative := _NEGATIVE.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    return re.sub(r"['’ \u00a0\u202f]", "", cell) if _BLANK_GROUPED.fullmatch(cell) else cell


def _value(cell: str, mark: str) -> float | None:
    if cell[:1].isalpha():
        return None
    whole, found, fraction = cell.partition(mark)
    if _GROUPED[_OTHER[mark]].fullmatch(whole):
        whole = whole.replace(_OTHER[mark], "")
    elif _OTHER[mark] in cell:
        return None
    plain = f"{whole}.{fraction}" if found else whole
    return float(plain) if _PLAIN.fullmatch(plain) else None


def _proven_marks(cells: Iterable[str]) -> list[str]:
    """The decimal mark of each cell that is a number under only one of the two."""
    readable = ([mark for mark in ".," if _value(cell, mark) is not None] for cell in cells)
    return [marks[0] for marks in readable if len(marks) == 1]


def decimal_mark(columns: Sequence[Sequence[str]], *, comma_separated: bool) -> str | None:
    """The decimal mark of a sample of columns, or None if it holds only whole numbers."""
    for rows in (_FIRST_ROWS, None):
        cleaned = [[_cleaned(cell) for cell in dict.fromkeys(column[:rows])] for column in columns]
        if proven := _proven_marks(cell for column in cleaned for cell in column):
            return max(".,", key=proven.count)
    for mark in ".,":
        for column in cleaned:
            marked = [cell for cell in column if _GROUPED[mark].fullmatch(cell)]
            # Thousands come with smaller numbers that have no mark; three fixed decimals do not.
            bare = any(re.fullmatch(r"-?[1-9]\d{0,2}", cell) and cell.strip("-9") for cell in column)
            if marked and (mark == "," if comma_separated else bare):
                raise AmbiguousDecimal(marked[0])
        if any(_GROUPED[mark].fullmatch(cell) for column in cleaned for cell in column):
            return mark
    return None


def parse_numbers(cells: pd.Series, mark: str) -> tuple[Floats, Mask]:
    """The value of each cell or NaN, and which cells hold text that is neither a number nor "no value"."""
    codes, unique = cells.fillna("").astype(str).factorize()
    values, is_text, _ = parse_distinct(unique.tolist(), mark)
    return values[codes], is_text[codes]


def parse_distinct(cells: Sequence[str], mark: str) -> tuple[Floats, Mask, str]:
    """Like `parse_numbers`, for the distinct cells of a column; and the decimal mark that they were read with."""
    texts = [_cleaned(cell) for cell in cells]
    proven = set(_proven_marks(texts))
    if proven == {_OTHER[mark]}:  # a column pasted in from a program with the other mark
        mark = _OTHER[mark]
    values, is_text = np.full(len(texts), np.nan), np.zeros(len(texts), dtype=bool)
    for i, text in enumerate(texts):
        value = _value(text, mark)
        if len(proven) == 2 and value is not None and _GROUPED[_OTHER[mark]].fullmatch(text):
            value = None  # with both marks in one column, 1.234 could be either
        elif value is None:
            value = _FLAGS.get(text.casefold(), _value(text, _OTHER[mark]))
        if value is None:
            is_text[i] = not is_empty(text)
        elif math.isfinite(value):
            values[i] = value
    return values, is_text, mark
