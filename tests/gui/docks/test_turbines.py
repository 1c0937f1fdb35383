"""Choosing a turbine, comparing the farm, and saying what codes mean."""

import layouts
import pytest
from PySide6.QtCore import Qt

from engine import load_project, turbines_in
from gui.docks.codes_dialog import CodesDialog


@pytest.fixture
def open_layout(user, tmp_path):
    def open_it(layout):
        (folder := tmp_path / layout.__name__).mkdir()
        user.open(*layouts.written(layout(layouts.records(1))[0], folder))
        return user.window.data_dock

    return open_it


def top_kw(user):
    return pytest.approx(user.results.curves["bins"].power_kw.max(), rel=0.01)


@pytest.mark.parametrize(
    ("layout", "names"), [(layouts.interleaved, ["T01", "T02"]), (layouts.column_groups, ["A1", "B1"])]
)
def test_a_turbine_is_chosen_from_the_list(user, open_layout, answer, tmp_path, layout, names):
    dock = open_layout(layout)
    assert (dock.turbines.isVisible(), dock.turbines.currentText(), top_kw(user)) == (True, names[0], 1000)
    user.choose(user.editor("channels.power"), user.results.power.column)
    user.choose(dock.turbines, names[1])
    assert (top_kw(user), f"turbine {names[1]}" in user.window.windowTitle()) == (2000, True)
    answer(tmp_path / "farm.driftcurve")
    user.do("Save project")
    user.qtbot.waitUntil(lambda: not user.window.saver.saving)
    campaign, settings = load_project(tmp_path / "farm.driftcurve")
    assert (len(turbines_in(campaign)), settings.turbine.name) == (3, names[1])
    user.do("Undo")
    assert (dock.turbines.currentText(), top_kw(user)) == (names[0], 1000)


def test_a_turbine_s_name_does_not_carry_over_to_other_data(user, open_layout):
    open_layout(layouts.a_file_for_each_turbine)
    dock = open_layout(layouts.plain)
    assert (user.message, dock.turbines.isVisible(), top_kw(user)) == ("", False, 2000)
    assert not user.window.menus.actions["Farm"].isEnabled()


def test_the_farm_view_ranks_them(user, open_layout):
    dock = open_layout(layouts.interleaved)
    user.press(dock.buttons["Farm"])
    view = user.window.workspace.tabs.view("studies")
    assert [row["turbine"] for row in view.table()] == ["T02", "T10", "T01"]
    user.choose(dock.turbines, "T10")
    assert "farm" in user.window.studies.current()


def test_codes_are_given_a_state(user, open_layout):
    open_layout(layouts.overlapping_alarms)
    user.press(user.show("screening").codes_button)
    dialog = user.window.findChild(CodesDialog)
    (item,) = dialog.values.findItems("Stop", Qt.MatchFlag.MatchExactly)
    stopped = layouts.records(1).stopped.sum()
    assert item.text(1) == f"{stopped / 6:.1f}"
    user.qtbot.mouseClick(
        dialog.values.viewport(), Qt.MouseButton.LeftButton, pos=dialog.values.visualItemRect(item).center()
    )
    user.choose(dialog.state, "curtailed")
    user.press(dialog.buttons.buttons()[0])
    assert user.results.screening_charts[0].rows[2]["records"] == stopped
