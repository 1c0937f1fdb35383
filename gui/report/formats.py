"""The kinds of file that a report can be."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.output.report import Content

    from ..model.outcome import Outcome

FORMATS = {".pdf": "PDF", ".docx": "Word document"}


def report_steps(content: Content, outcome: Outcome, suffix: str) -> Generator[float, None, bytes]:
    """Yields the share that is done, so that the window's thread can attend to events. Returns the file's content."""
    if suffix == ".docx":
        from .word import word_steps

        return word_steps(content, outcome)
    from .pdf import pdf_steps

    return pdf_steps(content, outcome)
