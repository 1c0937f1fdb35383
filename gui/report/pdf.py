"""The report as a PDF."""

from __future__ import annotations

import contextlib
from collections.abc import Generator

from PySide6.QtCore import QBuffer, QIODevice
from PySide6.QtGui import QPainter

from engine.output.report import Content
from engine.support.resources import VERSION

from ..model.outcome import Outcome
from .figures import Figures
from .pages import Pages, paper


def pdf_steps(content: Content, outcome: Outcome) -> Generator[float, None, bytes]:
    form = outcome.results.settings.report
    (buffer := QBuffer()).open(QIODevice.OpenModeFlag.WriteOnly)
    writer = paper(buffer, form)
    writer.setTitle(form.title)
    writer.setCreator(f"Driftcurve {VERSION}")
    writer.setAuthor(form.author)
    for name, attached in content.attachments.items():
        writer.addFileAttachment(name, attached)
    with contextlib.closing(Figures(outcome)) as figures:
        pages = Pages(content, form, writer, figures)
        yield from pages.lay_out()
        with QPainter(writer) as painter:
            for index in range(len(pages)):
                if index:
                    writer.newPage()
                yield from pages.paint(index, painter)
    return bytes(buffer.data().data())
