"""Campaigns that are mostly gaps, against the same files on a time base with a row for every step."""

import json
import re
from unittest import mock

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import (
    Settings,
    analyse,
    load_campaign,
    load_project,
    results_dict,
    run_study,
    save_project,
    verify_project,
    write_results,
)
from engine.campaign.events import Events
from engine.explore.envelope import Envelope
from engine.filters import tested_data
from engine.filters.record_set import RecordSet
from engine.output.export.series import write_series
from engine.output.inspection import summarise
from engine.screening.accounts import event_rows, month_rows, record_rows
from engine.support.arrays import frozen
from engine.support.time_base import TimeBase

START, DAY = pd.Timestamp("2024-03-25 07:13:20"), pd.Timedelta(days=1)
QUICK = Settings().changed({"uncertainty.resamples": 20, "turbine.rated_power_kw": 2000})


def unshortened(*arguments):
    with mock.patch("engine.campaign.grid._SKIPPING_BELOW_US", 0):
        return load_campaign(*arguments)


def written(table, folder, apart_days):
    """Two days at 2 s with a stop and a limit in the second, a slower logger and a log of statuses."""
    table = table[["wind", "power", "direction"]].iloc[:172_800:2].reset_index(drop=True)
    elapsed_s = 2 * table.index.to_numpy()
    table.loc[50_000:52_000, "power"] = -5
    table.loc[60_000:70_000, "power"] = table.power.clip(upper=table.power[60_000:70_000].quantile(0.1))
    time = START + pd.to_timedelta(elapsed_s + (elapsed_s >= 86_400) * (apart_days - 1) * 86_400, "s")
    table.insert(0, "time", time)
    table.dropna().to_parquet(folder / "turbine.parquet")
    weather = {"temperature": 5 + elapsed_s / 2e4, "pressure": 1000.0, "rain": 1.0 * (abs(elapsed_s - 80_000) < 100)}
    pd.DataFrame({"time": time, **weather})[::5].to_parquet(folder / "mast.parquet")
    starts = [START - DAY, START + 4 * DAY, time[50_000], time[52_000]]
    pd.DataFrame({"time": starts, "status": ["run", "service", "stop", "run"]}).to_csv(folder / "log.csv", index=False)
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def files(site, tmp_path_factory):
    return written(site.table(), tmp_path_factory.mktemp("near"), 12)


@pytest.fixture(scope="module")
def both(files):
    short, whole = load_campaign(files), unshortened(files)
    assert (len(short.skips), whole.skips, short.size < whole.size / 3) == (1, (), True)
    return short, whole


@pytest.fixture(scope="module")
def results(both):
    return [analyse(each, QUICK) for each in both]


@pytest.fixture(scope="module")
def far(site, tmp_path_factory):
    return analyse(load_campaign(written(site.table(), tmp_path_factory.mktemp("far"), 1096)), QUICK)


def assert_same(short, whole):
    steps = short.times.elapsed(np.arange(short.size))
    assert (short.start_us, short.times.steps) == (whole.start_us, whole.size)
    np.testing.assert_array_equal(steps[short.recorded], np.flatnonzero(whole.recorded))
    for name, channel in whole.every_channel.items():
        np.testing.assert_array_equal(short.every_channel[name].values, channel.values[steps], name)


DAYS = st.lists(st.booleans(), max_size=20).map(lambda days: np.array([True, *days, True]))


