"""Guessing the wind and the power among the many columns of an export."""

import numpy as np
import pytest

from engine import InputError, Settings, analyse, campaign_from_arrays
from engine.campaign.roles import guess_air, guess_direction

RNG = np.random.default_rng(3)
WIND = 8 * RNG.weibull(2, 2000)
POWER = np.clip(1.2 * WIND**3 + RNG.normal(0, 20, 2000), 0, 2000)


def analysed(columns, **changes):
    return analyse(campaign_from_arrays(columns, 600), Settings().changed(changes))


def findings(results):
    return " ".join(each.text for each in results.findings)


@pytest.mark.parametrize(
    ("winds", "powers"),
    [
        (
            [
                "Long Term Wind (m/s)",
                "Wind speed Sensor 1 (m/s)",
                "Density adjusted wind speed (m/s)",
                "Wind speed (m/s)",
            ],
            [
                "Potential power default PC (kW)",
                "APE-2 (kW)",
                "Turbine Power setpoint (kW)",
                "Power, Maximum (kW)",
                "Power (kW)",
            ],
        ),
        (
            ["WEC: max. windspeed", "WEC: ava. windspeed"],
            ["WEC: ava. available P from wind", "WEC: min. Power", "WEC: ava. reactive Power", "WEC: ava. Power"],
        ),
        (
            ["Amb_WindSpeed_Est_Avg", "Amb_WindSpeed_Max", "Amb_WindSpeed_Avg"],
            ["Prod_LatestAvg_TotActPwr", "Grd_Prod_ReactPwr_Avg", "Grd_Prod_PsblePwr_Avg", "Grd_Prod_Pwr_Avg"],
        ),
        (
            ["wtc_PrWindSp_mean", "wtc_SeWindSp_mean", "wtc_AcWindSp_mean"],
            ["wtc_ActPower_endvalue", "wtc_ActPower_mean"],
        ),
        (["Ws1_avg", "Ws2_avg", "Ws_min", "Ws_avg"], ["Q_avg", "S_avg", "P_std", "P_avg"]),
        (["Wind1VelY", "Wind1VelX"], ["RotPwr", "RtAeroPwr", "GenPwr"]),
        (["WMET_HorWdSpd"], ["WTUR_DmdW", "WTUR_W"]),
        (["最大风速", "平均风速"], ["无功功率", "理论功率", "有功功率"]),
        (
            ["Wind Speed (m/s)"],
            ["Theoretical_Power_Curve (KWh)", "Farm power", "Power phase L1", "LV ActivePower (kW)"],
        ),
    ],
)
def test_the_last_of_each_is_the_right_one(winds, powers):
    results = analysed(
        {x: WIND * (1 + 0.2 * i) for i, x in enumerate(winds)}
        | {x: POWER * (1 + 0.2 * i) for i, x in enumerate(powers)}
    )
    assert (results.wind.column, results.power.column) == (winds[-1], powers[-1])


@pytest.mark.parametrize("values", [0 * POWER, np.cumsum(POWER), RNG.permutation(POWER), -POWER])
def test_values_that_make_no_curve_lose_against_a_plainer_name(values):
    results = analysed({"wind speed": RNG.permutation(WIND), "speed": WIND, "active power": values, "kW out": POWER})
    assert (results.wind.column, results.power.column) == ("speed", "kW out")
    assert 'Also weighed for the power: "active power"' in findings(results)


def test_a_curtailed_turbine_s_power_beats_a_smoother_one():
    curtailed = np.where(RNG.random(2000) < 0.4, np.minimum(POWER, 300), POWER)
    assert analysed({"wind": WIND, "estimated power": POWER, "power": curtailed}).power.column == "power"


def test_a_close_call_is_asked_and_a_gross_one_stops():
    assert "Is the" not in findings(analysed({"wind": WIND, "power north": POWER, "power south": POWER * 1.002}))
    close = analysed({"wind": WIND, "power north": POWER, "power south": POWER * 1.05})
    assert any(
        x.warning and 'or "power south"? As much speaks for that one, and it reads 5.0 % more' in x.text
        for x in close.findings
    )
    columns = {"wind": WIND, "power north": POWER, "power south": POWER * 1.5}
    with pytest.raises(InputError, match='is the power "power north" or "power south"') as raised:
        analysed(columns)
    assert analysed(columns, **{raised.value.setting: "power south"}).power.column == "power south"


def test_columns_with_no_telling_name_are_proposed_by_their_values():
    columns = {"AI_1": RNG.normal(10, 3, 2000), "AI_2": 6 + WIND / 2, "AI_3": POWER, "wind": WIND}
    with pytest.raises(InputError, match='"wind" and "AI_3" make a power curve'):
        analysed(columns)


def test_a_nacelle_anemometer_is_a_source_of_its_own_and_comes_after_the_mast():
    columns = {"Nacelle wind speed": WIND * 1.05, "power": POWER}
    alone = analysed(columns)
    assert (alone.source.kind, "behind the rotor" in findings(alone)) == ("nacelle", True)
    assert analysed(columns, **{"wind.source": "cup"}).wind.column == "Nacelle wind speed"
    assert analysed(columns | {"Mast wind speed 80m": WIND}).source.kind == "cup"


def test_a_vane_on_the_nacelle_gives_way_to_the_nacelle_s_direction():
    columns = {"Wdir": RNG.normal(0, 8, 2000), "Ndir": RNG.uniform(0, 360, 2000), "Itmp": WIND, "Etmp": WIND}
    campaign = campaign_from_arrays(columns, 600)
    assert (guess_direction(campaign), guess_air(campaign, "temperature")) == ("Ndir", "Etmp")
