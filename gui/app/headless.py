"""Drawing for the commands, with no window: the report, the plots, and the self-test's checks."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from engine.cli.selftest import Check, require
from engine.support.progress import Progress, silent
from engine.support.stage_cache import StageCache

from .launch import application, has_display, launch, screenshot

if TYPE_CHECKING:
    from engine.analysis.results import Results
    from engine.output.report import Content
    from engine.settings.report import Photo
    from engine.studies.study import Study

__all__ = ["checks", "draw_plots", "draw_report", "launch", "load_photo", "screenshot"]

_TABS = ("summary", "curves", "explore", "drift", "checks", "alignment", "coherence", "series")


@contextlib.contextmanager
def _qt() -> Iterator[None]:
    """Linux needs no display for this. Elsewhere Qt's offscreen platform finds no fonts."""
    if sys.platform == "linux":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = application()
    from PySide6.QtCore import QEvent

    try:
        yield
    finally:
        app.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # a view that outlives Qt crashes the exit


def draw_report(content: Content, results: Results, suffix: str, progress: Progress) -> bytes:
    with _qt():
        from ..model.outcome import Outcome
        from ..report.formats import report_steps

        with contextlib.closing(report_steps(content, Outcome.of(results, StageCache()), suffix)) as steps:
            while True:
                try:
                    progress(next(steps), "Drawing the report")
                except StopIteration as end:
                    return bytes(end.value)


def load_photo(path: Path, caption: str) -> Photo:
    with _qt():
        from ..report.photos import read_photo

        return read_photo(path, caption)


def draw_plots(results: Results, studies: Sequence[Study], suffix: str, progress: Progress) -> dict[str, bytes]:
    """By name, a picture of each tab of plots that has something to show, and of each chart."""
    groups = {"screening": results.screening_charts, "wind": results.wind_report.charts}
    groups["iec"] = results.iec.charts if results.iec else []
    groups |= {study.name: study.charts for study in studies}
    charts = {f"{group}-{each.key}": each for group, found in groups.items() for each in found if each.lines}
    names, plots = [*_TABS, *charts], {}
    with _qt():
        from PySide6.QtCore import QSize

        from ..model.outcome import Outcome
        from ..plots.pictures import drawn_as
        from ..report.figures import Figures

        with contextlib.closing(Figures(Outcome.of(results, StageCache()))) as figures:
            for i, name in enumerate(names):
                progress(i / len(names), "Drawing the plots")
                chart = charts.get(name)
                view = figures.of_chart(chart, QSize(760, 480)) if chart else figures.of_tab(name, QSize(1100, 680))
                if chart or view.is_drawn:
                    plots[name] = drawn_as(suffix, view.graphics, name)
    return plots


def checks(results: Callable[[], Results], folder: Path) -> Mapping[str, Check]:
    return {
        "window": _check_window,
        "report": functools.partial(_check_report, results, folder),
        "report for Word": functools.partial(_check_word, results, folder),
    }


def _check_window() -> str:
    """On the screen, if there is one."""
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    app = application()
    with _qt():
        from PySide6.QtGui import QFontDatabase

        from ..model.preferences import Preferences
        from ..plots.tabs import TITLES
        from ..widgets.manual import HelpWindow
        from .window import MainWindow

        require(QFontDatabase.families(), "Qt finds no font")
        window = MainWindow(Preferences())
        try:
            window.show()
            window.files.open_demo()
            while window.controller.busy:
                app.processEvents()
                app.thread().msleep(5)
            require(window.controller.outcome, window.banner.label.text())
            for topic in TITLES:
                window.workspace.tabs.turn_to(topic).settle()
                app.processEvents()
                window.grab()
            require(not window.windowIcon().pixmap(32).isNull(), "the icon cannot be drawn")
            require(HelpWindow(window).pages.count() > 5, "the manual is missing")
        finally:
            window.close()
            window.deleteLater()
    return f"the demo in {len(TITLES)} views, on Qt's {app.platformName()} platform"


def _check_report(results: Callable[[], Results], folder: Path) -> str:
    from engine.output.export.drawings import write_report_file
    from engine.output.report import report_content

    content = draw_report(report_content(results()), results(), ".pdf", silent)
    write_report_file(folder / "report.pdf", content, results())
    pages = content.count(b"/Type /Page\n")
    return require(pages > 8 and b"/FontFile" in content, f"{pages} pages in {len(content) // 1000} kB")


def _check_word(results: Callable[[], Results], folder: Path) -> str:
    """With a photograph, as Qt reads JPEG through a plug-in."""
    import dataclasses

    import docx
    from PySide6.QtGui import QImage

    from engine.output.export.drawings import write_report_file
    from engine.output.report import report_content

    (picture := QImage(60, 40, QImage.Format.Format_RGB32)).fill(0)
    require(picture.save(str(folder / "site.jpg")), "Qt cannot write JPEG")
    changes = {"report.photos": [load_photo(folder / "site.jpg", "The site")], "report.chapters": ["setup"]}
    short = dataclasses.replace(results(), settings=results().settings.changed(changes))
    write_report_file(path := folder / "report.docx", draw_report(report_content(short), short, ".docx", silent), short)
    pictures = len(docx.Document(str(path)).inline_shapes)
    return require(pictures == 2, f"{pictures} pictures in {path.stat().st_size // 1000} kB")
