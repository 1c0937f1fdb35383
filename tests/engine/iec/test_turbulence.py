import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, RangeFilter, Settings, WindSource, analyse, demo_settings, load_campaign
from engine.iec import turbulence
from engine.iec.conditions import companion
from engine.iec.reference import reference_curve
from engine.settings import Turbine
from engine.settings.iec import Reference
from engine.settings.sources import Level, ProfileSource
from engine.wind.measurement import Site
from engine.wind.sources import measure

FLUX_KW = turbulence.flux_kw(90, 1.225)
SETS = {
    1: ("Mast - 96.0m Wind Speed Mean", "Mast - 96.0m Turbulence Intensity", "LiDAR - {}m Wind Speed Mean"),
    2: ("Mast_WindSpeed_96m_Mean", "Mast_WindSpeed_96m_Turbulence_Intensity", "Lidar_WindSpeed_{}m_Mean"),
}
HEIGHTS_M = {1: (52.5, *np.arange(67.5, 138, 10)), 2: range(59, 140, 10)}


@given(st.floats(1, 30), st.floats(0.06, 0.4))
def test_smoothing_is_the_plain_gaussian_sum(on_curve, wind_ms, intensity):
    curve_kw, weights = (
        on_curve(turbulence.GRID_MS),
        np.exp(-0.5 * ((turbulence.GRID_MS / wind_ms - 1) / intensity) ** 2),
    )
    found_kw = turbulence.smoothed_kw(curve_kw, np.array([wind_ms]), intensity)
    assert found_kw == pytest.approx(weights @ curve_kw / weights.sum(), abs=1e-5)


def test_the_reference_curves_zero_turbulence_figures(points):
    reference = reference_curve(Reference(points=points), 25)
    ideal, zero_kw = reference.zero_turbulence(FLUX_KW)
    assert (ideal.rated_kw, ideal.cut_in_ms, ideal.rounds) == (2000, 4, 2)
    assert (ideal.cp, ideal.rated_ms) == pytest.approx((0.432239, 10.589493), abs=1e-6)
    assert zero_kw[[0, 1, 5, 8]] == pytest.approx([-0.026, 27.943, 863.206, 2037.090], abs=1e-3)
    found_kw = reference.in_turbulence_kw(np.array([4.0, 8, 11]), np.full(3, 0.2), FLUX_KW, clip=True)
    assert found_kw == pytest.approx([114.151, 939.031, 1734.454], abs=1e-3)


@pytest.mark.parametrize(
    ("number", "combined", "delta", "tolerance"),
    [(1, False, 0.000072, 5e-6), (1, True, 0.005271, 1e-4), (2, False, 0.005831, 5e-6), (2, True, 0.003464, 5e-6)],
)
def test_the_working_groups_published_corrections(shared, points, number, combined, delta, tolerance):
    campaign, (cup, intensity, lidar) = load_campaign(shared(f"data/pcwg/Dataset {number}.dat")), SETS[number]
    reference, cup_ms = reference_curve(Reference(points=points), 25), campaign.channels[cup].values
    source = ProfileSource(tuple(Level(z, lidar.format(z)) for z in HEIGHTS_M[number]), tie_column=cup)
    wind_ms = measure(Site(campaign, Turbine(None, 90, 96), None), source).values if combined else cup_ms
    corrected_kw = reference.in_turbulence_kw(wind_ms, campaign.channels[intensity].values, FLUX_KW, clip=True)
    assert np.nansum(corrected_kw) / np.nansum(reference.power_at(cup_ms)) - 1 == pytest.approx(delta, abs=tolerance)


def test_the_working_groups_measured_curve_and_zero_turbulence_parameters(pcwg, rows):
    intensity = "Mast - 96.0m Turbulence Intensity"
    shear = {"lower_column": "Mast - 40.0m Wind Speed Mean", "upper_column": "Mast - 89.1m Wind Speed Mean"}
    changes = {
        "wind.sources": [WindSource(column="Turbine Wind Speed Mean")],
        "density.normalise": "speed",
        "turbine.rotor_diameter_m": 90,
        "bins": {"width_ms": 1, "min_records": 10},
        "filters": [
            RangeFilter("Turbine Power", min=0),
            RangeFilter(intensity, 0.10, 0.14),
            {"kind": "shear", "min": 0.15, "max": 0.25} | shear,
        ],
    }
    results = analyse(load_campaign(pcwg), Settings().changed(changes))
    eight, ideal = rows(results, "curve")[4], results.iec.database.zero.ideal
    assert (eight["wind_ms"], eight["power_kw"], eight["records"]) == pytest.approx((7.98938, 886.302097, 81), rel=1e-6)
    assert eight["cp"] == pytest.approx(886302.097 / (0.5 * 1.225 * np.pi * 45**2 * 7.98938**3), rel=1e-5)
    assert (ideal.rated_kw, ideal.rated_ms, ideal.cut_in_ms) == pytest.approx(
        (1984.15637, 10.608281, 4.01292), rel=1e-6
    )


