"""Each sentence of a wind source, where it holds and where it does not."""

import dataclasses

import numpy as np
import pytest

from engine import InputError, Pipeline, Settings, WindSource, analyse, campaign_from_arrays
from engine.settings import Column, Reading, Turbine, Wind
from engine.settings.sources import Beam, Level, NacelleLidar, ProfileSource, SpinnerPaths
from engine.wind.measurement import Site
from engine.wind.sources import describe_sources, source_sentences

SIZE = 2000
WIND_MS = np.random.default_rng(1).uniform(3, 15, SIZE)
LATE = np.arange(SIZE) >= SIZE // 2
PAIR = Beam("left", 200, -15), Beam("right", 200, 15)


def told(result):
    kept = ~np.isnan(result.values)
    return " ".join([*result.warnings, *result.remarks, *(x for study in result.studies for x in study(kept)[1])])


def analysed(data, run=analyse, **changes):
    campaign = campaign_from_arrays({"wind": WIND_MS, "power": WIND_MS**3} | data, 600)
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return run(campaign, Settings(methods=("bins",)).changed({"wind.sources": [{"column": "wind"}]} | changes))


def findings(*arguments, **changes):
    return " ".join(each.text for each in analysed(*arguments, **changes).findings)


def test_the_mean_density_and_the_automatic_reference_are_of_the_kept_records():
    air = {"density__normalise": "speed", "density__column": "rho", "density__reference_kgm3": None}
    data, run = {"rho": np.where(LATE, 1.3, 1.1), "late": LATE}, Pipeline().run
    assert "to 1.2 kg/m³. The air's mean is 1.200 kg/m³" in findings(data, run, **air)
    results = analysed(data, run, filters=[{"kind": "range", "column": "late", "max": 0}], **air)
    assert "to 1.1 kg/m³. The air's mean is 1.100 kg/m³" in results.wind_report.remarks[0]
    assert results.wind.values[~LATE] == pytest.approx(WIND_MS[~LATE])
    assert "to 1.3 kg/m³" in findings(data | {"power": np.where(LATE, WIND_MS**3, np.nan)}, **air)


def test_the_mean_density_follows_a_filter_on_the_state():
    data = {"rho": np.where(LATE, 1.3, 1.1)}
    marked = {"kind": "selection", "action": "stopped", "start": "1970-01-07 22:40"}
    filters = [marked, {"kind": "state", "state": "stopped"}]
    text = findings(data, filters=filters, density__normalise="power", density__column="rho")
    assert "The power is normalised to 1.225 kg/m³. The air's mean is 1.100" in text


def test_what_the_air_lacks():
    air = {name: np.full(SIZE, x) for name, x in {"temperature": 15.0, "pressure": 1000, "humidity": 70}.items()}
    heights = Reading(columns=tuple(Column(name, height_m=2) for name in air))
    whole = findings(air, density__normalise="speed", reading=heights, turbine__hub_height_m=80)
    assert 'from "temperature", "pressure" and "humidity".' in whole
    assert not any(words in whole for words in ("not moved", "indoors", "no plausible"))
    holes = {"humidity": np.where(LATE, np.nan, 70), "pressure": np.where(np.arange(SIZE) % 4, 1000, 0)}
    text = findings(air | holes, density__normalise="speed")
    assert '"humidity" (50 % humidity in 50 % of the time)' in text
    assert "25 % of the samples have no plausible air density" in text
    assert "The pressure is not moved to hub height" in text
    text = findings(
        {"nacelle temperature": air["temperature"], "pressure": air["pressure"]}, density__normalise="speed"
    )
    assert ("seems to be measured indoors" in text, "and 50 % humidity" in text) == (True, True)


def test_why_a_source_is_not_compared():
    def text(other, method="bins", column="b"):
        sources = [{"column": "wind"}, {"name": "other", "column": column}]
        return " ".join(
            (x := analysed({"b": other}, wind={"sources": sources, "compare": method}).wind_report).warnings + x.remarks
        )

    assert text(WIND_MS).startswith("On the same samples")
    assert (
        text(np.where(np.arange(SIZE) < 99, WIND_MS, np.nan)) == 'Not compared, for too few samples in common: "other".'
    )
    assert text(WIND_MS, "langevin") == 'Not compared, as the common samples give no langevin curve: "cup", "other".'
    assert text(WIND_MS, column="gone").startswith('The source "other" is not compared.')


def test_booms_that_differ_everywhere_show_no_shadow(measured):
    data, source = {"a": WIND_MS, "direction": np.arange(SIZE) % 360.0}, WindSource(column="a", second_column="b")
    assert told(measured(data | {"b": WIND_MS}, source)) == ""
    text = told(measured(data | {"b": WIND_MS * 0.95}, source))
    assert ("by +5.1 %, as the median of 36 sectors" in text, "shadow" in text) == (True, False)


def of_profile(measured, heights_m, holes=None, **more):
    data = {f"u{z}": WIND_MS * (z / 80) ** 0.2 for z in heights_m} | (holes or {})
    return measured(data, ProfileSource(tuple(Level(z, f"u{z}") for z in heights_m), **more), 80, 100)


