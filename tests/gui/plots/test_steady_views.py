import numpy as np
import pytest

from engine.settings import field_at, preset_names


def test_the_alignment_tab_shows_what_was_chosen_and_leads_to_its_override(in_demo):
    in_demo.press(in_demo.window.wind_dock.rows["cup"].use)
    view, prepared = in_demo.show("alignment"), in_demo.results.preparation
    sector = prepared.delay.sectors[-2]
    in_demo.choose(view.sector_choice, sector.label)
    np.testing.assert_array_equal(view.correlation.getData()[1], sector.correlation)
    np.testing.assert_array_equal(view.coherence.getData()[1], prepared.response.coherence[-2])
    np.testing.assert_allclose(view.gains["ranked"].getData()[1], prepared.response.variance_gain[-2])
    assert view.in_force.value() == sector.typical_s
    in_demo.point(view, view.gain_plot, -2, 0.5)
    assert "period" in view.readout.text()

    editor = in_demo.window.steady_dock.editor("alignment.distance_m")
    assert not editor.isVisible()
    in_demo.press(view.override)
    assert editor.isVisible()
    assert float(editor.placeholderText().removeprefix("auto: ")) == pytest.approx(2.5 * 90, abs=40)
    in_demo.type("alignment.delay_s", "12")
    assert view.in_force.value() == 12
    assert set(view.all_delays.getData()[1][np.isfinite(view.all_delays.getData()[1])]) == {12}


def test_every_variant_can_be_chosen_and_drawn(working):
    working.show("drift")
    for key in (
        "wind_filter.kind",
        "langevin.slope",
        "langevin.cell_rule",
        "langevin.fixed_point",
        "uncertainty.method",
    ):
        for choice in reversed(field_at(key).choices):
            working.choose(working.editor(key), choice)
            assert (working.results.settings.get(key), working.message) == (choice, "")
    working.press(working.editor("langevin.lags_per_bin"))
    checks, field = working.show("checks"), working.results.drift
    assert set(checks.lines["longest_lag_s"].getData()[1]) <= set(field.lags_s[field.longest_lags])
    working.click(checks, checks.plots["memory"], 9, 0)
    assert checks.selection.bin_ms == 9
    assert "halves differ" in checks.readout.text()


def test_settings_that_have_no_effect_are_greyed_out(working):
    assert not working.editor("langevin.cell_width_kw").isEnabled()
    working.choose(working.editor("langevin.cell_rule"), "width")
    assert working.editor("langevin.cell_width_kw").isEnabled()
    assert not working.editor("langevin.cells").isEnabled()


def test_the_drift_has_error_bars_and_resampled_curves(working):
    view, errors = working.show("drift"), working.results.drift_errors
    index = working.results.drift.index_of(view.selection.bin_ms)
    np.testing.assert_array_equal(view.detail.error_bars.opts["height"], 2 * errors.drift_kw_per_s[index])
    assert np.isnan(view.detail.resamples.getData()[1]).sum() >= len(errors.curves_kw_per_s) > 10


def test_the_presets_are_drawn_beside_the_curves_and_undone(working):
    view = working.show("curves")
    working.press(view.compare)
    assert [label.text for _, label in view.presets_legend.items] == preset_names()
    np.testing.assert_array_equal(
        view.curves["wuerth"].markers.getData()[1], working.results.presets["wuerth"].power_kw
    )
    assert "brown-2012" in {row["method"] for row in view.table()}
    working.do("Undo")
    assert not view.compare.isChecked()
    assert not view.curves["wuerth"].line.isVisible()


def test_unfiltered_stops_are_shown_and_hand_the_best_estimate_to_langevin(in_demo):
    in_demo.window.document.change("Filters", {"filters": ()})
    series = in_demo.show("series")
    start_s = in_demo.results.samples.start_us / 1e6
    in_demo.point(series, series.time_plot, start_s + 20.75 * 3600, 0.5)
    assert "stopped, by no power in ample wind" in series.readout.text()
    curves = in_demo.show("curves")
    assert any("the Combined curve is Langevin's" in each.text for each in in_demo.results.findings)
    assert len(curves.curves["langevin"].others.points())
    doubted = np.count_nonzero(~in_demo.results.curves["ranked"].trusted)
    in_demo.press(in_demo.editor("episodes.leave_out"))
    assert np.count_nonzero(~in_demo.results.curves["ranked"].trusted) < doubted - 5


def test_the_recommended_curve_has_its_total_band(working):
    view, best = working.show("curves"), working.results.curves["combined"]
    drawn_kw = view.curves["combined"].total.getData()[1]
    expected_kw = np.concatenate([each[best.sufficient] for each in best.band_kw])
    np.testing.assert_allclose(drawn_kw[~np.isnan(drawn_kw)], expected_kw)
    assert not view.curves["ranked"].total.isVisible()
    assert "Total band" in [label.text for _, label in view.legend.items]


def test_the_states_page_follows_the_selected_bin(in_demo):
    view, states = in_demo.show("states"), in_demo.results.drift_by_state.states
    in_demo.click(view, view.panels["state-points"].plot, 10.5, 1000)
    view.settle()
    assert (view.selection.bin_ms, view.bin_choice.currentText()) == (10.5, "10.5 m/s")
    drawn, field = {line.label: line for line in view.panels["state-drift"].chart.lines}, states["transition"].field
    np.testing.assert_allclose(drawn["Transition"].y, field.drift_curve(field.index_of(10.5))[1])
    assert {"Rated", "Fixed point"} <= drawn.keys()
    in_demo.choose(view.bin_choice, 6.0)
    view.settle()
    assert view.panels["state-potential"].chart.title == "Potential at 6 m/s"
    assert {row["state"] for row in view.table()} == set(states)
