"""The look of the whole window: light or dark, and the size of its type. The colours are in resources/themes."""

from __future__ import annotations

import functools
import tomllib
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from engine.support.resources import RESOURCES

LARGE = 1.45


@dataclass(frozen=True)
class Theme:
    name: str = "light"
    scale: float = 1.0  # of the type

    def colour(self, part: str, name: str) -> str:
        return str(_colours(self.name)[part][name])


_current = Theme()


@functools.cache
def _colours(name: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((RESOURCES / "themes" / f"{name}.toml").read_text(encoding="utf-8"))


@functools.cache
def _usual_points() -> float:
    return QApplication.font().pointSizeF()


def current() -> Theme:
    return _current


def font(theme: Theme) -> QFont:
    result = QApplication.font()
    result.setPointSizeF(_usual_points() * theme.scale)
    return result


def apply(theme: Theme) -> None:
    """Plots that exist keep their look until they are built again."""
    global _current
    _current = theme
    QApplication.styleHints().setColorScheme(Qt.ColorScheme[theme.name.capitalize()])  # for the title bar
    palette = QPalette(*(QColor(theme.colour("window", role)) for role in ("Button", "Window")))
    for role, colour in _colours(theme.name)["window"].items():
        palette.setColor(QPalette.ColorRole[role], QColor(colour))
    for role in ("Text", "WindowText", "ButtonText"):
        palette.setColor(
            QPalette.ColorGroup.Disabled, QPalette.ColorRole[role], QColor(theme.colour("other", "disabled"))
        )
    QApplication.setPalette(palette)
    if QApplication.font() != font(theme):
        QApplication.setFont(font(theme))
