import pytest
from PySide6.QtCore import Qt

from gui.widgets.section_dialog import SectionDialog


@pytest.fixture
def in_scada(user):
    user.press(user.window.welcome.scada_button)
    return user


def test_one_click_screens_and_each_state_has_its_switch(in_scada):
    user, dock = in_scada, in_scada.window.filters_dock
    assert ("simulated" in user.window.windowTitle(), "not normal operation" in user.findings[0]) == (True, True)
    user.qtbot.mouseClick(dock.buttons["Screen"], Qt.MouseButton.LeftButton)
    user.wait()
    assert (user.results.abnormal.counts, dock.list.topLevelItemCount(), dock.buttons["Screen"].isEnabled()) == (
        {},
        5,
        False,
    )
    dock.list.topLevelItem(0).setCheckState(0, Qt.CheckState.Unchecked)
    user.wait()
    assert "stopped. That lowers the AEP" in user.findings[0]
    user.do("Undo")
    user.do("Undo")
    assert user.results.selection.kept_count == user.results.selection.valid_count


def test_the_first_finding_leads_to_the_states_the_losses_and_the_sector(in_scada):
    user, workspace = in_scada, in_scada.window.workspace
    workspace.findings.itemClicked.emit(workspace.findings.item(0))
    user.wait()
    view = workspace.tabs.front
    assert (workspace.tabs.topic, len(view.panels["states"].legend.items)) == ("screening", 6)
    user.choose(view.page_choice, "Losses")
    assert [row["month"] for row in view.table()] == [f"2023-{month:02}" for month in range(1, 13)]
    user.choose(view.page_choice, "Direction")
    (sector,) = user.results.screened.sectors
    assert f"{sector.to_deg:g}-{sector.from_deg:g}°" in view.notes.text()
    user.press(view.sector_button)
    (found,) = user.results.screened.sectors
    assert (found.from_deg, view.sector_button.isEnabled()) == (sector.from_deg, False)
    assert "disturbed" not in user.findings[0]
    user.press(view.screen_button)
    assert len(user.results.settings.filters) == 6


def test_an_override_is_entered_refused_mended_and_undone(in_scada):
    user, view = in_scada, in_scada.show("screening")
    before = view.table()[2]["records"]
    user.press(view.options_button)
    dialog = user.window.findChild(SectionDialog)
    dialog.editors["overrides"].add_button.click()
    dialog.accept()
    assert "needs a period, a level" in dialog.problem.text()
    dialog.editors["overrides"].table.cellWidget(0, 2).setText("600")
    dialog.accept()
    user.wait()
    assert view.table()[2]["records"] < before - 300
    user.do("Undo")
    assert view.table()[2]["records"] == before


def test_unsaved_edits_to_this_demo_are_recovered_with_it(in_scada, start):
    in_scada.press(in_scada.window.filters_dock.buttons["Screen"])
    in_scada.window.close()
    user = start()
    user.press(user.window.banner.buttons["Recover"])
    assert (user.results.campaign.step_s, len(user.results.settings.filters)) == (600, 5)
