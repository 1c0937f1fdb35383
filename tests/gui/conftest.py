import gc

import pytest
from PySide6.QtCore import QEvent, QPointF, QSettings, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from gui.app.launch import dress
from gui.app.window import MainWindow
from gui.model.preferences import Preferences


class User:
    """Drives one window with keyboard and mouse."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.clicks = 0

    @property
    def results(self):
        return self.window.controller.outcome.results

    @property
    def message(self):
        return self.window.banner.label.text() if self.window.banner.isVisible() else ""

    @property
    def findings(self):
        return [each.text for each in self.window.workspace.findings.findings]

    def wait(self):
        self.qtbot.wait(1)
        self.qtbot.waitUntil(lambda: not (self.window.controller.busy or self.window.jobs.busy), timeout=90_000)
        if view := self.window.workspace.tabs.front:
            view.settle()
        self.window.grab()  # paints, so that a fault in drawing fails the test

    def open(self, *paths):
        self.window.files.open_files(paths)
        self.wait()

    def editor(self, key):
        dock = next(dock for dock in self.window.docks if dock.editor(key))
        dock.reveal(dock.editor(key))
        return dock.editor(key)

    def type(self, key, text, *, wait=True):
        editor = self.editor(key)
        editor.selectAll()
        self.qtbot.keyClick(editor, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(editor, text)
        self.qtbot.keyClick(editor, Qt.Key.Key_Return)
        if wait:
            self.wait()

    def choose(self, combo, value):
        combo.setCurrentIndex([combo.itemData(i) for i in range(combo.count())].index(value))
        combo.activated.emit(combo.currentIndex())
        self.wait()

    def press(self, button):
        button.click()
        self.wait()

    def do(self, action):
        assert self.window.menus.actions[action].isEnabled()
        self.window.menus.actions[action].trigger()
        self.wait()

    def show(self, topic):
        view = self.window.workspace.tabs.turn_to(topic)
        self.wait()
        return view

    def point(self, view, plot, x, y, held=Qt.MouseButton.NoButton):
        position = view.graphics.mapFromScene(plot.vb.mapViewToScene(QPointF(x, y)))
        self.qtbot.wait(15)  # pyqtgraph drops moves that follow each other closely
        viewport, buttons = view.graphics.viewport(), (Qt.MouseButton.NoButton, held)
        place = QPointF(position), QPointF(viewport.mapToGlobal(position))
        QApplication.sendEvent(viewport, QMouseEvent(QEvent.Type.MouseMove, *place, *buttons, Qt.KeyboardModifier(0)))
        return position

    def click(self, view, plot, x, y):
        self.qtbot.mouseClick(view.graphics.viewport(), Qt.MouseButton.LeftButton, pos=self.point(view, plot, x, y))

    # These go in through the window system, as a mouse does: they reach only what is in sight, and are counted.

    def mouse(self, widget, *path, keys=Qt.KeyboardModifier.NoModifier):
        """A click at one place in a widget, or a drag along several."""
        top, left = widget.window(), Qt.MouseButton.LeftButton
        first, *rest = places = [widget.mapTo(top, each) for each in path]
        assert top.childAt(first) is widget or widget.isAncestorOf(top.childAt(first))
        self.qtbot.wait(15)
        QTest.mouseMove(top.windowHandle(), first)
        QTest.mousePress(top.windowHandle(), left, keys, first, 600)  # too late to make a double click
        for place in rest:
            self.qtbot.wait(12)
            at = QPointF(place), QPointF(top.mapToGlobal(place))
            QApplication.sendEvent(
                top.windowHandle(), QMouseEvent(QEvent.Type.MouseMove, *at, Qt.MouseButton.NoButton, left, keys)
            )
        QTest.mouseRelease(top.windowHandle(), left, keys, places[-1])
        self.clicks += 1
        self.wait()

    def hit(self, button):
        self.mouse(button, button.rect().center())

    def hit_tab(self, title):
        tabs = self.window.workspace.tabs
        bar, i = next(
            (x, i)
            for x in (tabs.tabBar(), tabs.currentWidget().tabBar())
            for i in range(x.count())
            if x.tabText(i) == title
        )
        self.mouse(bar, bar.tabRect(i).center())
        return tabs.front

    def click_item(self, listed, item):
        listed.scrollToItem(item)
        self.mouse(listed.viewport(), listed.visualItemRect(item).center())

    def drag(self, plot, *points, **more):
        """Through points in a plot's own units."""
        graphics = plot.getViewWidget()
        path = [graphics.mapFromScene(plot.vb.mapViewToScene(QPointF(*each))) for each in points]
        self.mouse(graphics.viewport(), *path, **more)

    def drag_round(self, rose, *bearings_deg, **more):
        self.qtbot.wait(1)
        graphics = rose.getViewWidget()
        path = [graphics.mapFromScene(rose.mapToScene(rose.place_of(each, 0.95))) for each in bearings_deg]
        self.mouse(graphics.viewport(), *path, **more)


class Questions(list):
    """The texts that were asked. The user presses the button that `answer` names."""

    answer = "Discard"

    def ask(self, _window, _title, text, *_buttons):
        self.append(text)
        return getattr(QMessageBox.StandardButton, self.answer)


@pytest.fixture
def questions(monkeypatch):
    monkeypatch.setattr(QMessageBox, "question", (asked := Questions()).ask)
    return asked


@pytest.fixture
def start(qtbot, qapp, tmp_path, questions):
    """Starts a window; all that one test starts share their preferences."""
    dress(qapp)
    windows = []

    def start_window():
        window = MainWindow(Preferences(QSettings(str(tmp_path / "window.ini"), QSettings.Format.IniFormat)))
        windows.append(window)
        window.show()
        window.activateWindow()
        qtbot.waitExposed(window)
        return User(qtbot, window)

    yield start_window
    for window in windows:
        window.close()
        window.deleteLater()
    qtbot.wait(1)
    gc.collect()


@pytest.fixture
def answer(monkeypatch):
    """Sets what the user picks in every file dialog from now on."""

    def pick(path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    return pick


@pytest.fixture
def user(start):
    return start()


@pytest.fixture
def working(user, logger_csv):
    """A user with a file open."""
    user.open(logger_csv)
    return user


@pytest.fixture
def in_demo(user, demo, monkeypatch):
    monkeypatch.setattr("engine.simulation.demo.demo_campaign", lambda _progress: demo)  # it is simulated only once
    user.press(user.window.welcome.demo_button)
    return user
