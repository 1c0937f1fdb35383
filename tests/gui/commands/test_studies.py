import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog


def test_each_study_runs_and_the_slider_moves_the_window(in_demo):
    view = in_demo.window.workspace.tabs.view("studies")
    for name in ("Sensitivity", "Comparison", "Convergence", "Prediction", "Verification", "Monitoring"):
        in_demo.do(name)
        assert (in_demo.message, view.study.name, bool(view.table())) == ("", name.lower(), True)
        assert "simulated" in in_demo.findings[0]
    assert "the anemometer reads about 40 % too low" in in_demo.findings[2]
    in_demo.qtbot.keyClick(view.slider, Qt.Key.Key_Home)
    assert view.panels["windows"].plot.titleLabel.text.startswith("2024-03-01 00:00")
    in_demo.qtbot.keyClick(view.slider, Qt.Key.Key_End)
    assert "Other fixed points" in [label.text for _, label in view.panels["windows"].legend.items]

    in_demo.type("prediction.mean_ms", "9")
    assert set(in_demo.window.studies.current()) == {
        "sensitivity",
        "comparison",
        "convergence",
        "verification",
        "monitoring",
    }
    view.choose("prediction")
    assert view.notes.text().startswith("The settings have changed")
    view.run_button.click()
    assert not view.run_button.isEnabled()
    in_demo.press(in_demo.window.status.cancel_button)
    assert (view.run_button.isEnabled(), "prediction" in in_demo.window.studies.current()) == (True, False)


def test_too_little_data_a_pin_and_an_export(working, monkeypatch, tmp_path):
    window, view = working.window, working.window.workspace.tabs.view("studies")
    working.do("Monitoring")
    assert "needs at least 12 h of kept data, and has 5.99 h" in working.message
    working.press(window.studies_dock.buttons["Pin"])
    window.document.change("Calibration", {"wind.sources": [{"column": "cup", "slope": 1.02}]})
    working.wait()
    working.do("Comparison")
    assert view.study.figures["aep_difference_percent"] == pytest.approx(-4, abs=2)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    working.press(view.export_button)
    assert (tmp_path / "comparison-differences.csv").exists()


def test_a_batch_needs_no_open_data(user, monkeypatch, logger_csv):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(logger_csv.parent))
    user.do("Batch")
    assert user.window.workspace.tabs.view("studies").table()[0]["kept_h"] == 6
