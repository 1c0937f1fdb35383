import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from engine import InputError, load_campaign
from engine.settings.sources import Level, ProfileSource
from engine.wind import rotor

HEIGHTS_M = (40, 60, 80, 100, 116)
PCWG = {
    "Dataset 1.dat": (
        "Mast - 96.0m Wind Speed Mean",
        [
            Level(z, f"LiDAR - {z}m Wind Speed Mean", f"LiDAR - {z}m Windvane Mean")
            for z in (52.5, 67.5, 77.5, 87.5, 97.5, 107.5, 117.5, 127.5, 137.5)
        ],
    ),
    "Dataset 2.dat": ("Mast_WindSpeed_96m_Mean", [Level(z, f"Lidar_WindSpeed_{z}m_Mean") for z in range(59, 140, 10)]),
}


def profile(heights_m=HEIGHTS_M, **more):
    return ProfileSource(tuple(Level(z, f"u{z:g}") for z in heights_m), **more)


def power_laws(alpha, heights_m=HEIGHTS_M, hub_ms=8.0):
    return {f"u{z:g}": np.atleast_1d(hub_ms * (z / 80) ** np.asarray(alpha)) for z in heights_m}


def pcwg_kw(wind_ms):
    powers_kw = [0, 91, 200, 362, 588, 889, 1256, 1637, 1904, 1988, 1999, 2000, 2000]
    return np.interp(wind_ms, [*range(3, 15), 25], powers_kw, 0, 0)


@pytest.mark.parametrize(
    ("name", "veer", "first_ms", "delta"),
    [
        ("Dataset 1.dat", False, 15.490709, 0.005083),
        ("Dataset 1.dat", True, 15.490068, 0.004019),
        ("Dataset 2.dat", False, 14.940353, -0.002431),
    ],
)
def test_the_working_groups_published_figures(shared, measured, name, veer, first_ms, delta):
    campaign, (cup, levels) = load_campaign(shared(f"data/pcwg/{name}")), PCWG[name]
    speed_ms = measured(campaign, ProfileSource(tuple(levels), veer=veer, tie_column=cup), 96, 90).values
    assert speed_ms[0] == pytest.approx(first_ms, abs=1e-5)
    ratio = np.nansum(pcwg_kw(speed_ms)) / np.nansum(pcwg_kw(campaign.channels[cup].values))
    assert ratio - 1 == pytest.approx(delta, abs=5e-6)


def test_the_worked_example(measured, tables):
    speeds = {f"u{z}": [u] for z, u in zip(HEIGHTS_M, (6.05, 7.81, 9.24, 10.43, 11.46), strict=True)}
    result = measured(speeds, profile(), 80, 100)
    assert result.values == pytest.approx(9.38, abs=0.001)
    weights = [row["weight_percent"] for row in tables(result)["rotor"]]
    assert weights == pytest.approx([14.24, 23.12, 25.29, 21.04, 16.31], abs=0.006)


@given(st.lists(st.integers(31, 129), min_size=2, max_size=9, unique=True))
def test_each_weight_is_the_area_of_its_slice(heights):
    borders_m, weights = rotor.segments(np.sort(heights).astype(float), 80, 100)
    slices = itertools.pairwise(borders_m)
    areas = [integrate.quad(lambda z: 2 * np.sqrt(2500 - (z - 80) ** 2), *each)[0] for each in slices]
    assert weights == pytest.approx(np.array(areas) / (np.pi * 2500), abs=1e-7)


@pytest.mark.parametrize(
    ("definition", "expected_ms"),
    [
        ("energy", ((6**3 + 10**3) / 2) ** (1 / 3)),
        ("disc", 8),
        ("plain", 8),
        ("energy-turbulence", ((216 * 1.12 + 1000 * 1.03) / 2) ** (1 / 3)),
        ("disc-turbulence", (6 * 1.12 ** (1 / 3) + 10 * 1.03 ** (1 / 3)) / 2),
        ("hub", 6 * (80 / 50) ** (np.log(10 / 6) / np.log(110 / 50))),
    ],
)
def test_each_definition_on_two_half_discs(measured, definition, expected_ms):
    source = ProfileSource((Level(50, "a", sd_column="sa"), Level(110, "b", sd_column="sb")), definition)
    assert measured({"a": [6], "b": [10], "sa": [1.2], "sb": [1]}, source, 80, 100).values == pytest.approx(expected_ms)


def test_fast_data_give_their_own_turbulence_and_keep_their_gusts(measured):
    gusts = 1 + 0.2 * np.resize([1, -1], 600)
    data = {f"u{z}": 8 * gusts for z in HEIGHTS_M}
    speed_ms = measured(data, profile(definition="energy-turbulence"), 80, 100, step_s=1).values
    assert speed_ms == pytest.approx(8 * 1.12 ** (1 / 3) * gusts)


