import pytest

from engine import InputError, Settings, WindSource, campaign_from_arrays
from engine.campaign.roles import guess_direction, power_signal
from engine.readers.names import role_of
from engine.settings import Channels
from engine.wind.measurement import Site
from engine.wind.sources import measure, selected_source


def selected(campaign, settings):
    return selected_source(Site(campaign, settings.turbine, None), settings.wind)


def wind_signal(campaign, source):
    return measure(Site(campaign, Settings().turbine, None), source)


def with_columns(*names, value=9.0):
    return campaign_from_arrays({name: [value] * 3 for name in names}, 1)


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("wind", ["wind speed", "WS_15m", "Spd80mN", "WindSpeed", "HWS hub", "Windgeschwindigkeit", "wind 10 min"]),
        ("power", ["active power", "P (kW)", "ActivePower", "Leistung", "grid_kW"]),
        ("direction", ["cor. wind direction", "Dir78mS", "WD"]),
        (
            None,
            ["Reactive power", "Spd80mNStd", "sin_wind_dir", "40m Z-wind", "Wind Min", "Ch1_Min_m/s", "Wind1VelY"],
        ),
        ("pressure", ["p (hPa)", "P2m", "Pressure"]),
        ("temperature", ["T2m", "Air Temp. (C)", "Ambient temperature"]),
        (None, ["Grd_Prod_PsblePwr_Avg", "Blindleistung", "无功功率", "Potenza massima", "Pitch motor current"]),
        (None, ["WEC: ava. available P from wind", "Yaw error", "Power factor", "Prod_LatestAvg_TotActPwr"]),
        (
            "wind",
            ["WMET_HorWdSpd", "WNAC.WdSpd", "WEC: ava. windspeed", "wind_10_min_avg", "Vindhastighet", "平均风速"],
        ),
        ("wind", ["Density adjusted wind speed", "Rotor equivalent wind speed", "Nacelle wind speed", "Wspd"]),
        (
            "power",
            ["WTUR_W", "Patv", "LV ActivePower (kW)", "Potência ativa", "Actief vermogen", "generator_power_[kW]"],
        ),
        ("direction", ["WMET_HorWdDir", "Wa_avg", "Vindretning", "风向", "Direction du vent", "Amb_WindDir_Abs_Avg"]),
        ("nacelle-direction", ["Nacelle position (°)", "yaw", "Ndir", "Ya_avg", "Nac_Direction_Avg", "Gondelposition"]),
        ("pitch", ["Blade angle (pitch position) A (°)", "Pab1", "Ba_avg", "WROT_BlPthAngVal", "BldPitch1", "桨距角"]),
        ("rotor-speed", ["rotor speed", "GenRpmMean", "Rtr_RPM_Avg", "WROT_RotSpd", "Rotordrehzahl", "发电机转速"]),
        ("set-point", ["Power setpoint", "wtc_PowerRef_endvalue", "Soll-Leistung [kW]", "WTUR_DmdW", "有功功率设定值"]),
        ("angle", ["rotor azimuth"]),
        ("density", ["Air density (kg/m3)", "Turbine Density", "rho"]),
        ("temperature", ["AirTC_Avg", "Yaw motor temperature", "Gen bearing temp", "WMET_EnvTmp", "Außentemperatur"]),
        ("status", ["Turbine status", "OperatingState", "error code"]),
        ("rain", ["PrcpTot", "Rain"]),
    ],
)
def test_roles_from_names(role, names):
    assert [role_of(name) for name in names] == [role] * len(names)


def test_the_wind_direction_is_preferred_to_the_nacelle_s():
    assert guess_direction(with_columns("nacelle direction", "wind direction")) == "wind direction"


def test_the_sensor_nearest_the_hub_is_guessed():
    campaign = with_columns("WS_40m", "WS_100m", "WS_80m", "lidar 60m", "lidar 95m", "lidar 140m")
    assert selected(campaign, Settings()).column == "WS_100m"
    assert selected(campaign, Settings().changed({"turbine.hub_height_m": 78})).column == "WS_80m"
    assert selected(campaign, Settings().changed({"wind.source": "lidar"})).column == "lidar 95m"
    with pytest.raises(InputError, match='"spinner" has no column'):
        selected(campaign, Settings().changed({"wind.source": "spinner"}))


@pytest.mark.parametrize(
    ("name", "unit", "expected_kw"),
    [("Power (MW)", None, 9000), ("power_W", None, 0.009), ("power", None, 9), ("Power [kW]", "W", 0.009)],
)
def test_power_is_converted_to_kilowatts(name, unit, expected_kw):
    assert power_signal(with_columns(name), Channels(power_unit=unit)).values[0] == pytest.approx(expected_kw)


def test_wind_is_converted_and_found_without_its_unit():
    assert wind_signal(with_columns("Wind (km/h)"), WindSource(column="wind")).values[0] == pytest.approx(2.5)


def test_energy_is_not_taken_for_power():
    with pytest.raises(InputError, match="is in kWh"):
        power_signal(with_columns("Power (kWh)"), Channels())


def test_a_column_that_cannot_be_wind_is_refused():
    with pytest.raises(InputError, match="above 120 m/s"):
        wind_signal(with_columns("x", value=900), WindSource(column="x"))
