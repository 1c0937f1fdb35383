"""The AEP from the steady curve and from the bins, as the days go by."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from engine import InputError, Settings, analyse, campaign_from_arrays, run_study
from engine.studies.reference_energy import ReferenceEnergy


def latest(study):
    return {row["way"]: row for row in study.figures["latest"]}


@pytest.fixture(scope="module")
def promised(clean):
    """A reference that promises 4 % more than the site's own 10-minute curve, at the site's turbulence."""
    curve = clean.curves["bins"].only(clean.curves["bins"].sufficient)
    points = np.c_[curve.wind_ms, 1.04 * np.maximum(curve.power_kw, 0)].tolist()
    return {"reference": {"points": points, "turbulence_percent": [100 * clean.iec.site_turbulence]}}


def test_a_steady_curve_in_a_gaussian_wind_gives_the_integral(clean):
    def steady_kw(wind_ms):
        return np.interp(wind_ms, [3, 11], [0, 2000])

    energy, curve = ReferenceEnergy(clean), clean.curves["combined"]
    curve = replace(curve, wind_ms=curve.bin_ms, power_kw=steady_kw(curve.bin_ms), flaws=((),) * len(curve))
    gusts = stats.norm.ppf((np.arange(999) + 0.5) / 999) * 0.1 * energy.felt_share
    density = stats.rayleigh(scale=7 * np.sqrt(2 / np.pi)).pdf
    expected_mwh = (
        8.76 * integrate.quad(lambda u: density(u) * steady_kw(u * (1 + gusts)).mean(), 0, 25, epsrel=1e-5)[0]
    )
    assert energy.of_steady(curve).aep_mwh == pytest.approx(expected_mwh, rel=5e-4)
    assert 0.4 < energy.felt_share < 0.8


def test_every_way_finds_the_shortfall(site, table, promised):
    study = run_study("verification", site.analyse(table, promised))
    assert "outside the standard" in study.findings[1]
    assert study.to_dict()["outside_standard"]
    found = latest(study)
    assert [found[way]["ratio_percent"] for way in ("steady", "bins", "measured")] == pytest.approx(
        [100 / 1.04] * 3, abs=0.6
    )
    assert found["steady"]["ratio_low_percent"] < 100 / 1.04 < found["steady"]["ratio_high_percent"] < 99
    days = [row["day"] for row in study.to_dict()["tables"]["days"] if row["way"] == "steady"]
    assert days[-3:] == pytest.approx([1, 1.5, 2], abs=0.01)


def test_winds_that_are_not_measured_widen_the_band_or_need_a_reference(site, table, promised):
    weak = table.mask(table.wind.rolling(1200, center=True, min_periods=1).mean() > 7)
    steady = latest(run_study("verification", site.analyse(weak, promised)))["steady"]
    assert (steady["measured_percent"] < 40, steady["settled_since_day"]) == (True, None)
    assert steady["ratio_low_percent"] < 100 / 1.04 < steady["ratio_high_percent"]
    halved = latest(run_study("verification", site.analyse(weak.assign(power=weak.power / 2), promised)))["steady"]
    assert halved["ratio_low_percent"] < 50 / 1.04 + 3 < halved["ratio_percent"]  # the reference does not hide that
    with pytest.raises(InputError, match="needs a reference curve, or data from low wind up to rated power"):
        run_study("verification", site.analyse(weak))


def test_with_no_reference_there_is_an_aep_at_the_given_turbulence(clean):
    def aep_mwh(percent):
        settings = clean.settings.changed({"verification.turbulence_percent": percent, "iec.weibull": [12, 2]})
        results = analyse(clean.campaign, settings)
        row = latest(run_study("verification", results))["steady"]
        assert row["ratio_percent"] is None
        return row["aep_mwh"]

    assert aep_mwh(25) < 0.99 * aep_mwh(0)  # in a strong wind, the loss at the knee outweighs the gain below it


def test_slow_data_are_refused(table):
    records = table.resample("10min").mean()
    with pytest.raises(InputError, match="a fast verification needs a value at least every 10 s"):
        run_study("verification", analyse(campaign_from_arrays(dict(records), 600), Settings()))
