import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from engine.cli.drawing import VIEWS
from gui.plots.tabs import TITLES


def test_the_real_file_gives_both_curves_and_every_plot(user, engie):
    user.open(engie)
    space = user.window.workspace
    user.press(user.show("wind").compare_button)
    user.do("Comparison")
    for topic in TITLES:
        view = user.show(topic)
        assert view.is_drawn
        assert view.table()
    for method in ("bins", "langevin"):
        np.testing.assert_array_equal(
            space.tabs.view("curves").curves[method].markers.getData()[1], user.results.curves[method].power_kw
        )
    detail = space.tabs.view("drift").detail
    lines = (
        detail.drift,
        detail.potential,
        detail.histogram,
        detail.response,
        detail.fit,
    )
    for item in (
        *lines,
        space.tabs.view("coherence").coherence,
        space.tabs.view("coherence").wind,
        space.tabs.view("coherence").power,
    ):
        assert np.isfinite(item.getData()[1]).sum() >= (1 if item is detail.response else 2)
    assert space.tabs.view("curves").dots.count > 1000
    assert np.isfinite(space.tabs.view("drift").image.image).any()


def test_ten_minute_data_say_why_there_is_no_drift(user, pcwg):
    user.open(pcwg)
    tabs = user.window.workspace.tabs
    assert "Dynamics" not in [tabs.tabText(i) for i in range(tabs.count()) if tabs.isTabVisible(i)]
    assert [each.warning for each in user.results.findings if "Langevin" in each.text] == [False]
    view = user.show("drift")
    assert view.message.isVisible()
    assert "one value every 10 min" in view.message.text()
    drawn = user.window.workspace.tabs.view("curves").curves
    assert [name for name, items in drawn.items() if items.line.isVisible()] == ["bins"]


def test_the_demo_is_labelled_in_every_plot_and_shows_the_truth(in_demo):
    space = in_demo.window.workspace
    in_demo.press(in_demo.window.wind_dock.rows["paths"].use)
    in_demo.do("Comparison")
    for view in map(in_demo.show, TITLES):
        titles = [item.titleLabel.text for item in view.graphics.ci.items if hasattr(item, "titleLabel")]
        assert any("Simulated data" in title for title in titles)
    assert space.tabs.view("curves").truth.isVisible()
    curve = in_demo.results.curves["bins"]
    truth_kw = np.interp(curve.wind_ms, *in_demo.results.campaign.true_curve)
    np.testing.assert_allclose(
        space.tabs.view("curves").differences["bins"].markers.getData()[1], curve.power_kw - truth_kw
    )
    in_demo.choose(space.tabs.view("curves").reference, "bins")
    wind_ms, apart_kw = space.tabs.view("curves").differences["bins"].markers.getData()
    assert not apart_kw[np.isin(wind_ms, curve.wind_ms[curve.sufficient])].any()


def test_only_trusted_points_are_filled(working):
    curve, markers = (
        working.results.curves["langevin"],
        working.window.workspace.tabs.view("curves").curves["langevin"].markers,
    )
    assert 0 < curve.trusted.sum() < len(curve)
    assert [point.brush().color().name() != "#ffffff" for point in markers.points()] == curve.trusted.tolist()


def test_a_click_selects_a_bin_and_then_a_cell(in_demo):
    in_demo.do("Preset brown-2012")
    curves, field = in_demo.show("curves"), in_demo.results.drift
    in_demo.click(curves, curves.plot, 9.1, 1200)
    drift, index = in_demo.show("drift"), field.index_of(9)
    assert drift.bin_choice.currentData() == 9
    np.testing.assert_array_equal(drift.detail.drift.getData()[1], field.drift_kw_per_s[index])

    in_demo.click(drift, drift.detail.drift_plot, field.power_kw[index, 8], 0)
    np.testing.assert_array_equal(drift.detail.response.getData()[1], field.m1_kw[index, 8])
    ends_s, fitted_kw = drift.detail.fit.getData()
    np.testing.assert_allclose(fitted_kw, np.polyval(np.polyfit(field.lags_s, field.m1_kw[index, 8], 1), ends_s))

    in_demo.click(drift, drift.plot, 7, field.power_kw[field.index_of(7), 0])
    assert (drift.selection.bin_ms, drift.selection.cell) == (7, 0)