def steady_kw(wind_ms):
    return np.clip(1.7 * np.maximum(wind_ms, 0) ** 3 - 50, 0, 2000)


def mean_kw(wind_ms, intensity):
    gusts, weights = np.polynomial.hermite_e.hermegauss(101)
    return steady_kw(wind_ms[:, None] * (1 + np.outer(intensity, gusts))) @ weights / weights.sum()


@pytest.fixture(scope="module")
def gusty():
    rng = np.random.default_rng(2)
    wind_ms, intensity = rng.uniform(2, 18, 4000), rng.uniform(0.12, 0.2, 4000)
    return wind_ms, mean_kw(wind_ms, intensity), intensity


@pytest.mark.parametrize("variant", ["records", "bin-means"])
@pytest.mark.parametrize(("name", "factor"), [("TI", 1), ("turbulence (%)", 100), ("wind std", None)])
def test_normalising_gives_the_curve_of_the_other_turbulence(run, gusty, variant, name, factor):
    wind_ms, power_kw, intensity = gusty
    changes = {"iec": {"normalise_turbulence": True, "turbulence_percent": 8, "zero_turbulence_from": variant}}
    results = run(wind_ms, power_kw, {name: intensity * (factor or wind_ms)}, **changes)
    plain, curve = run(wind_ms, power_kw).curves["bins"], results.curves["bins"]
    truth_kw = mean_kw(curve.wind_ms, np.full(len(curve), 0.08))
    assert np.abs(curve.power_kw - truth_kw).max() < 0.12 * np.abs(plain.power_kw - truth_kw).max()


def test_a_record_with_no_turbulence_is_left_out_and_never_zero(run, gusty):
    wind_ms, power_kw, intensity = gusty
    some = np.where(np.arange(4000) % 10, intensity, np.nan)
    whole, holed = (run(wind_ms, power_kw, {"TI": x}, iec__normalise_turbulence=True) for x in (intensity, some))
    assert holed.curves["bins"].count.sum() == 3600
    assert holed.iec.aep[4]["measured_mwh"] == pytest.approx(whole.iec.aep[4]["measured_mwh"], rel=0.001)
    assert any("400 records with no turbulence" in each.text for each in holed.findings)


def test_with_no_turbulence_column_all_else_works_and_normalising_says_why_not(run):
    assert (run().iec.database.zero, len(run().iec.aep)) == (None, 8)
    with pytest.raises(InputError, match="no column seems to hold it") as caught:
        run(iec__normalise_turbulence=True)
    assert caught.value.setting == "iec.sd_column"


def test_the_second_derivative_undoes_turbulence_on_a_parabola():
    wind_ms = np.arange(3, 12, 0.5)
    found_kw = turbulence.second_derivative_kw(wind_ms, 9 * (wind_ms**2 + 1.5), np.full(wind_ms.size, 1.5))
    assert found_kw == pytest.approx(9 * wind_ms**2)


@pytest.mark.parametrize("source", ["spinner", "profile"])
def test_fast_data_give_a_zero_turbulence_curve_near_the_true_steady_one(demo, source):
    zero = analyse(demo, demo_settings().changed({"methods": ["bins"], "wind.source": source})).iec.database.zero
    measured, annex, bent = (
        np.std(each - np.interp(zero.wind_ms, *demo.true_curve))
        for each in (zero.measured_kw, zero.power_kw, zero.second_derivative_kw)
    )
    assert max(annex, bent) < 0.6 * measured


def test_the_records_statistics_are_the_same_from_fast_data_and_from_their_columns(run):
    rng = np.random.default_rng(1)
    wind_ms = np.repeat(np.tile([5.0, 6, 7], 3), 600) * rng.normal(1, 0.1, 5400)
    fast = run(wind_ms, wind_ms**3, step_s=1).iec.database.conditions
    u, p = wind_ms.reshape(9, 600), wind_ms.reshape(9, 600) ** 3
    more = {"wind SD": u.std(1, ddof=1), "power_std": p.std(1, ddof=1), "power Min": p.min(1), "power max": p.max(1)}
    slow = run(u.mean(1), p.mean(1), more).iec.database.conditions
    assert fast.turbulence == pytest.approx(slow.turbulence)
    for name, values in fast.power_kw.items():
        assert values == pytest.approx(slow.power_kw[name])


def test_a_statistic_is_matched_to_its_own_column(run):
    names = ["WS 40m SD", "WS 80m Avg (m/s)", "WS 80m Max (m/s)", "WS 80m Std (m/s)"]
    campaign = run(more={name: np.ones(81) for name in names}).campaign
    assert [companion(campaign, names[1], each) for each in ("sd", "max", "min")] == [names[3], names[2], None]
