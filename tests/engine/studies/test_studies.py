import dataclasses
import json

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special

from engine import Cancelled, InputError, Settings, analyse, campaign_from_arrays, load_campaign, run_batch, run_study
from engine.curves.langevin.estimate import drift_field
from engine.settings import Langevin
from engine.simulation.relaxation import relax
from engine.studies import planning
from engine.studies.model import kaimal_gusts, model_of
from engine.studies.study import STUDIES


def studied(name, results, **options):
    settings = results.settings.changed({name: options})
    return json.loads(
        json.dumps(run_study(name, dataclasses.replace(results, settings=settings)).to_dict(), allow_nan=False)
    )


def test_a_variant_of_the_sweep_is_the_curve_that_those_settings_give(site, table, clean):
    result = studied("sensitivity", clean)
    assert (len(result["tables"]["sweep"]), result["aep_spread_percent"] > 0) == (20, True)
    variant = pd.DataFrame(result["tables"]["curves"]).query("setting == 'Longest lag' and value == '2 s'").dropna()
    direct = site.analyse(table, {"langevin.lag_max_s": 2}).curves["langevin"]
    np.testing.assert_allclose(variant.power_kw, direct.power_at(variant.wind_ms))


@pytest.mark.parametrize(("method", "settings"), [("bins", 2), ("ranked", 2), ("mode", 2)])
def test_every_method_can_be_swept(clean, method, settings):
    rows = studied("sensitivity", clean, method=method, averaging_s=[60], wind_filters=["raw"])["tables"]["sweep"]
    assert len({row["setting"] for row in rows if row["bins"]}) == settings


@pytest.mark.parametrize("method", ["bins", "langevin", "ranked"])
def test_a_known_gain_by_day_lies_in_the_interval(near, method):
    site, table = near
    by_day = (np.arange(len(table)) // 3600 + 18) % 24 < 12
    results = site.analyse(table.assign(power=table.power * np.where(by_day, 1.0, 1.05)), {"methods": ["bins"]})
    result = studied("comparison", results, by="day-night", method=method)
    low, high = result["aep_interval_percent"]
    assert result["sides"] == ["Day", "Night"]
    assert 3 < low - 0.3 < 5 < high + 0.3 < 7


def test_the_interval_of_no_difference_holds_zero_as_often_as_it_should():
    def covers(seed):
        rng = np.random.default_rng(seed)
        wind_ms, drift = rng.uniform(4, 12, 1500), signal.lfilter([0.44], [1, -0.9], rng.standard_normal(1500))
        campaign = campaign_from_arrays({"wind": wind_ms, "power": 100 * wind_ms * (1 + 0.03 * drift)}, 600)
        results = analyse(campaign, Settings().changed({"uncertainty": {"resamples": 50, "block_s": 21600}}))
        low, high = studied("comparison", results, by="date")["aep_interval_percent"]
        return low < 0 < high

    assert 0.75 <= np.mean([covers(seed) for seed in range(40)]) < 1


def test_splits_of_real_ten_minute_data(pcwg):
    results = analyse(load_campaign(pcwg))
    for by in ("turbulence", "shear", "sector", "date"):
        rows = studied("comparison", results, by=by)["tables"]["differences"]
        assert 600 < sum(row["first_h"] + row["second_h"] for row in rows) < results.selection.kept_count / 6


def test_against_another_project(as_json, command, logged, tmp_path):
    for name, factor in (("before", 1), ("after", 0.9)):
        logged.assign(power=logged.power * factor).to_csv(tmp_path / f"{name}.csv", index=False)
    as_json("import", tmp_path / "before.csv", "--out", tmp_path / "before.driftcurve")
    result = as_json(
        "compare", tmp_path / "after.csv", "--against", tmp_path / "before.driftcurve", "--method", "ranked"
    )
    assert (result["sides"], result["aep_difference_percent"]) == (
        ["before", "This campaign"],
        pytest.approx(-10, abs=0.05),
    )
    assert "Use --against PROJECT" in command("compare", tmp_path / "after.csv", "--by", "pin")[2]


def test_the_hours_needed_follow_from_the_scatter():
    rng = np.random.default_rng(1)
    wind_ms = np.round(2 * rng.uniform(4, 12, 4000)) / 2
    campaign = campaign_from_arrays({"wind": wind_ms, "power": 100 * wind_ms + rng.normal(0, 50, 4000)}, 600)
    result = studied("convergence", analyse(campaign, Settings().changed({"turbine.rated_power_kw": 1000})))
    needed_h = [row["needed_h"] for row in result["tables"]["hours"]]
    assert np.mean(needed_h) == pytest.approx((2 * 1.645 * 50 / 10) ** 2 / 6, rel=0.06)
    early, *_, late = result["tables"]["estimates"]
    assert early["high_kw"] - early["low_kw"] > 2 * (late["high_kw"] - late["low_kw"])


def test_the_calendar_days_against_a_closed_form_and_with_persistence():
    missing_h, shares = np.array([30.0]), planning.bin_shares(np.array([15.0]), 0.5, 0)
    probability = np.exp(-((14.75 / 8) ** 2)) - np.exp(-((15.25 / 8) ** 2))
    climate, rng = planning.Climate(8, 2, 0.02, 0.9, 0.5), np.random.default_rng(1)
    average = planning.independent_days(missing_h, shares, climate)
    assert average == pytest.approx(30 / (24 * probability * 0.45), rel=0.005)
    brief, lasting = (
        [planning.days_until(missing_h, shares, planning.simulated_hours(each, rng))[0] for _ in range(25)]
        for each in (climate, dataclasses.replace(climate, memory_h=24))
    )
    assert np.mean(brief) == pytest.approx(average[0], rel=0.05)
    assert np.std(np.minimum(lasting, 730)) > 2 * np.std(brief)


def test_the_winds_memory_comes_back():
    keep = np.exp(-1 / (6 * 8))
    scores = signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], np.random.default_rng(1).standard_normal(100_000))
    assert planning.memory_h(600.0 * np.arange(scores.size), 8 * special.ndtr(scores), 600) == pytest.approx(
        8, rel=0.08
    )


