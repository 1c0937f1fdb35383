"""Starts Qt and the window."""

from __future__ import annotations

import ctypes
import functools
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from engine.errors import InputError
from engine.settings import Settings

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from .window import MainWindow


def has_display() -> bool:
    """Whether Qt will find a screen, or has been told what to use instead. Without one it aborts the process."""
    needs_one = sys.platform not in ("win32", "darwin")
    return not needs_one or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))


def dress(application: QApplication) -> None:
    """One look on every platform."""
    from . import theme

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


def launch(files: Sequence[Path], demo: bool, settings: Settings, screenshot: str | None) -> int:
    """Show the window until it is closed, or until it is drawn and saved as `screenshot`."""
    if not has_display():
        if screenshot is None:
            raise InputError("There is no display for the window. Use --screenshot OUT.png, or 'driftcurve analyse'.")
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if sys.platform == "win32":  # or the task bar would show Python's icon
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Driftcurve")
    app = application()
    from PySide6.QtCore import QTimer

    from .controller import Opening
    from .document import Origin, State
    from .preferences import Preferences
    from .window import MainWindow

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler is not run while Qt waits for events
    window = MainWindow(Preferences() if screenshot is not None else Preferences.of_user())
    window.document.replace("Settings", State(None, settings))
    window.document.undo_stack.clear()
    window.show()
    if files or demo:
        window.controller.open(Opening(Origin(tuple(map(Path, files))), settings.reading, settings))
    try:
        if screenshot is not None:
            _save_when_drawn(app, window, Path(screenshot))
            return 0
        QTimer.singleShot(100, window.controller.warm_up)
        sys.excepthook = lambda _kind, error, _trace: window.problems.report(error)
        return app.exec()
    finally:
        window.close()


def _print_qt_message(_kind: object, _context: object, message: str) -> None:
    if not message.startswith("This plugin does not support"):  # the offscreen platform, about window hints
        print(message, file=sys.stderr)


def _save_when_drawn(application: QApplication, window: MainWindow, path: Path) -> None:
    from PySide6.QtCore import QEventLoop

    from .pictures import save_picture

    errors: list[Exception] = []
    window.controller.failed.connect(lambda error, _opening: errors.append(error))
    while window.controller.busy:
        application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    if errors:
        raise errors[0]
    for _ in range(2):  # axes find their size in the first paint
        application.processEvents()
        picture = window.grab()
    save_picture(picture, path)
    print(f"Wrote {path.resolve()}", file=sys.stderr)
