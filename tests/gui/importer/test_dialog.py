import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QFileDialog

from engine import load_campaign
from gui.importer.columns import KEYS
from gui.importer.dialog import ImportDialog


@pytest.fixture
def folder(logged, tmp_path):
    """A mast on UTC, and a turbine an hour ahead whose power has a name that says nothing and is in W."""
    folder = tmp_path / "campaign"
    folder.mkdir()
    for hour, part in logged.groupby(logged.time.dt.hour):
        part[["time", "cup"]].to_csv(folder / f"mast_{hour:02}.csv", index=False)
        turbine = pd.DataFrame({"time": part.time + pd.Timedelta(hours=1), "x17": part.power * 1000})
        turbine.to_csv(folder / f"turbine_2024-03-01_{hour:02}.csv", index=False)
    return folder


def ready(user):
    dialog = user.window.findChildren(ImportDialog)[-1]
    user.qtbot.wait(1)
    user.qtbot.waitUntil(lambda: not dialog.busy, timeout=30_000)
    dialog.grab()
    return dialog


def enter(user, editor, text):
    editor.setFocus()
    user.qtbot.keyClicks(editor, text)
    user.qtbot.keyClick(editor, Qt.Key.Key_Return)
    return ready(user)


def correct(user, dialog, row, key, text):
    dialog.columns.editItem(dialog.columns.item(row, KEYS.index(key)))
    box = dialog.columns.findChildren(QComboBox)[-1]
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())
    dialog.columns.reset()
    ready(user)


def test_a_folder_of_two_loggers_is_imported_with_a_recipe_that_is_reused(user, folder, logged, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    user.window.welcome.import_button.click()
    dialog = ready(user)
    assert [dialog.loggers.item(i).text() for i in range(2)] == ["mast_*.csv (6 files)", "turbine_*.csv (6 files)"]
    assert [dialog.columns.item(0, at).text() for at in range(3)] == ["cup", "wind", "m/s?"]
    assert float(dialog.rows.item(1, 1).text()) == logged.cup[1]
    enter(user, dialog.form.editors["reading.time_zone"], "UTC")
    dialog.loggers.setCurrentRow(1)
    enter(user, ready(user).form.editors["reading.time_zone"], "Mars/Olympus")
    assert "neither an offset" in dialog.message.text()
    enter(user, dialog.form.editors["reading.time_zone"], "Europe/Berlin")
    correct(user, dialog, 0, "role", "power")
    correct(user, dialog, 0, "unit", "W")
    dialog.keep_recipe.setChecked(True)
    user.press(dialog.import_button)

    assert user.message == ""
    np.testing.assert_allclose(user.results.samples.power_kw, logged.power)
    np.testing.assert_allclose(user.results.samples.wind_ms, logged.cup)
    again = load_campaign(folder)
    assert (again.size, again.channels["x17"].unit, again.channels["x17"].role) == (len(logged), "W", "power")


def test_the_preview_follows_the_recipe_and_asks_for_the_date_order(user, logged, write):
    user.open(write(logged.to_csv(index=False, date_format="%d/%m/%Y %H:%M:%S")))
    user.window.banner.buttons["Import options…"].click()
    dialog = ready(user)
    assert "day-first or month-first" in dialog.message.text()
    for order, day in (("month-first", "2024-01-03"), ("day-first", "2024-03-01")):
        user.choose(dialog.form.editors["reading.date_order"], order)
        assert ready(user).rows.item(0, 0).text() == f"{day} 00:00:00"
    user.press(dialog.import_button)
    assert user.results.selection.kept_count == len(logged)


def test_import_options_mend_a_file_that_failed_to_open(user, logged, write):
    user.open(write(logged.drop(columns="time").to_csv(index=False)))
    user.window.banner.buttons["Import options…"].click()
    dialog = ready(user)
    assert "no time column" in dialog.message.text()
    enter(user, dialog.step.editors["reading.step_s"], "2")
    assert dialog.rows.item(1, 0).text() == "1970-01-01 00:00:02"
    user.press(dialog.import_button)
    assert user.results.campaign.step_s == 2


def test_a_cancelled_dialog_changes_nothing(working):
    before = working.window.document.state
    working.window.data_dock.buttons["Import options…"].click()
    working.window.findChild(ImportDialog).reject()  # while its preview is still being read
    working.wait()
    assert working.window.document.state == before


def test_coverage_and_notes_show_even_with_no_result(user, logged, write):
    table = logged[["time", "cup", "direction"]].assign(cup=logged.cup.where(logged.index < len(logged) / 2))
    user.open(write(pd.concat([table, table[-5:]]).rename(columns={"direction": "=cmd"}).to_csv(index=False)))
    view = user.show("coverage")
    assert "no column looks like the power" in user.message
    assert "5 rows with a stamp that came earlier" in user.window.workspace.findings.item(0).text()
    assert [row["coverage_percent"] for row in view.table()] == [50, 100]
    user.point(view, view.plot, logged.time[15_000].timestamp(), 0)
    assert "cup: 0 %" in view.readout.text()
    user.do("Copy table")
    assert "\n'=cmd\t" in QGuiApplication.clipboard().text()
    user.choose(view.table_choice, "Import counts")
    assert sum(row["count"] for row in view.table()) == 5
