"""Rows of tags, values on change, rows of range gates, and runs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Settings, analyse, load_campaign

START = pd.Timestamp("2024-03-13")


def series(seconds, **columns):
    return pd.DataFrame({"time": START + pd.to_timedelta(np.asarray(seconds), "s"), **columns})


def gusts(seed, size=3000):
    return 900 + np.cumsum(np.random.default_rng(seed).normal(0, 3, size))


def test_tags_with_units_texts_and_qualities(load, table):
    rows = table.melt("time", var_name="Tag", value_name="Value").assign(
        Unit=np.repeat(["m/s", "MW"], 300), Quality="Good"
    )
    rows = rows.astype({"Value": object})
    rows.loc[5, "Quality"], rows.loc[6, "Value"] = "Bad", "I/O Timeout"
    states = series([0, 4000, 4100], Tag="state", Value=["Run", "Stop", "Run"], Quality="Good")
    campaign = load(pd.concat([rows, states]))
    np.testing.assert_array_equal(campaign.channels["wind"].values, table.wind.mask(table.index.isin([5, 6])))
    assert campaign.channels["power"].unit == "MW"
    assert campaign.statuses["state"].status_values() == {"Run": 300, "Stop": 1}


def test_a_file_for_each_tag(load, table):
    files = {f"{x}_2024-03": table[["time", x]].rename(columns={x: "Value"}) for x in ("wind", "power")}
    assert list(load(**files).channels) == ["wind", "power"]


@settings(max_examples=8)
@given(seed=st.integers(0, 99), deadband=st.sampled_from([3.0, 8.0]), blanks=st.booleans())
def test_a_deadband_is_found_and_its_values_are_held(load, seed, deadband, blanks):
    logged = gusts(seed)
    for i in range(1, logged.size):
        logged[i] = logged[i] if abs(logged[i] - logged[i - 1]) > deadband else logged[i - 1]
    rows = series(range(3000), wind=gusts(seed + 1) / 100, power=logged)
    changed = rows.power.diff() != 0
    files = (
        [rows.assign(power=rows.power[changed])]
        if blanks
        else [rows[["time", "wind"]], rows.loc[changed, ["time", "power"]]]
    )
    campaign = load(*files, reading={"step_s": 10})
    np.testing.assert_allclose(campaign.channels["power"].values, logged.reshape(-1, 10).mean(axis=1))


@settings(max_examples=12)
@given(seed=st.integers(0, 99), decimals=st.integers(0, 3), lost=st.sampled_from([0.05, 0.3]))
def test_records_with_gaps_are_never_held(load, seed, decimals, lost):
    rows = series(range(3000), power=gusts(seed).round(decimals))
    kept = (np.random.default_rng(seed).random(3000) > lost) & ~rows.index.isin(range(500, 900))
    assert np.count_nonzero(~np.isnan(load(rows[kept]).channels["power"].values)) == kept.sum()


def test_holding_has_a_limit_and_says_so(load):
    files = {"a": series(range(0, 9000, 10), wind=8.0), "b": series([0, 10, 20, 8000, 8010], power=[1, 2, 3, 4, 5])}
    campaign = load(**files, reading={"recipes": [{"files": "b*", "rows_are": "changes", "hold_s": 600}]})
    expected = np.r_[1, 2, [3] * 60, [np.nan] * 738, 4, [5] * 60, [np.nan] * 39]
    np.testing.assert_array_equal(campaign.channels["power"].values, expected)
    assert "at most 10 min (reading.hold_s). That fills 7.4 % of its time, and 92.1 % stays missing" in " ".join(
        campaign.notes
    )


def test_a_direction_on_change_is_averaged_as_a_vector(load):
    files = {"a": series([0, 10, 20], wind=8.0, power=1.0), "b": series([0, 5, 13], direction=[350, 30, 30])}
    campaign = load(**files, reading={"recipes": [{"files": "b*", "rows_are": "changes"}]})
    assert campaign.channels["direction"].values == pytest.approx([10, 30, 30])


def test_rows_for_each_beam_and_range_become_columns(load):
    rows = pd.concat([series(range(50), beam=b, Range=r, vlos=b + r / 100) for b in (1, 2) for r in (50, 80)])
    channels = load(rows.sort_values("time", kind="stable")).channels
    assert {name: each.values.mean() for name, each in channels.items()} == pytest.approx(
        {f"vlos beam {b} range {r}": b + r / 100 for b in (1, 2) for r in (50, 80)}
    )


def test_real_runs_with_elapsed_times(shared):
    files = sorted(shared("data/swift").glob("*.csv"))
    expected = [pd.read_csv(each).iloc[:, 1].mean() for each in files]
    for campaign in (load_campaign(files[::-1]), load_campaign(files[1], onto=load_campaign(files[0]))):
        assert campaign.step_s == 0.1
        assert analyse(campaign, Settings(methods=("bins",))).records.power_kw == pytest.approx(expected, rel=1e-4)


def test_files_that_carry_on_in_elapsed_time_stay_where_they_are(load):
    files = {f"part{i}": pd.DataFrame({"time": np.arange(100) + 100.0 * i, "x": i}) for i in range(3)}
    assert load(**files).channels["x"].values.tolist() == np.repeat([0, 1, 2], 100).tolist()


def test_a_finer_step_makes_no_more_records(load, table):
    hourly = table.assign(time=START + pd.to_timedelta(table.index, "h"))
    assert analyse(load(hourly, reading={"step_s": 600})).curves["bins"].count.sum() == 300


@settings(max_examples=10)
@given(seed=st.integers(0, 99), share=st.sampled_from([0.05, 0.1, 0.3, 0.5]), step_s=st.sampled_from([300, 600, 900]))
def test_sparse_records_keep_their_step(load, seed, share, step_s):
    seconds = np.flatnonzero(np.random.default_rng(seed).random(4000) < share) * step_s
    campaign = load(series(seconds, wind=8.0, power=seconds))
    assert (campaign.step_s, campaign.recorded.sum()) == (step_s, seconds.size)


def test_each_time_column_may_follow_its_values(load, table):
    parts = table.loc[5:, ["power", "time"]], table[["wind", "time"]]
    campaign = load(pd.concat([each.reset_index(drop=True) for each in parts], axis=1))
    np.testing.assert_array_equal(campaign.channels["wind"].values, table.wind)
    np.testing.assert_array_equal(campaign.channels["power"].values[5:], table.power[5:])
