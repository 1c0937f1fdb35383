import numpy as np
import pytest

from gui.docks.source_dialog import SourceDialog


def dialog_of(user):
    return next(each for each in user.window.findChildren(SourceDialog) if each.isVisible())


def test_a_profile_is_proposed_checked_and_drawn(user, shared):
    user.open(shared("data/pcwg/Dataset 1 (with actual power).dat"))
    user.type("turbine.hub_height_m", "96")
    user.type("turbine.rotor_diameter_m", "90")
    user.window.wind_dock.kinds.actions()[1].trigger()
    dialog = dialog_of(user)
    levels = dialog.editors["levels"]
    assert (len(levels.values()), levels.values()[0]["column"]) == (10, "LiDAR - 52.5m Wind Speed Mean")
    levels.add_button.click()
    dialog.accept()
    assert "each level needs a height and a column" in dialog.problem.text()
    levels.remove_button.click()
    dialog.editors["name"].setText("<b>rews")
    dialog.accept()
    user.wait()
    assert (user.results.source.name, user.window.wind_dock.rows["<b>rews"].use.isChecked()) == ("<b>rews", True)

    view = user.show("wind")
    for i in range(view.page_choice.count()):
        user.choose(view.page_choice, view.page_choice.itemData(i))
        assert view.table()
    view.show_chart("rotor")
    assert sum(row["weight_percent"] for row in view.table()) == pytest.approx(100)
    user.press(user.window.wind_dock.buttons["Remove"])
    assert user.results.source.name == "cup"
    user.do("Undo")
    assert user.results.source.name == "<b>rews"


def test_a_fit_can_be_kept_and_survives_another_column(working):
    dock = working.window.wind_dock
    dock.buttons["Edit"].click()
    reference = dialog_of(working).editors["transfer_column"]
    reference.setCurrentIndex(reference.findData("spinner"))
    dialog_of(working).accept()
    working.wait()
    fitted_ms = working.results.wind.values
    dock.buttons["Edit"].click()
    dialog_of(working).keep_button.click()
    dialog_of(working).accept()
    working.wait()
    assert (working.results.source.transfer_column, len(working.results.source.transfer_ms) > 2) == (None, True)
    assert np.nanmax(np.abs(working.results.wind.values - fitted_ms)) < 0.001
    working.choose(dock.rows["cup"].column, "spinner")
    assert working.results.source.transfer_ms


def test_the_sources_are_compared_in_one_plot(working):
    view = working.show("wind")
    working.press(view.compare_button)
    panel = view.panels["sources"]
    assert [label.text for _, label in panel.legend.items] == ["cup", "spinner"]
    working.choose(working.editor("wind.compare"), "ranked")
    assert "Ranked" in panel.plot.titleLabel.text
    working.click(view, view.panels["sources-differences"].plot, 8, 0)
    assert [row["source"] for row in view.table()] == ["cup", "spinner"]
    assert "Difference (kW)" in view.readout.text()
