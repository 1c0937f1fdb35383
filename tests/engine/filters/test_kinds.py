"""Each kind of filter, on series in which the answer is known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Settings, analyse, campaign_from_arrays, load_campaign, load_settings, save_settings
from engine.filters import faults

SIZE = 3600
PERIOD = np.arange(SIZE) // 600
WIND_MS = 8 + np.random.default_rng(0).normal(0, 0.4, SIZE)


def rejected(rule, step_s=1, **columns):
    campaign = campaign_from_arrays(
        {"wind": WIND_MS, "power": 100 * WIND_MS} | columns, step_s, start="2024-03-01T21:30"
    )
    return ~analyse(campaign, Settings().changed({"filters": [rule], "methods": ["bins"]})).selection.kept


def periods(*values):
    return np.repeat(values, 600).astype(float)


@pytest.mark.parametrize(
    ("rule", "columns", "expected"),
    [
        ({"kind": "status", "column": "s", "values": [0, "2"]}, {"s": periods(0, 1, 2, 3, np.nan, 0)}, [1, 3, 4]),
        (
            {"kind": "status", "column": "s", "values": [1], "action": "exclude"},
            {"s": periods(0, 1, 2, 3, np.nan, 0)},
            [1, 4],
        ),
        ({"kind": "range", "column": "x", "max": 5, "on": "max"}, {"x": np.where(np.arange(SIZE) == 700, 9, 0)}, [1]),
        (
            {"kind": "sector", "sectors_deg": [[355, 5]], "on": "means", "column": "vane"},
            {"vane": (periods(0, 0, 20, 0, 180, 0) + np.tile([-15, 15], SIZE // 2)) % 360},
            [2, 4],
        ),
        (
            {"kind": "turbulence", "min_percent": 3, "max_percent": 12},
            {"wind": 10 + periods(1, 0.2, 1.1, 1.3, 1, 1) * np.tile([-1, 1], SIZE // 2)},
            [1, 3],
        ),
        (
            {"kind": "shear", "lower_column": "u 20m", "upper_column": "u 80m (km/h)", "min": 0, "max": 0.3},
            {"u 20m": periods(*[5] * 6), "u 80m (km/h)": 18 * 4 ** periods(0.1, 0.29, 0.31, -0.01, 0.2, 0.2)},
            [2, 3],
        ),
        ({"kind": "rain", "drying_s": 600}, {"rain": np.where(np.arange(SIZE) == 1250, 0.2, 0)}, [2, 3]),
        (
            {"kind": "icing"},
            {"gear temp": periods(*[60] * 6), "air temp (K)": 273.15 + periods(5, 1.9, 2, -8, 9, 9)},
            [1, 3],
        ),
        (
            {"kind": "icing", "humidity_column": "rh"},
            {"temp": periods(5, 1, 1, 5, 5, 5), "rh": periods(99, 99, 70, 0, 0, 0)},
            [1],
        ),
        ({"kind": "availability", "column": "a"}, {"a": periods(1, 0.9, 0.89, 1, 1, 1)}, [2]),
        ({"kind": "availability"}, {"power": np.where((PERIOD == 4) & (np.arange(SIZE) % 9 == 0), np.nan, 1)}, [4]),
        ({"kind": "stuck"}, {"wind": np.where(PERIOD == 2, 0.35, WIND_MS)}, [2]),
        (
            {"kind": "region", "max_ms": 6, "min_kw": 1900},
            {"wind": periods(5, 5, 12, 8, 8, 8), "power": periods(9, 2000, 2000, 9, 9, 9)},
            [1],
        ),
        ({"kind": "time-of-day", "start": "22:10", "end": "21:40"}, {}, [0, 4, 5]),
        ({"kind": "period", "start": "2024-03-01 21:40", "end": "2024-03-01T22:00"}, {}, [1, 2]),
        ({"kind": "period", "start": "2024-03-01 21:40", "action": "keep"}, {}, [0]),
    ],
    ids=lambda value: value.get("kind", "") if isinstance(value, dict) else "",
)
def test_whole_periods_are_rejected(rule, columns, expected, tmp_path):
    np.testing.assert_array_equal(rejected(rule, **columns), np.isin(PERIOD, expected))
    assert not rejected(rule | {"enabled": False}, **columns)[PERIOD != 4].any()
    save_settings(settings := Settings().changed({"filters": [rule]}), tmp_path / "s.toml")
    assert load_settings(tmp_path / "s.toml") == settings


def test_spikes_go_and_a_real_step_stays():
    wind_ms = WIND_MS + 6 * (PERIOD >= 3)
    wind_ms[[100, 900, 901, 902]] += [30, 15, 15, 15]
    assert np.flatnonzero(rejected({"kind": "spike"}, wind=wind_ms)).tolist() == [100, 900, 901, 902]
    direction_deg = (WIND_MS * 10 - 80) % 360
    assert not rejected({"kind": "spike", "column": "direction"}, direction=direction_deg).any()


def test_a_trip_goes_with_its_margin():
    power_kw = np.where(np.arange(SIZE) < 1000, 1500, 0)
    assert np.flatnonzero(rejected({"kind": "power-step", "margin_s": 2}, power=power_kw)).tolist() == list(
        range(997, 1003)
    )


@given(st.lists(st.integers(0, 2), min_size=1, max_size=40), st.integers(2, 6))
def test_stuck_runs_equal_those_of_pandas(values, steps):
    series = pd.Series(values, dtype=float)
    expected = series.groupby(series.ne(series.shift()).cumsum()).transform("size") >= steps
    np.testing.assert_array_equal(faults.stuck(series.to_numpy(), steps, 0), expected)


def test_turbulence_of_ten_minute_data_needs_its_sd_column():
    rule, sd = {"kind": "turbulence", "max_percent": 12}, 0.15 * WIND_MS * (PERIOD == 1)
    with pytest.raises(InputError, match="Name its SD column"):
        rejected(rule, 600)
    np.testing.assert_array_equal(rejected(rule | {"sd_column": "sd"}, 600, sd=sd), PERIOD == 1)


def test_a_status_of_text_is_matched_and_a_wrong_value_is_named(logger_csv, logged):
    def kept(value):
        settings = Settings().changed({"filters": [{"kind": "status", "column": "Status", "values": [value]}]})
        return analyse(load_campaign(logger_csv), settings.changed({"methods": ["bins"]})).selection.kept

    np.testing.assert_array_equal(kept("RUN"), logged.status == "run")
    with pytest.raises(InputError, match=r'never has the value "ok"\. Its values are "run", "check"'):
        kept("ok")


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"kind": "rain"}, "no column looks like the rain"),
        ({"kind": "shear", "lower_column": "wind", "upper_column": "wind", "max": 1}, "two different heights"),
        ({"kind": "period", "start": "01/02/2024"}, "not a date and time such as"),
        ({"kind": "period", "start": "2024-03-02", "end": "2024-03-01"}, "ends before it starts"),
        ({"kind": "time-of-day", "start": "25:00"}, "not a time of day"),
        ({"kind": "status", "column": "wind", "values": ["run"]}, "holds numbers"),
    ],
)
def test_a_filter_that_cannot_work_says_why(rule, message):
    with pytest.raises(InputError, match=message):
        rejected(rule)
