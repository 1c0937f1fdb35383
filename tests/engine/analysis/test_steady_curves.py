"""The automatic settings and the verdicts, on a simulated site whose steady curve is known."""

import numpy as np
import pytest
from cases import TURBINES, Case, rms
from scipy import signal
from testsite import Site

from engine import Settings, analyse, load_campaign, with_preset
from engine.settings import preset_names

RATED_KW = 2000


def reasons(curve):
    return {flaw.reason for flaws in curve.flaws for flaw in flaws}


def warned(results, text):
    return any(text in finding.text and finding.warning for finding in results.findings)


def now_and_then(size, share, length):
    return np.repeat(np.random.default_rng(1).random(size // length + 1) < share, length)[:size]


@pytest.mark.parametrize(
    ("turbine", "turbulence", "setup", "langevin_percent"),
    [
        ("5 MW", 0.14, "lidar", 0.7),
        ("stall", 0.14, "spinner", 0.7),
        ("2 MW", 0.14, "cup oblique", 2),
        ("2 MW", 0.1, "field", 2),
    ],
)
def test_the_defaults_find_the_steady_curve(turbine, turbulence, setup, langevin_percent):
    case = Case(TURBINES[turbine], Site(turbulence), setup, seed=300, hours=72)
    results = case.analyse()
    percent, trusted = case.errors(results.curves[results.recommended])
    assert rms(percent) < 0.8
    assert trusted.mean() > 0.85
    assert rms(case.errors(results.curves["langevin"])[0]) < langevin_percent
    assert not results.screened.events


def test_the_default_curve_does_not_depend_on_the_grid(site, table, clean):
    default = clean.curves["langevin"]
    for change in (
        {"cells": 40},
        {"cells": 48},
        {"cells": 60},
        {"min_cell_samples": 500},
        {"cell_rule": "population", "cell_population": 100},
    ):
        other = site.analyse(table, {"langevin": change, "methods": ["langevin"]}).curves["langevin"]
        moved_kw = other.in_bins(other.power_kw, default.bin_ms) - default.power_kw
        assert np.abs(moved_kw[default.trusted]).max() < 0.002 * RATED_KW


def held(table):
    rows = np.arange(len(table))
    return table.iloc[np.maximum.accumulate(np.where(np.random.default_rng(0).random(rows.size) < 0.3, 0, rows))]


@pytest.mark.parametrize(
    ("damage", "step_s"),
    [
        pytest.param(lambda table: table.resample("10s").mean(), 10, id="10 s means"),
        pytest.param(held, 1, id="held rows"),
        pytest.param(lambda table: table.assign(wind=table.wind.resample("10s").transform("first")), 1, id="held wind"),
        pytest.param(lambda table: table[~now_and_then(len(table), 0.3, 200)].asfreq("s"), 1, id="many gaps"),
        pytest.param(
            lambda table: table.assign(power=table.power.mask(now_and_then(len(table), 0.1, 1))), 1, id="holes"
        ),
        pytest.param(lambda table: table.drop(columns="direction"), 1, id="no direction"),
    ],
)
def test_ordinary_faults_of_logging_do_no_harm(site, table, damage, step_s):
    results = site.analyse(damage(table), step_s=step_s)
    for method in ("langevin", "ranked"):
        percent, trusted = site.errors(results.curves[method])
        assert rms(percent[trusted]) < 1
        assert trusted.mean() > 0.75


def test_fifty_samples_a_second_give_the_same_curve(site, table):
    part = table.interpolate()[["wind", "power"]][: 8 * 3600]
    fast = {name: signal.resample_poly(part[name], 50, 1, padtype="line") for name in part}
    slow, quick = (site.analyse(data, step_s=step_s).curves["langevin"] for data, step_s in ((part, 1), (fast, 0.02)))
    assert slow.trusted.sum() >= 4
    np.testing.assert_allclose(
        quick.in_bins(quick.power_kw, slow.bin_ms[slow.trusted]), slow.power_kw[slow.trusted], atol=20
    )


def test_data_that_never_reach_rated_need_no_turbine_data(site, table):
    calm = table.where(table.wind.rolling(3600, center=True, min_periods=1).mean() < 7)
    results = site.analyse(calm, {"turbine.rated_power_kw": None, "turbine.rotor_diameter_m": None})
    percent, trusted = site.errors(results.curves[results.recommended])
    assert trusted.sum() >= 7
    assert np.abs(percent[trusted]).max() < 1.5


@pytest.mark.parametrize(
    ("share", "limit_kw", "words"),
    [
        (0.03, 0, "stood still"),
        (0.4, 0, "stood still"),
        (0.25, 1000, "curtailed"),
        (0.6, 800, "curtailed"),
        (0.3, 1650, "curtailed"),
    ],
)
def test_stops_and_curtailment_never_bend_a_trusted_point(site, table, share, limit_kw, words):
    limited = now_and_then(len(table), share, 1800 if share < 0.1 else 7200)
    results = site.analyse(table.assign(power=table.power.mask(limited, np.minimum(table.power, limit_kw))))
    assert warned(results, words)
    assert "bent by stops, curtailment or other abnormal operation" in reasons(results.curves["ranked"])
    assert results.recommended == "combined"
    assert 1 in results.combination.langevin_share.values()
    for method in ("langevin", "ranked", "combined"):
        percent, trusted = site.errors(results.curves[method])
        assert np.abs(percent[trusted]).max(initial=0) < 3
    assert min(site.errors(results.curves[each])[1].sum() for each in ("langevin", "combined")) >= 14


def test_a_stop_is_a_second_fixed_point_and_can_be_left_out(site, table, clean):
    stopped = now_and_then(len(table), 0.2, 3600)
    broken = table.assign(power=table.power.mask(stopped, -10))
    results = site.analyse(broken)
    curve = results.curves["langevin"]
    assert curve.other_kw[curve.index_of(10)] == (-10,)
    found = results.screened.samples_in("stopped")
    assert found[stopped & (table.wind > 6)].mean() > 0.98
    assert found[~stopped].mean() < 0.03

    without = site.analyse(broken, {"episodes.leave_out": True})
    assert rms(site.errors(without.curves["ranked"])[0]) < 0.8
    np.testing.assert_array_equal(without.curves["bins"].power_kw, results.curves["bins"].power_kw)


def test_a_waked_sensor_and_a_frozen_logger_are_named(site, table):
    table = table.copy()
    partial = (table.wind.rolling(3600, min_periods=1).mean() - 8).abs().to_numpy().argmin()
    table.iloc[partial - 3600 : partial, table.columns.get_loc("wind")] *= 0.6
    table.iloc[1000:4000] = table.iloc[1000]
    results = site.analyse(table)
    assert warned(results, "too high for the wind")
    assert warned(results, "frozen")


def test_a_limit_that_is_always_on_shows_against_the_rated_power(site, table):
    curve = site.analyse(table.assign(power=np.minimum(table.power, 1200))).curves["ranked"]
    percent, trusted = site.errors(curve)
    assert np.abs(percent[trusted]).max() < 3
    assert "levels off below rated power" in reasons(curve)


@pytest.mark.parametrize("how", ["reversed", "shuffled", "another site"])
def test_unrelated_wind_and_power_yield_no_trusted_bin(site, table, how):
    power_kw = {
        "reversed": lambda: table.power.to_numpy()[::-1],
        "shuffled": lambda: np.random.default_rng(0).permutation(table.power),
        "another site": lambda: np.resize(Case(site.turbine, site.site, "spinner", 77, 48).table().power, len(table)),
    }[how]()
    results = site.analyse(table.assign(power=power_kw))
    assert results.recommended is None
    assert len(results.curves) == 5
    assert not any(curve.trusted.any() for curve in results.curves.values())


def test_a_preset_that_goes_wrong_is_doubted_and_says_why(site, table, clean):
    brown = with_preset(clean.settings, "brown-2012").to_dict()
    results = site.analyse(table.assign(wind=table.wind.shift(80)), brown)
    percent, trusted = site.errors(results.curves["langevin"])
    assert np.abs(percent).max() > 10
    assert np.abs(percent[trusted]).max() < 3.5
    assert {"methods disagree", "unstable across settings"} <= reasons(results.curves["langevin"])
    assert warned(results, "The delay is set to 0 s")
    percent, trusted = site.errors(results.curves[results.recommended])
    assert np.abs(percent[trusted]).max() < 3


def test_a_curve_has_the_same_verdicts_alone_as_beside_the_others(site, table, clean):
    for method in clean.curves:
        alone = site.analyse(table, {"methods": [method]})
        assert alone.curves[method].points() == clean.curves[method].points()
        assert alone.recommended == (method if method in ("langevin", "ranked", "combined") else None)


def test_a_setting_with_no_effect_is_pointed_out(site, table):
    assert warned(site.analyse(table[:7200], {"langevin.cell_width_kw": 48}), "langevin.cell_width_kw has no effect")


def test_a_compared_preset_is_the_curve_that_the_preset_gives(site, table, clean):
    compared = site.analyse(table, {"compare_presets": True}).presets
    assert list(compared) == preset_names()
    for name in ("fastwind-lidar", "wuerth"):
        own = site.analyse(table, with_preset(clean.settings, name).to_dict()).curves["langevin"]
        np.testing.assert_allclose(compared[name].power_kw, own.power_kw)


def test_the_real_turbine_needs_no_settings(engie):
    results = analyse(load_campaign(engie), Settings(compare_presets=True))
    reference = results.curves["bins"]

    def furthest_kw(curve):
        inside = (curve.bin_ms >= 4) & (curve.bin_ms <= 8)
        return np.abs(curve.power_kw - np.interp(curve.wind_ms, reference.wind_ms, reference.power_kw))[inside].max()

    assert furthest_kw(results.curves["langevin"]) < 40
    assert min(map(furthest_kw, results.presets.values())) > 100
