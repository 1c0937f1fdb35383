import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.explore.envelope import Envelope
from engine.explore.raster import HIDDEN, MOST_DOTS, Points, nearest, pair_counts, picture
from engine.support.arrays import frozen

RED = np.tile(np.array([200, 0, 0, 255], np.uint8), (256, 1))


def points(x, y, codes=0, rows=None):
    codes = frozen(np.broadcast_to(codes, np.shape(x)), np.uint8)
    return Points(frozen(x, np.float32), frozen(y, np.float32), codes, None if rows is None else frozen(rows, np.int64))


def test_the_density_fills_the_cells_of_numpy_s_histogram_and_one_outlier_shows():
    x, y = np.random.default_rng(0).normal(0, 1, (2, 400_000)).astype(np.float32)
    x[7], y[7], x[8] = 7.1, -7.1, np.nan
    drawn = picture(points(x, y), RED, (-8, 8), (-8, 8), (128, 64))
    counts = np.histogram2d(-y, x, (32, 64), [(-8, 8), (-8, 8)])[0]
    assert (drawn.is_density, drawn.count) == (True, x.size - 1)
    np.testing.assert_array_equal(drawn.pixels[..., 3] > 60, counts > 0)
    assert (np.diff(drawn.pixels[..., 3].ravel()[np.argsort(counts.ravel())].astype(int)) >= 0).all()


def test_zoomed_in_each_record_is_a_dot_and_the_rare_class_lies_on_top():
    x = np.append([1, 1, 3], np.full(2 * MOST_DOTS, 50.0))
    palette = RED.copy()
    palette[1] = 0, 0, 200, 255
    drawn = picture(points(x, x, np.append([1, 0, HIDDEN], np.zeros(2 * MOST_DOTS))), palette, (0, 4), (0, 4), (40, 40))
    assert (drawn.is_density, drawn.count) == (False, 2)
    assert drawn.pixels[30, 10].tolist() == pytest.approx([0, 0, 200, 255], abs=3)
    assert not drawn.pixels[:20].any()


@given(seed=st.integers(0, 99), size=st.sampled_from([0, 1, 50, 300_000]), some=st.booleans())
def test_the_nearest_record_and_the_counts_are_numpy_s(seed, size, some):
    rng = np.random.default_rng(seed)
    (x, y), codes = rng.normal(size=(2, size)).astype(np.float32), rng.choice([0, 3, HIDDEN], size)
    rows = np.flatnonzero(rng.random(size) < 0.3) if some else np.arange(size)
    cloud, seen = points(x, y, codes, rows if some else None), rows[codes[rows] != HIDDEN]
    apart = np.hypot(x[seen] - 0.5, (y[seen] - 0.25) / 2)
    assert nearest(cloud, 0.5, 0.25, 1.0, 2.0) == (seen[apart.argmin()] if (apart < 1).any() else None)
    np.testing.assert_array_equal(
        pair_counts(cloud.codes, cloud.codes, cloud.rows).diagonal(), np.bincount(codes[rows], minlength=256)
    )


@given(first=st.integers(0, 99_000), length=st.integers(1, 100_000), columns=st.integers(2, 500), some=st.booleans())
def test_an_envelope_has_the_extremes_of_every_group(first, length, columns, some):
    rng = np.random.default_rng(first)
    values = np.where(rng.random(100_000) < 0.3, np.nan, rng.normal(size=100_000)).astype(np.float32)
    chosen = rng.random(values.size) < (0.002 if some else 2)
    envelope = Envelope(frozen(values, np.float32), frozen(np.flatnonzero(chosen), np.int64) if some else None)
    found = envelope.between(first, first + length, columns)
    end = found.first + found.low.size * found.stride
    groups = np.append(np.where(chosen, values, np.nan), np.full(end, np.nan))[found.first : end].reshape(
        -1, found.stride
    )
    assert found.first <= first < min(first + length, values.size) <= end
    assert found.low.size <= columns + 2
    np.testing.assert_array_equal([found.low, found.high], [np.fmin.reduce(groups, 1), np.fmax.reduce(groups, 1)])
