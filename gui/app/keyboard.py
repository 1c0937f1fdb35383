"""The order in which the keyboard goes through the window: as things are seen, however the docks are arranged."""

from __future__ import annotations

import functools
from collections.abc import Sequence

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QWidget

_SAME_ROW = 8  # pixels between the middles of two widgets


def move_focus(panels: Sequence[QWidget], step: int) -> bool:
    """To the next or the previous widget. Returns whether there is one."""
    return _step([[each] for stops in _stops(panels) for each in stops], step)


def move_to_next_panel(panels: Sequence[QWidget]) -> bool:
    return _step(_stops(panels), 1)


def _step(groups: Sequence[Sequence[QWidget]], step: int) -> bool:
    at = next((i for i, group in enumerate(groups) if QApplication.focusWidget() in group), -(step > 0))
    if groups:
        reason = Qt.FocusReason.TabFocusReason if step > 0 else Qt.FocusReason.BacktabFocusReason
        groups[(at + step) % len(groups)][0].setFocus(reason)
    return bool(groups)


def _stops(panels: Sequence[QWidget]) -> list[list[QWidget]]:
    """The panels by columns, and the widgets of each by rows."""

    def middle(widget: QWidget) -> QPoint:
        return widget.mapToGlobal(widget.rect().center())

    def before(first: QWidget, second: QWidget) -> int:
        apart = middle(first) - middle(second)
        return apart.y() if abs(apart.y()) > _SAME_ROW else apart.x()

    def takes_focus(widget: QWidget) -> bool:
        is_open = widget.isVisible() and widget.isEnabled() and widget.focusProxy() is None
        return is_open and bool(widget.focusPolicy() & Qt.FocusPolicy.TabFocus)

    def is_seen(panel: QWidget) -> bool:  # Qt moves a dock behind another tab out of the window, and leaves it visible
        return not panel.size().isEmpty() and panel.window().rect().contains(panel.mapTo(panel.window(), QPoint()))

    seen = list(filter(is_seen, panels))
    seen.sort(key=lambda panel: ((corner := panel.mapToGlobal(QPoint())).x() // 20, corner.y()))
    found = (sorted(filter(takes_focus, each.findChildren(QWidget)), key=functools.cmp_to_key(before)) for each in seen)
    return [stops for stops in found if stops]
