"""Starts Qt and the window."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from engine.settings import Settings
from engine.support.errors import InputError
from engine.support.writing import interrupts

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from .window import MainWindow


def has_display() -> bool:
    """Whether Qt will find a screen, or has been told what to use instead. Without one it aborts the process."""
    needs_one = sys.platform not in ("win32", "darwin")
    return not needs_one or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))


def dress(application: QApplication) -> None:
    """One look on every platform."""
    from ..widgets import theme

    application.setApplicationName("Driftcurve")
    application.setStyle("Fusion")
    theme.apply(theme.Theme())


@functools.cache
def application() -> QApplication:
    """The process's one QApplication."""
    try:
        from PySide6.QtCore import qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise InputError(
            f"Qt cannot be loaded: {error}. See docs/install.md for the system libraries it needs."
        ) from error
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    qInstallMessageHandler(_print_qt_message)
    dress(started := QApplication(["driftcurve"]))
    return started


def launch(files: Sequence[Path], demo: str | None, settings: Settings, view: str | None = None) -> int:
    """Show the window until it is closed."""
    if not has_display():
        raise InputError("There is no display for the window. Use --screenshot OUT.png, or 'driftcurve analyse'.")
    if sys.platform == "win32":  # or the task bar would show Python's icon
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Driftcurve")
    app = application()
    from PySide6.QtCore import QTimer

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler is not run while Qt waits for events
    with _window(files, demo, settings, remembering=True) as window:
        window.workspace.tabs.show_named(view)
        QTimer.singleShot(100, window.controller.precompile)
        sys.excepthook = lambda _kind, error, _trace: window.errors.report(error)
        return app.exec()


def screenshot(files: Sequence[Path], demo: str | None, settings: Settings, view: str | None = None) -> bytes:
    """The window once it is drawn, as PNG."""
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    app, errors = application(), list[Exception]()
    from PySide6.QtCore import QEventLoop

    from ..plots.pictures import png_of

    with interrupts.held() as deliver_interrupt, _window(files, demo, settings, remembering=False) as window:
        window.workspace.tabs.show_named(view)
        window.controller.failed.connect(lambda error, _opening: errors.append(error))
        while window.controller.busy:
            app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            deliver_interrupt()
        if errors:
            raise errors[0]
        for _ in range(2):  # axes find their size in the first paint
            app.processEvents()
            window.workspace.tabs.view(window.workspace.tabs.topic).settle()
            picture = window.grab()
        return png_of(picture)


@contextlib.contextmanager
def _window(files: Sequence[Path], demo: str | None, settings: Settings, *, remembering: bool) -> Iterator[MainWindow]:
    from ..model.controller import Opening
    from ..model.document import Origin, State
    from ..model.preferences import Preferences
    from .window import MainWindow

    window = MainWindow(Preferences.of_user() if remembering else Preferences())
    window.document.replace("Settings", State(None, settings))
    window.document.undo_stack.clear()
    window.show()
    if files or demo:
        window.controller.open(
            Opening(Origin(tuple(map(Path, files)), demo=demo or "demo"), settings.reading, settings)
        )
    try:
        yield window
    finally:
        window.close()


def _print_qt_message(_kind: object, _context: object, message: str) -> None:
    # The offscreen platform has no window hints, and Windows has few precise timers. Neither matters here.
    if not message.startswith("This plugin does not support") and "downgrading to a coarse one" not in message:
        print(message, file=sys.stderr)
