"""What the Summary tab adds while a folder is followed: a bar with its controls, and the list of sensors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from engine.support.wording import counted, significant

from . import theme
from .basic import ElidedLabel, plain_tip, tool_button

if TYPE_CHECKING:
    from engine.live.sensors import Sensor
    from engine.live.status import Status


class FollowBar(QWidget):
    pause_wanted = Signal(bool)
    seen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.label, self._is_paused = ElidedLabel(), False
        self.seen_button = tool_button("Mark as seen", "Tell what happens from now on.", self.seen.emit)
        tip = "While it is paused, the data and the results stay as they are."
        self.pause_button = tool_button("Pause", tip, lambda: self.pause_wanted.emit(not self._is_paused))
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 2, 4, 2)
        row.setSpacing(3)
        row.addWidget(self.label, 1)
        row.addWidget(self.seen_button)
        row.addWidget(self.pause_button)

    def show_status(self, title: str, status: Status | None, *, is_paused: bool) -> None:
        from engine.live.times import minute_text

        text, self._is_paused = f"{'Paused on' if is_paused else 'Following'} {title}", is_paused
        if status and status.campaign:
            files, last = counted(len(status.look.rows), "file"), minute_text(status.campaign.last_us)
            text += f": {counted(status.rows, 'row')} in {files}, up to {last}"
        self.label.setText(text)
        self.pause_button.setText("Go on" if is_paused else "Pause")


class SensorList(QTreeWidget):
    """Those in doubt stand first."""

    def __init__(self) -> None:
        super().__init__(columnCount=4)
        self.setAccessibleName("Sensors")
        self.setRootIsDecorated(False)
        self.setHeaderLabels(["Sensor", "State", "Last value", "At"])
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def show_sensors(self, sensors: Sequence[Sensor]) -> None:
        """The rows are used again, so that the list stays where it is scrolled to."""
        from engine.live.times import minute_text

        while self.topLevelItemCount() > len(sensors):
            self.takeTopLevelItem(len(sensors))
        for row, each in enumerate(sorted(sensors, key=lambda each: each.state == "alive")):
            item = self.topLevelItem(row) or QTreeWidgetItem(self)
            value = "" if each.value is None else f"{significant(each.value, 5)} {each.unit}".strip()
            at = "" if each.last_us is None else minute_text(each.last_us)[5:]
            for column, text in enumerate((each.name, each.state, value, at)):
                item.setText(column, text)
                item.setToolTip(column, plain_tip(each.sentence if each.remark else each.name))
            item.setForeground(1, QColor(theme.current().colour("other", "error" if each.remark else "done")))
