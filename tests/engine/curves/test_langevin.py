import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import cubic_curve_kw
from scipy import integrate, signal

from engine import Settings, analyse, campaign_from_arrays, with_preset
from engine.curves.langevin.lags import lag_steps
from engine.curves.langevin.potential import deepest_minimum, potential_at
from engine.simulation.relaxation import relax

BROWN = with_preset(Settings(), "brown-2012")
RATED_KW, RATE_PER_S, DIFFUSION_KW2_PER_S = 2000.0, 0.1, 400.0


def relaxing(wind_ms, step_s=1.0, seed=0):
    process = {"rate_per_s": RATE_PER_S, "diffusion_kw2_per_s": DIFFUSION_KW2_PER_S}
    power_kw = relax(cubic_curve_kw(wind_ms, RATED_KW), step_s, **process, rng=np.random.default_rng(seed))
    return campaign_from_arrays({"wind": wind_ms, "power": power_kw}, step_s, simulated=True)


def gusty_wind_ms(size, step_s):
    """A sweep from 3 to 17 m/s with 10 % turbulence that has a memory of a minute."""
    keep = np.exp(-step_s / 60)
    gusts = signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], np.random.default_rng(5).standard_normal(size))
    return (10 + 7 * signal.sawtooth(np.linspace(0, 40, size), 0.5)) * (1 + 0.1 * gusts)


def rate_and_diffusion(field, bin_ms):
    i = field.index_of(bin_ms)
    return -np.polyfit(field.power_kw[i], field.drift_kw_per_s[i], 1)[0], field.diffusion_kw2_per_s[i].mean()


def test_the_relaxation_process_gives_back_its_curve_away_from_the_knee():
    curve = analyse(relaxing(gusty_wind_ms(1_500_000, 1)), BROWN).curves["langevin"]
    error_percent = 100 * (curve.power_kw - cubic_curve_kw(curve.wind_ms, RATED_KW)) / RATED_KW
    away = (curve.bin_ms >= 4) & (curve.bin_ms <= 17) & (np.abs(curve.bin_ms - 12) > 2)
    assert away.sum() == 18
    assert np.abs(error_percent[away]).max() < 1.5
    assert error_percent[curve.index_of(12)] < -2  # the knee is rounded, as Brown found


def test_rate_and_diffusion_come_back_at_one_short_lag():
    """The bins are narrow, because the spread of the steady power inside a bin flattens its drift curve."""
    settings = BROWN.changed({"langevin.lag_min_s": 0.1, "langevin.lag_max_s": 0.1, "bins.width_ms": 0.1})
    field = analyse(relaxing(gusty_wind_ms(3_000_000, 0.1), 0.1), settings).drift
    rates, diffusions = np.array([rate_and_diffusion(field, bin_ms) for bin_ms in np.arange(4, 16, 0.1)]).T
    assert rates.mean() == pytest.approx(RATE_PER_S, rel=0.03)
    assert diffusions.mean() == pytest.approx(DIFFUSION_KW2_PER_S, rel=0.02)
    np.testing.assert_allclose(diffusions, DIFFUSION_KW2_PER_S, rtol=0.08)


def test_over_long_lags_both_are_as_low_as_the_finite_lag_solution_says():
    rate, diffusion = rate_and_diffusion(
        analyse(relaxing(np.full(1_000_000, 8.0)), BROWN.changed({"langevin.cells": 40})).drift, 8
    )
    lags_s = np.arange(1, 11)
    decay = np.exp(-RATE_PER_S * lags_s)
    assert rate == pytest.approx(np.polyfit(lags_s, 1 - decay, 1)[0], rel=0.03)
    variance_kw2 = DIFFUSION_KW2_PER_S / RATE_PER_S * (1 - decay**2)
    assert diffusion == pytest.approx(np.polyfit(lags_s, variance_kw2, 1)[0] / 2, rel=0.03)
    assert rate < 0.65 * RATE_PER_S


