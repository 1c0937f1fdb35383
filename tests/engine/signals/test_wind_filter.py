import numpy as np
import pandas as pd
import pytest
from scipy import signal

from engine.settings import WindFilter
from engine.signals.gains import filter_length_s
from engine.signals.mean_wind import mean_wind_of
from engine.signals.response import turbine_response
from engine.signals.wind_filter import wind_for_langevin, wind_for_ranked

SIZE, KEEP = 300_000, np.exp(-1 / 5)
SECOND_HALF = np.arange(SIZE) >= SIZE // 2


def red_noise(seed):
    return signal.lfilter([0.1], [1, -0.98], np.random.default_rng(seed).standard_normal(SIZE))


@pytest.fixture(scope="module")
def lagging(samples_of):
    """A turbine with a first-order lag. In the second sector the sensor shares only half its variance with it."""
    mean_ms = 8 + 1.5 * np.sin(np.arange(SIZE) / 4000)
    sensor_ms = mean_ms + np.where(SECOND_HALF, (red_noise(1) + red_noise(2)) / np.sqrt(2), red_noise(1))
    felt_ms = mean_ms + signal.lfilter([1 - KEEP], [1, -KEEP], red_noise(1))
    samples = samples_of(sensor_ms, 100 * felt_ms)
    mean_wind = mean_wind_of(samples, np.where(SECOND_HALF, 90.0, 0.0), 30)
    return samples, mean_wind, turbine_response(samples, mean_wind)


def test_gains_and_coherence_are_those_of_the_closed_form(lagging):
    *_, response = lagging
    frequency_hz = response.per_m * response.typical_ms
    band = (frequency_hz > 0.004) & (frequency_hz < 0.2)
    lag_gain = np.abs(signal.freqz([1 - KEEP], [1, -KEEP], frequency_hz[band], fs=1)[1])
    for sector, coherence in ((0, 1.0), (-1, 0.5)):
        np.testing.assert_allclose(response.coherence[sector, band], coherence, atol=0.08)
        np.testing.assert_allclose(response.variance_gain[sector, band], lag_gain, rtol=0.1)
        np.testing.assert_allclose(response.least_squares_gain[sector, band], lag_gain * np.sqrt(coherence), rtol=0.12)


def test_the_wind_for_ranked_fluctuates_as_the_turbine_feels_it(lagging):
    samples = lagging[0]
    filtered_ms = wind_for_ranked(*lagging, matched=True).wind_ms
    assert np.diff(filtered_ms).std() == pytest.approx(np.diff(samples.power_kw / 100).std(), rel=0.08)
    assert np.diff(samples.wind_ms).std() > 2.5 * np.diff(filtered_ms).std()


@pytest.mark.parametrize(("period_s", "gain"), [(400, 1), (100, 0.5**0.5), (25, 0)])
def test_the_low_pass_cuts_at_its_length_with_no_shift(samples_of, period_s, gain):
    wave_ms = np.sin(2 * np.pi * np.arange(20_000) / period_s)
    samples = samples_of(8 + wave_ms, wave_ms)
    filtered = wind_for_langevin(samples, mean_wind_of(samples, None, 30), None, WindFilter("low-pass", 100))
    np.testing.assert_allclose(filtered.wind_ms[1000:-1000], 8 + gain * wave_ms[1000:-1000], atol=0.02)


def test_each_sector_is_cut_where_its_own_coherence_falls(lagging):
    near_s, far_s = (filter_length_s(WindFilter("low-pass", coherence_limit=0.7), lagging[2], i) for i in (0, -1))
    assert near_s < 5 < 100 < far_s


def test_running_and_block_means_equal_those_of_pandas(samples_of):
    wind_ms, allowed = 8 + red_noise(3)[:1000], np.arange(1000) != 502
    wind_ms[::7] = np.nan
    samples = samples_of(wind_ms, 50 * red_noise(4)[:1000], allowed=allowed)
    mean_wind, usable = mean_wind_of(samples, None, 30), pd.Series(wind_ms).where(allowed)

    running = wind_for_langevin(samples, mean_wind, None, WindFilter("running-mean", 31))
    np.testing.assert_array_equal(running.kept, samples.kept)
    expected_ms = usable.rolling(31, center=True, min_periods=1).mean()
    np.testing.assert_allclose(running.wind_ms[running.kept], expected_ms[running.kept])

    blocks = wind_for_langevin(samples, mean_wind, None, WindFilter("block-mean", 5))
    assert (blocks.step_s, np.flatnonzero(~blocks.kept).tolist()) == (5, [100])
    np.testing.assert_allclose(blocks.wind_ms[blocks.kept], usable.groupby(usable.index // 5).mean()[blocks.kept])
    np.testing.assert_allclose(blocks.power_kw, samples.power_kw.reshape(-1, 5).mean(axis=1))


def test_a_rejected_sample_does_not_reach_its_neighbours(lagging, samples_of):
    samples, mean_wind, response = lagging
    allowed = np.abs(np.arange(SIZE) - 5000) > 100
    results = [
        wind_for_langevin(samples_of(wind_ms, samples.power_kw, allowed=allowed), mean_wind, response, WindFilter())
        for wind_ms in (samples.wind_ms, np.where(allowed, samples.wind_ms, 99))
    ]
    np.testing.assert_array_equal(results[0].wind_ms, results[1].wind_ms)
