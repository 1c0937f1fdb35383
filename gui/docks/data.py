"""The Data dock: the files, the roles of their columns, and the turbine."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView, QLabel, QTreeWidget, QTreeWidgetItem, QWidget

from engine.support.errors import InputError

from ..model.controller import Controller
from ..widgets.basic import Choice, Fold, in_a_row, plain_label, plain_tip, tool_button
from .base import Dock


class DataDock(Dock):
    help_page = "data-files.md"
    open_requested = Signal()
    add_requested = Signal()
    import_requested = Signal()
    farm_requested = Signal()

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
        self.turbines = Choice()
        self.turbines.setAccessibleName("Turbine")
        self.turbines.setToolTip("The data hold several turbines. All results are of this one.")
        self.turbines.activated.connect(self._choose_turbine)
        farm = tool_button("Farm", "Compare and rank all turbines.", self.farm_requested.emit)
        self._turbine_row = in_a_row(QLabel("Turbine"), self.turbines, farm)
        self._turbine_row.layout().setStretch(0, 0)  # type: ignore[union-attr]
        self._turbine_row.layout().setStretch(1, 1)  # type: ignore[union-attr]
        self.column.addWidget(self._turbine_row)
        self.buttons["Farm"] = farm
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

    def editor(self, key: str) -> QWidget | None:
        return self.turbines if key == "turbine.name" else super().editor(key)

    def refresh(self) -> None:
        super().refresh()
        loaded, name = self.controller.loaded, self.document.settings.turbine.name
        turbines = loaded.turbines if loaded else []
        shown = (
            loaded.campaign.turbine if loaded and name not in turbines and loaded.campaign is not loaded.whole else name
        )
        self.turbines.offer([(each, each) for each in turbines] or [("none", None)], shown)
        self._turbine_row.setVisible(len(turbines) > 1 or name is not None)
        self.buttons["Farm"].setEnabled(len(turbines) > 1)
        origin = self.document.state.origin
        self.title.setText(origin.title if origin else "No data")
        self.title.setToolTip(plain_tip("\n".join(map(str, origin.files[:30]))) if origin and origin.files else "")

    def _choose_turbine(self) -> None:
        from engine.campaign.turbines import for_turbine

        loaded, name = self.controller.loaded, self.turbines.currentData()
        try:
            if loaded and name in loaded.turbines:
                self.document.use_settings("Turbine", for_turbine(loaded.whole, self.document.settings, name))
                return
        except InputError:
            pass  # the analysis says what is wrong with the settings
        self.edit("turbine.name", name)

    def _list_channels(self) -> None:
        self.channels.clear()
        if loaded := self.controller.loaded:
            for name, note in loaded.channel_notes.items():
                QTreeWidgetItem(self.channels, [name, note]).setToolTip(1, plain_tip(note))