def test_all_methods_converge_side_by_side(clean):
    result = studied("convergence", clean, width_percent=0.5)
    assert [row["method"] for row in result["plan"]] == ["bins", "langevin", "ranked", "mode", "combined"]
    assert "The Langevin method needs more hours than the method of bins in" in result["findings"][-1]


def test_the_model_of_a_relaxation_process_gives_it_back(samples_of):
    rng = np.random.default_rng(1)
    wind_ms = 8 + kaimal_gusts(200_000, 1, 8, rng)
    assert wind_ms[:198_000].reshape(-1, 600).std(axis=1).mean() == pytest.approx(1, abs=0.02)
    power_kw = relax(100 * wind_ms, 1, rate_per_s=0.1, diffusion_kw2_per_s=40, rng=rng)
    settings = Langevin("one-lag", lag_max_s=1, wind_at="start", smoothing_percent=10)
    model = model_of(drift_field(samples_of(wind_ms, power_kw), settings, 0.5, 2000, 0))
    steady_kw = model.run(np.full(100_000, 8.0), rng)
    assert (steady_kw.mean(), steady_kw.std()) == pytest.approx((800, np.sqrt(40 / 0.1)), abs=2)
    assert np.corrcoef(steady_kw[10:], steady_kw[:-10])[0, 1] == pytest.approx(np.exp(-1), abs=0.05)


def test_the_prediction_beats_the_static_curve_and_gives_the_sites_own_aep(clean):
    result = studied("prediction", clean, turbulence_percent=100 * clean.iec.site_turbulence, wind="synthetic")
    assert result["model_error_kw"] < result["static_error_kw"]
    assert (70 < result["coverage_percent"] < 97, result["held_out_h"]) == (True, pytest.approx(11.5, abs=0.5))
    assert result["aep_mwh"] == pytest.approx(result["measured_aep_mwh"], rel=0.015)
    assert {"series", "curve", "spectra", "increments"} == result["tables"].keys()


@pytest.mark.parametrize("name", STUDIES)
def test_too_little_data_says_how_much_is_needed_and_a_study_can_be_cancelled(site, table, clean, name):
    def cancel(fraction, step):
        raise Cancelled

    with pytest.raises(InputError, match=r"needs at least \d+ h of kept data, and has \d+.* min"):
        run_study(name, site.analyse(table[:5400]))
    with pytest.raises(Cancelled):
        run_study(name, clean, cancel)


def test_slow_data_cannot_be_predicted(command, pcwg):
    assert "a prediction needs a value at least every 10 s" in command("predict", pcwg)[2]
    assert "Days still needed" in command("converge", pcwg)[1]
    assert "Over 1 variant," in command("sensitivity", pcwg, "--set", "sensitivity.min_counts=50")[1]


def test_a_batch_goes_on_past_a_bad_turbine(as_json, logged, tmp_path):
    means = logged.drop(columns="status").resample("10min", on="time").mean()
    for name, content in (
        ("T1", means),
        ("=T2", means.drop(columns="power")),
        ("T3", means.assign(power=means.power / 2)),
    ):
        (tmp_path / "farm" / name).mkdir(parents=True)
        content.to_csv(tmp_path / "farm" / name / "data.csv")
    bad, whole, half = as_json("batch", tmp_path / "farm", "--set", "bins.width_ms=1", "--out", tmp_path / "out")[
        "turbines"
    ]
    assert "no column looks like the power" in bad["problem"]
    assert half["aep_mwh"] == pytest.approx(whole["aep_mwh"] / 2)
    assert pd.read_csv(tmp_path / "out/batch-summary.csv").turbine.tolist() == ["'=T2", "T1", "T3"]
    assert json.loads((tmp_path / "out/T1/results.json").read_text())["settings"]["bins"]["width_ms"] == 1

    def cancel(fraction, step):
        raise Cancelled

    with pytest.raises(Cancelled):
        run_batch([tmp_path / "farm"], Settings(), progress=cancel)
