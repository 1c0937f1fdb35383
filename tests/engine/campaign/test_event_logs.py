"""Logs of statuses and alarms, against a plain comparison of each event with each record."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Settings, analyse, load_campaign, load_project, save_project
from engine.campaign.codes import steps_with
from engine.campaign.events import Events
from engine.screening.states import State
from engine.support.time_base import TimeBase

START = pd.Timestamp("2024-03-13")


def at(*seconds):
    return START + pd.to_timedelta(seconds, "s")


def touched(campaign, column, *values):
    return np.flatnonzero(steps_with(campaign, campaign.status(column, "", ""), values, "")[0]).tolist()


def touching(starts, ends, time):
    starts, ends, time = np.asarray(starts)[:, None], np.asarray(ends)[:, None], np.asarray(time)
    return ((starts < time + np.timedelta64(600, "s")) & ((ends > time) | (starts >= time))).any(axis=0)


@given(st.lists(st.tuples(st.integers(-20, 120), st.integers(0, 40), st.integers(0, 2)), min_size=1, max_size=20))
def test_each_step_that_an_event_touches(rows):
    start, length, code = np.array(rows).T * [[10**6], [10**6], [1]]
    events = Events(start, start + length, code * 1.0, False, TimeBase(0, 10.0, 10))
    for value, steps in zip(*events.steps_by_value(), strict=True):
        expected = [
            any(s < t + 10 and (s + n > t or s >= t) for s, n, c in rows if c == value) for t in range(0, 100, 10)
        ]
        assert (events.touched(code == value).tolist(), steps) == (expected, sum(expected))


def test_a_real_alarm_log_of_two_turbines(shared, tmp_path):
    path = shared("data/scada/alarms.csv")
    time, wind = pd.date_range("2015-11-01", "2016-01-01", freq="10min"), np.arange(8785) % 13 + 1.0
    pd.DataFrame({"time": time, "wind": wind, "power": wind**3}).to_csv(tmp_path / "a.csv", index=False)
    campaign, log = load_campaign([tmp_path / "a.csv", path]), pd.read_csv(path, parse_dates=["time_on", "time_off"])
    rule = {"kind": "status", "column": "stop_cat", "values": ["fault*", "grid"], "action": "exclude"}
    for turbine in (21, 22):
        faults = log[(log.turbine_num == turbine) & log.stop_cat.str.match("fault|grid")]
        kept = analyse(campaign, Settings().changed({"turbine.name": str(turbine), "filters": [rule]})).selection.kept
        np.testing.assert_array_equal(~kept, touching(faults.time_on, faults.time_off, time))


def test_a_long_stop_is_not_ended_by_the_warnings_within_it(load, table):
    rows = [(600, 90_000, "Stop"), (601, 3000, "Warning"), (90_000, None, "Info"), (95_000, 96_000, "Warning")]
    rows += [(100_000, None, "Info"), (110_000, None, "Standby"), (111_000, None, "Info")]
    log = pd.DataFrame(
        [(at(a)[0], at(b)[0] if b else "-", c) for a, b, c in rows],
        columns=["Timestamp start", "Timestamp end", "Status"],
    )
    campaign = load(table, log)
    assert touched(campaign, "Status", "Stop") == list(range(1, 150))
    assert touched(campaign, "Status", "Standby") == [183, 184]
    assert touched(campaign, "Status", "Info") == [*range(150, 184), *range(185, 300)]


def test_a_log_with_readings_and_the_records_own_column_names(load, table):
    log = pd.DataFrame(
        {"Time": at(0, 1300, 1310, 1900, 9000, 9001), "status": [0, 9, 2, 0, 8, 0], "Text": list("abcada")}
    )
    campaign = load(table.assign(status=1), log.assign(wind=5.5, power=-3.2, Value0=[0.1, 0.2, 3, 4, 5, 6]))
    assert list(campaign.channels) == ["wind", "power", "status", "status (log)"]
    np.testing.assert_array_equal(campaign.channels["wind"].values, table.wind)
    assert touched(campaign, "status (log)", "1-9") == [2, 3, 15]


def test_dates_and_clocks_in_their_own_columns_and_another_zone(load, table):
    log = pd.DataFrame(
        [
            ("13/03/2024", "01:05:00", "13/03/2024", "01:25:00", 7),
            ("14/03/2024", "00:55:00", "14/03/2024", "01:01:00", 8),
        ],
        columns=["Start date", "Start time", "End date", "End time", "Code"],
    )
    zones = [{"files": "log*", "time_zone": "Europe/Berlin"}, {"files": "*", "time_zone": "UTC"}]
    campaign = load(a=table.assign(time=table.time - pd.Timedelta(10, "min")), log=log, reading={"recipes": zones})
    assert (touched(campaign, "Code", "7"), touched(campaign, "Code", "8")) == ([1, 2, 3], [144, 145])


def test_before_its_first_entry_a_status_is_not_known(load, table):
    campaign = load(table, pd.DataFrame({"Time": at(6000, 12_000, 13_000), "Status": ["Run", "Stop", "Run"]}))
    rule = {"kind": "status", "column": "Status", "values": ["Stop"], "action": "exclude"}
    assert analyse(campaign, Settings().changed({"filters": [rule]})).selection.kept_count == 300 - 10 - 2


def test_records_with_a_status_or_with_end_stamps_are_no_log(load, table):
    ends = table.assign(end=table.time + pd.Timedelta(10, "min"), status=1)
    for rows in (ends, ends.sample(60, random_state=1).sort_index(), ends.rename(columns={"wind": "a", "power": "b"})):
        campaign = load(rows)
        assert (campaign.step_s, campaign.recorded.sum(), campaign.channels["status"].events) == (600, len(rows), None)


def test_logs_and_records_can_be_added_in_any_order(load, table, tmp_path):
    first = pd.DataFrame({"Time": at(0, 1000, 2000), "Status": ["Run", "Idle", "Stop"]})
    second = pd.DataFrame({"Time": at(2000, 3100, 100_000, 100_001), "Status": ["STOP", "Run", "Stop", "Run"]})
    campaign = load(first=first)
    for name, more in {"early": table[:100], "second": second, "late": table[100:]}.items():
        save_project(campaign, Settings(), path := tmp_path / f"{name}.driftcurve")
        campaign = load(onto=load_project(path)[0], **{name: more})
    assert (campaign.size, touched(campaign, "Status", "Stop")) == (300, [3, 4, 5, 166])


def test_codes_give_states_that_the_data_alone_do_not_show(load, table):
    log = pd.DataFrame({"From": at(6000, 60_000, 61_000), "To": at(7000, 63_000, 61_500), "Code": [410, 77, 430]})
    campaign = load(table, log)
    codes = [{"column": "Code", "values": [77], "state": "curtailed"}, {"column": "Code", "values": ["400-499"]}]
    assert not analyse(campaign).screened.abnormal.any()
    results = analyse(campaign, Settings().changed({"screening.codes": codes}).screened())
    found = results.screened.found
    assert np.flatnonzero(found.having(State.STOPPED)).tolist() == [10, 11, 101, 102]
    assert np.flatnonzero(found.having(State.CURTAILED)).tolist() == [100, 103, 104]
    assert (results.selection.kept_count, results.screened.describe(10)) == (293, "stopped, by the status")
    with pytest.raises(InputError, match='holds numbers, and "Stop" is none'):
        analyse(campaign, Settings().changed({"screening.codes": [{"column": "Code", "values": ["Stop"]}]}))


def test_the_end_column_can_be_named(load, table):
    log = pd.DataFrame(
        {
            "Time": at(0, 6000, 9000),
            "Acknowledged": at(700, 6100, 9050),
            "Gone": at(1300, 6200, 9100),
            "Code": [1, 2, 2],
        }
    )
    assert touched(load(table, log, reading={"end_column": "Gone"}), "Code", "1") == [0, 1, 2]
    with pytest.raises(InputError, match='those are "Acknowledged", "Gone"'):
        load(table, log, reading={"end_column": "Code"})


@pytest.mark.parametrize("names", [("TIMEON", "TIMEOFF", "ALARMCODE"), ("Start time", "End time", "Status")])
@pytest.mark.parametrize("as_days", [False, True])
def test_other_spellings_of_a_log(load, table, names, as_days):
    times = [at(700, 50_000, 90_000), at(1300, 50_100, 90_700)]
    times = [(each - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1) for each in times] if as_days else times
    campaign = load(table, pd.DataFrame(dict(zip(names, [*times, [7, 8, 7]], strict=True))))
    assert touched(campaign, names[2], "7") == [1, 2, 150, 151]


def test_long_even_bursts_are_a_log_too(load, table):
    seconds = np.concatenate([start + 2 * np.arange(12) for start in (0, 30_000, 61_000, 150_000)])
    code = np.tile([100] * 11 + [0], 4)
    log = pd.DataFrame({"Time": at(*seconds), "Main Status": code, "T": code // 100, "Service": False, "Value0": 0.5})
    assert touched(load(table, log), "Main Status", "0") == list(range(300))
