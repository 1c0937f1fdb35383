import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QMessageBox

from engine import Settings, load_campaign, load_project, results_dict
from engine.campaign import project
from gui.importer.dialog import ImportDialog

CRASH = """
import os, sys
from pathlib import Path
from PySide6.QtCore import QSettings
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication
from gui.model.preferences import Preferences
from gui.app.window import MainWindow
application = QApplication([])
window = MainWindow(Preferences(QSettings(sys.argv[1], QSettings.Format.IniFormat)))
window.files.open_files([Path(sys.argv[2])])
while window.document.state.origin is None:
    application.processEvents()
window.document.change("Width", {"bins.width_ms": 2})
os._exit(1)
"""


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "site"), ""))
    return tmp_path / "site.driftcurve"


def saved(user):
    user.qtbot.waitUntil(lambda: not user.window.saver.saving, timeout=30_000)


def save(user):
    user.do("Save project")
    saved(user)


def test_a_project_opens_without_its_sources_and_takes_more_files(start, path, logged, write):
    user, (early, late) = (
        start(),
        (write(part.to_csv(index=False), f"{i}.csv") for i, part in enumerate((logged[:14_400], logged[14_400:]))),
    )
    user.open(early)
    assert not user.window.isWindowModified()
    user.type("bins.averaging_s", "60")
    assert user.window.isWindowModified()
    save(user)
    assert (user.window.windowTitle(), user.window.isWindowModified()) == ("site.driftcurve[*] - Driftcurve", False)
    early.unlink()

    other = start()
    other.window.welcome.recent.setCurrentRow(0)
    other.window.welcome.recent.itemActivated.emit(other.window.welcome.recent.item(0))
    other.wait()
    assert results_dict(other.results) == results_dict(user.results)
    other.window.files.start(other.window.controller.opening_with([late]))
    other.wait()
    assert other.window.isWindowModified()
    save(other)
    campaign, settings = load_project(path)
    assert (campaign.size, settings.bins.averaging_s, len(campaign.sources)) == (len(logged), 60, 2)


def test_a_cancelled_save_leaves_the_project_and_the_edits(working, path, monkeypatch):
    save(working)
    before, go, write_array = path.read_bytes(), threading.Event(), project.write_array
    monkeypatch.setattr(project, "write_array", lambda *arguments: (go.wait(20), write_array(*arguments)))
    working.type("bins.width_ms", "1")
    working.do("Save project")
    working.window.status.cancel_button.click()
    go.set()
    saved(working)
    assert (path.read_bytes(), working.window.isWindowModified(), working.message) == (before, True, "")


def test_a_save_that_fails_says_so_and_keeps_the_edits(working, path):
    working.type("bins.width_ms", "1")
    path.mkdir()
    working.window.saver.save(path)
    saved(working)
    assert "cannot be written" in working.message
    assert working.window.isWindowModified()


def test_a_damaged_project_leaves_the_open_data(working, write):
    before = working.window.document.state
    working.open(write(b"Driftcurve project\n" + bytes(900), "broken.driftcurve"))
    assert "damaged" in working.message
    assert working.window.document.state == before


@pytest.mark.parametrize(
    ("answer", "stays", "is_saved"), [("Cancel", True, False), ("Discard", False, False), ("Save", False, True)]
)
def test_quitting_asks_about_unsaved_edits(working, path, monkeypatch, answer, stays, is_saved):
    monkeypatch.setattr(QMessageBox, "question", lambda *_: getattr(QMessageBox.StandardButton, answer))
    working.type("bins.width_ms", "1")
    working.do("Quit")
    saved(working)
    assert (working.window.isVisible(), path.exists()) == (stays, is_saved)


def test_edits_are_recovered_after_a_crash_and_only_then(start, root, tmp_path, logger_csv):
    living = start()
    living.open(logger_csv)
    living.type("bins.width_ms", "1")
    assert start().message == ""  # that window is still open
    living.do("Quit")
    assert start().message == ""

    subprocess.run(
        [sys.executable, "-c", CRASH, tmp_path / "window.ini", logger_csv], cwd=root, timeout=120, check=False
    )
    user = start()
    assert "unsaved edits to logger.csv" in user.message
    user.press(user.window.banner.buttons["Recover"])
    assert (user.results.settings.bins.width_ms, user.window.isWindowModified()) == (2, True)
    user.window.close()  # as the system does at a log-off, with no question
    user = start()
    user.press(user.window.banner.buttons["Discard"])
    assert start().message == ""