@pytest.mark.parametrize(
    ("heights_m", "more", "says", "never"),
    [
        ((40, 80, 120), {}, "0.20, and 100 % of the profiles are power laws. The energy flux is 0.9", "Nothing"),
        ((40, 80, 120), {}, "typically", "thin"),
        ((40, 80, 120), {}, "typically", "Left out"),
        ((60, 80, 100), {}, "The profile is thin", "Nothing"),
        ((40, 120), {}, "typically 0.20.", "power laws"),
        ((40, 60, 80), {}, "above the hub, so the upper rotor is taken to have the speed at 80 m", "Left out"),
        ((40, 80, 150), {}, "Nothing is measured between the hub and the upper tip", "measured above"),
        ((40, 80, 150), {}, "which reaches from 30 to 130 m: 150 m", "flux"),
        ((40, 60), {"definition": "hub"}, "above the hub, so its speed is extrapolated", "upper rotor"),
        ((100, 120), {"definition": "hub"}, "below the hub, so its speed is extrapolated", "above"),
        ((40, 80), {"definition": "hub"}, "typically", "Nothing"),
        ((40, 80, 120), {"profiles": "power-law"}, "is a power law have a wind speed: 100 % of them", "no power"),
    ],
)
def test_a_profile(measured, heights_m, more, says, never):
    text = told(of_profile(measured, heights_m, **more))
    assert (says in text, never in text) == (True, False), text


def test_only_a_height_that_is_needed_is_blamed(measured):
    holes = {"u150": np.where(LATE, np.nan, WIND_MS), "cup": np.where(LATE, np.nan, WIND_MS)}
    assert "lack a height" not in told(of_profile(measured, (40, 80, 120, 150), holes, tie_column="cup"))
    assert "50 % of the profiles lack a height, most often 150 m" in told(
        of_profile(measured, (40, 150), holes, definition="hub")
    )


def test_the_rotor_s_chart_has_the_weights_in_use(measured):
    def chart(definition):
        return of_profile(measured, (40, 80, 120), definition=definition).studies[0](LATE)[0][0]

    assert [row["weight_percent"] for row in chart("plain").rows] == pytest.approx([100 / 3] * 3)
    assert (chart("disc").title, "does not use" in chart("hub").title) == ("Rotor segments and weights", True)


def test_a_lidar_against_a_cup(measured):
    def text(cup_ms, **more):
        source = ProfileSource((Level(80, "u", cup_column="cup"),), "hub", **more)
        return told(measured({"u": 0.97 * WIND_MS, "cup": cup_ms}, source, 80, 100))

    assert text(WIND_MS) == "The lidar's slope against the cups is 0.970 at 80 m. It is not corrected for that."
    assert text(WIND_MS, calibrate=True).endswith("Each height is divided by its slope.")
    with pytest.raises(InputError, match='"cup" is stuck'):
        text(np.full(SIZE, 8.0))
    with pytest.raises(InputError, match="share under 6"):
        text(np.where(np.arange(SIZE) < 4, WIND_MS, np.nan))


def test_a_nacelle_lidar_names_the_cause_that_it_found(measured):
    def text(**more):
        radial_ms = 9 + np.sin(np.arange(SIZE) / 9)
        return told(measured({"left": radial_ms, "right": radial_ms} | more, NacelleLidar(PAIR), step_s=1))

    plain, most = text(), np.arange(SIZE) > SIZE / 4
    assert "has no tilt column" in plain
    assert "from 200 m upwind. The mean yaw misalignment is +0.0°, in the wind bins from 4 m/s." in plain
    assert ("only" in plain, "echo" in plain) == (False, False)
    tilted = text(tilt=np.where(most, 45.0, 0))
    assert "% of the time: its tilt or roll is mostly missing" in tilted
    assert ("radial speeds" in tilted, "no tilt column" in tilted) == (False, False)
    assert "too few of its radial speeds" in text(left=np.where(most, np.nan, 9.0))
    assert '1 lone value of "left" left out' in text(
        left=9 + np.sin(np.arange(SIZE) / 9) + 40 * (np.arange(SIZE) == 99)
    )


@pytest.mark.parametrize(
    ("step_s", "says"), [(0.1, None), (0.5, "makes the angles too small"), (5, "have lost the flow")]
)
def test_averaged_spinner_paths(step_s, says):
    campaign = campaign_from_arrays(dict.fromkeys("abc", WIND_MS) | {"phi": np.arange(SIZE) * 7.0 % 360}, step_s)
    for name in "abc":
        campaign.channels[name] = dataclasses.replace(campaign.channels[name], step_s=0.1)
    described = describe_sources(Site(campaign, Turbine(), None), Wind(sources=(SpinnerPaths("a", "b", "c", "phi"),)))
    text = source_sentences(described)[0]
    assert says in text if says else "angles too small" not in text
    assert ("gives no speed" in text, "in 2,000 steps" in text) == (step_s > 1, step_s < 1)


def test_impossible_speeds(measured):
    assert told(measured({"u": [5, 6, 999]}, WindSource(column="u"))).startswith('1 value of column "u" below 0 or')
    assert told(measured({"u": [5, 6, 7]}, WindSource(column="u"))) == ""
    with pytest.raises(InputError, match="cannot be the wind speed"):
        measured({"u": [5, 999, 999]}, WindSource(column="u"))
    with pytest.raises(InputError, match=r"never has a wind speed\. 100 % of the wind speeds are left out"):
        measured({"u": [5, 6]}, WindSource(column="u", transfer_ms=((10, 10), (12, 12))))
