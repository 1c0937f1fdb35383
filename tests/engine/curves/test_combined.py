"""The combined curve and the total band, against known steady curves."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from testsite import Site, Turbine, campaign, steady_power_kw

from engine import Settings, analyse, campaign_from_arrays, load_campaign, results_dict
from engine.curves.combined.calm import Calm, calm_of
from engine.curves.combined.curve import METHOD
from engine.curves.combined.histograms import CALM, PLAIN, POWER, WIND, histograms
from engine.curves.method import Task
from engine.curves.total_band import with_total_band
from engine.signals.bin_statistics import Series
from engine.studies.estimator import Estimator
from engine.support.progress import silent

RATED_KW, SIZE = 2000, 200_000


def sharp_kw(wind_ms):
    return RATED_KW * np.minimum(wind_ms / 11.1, 1) ** 3


def soft_kw(wind_ms):
    return RATED_KW * (wind_ms / 11) ** 3 / (1 + (wind_ms / 11) ** 30) ** 0.1


def gusty_wind(turbulence, seed=0):
    rng, keep = np.random.default_rng(seed), np.exp(-1 / 40)
    mean_ms = 10 + 6.5 * signal.sawtooth(2 * np.pi * np.arange(SIZE) / 37_000, 0.5)
    return mean_ms * (1 + turbulence * signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(SIZE)))


def ranks_alone(samples):
    settings = Settings()
    return METHOD.estimate(Task(samples, settings, settings.uncertainty, RATED_KW, 1, langevin_share={}), silent).curve


def error_kw(curve, truth, low_ms=5, high_ms=15):
    return np.abs(curve.power_kw - truth(curve.wind_ms))[(curve.bin_ms >= low_ms) & (curve.bin_ms <= high_ms)]


@given(st.integers(0, 2**32 - 1), st.integers(1, 12), st.sampled_from([np.inf, 14.0]))
def test_the_histograms_equal_numpys(seed, stride, falls_ms):
    rng = np.random.default_rng(seed)
    wind_ms, power_kw = rng.uniform(-1, 22, 300).astype(np.float32), rng.uniform(-50, 1100, 300).astype(np.float32)
    used, weight = rng.random(300) < 0.8, rng.random(-(-300 // stride))
    limits, borders = np.array([[0.0, 20], [0, 1000]]), np.array([0, 71, 71, 300])
    found = histograms(Series(wind_ms, power_kw, used), Calm(stride, weight, 0.1), limits, falls_ms, borders).by_block
    for block, rows in enumerate(np.split(np.arange(300), borders[1:-1])):
        for which, values, counted in ((WIND, wind_ms, used), (POWER, power_kw, used & (wind_ms < falls_ms))):
            own = rows[counted[rows]]
            inside = np.clip(values[own].astype(float), *limits[which])
            for kind, weights in ((CALM, weight[own // stride]), (PLAIN, None)):
                expected = np.histogram(inside, 800, limits[which], weights=weights)[0]
                np.testing.assert_allclose(found[block, which, :, kind], expected, atol=1e-9)


def test_an_hour_with_a_third_of_the_turbulence_weighs_several_times_more(samples_of):
    samples = samples_of(gusty_wind(np.where(np.arange(SIZE) < SIZE / 2, 0.05, 0.15)), np.zeros(SIZE))
    calm = calm_of(samples, samples)
    first, second = (each.mean() for each in np.split(calm.weight, 2))
    assert 5 < first / second < 27  # 3 for the hour, and up to 9 for the moment
    assert 0.04 < calm.turbulence < 0.07


def test_noise_on_the_plateau_does_not_round_the_knee(samples_of):
    wind_ms = gusty_wind(0.1)
    noise_kw = np.random.default_rng(1).normal(0, 60, SIZE) * (wind_ms > 11.1)
    assert error_kw(ranks_alone(samples_of(wind_ms, sharp_kw(wind_ms) + noise_kw)), sharp_kw).max() < 8


def test_a_soft_knee_is_not_made_sharp(samples_of):
    wind_ms = gusty_wind(0.1)
    curve = ranks_alone(samples_of(wind_ms, soft_kw(wind_ms)))
    assert error_kw(curve, soft_kw).max() < 0.008 * RATED_KW
    assert ((curve.total_low_kw < soft_kw(curve.wind_ms)) & (soft_kw(curve.wind_ms) < curve.total_high_kw))[
        curve.trusted
    ].all()


def test_a_bias_that_grows_with_turbulence_shrinks_and_widens_the_band(samples_of):
    turbulence = np.where(np.arange(SIZE) // 9000 % 2, 0.05, 0.2)
    wind_ms = gusty_wind(turbulence)
    fair, gaining = (ranks_alone(samples_of(wind_ms, sharp_kw(wind_ms * (1 + k * turbulence**2)))) for k in (0, 1))
    at = gaining.index_of(9)
    unweighted_kw = sharp_kw(9 * (1 + np.mean(turbulence**2))) - sharp_kw(9)
    assert 0 < gaining.power_kw[at] - sharp_kw(gaining.wind_ms[at]) < unweighted_kw / 2.5
    assert gaining.total_low_kw[at] < sharp_kw(gaining.wind_ms[at])
    assert np.ptp(gaining.band_kw, axis=0)[at] > 2 * np.ptp(fair.band_kw, axis=0)[at]


def test_storm_control_leaves_the_rest_alone(samples_of):
    def storm_kw(wind_ms):
        return sharp_kw(wind_ms) * np.clip(1 - (wind_ms - 15) / 6, 0, 1)

    wind_ms = gusty_wind(0.1)
    assert error_kw(ranks_alone(samples_of(wind_ms, storm_kw(wind_ms))), storm_kw, 5, 19).max() < 25


def test_the_total_band_joins_sampling_and_bias_in_quadrature(clean):
    curve, z = clean.curves["ranked"].only(clean.curves["ranked"].trusted), stats.norm.ppf(0.95)
    curve = replace(
        curve, low_kw=curve.power_kw - 3 * z, high_kw=curve.power_kw + 3 * z, sd_kw=np.full(len(curve), 6.0)
    )
    count, bias_kw = np.ones((4, len(curve))), np.full(len(curve), 4.0)
    for each in (curve, replace(curve, low_kw=curve.low_kw * np.nan)):  # with no band, 6 kW over √4 blocks
        np.testing.assert_allclose(np.ptp(with_total_band(each, bias_kw, count, 90).band_kw, axis=0), 2 * 5 * z)


def test_the_total_bands_hold_the_truth_and_the_json_has_them(site, clean):
    output = results_dict(clean)
    assert (output["recommended"], output["provisional"], "total_low_kw" in output["curves"]["bins"][0]) == (
        "combined",
        False,
        False,
    )
    for method in ("combined", "langevin", "ranked", "mode"):
        points = pd.DataFrame(output["curves"][method]).query("verdict == 'trusted' and 4 <= bin_ms <= 11")
        true_kw = steady_power_kw(site.turbine, points.wind_ms.to_numpy())
        assert ((points.total_low_kw <= true_kw) & (true_kw <= points.total_high_kw)).mean() > 0.8
        assert ((points.total_low_kw <= points.low_kw) & (points.high_kw <= points.total_high_kw)).all()
    error_percent = np.sqrt(np.mean(site.errors(clean.curves["combined"])[0] ** 2))
    assert error_percent < min(0.45, 1.5 * output["known_errors_percent"]["combined"])
    assert {"turbulence_kw", "methods_kw", "bend_kw", "langevin_percent"} <= output["bias"][0].keys()


def test_a_study_of_the_whole_campaign_has_the_same_points(clean):
    again = Estimator.of(clean, "combined").curve("combined", banded=False)
    np.testing.assert_allclose(again.power_kw, clean.curves["combined"].power_kw)


@pytest.mark.parametrize("name", ["nrel-5mw", "nrel-2.8mw"])
def test_a_controller_that_is_not_ours(shared, name):
    truth = pd.read_csv(shared(f"data/rosco/{name}-steady.csv"))
    settings = Settings().changed({"wind.sources": [{"column": "mast"}], "channels.power": "power"})
    curve = analyse(load_campaign(shared(f"data/rosco/{name}.parquet")), settings).curves["combined"]
    curve = curve.only((curve.bin_ms >= 4.5) & (curve.bin_ms <= 16))
    true_kw = np.interp(curve.wind_ms, truth.wind, truth.power)
    assert np.sqrt(np.mean((curve.power_kw - true_kw) ** 2)) < 0.0065 * truth.power.max()
    assert np.mean((curve.total_low_kw <= true_kw) & (true_kw <= curve.total_high_kw)) > 0.8


def test_sixteen_runs_of_ten_minutes_give_a_provisional_curve_with_a_level_top():
    turbine, runs = Turbine(120, 3600, 0.46, 3.3e7, 80), []
    for speed_ms in range(3, 19):
        run = campaign(turbine, Site(0.14), 0.25, speed_ms, np.full(900, float(speed_ms)))[["spinner", "power"]]
        runs.append(run[300:].reindex(range(300, 1500)))
    table = pd.concat(runs).rename(columns={"spinner": "wind"})
    table["power"] += np.random.default_rng(0).normal(0, 40, len(table))
    results = analyse(campaign_from_arrays(dict(table), 1.0, simulated=True))
    curve, ranked = results.curves["combined"], results.curves["ranked"]
    assert (results.recommended, results.provisional) == ("combined", True)
    true_kw = steady_power_kw(turbine, curve.wind_ms)
    assert np.mean((curve.total_low_kw <= true_kw) & (true_kw <= curve.total_high_kw)) > 0.85
    assert np.abs(curve.power_kw[curve.bin_ms >= 13] - 3600).max() < 20
    assert np.abs(ranked.power_kw[(ranked.bin_ms >= 13) & (ranked.count > 100)] - 3600).max() < 20
    assert any("provisional" in each.text and each.warning for each in results.findings)


def test_data_that_never_reach_rated_power_are_trusted_alike_without_it(engie):
    data = load_campaign(engie)
    unrated, rated = (analyse(data, Settings().changed({"turbine.rated_power_kw": each})) for each in (None, 2050))
    assert unrated.curves["combined"].verdicts == rated.curves["combined"].verdicts
    assert any("Give the rated power" in each.text for each in unrated.findings)


def test_the_delay_stays_physical_where_the_data_cannot_fix_a_distance(shared):
    results = analyse(load_campaign(shared("data/swift/swift.parquet")))
    assert results.chosen["alignment.distance_m"] == 0
    assert results.preparation.delay.typical_s == pytest.approx(67 / 6.7, abs=3)  # the mast's distance, and mean wind
    assert results.recommended == "combined"