@given(DAYS, st.sampled_from([600, 700, 3600 / 7]), st.integers(0, 1000))
def test_rows_and_times_convert_both_ways(has_rows, step_s, seed):
    rng, day = np.random.default_rng(seed), round(86400 / step_s)
    times = TimeBase(10**15, step_s, has_rows.size * day).shortened(has_rows)
    near = np.convolve(np.repeat(has_rows, day), np.ones(day + 1), "full")[(day + 1) // 2 :][: times.steps] > 0
    steps, rows = np.flatnonzero(near), np.arange(times.size)
    np.testing.assert_array_equal(times.time_us(rows), 10**15 + np.rint(steps * (step_s * 1e6)))
    np.testing.assert_array_equal(
        times.row_after(np.arange(times.steps)), np.searchsorted(steps, np.arange(times.steps))
    )
    np.testing.assert_allclose(times.row_at(times.time_s(rows + 0.25)), rows + 0.25, atol=1e-6)
    first, end = np.sort(rng.choice(times.size, 2, replace=False)).tolist()
    np.testing.assert_allclose(times.part(first, end).time_s(rows[: end - first]), times.time_s(rows[first:end]), 1e-14)

    start_us, length_us = 10**15 + rng.integers(-(10**11), 2 * 10**12, 8), rng.integers(0, 3 * 10**11, 8)
    log = start_us, start_us + length_us, np.array([0, 1, 2, 0, 1, 2, 0, np.nan]), False
    short, whole = Events(*log, times), Events(*log, TimeBase(10**15, step_s, times.steps))
    np.testing.assert_array_equal(short.worst(None), whole.worst(None)[steps])
    covered = np.append(0, np.cumsum(~np.isnan(whole.worst(None))))
    np.testing.assert_array_equal(short.covered_before(np.arange(times.steps + 1)), covered)


def test_the_data_and_their_summary_are_the_same(both):
    assert_same(*both)
    assert both[0].every_channel.keys() >= {"temperature", "status"}
    assert summarise(both[0]) == summarise(both[1])


@pytest.mark.parametrize("step_s", [0.05, 1 / 35, 0.7, 7])
def test_rows_at_odd_steps_keep_their_times(load, step_s):
    steps = np.arange(300) + np.repeat([0, round(9.3e5 / step_s), round(6e7 / step_s)], 100)
    time = START + pd.to_timedelta(np.rint(steps * step_s * 1e6), "us")
    campaign = load(pd.DataFrame({"time": time, "wind": np.arange(300) / 20}), reading={"step_s": step_s})
    rows = np.flatnonzero(campaign.recorded)
    assert len(campaign.skips) == 2
    np.testing.assert_allclose(campaign.channels["wind"].values[rows], np.arange(300) / 20)
    assert np.abs(campaign.times.time_us(rows) - time.as_unit("us").astype("int64")).max() < 0.5e6 * step_s


def test_gaps_that_are_the_lesser_part_keep_their_rows(load):
    time = pd.date_range(START, periods=14 * 8640, freq="10s")
    assert not load(pd.DataFrame({"time": time, "wind": 5.0}).drop(range(40_000, 80_000))).skips


def test_adding_a_later_day_equals_reading_both(files, tmp_path):
    table = pd.read_parquet(files[-1])
    for name, rows in (("a", table[:30_000]), ("b", table[30_000:60_000]), ("c", table[60_000:])):
        rows.to_parquet(tmp_path / f"{name}.parquet")
    grown = None
    for name in "cab":
        grown = load_campaign(tmp_path / f"{name}.parquet", onto=grown)
    assert grown.times == load_campaign(files[-1]).times
    assert_same(grown, unshortened(files[-1]))


def test_records_curves_and_the_iec_test_are_the_same(results):
    short, whole = results
    for name in ("start_s", "wind_ms", "power_kw"):
        np.testing.assert_allclose(getattr(short.records, name), getattr(whole.records, name), rtol=1e-12)
    for name in ("turbulence", "direction_deg", "density_kgm3", "coverage"):
        np.testing.assert_allclose(*(getattr(each.iec.database.conditions, name) for each in results), rtol=1e-6)
    for method, curve in whole.curves.items():  # the wind filter's frames fall elsewhere
        firm = curve.only(curve.trusted)
        own_kw = short.curves[method].in_bins(short.curves[method].power_kw, firm.bin_ms)
        np.testing.assert_allclose(own_kw, firm.power_kw, atol=10, err_msg=method)


def test_the_screening_dates_the_same_events(both):
    given = QUICK.changed({"methods": ["bins"], "alignment.delay_s": 20, "alignment.drift_s_per_day": 0.5})
    results = [analyse(each, given) for each in both]
    for rows in (event_rows, month_rows, record_rows):
        pd.testing.assert_frame_equal(*(pd.DataFrame(rows(each.screened)) for each in results))
    assert [row["month"] for row in month_rows(results[0].screened)] == ["2024-03", "2024-04"]
    assert {"stopped", "curtailed"} <= {row["state"] for row in event_rows(results[0].screened)}


@pytest.mark.parametrize(
    "changes",
    [
        {"filters": [{"kind": "period", "start": "2024-03-31", "end": "2024-04-06 12:00"}]},
        {"filters": [{"kind": "selection", "start": "2024-03-25 20:00", "end": "2024-03-30", "on": "means"}]},
        {"filters": [{"kind": "selection", "start": "2024-04-01", "end": "2024-04-06 20:00:10"}]},
        {"filters": [{"kind": "time-of-day"}, {"kind": "rain", "drying_s": 864_000}]},
        {"filters": [{"kind": "status", "column": "status", "values": ["service"], "action": "exclude"}]},
        {"bins.averaging_s": 420, "density.normalise": "speed"},
        {"alignment.clock_offset_s": 12 * 86_400 + 600},
    ],
    ids=["period", "means", "samples", "night and rain", "log", "odd means", "clock"],
)
def test_settings_act_at_the_true_times(both, changes):
    settings = QUICK.changed({"methods": ["bins"]} | changes)
    short, whole = (analyse(each, settings) for each in both)
    np.testing.assert_array_equal(
        *(each.samples.times.time_us(np.flatnonzero(each.samples.kept)) for each in (short, whole))
    )
    for name in ("start_s", "wind_ms"):
        np.testing.assert_allclose(getattr(short.records, name), getattr(whole.records, name), rtol=1e-12)


def test_the_curves_do_not_depend_on_the_gap(results, far):
    assert far.campaign.size == results[0].campaign.size
    assert results_dict(far)["curves"] == results_dict(results[0])["curves"]


def test_all_that_is_written_carries_the_true_dates(far, tmp_path):
    write_results(far, tmp_path)
    write_series(far, tmp_path / "series.csv")
    texts = {path.name: path.read_text("utf-8") for path in tmp_path.iterdir() if path.suffix in (".csv", ".json")}
    texts["monitoring"] = json.dumps(run_study("monitoring", far).to_dict())
    dates = {name: set(re.findall(r"\d{4}-\d\d-\d\d", text)) for name, text in texts.items()}
    days = {"2024-03-25", "2024-03-26", "2027-03-26", "2027-03-27"}
    assert dates["series.csv"] == dates["screening.csv"] == days
    assert "2027-03-26" in dates["monitoring"]
    assert {name: each - days for name, each in dates.items() if each - days} == {}
    read = pd.read_csv(tmp_path / "series.csv", parse_dates=["time"])
    assert (read.time[read.power == -5].min(), len(read)) == (
        START + 1095 * DAY + 100_000 * DAY / 86_400,
        far.selection.kept_count,
    )


def test_a_project_holds_every_step_and_opens_as_it_was_saved(both, results, tmp_path):
    short, whole = both
    save_project(short, QUICK, tmp_path / "short.driftcurve", results=results[0])
    save_project(whole, QUICK, tmp_path / "whole.driftcurve")
    again = load_project(tmp_path / "short.driftcurve")[0]
    assert (again.times, again.counts) == (short.times, short.counts)
    assert_same(again, whole)
    assert verify_project(tmp_path / "short.driftcurve").holds
    assert load_project(tmp_path / "whole.driftcurve")[0].times == whole.times
    with h5py.File(tmp_path / "short.driftcurve") as one, h5py.File(tmp_path / "whole.driftcurve") as other:
        assert one.keys() - {"results.json"} == other.keys()
        for name in ("recorded", "channel0", "channel1"):
            np.testing.assert_array_equal(one[name], other[name])


@pytest.mark.parametrize("columns", [40, 1000, 100_000])
def test_a_series_is_drawn_at_the_true_times(results, columns):
    short, whole = (
        Envelope(frozen(each.recorded.power_kw, np.float32)).between(0, 10**9, columns, each.recorded.times)
        for each in results
    )
    assert (short.first, short.stride, short.low.size) == (whole.first, whole.stride, whole.low.size)
    assert (np.nanmin(short.low), np.nanmax(short.high)) == (np.nanmin(whole.low), np.nanmax(whole.high))
    drawn, due = (np.flatnonzero(~np.isnan(each.high)) for each in (short, whole))
    assert np.abs(drawn - due[np.searchsorted(due, drawn).clip(max=due.size - 1)]).max() <= 1
    if short.stride < 256:
        np.testing.assert_array_equal(short.high, whole.high)


def test_the_means_of_explore_are_the_same(results):
    short, whole = (
        RecordSet(tested_data.TestedData(each.campaign, each.wind, each.power, None), "means") for each in results
    )
    np.testing.assert_array_equal(short.values("power"), whole.values("power"))
    has_rows = ~np.isnan(short.values("power"))
    np.testing.assert_array_equal(
        results[0].campaign.times.elapsed(short.edges[:-1][has_rows]), whole.edges[:-1][has_rows]
    )
