import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import cubic_curve_kw
from scipy import stats

from engine import RangeFilter, Settings, WindSource, analyse, campaign_from_arrays, load_campaign
from engine.curves.binning import bin_number
from engine.curves.bins import bins_curve
from engine.settings import Bins
from engine.signals.averaging import average


@given(
    step_s=st.sampled_from([0.1, 1, 2, 7]),
    averaging_s=st.sampled_from([10, 30, 45, 600]),
    start_s=st.integers(0, 1000),
    coverage=st.sampled_from([0, 50, 85]),
)
def test_period_means_are_pandas_resampled_means(samples_of, step_s, averaging_s, start_s, coverage):
    rng = np.random.default_rng(start_s)
    wind, power, kept = rng.uniform(3, 9, 3000), rng.uniform(0, 900, 3000), rng.random(3000) < 0.85
    records = average(samples_of(wind, power, step_s, kept, start_s * 10**6), averaging_s, coverage)

    time = pd.to_datetime(start_s * 1000 + np.arange(-7000, 10_000) * round(step_s * 1000), unit="ms")
    table = pd.DataFrame({"wind": wind, "power": power}, time[7000:10_000])[kept].reindex(time)
    periods = table.resample(f"{averaging_s}s", origin="epoch")
    count = periods.wind.count()
    expected = periods.mean()[(count > 0) & (100 * count >= coverage * periods.size())]
    np.testing.assert_allclose(records.wind_ms, expected.wind)
    np.testing.assert_allclose(records.power_kw, expected.power)
    np.testing.assert_allclose(records.start_s, expected.index.as_unit("s").asi8, atol=1e-6)


def test_a_bin_includes_its_lower_edge():
    assert bin_number(np.array([7.7499, 7.75, 8.2499, 8.25]), 0.5).tolist() == [15, 16, 16, 17]
    assert bin_number(np.array([0.15, 0.35]), 0.1).tolist() == [2, 4]


def test_the_band_is_student_s_interval_and_an_empty_bin_stays_empty(samples_of):
    power = [100, 130, 110, 140, 900]
    curve = bins_curve(average(samples_of([5, 5.1, 4.9, 5.2, 9], power, 600), 600, 50), Bins(), 90)
    assert curve.bin_ms.tolist() == [5, 9]
    assert curve.wind_ms[0] == pytest.approx(5.05)
    assert (curve.low_kw[0], curve.high_kw[0]) == pytest.approx(stats.t.interval(0.9, 3, 120, stats.sem(power[:4])))
    assert curve.verdicts == ["trusted", "insufficient"]
    assert curve.points()[1]["low_kw"] is None


def test_cutting_records_finer_does_not_narrow_the_band(samples_of):
    samples = samples_of(np.full(6000, 5), np.repeat(np.arange(10.0), 600))
    coarse, fine = (bins_curve(average(samples, seconds, 50), Bins(), 90) for seconds in (600, 1))
    assert fine.high_kw == pytest.approx(coarse.high_kw)


def test_turbulence_lifts_the_curve_by_half_the_curvature_times_the_variance():
    """Gottschall and Peinke 2008, eq. 9, which is exact for a cubic."""
    wind = 6 + np.random.default_rng(1).normal(0, 0.9, 120_000)
    results = analyse(campaign_from_arrays({"wind": wind, "power": cubic_curve_kw(wind, 1728)}, 1), Settings(["bins"]))
    curve = results.curves["bins"]
    assert curve.power_kw[0] - curve.wind_ms[0] ** 3 == pytest.approx(0.5 * (6 * 6) * 0.9**2, rel=0.02)


class TestPowerCurveWorkingGroup:
    """The tables of section 5 in the data set's expected.md, read from that file."""

    @pytest.fixture
    def tables(self, shared):
        section = shared("data/pcwg/expected.md").read_text().split("## 5.")[1].split("## 6.")[0]
        blocks = [block.splitlines() for block in section.split("\n\n") if block.startswith("| Bin")]
        return [[line.strip("| ").split(" | ") for line in block if "---" not in line] for block in blocks]

    @pytest.fixture
    def campaign(self, pcwg):
        """The file through the product's reader, with the normalised speed and the shear derived here."""
        column = {name: channel.values for name, channel in load_campaign(pcwg).channels.items()}
        ratio = column["Mast - 89.1m Wind Speed Mean"] / column["Mast - 40.0m Wind Speed Mean"]
        derived = {
            "wind": column["Turbine Wind Speed Mean"] * np.cbrt(column["Turbine Density"] / 1.225),
            "power": column["Turbine Power"],
            "shear": np.log(ratio) / np.log(89.1 / 40),
            "ti": column["Mast - 96.0m Turbulence Intensity"],
        }
        return campaign_from_arrays(derived, 600)

    def test_the_published_table(self, campaign, tables):
        filters = [RangeFilter("power", min=0), RangeFilter("shear", 0.15, 0.25), RangeFilter("ti", 0.10, 0.14)]
        results = analyse(
            campaign, Settings().changed({"filters": filters, "bins": {"width_ms": 1, "min_records": 10}})
        )
        selection, curve = results.selection, results.curves["bins"]
        assert (selection.valid_count, selection.effects[0].alone, selection.kept_count) == (4642, 4642 - 4264, 710)
        bins, wind_ms, power_kw, count, _ = np.array(tables[0][1:], dtype=float).T
        full = curve.sufficient
        assert (curve.bin_ms[full].tolist(), curve.count[full].tolist()) == (bins.tolist(), count.tolist())
        np.testing.assert_allclose(curve.wind_ms[full], wind_ms, rtol=0, atol=5.1e-6)
        np.testing.assert_allclose(curve.power_kw[full], power_kw, rtol=0, atol=5.1e-7)

    def test_the_half_metre_table(self, campaign, tables):
        curve = analyse(campaign).curves["bins"]
        bins, *rows = np.array([row[1:] for row in tables[1]], dtype=float)
        at = [curve.index_of(bin_ms) for bin_ms in bins]
        found = [curve.wind_ms[at], curve.power_kw[at], curve.count[at], curve.sd_kw[at]]
        np.testing.assert_allclose(found, rows, rtol=0, atol=5.1e-5)
        assert curve.power_kw[curve.index_of(25.5)] == pytest.approx(-20.93, abs=0.005)

    def test_ten_minute_data_are_said_to_have_no_langevin_curve(self, pcwg):
        wind = {"wind.sources": [WindSource(column="Turbine Wind Speed Mean")]}
        results = analyse(load_campaign(pcwg), Settings().changed(wind))
        assert list(results.curves) == ["bins"]
        assert results.selection.kept_count == 4642
        assert any("no Langevin curve: the data have one value every 10 min" in f.text for f in results.findings)
