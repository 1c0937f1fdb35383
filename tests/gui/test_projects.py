import subprocess
import sys
import threading

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from engine import load_project, results_dict
from engine.campaign import project

CRASH = """
import os, sys
from pathlib import Path
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
from gui.preferences import Preferences
from gui.window import MainWindow
application = QApplication([])
window = MainWindow(Preferences(QSettings(sys.argv[1], QSettings.Format.IniFormat)))
window.controller.open_files([Path(sys.argv[2])])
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
    user.qtbot.waitUntil(lambda: not user.window.keeper.saving, timeout=30_000)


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
    other.window.controller.add_files([late])
    other.wait()
    assert other.window.isWindowModified()
    save(other)
    campaign, settings = load_project(path)
    assert (campaign.size, settings.bins.averaging_s, len(campaign.sources)) == (len(logged), 60, 2)


def test_a_cancelled_save_leaves_the_project_and_the_edits(working, path, monkeypatch):
    save(working)
    before, go, write_array = path.read_bytes(), threading.Event(), project._write
    monkeypatch.setattr(project, "_write", lambda *arguments: (go.wait(20), write_array(*arguments)))
    working.type("bins.width_ms", "1")
    working.do("Save project")
    working.window.status.cancel_button.click()
    go.set()
    saved(working)
    assert (path.read_bytes(), working.window.isWindowModified(), working.message) == (before, True, "")


def test_a_save_that_fails_says_so_and_keeps_the_edits(working, path):
    working.type("bins.width_ms", "1")
    path.mkdir()
    working.window.keeper.save(path)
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
    living.window.close()
    assert start().message == ""

    subprocess.run(
        [sys.executable, "-c", CRASH, tmp_path / "window.ini", logger_csv], cwd=root, timeout=120, check=False
    )
    user = start()
    assert "unsaved edits to logger.csv" in user.message
    user.press(user.window.banner.buttons["Recover"])
    assert (user.results.settings.bins.width_ms, user.window.isWindowModified()) == (2, True)
    user.window.close()
    assert start().message == ""
