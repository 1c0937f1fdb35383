"""Every tuned kernel against plain numpy or pandas, whole and cut into many pieces."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Cancelled
from engine.curves.binning import bin_number
from engine.curves.edge_lookup import count_edges, edge_lookup
from engine.curves.langevin.estimate import drift_field
from engine.curves.mode import mode_curve
from engine.curves.ranking import ranking
from engine.curves.resampling import _quantiles, cut_blocks
from engine.settings import Langevin, Uncertainty
from engine.signals.bin_statistics import Series, bin_statistics
from engine.signals.correlogram import shifted_rows
from engine.signals.mean_wind import mean_wind_of
from engine.signals.shifting import shifted
from engine.signals.smoothing import filled, running_mean
from engine.signals.span_statistics import span_statistics
from engine.signals.wind_filter import _filtered
from engine.support.threads import beside, mapped

SEEDS = st.integers(0, 2**32 - 1)


@pytest.fixture(autouse=True, params=["whole", "in pieces"])
def piece_size(request, monkeypatch):
    if request.param == "in pieces":
        monkeypatch.setattr("engine.support.threads.PIECE", 700)
        for module in ("span_statistics", "smoothing"):  # whole, so few values go to their twins
            monkeypatch.setattr(f"engine.signals.{module}.FEW", 0)


def holed(seed, size=3000, share=0.2):
    """A wind, a power and a mask, in steps that single precision holds exactly."""
    rng = np.random.default_rng(seed)
    wind, power = rng.integers(40, 70, size) / 8, rng.integers(0, 4000, size) / 4
    wind[rng.random(size) < share], power[rng.random(size) < share / 10] = np.nan, np.nan
    return wind, power, rng.random(size) > share / 10


@given(SEEDS, st.integers(1, 900))
def test_span_statistics(seed, steps):
    values, _, where = holed(seed)
    firsts = np.arange(0, values.size, steps)
    plain = pd.Series(np.where(where, values, np.nan)).groupby(np.arange(values.size) // steps)
    found = span_statistics(values, firsts, firsts + steps, where=where)
    np.testing.assert_allclose(np.transpose(found), plain.agg(["count", "mean", "std", "min", "max"]), atol=1e-9)


@given(SEEDS, st.integers(0, 200), st.sampled_from([0.2, 0.95]))
def test_running_mean_and_filling(seed, reach, share):
    values = holed(seed, 300, share)[0]
    plain = pd.Series(values).rolling(2 * reach + 1, min_periods=1, center=True).mean()
    np.testing.assert_allclose(running_mean(values, 2 * reach + 1), plain)
    known = np.flatnonzero(~np.isnan(values))
    np.testing.assert_allclose(filled(values), np.interp(np.arange(300), known, values[known]))


@given(SEEDS, st.integers(1, 50))
def test_shifting(samples_of, seed, stride):
    wind, power, allowed = holed(seed)
    steps = np.random.default_rng(seed).integers(-99, 99, -(-wind.size // stride))
    found = shifted(samples_of(wind, power, allowed=allowed), steps, stride)
    source = np.arange(wind.size) - np.repeat(steps, stride)[: wind.size]
    plain = pd.Series(np.where(allowed, wind, np.nan)).reindex(source).to_numpy()
    np.testing.assert_array_equal(found.wind_ms, plain)
    np.testing.assert_array_equal(found.kept, allowed & ~np.isnan(plain + power))
    rows, moves = np.arange(24.0).reshape(3, 8) + 1, steps[:6].reshape(2, 3) % 19 - 9
    expected = [[np.roll(np.pad(row, 9), -k)[9:-9] for row, k in zip(rows, each, strict=True)] for each in moves]
    np.testing.assert_array_equal(shifted_rows(rows, moves), expected)


@given(SEEDS, st.sampled_from([0.05, 0.25, 0.5, 5]))
def test_the_bin_statistics(samples_of, seed, width_ms):
    samples = samples_of(*holed(seed, 9000)[:2])
    found = bin_statistics(Series.of(samples), width_ms)
    table = pd.DataFrame({"u": samples.wind_ms, "p": samples.power_kw})[samples.kept]
    plain = table.groupby(bin_number(table.u.to_numpy(), width_ms) * width_ms)
    np.testing.assert_allclose([found.bin_ms, found.wind_ms], plain.u.mean().reset_index().T)
    np.testing.assert_allclose(
        [found.count, found.sd_kw, *found.extremes_kw], plain.p.agg(["count", "std", "min", "max"]).T
    )
    for ordered, (_, own) in zip(found.ordered_kw, plain.p, strict=True):
        np.testing.assert_array_equal(ordered, np.sort(own))


def test_a_full_bin_is_thinned_evenly_in_time(samples_of):
    ordered = bin_statistics(Series.of(samples_of(np.full(300_000, 8), np.arange(300_000))), 0.5).ordered_kw[0]
    assert np.quantile(ordered, [0, 0.3, 1]) == pytest.approx([0, 90_000, 299_999], abs=700)


@given(SEEDS, st.integers(0, 80))
def test_the_edge_lookup(seed, count):
    rng = np.random.default_rng(seed)
    limits = np.sort(np.round(rng.standard_cauchy(count), 1)).astype(np.float32)
    values = np.concatenate([limits, rng.standard_cauchy(500).astype(np.float32), np.float32([-1e30, 1e30])])
    found = np.empty(values.size, np.uint32)
    count_edges(*edge_lookup([np.arange(3.0), limits.astype(float)]), np.ones(values.size, np.uint32), values, found)
    np.testing.assert_array_equal(found, np.searchsorted(limits, values, "right"))


@given(SEEDS, st.integers(10, 4000))
def test_blocks_hold_equally_many_used_samples(seed, steps):
    used = ~np.isnan(holed(seed)[0])
    counts = np.add.reduceat(used, cut_blocks(used, 1, steps, 1)[0][:-1], dtype=int)
    assert counts.tolist() == np.bincount(np.arange(used.sum()) // steps).tolist()
    table = holed(seed)[0].reshape(100, 30)
    np.testing.assert_allclose(_quantiles(table, np.array([0.05, 0.5])), np.nanquantile(table, [0.05, 0.5], axis=0))


@given(SEEDS, st.sampled_from([1, 4, 30]), st.booleans())
def test_the_moments(samples_of, seed, lag_s, per_bin):
    wind, power, allowed = holed(seed, share=0.05)
    settings = Langevin(lag_max_s=lag_s, lags_per_bin=per_bin, wind_at="start", cells=3, min_cell_samples=2)
    field = drift_field(samples_of(wind, power, allowed=allowed), settings, 2, 1000, 0, 500)
    lags, usable = field.lags_s.astype(int), pd.Series(np.where(allowed, power, np.nan))
    starts = np.flatnonzero(usable.rolling(lag_s + 1).sum().shift(-lag_s).notna() & ~np.isnan(wind))
    for i, j in zip(*np.nonzero(field.count > 1), strict=True):
        own = starts[bin_number(wind[starts], 2) * 2 == field.bin_ms[i]]
        own = own[np.searchsorted(field.edges_kw[i, 1:-1], power[own], "right") == j]
        change = power[own[:, None] + lags] - power[own, None]
        slope, spread = change @ field.weights_per_s[i], change**2 @ field.weights_per_s[i] / 2
        sums = own.size, power[own].sum(), slope.sum(), spread.sum()
        np.testing.assert_allclose(field.by_block[:, i, j].sum(axis=0), sums, rtol=1e-5, atol=0.01)
        np.testing.assert_allclose(field.m2_kw2[i, j], np.mean(change**2, axis=0))
        np.testing.assert_allclose(field.details.squares[i, j], [slope @ slope, spread @ spread], rtol=1e-5)
        before = (power[own] - usable.shift(lag_s).to_numpy()[own]) * change[:, -1]
        assert field.details.memory[i, j, -1] == pytest.approx(np.nansum(before))
    assert field.histogram.sum(axis=1).tolist() == field.count.sum(axis=1).tolist()


@pytest.mark.parametrize("thinned", [False, True])
def test_the_ranked_points_and_the_mode(samples_of, monkeypatch, thinned):
    if thinned:
        monkeypatch.setattr("engine.curves.ranking.PIECE", 1000)
        monkeypatch.setattr("engine.curves.ranking._SOME", 20_000)
    rng = np.random.default_rng(1)
    wind = rng.uniform(4, 10, 150_000).astype(np.float32)
    power = (wind**3 + rng.normal(0, 20, wind.size)).astype(np.float32)
    curve = ranking(samples_of(wind, power), 0.5, 1000, None).curve
    plain = np.quantile(power, np.mean(wind <= curve.wind_ms[:, None], axis=1), method="hazen")
    assert curve.power_kw == pytest.approx(plain, abs=1 if thinned else 0.001)
    stepped = np.round(2 * wind) / 2
    mode = mode_curve(samples_of(stepped, stepped**3 + power - wind**3), 0.5, 1000, Uncertainty(resamples=0))
    assert mode.power_kw == pytest.approx(mode.wind_ms**3, abs=2.5)


@given(SEEDS)
def test_the_wind_filter(samples_of, seed):
    samples = samples_of(*holed(seed, share=0)[:2])
    mean_wind, hop = mean_wind_of(samples, None, 30), 64

    def gain(_sector, frequency_hz, _mean_ms):
        return 1 / (1 + 30 * frequency_hz)

    padded, window = np.pad(samples.wind_ms, (hop, 3 * hop), mode="edge"), np.sqrt(np.hanning(2 * hop + 1)[:-1])
    plain = np.zeros(padded.size)
    for first in range(0, padded.size - 2 * hop, hop):
        cut = padded[first : first + 2 * hop]
        spectrum = np.fft.rfft((cut - cut.mean()) * window) * gain(0, np.fft.rfftfreq(2 * hop), 0)
        plain[first : first + 2 * hop] += (np.fft.irfft(spectrum) + cut.mean() * window) * window
    found = _filtered(samples, mean_wind, gain, 2 * hop, lambda *_: None)
    np.testing.assert_allclose(found.wind_ms, plain[hop : hop + 3000], atol=1e-4)


def test_a_failure_or_a_cancel_reaches_the_caller():
    def cancel(_fraction, _step):
        raise Cancelled

    with pytest.raises(Cancelled):
        mapped(abs, range(9), cancel)
    with pytest.raises(ZeroDivisionError), beside(lambda _check: 1 / 0):
        pass
