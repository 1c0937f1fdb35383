"""Themes, layouts, the keyboard, the manual and the log."""

import collections
import re

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QColor, QGuiApplication
from PySide6.QtWidgets import QApplication

from gui.plots.tabs import HELP, TITLES
from gui.widgets import theme


def contrast(first, second):
    """As WCAG 2 defines it."""

    def luminance(colour):
        linear = [x / 12.92 if x <= 0.04045 else ((x + 0.055) / 1.055) ** 2.4 for x in QColor(colour).getRgbF()[:3]]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    low, high = sorted(map(luminance, (first, second)))
    return (high + 0.05) / (low + 0.05)


def paper(user):
    return user.window.workspace.tabs.front.graphics.grab().toImage().pixelColor(5, 5).name()


@pytest.mark.parametrize("name", ["light", "dark"])
def test_text_can_be_read(name):
    colour = theme.Theme(name).colour
    pairs = {
        "Text": "Base",
        "WindowText": "Window",
        "ButtonText": "Button",
        "HighlightedText": "Highlight",
        "Link": "Base",
    }
    assert min(contrast(colour("window", ink), colour("window", ground)) for ink, ground in pairs.items()) > 4.5
    assert (
        min(contrast(colour("plots", ink), colour("plots", "paper")) for ink in ("ink", "wind", "power", "blue")) > 4.5
    )
    assert contrast(colour("other", "error"), colour("window", "Window")) > 4.5


def test_the_theme_keeps_the_page_and_is_remembered(working, start):
    working.choose(working.show("iec").page_choice, "Energy")
    assert paper(working) == "#ffffff"
    working.do("Dark theme")
    assert (paper(working), working.window.workspace.tabs.front.page_choice.currentData()) == ("#1d1f22", "Energy")
    for topic in TITLES:
        working.show(topic)
    working.window.close()
    theme.apply(theme.Theme())
    assert start().window.palette().window().color().lightness() < 80


def test_a_presentation_ends_as_the_window_was(working, start):
    window, points = working.window, QApplication.font().pointSizeF()
    window.filters_dock.close()
    before = [dock.isVisible() for dock in window.docks]
    for leave in (lambda: working.qtbot.keyClick(window, Qt.Key.Key_Escape), window.close):
        working.do("Presentation mode")
        assert not any(dock.isVisible() for dock in window.docks)
        assert window.workspace.tabs.front.graphics.font().pointSizeF() > 1.4 * points
        assert window.minimumSizeHint().width() <= 1366
        leave()
    each = start().window
    assert ([dock.isVisible() for dock in each.docks], each.font().pointSizeF()) == (before, points)


def test_layouts_and_every_tab_fit_a_small_screen(working):
    window = working.window
    working.do("Field review layout")
    assert (window.workspace.tabs.topic, window.binning_dock.isVisible()) == ("series", False)
    working.do("Presentation layout")
    assert window.workspace.sizes()[1] == 0
    working.do("Analysis layout")
    window.resize(960, 520)  # 1920 × 1080 at 200 %
    for topic in TITLES:
        view = working.show(topic)
        assert window.size().toTuple() == (960, 520), topic
        assert not view.is_drawn or view.graphics.ci.width() <= view.graphics.width() + 1, topic


def test_the_keyboard_goes_in_reading_order(working):
    window, visited = working.window, []
    working.show("curves")
    window.data_dock.buttons["Open…"].setFocus()
    while (focused := QApplication.focusWidget()) not in visited:
        visited.append(focused)
        working.qtbot.keyClick(focused, Qt.Key.Key_Tab)
    assert focused is visited[0]
    wanted = [window.data_dock.editor("channels.power"), window.wind_dock.rows["cup"].column, window.filters_dock.list]
    wanted += [window.binning_dock.editor("bins.width_ms"), window.workspace.findings, window.menus.report_button]
    assert [each for each in visited if each in wanted] == wanted
    working.qtbot.keyClick(focused, Qt.Key.Key_F6)
    assert QApplication.focusWidget() is window.wind_dock.buttons["Add"]
    bin_ms = window.workspace.selection.bin_ms
    working.qtbot.keyClick(window, Qt.Key.Key_Right, Qt.KeyboardModifier.AltModifier)
    assert window.workspace.selection.bin_ms == bin_ms + 0.5


def test_every_shortcut_is_unique_and_in_the_manual(user, root):
    keys = collections.Counter(each.shortcut().toString() for each in user.window.findChildren(QAction))
    del keys[""]
    text = (root / "docs/window.md").read_text(encoding="utf-8")
    assert max(keys.values()) == 1
    assert [key for key in keys if key not in text and not re.fullmatch(r"Ctrl\+([2-6]|Y)", key)] == []


def test_each_panel_leads_to_its_page_of_the_manual(working):
    window = working.window
    for dock in window.docks:
        dock.help_button.click()
        assert window.manual.pages.currentItem().data(Qt.ItemDataRole.UserRole) == dock.help_page.partition("#")[0]
    for link in (*HELP.values(), *(dock.help_page for dock in window.docks), "window.md#findings-table-and-log"):
        window.manual.text.anchorClicked.emit(QUrl(link))
        assert (
            window.manual.text.textCursor()
            .block()
            .text()
            .lower()
            .replace(",", "")
            .replace(" ", "-")
            .endswith(link.partition("#")[2])
        )
    window.filters_dock.list.setFocus()
    working.do("Help on this panel")
    assert window.manual.pages.currentItem().text() == "Filters"
    working.qtbot.keyClicks(window.manual.search, "windpowerlib")
    working.qtbot.keyClick(window.manual.search, Qt.Key.Key_Return)
    assert window.manual.text.textCursor().selectedText() == "windpowerlib"


def test_the_log_tells_what_happened(working, logger_csv):
    working.type("bins.width_ms", "1")
    working.window.document.change("Power", {"channels.power": "<i>x</i>"})
    working.wait()
    working.do("Copy log")
    said = [
        f"Opened {logger_csv}",
        "Computed bins",
        "bins.width_ms = 1",
        'channels.power = "<i>x</i>"',
        working.message,
    ]
    assert re.search(".*".join(map(re.escape, said)), QGuiApplication.clipboard().text(), re.DOTALL)
