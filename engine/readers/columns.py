"""From the cells of a column to numbers, or to the knowledge that it holds text."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
import pyarrow as pa

from ..support.arrays import Floats, Ints
from ..support.wording import counted, quoted
from .missing import CodeTally
from .names import label_key, tidy
from .numbers import is_empty, parse_distinct
from .spool import Spool, Stored
from .table import Column

Holds = Literal["either", "names", "mixed"]
MAX_LABELS = 1000
_ENDLESS = 1e30  # loggers that have no infinity write this or more for it


class ColumnBuilder:
    """Takes a column's cells block by block. Only the end tells whether it holds numbers or text.

    Any text makes a column of "names" one of text. A "mixed" one holds the numbers and the texts of many signals.
    """

    def __init__(self, unit: str, tally: CodeTally, spool: Spool, holds: Holds = "either") -> None:
        self.unit, self._tally, self._spool, self._holds = unit, tally, spool, holds
        self.example: str | None = None  # of its text, with the place
        self.number_count = self.text_count = 0
        self._numbers: list[Stored | None] = []  # one for each block
        self._texts: list[Stored | None] = []
        self._own_mark: str | None = None  # where it is not the file's
        self._labels: dict[str, tuple[int, str]] = {}  # key -> its number, and its first spelling

    @property
    def is_text(self) -> bool:
        if self._holds == "mixed":
            return False
        return self.text_count > (0 if self._holds == "names" else self.number_count)

    @property
    def is_prose(self) -> bool:
        """Whether it holds too many different texts to be a status."""
        return self.is_text and len(self._labels) > MAX_LABELS

    def add(self, cells: Floats | pa.Array, decimal_mark: str, place: Callable[[int], str]) -> None:
        values = texts = None
        if isinstance(cells, np.ndarray):
            values = cells
        elif not self.is_prose:
            encoded = cells.dictionary_encode()
            index, distinct = np.asarray(encoded.indices), encoded.dictionary.to_pylist()
            numbers, is_text, mark = parse_distinct(distinct, self._own_mark or decimal_mark)
            self._own_mark = mark if mark != decimal_mark else None
            values = None if np.isnan(numbers).all() else numbers[index]
            if is_text.any():
                self.text_count += index.size if is_text.all() else int(np.count_nonzero(is_text[index]))
                if self.example is None:
                    row = int(is_text[index].argmax())
                    self.example = f"{quoted(distinct[index[row]])} on {place(row)}"
                if len(self._labels) <= MAX_LABELS:
                    if self._holds == "mixed":
                        distinct = [text if is_one else "" for text, is_one in zip(distinct, is_text, strict=True)]
                    texts = self._spool.put(self._coded(distinct, index))
        self._numbers.append(None if values is None else self._stored(values))
        self._texts.append(texts)

    def finish(self) -> tuple[Column | None, list[Stored | None]]:
        """The column and its values in each block. There is none for prose."""
        if not self.is_text:
            codes, notes = self._tally.verdict()
            if self.text_count and self._holds != "mixed":
                notes.insert(0, f"{counted(self.text_count, 'cell')} of text, such as {self.example}, taken as missing")
            return Column(self.unit, tuple(notes), codes), self._numbers
        for i, (numbers, texts) in enumerate(zip(self._numbers, self._texts, strict=True)):
            if numbers and not texts and not self.is_prose:  # a block in which the status was all numbers
                unique, index = np.unique(numbers(), return_inverse=True)
                self._texts[i] = self._spool.put(self._coded([f"{each:.15g}" for each in unique], index))
        return (
            (None, [])
            if self.is_prose
            else (Column(labels=tuple(text for _, text in self._labels.values())), self._texts)
        )

    def texts_apart(self) -> tuple[Column | None, list[Stored | None]]:
        """Those of a mixed column, as a column of their own."""
        if self._holds != "mixed" or not 0 < len(self._labels) <= MAX_LABELS:
            return None, []
        return Column(labels=tuple(text for _, text in self._labels.values())), self._texts

    def _coded(self, distinct: list[str], index: Ints) -> Floats:
        codes = [
            np.nan if is_empty(text) else self._labels.setdefault(label_key(text), (len(self._labels), tidy(text)))[0]
            for text in distinct
        ]
        return np.array(codes, dtype=np.float32).take(index)

    def _stored(self, values: Floats) -> Stored | None:
        low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
        if max(-low, high) >= _ENDLESS:
            return self._stored(np.where(np.abs(values) >= _ENDLESS, np.nan, values))
        if math.isnan(low):
            return None
        self.number_count += values.size - int(np.count_nonzero(np.isnan(values)))
        self._tally.add(values, low, high)
        return self._spool.put(values)
