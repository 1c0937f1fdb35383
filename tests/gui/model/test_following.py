"""Following a folder in the window."""

import numpy as np
import pytest

from engine import Settings, analyse, load_campaign, load_project

HEADER = "time,wind,power,direction\n"


def log(path, first, count, vane=True):
    winds = {i: 3 + i * 7 % 23 / 2 for i in range(first, first + count)}
    start = np.datetime64("2024-03-01T00:00")
    with path.open("a") as stream:
        stream.write(HEADER * (not stream.tell()))
        for i, wind in winds.items():
            stream.write(f"{start + 10 * i},{wind},{min(round(wind**3), 1500)},{200 + i % 40 if vane else ''}\n")


def look(user):
    window = user.window
    window.following.timer.timeout.emit()
    user.qtbot.waitUntil(lambda: not (window.following.jobs.busy or window.controller.jobs.busy), timeout=90_000)
    user.wait()


def said(user, key):
    view = user.window.workspace.tabs.view("summary")
    (row,) = (row for each in (view.answers, view.early_answers) if each.isVisible() and (row := each.row(key)))
    return f"{row.title.text()}. {row.effect.text()}"


@pytest.fixture
def live(tmp_path):
    (folder := tmp_path / "live").mkdir()
    return folder


@pytest.fixture
def following(user, live, answer):
    log(live / "a.csv", 0, 200)
    answer(live)
    user.do("Follow a folder")
    return user


def test_from_an_empty_folder_to_a_result_that_equals_a_fresh_one(user, live, answer):
    answer(live)
    user.press(user.window.welcome.follow_button)
    assert said(user, "result").startswith("Waiting for data")
    log(live / "a.csv", 0, 1)
    look(user)
    assert "only one time stamp" in said(user, "result")
    log(live / "a.csv", 1, 199)
    look(user)
    assert (said(user, "sensors"), user.message) == (
        "All 3 sensors are alive and plausible. Up to 2024-03-02 09:10.",
        "",
    )
    user.type("bins.width_ms", "1")
    view, steps = user.show("summary"), user.window.document.undo_stack.count()
    view.plot.setXRange(5, 9, padding=0)
    user.press(view.bar.seen_button)
    assert said(user, "news").startswith("Nothing new")

    log(live / "b.csv", 200, 50, vane=False)
    look(user)
    fresh = analyse(load_campaign(live), Settings().changed({"bins.width_ms": 1}))
    assert user.results.curves["bins"].points() == fresh.curves["bins"].points()
    assert (user.window.document.undo_stack.count(), view.plot.viewRange()[0]) == (steps, [5, 9])
    assert '50 rows more, up to 2024-03-02 17:30. New: "b.csv". Now in doubt: "direction".' in said(user, "news")
    assert [view.sensors.topLevelItem(0).text(i) for i in (0, 1)] == ["direction", "silent"]
    user.do("Undo")
    assert (user.results.settings.bins.width_ms, user.results.campaign.rows) == (0.5, 250)


def test_saving_into_the_folder_pausing_and_a_drive_that_goes_away(following, live, answer):
    user, window = following, following.window
    log(live / "a.csv", 200, 10)
    look(user)
    assert not window.saver.modified  # the folder holds all there is
    answer(project := live / "site.driftcurve")
    user.do("Save project")
    user.qtbot.waitUntil(lambda: not window.saver.saving)
    look(user)
    assert (load_project(project)[0].rows, window.saver.modified) == (210, False)

    bar = window.workspace.tabs.view("summary").bar
    user.press(bar.pause_button)
    log(live / "a.csv", 210, 10)
    user.type("bins.width_ms", "1")
    user.do("Undo")
    assert (window.following.timer.isActive(), user.results.campaign.rows) == (False, 210)
    user.press(bar.pause_button)
    look(user)
    assert (user.results.campaign.rows, window.saver.modified) == (220, True)

    live.rename(away := live.with_name("away"))
    look(user)
    assert ("cannot be reached" in said(user, "away"), user.results.campaign.rows) == (True, 220)
    log(away / "a.csv", 220, 10)
    away.rename(live)
    look(user)
    user.do("Save project")
    user.qtbot.waitUntil(lambda: not window.saver.saving)
    assert load_project(project)[0].rows == 230


def test_new_data_outdate_a_study_and_other_data_end_the_following(following, live):
    user, window = following, following.window
    window.run_study("convergence")
    user.wait()
    assert list(window.studies.current()) == ["convergence"]
    log(live / "a.csv", 200, 10)
    look(user)
    assert not window.studies.current()
    user.open(live / "a.csv")
    view = user.show("summary")
    assert (window.following.timer.isActive(), view.bar.isVisible(), view.pages.count()) == (False, False, 1)
    user.do("Undo")
    assert (window.following.timer.isActive(), view.bar.isVisible(), user.results.campaign.rows) == (True, True, 210)


def test_the_next_start_tells_what_happened_meanwhile_and_recovers_as_following(following, live, start):
    following.type("bins.width_ms", "1")
    following.window.close()
    log(live / "a.csv", 200, 30)
    user = start()
    user.press(user.window.banner.buttons["Recover"])
    assert "30 rows more" in said(user, "news")
    assert user.results.settings.bins.width_ms == 1
