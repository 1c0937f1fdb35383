import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from engine import SelectionFilter, load_project
from engine.screening.states import State

SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def in_year(user):
    user.press(user.window.welcome.scada_button)
    return user


def seconds(text):
    return pd.Timestamp(text).timestamp()


def test_a_lasso_a_period_and_a_sector_select_the_same_records_everywhere_and_narrow_each_other(in_year):
    view, space = in_year.show("explore"), in_year.window.workspace
    wind_ms, power_kw = in_year.results.recorded.wind_ms, in_year.results.recorded.power_kw
    in_year.drag(view.plot, (12, 1400), (17, 900), (22, 400))  # a straight drag spans a rectangle
    in_year.drag(view.time_plot, *((seconds(f"2023-{month}-01"), 0.4) for month in (1, 3, 11)), keys=SHIFT)
    in_year.drag_round(view.rose, 150, 230, 310, keys=SHIFT)

    rule, results = space.selection.records, in_year.results
    (left, top), _, (right, bottom), _ = rule.corners
    ((from_deg, to_deg),), direction_deg = rule.sectors_deg, results.campaign.channels[results.direction_column].values
    time = pd.date_range("2023-01-01", periods=wind_ms.size, freq="10min")
    assert (left, right, bottom / 100, top / 100, from_deg / 9) == pytest.approx((12, 22, 4, 14, 150 / 9), abs=0.2)
    wanted = (wind_ms >= left) & (wind_ms < right) & (power_kw >= bottom) & (power_kw < top)
    wanted &= (direction_deg >= from_deg) & (direction_deg < to_deg) & (time >= rule.start) & (time < rule.end)
    rows = np.flatnonzero(wanted)
    assert rows.size > 50
    for shown in (view.selected_dots.points.rows, view.lanes.selected, in_year.show("series").lanes.selected):
        np.testing.assert_array_equal(shown, rows)
    assert [each["time"] for each in space.table.model().rows] == time[rows].strftime("%Y-%m-%d %H:%M").tolist()
    petals = np.bincount(((direction_deg[rows] + 5) // 10).astype(int) % 36, minlength=36)
    np.testing.assert_allclose(view.rose.selected, petals / petals.max())
    assert [in_year.show(each).selected_dots.count for each in ("curves", "summary")] == [rows.size] * 2
    in_year.qtbot.keyClick(in_year.window, Qt.Key.Key_Escape)
    assert space.selection.records is None


def test_a_selection_becomes_a_filter_that_is_undone_switched_and_saved(in_year, answer, tmp_path):
    view, window = in_year.show("explore"), in_year.window
    in_year.drag(view.plot, (13, 1300), (22, 1300), (22, 1100), (13, 1100))
    rows = view.selected.rows
    in_year.qtbot.keyClicks(view.bar.comment, "<b>Noise</b> mode")
    next(each for each in view.bar.states.actions() if each.text() == "Normal").trigger()
    in_year.wait()
    assert in_year.results.screened.found.having(State.NORMAL)[rows].all()
    assert window.filters_dock.list.topLevelItem(0).text(0).endswith("(<b>Noise</b> mode)")
    assert (view.selected, view.bar.buttons["Exclude"].isEnabled()) == (None, False)

    answer(path := tmp_path / "a.driftcurve")
    in_year.do("Save project")
    in_year.qtbot.waitUntil(lambda: window.saver.path is not None, timeout=30_000)
    assert load_project(path)[1].filters == in_year.results.settings.filters
    in_year.do("Undo")
    assert in_year.results.screened.found.having(State.CURTAILED)[rows].mean() > 0.7

    in_year.drag(view.time_plot, *((seconds(f"2023-{month}-01"), 0.4) for month in (3, 5, 9)))
    rows = view.selected.rows
    in_year.hit(view.bar.buttons["Keep only"])
    assert in_year.results.settings.filters[0].kind == "period"
    np.testing.assert_array_equal(np.flatnonzero(in_year.results.selection.allowed), rows)
    assert "Left out" in [label.text for _, label in view.legend.items]
    in_year.hit(view.left_out)
    assert view.dots.count == pytest.approx(rows.size, abs=3)


def test_hovering_gives_a_record_and_a_click_goes_to_its_time(in_year):
    view, recorded = in_year.show("explore"), in_year.results.recorded
    row = int(np.argmax(np.where(recorded.power_kw < 10, recorded.wind_ms, 0) * (recorded.wind_ms < 20)))
    view.plot.setRange(xRange=recorded.wind_ms[row] + [-0.01, 0.01], yRange=(-100, 100))
    in_year.wait()
    in_year.point(view, view.plot, recorded.wind_ms[row], recorded.power_kw[row])
    time = pd.Timestamp("2023-01-01") + pd.Timedelta(minutes=10 * row)
    assert view.readout.text().startswith(f"{time:%Y-%m-%d %H:%M}   |   wind")
    assert f"{recorded.wind_ms[row]:.5g} m/s" in view.readout.text()
    assert view.time_mark.value() == time.timestamp() + 300
    in_year.drag(view.plot, (recorded.wind_ms[row], recorded.power_kw[row]))
    assert view.selected.rows.tolist() == [row]
    assert np.mean(view.time_plot.viewRange()[0]) == pytest.approx(time.timestamp() + 300, abs=1)
    assert np.ptp(view.time_plot.viewRange()[0]) < 86400


def test_pointing_at_a_gap_marks_no_dot(in_demo):
    view, campaign = in_demo.show("explore"), in_demo.results.campaign
    view.mark(int(np.argmin(campaign.recorded)))
    in_demo.wait()
    assert (view.time_mark.isVisible(), len(view.ring.points())) == (True, 0)


def test_an_event_is_reached_from_its_finding_its_row_its_dot_and_its_band(in_year):
    space, screened = in_year.window.workspace, in_year.results.screened
    event = max((each for each in screened.events if each.state == State.CURTAILED), key=lambda each: each.hours)
    start_s = float(screened.operation.time_us(np.array(event.first)) / 1e6)

    def arrived():
        in_year.qtbot.waitUntil(lambda: space.tabs.topic == "explore")
        left_s, right_s = space.tabs.front.time_plot.viewRange()[0]
        assert space.tabs.front.selected.rows[[0, -1]].tolist() == [event.first, event.end - 1]
        assert left_s < start_s < right_s < start_s + 60 * 86400
        space.selection.select_records(None)

    in_year.show("curves")
    in_year.click_item(
        space.findings, space.findings.findItems("The turbine was curtailed", Qt.MatchFlag.MatchStartsWith)[0]
    )
    arrived()
    view = space.tabs.front
    in_year.drag(view.time_plot, (start_s + 300, 1 - view.lanes.bands[0].box.center().y() / view.time_plot.vb.height()))
    arrived()

    losses = in_year.show("screening")
    losses.show_chart("events")
    in_year.wait()
    row = [seconds(each["start"]) for each in losses.table()].index(start_s)
    space.table.scrollTo(index := space.table.model().index(row, 0))
    in_year.mouse(space.table.viewport(), space.table.visualRect(index).center())
    arrived()
    in_year.show("screening")
    in_year.drag(losses.panels["events"].plot, (start_s, event.lost_mwh))
    arrived()


def test_ctrl_pans_and_a_double_click_shows_all_and_keeps_the_selection(in_year):
    view = in_year.show("explore")
    home = view.plot.viewRange()[0]
    in_year.window.workspace.selection.select_records(rule := SelectionFilter(sectors_deg=((10, 50),)))
    in_year.drag(view.plot, (15, 500), (13, 500), (10, 500), keys=CTRL)
    assert view.plot.viewRange()[0] == pytest.approx(np.add(home, 5), abs=0.2)
    place = view.graphics.viewport().mapTo(in_year.window, in_year.point(view, view.plot, 15, 2000))
    QTest.mouseDClick(in_year.window.windowHandle(), Qt.MouseButton.LeftButton, pos=place)
    assert (view.plot.viewRange()[0], view.selection.records) == (pytest.approx(home), rule)


def test_any_channel_against_any_in_every_colouring_as_samples_and_as_means(in_demo):
    view = in_demo.show("explore")
    assert "The density of 337,500 samples" in view.plot.titleLabel.text
    view.plot.setRange(xRange=(5, 5.5), yRange=(0, 2000), padding=0)
    in_demo.wait()
    wind_ms, power_kw = in_demo.results.recorded.wind_ms, in_demo.results.recorded.power_kw
    assert not view.dots.is_density
    assert view.dots.count == pytest.approx(
        np.count_nonzero((np.abs(wind_ms - 5.25) < 0.25) & (power_kw > 0)), rel=0.01
    )
    in_demo.choose(view.y_choice, "pitch (deg)")
    for basis in ("samples", "means"):
        in_demo.choose(view.basis_choice, basis)
        for colour in ("@filter", "@time", "@direction", "status", "cup (m/s)", "@state"):
            in_demo.choose(view.colour_choice, colour)
            assert len(np.unique(view.dots.points.codes)) > 2
            assert len(view.legend.items) > 2
    pitch = pd.Series(in_demo.results.campaign.channels["pitch (deg)"].values)
    np.testing.assert_allclose(view.dots.points.y, pitch.groupby(pitch.index // 600).mean(), atol=1e-3)
    in_demo.drag(view.plot, (8, 60), (12, 80), (16, 91))
    assert (view.selected.on, view.selected.samples.size) == ("means", 600 * view.selected.rows.size)
    assert view.selected.rows.size


def test_statuses_of_text_are_bands_and_names_stay_text(user, logged, write):
    user.open(write(logged.rename(columns={"spinner": "=<b>x</b>_kw & y"}).to_csv(index=False)))
    view, space = user.show("series"), user.window.workspace
    (band,) = (each for each in view.lanes.bands if each.name == "status")
    assert band.key == {1: "run", 2: "check"}
    np.testing.assert_array_equal(band.envelope.values == 2, logged.status == "check")
    view.series_menu.aboutToShow.emit()
    next(each for each in view.series_menu.actions() if each.text() == "=<b>x</b>_kw && y").trigger()
    assert [each.name for each in user.show("explore").lanes.lines][-1] == "=<b>x</b>_kw & y"
    space.selection.select_records(SelectionFilter(end="2024-03-01 00:00:02"))
    user.do("Copy table")
    header, *rows = (each.split("\t") for each in QGuiApplication.clipboard().text().splitlines())
    table = pd.DataFrame(rows, columns=header)
    assert table["'=<b>x</b>_kw & y"].astype(float).tolist() == logged.spinner[:2].astype(str).astype(float).tolist()
    assert table.status.tolist() == ["check", "run"]


def test_other_data_clear_the_selection_and_need_no_direction(working, logged, write):
    view = working.show("explore")
    working.drag_round(view.rose, 200, 250, 300)
    assert view.selected.rows.size
    working.open(write(logged[["time", "cup", "power"]].rename(columns={"cup": "wind"}).to_csv(index=False)))
    assert (view.selection.records, view.rose_plot.isVisible(), view.dots.count > 21_000) == (None, False, True)
    assert view.plot.vb.width() > 0.85 * view.graphics.width()


def test_a_summary_s_remedy_can_be_undone_and_every_other_leads_somewhere(in_year):
    summary, window = in_year.show("summary"), in_year.window
    assert not window.workspace.below.isVisible()
    in_year.hit(summary.findings_button)
    assert window.workspace.findings.isVisible()
    before = summary.headline.values["aep"].text()
    in_year.hit(summary.items.row("abnormal").remedy_button)
    assert summary.headline.values["aep"].text() != before
    in_year.do("Undo")
    assert summary.headline.values["aep"].text() == before
    assert summary.headline.bases["aep"].text().startswith("Simulated data.")
    for row in summary.items.rows:
        in_year.show("summary")
        assert all(x.height() >= x.heightForWidth(x.width()) for x in (row.title, row.effect) if x.isVisible())
        in_year.press(row.show_button)
        assert window.workspace.tabs.topic != "summary"
        assert not row.item.chart or row.item.chart in window.workspace.tabs.front.panels
        if (remedy := row.item.remedy) and not remedy.changes:
            window.menus.report_button.setFocus()
            in_year.press(row.remedy_button)
            assert window.focusWidget() is not window.menus.report_button or QApplication.activeModalWidget()
            for dialog in window.findChildren(QDialog):
                dialog.reject()
