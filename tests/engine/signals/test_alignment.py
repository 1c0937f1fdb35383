import numpy as np
import pandas as pd
import pytest
from cases import rms
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from engine import Settings, analyse, campaign_from_arrays
from engine.settings import Alignment
from engine.signals.clock_offset import find_clock_offset
from engine.signals.delay import find_delay
from engine.signals.mean_wind import mean_wind_of
from engine.signals.samples import delayed
from engine.signals.shifting import shifted

DAY = 86400


def gusts_ms(size, seed=0, memory_steps=20):
    keep = np.exp(-1 / memory_steps)
    return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], np.random.default_rng(seed).standard_normal(size))


@pytest.fixture
def delay_of(samples_of):
    """The delay found where the power is the wind of `true_steps` earlier, with noise."""

    def find(wind_ms, true_steps, direction_deg=None, step_s=1.0, **given):
        power_kw = 100 * (delayed(wind_ms, true_steps) + 0.5 * gusts_ms(wind_ms.size, 99))
        samples = samples_of(wind_ms, power_kw, step_s)
        return find_delay(samples, mean_wind_of(samples, direction_deg, 30), Alignment(**given))

    return find


@settings(max_examples=15)
@given(true_s=st.integers(-200, 200), step_s=st.sampled_from([0.1, 1, 4]))
def test_a_constant_delay_is_found_to_a_step(delay_of, true_s, step_s):
    wind_ms = 8 + gusts_ms(round(4 * 3600 / step_s), memory_steps=20 / step_s)
    found = delay_of(wind_ms, round(true_s / step_s), step_s=step_s)
    assert found.typical_s == pytest.approx(round(true_s / step_s) * step_s, abs=max(1.5, step_s))


def test_each_sector_has_its_own_delay_even_across_north(delay_of):
    north = np.arange(DAY) // 7200 % 2 == 0
    direction_deg = (np.where(north, 0, 90) + 4 * gusts_ms(DAY, 3)) % 360
    found = delay_of(8 + gusts_ms(DAY), np.where(north, 30, -12), direction_deg)
    typical_s = {sector.label: sector.typical_s for sector in found.sectors if sector.kept_s > 3600}
    assert typical_s == pytest.approx({"345 to 15 deg": 30, "75 to 105 deg": -12}, abs=1.5)
    assert found.drift_s_per_day == 0


def test_travel_distance_and_clock_error_are_told_apart(delay_of):
    mean_ms = 9 + 5 * np.sin(np.arange(DAY) / 3000)
    (sector,) = delay_of(mean_ms + 0.5 * gusts_ms(DAY), np.rint(300 / mean_ms - 20).astype(int)).sectors
    assert sector.distance_m == pytest.approx(300, abs=20)
    assert sector.constant_s == pytest.approx(-20, abs=3)


@pytest.mark.parametrize("drift_s_per_day", [-40, 0, 6])
def test_a_drifting_clock_is_followed(delay_of, drift_s_per_day):
    true_s = np.arange(2 * DAY) * drift_s_per_day / DAY
    found = delay_of(8 + gusts_ms(2 * DAY), np.rint(true_s).astype(int))
    assert found.drift_s_per_day == pytest.approx(drift_s_per_day, abs=1)
    assert np.abs(found.tick_s - true_s[::10]).max() < 2.5


def test_a_clock_that_is_reset_is_no_drift(delay_of):
    found = delay_of(8 + gusts_ms(2 * DAY), np.where(np.arange(2 * DAY) < DAY, 0, 45))
    assert (found.drift_s_per_day, found.jump_s) == pytest.approx((0, 45), abs=2)


def test_given_terms_override_what_is_found(delay_of):
    wind_ms = 10 + 0.1 * gusts_ms(DAY // 4)
    found = delay_of(wind_ms, 25, delay_s=4, distance_m=100)
    assert (found.typical_s, found.found_s) == pytest.approx((14, 25), abs=4)
    assert found.sectors[0].constant_s == 4


@pytest.mark.parametrize("seed", range(8))
def test_unrelated_series_show_no_delay_and_no_offset(samples_of, seed):
    samples = samples_of(8 + gusts_ms(DAY, seed), 500 + 100 * gusts_ms(DAY, 100 + seed))
    assert not find_clock_offset(samples, None)
    found = find_delay(samples, mean_wind_of(samples, None, 30), Alignment())
    assert not found.related
    assert not found.tick_s.any()


def test_wind_that_repeats_itself_gets_no_offset(samples_of):
    wind_ms = 8 + np.tile(gusts_ms(3600), 12)
    assert not find_clock_offset(samples_of(wind_ms, 100 * delayed(wind_ms, 5)), None)


def test_the_mast_of_the_test_site_is_found(clean):
    (sector,) = (sector for sector in clean.preparation.delay.sectors if sector.kept_s > 3600)
    assert sector.constant_s + sector.distance_m / 8 == pytest.approx(2.5 * 90 / 8, abs=4)
    assert not clean.clock


@pytest.mark.parametrize("offset_h", [1, -5.5, 13])
def test_a_wrong_time_zone_is_corrected_for_every_method_and_said(site, table, offset_h):
    results = site.analyse(table.assign(wind=table.wind.shift(round(-offset_h * 3600))))
    assert [(period.start_s, period.end_s) for period in results.clock.periods] == [(offset_h * 3600,) * 2]
    assert any(f"by {offset_h:+g} h." in finding.text and finding.warning for finding in results.findings)
    for method, limit_percent in (("bins", 3), ("langevin", 1)):
        percent, trusted = site.errors(results.curves[method])
        assert trusted.sum() >= 12
        assert rms(percent[trusted]) < limit_percent


def test_summer_time_in_mid_campaign(site, table):
    later = np.arange(len(table)) > len(table) // 2
    results = site.analyse(table.assign(wind=np.where(later, table.wind.shift(3600), table.wind)))
    assert [period.start_s for period in results.clock.periods] == [0, -3600]
    assert rms(site.errors(results.curves[results.recommended])[0]) < 0.8


def test_the_offset_can_be_overridden(site, table):
    shifted = table.assign(wind=table.wind.shift(7200))
    assert site.analyse(shifted, {"alignment.clock_offset_s": 0}).recommended is None
    assert site.analyse(shifted, {"alignment.clock_offset_s": -7200}).recommended


def test_a_given_offset_also_serves_ten_minute_data(table):
    means = table[["wind", "power"]].resample("10min").mean()
    late = pd.DataFrame({"wind": means.wind.shift(6), "power": means.power})
    mended = analyse(campaign_from_arrays(dict(late), 600), Settings().changed({"alignment.clock_offset_s": -3600}))
    expected = analyse(campaign_from_arrays(dict(means[:-6]), 600))
    np.testing.assert_allclose(mended.curves["bins"].power_kw, expected.curves["bins"].power_kw)


def test_a_shift_never_brings_a_rejected_wind_back(samples_of):
    allowed = np.arange(10) != 4
    moved = shifted(samples_of(np.arange(10), np.ones(10), allowed=allowed), 2)
    assert np.flatnonzero(~moved.kept).tolist() == [0, 1, 4, 6]
    assert moved.wind_ms[moved.kept].tolist() == [0, 1, 3, 5, 6, 7]
