"""Several loggers, rates and clocks on one time base, against pandas and scipy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine import InputError, Settings, analyse, load_campaign
from engine.campaign import grid
from engine.campaign.roles import in_role
from engine.output.inspection import summarise
from engine.settings import Column, Reading, Recipe
from engine.settings.storage import save_recipe

START = pd.Timestamp("2024-03-13")


@pytest.fixture
def file(write):
    def make(name, seconds, start=START, **columns):
        table = pd.DataFrame({"time": start + pd.to_timedelta(np.asarray(seconds), "s"), **columns})
        return write(table.to_csv(index=False, date_format="%Y-%m-%d %H:%M:%S.%f"), name)

    return make


@pytest.fixture
def in_pieces(monkeypatch):
    monkeypatch.setattr("engine.readers.blocks.BLOCK_CHARS", 20_000)
    monkeypatch.setattr("engine.readers.spool.MEMORY_BYTES", 0)


@settings(max_examples=6)
@given(seed=st.integers(0, 99), rate_hz=st.sampled_from([2, 5]), lead_s=st.integers(0, 599))
def test_block_means_and_ten_minute_statistics_come_from_the_raw_rate(file, in_pieces, seed, rate_hz, lead_s):
    rng, seconds = np.random.default_rng(seed), lead_s + np.arange(1500 * rate_hz) / rate_hz
    raw = pd.DataFrame(
        {"wind": rng.normal(8, 1, seconds.size), "direction": rng.normal(0, 20, seconds.size) % 360}
    ).round(3)
    raw = raw.mask(rng.random(raw.shape) < 0.1).set_index(START + pd.to_timedelta(seconds, "s"))
    campaign = load_campaign(
        [file("mast.csv", seconds, **raw.reset_index(drop=True)), file("t.csv", lead_s + np.arange(1500), power=1.0)]
    )
    np.testing.assert_allclose(campaign.channels["wind"].values, raw.wind.resample("1s").mean())
    wind, direction = (campaign.statistics(campaign.channels[name]) for name in raw)
    expected = raw.wind.resample("10min").agg(["count", "mean", "std", "min", "max"])
    np.testing.assert_allclose(np.transpose([wind.count, wind.mean, wind.sd, wind.min, wind.max]), expected)
    for function, found in ((stats.circmean, direction.mean), (stats.circstd, direction.sd)):
        expected = [function(part.dropna(), 360) for _, part in raw.direction.resample("10min")]
        np.testing.assert_allclose(found[direction.count > 1], np.array(expected)[direction.count > 1])
    assert summarise(campaign)["channels"][0]["valid"] == raw.wind.count()


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    ("status", "worst", "expected"),
    [
        ([0, 0, 5, 0, 0, 0, 0, 0], None, [5, 0]),
        ([1, 1, 0, 1, 1, 1, 1, 1], None, [0, 1]),
        ([0, 0, 0, 1, 0, 0, 0, 0], "lowest", [0, 0]),
        (["run", "run", "run", "run", "run", "fault", "run", "run"], None, ["run", "fault"]),
    ],
)
def test_a_status_takes_its_worst_value(file, status, worst, expected):
    campaign = load_campaign(
        file("a.csv", range(8), x=1, status=status), Reading(step_s=4, columns=(Column("status", worst=worst),))
    )
    channel = (campaign.channels | campaign.statuses)["status"]
    assert [channel.labels[int(x)] if channel.labels else x for x in channel.values] == expected


def test_each_file_may_meet_the_texts_of_a_status_in_another_order(file):
    files = file("a.csv", [0, 1], x=1, state=["run", "stop"]), file("b.csv", [2, 3], x=1, state=["STOP ", "idle"])
    channel = load_campaign(files).statuses["state"]
    assert [channel.labels[int(x)] for x in channel.values] == ["run", "stop", "stop", "idle"]


def test_a_slow_logger_is_held_and_does_not_slow_wind_and_power(file):
    fast = file("turbine.csv", range(2400), wind=8.0, power=np.arange(2400.0))
    slow = file("met.csv", [600, 1200, 2400], temperature=[1, 2, 4], lidar=[7, 8, 9])
    campaign = load_campaign([fast, slow], Reading(recipes=(Recipe(files="met*", stamp="end"),)))
    assert (campaign.step_s, campaign.size) == (1, 2400)
    np.testing.assert_array_equal(campaign.channels["temperature"].values, np.repeat([1, 2, np.nan, 4], 600))
    results = analyse(campaign, Settings().changed({"wind.source": "lidar"}))
    assert "one value every 10 min" in results.unavailable["langevin"]
    assert results.curves["bins"].power_kw.tolist() == [299.5, 899.5, 2099.5]


def test_a_log_of_events_holds_each_status_until_the_next(file):
    events = file("events.csv", [0, 317.3, 1000.9, 1130.2, 2333.7], status=[0, 3, 0, 7, 0])
    values = load_campaign([file("t.csv", range(2400), wind=8.0, power=1.0), events]).channels["status"].values
    assert values[[0, 316, 318, 999, 1002, 1129, 1131, 2332, 2335, 2399]].tolist() == [0, 0, 3, 3, 0, 0, 7, 7, 0, 0]


def test_a_long_fast_campaign_is_kept_at_one_second(file, monkeypatch):
    monkeypatch.setattr(grid, "MAX_FAST_VALUES", 1000)
    path = file("a.csv", (np.arange(700) / 35).round(3), wind=np.arange(700.0))
    summary = summarise(campaign := load_campaign(path))
    assert campaign.channels["wind"].values.tolist() == (np.arange(20) * 35 + 17).tolist()
    assert (summary["step_s"], summary["base_step_s"], summary["channels"][0]["valid"]) == (
        pytest.approx(1 / 35),
        1,
        700,
    )
    assert load_campaign(path, Reading(step_s=1 / 35)).size == 700


@pytest.mark.usefixtures("any_block_size")
def test_every_fault_is_counted(file):
    first = file("a.csv", [0, 0, 1, 2, 4, 3, 5.2, 6, 7, 8, 9, -1.7e9], x=[0, 0, 1, 2, 4, 3, 5, 6, 7, 8, 9, 99])
    second = file("b.csv", [8, 9, 10, 11, 12], x=[8, 90, 10, 11, 12])
    second.write_text(second.read_text() + "2024-03-13 00:0")
    campaign = load_campaign([second, first])
    assert campaign.channels["x"].values.tolist() == list(range(13))
    counts = {"duplicate_rows": 1, "overlapping_rows": 2, "conflicting_rows": 1, "unordered_rows": 1}
    assert campaign.counts == counts | {"jittered_rows": 1, "stray_rows": 1, "cut_off_lines": 1}


@pytest.mark.usefixtures("any_block_size")
def test_a_logger_faster_than_its_stamps_loses_no_row(file):
    campaign = load_campaign(file("a.csv", np.arange(40) // 4, x=np.arange(40)))
    assert campaign.channels["x"].values.tolist() == (np.arange(10) * 4 + 1.5).tolist()


@pytest.mark.parametrize("day", ["2024-10-27", "2024-03-31"])
@pytest.mark.parametrize("files", [1, 5])
def test_summer_time_is_undone_where_the_zone_is_named(write, day, files):
    local = pd.date_range(day, periods=300, freq="min", tz="Europe/Berlin").tz_localize(None)
    table = pd.DataFrame({"time": local, "x": np.arange(300)})
    paths = [
        write(table[i * 300 // files : (i + 1) * 300 // files].to_csv(index=False), f"{i}.csv") for i in range(files)
    ]
    assert load_campaign(paths, Reading(time_zone="Europe/Berlin")).channels["x"].values.tolist() == list(range(300))
    if "10" in day:
        campaign = load_campaign(paths)
        assert campaign.counts["summer_time_rows"] == 60
        assert "reading.time_zone" in " ".join(campaign.notes)


def test_many_stamps_from_a_reset_clock_take_no_room(file):
    campaign = load_campaign(file("a.csv", np.r_[0:60, -START.timestamp() + np.arange(30), 90:120], x=1.0))
    assert (campaign.size, campaign.counts["stray_rows"]) == (120, 30)


@pytest.mark.parametrize(
    ("name", "value", "role", "expected"),
    [
        ("T (K)", 283.15, "temperature", 10),
        ("temp", 283.15, "temperature", 10),
        ("Temperature (°F)", 50, "temperature", 10),
        ("pressure", 101_325, "pressure", 1013.25),
        ("p [kPa]", 101.325, "pressure", 1013.25),
        ("wind (knots)", 10, "wind", 5.14444),
    ],
)
def test_units_are_proposed_and_converted(file, name, value, role, expected):
    campaign = load_campaign(file("a.csv", [0, 1], **{name: value}))
    assert in_role(campaign, campaign.channels[name], role, None, "").values == pytest.approx(expected, rel=1e-5)


def test_a_folder_s_recipe_serves_its_files_and_yields_to_the_settings(write, tmp_path):
    path = write("time,x\n01/02/2024 10:00,1\n01/02/2024 11:00,2\n", "mast_1.csv")
    write("Notes on the site", "README.txt")
    with pytest.raises(InputError, match="day-first or month-first"):
        load_campaign(tmp_path)
    save_recipe(Reading(recipes=(Recipe(files="mast_*", date_order="month-first"),)), [tmp_path])
    for source, reading, day in (
        (tmp_path, None, "2024-01-02"),
        (path, None, "2024-01-02"),
        (path, Reading(date_order="day-first"), "2024-02-01"),
    ):
        summary = summarise(load_campaign(source, reading))
        assert summary["first"].startswith(day)
        assert "driftcurve-recipe.toml" in summary["notes"][-1]


def test_another_logger_s_date_order_is_no_evidence(write):
    files = (
        write("time,a\n13/02/2024 10:00,1\n13/02/2024 11:00,2\n", "a.csv"),
        write("time,b\n01/02/2024 10:00,1\n01/02/2024 11:00,2\n", "b.csv"),
    )
    with pytest.raises(InputError, match=r"b\.csv, line 2"):
        load_campaign(files)
