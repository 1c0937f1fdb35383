"""The published variants of the Langevin method, against the papers' test processes and plain calculations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import cubic_curve_kw, integrate
from scipy import interpolate, optimize, signal

from engine import Settings, analyse, campaign_from_arrays, with_preset
from engine.curves.langevin.cells import voids
from engine.curves.langevin.lags import slope_weights
from engine.curves.langevin.potential import deepest_minimum, line_zero, lowest_crossing, splined
from engine.settings import field_at, preset_names
from engine.simulation.relaxation import relax

PLAIN = with_preset(Settings(), "brown-2012").changed(
    {
        "langevin.lag_max_s": 1,
        "langevin.slope": "one-lag",
        "turbine.rated_power_kw": 2000,
        "methods": ["langevin", "mode"],
    }
)
RATE_PER_S, DIFFUSION_KW2_PER_S = 0.1, 400.0


def relaxed_kw(steady_kw, seed=0, rate_per_s=RATE_PER_S):
    rng = np.random.default_rng(seed)
    return relax(steady_kw, 1, rate_per_s=rate_per_s, diffusion_kw2_per_s=DIFFUSION_KW2_PER_S, rng=rng)


def in_one_bin(power_kw, **changes):
    campaign = campaign_from_arrays({"wind": np.full(power_kw.size, 8.0), "power": power_kw}, 1, simulated=True)
    return analyse(campaign, PLAIN.changed({key.replace("__", "."): value for key, value in changes.items()}))


@pytest.fixture(scope="module")
def sweep():
    keep, size = np.exp(-1 / 60), 300_000
    gusts = signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], np.random.default_rng(5).standard_normal(size))
    wind_ms = (10 + 7 * signal.sawtooth(np.linspace(0, 40, size), 0.5)) * (1 + 0.1 * gusts)
    return campaign_from_arrays({"wind": wind_ms, "power": relaxed_kw(cubic_curve_kw(wind_ms, 2000))}, 1)


def worst_away_from_the_knee_percent(curve):
    away = (curve.bin_ms >= 4) & (curve.bin_ms <= 17) & (np.abs(curve.bin_ms - 12) > 2)
    assert away.sum() == 18
    return np.abs(curve.power_kw - cubic_curve_kw(curve.wind_ms, 2000))[away].max() / 20


@pytest.mark.parametrize("preset", ["automatic", *preset_names()])
def test_every_preset_gives_back_the_relaxation_curve(sweep, preset):
    curve = analyse(sweep, with_preset(Settings(), preset)).curves["langevin"]
    assert worst_away_from_the_knee_percent(curve) < (0.5 if preset == "automatic" else 2)


@pytest.mark.parametrize(
    "change",
    [
        {key: choice}
        for key in ("langevin.slope", "langevin.cell_rule", "langevin.fixed_point", "wind_filter.kind")
        for choice in field_at(key).choices[1:]
    ]
    + [{"langevin.lags_per_bin": True}, {"langevin.wind_at": "start"}, {"langevin.smoothing_percent": 0}],
    ids=str,
)
def test_every_variant_gives_back_the_relaxation_curve(sweep, change):
    settings = Settings().changed({"methods": ["langevin"], "uncertainty.resamples": 0} | change)
    assert worst_away_from_the_knee_percent(analyse(sweep, settings).curves["langevin"]) < 1.5


@given(st.lists(st.floats(-100, 100), min_size=2, max_size=8))
def test_the_slopes_are_the_published_formulas(values):
    moment, lags_s = np.array(values), 0.5 * np.arange(2, len(values) + 2)
    expected = {
        "origin": np.linalg.lstsq(lags_s[:, None], moment)[0][0],
        "intercept": np.polyfit(lags_s, moment, 1)[0],
        "two-lag": (moment[-1] - moment[0]) / (lags_s[-1] - lags_s[0]),
        "one-lag": moment[-1] / lags_s[-1],
    }
    assert {slope: slope_weights(lags_s, slope) @ moment for slope in expected} == pytest.approx(expected, abs=1e-9)


def test_lags_for_each_bin_end_where_the_response_has_lost_a_fifth_of_its_slope():
    rates_per_s = {6: 0.05, 12: 0.2}
    power_kw = np.concatenate(
        [relaxed_kw(np.full(300_000, 100.0 * bin_ms), 1, rate) for bin_ms, rate in rates_per_s.items()]
    )
    campaign = campaign_from_arrays({"wind": np.repeat([6.0, 12.0], 300_000), "power": power_kw}, 1)
    changes = {"langevin": {"slope": "origin", "lag_max_s": 20, "lags_per_bin": True}}
    field = analyse(campaign, PLAIN.changed(changes)).drift
    lags_s = np.arange(1, 21)
    for longest_s, rate in zip(field.lags_s[field.longest_lags], rates_per_s.values(), strict=True):
        slopes = np.cumsum(lags_s * (1 - np.exp(-rate * lags_s))) / np.cumsum(lags_s**2)
        assert longest_s == pytest.approx(lags_s[slopes > 0.8 * slopes[0]][-1], abs=1)


def test_cells_by_width_and_by_population():
    power_kw = relaxed_kw(np.full(20_001, 800.0))
    field = in_one_bin(power_kw, langevin__cell_rule="width", langevin__cell_width_kw=48).drift
    number = (power_kw[:-1] // 48).astype(int)
    assert field.count[0].tolist() == np.bincount(number - number.min()).tolist()
    np.testing.assert_array_equal(np.isnan(field.drift_kw_per_s[0]), field.count[0] < 10)
    field = in_one_bin(power_kw, langevin__cell_rule="population", langevin__cell_population=500).drift
    assert field.count[0].tolist() == [500] * 40


def test_the_fixed_point_rules():
    power_kw, drift = np.arange(5.0), np.array([1.0, -1, 1, 5, -5])
    assert lowest_crossing(power_kw, drift) == (0.5, True)
    assert line_zero(power_kw, drift)[0] == pytest.approx(np.roots(np.polyfit(power_kw, drift, 1))[0])
    assert not line_zero(power_kw, -drift)[1]
    spline = interpolate.CubicSpline(power_kw, drift, bc_type="natural")
    assert deepest_minimum(*splined(power_kw, drift))[0] == pytest.approx(optimize.brentq(spline, 3, 4), abs=0.005)


def test_both_wells_of_a_double_well_are_found():
    def drift(power_kw):
        return -2e-6 * (power_kw - 600) * (power_kw - 780) * (power_kw - 1000)

    power_kw = integrate(drift, lambda _: 600.0, 1000.0, 400_000, 1.0, np.random.default_rng(1))
    changes = {"langevin__cell_rule": "width", "langevin__cell_width_kw": 40, "langevin__min_cell_samples": 500}
    results = in_one_bin(power_kw, langevin__fixed_point="all", **changes)
    (point,) = results.curves["langevin"].points()
    assert (point["power_kw"], *point["other_fixed_points_kw"]) == pytest.approx((1000, 600), abs=8)
    assert any("more than one fixed point" in finding.text for finding in results.findings)
    lowest = in_one_bin(power_kw, langevin__fixed_point="lowest-crossing", **changes).curves["langevin"]
    assert lowest.power_kw[0] == pytest.approx(600, abs=8)


def test_a_step_in_the_diffusion_moves_the_mode_and_not_the_fixed_point():
    """Gottschall and Peinke 2008, figure 2."""

    def diffusion(power_kw):
        return 400.0 if power_kw < 820 else 40.0

    power_kw = integrate(lambda p: -0.1 * (p - 800), diffusion, 800.0, 400_000, 0.05, np.random.default_rng(2))
    campaign = campaign_from_arrays({"wind": np.full(power_kw.size, 8.0), "power": power_kw}, 0.05)
    results = analyse(campaign, PLAIN.changed({"langevin": {"lag_min_s": 0.05, "lag_max_s": 0.05, "cells": 12}}))
    assert results.curves["langevin"].power_kw[0] == pytest.approx(800, abs=7)
    assert results.curves["mode"].power_kw[0] > 820
    assert results.drift.diffusion_kw2_per_s[0, [0, -1]] == pytest.approx([400, 40], rel=0.05)


def test_the_mode_of_a_symmetric_process_is_its_fixed_point():
    curve = in_one_bin(relaxed_kw(np.full(400_000, 800.0))).curves["mode"]
    assert curve.low_kw[0] < 800 < curve.high_kw[0] < curve.low_kw[0] + 15


def test_the_analytic_error_is_gottschalls_equation_7():
    results = in_one_bin(relaxed_kw(np.full(20_000, 800.0)), uncertainty__method="analytic", langevin__lag_max_s=2)
    field = results.drift
    expected = np.sqrt((field.m2_kw2[..., -1] - field.m1_kw[..., -1] ** 2) / (field.count * 2.0**2))
    np.testing.assert_allclose(results.drift_errors.drift_kw_per_s, expected)
    lower = field.drift_kw_per_s[0] - 1.6448536 * expected[0]
    assert np.interp(results.curves["langevin"].low_kw[0], field.power_kw[0], lower) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("method", ["analytic", "cells", "blocks"])
@pytest.mark.parametrize("smoothing_percent", [0, 50])
def test_each_uncertainty_method_matches_the_scatter_of_repeated_runs(method, smoothing_percent):
    changes = {
        "uncertainty__method": method,
        "uncertainty__block_s": 300,
        "langevin__smoothing_percent": smoothing_percent,
    }
    runs = [in_one_bin(relaxed_kw(np.full(9000, 800.0), seed), methods=["langevin"], **changes) for seed in range(30)]
    for name in ("drift_kw_per_s", "diffusion_kw2_per_s"):
        scatter = np.std([getattr(run.drift, name) for run in runs], axis=0, ddof=1).mean()
        # A power that has left a cell must come back, so its increments cancel a little more than independent ones.
        assert 0.85 < np.mean([getattr(run.drift_errors, name) for run in runs]) / scatter < 1.25
    assert sum(run.curves["langevin"].low_kw[0] < 800 < run.curves["langevin"].high_kw[0] for run in runs) >= 24


def test_the_markov_check_tells_a_first_order_process_from_a_smooth_one():
    power_kw = relaxed_kw(np.full(100_000, 800.0))
    assert abs(in_one_bin(power_kw, langevin__cells=50).assumptions.memory[0]) < 0.03
    results = in_one_bin(signal.lfilter([0.2], [1, -0.8], power_kw, zi=[640])[0], langevin__cells=50)
    assert results.assumptions.memory[0] > 0.5
    assert any("not a Markov process" in finding.text for finding in results.findings)


def test_the_stationarity_check_measures_a_change():
    results = in_one_bin(relaxed_kw(np.repeat([800.0, 950.0], 60_000)), langevin__smoothing_percent=50)
    assert results.assumptions.change_kw[0] == pytest.approx(150, abs=10)
    assert "not stationary" in results.curves["langevin"].points()[0]["reasons"]


@given(seed=st.integers(0, 999), stopped=st.floats(0.06, 0.9))
def test_a_void_parts_a_stop_from_normal_running_and_nothing_else(seed, stopped):
    rng = np.random.default_rng(seed)
    running_kw, at_rated_kw = rng.normal(900, 80, 5000), np.minimum(rng.normal(2000, 200, 5000), 2000)
    (void_kw,) = voids(np.sort(np.where(rng.random(5000) < stopped, 0, running_kw)), 2000)
    assert 0 < void_kw < 700
    assert voids(np.sort(running_kw), 2000).size == voids(np.sort(at_rated_kw), 2000).size == 0
