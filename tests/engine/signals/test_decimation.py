from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.signals.decimation import SeriesOverview, density


@given(first=st.integers(0, 99_000), length=st.integers(1, 100_000), columns=st.integers(2, 500), at=st.floats(0, 1))
def test_one_gust_and_one_rejection_survive_any_thinning(samples_of, first, length, columns, at):
    end = min(first + length, 100_000)
    wind, reason, gust = np.zeros(100_000), np.zeros(100_000, dtype=np.uint8), first + int(at * (end - first - 1))
    wind[gust], reason[gust] = 30, 3
    thin = SeriesOverview(samples_of(wind, -wind), SimpleNamespace(reason=reason)).thinned(first, end, columns)
    group = (gust - thin.first) // thin.stride
    assert (thin.wind_ms[1][group], thin.power_kw[0][group]) == (30, -30)
    assert np.flatnonzero(thin.rejected).tolist() == [group]
    assert thin.rejected.size <= 2 * columns + 2


def test_the_density_is_numpy_s_histogram(samples_of):
    wind, power = np.random.default_rng(0).normal(8, 1, (2, 5000))
    result = density(samples_of(wind, power))
    expected = np.histogram2d(wind, power, result.count.shape, [result.wind_range_ms, result.power_range_kw])[0]
    np.testing.assert_array_equal(result.count, expected)
