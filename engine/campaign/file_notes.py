"""Sentences about files."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..readers.table import Table
from ..support.wording import counted


def files_label(paths: Iterable[str]) -> str:
    first, *rest = dict.fromkeys(paths)
    return first + (f" and {counted(len(rest), 'more file')}" if rest else "")


def by_file(notes: Iterable[tuple[Table, str]]) -> list[str]:
    """Sentences that name their file. Notes that differ only in their numbers are given once."""
    sharing: dict[str, list[tuple[str, str]]] = {}
    for table, note in notes:
        sharing.setdefault(re.sub(r"(^|, )[\d,]+ (\w+?)s? |line,? \d+", r"\1\2 ", note), []).append((table.path, note))
    sentences = []
    for (path, note), *rest in sharing.values():
        if any(other != note for _, other in rest):
            sentences.append(f"{path}: {note}; likewise in {counted(len(rest), 'more file')}.")
        else:
            sentences.append(f"{files_label([path, *(other for other, _ in rest)])}: {note}.")
    return sentences
