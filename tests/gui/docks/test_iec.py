import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication

from gui.widgets.section_dialog import SectionDialog


def dialog_of(user):
    return next(each for each in user.window.findChildren(SectionDialog) if each.isVisible())


def test_every_page_is_drawn_and_a_finding_leads_to_its_own(in_demo):
    view, space = in_demo.show("iec"), in_demo.window.workspace
    assert view.page_choice.count() == len(view.pages)
    for title in view.pages:
        in_demo.choose(view.page_choice, title)
        assert view.table()
        for panel in view.panels.values():
            if panel.legend.isVisible() and panel.chart.layout != "to-scale":
                box = panel.plot.vb.mapSceneToView(panel.legend.sceneBoundingRect()).boundingRect()
                lines = (line for line in panel.chart.lines if line.style != "guide")
                assert not any(
                    box.contains(*at) for x in lines for at in zip(x.x, x.y, strict=True) if np.isfinite(at).all()
                ), panel.chart.key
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
