import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QDialog, QListView

from engine import save_project
from gui.docks.budget_dialog import BudgetDialog


def dialog_of(user):
    return next(each for each in user.window.findChildren(QDialog) if each.isVisible())


def test_every_page_is_drawn_and_a_finding_leads_to_its_own(in_demo):
    view, space = in_demo.show("iec"), in_demo.window.workspace
    assert view.page_choice.count() == len(view.pages) - 1  # it has no storm
    for title in view.pages.keys() - {"Cut-out"}:
        in_demo.choose(view.page_choice, title)
        assert view.table()
    in_demo.show("curves")
    item = next(x for i in range(space.findings.count()) if "IEC database" in (x := space.findings.item(i)).text())
    space.findings.itemClicked.emit(item)
    assert (space.tabs.front, view.page_choice.currentData()) == (view, "Database")
    assert "✗ 180 hours in all" in view.notes.text()
    curves = in_demo.show("curves")
    in_demo.press(curves.with_zero)
    np.testing.assert_array_equal(curves.zero.getData()[1], in_demo.results.iec.database.zero.power_kw)
    assert "Zero turbulence (Annex M)" in [label.text for _, label in curves.legend.items]


def test_a_pasted_reference_a_site_plan_and_a_budget(working):
    dock = working.window.iec_dock
    working.press(working.show("iec").settings_button)
    assert dock.isVisible()
    QGuiApplication.clipboard().setText("nothing")
    working.press(dock.buttons["Paste"])
    assert "The clipboard: no line holds" in working.message
    QGuiApplication.clipboard().setText("3\t0\n8\t900\n12\t2000\n")
    working.press(dock.buttons["Paste"])
    assert working.results.iec.ratios[-1]["ratio_percent"] > 50

    dock.buttons["Site plan…"].click()
    dialog = dialog_of(working)
    dialog.editors["neighbours"].add({"name": "<i>T2", "distance_m": 400.0, "bearing_deg": 0.0})
    dialog.accept()
    assert dialog.problem.text() == "Neighbours, item 1: give either a diameter, or a height and a width."
    dialog.editors["neighbours"].table.cellWidget(0, 3).setText("100")
    dialog.accept()
    working.press(dock.buttons["Exclude its sectors"])
    assert working.results.settings.filters[0].sectors_deg == ((330.4, 29.6),)
    assert not dock.buttons["Exclude its sectors"].isEnabled()

    before_mwh = working.results.iec.aep[3]["uncertainty_mwh"]
    dock.buttons["Budget…"].click()
    dialog_of(working).editors["components"].table.cellWidget(8, 3).setText("5,5")
    dialog_of(working).accept()
    working.wait()
    assert working.results.iec.aep[3]["uncertainty_mwh"] > 1.4 * before_mwh
    working.type("iec.distribution", "5 1; 7 2; 9 1")
    assert working.results.iec.site_wind.mean_ms == pytest.approx(7)
    assert working.editor("iec.distribution").text() == "5 1; 7 2; 9 1"


LIBRARY = "turbine_type,3,8,12,13,20,21\n<b>Small</b>,0,3e5,8e5,8e5,8e5,0\nLarge,0,9e5,2e6,2e6,2e6,2e6\n"


def load(user, answer, path, row=None):
    """Picks that row of the list of modes, or cancels it. Returns the list."""
    offered = []

    def pick():
        dialog = QApplication.activeModalWidget()
        offered.extend(dialog.comboBoxItems())
        if row is not None:
            view = dialog.findChild(QListView, options=Qt.FindChildOption.FindDirectChildrenOnly)
            view.setCurrentIndex(view.model().index(row, 0))
        dialog.done(row is not None)

    answer(path)
    QTimer.singleShot(0, pick)
    user.press(user.window.iec_dock.buttons["Load…"])
    return offered


