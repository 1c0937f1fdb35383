"""Filters made from a lasso, a period or a sector."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import SelectionFilter, Settings, analyse, campaign_from_arrays, scada_campaign
from engine.analysis.findings.iec import deviations
from engine.explore.channels import Channels
from engine.explore.explorer import Explorer
from engine.filters.lasso import in_lasso
from engine.screening.states import State
from engine.settings.fields import SettingError
from engine.settings.filters import KINDS, filter_for
from engine.support.arrays import frozen

BAND = ((11, 1150), (30, 1150), (30, 1250), (11, 1250))


@pytest.fixture(scope="module")
def year():
    return scada_campaign()


def explorer_of(results):
    return Explorer(Channels(results.campaign, results.wind, results.power, results.direction_column), results)


@given(
    corners=st.lists(st.tuples(st.integers(-9, 9), st.integers(-9, 9)), min_size=3, max_size=30).filter(
        lambda c: np.ptp(c, axis=0).all()
    ),
    scale=st.sampled_from([1e-3, 1, 4000]),
)
def test_a_point_is_in_a_lasso_if_the_angles_to_its_corners_add_up_to_a_turn(corners, scale):
    x, y = np.random.default_rng(1).uniform(-10, 10, (2, 3000)).astype(np.float32)
    x[0], y[1], x[2] = np.nan, np.nan, np.inf
    corners, y = np.array(corners) * [1, scale], y * np.float32(scale)
    with np.errstate(invalid="ignore"):
        spokes = (corners[:, :1] - x) + 1j * (corners[:, 1:] - y) / scale
        turns = np.angle(np.roll(spokes, -1, axis=0) / spokes).sum(axis=0) / (2 * np.pi)
    inside = in_lasso(frozen(x, np.float32), frozen(y, np.float32), corners.tolist())
    np.testing.assert_array_equal(inside, np.abs(turns) > 0.5)


@pytest.mark.parametrize("on", ["samples", "means"])
@pytest.mark.parametrize(
    "parts",
    [
        {"corners": ((6, 300), (11, 300), (11, 1400), (6, 1400))},
        {"start": "2024-03-01 01:00", "end": "2024-03-01 02:30"},
        {"sectors_deg": ((250, 10),)},
        {
            "corners": ((0, 900), (30, 900), (30, 3000), (0, 3000)),
            "sectors_deg": ((200, 260),),
            "end": "2024-03-01 05:00",
        },
    ],
)
def test_a_filter_rejects_just_what_was_selected_as_pandas_finds_it(logged, parts, on):
    table = logged.set_index("time")[["cup", "power", "direction"]].iloc[100:]
    campaign = campaign_from_arrays(dict(table.items()), 1, start=str(table.index[0]))
    rule, settings = SelectionFilter(**parts, on=on), Settings(methods=("bins",))
    if on == "means":
        periods = table.assign(direction=np.exp(1j * np.radians(table.direction))).groupby(table.index.floor("10min"))
        table = periods.transform("mean").assign(direction=lambda x: np.degrees(np.angle(x.direction)) % 360)
    wanted = pd.Series(True, table.index)
    if rule.corners:
        (left, bottom), _, (right, top), _ = rule.corners
        wanted &= table.cup.between(left, right, "left") & table.power.between(bottom, top, "left")
    for start, end in rule.sectors_deg:
        wanted &= (table.direction - start) % 360 < (end - start) % 360
    wanted &= (table.index >= (rule.start or "2000")) & (table.index < (rule.end or "2100"))
    assert 0 < wanted.mean() < 1

    shown = explorer_of(analyse(campaign, settings)).selected(rule).samples
    np.testing.assert_array_equal(shown, np.flatnonzero(wanted))
    for action, kept in (("exclude", ~wanted), ("keep", wanted)):
        results = analyse(campaign, settings.changed({"filters": [filter_for(rule.merged({"action": action}))]}))
        np.testing.assert_array_equal(results.selection.kept, kept)


def test_a_lasso_keeps_its_records_when_the_wind_is_normalised(logged):
    columns = {"cup": logged.cup, "power": logged.power, "density": np.full(len(logged), 1.0)}
    campaign, settings = campaign_from_arrays(columns, 1), Settings(methods=("bins",))
    plain = explorer_of(analyse(campaign, settings))
    rule = SelectionFilter(
        x_column=plain.channels.wind, y_column=plain.channels.power, corners=((0, 0), (12, 0), (0, 4000))
    )
    results = analyse(campaign, settings.changed({"filters": [rule], "density.normalise": "speed"}))
    np.testing.assert_array_equal(np.flatnonzero(~results.selection.kept), plain.selected(rule).samples)
    assert explorer_of(results).channels.wind == "@wind"


def test_a_selection_gives_a_state_which_the_losses_and_the_state_filters_follow(year):
    before = analyse(year, Settings().screened())
    inside = (before.recorded.wind_ms >= 11) & (np.abs(before.recorded.power_kw - 1200) < 50)
    rule = SelectionFilter("normal", "Noise mode", corners=BAND)
    after = analyse(year, Settings(filters=(rule,)).screened())
    changed = inside & ~before.screened.found.having(State.NORMAL)
    assert changed.sum() > 100
    np.testing.assert_array_equal(after.selection.kept, before.selection.kept | inside)
    assert after.screened.lost_kw.sum() == pytest.approx(before.screened.lost_kw[~inside].sum(), rel=0.2)
    assert any(f'(Noise mode)" changes {changed.sum()} records' in each.text for each in after.findings)
    assert any("Count as normal operation: a lasso around wind 11 to 30" in each for each in deviations(after))
    off = analyse(year, Settings(filters=(rule.merged({"enabled": False}),)).screened())
    np.testing.assert_array_equal(off.selection.kept, before.selection.kept)


def test_in_fast_data_a_minute_takes_the_state_of_most_of_its_samples(logged):
    campaign = campaign_from_arrays({"cup": logged.cup, "power": logged.power}, 1)
    rule = SelectionFilter("sensor", start="1970-01-01 01:00:40", end="1970-01-01 01:05:40")
    results = analyse(campaign, Settings(methods=("bins",), filters=(rule,)))
    assert np.flatnonzero(results.screened.found.having(State.SENSOR)).tolist() == [61, 62, 63, 64, 65]
    assert results.selection.kept.all()


def test_the_command_line_takes_a_selection_and_a_project_keeps_it(command, tmp_path, year):
    text = f"selection corners={json.dumps(BAND)} comment==Limit of 1,200 kW"
    path = tmp_path / "a.driftcurve"
    assert command("import", "--demo-scada", "--filter", text, "--out", path)[0] == 0
    (row,) = json.loads(command("analyse", path, "--json")[1])["filters"]
    wind_ms, power_kw = analyse(year).recorded.wind_ms, analyse(year).recorded.power_kw
    assert row["removed_alone"] == np.count_nonzero((wind_ms >= 11) & (np.abs(power_kw - 1200) < 50))
    assert row["label"] == "Exclude a lasso around wind 11 to 30 and power 1150 to 1250 (=Limit of 1,200 kW)"
    status, _, error = command("analyse", path, "--filter", "selection x_column=pich corners=[[0,0],[1,0],[1,1]]")
    assert (status, '"pich"' in error) == (2, True)


@pytest.mark.parametrize(
    ("parts", "problem"),
    [
        ({}, "needs a lasso, a period or a sector"),
        ({"corners": ((0, 0), (1, 1))}, "3 to 500 corners"),
        ({"corners": ((0, 0), (1, 0), (2, 0))}, "encloses nothing"),
        ({"sectors_deg": ((10, 10),)}, "is empty"),
    ],
)
def test_a_selection_of_nothing_is_refused(parts, problem):
    with pytest.raises(SettingError, match=problem):
        SelectionFilter(**parts)


def test_every_label_begins_with_what_the_filter_does():
    needed = {"column": "x", "min": 1, "values": ["a"], "sectors_deg": [[1, 2]], "max_percent": 9, "end": "2024-01-01"}
    needed |= {"lower_column": "a", "upper_column": "b", "min_ms": 5, "max_kw": 0}
    for kind in KINDS.values():
        names = (
            vars(kind)["__annotations__"].keys() - {"end"}
            if kind.kind == "time-of-day"
            else vars(kind)["__annotations__"]
        )
        verb, *words = kind(**{name: needed[name] for name in names if name in needed}).label().split()
        assert verb in ("Keep", "Exclude")
        assert not {"no", "not", "outside", "other"} & set(words)
