import numpy as np
import pytest

from engine import (
    Cancelled,
    InputError,
    Pipeline,
    Settings,
    analyse,
    campaign_from_arrays,
    demo_campaign,
    demo_settings,
    load_campaign,
    results_dict,
)
from engine.simulation.turbine import run_turbine, steady_power_kw


@pytest.fixture(scope="module")
def campaign(logger_csv):
    return load_campaign(logger_csv)


def test_only_the_stages_behind_a_change_run_again(campaign):
    pipeline = Pipeline()
    first = pipeline.run(campaign, Settings())
    second = pipeline.run(campaign, Settings().changed({"bins.averaging_s": 30}))
    assert (second.drift, second.spectra, second.selection) == (first.drift, first.spectra, first.selection)
    assert second.records is not first.records


@pytest.mark.parametrize(
    "change",
    [
        {"bins.width_ms": 1},
        {"langevin.cells": 5},
        {"uncertainty.seed": 2},
        {"uncertainty.block_s": 900},
        {"wind.source": "spinner"},
        {"turbine.rotor_diameter_m": 40},
        {"channels.power_unit": "W"},
        {"filters": [{"kind": "range", "column": "power", "max": 1500}]},
    ],
    ids=str,
)
def test_a_cached_run_equals_a_fresh_one(campaign, change):
    pipeline, settings = Pipeline(), Settings().changed(change)
    before = results_dict(pipeline.run(campaign, Settings()))
    after = results_dict(pipeline.run(campaign, settings))
    assert after == results_dict(analyse(campaign, settings))
    assert after["curves"] != before["curves"]


def test_progress_rises_and_cancelling_at_any_point_spoils_nothing(campaign):
    fractions = []
    expected = results_dict(analyse(campaign, None, lambda fraction, _: fractions.append(fraction)))
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    pipeline = Pipeline()
    for limit in (0.05, 0.3, 0.5, 0.7, 0.9):

        def cancel(fraction, _step, limit=limit):
            if fraction >= limit:
                raise Cancelled

        with pytest.raises(Cancelled):
            pipeline.run(campaign, Settings(), cancel)
    assert results_dict(pipeline.run(campaign, Settings())) == expected


@pytest.mark.parametrize(
    ("wind", "power", "message"),
    [
        ([5, 6, 7], [1, 2, 3], "no period of 10 min.*no Langevin curve"),
        ([5, np.nan], [np.nan, 2], "never have a value at the same time"),
        ([np.nan] * 2, [1, 2], "all of its values are missing"),
    ],
)
def test_data_that_allow_no_curve_say_why(wind, power, message):
    with pytest.raises(InputError, match=message):
        analyse(campaign_from_arrays({"wind": wind, "power": power}, 1))


@pytest.mark.parametrize("power_kw", [0.0, 500.0])
def test_constant_signals_give_no_trusted_langevin_point(power_kw):
    results = analyse(campaign_from_arrays({"wind": np.full(20_000, 7.0), "power": np.full(20_000, power_kw)}, 1))
    assert results.curves["bins"].power_kw.tolist() == [power_kw]
    assert "langevin" not in results.curves or not results.curves["langevin"].trusted.any()


@pytest.mark.parametrize(
    ("wind_factor", "power_factor", "question"), [(1, 1000, "in W?"), (3.6, 1, "km/h?"), (1, -1, "as negative?")]
)
def test_a_likely_wrong_unit_or_sign_is_pointed_out(logged, wind_factor, power_factor, question):
    data = campaign_from_arrays({"wind": logged.cup * wind_factor, "power": logged.power * power_factor}, 1)
    assert any(question in finding.text and finding.warning for finding in analyse(data).findings)


def test_a_rotor_too_small_for_the_power_makes_points_doubtful(campaign):
    def above_betz(diameter_m):
        curve = analyse(campaign, Settings().changed({"turbine.rotor_diameter_m": diameter_m})).curves["bins"]
        return sum("above the Betz limit" in point["reasons"] for point in curve.points())

    assert above_betz(90) == 0
    assert above_betz(60) > 3


def test_the_demo_is_seeded_and_labelled(demo):
    power_kw = demo.channels["power (kW)"].values
    np.testing.assert_array_equal(demo_campaign().channels["power (kW)"].values, power_kw)
    result = results_dict(analyse(demo, demo_settings()))
    assert result["simulated"]
    assert "simulated" in result["findings"][0]


@pytest.mark.parametrize("wind_ms", [4.0, 8.0, 10.5, 15.0])
def test_the_demo_turbine_settles_on_its_true_curve(wind_ms):
    power_kw, _ = run_turbine(np.r_[np.full(5, 6.0), np.full(1500, wind_ms)])
    assert power_kw[-1] == pytest.approx(steady_power_kw(np.array(wind_ms)), abs=0.01)
