import numpy as np
import pytest
from scipy import signal

from engine.settings import Welch
from engine.signals.runs import bridged
from engine.signals.spectra import welch
from engine.support.errors import Unavailable


@pytest.fixture
def noise():
    return np.random.default_rng(3).standard_normal((2, 60_000))


@pytest.mark.parametrize("steps", [256, 125])
def test_with_no_gaps_it_is_scipy_s_welch(samples_of, noise, steps):
    wind, power = noise[0], signal.lfilter([1], [1, -0.8], noise[0]) + noise[1]
    result = welch(samples_of(wind, power, step_s=2), Welch(segment_s=2 * steps))
    lines, options = slice(1, result.frequency_hz.size + 1), {"fs": 0.5, "nperseg": steps}
    frequency_hz, coherence = signal.coherence(wind, power, **options)
    np.testing.assert_allclose(result.frequency_hz, frequency_hz[lines])
    np.testing.assert_allclose(result.coherence, coherence[lines])
    np.testing.assert_allclose(result.power_kw2_per_hz, signal.welch(power, **options)[1][lines])


def test_a_delay_shows_as_a_falling_phase(samples_of, noise):
    result = welch(samples_of(noise[0], np.roll(noise[0], 2)), Welch(segment_s=256))
    np.testing.assert_allclose(result.phase_deg[:40], -720 * result.frequency_hz[:40], atol=1)


def test_gaps_and_rejections_leave_no_trace(samples_of, noise):
    """White noise of variance 1 has the density 2 at 1 Hz; half of the power here is the wind's."""
    stretch = np.arange(60_000) // 700
    allowed = np.arange(60_000) % 700 > 0
    wind = np.where(allowed, noise[0] + 100 * stretch, 1e6)  # a new level after each rejected sample
    result = welch(samples_of(wind, wind + noise[1], allowed=allowed), Welch(segment_s=128))
    assert result.wind_m2s2_per_hz[1:].mean() == pytest.approx(2, rel=0.02)
    assert result.wind_m2s2_per_hz.max() < 2.5
    assert result.coherence.mean() == pytest.approx(0.5, abs=0.02)


def test_unrelated_series_pass_the_chance_level_one_time_in_twenty(samples_of, noise):
    result = welch(samples_of(*noise), Welch(segment_s=4096))
    assert np.mean(result.coherence > result.chance_coherence) == pytest.approx(0.05, abs=0.02)


def test_only_short_runs_of_missing_values_are_bridged():
    nan = np.nan
    values = np.array([nan, 1, nan, 3, nan, nan, nan, 7, 8, nan, 10])
    expected = [nan, 1, 2, 3, nan, nan, nan, 7, nan, nan, 10]
    np.testing.assert_array_equal(bridged(values, np.arange(11) != 8, 2), expected)


def test_too_little_unbroken_data_is_said(samples_of, noise):
    with pytest.raises(Unavailable, match="longest unbroken stretch is 9 s"):
        welch(samples_of(*noise, allowed=np.arange(60_000) % 10 > 0), Welch())
