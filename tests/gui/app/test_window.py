import json
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtWidgets import QFileDialog, QLabel

from engine import Settings, analyse, load_campaign, results_dict
from engine.analysis import pipeline


def test_the_window_gives_the_numbers_of_the_api(working, logger_csv):
    assert results_dict(working.results) == results_dict(analyse(load_campaign(logger_csv)))
    assert working.window.status.summary.text() == "6 h at a step of 1 s, 100 % kept"


def test_dropped_files_open_and_are_offered_next_time(start, logger_csv):
    user, data = start(), QMimeData()
    assert user.window.welcome.isVisible()
    data.setUrls([QUrl.fromLocalFile(logger_csv)])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(5, 5), Qt.DropAction.CopyAction, data, *buttons))
    user.wait()
    assert user.window.workspace.isVisible()
    user.window.close()

    user = start()
    recent = user.window.welcome.recent
    user.qtbot.mouseClick(
        recent.viewport(), Qt.MouseButton.LeftButton, pos=recent.visualItemRect(recent.item(0)).center()
    )
    user.wait()
    assert user.results.campaign.label == str(logger_csv)


def test_a_changed_setting_recomputes_and_can_be_undone_from_its_editor(working):
    working.type("bins.width_ms", "1,0", wait=False)
    assert working.window.workspace.tabs.view("curves").graphics.ci.opacity() < 1
    working.wait()
    assert working.window.workspace.tabs.view("curves").graphics.ci.opacity() == 1
    assert set(working.results.curves["bins"].bin_ms % 1) == {0}

    editor = working.editor("bins.width_ms")
    working.qtbot.keyClick(editor, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    working.wait()
    assert (editor.text(), working.results.settings.bins.width_ms) == ("0.5", 0.5)
    working.do("Redo")
    assert (editor.text(), working.results.settings.bins.width_ms) == ("1", 1)


def test_an_invalid_entry_is_refused_with_a_reason(working):
    working.type("bins.width_ms", "99")
    assert "99 is outside the range" in working.message
    assert (working.editor("bins.width_ms").text(), working.window.document.settings) == ("0.5", Settings())


def test_auto_shows_what_it_chose(working):
    assert working.editor("channels.power").currentText() == "auto: power"
    assert working.editor("langevin.lag_min_s").placeholderText() == "auto: 1"


def test_the_preset_puts_its_values_in(working):
    working.type("langevin.cells", "4")
    assert working.window.menus.presets.currentIndex() == -1
    working.choose(working.window.menus.presets, "brown-2012")
    assert working.results.settings.langevin.cells == 10
    assert "brown-2012" in working.window.menus.presets.currentText()


def test_the_wind_source_can_be_switched_and_given_a_column(working):
    rows = working.window.wind_dock.rows
    assert (rows["cup"].use.isChecked(), rows["lidar"].use.isEnabled()) == (True, False)
    working.press(rows["spinner"].use)
    assert working.results.wind.column == "spinner"
    working.choose(rows["lidar"].column, "cup")
    working.choose(rows["lidar"].unit, "knots")
    assert (working.results.source.kind, working.results.wind.column, working.results.wind.unit) == (
        "lidar",
        "cup",
        "knots",
    )
    working.choose(rows["lidar"].column, None)
    assert rows["cup"].use.isChecked()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"channels.power": "absent"}, 'there is no column "absent"'),
        ({"channels.power": "status"}, "it holds text"),
        ({"filters": [{"kind": "range", "column": "power", "min": 9000}]}, "the filters leave no data"),
    ],
)
def test_an_impossible_setting_is_a_message_and_undo_mends_it(working, change, message):
    campaign = working.results.campaign
    working.window.document.change("Change", change)
    working.wait()
    assert message in working.message
    assert "Show the setting" in working.window.banner.buttons
    assert not working.window.menus.actions["Export results"].isEnabled()
    working.do("Undo")
    assert (working.message, working.window.controller.stale, working.results.campaign) == ("", False, campaign)


def test_a_bad_file_leaves_the_open_data_and_settings(working, write):
    working.type("bins.width_ms", "1")
    state, results = working.window.document.state, working.results
    working.open(write("", "empty.csv"))
    assert "empty.csv: the file is empty" in working.message
    assert (working.window.document.state, working.results) == (state, results)


def test_a_file_whose_columns_cannot_be_guessed_opens_so_that_they_can_be_chosen(user, logged, write):
    user.open(write(logged[["time", "cup", "power"]].set_axis(["time", "a", "b"], axis=1).to_csv(index=False)))
    assert "no column looks like the wind speed" in user.message
    user.choose(user.window.wind_dock.rows["cup"].column, "a")
    user.choose(user.editor("channels.power"), "b")
    assert (user.message, user.results.power.column) == ("", "b")


def test_an_ambiguous_date_is_asked_and_the_answer_is_not_reused(user, logged, write):
    path = write(logged.to_csv(index=False, date_format="%d/%m/%Y %H:%M:%S"))
    user.open(path)
    user.press(user.window.banner.buttons["Date order: day-first"])
    assert results_dict(user.results)["data"]["first"] == "2024-03-01T00:00:00"
    user.open(path)
    assert "could be day-first or month-first" in user.message


def test_the_demo_s_filters_do_not_follow_to_a_file_and_undo_brings_the_demo_back(in_demo, logger_csv):
    in_demo.open(logger_csv)
    assert (in_demo.message, in_demo.results.settings.filters) == ("", ())
    in_demo.do("Undo")
    assert in_demo.results.campaign.simulated
    assert "simulated" in in_demo.window.windowTitle()