@given(seed=st.integers(0, 999), cells=st.integers(2, 5), lag_min=st.integers(1, 3), extra=st.integers(0, 3))
def test_the_kernel_equals_a_plain_calculation(seed, cells, lag_min, extra):
    rng, lags = np.random.default_rng(seed), np.arange(lag_min, lag_min + extra + 1)
    wind, power, flag = rng.uniform(5, 6.2, 900), rng.normal(500, 50, 900).round(), rng.random(900)
    wind[rng.random(900) < 0.1], power[rng.random(900) < 0.02] = np.nan, np.nan
    changes = {
        "langevin": {"lag_min_s": lags[0], "lag_max_s": lags[-1], "cells": cells, "min_cell_samples": 2},
        "filters": [{"kind": "range", "column": "flag", "min": 0.03}],
    }
    field = analyse(campaign_from_arrays({"wind": wind, "power": power, "flag": flag}, 1), BROWN.changed(changes)).drift

    good = ~np.isnan(power) & (flag >= 0.03)
    starts = np.array([t for t in range(900 - lags[-1]) if good[t : t + lags[-1] + 1].all() and wind[t] > 0])
    assert field.count.sum() == starts.size

    def slope(moment):
        return np.polyfit(lags, moment, 1)[0] if extra else moment[0] / lags[0]

    for i, j in np.ndindex(field.count.shape):
        low_kw, high_kw = field.edges_kw[i, j], field.edges_kw[i, j + 1] + (j == cells - 1)
        here = starts[
            (np.abs(wind[starts] - field.bin_ms[i]) < 0.25) & (power[starts] >= low_kw) & (power[starts] < high_kw)
        ]
        change = power[here[:, None] + lags] - power[here, None]
        assert field.count[i, j] == here.size
        assert abs(here.size - field.count[i].mean()) < 12  # equal populations, but for equal powers
        assert field.drift_kw_per_s[i, j] == pytest.approx(slope(change.mean(axis=0)), abs=1e-4)  # single precision
        assert field.diffusion_kw2_per_s[i, j] == pytest.approx(slope(change.var(axis=0)) / 2, abs=1e-7)


@pytest.mark.parametrize(
    ("drift", "fixed_kw", "restoring"),
    [
        ([3, 1, -1, -3, -5], 1.5, True),
        ([1, -1, 1, 5, -5], 3.5, True),  # two wells; the upper is deeper
        ([5, -5, -1, 1, -1], 0.5, True),
        ([3, np.nan, np.nan, -1, -2], 2.25, True),
        ([5, 4, 3, 2, 1], 4, False),
        ([-3, -1, 1, 1, 1], 0, False),  # the only zero repels
        ([np.nan] * 5, np.nan, False),
    ],
)
def test_the_deepest_minimum(drift, fixed_kw, restoring):
    np.testing.assert_equal(deepest_minimum(np.arange(5.0), np.array(drift, dtype=float)), (fixed_kw, restoring))


def test_the_potential_is_minus_the_integral_of_the_drift():
    power_kw, drift = np.array([0.0, 1, 4, 5]), np.array([2.0, -1, 3, -2])
    fine_kw = np.linspace(0, 5, 501)
    expected = -integrate.cumulative_trapezoid(np.interp(fine_kw, power_kw, drift), fine_kw, initial=0)
    np.testing.assert_allclose(potential_at(fine_kw, power_kw, drift), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("step_s", "expected"), [(1, list(range(1, 11))), (2, [1, 2, 3, 4, 5]), (10, [1]), (0.1, [10, 100])]
)
def test_lags_fit_the_step(step_s, expected):
    steps = lag_steps(1, 10, step_s).tolist()
    assert steps == expected or ([steps[0], steps[-1]] == expected and len(steps) == 20)


def test_the_band_covers_the_truth_about_nine_times_in_ten():
    curves = [analyse(relaxing(np.full(90_000, 8.0), seed=seed), BROWN).curves["langevin"] for seed in range(60)]
    truth_kw = RATED_KW * (8 / 12) ** 3
    assert 0.8 <= np.mean([curve.low_kw[0] < truth_kw < curve.high_kw[0] for curve in curves]) <= 0.98
