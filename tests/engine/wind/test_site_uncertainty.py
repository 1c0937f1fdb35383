import numpy as np
import pytest
from masts import campaign, masts, settings

from engine import InputError, WindSource, analyse
from engine.analysis.inputs import select_inputs
from engine.support.stage_cache import StageCache

STATISTICAL, ANEMOMETERS, STEPS = (f"Site calibration, {x}" for x in ("statistical", "anemometers", "steps"))


def at(result, name, speed_ms):
    return np.interp(speed_ms, *result.uncertainties_ms[name])


def test_sectors_weigh_by_the_used_records_of_each_wind_bin():
    data = {"cup": np.tile([5.0, 5, 5, 5, 10, 10, 10, 10], 9), "direction": np.tile([0.0, 0, 0, 90, 0, 90, 90, 90], 9)}
    data["power"] = data["cup"] ** 3
    rows = [{"direction_deg": 0, "uncertainty_ms": 0.1}, {"direction_deg": 90, "uncertainty_ms": 0.3}]
    chosen = settings(wind__sources=[{"column": "cup", "site_table": rows}])

    def found(chosen):

        return select_inputs(StageCache(), campaign(data), chosen, lambda *_: None).measurement

    assert at(found(chosen), STATISTICAL, [5, 10, 20]) == pytest.approx([0.15, 0.25, 0.2])
    assert at(found(chosen), ANEMOMETERS, 10) == pytest.approx(0.05 * np.sqrt(2))
    assert (STEPS in found(chosen).uncertainties_ms, found(chosen).warnings) == (False, [])
    north = chosen.changed({"filters": [{"kind": "sector", "sectors_deg": [[350, 10]]}]})
    assert at(found(north), STATISTICAL, [5, 10]) == pytest.approx(0.1)


def test_a_fit_in_place_has_the_standard_error_of_its_ratio_which_takes_the_terrain_s_place(measured):
    data = masts(directions_deg=(176, 184))
    data["there"] = data["cup"] * np.random.default_rng(4).normal(1, 0.02, data["cup"].size)
    result = measured(data, WindSource(column="cup", site_column="there"))
    assert at(result, STATISTICAL, 10) == pytest.approx(10 * 0.02 / np.sqrt(0.8 * data["cup"].size), rel=0.4)
    assert not any("states no" in each or "lack 24 h" in each for each in result.warnings)
    few = measured({key: x[:100] for key, x in data.items()}, WindSource(column="cup", site_column="there"))
    assert few.warnings[0].startswith("1 of 1 sectors of the site calibration lack 24 h")
    data["power"] = np.minimum(data["there"], 12) ** 3
    plain, fitted = (
        analyse(campaign(data), settings(wind__sources=[{"column": "cup", "site_column": x}])) for x in (None, "there")
    )
    assert (plain.source.is_site_calibrated, fitted.source.is_site_calibrated) == (False, True)
    before, after = (each.iec.production.uncertainties.for_energy for each in (plain, fitted))
    assert (before.keys() - after.keys(), after[STATISTICAL].max() > 0) == ({"Terrain"}, True)


def test_typed_ratios_warn_until_they_state_an_uncertainty(measured):
    data, ratios = {"cup": [10.0, 10], "direction": [0.0, 10]}, ((0, 1.0), (10, 1.06))
    bare = measured(data, WindSource(column="cup", site_ratios=ratios))
    assert bare.warnings[0].endswith("from one sector to the next at 5°.")
    assert "states no statistical uncertainty for 2 of its 2 rows" in bare.warnings[1]
    assert (set(bare.uncertainties_ms), at(bare, STEPS, 10)) == ({ANEMOMETERS, STEPS}, pytest.approx(0.3 / np.sqrt(3)))
    stated = measured(data, WindSource(column="cup", site_ratios=ratios, site_uncertainty_percent=1))
    assert (len(stated.warnings), at(stated, STATISTICAL, 8)) == (1, pytest.approx(0.08))


def test_a_step_to_a_sector_that_is_not_in_the_table_still_counts(measured):
    row = {"direction_deg": 0, "uncertainty_ms": 0.01, "step_percent": 3}
    result = measured({"cup": [10.0], "direction": [0.0]}, WindSource(column="cup", site_table=[row]))
    assert result.warnings == ["In 355-5°, the site calibration differs from a neighbouring sector by over 2 %."]
    assert at(result, STEPS, 10) == pytest.approx(0.15 / np.sqrt(3))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"site_table": [{"direction_deg": 358}, {"direction_deg": 3}]}, "rows 1 and 2 overlap"),
        ({"site_table": [{"slope": 102}]}, "from 0.5 to 2"),
        ({"site_table": [{"shear_from": 0.1}]}, "need a lower and an upper speed"),
        ({"site_table": [{"shear_from": 0.2, "shear_to": 0.1}]}, "must end above its start"),
        ({"site_table": [{}], "site_column": "there"}, "only one of them"),
    ],
)
def test_a_table_that_cannot_be_right(more, message):
    with pytest.raises(InputError, match=message):
        WindSource(column="cup", **more)
