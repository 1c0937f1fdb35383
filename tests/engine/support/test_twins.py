"""The numpy that stands in for kernels and for scipy, where loading those would take longer than the work."""

import subprocess
import sys
from unittest import mock

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from engine import scada_campaign
from engine.curves import bins
from engine.iec import turbulence
from engine.settings import Bins
from engine.signals import smoothing, span_statistics
from engine.signals.averaging import Records
from engine.support.resources import RESOURCES

SEEDS = st.integers(0, 10_000)


def both_ways(module, work):
    by_numpy = work()
    with mock.patch.object(module, "FEW", -1):
        return by_numpy, work()


def holey(rng, size):
    return np.where(rng.random(size) < rng.random(), np.nan, 1000 + rng.normal(size=size).round(rng.integers(3)))


@given(SEEDS, st.integers(0, 200), st.booleans(), st.booleans(), st.sampled_from([np.float32, np.float64]))
def test_statistics_of_spans_that_overlap_are_empty_or_lie_outside(seed, size, is_masked, means_only, dtype):
    rng = np.random.default_rng(seed)
    values, where = holey(rng, size).astype(dtype), rng.random(size) < 0.8 if is_masked else None
    ends = (firsts := rng.integers(-10, size + 10, 30)) + rng.integers(-2, 20, 30)
    found = both_ways(
        span_statistics,
        lambda: span_statistics.span_statistics(values, firsts, ends, where=where, means_only=means_only),
    )
    for by_numpy, by_kernel in zip(*found, strict=True):
        np.testing.assert_allclose(by_numpy, by_kernel, rtol=1e-11)


@given(SEEDS, st.integers(0, 200), st.floats(0, 500))
def test_running_means(seed, size, steps):
    values = holey(np.random.default_rng(seed), size)
    np.testing.assert_allclose(*both_ways(smoothing, lambda: smoothing.running_mean(values, steps)), rtol=1e-12)


@given(SEEDS, st.integers(1, 400), st.sampled_from([1, 60, 600]), st.sampled_from([0.1, 0.5, 1]))
def test_the_method_of_bins(seed, size, averaging_s, width_ms):
    rng = np.random.default_rng(seed)
    wind_ms = np.abs(5 + np.cumsum(rng.normal(0, 0.3, size))).round(2)
    records = Records(wind_ms, wind_ms**3 + rng.normal(size=size), np.arange(size) * averaging_s, averaging_s, 0)
    by_numpy, by_kernel = both_ways(bins, lambda: bins.bins_curve(records, Bins(width_ms=width_ms), 90))
    for name in ("bin_ms", "count", "wind_ms", "power_kw", "sd_kw", "low_kw", "high_kw"):
        np.testing.assert_allclose(getattr(by_numpy, name), getattr(by_kernel, name), atol=1e-5)
    assert by_numpy.flaws == by_kernel.flaws


@given(SEEDS)
def test_a_curve_in_turbulence(seed):
    rng = np.random.default_rng(seed)
    wind_ms, intensity = np.r_[rng.uniform(-1, 30, 40), 0, 99, 120, np.nan], rng.uniform(-0.02, 0.4, 44)
    curve_kw = np.minimum(turbulence.GRID_MS**3, 2000) + rng.normal(size=1000)
    found = both_ways(turbulence, lambda: turbulence.smoothed_kw(curve_kw, wind_ms, intensity))
    np.testing.assert_allclose(*found, atol=1e-7)


@given(SEEDS, st.integers(1, 100))
def test_a_gain_that_never_rises(seed, size):
    values, weights = np.random.default_rng(seed).lognormal(0, [[1], [8]], (2, size))
    expected = optimize.isotonic_regression(values, weights=weights, increasing=False).x
    np.testing.assert_allclose(smoothing.never_rising(values, weights), expected, rtol=1e-9)


def test_ten_minute_records_load_no_library_that_they_do_not_need(tmp_path):
    table = pd.DataFrame({name: each.values for name, each in scada_campaign().channels.items()})
    table["wind speed SD (m/s)"] = 0.1 * table["wind speed (m/s)"]
    table.set_index(pd.date_range("2023", periods=len(table), freq="10min", name="time")).to_csv(tmp_path / "a.csv")
    probe = (
        "import sys, main; assert not main.main(['analyse', sys.argv[1], '--screen', '--json']);"
        "sys.exit(' '.join({'numba', 'h5py', 'scipy.linalg', 'scipy.fft'} & set(sys.modules)) or 0)"
    )
    run = subprocess.run([sys.executable, "-c", probe, tmp_path / "a.csv"], cwd=RESOURCES.parent, capture_output=True)
    assert run.returncode == 0, run.stderr