def test_every_bin_and_map_can_be_drawn(working):
    drift = working.show("drift")
    for bin_ms in [*working.results.drift.bin_ms[::4], working.results.drift.bin_ms[-1], 99.0]:
        drift.selection.select(float(bin_ms))
        working.wait()
    assert drift.detail.drift_plot.titleLabel.text == "No samples in this bin"
    for i in range(drift.map_choice.count()):
        working.choose(drift.map_choice, drift.map_choice.itemData(i))
        assert drift.map_choice.itemText(i) in drift.plot.titleLabel.text


def test_zoom_is_linked_survives_a_recompute_and_resets(working):
    curves, drift = working.window.workspace.tabs.view("curves"), working.window.workspace.tabs.view("drift")
    working.show("curves")
    home = curves.plot.viewRange()[0]
    curves.plot.setXRange(6, 9, padding=0)
    working.type("bins.averaging_s", "60")
    for plot in (curves.plot, curves.difference_plot, drift.plot):
        assert plot.viewRange()[0] == pytest.approx([6, 9], abs=0.02)
    working.do("Undo")
    working.do("Show all")
    assert curves.plot.viewRange()[0] == pytest.approx(home)


def test_the_cursor_reads_out_each_view(in_demo):
    curves, curve = in_demo.show("curves"), in_demo.results.curves["bins"]
    in_demo.point(curves, curves.plot, 8, 500)
    assert f"Bins, 10 min: {curve.power_kw[curve.index_of(8)]:.1f} kW" in curves.readout.text()
    drift = in_demo.show("drift")
    in_demo.point(drift, drift.plot, 8, 850)
    assert "kW/s" in drift.readout.text()
    coherence = in_demo.show("coherence")
    in_demo.point(coherence, coherence.plot, -2, 0.5)
    assert "coherence 0." in coherence.readout.text()
    series = in_demo.show("series")
    in_demo.point(series, series.time_plot, in_demo.results.samples.start_us / 1e6 + 20.75 * 3600, 0.5)
    assert "2024-03-01 20:4" in series.readout.text()
    assert "left out: Keep pitch" in series.readout.text()


def test_findings_put_warnings_first_fold_the_rest_and_lead_to_their_plot(working):
    working.show("curves")
    space, listed = working.window.workspace, working.window.workspace.findings
    warnings = [each.text for each in working.results.findings if each.warning]
    shown = [listed.item(i).text() for i in range(listed.count()) if not listed.isRowHidden(i)]
    assert shown == [*warnings, f"▸  {len(working.results.findings) - len(warnings)} routine findings"]
    working.click_item(listed, listed.fold)
    finding = next(each for each in listed.findings if each.topic == "drift" and each.bin_ms and not each.warning)
    working.click_item(listed, listed.findItems(finding.text, Qt.MatchFlag.MatchExactly)[0])
    assert (space.tabs.front, space.selection.bin_ms) == (space.tabs.view("drift"), finding.bin_ms)


def test_the_tabs_fit_beside_an_open_dock_and_each_has_a_name_for_the_command_line(in_demo):
    tabs = in_demo.window.workspace.tabs
    in_demo.window.iec_dock.bring_up()
    reached = set()
    for name in VIEWS:
        tabs.show_named(name)
        in_demo.wait()
        reached.add(tabs.topic)
        for bar in (tabs.tabBar(), tabs.currentWidget().tabBar()):
            assert not bar.isVisible() or bar.tabRect(bar.count() - 1).right() <= bar.width()
        assert in_demo.window.width() == 1366
    assert reached == set(TITLES)


def test_the_table_follows_the_plot_and_copies(in_demo):
    in_demo.do("Copy table")
    header, first, *_ = (line.split("\t") for line in QGuiApplication.clipboard().text().splitlines())
    row = dict(zip(header, first, strict=True))
    assert float(row["Power (kW)"]) == pytest.approx(in_demo.results.curves["bins"].power_kw[0])
    assert row["Data"] == "simulated"
    in_demo.show("coherence")
    assert in_demo.window.workspace.table.model().rowCount() == in_demo.results.spectra.frequency_hz.size
