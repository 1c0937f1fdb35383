"""The findings, for a reader who has no window to act in."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ...analysis.results import Finding, Results
from .blocks import Block, Text

STEADY_TOPICS = ("curves", "drift", "checks", "alignment", "coherence")
_ON_THE_PROGRAM = re.compile(r' (?:The remedy |The findings have |To leave them out |Press )[^"]*?\.(?= |$)')


def for_readers(text: str) -> str:
    """Without the sentences on the program's controls."""
    return _ON_THE_PROGRAM.sub("", text)


def listed(findings: Iterable[Finding]) -> list[Block]:
    return [Text(for_readers(each.text), "warning" if each.warning else "item") for each in findings]


def told(results: Results, *topics: str) -> list[Block]:
    return listed(each for each in results.findings if each.topic in topics)
