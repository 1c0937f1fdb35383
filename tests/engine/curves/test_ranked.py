import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from engine.curves.ranked import judged_ranking
from engine.curves.ranking import ranking
from engine.settings import Uncertainty

SIZE, RATED_KW = 200_000, 2000.0


def winds_ms(seed, size=SIZE):
    """The rotor's and the sensor's wind: the same weather, and gusts of equal size that have nothing in common."""
    rng = np.random.default_rng(seed)
    gusts = signal.lfilter([0.3], [1, -0.95], rng.standard_normal((2, size)))
    return (11 + 7 * signal.sawtooth(np.linspace(0, 60, size), 0.5)) * (1 + 0.1 * gusts)


def cubic_kw(wind_ms):
    return RATED_KW * np.minimum(wind_ms / 12, 1) ** 3


@pytest.fixture
def ranked(samples_of):
    return lambda wind_ms, power_kw: judged_ranking(
        ranking(samples_of(wind_ms, power_kw), 0.5, RATED_KW, None), RATED_KW, Uncertainty()
    )


def flagged_ms(curve, reason):
    return [point["bin_ms"] for point in curve.points() if reason in point["reasons"]]


@given(seed=st.integers(0, 999), exponent=st.floats(1, 3))
def test_any_rising_curve_comes_back(ranked, seed, exponent):
    wind_ms = np.random.default_rng(seed).uniform(5, 12, 20_000)
    curve = ranked(wind_ms, RATED_KW * (wind_ms / 12) ** exponent)
    np.testing.assert_allclose(curve.power_kw, RATED_KW * (curve.wind_ms / 12) ** exponent, atol=1)


def test_it_needs_no_correlation_from_second_to_second(ranked):
    rotor_ms, sensor_ms = winds_ms(1)
    curve = ranked(sensor_ms, cubic_kw(rotor_ms))
    assert curve.trusted.sum() >= 30
    assert np.abs(curve.power_kw - cubic_kw(curve.wind_ms))[curve.trusted].max() < 0.015 * RATED_KW


def test_the_band_covers_the_truth_about_nine_times_in_ten(ranked):
    covered = []
    for seed in range(40):
        rotor_ms, sensor_ms = winds_ms(seed, 60_000)
        curve = ranked(sensor_ms, cubic_kw(rotor_ms))
        truth_kw, rising = cubic_kw(curve.wind_ms), (curve.bin_ms >= 5) & (curve.bin_ms <= 11)
        covered += ((curve.low_kw < truth_kw) & (truth_kw < curve.high_kw))[rising].tolist()
    assert 0.82 < np.mean(covered) < 0.97


def test_noise_does_not_tilt_the_plateau_and_is_flagged_at_the_knee(ranked):
    wind_ms = winds_ms(2)[0]
    curve = ranked(wind_ms, cubic_kw(wind_ms) + np.random.default_rng(0).normal(0, 80, SIZE))
    assert np.abs(curve.power_kw - RATED_KW)[curve.trusted & (curve.bin_ms >= 13)].max() < 10
    assert 12 in flagged_ms(curve, "scatter that is not from the wind")


def test_power_that_wanders_by_the_hour_is_flagged(ranked):
    wind_ms = winds_ms(3)[0]
    factor = 1 + 0.15 * np.repeat(np.random.default_rng(0).standard_normal(SIZE // 10_000), 10_000)
    assert len(flagged_ms(ranked(wind_ms, cubic_kw(wind_ms * factor)), "scatter that is not from the wind")) >= 3
    assert not flagged_ms(ranked(wind_ms, cubic_kw(wind_ms)), "scatter that is not from the wind")


def test_storm_control_is_flagged_and_leaves_the_rest_alone(ranked):
    def storm_kw(wind_ms):
        return cubic_kw(wind_ms) * np.clip(1 - 0.1 * (wind_ms - 15), 0, 1)

    wind_ms = winds_ms(4)[0]
    curve = ranked(wind_ms, storm_kw(wind_ms))
    assert flagged_ms(curve, "power falls with the wind") == curve.bin_ms[curve.bin_ms >= 15.5].tolist()
    assert np.abs(curve.power_kw - storm_kw(curve.wind_ms))[curve.sufficient].max() < 0.02 * RATED_KW


def test_the_outermost_bins_of_a_rising_curve_are_not_trusted(ranked):
    wind_ms = winds_ms(5)[0] / 2
    curve = ranked(wind_ms, cubic_kw(wind_ms))
    assert curve.bin_ms[-1] in flagged_ms(curve, "among the outermost winds")
    assert curve.trusted[curve.index_of(6)]


def test_a_change_in_mid_campaign_is_flagged(ranked):
    wind_ms = winds_ms(6)[0]
    curve = ranked(wind_ms, cubic_kw(wind_ms * np.where(np.arange(SIZE) < SIZE // 2, 1, 0.94)))
    assert {10, 10.5, 11} <= set(flagged_ms(curve, "not stationary"))
