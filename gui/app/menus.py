"""The menu bar, and the buttons in the corners."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Protocol

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QMessageBox, QToolButton

from engine.settings import AUTOMATIC, preset_names, with_preset
from engine.studies.study import PURPOSES
from engine.support.resources import VERSION

from ..commands.base import Context
from ..commands.exports import ExportCommands
from ..commands.files import FileCommands
from ..commands.report import ReportCommands
from ..commands.studies import StudyCommands
from ..model.document import Origin
from ..model.preferences import Preferences
from ..model.recovery import Recovery
from ..model.saving import ProjectSaver
from ..plots.tabs import HELP, TABS
from ..widgets import theme
from ..widgets.basic import Choice, flat_button, in_a_row
from .layouts import LAYOUTS, Layouts
from .status_bar import StatusBar
from .workspace import Workspace

_PRESETS = (AUTOMATIC, *preset_names())
_OF_A_RESULT = (
    "Write the report",
    "Preview the report",
    "Export results",
    "Export all tables to Excel",
    "Export the filtered series",
    "Export for windpowerlib",
)
_Key = QKeySequence.StandardKey
_ABOUT = f"""<h3>Driftcurve {VERSION}</h3>
<p>Wind turbine power curves by the method of bins and the Langevin method. It uses no network.</p>
<p>The method of bins follows IEC 61400-12-1; conformance with the standard has not been tested.</p>
<p>MIT licence. It uses Qt and PySide6 under the GNU LGPL, version 3.</p>"""


class Window(Protocol):
    """What the menus reach."""

    context: Context
    files: FileCommands
    exports: ExportCommands
    reports: ReportCommands
    studies: StudyCommands
    saver: ProjectSaver
    recovery: Recovery
    preferences: Preferences
    workspace: Workspace
    layouts: Layouts
    status: StatusBar

    def quit(self) -> None: ...
    def next_panel(self) -> None: ...
    def load_reference(self) -> None: ...
    def run_study(self, name: str) -> None: ...
    def show_help(self, page: str | None = None) -> None: ...


class Menus(QObject):
    """`actions` holds each action under its text, without accelerator mark or dots."""

    def __init__(self, bar: QMenuBar, window: Window) -> None:
        super().__init__(bar)
        self._window, self.actions = window, dict[str, QAction]()
        controller = self._controller = window.context.controller
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        self._fill_view(bar.addMenu("&View"))
        self._fill_analysis(bar.addMenu("&Analysis"))
        menu = bar.addMenu("&Help")
        self._add(menu, "&Help on this panel", window.show_help, "F1")
        self._add(menu, "&Tutorial", lambda: window.show_help("tutorial.md"))
        self._add(menu, "&Shortcuts", lambda: window.show_help("window.md#shortcuts"))
        self._add(menu, "&About", lambda: QMessageBox.about(bar.window(), "About Driftcurve", _ABOUT))
        self._add_corners()

        self.presets = Choice(20)
        self.presets.setPlaceholderText("Preset: your own")
        self.presets.setToolTip("The automatic settings, or a published set. Columns and filters stay as they are.")
        self.presets.activated.connect(lambda: self._apply_preset(self.presets.currentData()))
        self.report_button = QToolButton()
        self.report_button.setDefaultAction(self.actions["Write the report"])
        self.actions["Write the report"].setIconText("Report")
        self.actions["Write the report"].setToolTip("Write the report (Ctrl+R). File has its form and a preview.")
        self.corner = in_a_row(self.presets, self.report_button)
        bar.setCornerWidget(self.corner)
        for signal in (
            controller.activity_changed,
            controller.data_changed,
            window.saver.changed,
            window.context.jobs.changed,
            window.layouts.changed,
            window.workspace.tabs.table_changed,
        ):
            signal.connect(self._enable)
        self._controller.document.changed.connect(self._show_preset)
        self._enable()
        self._show_preset()

    def _fill_file(self, menu: QMenu) -> None:
        window, files, exports = self._window, self._window.files, self._window.exports
        self._add(menu, "&Open…", files.open, _Key.Open)
        self._add(menu, "&Import files…", files.import_files, "Ctrl+I")
        self._add(menu, "Import a &folder…", files.import_folder)
        self._add(menu, "&Add files…", files.add, "Ctrl+Shift+O")
        self._add(menu, "Add a folder…", lambda: files.import_folder(add=True))
        self._add(menu, "Fo&llow a folder…", files.follow_folder, "Ctrl+L")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self._add(menu, "Open the &demo", lambda: files.open_demo())
        self._add(menu, "Open the SCADA demo", lambda: files.open_demo("demo-scada"))
        self._add(menu, "Re&cover unsaved edits", files.recover)
        menu.aboutToShow.connect(
            lambda: self.actions["Recover unsaved edits"].setEnabled(bool(window.recovery.left_behind()))
        )
        menu.addSeparator()
        self._add(menu, "&Save project", files.save_project, _Key.Save)
        self._add(menu, "Save project as…", lambda: files.save_project(elsewhere=True), "Ctrl+Shift+S")
        self._add(menu, "Load settin&gs…", files.ask_for_settings)
        self._add(menu, "Save settings…", files.save_settings)
        self._add(menu, "Load a reference curve…", window.load_reference)
        menu.addSeparator()
        self._add(menu, "&Write the report…", window.reports.write, "Ctrl+R")
        self._add(menu, "Pre&view the report", window.reports.preview)
        self._add(menu, "Report d&etails…", window.reports.edit, "Ctrl+Shift+R")
        self._add(menu, "Save &plot…", exports.save_plot, "Ctrl+P")
        self._add(menu, "Save &table…", exports.save_table, "Ctrl+T")
        more = menu.addMenu("E&xport")
        self._add(more, "Export &results…", exports.save_results, "Ctrl+E")
        self._add(more, "Export all tables to &Excel…", exports.save_workbook)
        self._add(more, "Export the filtered &series…", exports.save_series)
        self._add(more, "Export for &windpowerlib…", exports.save_turbine_library)
        self._add(more, "Export 10-&minute statistics…", exports.save_ten_minute)
        menu.addSeparator()
        self._add(menu, "&Quit", window.quit, "Ctrl+Q")

    def _fill_edit(self, menu: QMenu) -> None:
        window, stack = self._window, self._controller.document.undo_stack
        for name, action, key in (
            ("Undo", stack.createUndoAction(self), _Key.Undo),
            ("Redo", stack.createRedoAction(self), _Key.Redo),
        ):
            action.setShortcuts(key)
            menu.addAction(action)
            self.actions[name] = action
        menu.addSeparator()
        self._add(menu, "Copy &plot", window.exports.copy_plot, "Ctrl+Shift+C")
        self._add(menu, "Copy &table", window.workspace.copy_table, "Ctrl+Shift+T")
        self._add(menu, "Copy &log", window.workspace.log.copy_all)

    def _fill_view(self, menu: QMenu) -> None:
        window, tabs, layouts = self._window, self._window.workspace.tabs, self._window.layouts
        pages = menu.addMenu("&Tab")
        for number, topics in enumerate(TABS.values(), 1):
            for i, (topic, title) in enumerate(topics.items()):
                self._add(pages, title, functools.partial(tabs.show_named, topic), f"Ctrl+{number}" * (not i))
            pages.addSeparator()
        self._add(menu, "Show &all", lambda: tabs.view(tabs.topic).reset_zoom(), "Ctrl+0")
        self._add(menu, "Previous wind bin", lambda: window.workspace.step_bin(-1), "Alt+Left")
        self._add(menu, "Next wind bin", lambda: window.workspace.step_bin(1), "Alt+Right")
        self._add(menu, "&Next panel", window.next_panel, "F6")
        menu.addSeparator()
        menu.addActions([dock.toggleViewAction() for dock in layouts.docks])
        menu.addSeparator()
        for i, (name, title) in enumerate(LAYOUTS.items(), 1):
            self._add(menu, f"{title} layout", functools.partial(layouts.use, name), f"Alt+{i}")
        menu.addSeparator()
        self._add(menu, "&Presentation mode", lambda: layouts.present(not layouts.presenting), "F11")
        self._add(
            menu,
            "&Dark theme",
            lambda: layouts.use_theme("light" if theme.current().name == "dark" else "dark"),
            "Ctrl+D",
        )
        for name in ("Presentation mode", "Dark theme"):
            self.actions[name].setCheckable(True)

    def _fill_analysis(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "Compute &again", self._controller.recompute, "F5")
        self._add(menu, "&Cancel", window.status.cancel, "Esc")
        self._add(menu, "&Verify the project", window.reports.verify)
        menu.addSeparator()
        for name in PURPOSES:
            self._add(menu, name.capitalize() + "…" * (name == "batch"), functools.partial(window.run_study, name))
        menu.addSeparator()
        for name in _PRESETS:
            self._add(menu, f"Preset {name}", functools.partial(self._apply_preset, name))

    def _add_corners(self) -> None:
        """The commands of the plots and of the panel beneath them, at hand."""
        window, workspace = self._window, self._window.workspace
        of_plots = [self.actions[name] for name in ("Show all", "Copy plot", "Save plot", "Copy table", "Save table")]
        workspace.tabs.built.connect(lambda _topic, view: view.menu.addActions(of_plots))
        workspace.table.addAction(self.actions["Save table"])
        self.buttons = {
            "plots": flat_button("?", "Help on these plots (F1)", lambda: window.show_help(HELP[workspace.tabs.topic])),
            "copy": flat_button("Copy", "Copy the findings, the table or the log", workspace.copy_below),
            "below": flat_button(
                "?", "Help on the findings", lambda: window.show_help("window.md#findings-table-and-log")
            ),
        }
        self._below = in_a_row(self.buttons["copy"], self.buttons["below"])
        workspace.tabs.setCornerWidget(self.buttons["plots"])
        workspace.below.setCornerWidget(self._below)

    def _add(self, menu: QMenu, text: str, run: Callable[[], object], key: QKeySequence.StandardKey | str = "") -> None:
        action = self.actions[text.replace("&", "").rstrip("…")] = menu.addAction(text)
        action.setShortcut(QKeySequence(key))
        action.triggered.connect(lambda: run())

    def _enable(self) -> None:
        controller, view = self._controller, self._window.workspace.tabs.front
        current = controller.outcome is not None and not controller.stale
        is_free = not self._window.context.jobs.busy
        for name in _OF_A_RESULT:
            self.actions[name].setEnabled(current and is_free)
        is_drawn = view is not None and view.is_drawn and (current or view.outcome is None)
        for name in ("Save plot", "Copy plot", "Copy table", "Save table"):
            self.actions[name].setEnabled(is_drawn and (is_free or name.startswith("Copy")))
        self.actions["Verify the project"].setEnabled(is_free and self._window.saver.path is not None)
        self.actions["Export 10-minute statistics"].setEnabled(is_free and controller.loaded is not None)
        self.actions["Presentation mode"].setChecked(self._window.layouts.presenting)
        self.actions["Dark theme"].setChecked(theme.current().name == "dark")
        for name in PURPOSES:
            self.actions[name.capitalize()].setEnabled(self._window.studies.can_run(name) and is_free)
        self.actions["Cancel"].setEnabled(self._window.status.busy)
        for name in ("Save project", "Save project as"):
            self.actions[name].setEnabled(self._window.saver.can_save)
        self.actions["Compute again"].setEnabled(controller.loaded is not None)

    def _list_recent(self) -> None:
        self.recent.clear()
        for files in self._window.preferences.recent():
            action = self.recent.addAction(Origin(files).title.replace("&", "&&"))
            action.triggered.connect(lambda _checked=False, files=files: self._window.files.open_files(files))
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def _apply_preset(self, name: str) -> None:
        document = self._controller.document
        document.use_settings(f"Preset {name}", with_preset(document.settings, name))

    def _show_preset(self) -> None:
        settings, names = self._controller.document.settings, _PRESETS
        matching = next((name for name in names if with_preset(settings, name) == settings), None)
        self.presets.offer([(f"Preset: {name}", name) for name in names], matching)