def test_a_cup_sets_the_level_by_ratio_or_by_shift(measured):
    data = {"u50": [6], "u80": [8], "u110": [10], "cup": [8.8]}
    ratio, shift = (
        measured(data, profile((50, 80, 110), definition="plain", tie_column="cup", tie=tie), 80, 100).values
        for tie in ("ratio", "shift")
    )
    assert (ratio, shift) == (pytest.approx(8.8), pytest.approx(8.8))
    weights = rotor.segments(np.array([50.0, 80, 110]), 80, 100)[1]
    shifted = measured(data, profile((50, 80, 110), tie_column="cup", tie="shift"), 80, 100).values
    assert shifted == pytest.approx(np.cbrt(weights @ np.array([6.8, 8.8, 10.8]) ** 3))


def test_a_mast_below_the_hub_is_extrapolated_with_a_warning(measured):
    result = measured(power_laws(0.3, (30, 55, 80)), profile((30, 55, 80), extrapolate=True), 80, 100)
    flux = integrate.quad(lambda z: (z / 80) ** 0.9 * 2 * np.sqrt(2500 - (z - 80) ** 2), 30, 130)[0] / (np.pi * 2500)
    assert result.values == pytest.approx(8 * flux ** (1 / 3), rel=1e-4)
    assert "Nothing is measured above the hub" in result.warnings[0]


def test_fits_give_back_the_laws_that_made_the_profiles(measured, tables):
    data = power_laws([0.1, 0.25])
    for z in HEIGHTS_M:
        log_law, jet = 0.5 / 0.4 * np.log(z / 0.05), 9 - ((z - 80) / 40) ** 2
        data[f"u{z}"] = np.append(data[f"u{z}"], [log_law, jet])
    rows = tables(measured(data, profile(), 80, 100))["exponents"]
    for key in ("exponent", "two_height_exponent"):
        assert [row[key] for row in rows[:2]] == pytest.approx([0.1, 0.25])
    assert (rows[2]["friction_ms"], rows[2]["roughness_m"]) == pytest.approx((0.5, 0.05))
    assert [row["is_power_law"] for row in rows] == [True, True, True, False]
    assert np.isnan(measured(data, profile(profiles="power-law"), 80, 100).values).tolist() == [False] * 3 + [True]


def test_shear_is_sorted_by_hour_sector_and_stability(measured, tables):
    night = np.arange(288) % 144 < 72
    data = power_laws(np.where(night, 0.3, 0.1))
    data |= {"direction": np.where(night, 355.0, 180), "L": np.where(night, 100.0, -80)}
    found = tables(measured(data, profile(obukhov_column="L"), 80, 100))

    def by(name):
        return {row[name]: round(row["exponent"], 6) for row in found[f"shear-by-{name}"]}

    assert (by("hour")[3], by("hour")[15], by("sector")) == (0.3, 0.1, {0: 0.3, 180: 0.1})
    assert (by("stability"), by("season")) == ({"stable": 0.3, "unstable": 0.1}, {"Dec-Feb": 0.2})


def test_the_flux_ratio_and_what_fewer_heights_miss(measured, tables):
    heights_m = np.linspace(90 - 51, 90 + 51, 31)
    data = {f"u{z:g}": [8 * (z / 90) ** 0.2] for z in heights_m}
    found = tables(measured(data, profile(heights_m), 90, 107))
    assert found["flux"][0]["flux_ratio"] == pytest.approx(0.989, abs=0.0005)  # Wagner's figure
    hub, *_, every = found["fewer-heights"]
    assert (hub["bias_percent"], every["bias_percent"]) == pytest.approx((100 * (0.989 ** (-1 / 3) - 1), 0), abs=0.02)


def test_a_missing_height_flags_the_sample(measured):
    data = power_laws([0.2] * 4)
    data["u116"][1] = np.nan
    result = measured(data, profile(), 80, 100)
    assert np.isnan(result.values).tolist() == [False, True, False, False]
    assert result.warnings == ["25 % of the profiles lack a height, most often 116 m, and give no speed."]


@pytest.mark.parametrize(
    ("factor", "hub_m", "diameter_m", "message"),
    [
        (3.6, 80, 100, "Check their units"),
        (1.944, 80, 100, "Check their units"),
        (1, None, 100, "needs the turbine's hub height"),
        (1, 200, 100, "two or more heights inside the rotor"),
        (1, 45, 100, "cannot both be right"),
    ],
)
def test_a_profile_that_cannot_be_right_is_refused(measured, factor, hub_m, diameter_m, message):
    data = power_laws([0.2] * 4)
    data["u100"] = data["u100"] * factor
    with pytest.raises(InputError, match=message):
        measured(data, profile(), hub_m, diameter_m)
