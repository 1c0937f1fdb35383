"""The Data dock: the files, the roles of their columns, and the turbine."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ..model.controller import Controller
from ..widgets.basic import Fold, plain_label, plain_tip, tool_button
from .base import Dock


class DataDock(Dock):
    help_page = "data-files.md"
    open_requested = Signal()
    add_requested = Signal()
    import_requested = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__("Data", controller)
        self.title = plain_label()
        self.column.addWidget(self.title)
        self.buttons = {
            text: tool_button(text, tip, signal.emit)
            for text, tip, signal in (
                ("Open…", "Open files in place of these.", self.open_requested),
                ("Add…", "Add files for another period or from another logger.", self.add_requested),
                ("Import options…", "Roles, units, heights and time zones, with a preview.", self.import_requested),
            )
        }
        self.add_buttons(self.buttons.values())
        roles = ["channels.power", "channels.direction"]
        self.column.addWidget(self.form(roles, column_keys=roles))

        self.channels = QTreeWidget(columnCount=2)
        self.channels.setRootIsDecorated(False)
        self.channels.setHeaderLabels(["Channel", "Values"])
        self.channels.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.channels.setFixedHeight(9 * self.fontMetrics().height())
        turbine = ["turbine.rated_power_kw", "turbine.rotor_diameter_m", "turbine.hub_height_m"]
        self.column.addWidget(Fold("Turbine", self.form(turbine)))
        self.column.addWidget(Fold("Channels", self.channels, self.form(["channels.power_unit"])))
        controller.data_changed.connect(self._list_channels)
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        origin = self.document.state.origin
        self.title.setText(origin.title if origin else "No data")
        self.title.setToolTip(plain_tip("\n".join(map(str, origin.files[:30]))) if origin and origin.files else "")

    def _list_channels(self) -> None:
        self.channels.clear()
        if loaded := self.controller.loaded:
            self.channels.addTopLevelItems([QTreeWidgetItem(list(row)) for row in loaded.channel_notes.items()])
