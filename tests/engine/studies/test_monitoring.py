import faults
import numpy as np
import pandas as pd
import pytest

from engine import InputError, analyse, demo_settings, load_campaign, run_study

QUICK = {"methods": ["bins"], "monitoring": {"method": "bins", "window_h": 1000}}


def events_in(site, table, step_s=1, **changes):
    found = run_study("monitoring", site.analyse(table, QUICK | changes, step_s)).figures["events"]
    return [
        (x["kind"], *(pd.Timestamp(x[k]).timestamp() / 3600 for k in ("start", "end")), x["size_percent"])
        for x in found
    ]


def matching(kind, first, last, percent, hours=1):
    return (
        kind,
        pytest.approx(first / 3600, abs=hours),
        pytest.approx(last / 3600, abs=hours),
        pytest.approx(percent, rel=0.15),
    )


def test_sound_data_and_stops_give_no_event(site, table):
    assert events_in(site, table) == []
    stopped = table.assign(power=table.power.mask((np.arange(len(table)) // 7200) % 9 == 4, -5))
    assert events_in(site, stopped) == []


@pytest.mark.parametrize("noise", [0, 0.003])
def test_a_limit_is_found_and_dated(site, table, noise):
    faulty, first, last = faults.limited(table, 2000, np.random.default_rng(1), noise)
    assert events_in(site, faulty) == [matching("derating", first, last, 15)]


def test_a_limit_that_is_lifted(site, table):
    bound = np.flatnonzero((table.power > 1200)[: 36 * 3600])
    faulty = table.assign(power=table.power.clip(upper=np.where(np.arange(len(table)) < 36 * 3600, 1200, 9999)))
    assert events_in(site, faulty) == [matching("derating", bound[0], bound[-1], 40)]


def test_an_iced_and_a_stuck_anemometer(site, table):
    faulty, first, last = faults.iced(table, 2000, np.random.default_rng(2))
    assert events_in(site, faulty) == [matching("anemometer", first, last, 40)]
    faulty = table.assign(wind=table.wind.mask(faulty.wind < table.wind, 0.0))
    assert events_in(site, faulty) == [matching("anemometer", first, last, 100)]


@pytest.mark.parametrize("loss", [0.03, 0.12])
def test_a_loss_is_no_limit_though_the_top_falls_too(near, loss):
    site, table = near
    faulty, first, last = faults.soiled(table, 1, loss)
    assert events_in(site, faulty) == [matching("performance", first, last, 100 * loss, hours=4)]


def test_ten_minute_data_show_the_gross_events(site, table):
    faulty, first, last = faults.iced(table, 2000, np.random.default_rng(2))
    assert events_in(site, faulty.resample("10min").mean(), 600) == [matching("anemometer", first, last, 40)]
    faulty, *_ = faults.limited(table, 1200, np.random.default_rng(1))
    assert [(x[0], round(x[3])) for x in events_in(site, faulty.resample("10min").mean(), 600)] == [("derating", 49)]


def test_the_real_turbine_has_no_event(engie):
    assert run_study("monitoring", analyse(load_campaign(engie))).figures["events"] == []


def test_the_demo_holds_each_event_behind_its_period_filter(as_json, tmp_path):
    result = as_json("monitor", "--demo", "--out", tmp_path)
    found = [
        (each["kind"], each["start"][8:13], pytest.approx(each["size_percent"], abs=0.7)) for each in result["events"]
    ]
    assert found == [("derating", "04T08", 25), ("anemometer", "04T12", 40), ("performance", "04T16", 6)]
    assert set(pd.read_csv(tmp_path / "monitoring-windows.csv")["data"]) == {"simulated"}


def test_a_baseline_needs_data(demo):
    settings = demo_settings().changed(QUICK).changed({"monitoring.baseline_until": "2024-03-01 02:00"})
    with pytest.raises(InputError, match="the baseline needs at least 6 h of kept data, and has 2 h"):
        run_study("monitoring", analyse(demo, settings))
