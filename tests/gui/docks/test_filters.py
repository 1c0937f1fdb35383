import numpy as np
import pytest
from PySide6.QtCore import Qt

from engine.settings.filters import KINDS
from gui.docks.filter_dialog import FilterDialog


def add(user, kind):
    user.window.filters_dock.kinds.actions()[list(KINDS).index(kind) - len(KINDS)].trigger()
    return user.window.findChildren(FilterDialog)[-1]


def fill(user, dialog, **texts):
    for name, text in texts.items():
        dialog.editors[name].setText(text)
    dialog.accept()
    user.wait()


def test_filters_are_added_edited_switched_and_removed(working, logged):
    dock, dialog = working.window.filters_dock, add(working, "range")
    working.choose(dialog.editors["column"], "power")
    dialog.accept()
    assert "needs a lowest value" in dialog.problem.text()
    fill(working, dialog, max="1500")
    assert working.results.selection.kept_count == (logged.power <= 1500).sum()
    assert float(dock.list.topLevelItem(0).text(2)[:-2]) == pytest.approx(100 * (logged.power > 1500).mean(), abs=0.06)

    dock.list.topLevelItem(0).setCheckState(0, Qt.CheckState.Unchecked)
    working.wait()
    assert working.results.selection.kept_count == len(logged)

    fill(working, add(working, "sector"), sectors_deg="200-10; 20-30")
    dock.list.setCurrentItem(dock.list.topLevelItem(1))
    working.press(dock.buttons["Edit"])
    dialog = dock.findChild(FilterDialog)
    assert dialog.editors["sectors_deg"].text() == "200-10; 20-30"
    fill(working, dialog, sectors_deg="200-360")
    assert working.results.selection.kept_count == logged.direction.between(200, 360, "left").sum()
    working.press(dock.buttons["Up"])
    assert [rule.kind for rule in working.results.settings.filters] == ["sector", "range"]
    working.press(dock.buttons["Remove"])
    assert [rule.kind for rule in working.results.settings.filters] == ["range"]


def test_a_status_of_text_is_ticked(working, logged):
    dialog = add(working, "status")
    assert dialog.seen.item(0).text().startswith("run")
    dialog.seen.item(0).setCheckState(Qt.CheckState.Checked)
    fill(working, dialog)
    assert working.results.selection.kept_count == (logged.status == "run").sum()


def test_every_kind_can_be_added_to_the_demo_and_edited_unchanged(in_demo):
    in_demo.window.document.change("Clear", {"filters": (), "methods": ["bins"]})
    entries = {
        "range": {"max": "25"},
        "sector": {"sectors_deg": "140-40"},
        "status": {"values": "0"},
        "turbulence": {"max_percent": "16"},
        "shear": {"max": "0,27"},
        "availability": {"min_percent": "95"},
        "region": {"max_ms": "8", "min_kw": "1900"},
        "period": {"start": "2024-03-02 10:00", "end": "2024-03-02 12:00", "comment": "<b>service</b>"},
    }
    for kind in KINDS:
        dialog = add(in_demo, kind)
        fill(in_demo, dialog, **entries.get(kind, {}))
        assert in_demo.message == ""
    before, dock = in_demo.results.settings, in_demo.window.filters_dock
    assert [rule.kind for rule in before.filters] == list(KINDS)
    for i in range(len(KINDS)):
        dock.list.setCurrentItem(dock.list.topLevelItem(i))
        dock.buttons["Edit"].click()
        dock.findChildren(FilterDialog)[-1].accept()
    assert in_demo.window.document.settings == before


def test_the_plots_show_what_a_filter_removes_alone_and_in_sequence(working, logged):
    rules = [{"kind": "range", "column": "power", "max": 1900}, {"kind": "range", "column": "cup", "max": 14}]
    working.window.document.change("Filters", {"filters": rules})
    curves, dock = working.show("curves"), working.window.filters_dock
    dock.list.setCurrentItem(dock.list.topLevelItem(1))
    (own_ms, own_kw), (both_ms, both_kw) = (points.getData() for points in curves.removed)
    assert min(own_ms.min(), both_ms.min()) > 14
    assert own_kw.max() <= 1900 < both_kw.min()
    series = working.show("series")
    assert "by it and an earlier one" in series.wind_plot.titleLabel.text
    assert len(np.unique(series.shades[0].image[:, 0, :3], axis=0)) == 3
    dock.list.clearSelection()
    assert not working.show("curves").removed[0].getData()[0].size


def test_a_period_is_dragged_on_the_time_series(working):
    series, start_s = working.show("series"), working.results.samples.start_us / 1e6
    before = series.wind_plot.viewRange()
    working.press(series.mark_button)
    viewport, button = series.graphics.viewport(), Qt.MouseButton.LeftButton
    working.qtbot.mousePress(viewport, button, pos=working.point(series, series.power_plot, start_s + 3600, 500))
    for hours in (1.5, 2, 3):
        end = working.point(series, series.power_plot, start_s + hours * 3600, 500, button)
    working.qtbot.mouseRelease(viewport, button, pos=end)
    fill(working, working.window.findChild(FilterDialog), comment="service")
    rejected = np.flatnonzero(~working.results.selection.kept)
    assert rejected[[0, -1]] == pytest.approx([3600, 3 * 3600], abs=120)
    assert "(service)" in working.window.filters_dock.list.topLevelItem(0).text(0)
    assert series.wind_plot.viewRange() == before
