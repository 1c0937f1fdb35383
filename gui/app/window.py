"""The main window: puts the parts together and remembers their layout."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget, QVBoxLayout, QWidget

from engine.analysis.results import Remedy
from engine.studies.study import OF_MASTS
from engine.support.resources import RESOURCES

from ..commands.base import Context
from ..commands.exports import ExportCommands
from ..commands.files import FileCommands
from ..commands.report import ReportCommands
from ..commands.studies import StudyCommands
from ..docks.base import Dock
from ..docks.binning import BinningDock
from ..docks.data import DataDock
from ..docks.filters import FiltersDock
from ..docks.iec import IecDock
from ..docks.steady import SteadyDock
from ..docks.studies import StudiesDock
from ..docks.wind import WindDock
from ..jobs.runner import JobRunner
from ..model.controller import Controller
from ..model.document import Document
from ..model.following import Following
from ..model.preferences import Preferences
from ..model.recovery import Recovery
from ..model.saving import ProjectSaver
from ..plots.tabs import HELP, view_class
from ..widgets import theme
from ..widgets.banner import Banner
from ..widgets.dialogs import Dialogs
from ..widgets.manual import HelpWindow
from . import keyboard
from .error_messages import ErrorMessages
from .layouts import Layouts
from .menus import Menus
from .status_bar import StatusBar
from .welcome import Welcome
from .workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        theme.apply(theme.Theme(preferences.theme()))
        super().__init__()
        self.preferences = preferences
        self.document = Document(self)
        controller = self.controller = Controller(
            self.document, lambda: [*map(view_class, ("summary", "curves", "explore"))], self
        )
        self.saver, self.jobs, dialogs = (
            ProjectSaver(controller, self),
            JobRunner(self),
            Dialogs(self, preferences.folder),
        )
        self.recovery = Recovery(preferences.recovery_folder, controller, self.saver)
        self.following = Following(controller, preferences, self._takes_new_data)
        self.setWindowIcon(QIcon(str(RESOURCES / "icons" / "driftcurve.svg")))
        self.setAcceptDrops(True)
        self._closed = self._settled = False

        self.banner, self.welcome, self.workspace = Banner(), Welcome(), Workspace()
        self.pages = QStackedWidget()
        self.pages.addWidget(self.welcome)
        self.pages.addWidget(self.workspace)
        centre = QWidget()
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.banner)
        column.addWidget(self.pages, 1)
        self.setCentralWidget(centre)

        self.data_dock, self.wind_dock = DataDock(controller), WindDock(controller)
        self.filters_dock, self.binning_dock = FiltersDock(controller), BinningDock(controller)
        self.steady_dock, self.iec_dock = SteadyDock(controller), IecDock(controller, dialogs)
        self.studies_dock = StudiesDock(controller)
        left = self.data_dock, self.wind_dock, self.filters_dock, self.binning_dock
        right = self.steady_dock, self.iec_dock, self.studies_dock
        self.docks: list[Dock] = [*left, *right]
        self.layouts = Layouts(self, self.workspace, preferences, left, right)
        self.manual: HelpWindow | None = None
        self.status = StatusBar(controller, (self.saver.jobs, self.jobs))
        self.setStatusBar(self.status)
        self.errors = ErrorMessages(self.banner, controller, self.docks, self._needs_power)
        context = self.context = Context(controller, self.jobs, dialogs, self.banner, self.say, self.errors.report)
        self.files = FileCommands(context, self.saver, self.recovery)
        self.studies = StudyCommands(context, self.studies_dock, self.wind_dock, self.workspace.tabs)
        self.exports = ExportCommands(context, self.workspace.tabs, self.studies.current)
        self.reports = ReportCommands(context, self.saver, self.studies.current, self.workspace.log.add)
        self.menus = Menus(self.menuBar(), self)
        self._connect()
        self._show_data()
        self.welcome.show_recent(preferences.recent())

        self.layouts.recall()
        self._offer_recovery()

    def quit(self) -> None:
        """Close, once the user has settled what that would drop."""
        self.files.settle_work(self._close_settled)

    def _close_settled(self) -> None:
        self._settled = True
        self.close()

    def run_study(self, name: str) -> None:
        """Show a study's tab, and start it. A batch needs no open data."""
        self._show_study(name).run_button.click()

    def _show_study(self, name: str) -> Any:
        self.pages.setCurrentWidget(self.workspace)
        view = self.workspace.tabs.turn_to("studies")
        view.choose(name)
        return view

    def _set_up_study(self, name: str) -> None:
        self.banner.hide()
        self._show_study(name)
        self._reveal(f"{name.replace('-', '_')}.column")

    def _needs_power(self) -> bool:
        tabs = self.workspace.tabs
        return tabs.topic != "studies" or getattr(tabs.front, "name", None) not in OF_MASTS

    def _takes_new_data(self) -> bool:
        """Not in the middle of a drag, a dialog, a save or a report, all of which are about the data in view."""
        is_held = QApplication.activeModalWidget() or QApplication.mouseButtons() != Qt.MouseButton.NoButton
        return not (is_held or self.jobs.busy or self.saver.saving)

    def load_reference(self) -> None:
        """And turn to its comparison, unless the summary shows that."""
        before = self.document.settings.reference
        self.iec_dock.load_reference()
        if (
            self.document.settings.reference != before
            and self.controller.loaded
            and self.workspace.tabs.topic != "summary"
        ):
            self.workspace.tabs.turn_to("iec").show_page("Reference")

    def say(self, message: str) -> None:
        """For a moment in the status bar, and in the log."""
        self.status.showMessage(message, 6000)
        self.workspace.log.add(message)

    def show_help(self, page: str | None = None) -> None:
        """A page of the manual; by default that of the panel which has the keyboard."""
        focused, tabs = self.focusWidget(), self.workspace.tabs
        of_dock = next((dock.help_page for dock in self.docks if focused and dock.isAncestorOf(focused)), None)
        self.manual = self.manual or HelpWindow(self)
        self.manual.turn_to(page or of_dock or (HELP[tabs.topic] if tabs.isVisible() else "tutorial.md"))

    def _connect(self) -> None:
        controller, files, log = self.controller, self.files, self.workspace.log
        log.follow(controller)
        self.banner.said.connect(log.add)
        self.errors.traced.connect(log.add)
        for dock in self.docks:
            dock.help_wanted.connect(self.show_help)
        self.welcome.tutorial_button.clicked.connect(lambda: self.show_help("tutorial.md"))
        controller.plots_loaded.connect(lambda: self.workspace.tabs.prepare("summary"))
        controller.data_changed.connect(self._show_data)
        controller.outcome_changed.connect(lambda: self.workspace.show_outcome(controller.outcome))
        controller.activity_changed.connect(lambda: self.workspace.dim(controller.stale))
        controller.opened.connect(lambda opening: self._remember(opening.origin.files))
        self.saver.changed.connect(self._show_title)
        self.jobs.changed.connect(controller.drop_update)  # the next look takes it up again
        self.jobs.failed.connect(self.errors.report)
        self.saver.jobs.failed.connect(self.errors.report)
        self.saver.saved.connect(lambda path: self._remember((path,)))
        self.saver.saved.connect(lambda path: self.say(f"Saved {path}"))
        self.errors.save_wanted.connect(files.save_after_conflict)
        self.errors.study_wanted.connect(self._set_up_study)
        self.errors.opening_wanted.connect(files.start)
        self.errors.import_wanted.connect(files.show_import)
        self.welcome.import_button.clicked.connect(lambda: files.import_folder())
        self.welcome.follow_button.clicked.connect(files.follow_folder)
        self.data_dock.import_requested.connect(files.edit_import)
        self.data_dock.farm_requested.connect(lambda: self.run_study("farm"))
        self.workspace.filter_wanted.connect(self.filters_dock.select)
        self.workspace.table.refused.connect(self.banner.say)
        self.filters_dock.selected.connect(self.workspace.selection.select_filter)
        self.welcome.open_button.clicked.connect(files.open)
        self.welcome.demo_button.clicked.connect(lambda: files.open_demo())
        self.welcome.scada_button.clicked.connect(lambda: files.open_demo("demo-scada"))
        self.welcome.recent_chosen.connect(files.open_files)
        self.data_dock.open_requested.connect(files.open)
        self.data_dock.add_requested.connect(files.add)
        self.binning_dock.steady_button.clicked.connect(lambda: self._reveal("alignment.clock_offset_s"))
        self.workspace.tabs.built.connect(self._connect_view)
        controller.drafted.connect(self._show_draft)

    def _connect_view(self, topic: str, view: Any) -> None:
        view.setting_wanted.connect(self._reveal)
        view.setting_edited.connect(self.binning_dock.edit)
        view.filter_made.connect(self.filters_dock.add)
        if topic == "iec":
            view.reference_button.clicked.connect(self.load_reference)
        if topic == "screening":
            view.screen_button.clicked.connect(self.filters_dock.leave_out)
            view.sector_button.clicked.connect(self.filters_dock.keep_measurement_sector)
            view.options_button.clicked.connect(self.filters_dock.ask_for_screening)
            view.codes_button.clicked.connect(self.filters_dock.ask_for_codes)
        if topic == "summary":
            view.show_following(self.following)
            view.remedy_chosen.connect(self._apply)
            view.report_button.clicked.connect(self.menus.actions["Write the report"].trigger)

    def _apply(self, remedy: Remedy) -> None:
        """Make its changes, or else lead to where the user can."""
        commands: dict[str, Callable[[], object]] = {
            "reference": self.iec_dock.load_reference,
            "budget": lambda: self.iec_dock.ask("budget"),
            "sector": lambda: self.filters_dock.ask("sector"),
            "screening": self.filters_dock.ask_for_screening,
            "reading": self.files.edit_import,
            "files": self.files.add,
        }
        if remedy.changes:
            self.document.change(remedy.label, dict(remedy.changes))
        else:
            commands.get(remedy.setting, lambda: self._reveal(remedy.setting))()

    def _show_draft(self, curves: Any) -> None:
        if self.workspace.tabs.topic == "curves":
            self.workspace.tabs.view("curves").show_draft(curves, self.document.settings.bins.width_ms)

    def _reveal(self, key: str) -> None:
        for dock in self.docks:
            if editor := dock.editor(key):
                dock.reveal(editor)

    def _show_data(self) -> None:
        origin = self.document.state.origin
        self.pages.setCurrentWidget(self.workspace if origin else self.welcome)
        self.workspace.show_data(self.controller.loaded)
        self._show_title()

    def _show_title(self) -> None:
        origin, path = self.document.state.origin, self.saver.path
        name, turbine = path.name if path else origin.title if origin else "", self.document.settings.turbine.name
        name = (name + f", turbine {turbine}" * bool(name and turbine)).replace("[*]", "[*][*]")  # a placeholder to Qt
        self.setWindowTitle(f"{name}[*]{' - ' * bool(name)}Driftcurve")
        self.setWindowModified(self.saver.modified)

    def _remember(self, files: tuple[Path, ...]) -> None:
        if files:
            self.preferences.add_recent(files)
            self.welcome.show_recent(self.preferences.recent())

    def _offer_recovery(self) -> None:
        def discard() -> None:
            self.recovery.discard()
            self.banner.hide()
            self._offer_recovery()

        if found := self.recovery.left_behind():
            message = f"Driftcurve ended with unsaved edits to {found[0].origin.title}."
            self.banner.say(message, ("Recover", self.files.recover), ("Discard", discard), error=False)

    def next_panel(self) -> None:
        keyboard.move_to_next_panel(self._panels())

    def focusNextPrevChild(self, onwards: bool) -> bool:
        return keyboard.move_focus(self._panels(), 1 if onwards else -1)

    def _panels(self) -> list[QWidget]:
        middle = self.banner, self.welcome, self.workspace.tabs, self.workspace.below, self.menus.corner
        return [*(dock for dock in self.docks if not dock.isFloating()), *middle]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:  # while there is work, Cancel has taken it
            if not self.workspace.selection.records:
                self.layouts.present(False)
            self.workspace.selection.select_records(None)
        super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if len(paths) == 1 and paths[0].suffix.lower() == ".toml":
            self.files.load_settings(paths[0])
        elif paths:
            self.files.open_files(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous() and not self._closed and (self.saver.modified or self.saver.saving or self.jobs.busy):
            event.ignore()
            QTimer.singleShot(0, self, self.quit)  # Qt lets no window close from within its own close event
            return
        if not self._closed:
            self._closed = True
            self.following.close()
            self.jobs.close()
            self.saver.jobs.close(let_finish=True)
            self.recovery.close(discard=self._settled)
            self.layouts.remember()
            self.controller.shut_down()
        super().closeEvent(event)
