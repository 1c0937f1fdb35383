"""Faults of known place and size, from wind, power and direction alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Settings, analyse, campaign_from_arrays, results_dict, run_study, scada_campaign
from engine.screening.states import LOSING, State
from engine.simulation.scada import LIMITS_KW, SEED, WAKE_DEG, scada_year


def states(results):
    return results.screened.found.state


def lost_mwh(results):
    return {row["state"]: row["lost_mwh"] for row in results_dict(results)["screening"]["states"]}


def stalling(wind_ms):
    ideal = np.maximum(wind_ms**3 - 27, 0) / (13**3 - 27)
    return 2100 * ideal / np.cbrt(1 + ideal**3) * (1 - 0.025 * np.clip(wind_ms - 15, 0, 15))


def easing_off_in_storms(wind_ms):
    return 2000 * np.clip((wind_ms**3 - 27) / (12**3 - 27), 0, 1) * np.clip(1 - 0.07 * (wind_ms - 19), 0.1, 1)


@pytest.mark.parametrize("steady", [{}, {"steady_kw": stalling}, {"steady_kw": easing_off_in_storms}])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_sound_turbine_is_normal_also_where_its_power_falls(make_records, steady, seed):
    results = make_records(seed, 365, **steady).analyse(screen=True)
    curve = results.curves["bins"]
    assert np.mean(states(results) != State.NORMAL) < 0.003
    assert curve.trusted[curve.count >= 10].all()
    assert curve.bin_ms[curve.trusted].max() > 22


@pytest.mark.parametrize("hours", [2, 70])
def test_stops_and_their_cost(records, hours):
    down = records.spells(hours, 100)
    results = records.analyse(records.with_power(down, -5))
    assert np.mean(states(results)[down & (records.free_ms > 4.5)] == State.STOPPED) > 0.99
    assert np.mean(states(results)[~down] != State.NORMAL) < 0.003
    assert lost_mwh(results)["stopped"] == pytest.approx((records.sound_kw[down] + 5).sum() / 6000, rel=0.03)
    totals = results_dict(results)["screening"]["totals"]
    assert 100 - totals["time_availability_percent"] == pytest.approx(
        100 * np.mean(down & (records.free_ms > 3.7)), rel=0.05
    )
    assert 100 - totals["energy_availability_percent"] == pytest.approx(
        100 * records.sound_kw[down].sum() / records.sound_kw.sum(), rel=0.04
    )


@pytest.mark.parametrize(("limit_kw", "hours"), [(250, 10), (1000, 60), (1750, 20)])
@pytest.mark.parametrize("steady", [{}, {"steady_kw": stalling}])
def test_a_limit_with_its_level_and_cost(make_records, steady, limit_kw, hours):
    records = make_records(3, **steady)
    limit_kw = min(limit_kw, 1300) if steady else limit_kw
    held, power_kw = records.spells(hours, 100), records.limited_kw(limit_kw)
    results = records.analyse(records.with_power(held, power_kw))
    assert np.nanmedian(results.screened.found.limit_kw) == pytest.approx(limit_kw, abs=10)
    true_mwh = (records.sound_kw - power_kw)[held].sum() / 6000
    least = 0.55 if limit_kw > 1200 else 0.94  # a high limit often clips gusts alone
    assert least * true_mwh < lost_mwh(results)["curtailed"] < 1.05 * true_mwh
    assert np.mean(states(results)[~held] != State.NORMAL) < 0.01


@pytest.mark.parametrize(("factor", "days"), [(0.6, 3), (0.88, 15)])
def test_a_loss_is_no_limit_though_the_top_falls_too(records, factor, days):
    lossy = records.spells(24 * days, 1e6, 24 * 50)
    lost = lost_mwh(records.analyse(records.with_power(lossy, factor * records.sound_kw)))
    assert lost["underperforming"] == pytest.approx((1 - factor) * records.sound_kw[lossy].sum() / 6000, rel=0.15)
    assert lost["curtailed"] < 0.1 * lost["underperforming"]


def test_an_iced_a_stuck_and_an_impossible_reading(records):
    table, running = records.table.copy(), (records.sound_kw > 200) & (records.sound_kw < 1800)
    iced, stuck, frozen = (records.spells(30, 1e6, 24 * day) for day in (20, 40, 60))
    table.loc[iced, "wind"] *= 0.65
    table.loc[stuck, "wind"] = 7.25
    table.loc[frozen, ["wind", "power"]] = 8.5, 700.0
    table.loc[100, "power"], table.loc[200, "wind"] = 99_999, 99
    results = records.analyse(table)
    faulty = iced & running | stuck | frozen | table.index.isin([100, 200])
    assert np.mean(states(results)[faulty] == State.SENSOR) > 0.99
    assert np.mean(states(results)[~(faulty | iced)] != State.NORMAL) < 0.002
    told = [results.screened.describe(int(np.flatnonzero(each)[5])) for each in (iced & running, stuck, frozen)]
    assert [each.split(" by ")[1].split(" and too")[0] for each in told[1:]] == [
        "an unchanging wind",
        "unchanging wind and power",
    ]
    assert told[0] == "sensor, by too little wind for the power"


@pytest.mark.parametrize("resolution_ms", [0.1, 1])
def test_a_rounded_wind_is_not_stuck(records, resolution_ms):
    table = records.table.assign(wind=(records.table.wind / resolution_ms).round() * resolution_ms)
    assert np.mean(states(records.analyse(table)) != State.NORMAL) < 0.003


@pytest.mark.parametrize(("centre_deg", "depth"), [(155, 0.3), (2, 0.2), (270, -0.2)])
def test_a_waked_sector_and_what_it_leaves(records, centre_deg, depth):
    off_deg = (records.table.direction - centre_deg + 180) % 360 - 180
    wake = depth * np.cos(np.pi * off_deg / 40) ** 2 * (np.abs(off_deg) < 20)
    found = results_dict(records.analyse(records.table.assign(wind=records.table.wind * (1 - wake))))["screening"]
    (sector,), (left,) = found["sectors"], found["measurement_sector"]
    ends_deg = (np.array([sector["from_deg"], sector["to_deg"]]) - centre_deg + 180) % 360 - 180
    assert ends_deg == pytest.approx([-16, 16], abs=5)
    assert sector["wind_percent"] == pytest.approx(-100 * depth, abs=3)
    assert (left["from_deg"], left["to_deg"]) == (sector["to_deg"], sector["from_deg"])
    assert sum(row["lost_mwh"] for row in found["states"]) < 1


def test_a_fault_that_met_one_direction_is_no_sector(records):
    iced = records.spells(40, 1e6, 500)
    direction = np.where(iced, 90 + records.table.direction / 12, 130 + records.table.direction * 0.8)
    results = records.analyse(records.table.assign(wind=records.table.wind * (1 - 0.35 * iced), direction=direction))
    assert (results.screened.sectors, State.SENSOR in results.abnormal.counts) == ((), True)


@pytest.mark.parametrize("cause", ["cup", "wandering limit"])
def test_where_normal_cannot_be_told_no_wrong_bin_is_trusted(records, cause):
    if cause == "cup":
        table = records.table.assign(wind=records.table.wind * (1 - 0.25 * records.spells(90, 200)))
    else:
        limit_kw = np.random.default_rng(0).uniform(500, 1900, len(records.table))[:, None]
        table = records.with_power(records.spells(90, 100), records.limited_kw(limit_kw))
    truth = records.analyse().curves["bins"]
    for screen in (False, True):
        results = records.analyse(table, screen=screen)
        curve = results.curves["bins"].only(results.curves["bins"].trusted)
        assert not (np.abs(curve.power_kw - truth.power_at(curve.wind_ms)) > 60).any()
        assert any("cannot be told from the rest" in each.text for each in results.findings[:2])


def test_hourly_means(records):
    table = records.with_power(down := records.spells(12, 100), 0)
    hourly = table.groupby(table.index // 6).mean()[["wind", "power"]]
    lost = lost_mwh(records.analyse(hourly, step_s=3600))
    assert lost["stopped"] == pytest.approx(records.sound_kw[down].sum() / 6000, rel=0.04)


@pytest.mark.parametrize("step_s", [1 / 35, 1, 7, 45, 90])
def test_any_step_gives_the_same_stop(site, table, step_s):
    table = table[8 * 3600 : (14 if step_s < 1 else 48) * 3600].reset_index(drop=True)
    table.loc[7200:10_799, "power"] = -5
    table = table.groupby(table.index // step_s).mean() if step_s >= 1 else table.loc[table.index.repeat(35)]
    (event,) = results_dict(site.analyse(table, {"methods": ["bins"]}, step_s))["screening"]["events"]
    start_s, end_s = (np.datetime64(event[key], "s").astype(int) for key in ("start", "end"))
    assert (event["state"], start_s, end_s) == ("stopped", pytest.approx(7200, abs=180), pytest.approx(10_800, abs=180))


def test_the_demo_is_found_as_it_was_made_and_all_accounts_agree():
    results, true_kw = analyse(scada_campaign()), scada_year(SEED)[1]
    found = results_dict(results)
    screening, lost = found["screening"], lost_mwh(results)
    true_mwh = {state: np.nansum(each) / 6000 for state, each in true_kw.items()}
    assert sum(abs(lost[state] - mwh) for state, mwh in true_mwh.items()) < 0.1 * sum(true_mwh.values())
    (sector,) = screening["sectors"]
    assert WAKE_DEG[0] <= sector["from_deg"] < 195 < 215 < sector["to_deg"] <= WAKE_DEG[1]
    for state in (each.word for each in LOSING):
        assert sum(row[f"{state}_mwh"] for row in screening["months"]) == pytest.approx(lost[state])
        assert sum(row["lost_mwh"] for row in screening["events"] if row["state"] == state) == pytest.approx(
            lost[state]
        )
    assert sum(row["records"] for row in screening["states"]) == found["data"]["valid"]
    assert screening["totals"]["produced_mwh"] == pytest.approx(np.nansum(results.power.values) / 6000)

    def spans(rows):
        return {(row["start"], row["end"]) for row in rows}

    monitored = run_study("monitoring", results).figures["events"]
    assert spans(monitored) <= spans(screening["events"]) <= spans(found["episodes"])
    assert {each["kind"] for each in monitored} == {"derating", "anemometer", "performance"}
    costly_kw = [row["limit_kw"] for row in screening["events"] if row["state"] == "curtailed" and row["lost_mwh"] > 8]
    assert all(np.abs(np.subtract(LIMITS_KW, each)).min() < 30 for each in costly_kw)


def test_monitoring_a_sound_year_finds_nothing(make_records):
    assert run_study("monitoring", make_records(4, 365).analyse()).figures["events"] == []


@given(st.integers(0, 1000), st.integers(3, 2000), st.sampled_from([1e-3, 1, 1e3]), st.sampled_from([60, 600, 3600]))
def test_any_stretch_in_any_unit_has_a_state_for_each_whole_record(records, seed, size, scale, step_s):
    rng = np.random.default_rng(seed)
    table = records.with_power(records.spells(9, 40), rng.choice([0, 500]))[seed * 10 :][:size]
    table = table.mask((rng.random(table.shape) < 0.05) & (np.arange(size) > 2)[:, None])
    changes = {"bins.averaging_s": step_s}
    plain, scaled = (
        analyse(campaign_from_arrays(dict(table.assign(power=table.power * k)), step_s), Settings().changed(changes))
        for k in (1, scale)
    )
    np.testing.assert_array_equal(states(plain) == State.MISSING, table[["wind", "power"]].isna().any(axis=1))
    assert np.mean(states(plain) != states(scaled)) <= 0.01
    assert results_dict(plain)["screening"]["totals"]["hours"] == pytest.approx(
        plain.selection.valid_count * step_s / 3600
    )
