"""Where the whole lines of a text file end. What follows may be half of a row, and half of a number is a number too."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ..readers.encoding import marked_encoding, unmarked_encoding
from .content import fetch

_TAIL_BYTES = 1 << 16
_LEAST_ROWS, _MOST_ROWS = 10, 50
_DECIMALS = re.compile(r"\d([.,]\d{1,6})$")


def whole_bytes(path: Path, size_bytes: int, start: bytes) -> tuple[int, bool]:
    """How many bytes can be read, and whether some text is left over. `start` is the file's first bytes."""
    encoding = marked_encoding(start) or unmarked_encoding(str(path), start)
    if encoding in ("utf-16", "utf-32"):
        encoding += "-le" if start.startswith(codecs.BOM_UTF16_LE) else "-be"
    encoding = "latin-1" if encoding.startswith("utf-8") else encoding  # line ends are alike in all code pages
    width, reach = len("\n".encode(encoding)), _TAIL_BYTES
    size_bytes -= size_bytes % width
    while True:  # some loggers fill the room ahead with zeros
        first = max(size_bytes - reach, 0)
        tail = fetch(path, first, size_bytes - first)
        end = max(_after_last(tail, each.encode(encoding)) for each in "\n\r")
        if end or not first:
            break
        reach *= 4
    last = tail[end:].decode(encoding, "replace")
    if not last.strip("\0\x1a \t"):
        return size_bytes if not last.strip("\x1a \t") else first + end, False
    above = tail[:end].decode(encoding, "replace").splitlines()[1:][-_MOST_ROWS:]
    return (first + len(tail), False) if _is_whole(last, above) else (first + end, True)


def _after_last(tail: bytes, mark: bytes) -> int:
    at = tail.rfind(mark)
    while at > 0 and at % len(mark):
        at = tail.rfind(mark, 0, at + len(mark) - 1)
    return at + len(mark) if at >= 0 else 0


def _is_whole(line: str, above: list[str]) -> bool:
    """Whether it has every cell, and its last has the most decimals of any above, which is also their usual number."""
    alike = [each for each in above if _cells(each) == _cells(line)]
    if len(alike) < _LEAST_ROWS or 2 * len(alike) < len(above) or alike[-1] != above[-1]:
        return False
    if _cells(line)[:3] == (0, 0, 0) and line.count(",") != above[-1].count(","):
        return False
    ends = [re.sub(r"\d", "0", re.split(r"(?=[.,][^.,]*$)", each)[-1]) for each in alike]
    found, is_comma_separated = _DECIMALS.search(line), not any(map(line.count, "\t;|"))
    if not found or (is_comma_separated and found[1][0] == ","):
        return False
    own = re.sub(r"\d", "0", found[1])
    return 2 * ends.count(own) > len(ends) and not any(each.startswith(own) and each != own for each in ends)


def _cells(line: str) -> tuple[int, ...]:
    return *map(line.count, "\t;|"), len(line.split())
