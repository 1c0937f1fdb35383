"""The screening's building blocks, against plainer ways to the same figures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, special

from engine.screening.groups import Classes, grown, sums
from engine.screening.limits import _stretches, _unpassed
from engine.screening.normal_curve import _first_mode, normal_curve

SEEDS = st.integers(0, 10_000)


@given(SEEDS, st.integers(0, 300))
def test_medians_and_sums(seed, size):
    rng = np.random.default_rng(seed)
    number, values = rng.integers(0, 9, size), rng.normal(size=size)
    expected = [np.median(values[number == i]) if (number == i).any() else np.nan for i in range(9)]
    np.testing.assert_allclose(Classes(number, values, 9).quantile(0.5), expected)
    values[rng.random(size) < 0.2] = np.nan
    firsts, ends = np.sort(rng.integers(0, size + 1, (2, 20)), axis=0)
    expected = [np.nansum(values[a:b]) for a, b in zip(firsts, ends, strict=True)]
    np.testing.assert_allclose(sums(values, firsts, ends), expected, atol=1e-12)


@given(SEEDS)
def test_growing_is_a_propagation(seed):
    seeds, through = np.random.default_rng(seed).random((2, 200)) < [[0.05], [0.6]]
    np.testing.assert_array_equal(grown(seeds, through), ndimage.binary_propagation(seeds, mask=seeds | through))


@given(st.floats(0.02, 0.1), st.floats(0, 0.6))
def test_the_first_mode_ignores_what_lies_beyond_it(sd, share):
    normal = sd * special.ndtri(np.linspace(0.001, 0.999, 2000))
    values = np.sort(np.r_[normal, np.linspace(3 * sd, 20 * sd, int(2000 * share / (1 - share)))])
    assert _first_mode(values, sd) == (pytest.approx(0, abs=0.15 * sd), pytest.approx(sd, rel=0.15))


@given(SEEDS)
def test_held_stretches_and_their_reach(seed):
    rng = np.random.default_rng(seed)
    share, (first, end) = rng.uniform(0.6, 1, 100), np.sort(rng.choice(np.arange(10, 90, 4), 2, replace=False))
    share[first - 3 : end + 2], held = 0.3, np.zeros(100, dtype=bool)
    share[first:end], held[first:end] = 0.5, True
    assert _stretches(share, held, 10, 3) == [(first, end)]
    assert _unpassed(share, first, end, 0.51) == (first - 3, end + 2)
    assert _unpassed(np.pad(np.r_[1, np.zeros(seed)], (5, 0)), 6 + seed, 6 + seed, 0.5) == (6, 6 + seed)


def test_the_departure_is_the_distance_from_the_curve_in_its_scatter():
    rng = np.random.default_rng(0)
    free_ms = rng.uniform(4, 16, 20_000)
    share, wind_ms = np.minimum(free_ms / 12, 1) ** 3, free_ms * np.exp(rng.normal(0, 0.04, free_ms.size))
    curve = normal_curve(wind_ms, share, share > 0, 20_000)
    assert curve.share_at(np.array([6, 9, 15.0])) == pytest.approx([0.125, 0.422, 1], rel=0.02)
    departure = curve.departure(9 * np.exp([-0.12, 0, 0.2]), np.full(3, 0.422))
    assert departure == pytest.approx([-3, 0, 5], rel=0.15, abs=0.2)
