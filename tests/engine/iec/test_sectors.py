import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Settings
from engine.filters.record_set import in_sectors
from engine.iec.sectors import disturbed_deg, sector_filter, wakes
from engine.settings.iec import Neighbour, SitePlan


@pytest.mark.parametrize(("diameters", "width_deg"), [(2, 80.80), (2.5, 73.69), (4, 59.11), (10, 38.34), (20, 29.99)])
def test_the_width_of_a_wake(diameters, width_deg):
    (wake,) = wakes(SitePlan(neighbours=(Neighbour("a", 100 * diameters, 40, 100),)), None)
    assert (wake.width_deg, wake.bearing_deg) == pytest.approx((width_deg, 40), abs=0.005)


def test_obstacles_the_mast_and_far_turbines():
    far, barn = Neighbour("far", 2500, 0, 100), Neighbour("barn", 250, 0, height_m=15, width_m=30)
    found = {(each.source, each.seen_from): each for each in wakes(SitePlan(250, 270, (far, barn)), 100)}
    assert {key: round(each.bearing_deg) for key, each in found.items()} == {
        ("barn", "turbine"): 0,
        ("barn", "mast"): 45,
        ("the turbine under test", "mast"): 90,
    }
    assert found["barn", "turbine"].diameters == pytest.approx(12.5)
    with pytest.raises(InputError, match="either a diameter, or a height and a width"):
        Neighbour("x", 100, 0, height_m=3)


@given(st.lists(st.tuples(st.floats(150, 1900), st.floats(0, 360)), min_size=1, max_size=14))
def test_the_joined_sectors_hold_the_wakes_and_no_more(places):
    found = list(wakes(SitePlan(neighbours=tuple(Neighbour("", *place, 100) for place in places)), None))
    bearings_deg = np.arange(0.03, 360, 0.37)
    beyond_deg = np.min([np.abs((bearings_deg - w.bearing_deg + 180) % 360 - 180) - w.width_deg / 2 for w in found], 0)
    inside = in_sectors(bearings_deg, disturbed_deg(found))
    assert inside[beyond_deg < 0].all()
    assert not inside[beyond_deg > 0.1].any()


def test_records_from_a_wake_are_named_until_the_filter_takes_them(run):
    more, site = {"direction": np.resize([10.0, 180, 200], 81)}, {"neighbours": [Neighbour("T2", 400, 0, 100)]}
    assert (
        "33.3 % of the records are from the disturbed directions 330.4-29.6°"
        in run(more=more, site=site).iec.warnings[0]
    )
    filtered = run(more=more, site=site, filters=[sector_filter(Settings().changed({"site": site}))])
    assert (filtered.iec.warnings, filtered.selection.kept_count) == ([], 54)