@pytest.mark.parametrize("way", ["menu", "demo", "recent", "drop", "import"])
@pytest.mark.parametrize(("reply", "stays"), [("Cancel", True), ("Discard", False), ("Save", False)])
def test_opening_other_data_asks_about_unsaved_edits(
    working, path, logged, write, questions, monkeypatch, way, reply, stays
):
    window, other = working.window, write(logged[:7200].to_csv(index=False), "other.csv")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(other)], ""))
    monkeypatch.setattr("engine.simulation.demo.demo_campaign", lambda _progress: load_campaign(other))
    monkeypatch.setattr("engine.simulation.demo.demo_settings", Settings)
    window.document.change("Width", {"bins.width_ms": 1})
    before, questions.answer = window.document.state, reply
    if way == "recent":
        window.menus.recent.aboutToShow.emit()
        window.menus.recent.actions()[0].trigger()
    elif way == "drop":
        (dropped := QMimeData()).setUrls([QUrl.fromLocalFile(other)])
        buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, *buttons))
    else:
        window.menus.actions[{"menu": "Open", "demo": "Open the demo", "import": "Import files"}[way]].trigger()
    if way == "import":
        window.findChild(ImportDialog).accept()
    saved(working)
    working.wait()
    assert ["logger.csv" in each for each in questions] == [True]
    assert (window.document.state == before, path.exists()) == (stays, reply == "Save")
    assert reply != "Save" or load_project(path)[1].bins.width_ms == 1


def test_nothing_is_asked_where_nothing_is_lost(working, logged, write, answer, questions):
    working.open(write(logged[:7200].to_csv(index=False), "early.csv"))
    working.type("bins.width_ms", "1")
    answer(write(logged[7200:9000].to_csv(index=False), "late.csv"))
    working.do("Add files")
    assert (questions, working.results.campaign.size, working.results.settings.bins.width_ms) == ([], 9000, 1)


def test_an_edit_made_while_other_data_are_read_is_asked_about_too(working, logged, write, questions):
    questions.answer = "Cancel"
    working.window.files.open_files([write(logged[:7200].to_csv(index=False))])
    working.type("bins.width_ms", "1")
    assert (len(questions), working.results.campaign.size, working.results.settings.bins.width_ms) == (
        1,
        len(logged),
        1,
    )


def test_other_data_wait_for_a_save_that_fails(working, path, logged, write, questions):
    working.type("bins.width_ms", "1")
    save(working)
    path.chmod(0o444)
    working.type("bins.width_ms", "2")
    questions.answer = "Save"
    working.open(write(logged[:7200].to_csv(index=False)))
    saved(working)
    assert "site.driftcurve: cannot be written: it is write-protected" in working.message
    assert (working.results.campaign.size, working.window.isWindowModified()) == (len(logged), True)


@pytest.mark.parametrize("reply", ["Cancel", "Discard"])
def test_closing_asks_about_a_report_in_progress(working, answer, tmp_path, questions, reply):
    answer(report := tmp_path / "report.pdf")
    questions.answer = reply
    working.window.menus.actions["Write the report"].trigger()
    working.window.menus.actions["Quit"].trigger()
    assert ["working on the report" in each for each in questions] == [True]
    if reply == "Cancel":
        working.wait()
    assert (working.window.isVisible(), report.exists()) == (reply == "Cancel",) * 2


def test_a_save_notices_that_another_window_saved_first(start, working, path, answer):
    save(working)
    (other := start()).open(path)
    for user, width_ms in ((other, 2), (other, 3), (working, 1)):
        user.window.document.change("Width", {"bins.width_ms": width_ms})
        save(user)
    assert "has changed it since it was opened" in working.message
    assert (load_project(path)[1].bins.width_ms, working.window.isWindowModified()) == (3, True)
    working.window.banner.buttons["Replace it"].click()
    saved(working)
    assert (load_project(path)[1].bins.width_ms, working.window.isWindowModified()) == (1, False)

    save(other)
    answer(mine := path.with_stem("mine"))
    other.window.banner.buttons["Save as…"].click()
    saved(other)
    assert [load_project(each)[1].bins.width_ms for each in (path, mine)] == [1, 3]


@pytest.mark.parametrize("action", ["Export the filtered series", "Export 10-minute statistics", "Save table"])
def test_no_export_replaces_a_source_of_the_open_project(user, logged, write, path, answer, action):
    user.open(source := write(logged[:7200].to_csv(index=False)))
    save(user)
    user.open(path)
    before = source.read_bytes()
    answer(source)
    user.do(action)
    assert ("data.csv: cannot be written: it is one of the inputs" in user.message, source.read_bytes()) == (
        True,
        before,
    )
    answer(agreed := write("the user's own\n", "notes.csv"))  # the file dialog has asked
    user.do(action)
    assert agreed.stat().st_size > 1000