def test_a_second_logger_can_be_added(user, logged, write, monkeypatch):
    user.open(write(logged[["time", "cup"]].to_csv(index=False), "mast.csv"))
    turbine = write(logged[["time", "power"]].to_csv(index=False), "turbine.csv")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(turbine)], ""))
    user.do("Add files")
    assert user.results.selection.kept_count == len(logged)


def test_a_fault_in_a_job_is_a_message_and_loses_nothing(working, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "findings", lambda _: 1 / 0)
        working.type("bins.width_ms", "1")
    assert "ZeroDivisionError" in working.message
    working.press(working.window.banner.buttons["Copy details"])
    assert "Traceback" in QGuiApplication.clipboard().text()
    working.do("Compute again")
    assert (working.message, working.results.settings.bins.width_ms) == ("", 1)


@pytest.fixture
def endless(working, monkeypatch):
    """Makes an analysis with 1 m/s bins run until it is cancelled; lists the threads in which one has ended."""
    ended, real = [], pipeline.Pipeline.run

    def run(self, campaign, settings, progress):
        try:
            while settings.bins.width_ms == 1:
                progress(0.5, "Waiting")
                time.sleep(0.005)
        finally:
            ended.append(threading.current_thread())
        return real(self, campaign, settings, progress)

    monkeypatch.setattr(pipeline.Pipeline, "run", run)
    working.type("bins.width_ms", "1", wait=False)
    working.qtbot.waitUntil(lambda: working.window.status.bar.value() > 40)
    return ended


def test_cancel_stops_the_background_thread_and_leaves_the_old_plots_dimmed(working, endless):
    assert working.window.status.cancel_button.isVisible()
    working.press(working.window.status.cancel_button)
    working.qtbot.waitUntil(lambda: bool(endless))
    assert endless[0] is not threading.main_thread()
    assert working.window.workspace.tabs.view("curves").graphics.ci.opacity() < 1
    assert "no result for these settings" in working.window.status.summary.text()


def test_a_newer_edit_replaces_the_running_job(working, endless):
    working.type("bins.width_ms", "2")
    assert working.results.settings.bins.width_ms == 2


def test_closing_during_work_ends_the_thread(working, endless):
    working.window.close()
    assert endless


def test_docks_are_moved_closed_remembered_and_restored(start):
    window = start().window
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, window.binning_dock)
    window.filters_dock.close()
    window.close()

    user = start()
    window = user.window
    assert window.dockWidgetArea(window.binning_dock) == Qt.DockWidgetArea.RightDockWidgetArea
    assert not window.filters_dock.isVisible()
    window.filters_dock.toggleViewAction().trigger()
    assert window.filters_dock.isVisible()
    window.wind_dock.close()
    window.steady_dock.show()
    user.do("Analysis layout")
    assert [dock.isVisible() for dock in window.docks] == [True] * 4 + [False] * (len(window.docks) - 4)
    assert {window.dockWidgetArea(dock) for dock in window.docks[:4]} == {Qt.DockWidgetArea.LeftDockWidgetArea}


def test_damaged_preferences_are_ignored(start, write):
    write("[layout]\ndocks=@ByteArray(nonsense)\ngeometry=7\n[General]\nrecent=[1, {\n", "window.ini")
    assert all(dock.isVisible() for dock in start().window.docks[:4])


def test_settings_results_and_plots_are_saved(working, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *a: (str(tmp_path / Path(a[2]).name), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "settings.toml"), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "out"))
    working.type("bins.averaging_s", "30")
    for action in ("Save settings", "Save plot", "Undo", "Load settings", "Export results"):
        working.do(action)
    assert json.loads((tmp_path / "out/results.json").read_text())["settings"]["bins"]["averaging_s"] == 30
    assert (tmp_path / "summary.png").read_bytes().startswith(b"\x89PNG")


def test_names_with_markup_stay_text(user, logged, write):
    user.open(write(logged.rename(columns={"cup": "<b>cup</b> & co"}).to_csv(index=False), "a&b.csv"))
    axis = user.window.workspace.tabs.view("curves").difference_plot.getAxis("bottom")
    assert "<b>cup</b> & co" in axis.label.toPlainText()
    user.window.document.change("Change", {"channels.power": "<i>x</i>"})
    user.wait()
    marked = [label for label in user.window.findChildren(QLabel) if "<i>x" in label.text()]
    assert [label.textFormat() for label in marked] == [Qt.TextFormat.PlainText]


def test_everything_fits_a_small_screen(in_demo):
    hint = in_demo.window.minimumSizeHint()
    assert hint.width() <= 1280
    assert hint.height() <= 680


def test_a_long_analysis_draws_its_lines_first(working, monkeypatch):
    monkeypatch.setattr("gui.model.analyser._DRAFT_FROM_SAMPLES", 0)
    view, seen = working.show("curves"), []
    items = view.curves["langevin"]
    working.window.controller.drafted.connect(
        lambda _: seen.append((items.line.getData()[0], items.markers.isVisible()))
    )
    working.type("bins.width_ms", "1")
    np.testing.assert_array_equal(seen[0][0], working.results.curves["langevin"].wind_ms)
    assert (seen[0][1], items.markers.isVisible()) == (False, True)


def test_data_can_be_opened_while_the_engine_warms_up(user, logger_csv):
    user.window.controller.precompile()
    assert not user.window.controller.busy
    user.open(logger_csv)
    assert (user.message, len(user.results.curves)) == ("", 5)
