"""The site engineer's questions, on simulated data into which a known fault is put."""

import numpy as np
import pytest

from engine import Settings, analyse, campaign_from_arrays, load_campaign
from engine.live.answers import answers
from engine.live.folder import Look
from engine.live.news import Mark, news
from engine.live.status import status_of

SETTINGS = Settings().changed({"turbine.rated_power_kw": 2000, "turbine.cut_in_ms": 3, "methods": ["bins"]})


def ten_minute(size=700):
    rng = np.random.default_rng(3)
    wind = np.clip(8 + 4 * np.sin(np.arange(size) / 40) + rng.normal(0, 0.8, size), 0.3, None)
    return {
        "wind 80m": wind,
        "wind 60m": 0.95 * wind + rng.normal(0, 0.1, size),
        "power": np.clip(2000 * (wind / 12) ** 3, 0, 2000) + rng.normal(0, 10, size),
        "direction": rng.normal(240, 15, size),
        "temperature (K)": 283 + rng.normal(0, 1, size),
        "pressure (kPa)": 101 + rng.normal(0, 0.1, size),
    }


def status_for(columns, step_s=600, settings=SETTINGS):
    campaign = campaign_from_arrays(columns, step_s, start="2024-03-01", simulated=True)
    return status_of(Look(1, campaign), analyse(campaign, settings))


def answer(status, key):
    return next(each for each in answers(status, None) if each.key == key)


def test_sound_data_give_no_warning():
    status = status_for(ten_minute())
    assert [(each.key, each.status) for each in answers(status, None)] == [
        ("sensors", "done"),
        ("clocks", "done"),
        ("bins", "open"),
        ("days", "open"),
    ]


@pytest.mark.parametrize(
    ("name", "last", "state", "words"),
    [
        ("direction", [np.nan] * 12, "silent", "since 2024-03-05 18:30, 2 h before"),
        ("wind 60m", [4.2] * 12, "stuck", "has read 4.2 since 2024-03-05 18:40, for 2 h"),
        ("power", [734.5] * 12, "stuck", "734.5"),
        ("temperature (K)", [283, 400, 401], "implausible", "127.9 °C, in 2 of its last 6"),
        ("pressure (kPa)", [10.1], "implausible", "101 hPa"),
        ("wind 60m", [0.3, 0.5, 0.2, 0.4, 0.6, 0.1], "implausible", "in the last hour, and the others"),
    ],
)
def test_a_faulty_sensor_is_named(name, last, state, words):
    columns = ten_minute()
    columns["wind 80m"][-6:] += 4
    columns["wind 60m"][-6:] += 4
    columns["power"][-6:] = np.clip(2000 * (columns["wind 80m"][-6:] / 12) ** 3, 0, 2000)
    columns[name][-len(last) :] = last
    status = status_for(columns)
    assert {each.name: each.state for each in status.sensors if each.state != "alive"} == {name: state}
    assert words in answer(status, "sensors").effect


def test_cups_and_a_vane_may_rest_in_a_calm():
    columns = ten_minute()
    for name, value in {"wind 80m": 0.3, "wind 60m": 0.3, "direction": 211, "power": -4}.items():
        columns[name][-20:] = value
    assert answer(status_for(columns), "sensors").status == "done"


def test_slow_records_an_hour_apart_are_found_and_the_remedy_mends_them():
    columns = ten_minute()
    columns["power"] = np.roll(columns["power"], 6)
    found = answer(status := status_for(columns), "clocks")
    assert (status.clocks.state, status.clocks.offset_s, found.status) == ("apart", 3600, "warning")
    assert status_for(columns, settings=SETTINGS.changed(dict(found.remedy.changes))).clocks.state == "together"


def test_fast_data_show_the_offset_that_the_analysis_corrects(table):
    columns = {name: table[name].to_numpy()[:50_000] for name in ("wind", "power")}
    assert status_for(columns, 1).clocks.state == "together"
    clocks = status_for(columns | {"power": np.roll(columns["power"], -3600)}, 1).clocks
    assert (clocks.state, clocks.offset_s) == ("apart", -3600)
    assert "60 min ahead of" in clocks.remark


def test_with_every_bin_full_the_days_follow_from_the_missing_hours():
    wind = np.resize(np.arange(1, 20, 0.5), 6 * 108) + np.random.default_rng(1).uniform(-0.2, 0.2, 6 * 108)
    status = status_for({"wind": wind, "power": np.clip(2000 * (wind / 12) ** 3, 0, 2000)})
    assert (status.hours, status.outlook.median_days, status.outlook.slowest_bin_ms) == (pytest.approx(108), 3, None)


def test_a_windier_site_fills_the_high_bins_sooner():
    calm, windy = (status_for(ten_minute(), settings=SETTINGS.changed({"iec.weibull": (a, 2)})) for a in (6, 10))
    assert windy.outlook.median_days < calm.outlook.median_days <= calm.outlook.nine_in_ten_days
    assert calm.outlook.slowest_bin_ms > 15


def test_the_news_tell_what_the_new_records_hold():
    columns = ten_minute(800)
    then = Mark.from_text(Mark.of(earlier := status_for({name: x[:700] for name, x in columns.items()})).to_text())
    assert news(then, earlier) == []
    columns["power"][770:782] = -5
    columns["direction"][790:] = np.nan
    for values in columns.values():
        values[710:716] = np.nan
    assert news(then, status_for(columns))[:3] == [
        "94 rows more, up to 2024-03-06 13:10.",
        'Now in doubt: "direction".',
        "In that time: 2 h of downtime and 60 min of no data.",
    ]


def test_times_hold_after_a_gap_of_months(tmp_path):
    for name, start, cells in (("a", "2024-01-01", "5,{}"), ("b", "2024-03-01", ",{}"), ("c", "2024-03-01T01", ",{}")):
        lines = (f"{np.datetime64(start, 's') + i},{cells.format(i)}\n" for i in range(3600))
        (tmp_path / f"{name}.csv").write_text("time,wind,power\n" + "".join(lines))
    earlier, status = (status_of(Look(1, load_campaign(each))) for each in (tmp_path / "a.csv", tmp_path))
    assert [each["last"] for each in status.to_dict()["sensors"]] == ["2024-01-01T00:59:59", "2024-03-01T01:59:59"]
    assert "60 days before the newest" in status.sensors[0].remark
    assert "In that time: 60 days of no data." in news(Mark.of(earlier), status)
