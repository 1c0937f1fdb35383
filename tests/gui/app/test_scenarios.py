"""Jobs from start to end, as a new user does them. Those on real files count their clicks."""

import re

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QMessageBox

from gui.docks.filter_dialog import FilterDialog
from gui.docks.source_dialog import SourceDialog
from gui.importer.dialog import ImportDialog

CHOOSING, NAMING = 2, 1  # the clicks in the system's dialogs: a file and Open; Save


def opened(user, answer, path):
    answer(path)
    user.hit(user.window.welcome.open_button)
    user.clicks += CHOOSING
    return user.window.workspace.tabs.front


def test_from_a_dirty_year_to_a_screened_curve_its_losses_and_a_report_in_8_clicks(user, shared, answer, tmp_path):
    summary = opened(user, answer, path := shared("data/scada/penmanshiel-09.parquet"))
    first = summary.items.rows[0]
    assert "downtime, curtailment" in first.title.text()
    user.hit(first.remedy_button)
    year, curve = pd.read_parquet(path).query("normal == 1"), user.results.curves["bins"]
    labelled_kw = year.groupby(np.floor(2 * year.wind + 0.5) / 2).power.mean()
    assert np.abs(curve.power_kw - labelled_kw.reindex(curve.bin_ms))[curve.trusted].max() < 0.015 * 2050
    assert not [each for each in summary.items.rows if each.item.status == "warning"]

    assert re.match(r"\d+ MWh lost", summary.items.row("losses").title.text())
    user.hit(summary.items.row("losses").show_button)
    assert list(user.window.workspace.tabs.front.panels) == ["months", "events"]

    answer(tmp_path / "year")
    user.hit(user.window.menus.report_button)
    text = " ".join(" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "year.pdf").pages)
    assert "Exclude curtailment" in text
    assert user.clicks + NAMING <= 8


def test_lasso_the_1800_kw_band_see_its_time_and_pitch_and_exclude_it_in_6_clicks(user, shared, answer):
    opened(user, answer, path := shared("data/scada/penmanshiel-09.parquet"))
    user.clicks, year = 0, pd.read_parquet(path)
    view = user.hit_tab("Explore")
    user.drag(view.plot, (14, 1875), (18, 1875), (23, 1875), (23, 1730), (18, 1730), (14, 1730), (13.9, 1800))

    table = user.window.workspace.table
    rows = pd.DataFrame(list(table.model().rows))
    band = year[year.wind.between(14.1, 22.9) & year.power.between(1745, 1860)]
    assert table.isVisible()
    assert 50 < len(band) <= len(rows)
    assert (rows["power (kW)"].between(1715, 1890) & (rows["wind (m/s)"] > 13.8)).all()
    assert set(band.pitch.round(2)) <= set(rows.pitch.round(2))
    assert f"from {rows.time.min()} to" in view.at_rest()
    (pitch,) = (line for line in view.lanes.lines if line.name == "pitch")
    assert pitch.selected.range == pytest.approx((rows.pitch.min(), rows.pitch.max()))

    user.hit(view.bar.buttons["Exclude"])
    assert user.results.selection.kept_count == len(year) - len(rows)
    assert not np.isin(band.power, user.results.records.power_kw[user.results.records.wind_ms > 14.1]).any()
    assert user.clicks <= 6


def test_see_the_waked_sector_exclude_it_load_the_reference_and_read_the_ratio_in_10_clicks(user, pcwg, shared, answer):
    summary = opened(user, answer, pcwg)
    assert "144-212° look waked" in summary.items.rows[0].title.text()
    user.hit(summary.items.rows[0].show_button)
    view = user.window.workspace.tabs.front
    assert (144, 212) in view.rose.sectors
    assert view.selected_dots.count > 2000
    user.hit(view.bar.buttons["Exclude"])
    user.hit_tab("Summary")
    assert summary.items.row("sector") is None

    answer(shared("data/pcwg/PowerCurve.xml"))
    user.hit(summary.items.row("reference").remedy_button)
    data = pd.read_csv(pcwg, sep="\t", na_values=-99.99).dropna(subset="Turbine Power")
    vane = data["Mast - 92.1m Wind Direction Mean"]
    data = data[~vane.between(76, 84, "left") & ~vane.between(144, 212, "left")]
    wind_ms = data["Mast - 96.0m Wind Speed Mean"] * np.cbrt(data["Turbine Density"].mean() / 1.225)
    promised_kw = np.interp(wind_ms, range(3, 15), [0, 91, 200, 362, 588, 889, 1256, 1637, 1904, 1988, 1999, 2000])
    shown = summary.headline.values["ratio"]
    assert shown.isVisible()
    assert float(shown.text().split()[0]) == pytest.approx(
        100 * data["Turbine Power"].sum() / promised_kw.sum(), abs=0.7
    )
    assert user.clicks + CHOOSING <= 10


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

    assert user.results.source.kind == "profile"
    shown_percent = float(window.workspace.tabs.front.headline.values["ratio"].text().split()[0])
    records, promised = user.results.records, user.results.iec.reference
    by_records_percent = 100 * records.power_kw.sum() / np.nansum(promised.power_at(records.wind_ms))
    assert shown_percent == pytest.approx(by_records_percent, abs=1)


def test_the_tutorial(user, start, answer, tmp_path, monkeypatch):
    window = user.window
    user.hit(window.welcome.scada_button)
    summary = window.workspace.tabs.front
    assert [each.item.key for each in summary.items.rows[:2]] == ["abnormal", "sector"]
    user.hit(summary.items.row("abnormal").show_button)
    view = window.workspace.tabs.front
    user.drag(view.plot, (12, 1280), (17, 1200), (22, 1120))
    assert re.search(r": \d+ curtailed", view.at_rest())
    user.hit(view.bar.buttons["Exclude"])
    user.do("Undo")
    user.hit_tab("Summary")
    for key in ("abnormal", "sector"):
        user.hit(summary.items.row(key).remedy_button)
    assert not [each.item.text for each in summary.items.rows if each.item.status == "warning"]
    assert summary.headline.bases["ratio"].text().endswith("is met.")

    answer(path := tmp_path / "year.driftcurve")
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Save)
    before = user.results
    user.do("Quit")
    user.qtbot.waitUntil(lambda: not window.isVisible(), timeout=60_000)

    user = start()
    recent = user.window.welcome.recent
    user.click_item(recent, recent.item(0))
    assert (user.window.saver.path, user.results.settings.filters) == (path, before.settings.filters)
    np.testing.assert_array_equal(user.results.curves["bins"].power_kw, before.curves["bins"].power_kw)
    user.do("Verify the project")
    assert "The stored results hold" in user.message


def test_the_tutorial_s_fast_data(in_demo):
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