def test_a_turbine_type_from_a_list_fills_the_facts_in_one_step(working, answer, write):
    dock, path = working.window.iec_dock, write(LIBRARY, "types.csv")
    before = dock.document.settings
    assert (load(working, answer, path), dock.document.settings) == (["<b>Small</b>", "Large"], before)
    load(working, answer, path, 0)
    small = working.results.settings
    assert dock.reference.text() == "Reference: <b>Small</b>"
    assert (small.turbine.rated_power_kw, small.turbine.cut_out_ms) == (800, 20)
    assert working.results.iec.ratios[-1]["guarantee"] == "unknown"
    assert any("another turbine" in each for each in working.findings)
    load(working, answer, path, 1)
    assert list(vars(working.results.settings.turbine).values()) == [2000, None, None, None, 25, None]
    dock.document.undo_stack.undo()
    assert dock.document.settings == small
    working.press(dock.buttons["Clear"])
    assert dock.document.settings == before


def test_a_per_unit_curve_asks_for_the_rated_power_and_editing_keeps_its_notes(working):
    dock = working.window.iec_dock
    QGuiApplication.clipboard().setText("wind\tPower [-]\n3\t0\n8\t0.451234567891\n12\t1\n")
    working.press(dock.buttons["Paste"])
    assert "What is the turbine's rated power? Enter it in the Data dock" in working.message
    working.type("turbine.rated_power_kw", "2000")
    working.press(dock.buttons["Paste"])
    dock.buttons["Edit…"].click()
    dialog_of(working).editors["name"].setText("Warranty")
    dialog_of(working).accept()
    working.wait()
    assert working.results.iec.reference.name == "Warranty"
    assert any("is scaled to the rated power of 2000 kW" in each for each in working.findings)


def test_a_column_as_the_reference(user, logged, tmp_path):
    logged.assign(**{"possible (kW)": logged.power / 0.95}).to_csv(tmp_path / "a.csv", index=False)
    user.open(tmp_path / "a.csv")
    user.choose(user.editor("reference.column"), "possible (kW)")
    assert user.results.iec.ratios[-1]["ratio_percent"] == pytest.approx(95, abs=0.01)
    assert user.window.iec_dock.reference.text() == "Reference: column possible (kW)"
    assert any("no warranty" in each for each in user.findings)
    user.press(user.window.iec_dock.buttons["Clear"])
    assert user.results.iec.reference is None


def test_the_budget_shows_the_sensor_in_use_and_keeps_the_others(in_demo):
    dock, before = in_demo.window.iec_dock, in_demo.results.settings.budget

    def table():
        dock.buttons["Budget…"].click()
        return dock.findChildren(BudgetDialog)[-1]

    (dialog := table()).accept()
    assert in_demo.window.document.settings.budget == before
    names = [row["name"] for row in dialog.editors["components"].values()]
    assert ("Spinner constants" in names, "Post-calibration" in names) == (True, False)
    dialog = table()
    dialog.editors["components"].table.cellWidget(names.index("Spinner constants"), 6).setText("4 0,1; 16 0,3")
    dialog.accept()
    in_demo.wait()
    assert set(before.components) - set(in_demo.results.settings.budget.components) == {
        each for each in before.components if each.name == "Spinner constants"
    }
    assert "Spinner constants" not in in_demo.results.iec.examples


def test_a_warranty_test_takes_the_other_turbines_from_their_projects(working, answer, tmp_path):
    warranty = {"reference.points": [[3, 0], [8, 900], [12, 2000]], "reference.guarantee_percent": 97}
    working.window.document.change("Reference", warranty)
    working.wait()
    save_project(
        working.results.campaign,
        working.results.settings.changed({"wind.source": "spinner"}),
        tmp_path / "b.driftcurve",
    )
    answer(tmp_path / "b.driftcurve")
    working.do("Warranty")
    assert (working.message, working.findings[0][:25]) == ("", "Together, 2 turbines give")
    assert list(working.window.workspace.tabs.front.panels) == ["turbines", "components"]
    working.type("warranty.turbines", "WTG 1, 07")
    assert working.results.settings.warranty.turbines == ("WTG 1", "07")
