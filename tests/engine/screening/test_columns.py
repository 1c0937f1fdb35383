"""What the turbine's other signals add."""

import numpy as np
import pandas as pd
import pytest

from engine import InputError, Settings, analyse, load_campaign, results_dict
from engine.screening.states import Basis, State


@pytest.fixture(scope="module")
def wandering(records):
    """A limit that changes every hour and is on 80 % of the time, and the turbine's own account of it."""
    size = len(records.table)
    limit_kw = np.repeat(np.random.default_rng(0).uniform(400, 1800, size // 6), 6)
    limit_kw = np.where(records.spells(80, 100), limit_kw, 2000)
    power_kw = records.limited_kw(limit_kw[:, None])
    return records.with_power(True, power_kw), limit_kw, records.sound_kw - power_kw


def largest_error_kw(records, results):
    truth, curve = records.analyse().curves["bins"], results.curves["bins"]
    curve = curve.only(curve.trusted & (curve.count >= 10))
    assert len(curve) > 25
    return np.nanmax(np.abs(curve.power_kw - truth.power_at(curve.wind_ms)))


@pytest.mark.parametrize(("name", "per_kw"), [("Power setpoint (kW)", 1), ("PowerLimit", 1e-3), ("P limit %", 0.05)])
def test_a_set_point_in_any_unit_clears_up_a_wandering_limit(records, wandering, name, per_kw):
    table, limit_kw, lost_kw = wandering
    results = records.analyse(table.assign(**{name: limit_kw * per_kw}), screen=True)
    found, plain = results.screened.found, lost_kw > 50
    assert largest_error_kw(records, results) < 40
    assert found.resting_on(Basis.SET_POINT)[plain].mean() > 0.95
    assert np.nanmedian(np.abs(found.limit_kw - limit_kw)[plain]) < 5
    assert results.screened.lost_kw.sum() == pytest.approx(lost_kw.sum(), rel=0.05)


@pytest.mark.parametrize("kind", ["follows the wind", "is 0", "is of something else"])
def test_a_set_point_that_limits_nothing(records, kind):
    values = {"follows the wind": records.sound_kw, "is 0": 0.0, "is of something else": 700.0}[kind]
    results = records.analyse(records.table.assign(**{"power set point": values}))
    assert sum(results.abnormal.counts.values()) < 10


def test_the_pitch_tells_curtailment_from_a_loss(records, wandering):
    table, _, lost_kw = wandering
    pitch_deg = np.where(lost_kw > 30, 4 + lost_kw / 100, np.maximum(records.free_ms - 11.5, 0) * 1.5)
    found = records.analyse(table.assign(**{"Blade angle A": pitch_deg})).screened.found
    low = (lost_kw > 300) & (table.power < 1500)
    assert (found.having(State.CURTAILED) & found.resting_on(Basis.PITCH))[low].mean() > 0.8


@pytest.mark.parametrize(
    ("name", "running", "down", "basis"),
    [("pitch", 1, 88, Basis.PITCH), ("GenRpmMean", 1200, 3, Basis.ROTOR_SPEED), ("status", 7, 21, Basis.STATUS)],
)
def test_stops_in_light_wind_need_the_turbines_word(records, name, running, down, basis):
    stopped = records.spells(0.2, 5)
    table, light = records.with_power(stopped, -5), stopped & (records.table.wind.between(3.7, 4))
    plain, told = (
        records.analyse(each).screened.found
        for each in (table, table.assign(**{name: np.where(stopped, down, running)}))
    )
    assert plain.having(State.STOPPED)[light].mean() < 0.5
    assert (told.having(State.STOPPED) & told.resting_on(basis))[light].mean() > 0.9
    assert told.having(State.STOPPED)[~stopped].mean() < 0.02


def test_a_status_that_never_tells_of_the_stops_changes_nothing(records):
    table = records.with_power(records.spells(85, 100), -5)
    plain, told = (
        records.analyse(each).screened.found for each in (table, table.assign(status=1.0 * (table.index % 50 == 0)))
    )
    np.testing.assert_array_equal(plain.state, told.state)


def test_the_powers_minimum_shows_a_brief_stop(records):
    dips = records.spells(0.1, 20) & (records.sound_kw > 800)
    table = records.with_power(dips, 0.4 * records.sound_kw)
    table["power min"] = np.where(dips, -10, records.gusts_kw.min(axis=1))
    assert records.analyse(table).screened.found.having(State.STOPPED)[dips].mean() > 0.95
    assert not records.analyse(table, {"screening.guess_columns": False}).screened.found.having(State.STOPPED).any()


def test_frost_is_named_but_not_from_a_bearings_temperature(records):
    iced = records.spells(72, 1e6, 1200)
    table = records.with_power(iced, 0.6 * records.sound_kw)
    for name, is_named in (("Ambient temperature", True), ("Gear bearing temperature", False)):
        results = records.analyse(table.assign(**{name: np.where(iced, -3.0, 4)}))
        assert ("frost" in results_dict(results)["screening"]["states"][3]["rests_on"]) == is_named


def test_a_named_column_must_be_there(records):
    with pytest.raises(InputError, match='the pitch cannot be read: there is no column "beta"') as raised:
        records.analyse(changes={"screening.pitch_column": "beta"})
    assert raised.value.setting == "screening.pitch_column"


def test_a_real_export_and_a_status_of_text(shared, tmp_path):
    table = pd.read_parquet(shared("data/scada/two-turbines.parquet")).loc["HMR_T01"].filter(regex="Mean|SD|Temp")
    table.assign(State=np.where(table.ActivePowerMean > 0, "Run", "Wait")).to_csv(path := tmp_path / "one.csv")
    assert analyse(load_campaign(path), Settings()).screened.operation.columns == {
        "direction": "YawAngleMean",
        "pitch": "PitchAngleMean",
        "rotor speed": "GenRpmMean",
        "status": "State",
        "temperature": "AmbientTemp",
        "power SD": "ActivePowerSD",
    }
