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
        "selection": {"corners": "3 1500; 6 1500; 4,5 2100"},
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
    removed = curves.removed.points
    own, both = (removed.rows[removed.codes[removed.rows] == code] for code in (2, 1))
    np.testing.assert_array_equal(own, np.flatnonzero((logged.cup > 14) & (logged.power <= 1900)))
    np.testing.assert_array_equal(both, np.flatnonzero((logged.cup > 14) & (logged.power > 1900)))
    band = working.show("series").lanes.bands[1]
    assert np.bincount(band.envelope.values)[2:].tolist() == [both.size, own.size]
    assert "By it and an earlier one" in [label.text for _, label in working.show("explore").legend.items]
    dock.list.clearSelection()
    assert working.show("curves").removed.points is None


def test_a_sector_is_dragged_on_the_rose_of_its_dialog(working, logged):
    dialog = add(working, "sector")
    text = dialog.editors["sectors_deg"]
    working.drag_round(dialog.rose.rose, 30, 0, 330, 300)  # against the clock, and over north
    assert dialog.rose.rose.sectors == (pytest.approx((300, 30), abs=1),)
    working.drag_round(dialog.rose.rose, 300, 270, 250)  # an edge
    working.drag_round(dialog.rose.rose, 180, 200, 220, keys=Qt.KeyboardModifier.ShiftModifier)
    (a, b), (c, d) = (map(int, each.split("-")) for each in text.text().split("; "))
    assert (a, b, c, d) == pytest.approx((250, 30, 180, 220), abs=1)
    fill(working, dialog)
    inside = (logged.direction >= a) | (logged.direction < b) | logged.direction.between(c, d, "left")
    assert working.results.selection.kept_count == inside.sum()


def test_a_filter_says_what_it_does_and_is_not_cut(working):
    rules = [{"kind": "region", "min_ms": 5, "max_kw": 0}, {"kind": "state", "state": "stopped"}]
    working.window.document.change("Filters", {"filters": rules})
    working.wait()
    listed = working.window.filters_dock.list
    long, short = (listed.topLevelItem(i) for i in range(2))
    assert (long.text(0), short.text(0)) == ("Exclude power at most 0 kW in wind at least 5 m/s", "Exclude downtime")
    assert listed.visualItemRect(long).height() > 1.6 * listed.visualItemRect(short).height()
