import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, RangeFilter, SectorFilter, campaign_from_arrays
from engine.campaign.roles import Signal
from engine.filters.record_set import in_sectors
from engine.filters.rules import in_range
from engine.filters.selection import select

NAN = np.nan
CAMPAIGN = campaign_from_arrays(
    {
        "wind": [5, 5, NAN, NAN, 5, 5, 5],
        "power": [1, 1, 1, NAN, 1, 1, 1],
        "pitch": [0, 30, 0, NAN, 30, 0, NAN],
        "direction": [0, 0, 0, NAN, 180, 180, 359],
    },
    1,
)


def selection(*filters):
    wind, power = (Signal(name, "", CAMPAIGN.channels[name].values) for name in ("wind", "power"))
    return select(CAMPAIGN, wind, power, filters, None)


def test_each_sample_has_its_first_reason_and_each_filter_its_counts():
    result = selection(RangeFilter("pitch", max=20), SectorFilter(((350, 10),)))
    assert result.reason.tolist() == [0, 3, 2, 1, 3, 4, 3]
    assert [(effect.alone, effect.in_sequence) for effect in result.effects] == [(3, 3), (2, 1)]
    assert result.allowed.tolist() == [True, False, True, False, False, False, False]


def test_a_filter_that_is_off_rejects_nothing():
    assert selection(RangeFilter("no such column", max=-1, enabled=False)).kept_count == 5


def test_filters_that_leave_nothing_name_the_one_at_fault():
    with pytest.raises(
        InputError, match='Filter 2, "Keep pitch at least 10", rejects the 2 samples that the filters before'
    ):
        selection(RangeFilter("pitch", max=20), RangeFilter("pitch", min=10))


def test_a_limit_includes_the_value_as_the_file_shows_it():
    assert in_range(np.array([0.1], dtype=np.float32), 0.1, 0.1).all()


@given(st.integers(0, 359), st.integers(1, 359), st.lists(st.integers(-720, 720), min_size=1))
def test_a_sector_is_a_clockwise_arc(start, width, directions):
    expected = [(direction - start) % 360 < width for direction in directions]
    values, end = np.array(directions, dtype=float), (start + width) % 360
    assert in_sectors(values, [(start, end)]).tolist() == expected
    assert (~in_sectors(values, [(end, start)])).tolist() == expected
