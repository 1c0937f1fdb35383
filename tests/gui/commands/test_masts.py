"""The studies that need no power."""

import pytest
from masts import WEEK, masts, with_power, written

from gui.docks.source_dialog import SourceDialog


@pytest.fixture
def at_masts(user, tmp_path):
    user.open(written(masts(20 * WEEK), tmp_path / "masts.csv"))
    user.choose(user.window.wind_dock.rows["cup"].column, "cup")
    return user


def test_from_two_masts_to_a_test(at_masts, answer, tmp_path):
    user, window = at_masts, at_masts.window
    assert "no column looks like the power" in user.message
    user.press(window.banner.buttons["Site calibration"])
    view = window.workspace.tabs.front
    assert (view.name, user.editor("calibration.column").isVisible()) == ("calibration", True)
    user.press(view.run_button)
    assert "needs the wind speed at the turbine's place" in user.message
    user.choose(user.editor("calibration.column"), "there")
    assert user.message == ""
    user.press(view.run_button)
    assert "valid in 10 of 36 sectors" in user.findings[0]
    assert (len(view.panels), view.table()[0]["verdict"]) == (4, "valid")
    answer(tmp_path)
    user.press(view.export_button)

    user.open(written(with_power(masts(seed=2)), tmp_path / "test.csv"))
    answer(tmp_path / "masts.csv")
    user.press(window.wind_dock.buttons["Calibration"])
    assert "masts.csv: not a TOML" in user.message
    answer(tmp_path / "site-calibration.toml")
    user.press(window.wind_dock.buttons["Calibration"])
    assert (len((source := user.results.source).site_table), source.column) == (10, "cup")
    assert "site" in user.show("wind").panels
    window.wind_dock.buttons["Edit"].click()
    window.findChild(SourceDialog).accept()
    assert window.document.settings.wind.sources == (source,)
    user.do("Undo")
    assert not user.results.source.is_site_calibrated


def test_it_is_used_at_once_and_does_not_calibrate_itself(at_masts):
    user = at_masts
    user.choose(user.editor("calibration.column"), "there")
    user.do("Calibration")
    view = user.window.workspace.tabs.front
    user.press(view.use_button)
    (source,) = user.window.document.settings.wind.sources
    assert (source, view.notes.isVisible()) == (view.study.source, False)
    user.press(view.run_button)
    assert view.study.source == source


def test_the_in_situ_comparison(at_masts):
    user = at_masts
    user.press(user.window.banner.buttons["In-situ"])
    user.choose(user.editor("in_situ.column"), "control")
    user.do("In-situ")
    view = user.window.workspace.tabs.front
    assert ("passes" in user.findings[0], len(view.panels), view.use_button.isVisible()) == (True, 3, False)
    user.window.document.change("Filter", {"filters": [{"kind": "period", "start": "2024-01-05", "end": "2025-01-01"}]})
    user.wait()
    user.do("In-situ")
    assert "has too little data" in user.findings[0]
