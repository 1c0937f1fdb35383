"""Three jobs from start to end, as a new user does them. The last is docs/tutorial.md."""

import re

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QMessageBox

from gui.docks.filter_dialog import FilterDialog
from gui.docks.source_dialog import SourceDialog
from gui.importer.dialog import ImportDialog


def test_exclude_the_stops_understand_a_doubtful_bin_and_write_a_report(user, engie, answer, tmp_path):
    window = user.window
    answer(engie)
    user.press(window.welcome.open_button)
    window.filters_dock.kinds.actions()[0].trigger()
    window.findChild(FilterDialog).accept()
    user.wait()
    assert user.results.selection.kept_count == (pd.read_parquet(engie)["pitch angle"] <= 35).sum()

    view, curve = user.show("curves"), user.results.curves[user.results.recommended]
    i = len(curve) - 1 - curve.verdicts[::-1].index("doubtful")
    user.click(view, view.plot, curve.wind_ms[i], curve.power_kw[i])
    assert view.verdict.text().startswith(f"{curve.bin_ms[i]:g} m/s. Doubtful for {curve.label}")
    assert curve.flaws[i][0].reason in view.verdict.text()

    answer(tmp_path / "engie")
    user.press(window.menus.report_button)
    first_page = " ".join(PdfReader(tmp_path / "engie.pdf").pages[0].extract_text().split())
    assert f"{curve.label} is recommended" in first_page
    assert user.message.startswith("Wrote")


def test_add_a_lidar_profile_and_a_reference_and_read_the_aep_ratio(user, pcwg, shared, answer):
    window = user.window
    answer(pcwg)
    user.do("Import files")
    dialog = window.findChild(ImportDialog)
    user.qtbot.waitUntil(lambda: not dialog.busy, timeout=30_000)
    user.press(dialog.import_button)
    window.wind_dock.kinds.actions()[1].trigger()
    window.findChild(SourceDialog).accept()
    user.wait()
    assert "needs the turbine's hub height" in user.message
    user.type("turbine.hub_height_m", "96")
    user.type("turbine.rotor_diameter_m", "90")
    answer(shared("data/pcwg/PowerCurve.xml"))
    user.do("Load a reference curve")

    view = window.workspace.tabs.front
    assert (user.results.source.kind, view.page_choice.currentData()) == ("profile", "Reference")
    shown_percent = float(re.search(r"The AEP is ([\d.]+) ±", " ".join(user.findings))[1])
    records, promised = user.results.records, user.results.iec.reference
    by_records_percent = 100 * records.power_kw.sum() / np.nansum(promised.power_at(records.wind_ms))
    assert shown_percent == pytest.approx(by_records_percent, abs=1)


def test_the_tutorial(in_demo, start, answer, tmp_path, monkeypatch):
    user, window = in_demo, in_demo.window
    for name in ("cup", "lidar", "spinner"):
        user.press(window.wind_dock.rows[name].use)
        assert (user.results.source.name, user.results.recommended is not None) == (name, True)
    view = user.show("wind")
    user.press(view.compare_button)
    assert {"cup", "spinner", "lidar"} < {label.text for _, label in view.panels["sources"].legend.items}

    user.do("Monitoring")
    assert any(
        re.search(r"03-04 12:(29|30) to .* 15:00, the anemometer reads about 40 % too low", x) for x in user.findings
    )

    answer(path := tmp_path / "demo.driftcurve")
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Save)
    before = user.results
    user.do("Quit")
    user.qtbot.waitUntil(lambda: not window.isVisible(), timeout=60_000)

    user = start()
    recent = user.window.welcome.recent
    recent.setCurrentRow(0)
    recent.itemClicked.emit(recent.item(0))
    user.wait()
    assert (user.window.saver.path, user.results.settings.wind) == (path, before.settings.wind)
    np.testing.assert_array_equal(user.results.curves["ranked"].power_kw, before.curves["ranked"].power_kw)
    user.do("Verify the project")
    assert "The stored results hold" in user.message
