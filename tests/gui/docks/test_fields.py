"""What is typed into fields, and that they have room."""

import layouts
import pytest
from PySide6.QtWidgets import QLabel, QLineEdit, QScrollArea

from engine.settings import field_at
from gui.widgets.basic import ElidedLabel, Fold
from gui.widgets.forms import typed_number
from gui.widgets.section_dialog import SectionDialog


def test_the_limits_decide_what_a_comma_means():
    assert typed_number("1,225", field_at("reference.density_kgm3")) == 1.225
    assert typed_number("1,225", field_at("uncertainty.resamples")) == 1225
    assert (typed_number("1,225"), typed_number("0,225"), typed_number("1,22")) == ("1,225", 0.225, 1.22)


def test_in_a_dock(user):
    user.type("density.reference_kgm3", "1,180")
    before = user.window.document.settings
    assert before.density.reference_kgm3 == 1.18
    user.type("turbine.rated_power_kw", "2,300")
    assert "2,300 could be 2.3 or 2300" in user.message
    assert (user.window.document.settings, user.editor("turbine.rated_power_kw").text()) == (before, "")


def test_in_a_dialog_and_its_table(user):
    user.window.iec_dock.ask("site")
    dialog = user.window.findChild(SectionDialog)
    (neighbours := dialog.editors["neighbours"]).add({"diameter_m": 90.0})
    dialog.editors["mast_distance_m"].setText("1,200")
    dialog.accept()
    assert dialog.problem.text().startswith("Mast distance: 1,200 could be 1.2 or 1200")
    dialog.editors["mast_distance_m"].setText("200")
    neighbours.table.cellWidget(0, 1).setText("1,500")
    dialog.accept()
    assert dialog.problem.text().startswith("Neighbours, item 1: 1,500 could be 1.5 or 1500")
    neighbours.table.cellWidget(0, 1).setText("1500")
    neighbours.table.cellWidget(0, 2).setText("12,125")
    dialog.accept()
    assert user.window.document.settings.site.neighbours[0].bearing_deg == 12.125


def scrolling(user):
    user.qtbot.wait(30)
    shown = [dock for dock in user.window.docks if dock.isVisible()]
    return [dock for dock in shown if dock.findChild(QScrollArea).verticalScrollBar().maximum()]


def test_the_turbine_list_and_an_opened_fold_get_their_height(user, tmp_path):
    user.open(*layouts.written(layouts.interleaved(layouts.records(1))[0], tmp_path))
    window = user.window
    assert (window.data_dock.turbines.isVisible(), scrolling(user)) == (True, [])
    for dock in window.docks[:4]:
        for fold in dock.findChildren(Fold):
            fold.button.click()
            assert dock not in scrolling(user), fold.button.text()
            assert fold.button.text() != "Turbine" or not scrolling(user)
            fold.button.click()
            assert not scrolling(user), fold.button.text()
    assert window.size().toTuple() == (1366, 768)


def test_no_label_or_placeholder_is_cut(in_demo):
    for dock in in_demo.window.docks:
        dock.bring_up()
        for fold in dock.findChildren(Fold):
            fold.button.setChecked(True)
        in_demo.qtbot.wait(30)
        assert not dock.findChild(QScrollArea).horizontalScrollBar().maximum(), dock.windowTitle()
        texts = [(each, each.text(), 0) for each in dock.findChildren(QLabel) if not each.wordWrap()]
        texts += [(each, each.placeholderText(), 8) for each in dock.findChildren(QLineEdit)]
        assert not [
            text
            for each, text, frame in texts
            if each.isVisible() and each.fontMetrics().horizontalAdvance(text) + frame > each.width() + 1
        ]


@pytest.mark.parametrize(("width", "is_cut"), [(60, True), (600, False)])
def test_an_elided_label(qtbot, width, is_cut):
    qtbot.addWidget(label := ElidedLabel(text := "<b>Wheel</b>: zoom.  Drag: pan."))
    label.show()
    label.resize(width, 20)
    label.grab()
    assert (label.text(), label.shown_text().endswith("…"), "&lt;b&gt;" in label.toolTip()) == (text, is_cut, is_cut)
