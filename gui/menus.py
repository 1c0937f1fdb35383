"""The menu bar, and the preset chooser in its corner."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from engine.resources import VERSION
from engine.settings import AUTOMATIC, preset_names, with_preset
from engine.studies.study import PURPOSES

from .document import Origin
from .widgets import Choice

if TYPE_CHECKING:
    from .window import MainWindow

_PRESETS = (AUTOMATIC, *preset_names())
_Key = QKeySequence.StandardKey
_ABOUT = f"""<h3>Driftcurve {VERSION}</h3>
<p>Wind turbine power curves by the method of bins and the Langevin method. It uses no network.</p>
<p>The method of bins follows IEC 61400-12-1; conformance with the standard has not been tested.</p>"""


class Menus(QObject):
    """`actions` holds each action under its text, without accelerator mark or dots."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self.actions = window, dict[str, QAction]()
        bar, files, workspace, controller = (window.menuBar(), window.files, window.workspace, window.controller)
        tabs = workspace.tabs

        menu = bar.addMenu("&File")
        self._add(menu, "&Open…", files.open, _Key.Open)
        self._add(menu, "&Import files…", files.import_files, "Ctrl+I")
        self._add(menu, "Import a &folder…", files.import_folder)
        self._add(menu, "&Add files…", files.add, "Ctrl+Shift+O")
        self._add(menu, "Add a folder…", lambda: files.import_folder(add=True))
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self._add(menu, "Open the &demo", controller.open_demo)
        self._add(menu, "Re&cover unsaved edits", window.recovery.recover)
        menu.aboutToShow.connect(
            lambda: self.actions["Recover unsaved edits"].setEnabled(bool(window.recovery.left_behind()))
        )
        menu.addSeparator()
        self._add(menu, "&Save project", files.save_project, _Key.Save)
        self._add(menu, "Save project as…", lambda: files.save_project(elsewhere=True), "Ctrl+Shift+S")
        self._add(menu, "&Load settings…", files.ask_for_settings)
        self._add(menu, "Save settings…", files.save_settings)
        self._add(menu, "&Export results…", files.export_results, "Ctrl+E")
        self._add(menu, "Export 10-&minute statistics…", files.save_ten_minute)
        self._add(menu, "Save &plot…", lambda: files.save_plot(tabs.view(tabs.topic).graphics.grab()))
        menu.addSeparator()
        self._add(menu, "&Quit", window.quit, "Ctrl+Q")

        menu, stack = bar.addMenu("&Edit"), window.document.undo_stack
        for name, action, key in (
            ("Undo", stack.createUndoAction(self), _Key.Undo),
            ("Redo", stack.createRedoAction(self), _Key.Redo),
        ):
            action.setShortcuts(key)
            menu.addAction(action)
            self.actions[name] = action
        menu.addSeparator()
        self._add(
            menu, "Copy &plot", lambda: QGuiApplication.clipboard().setPixmap(tabs.view(tabs.topic).graphics.grab())
        )
        self._add(menu, "Copy &table", workspace.copy_table)

        menu = bar.addMenu("&View")
        for i in range(workspace.tabs.count()):
            self._add(
                menu,
                workspace.tabs.tabText(i),
                functools.partial(workspace.tabs.setCurrentIndex, i),
                f"Ctrl+{i + 1}" if i < 9 else "",
            )
        self._add(menu, "Show &all", lambda: tabs.view(tabs.topic).reset_zoom(), "Ctrl+0")
        menu.addSeparator()
        menu.addActions([dock.toggleViewAction() for dock in window.docks])
        self._add(menu, "&Restore layout", window.restore_layout)

        menu = bar.addMenu("&Analysis")
        self._add(menu, "Compute &again", controller.recompute, "F5")
        self._add(menu, "&Cancel", window.status.cancel, "Esc")
        menu.addSeparator()
        for name in PURPOSES:
            self._add(menu, name.capitalize() + "…" * (name == "batch"), functools.partial(window.run_study, name))
        menu.addSeparator()
        for name in _PRESETS:
            self._add(menu, f"Preset {name}", functools.partial(self._apply_preset, name))

        self._add(bar.addMenu("&Help"), "&About", lambda: QMessageBox.about(window, "About Driftcurve", _ABOUT))
        of_plots = [self.actions[name] for name in ("Show all", "Copy plot", "Save plot", "Copy table")]
        tabs.built.connect(lambda _topic, view: view.menu.addActions(of_plots))

        self.presets = Choice(20)
        self.presets.setPlaceholderText("Preset: your own")
        self.presets.setToolTip("The automatic settings, or a published set. Columns and filters stay as they are.")
        self.presets.activated.connect(lambda: self._apply_preset(self.presets.currentData()))
        bar.setCornerWidget(self.presets)
        for signal in (
            controller.activity_changed,
            controller.data_changed,
            window.keeper.changed,
            window.errands.changed,
            tabs.table_changed,
        ):
            signal.connect(self._enable)
        window.document.changed.connect(self._show_preset)
        self._enable()
        self._show_preset()

    def _add(self, menu: QMenu, text: str, run: Callable[[], object], key: QKeySequence.StandardKey | str = "") -> None:
        action = self.actions[text.replace("&", "").rstrip("…")] = menu.addAction(text)
        action.setShortcut(QKeySequence(key))
        action.triggered.connect(lambda: run())

    def _enable(self) -> None:
        controller, view = self._window.controller, self._window.workspace.tabs.front
        current = controller.outcome is not None and not controller.stale
        self.actions["Export results"].setEnabled(current)
        for name in ("Save plot", "Copy plot", "Copy table"):
            self.actions[name].setEnabled(view is not None and view.is_drawn and (current or view.outcome is None))
        for name in PURPOSES:
            self.actions[name.capitalize()].setEnabled((current or name == "batch") and not self._window.errands.busy)
        self.actions["Cancel"].setEnabled(self._window.status.busy)
        for name in ("Save project", "Save project as", "Export 10-minute statistics"):
            self.actions[name].setEnabled(self._window.keeper.can_save)
        self.actions["Compute again"].setEnabled(controller.loaded is not None)

    def _list_recent(self) -> None:
        self.recent.clear()
        for files in self._window.preferences.recent():
            action = self.recent.addAction(Origin(files).title.replace("&", "&&"))
            action.triggered.connect(lambda _checked=False, files=files: self._window.controller.open_files(files))
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def _apply_preset(self, name: str) -> None:
        document = self._window.document
        document.use_settings(f"Preset {name}", with_preset(document.settings, name))

    def _show_preset(self) -> None:
        settings, names = self._window.document.settings, _PRESETS
        matching = next((name for name in names if with_preset(settings, name) == settings), None)
        self.presets.offer([(f"Preset: {name}", name) for name in names], matching)
