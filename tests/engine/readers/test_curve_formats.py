"""Each format of reference curves, on made-up files and on public ones."""

import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import windpowerlib
import yaml
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, load_reference
from engine.readers.reference import read_curves

POINTS = ((3, 0), (4, 90), (8, 889), (12, 1988), (13, 2000))
THIN = ((3, 0), (4, 80), (8, 790), (12, 1900), (13, 2000))


def facts(reference):
    return {each.key: each.value for each in reference.facts}


def tables(reference):
    return {each.density_kgm3: each.points for each in reference.tables}


def lines(form, *curves):
    """A line for each wind speed, with the power of each curve."""
    return "".join(form.format(row[0][0], *(kw for _, kw in row)) + "\n" for row in zip(*curves, strict=True))


def wtg(*parts):
    """Each part is a density, a comment and points."""
    text = '<WindTurbineGenerator Description="T" RotorDiameter="90">'
    for density_kgm3, comment, points in parts:
        text += f'<PerformanceTable AirDensity="{density_kgm3}"><Comments>{comment}</Comments><DataTable>'
        text += "".join(f'<DataPoint WindSpeed="{v}" PowerOutput="{1000 * kw}"/>' for v, kw in points)
        text += "</DataTable></PerformanceTable>"
    return text + "</WindTurbineGenerator>"


def trbx(*parts):
    """Each part is a mode, whether it is the default, and points."""
    text = "<WindTurbineGenerator><Name>T</Name><PerformanceTableList>"
    for mode, is_default, points in parts:
        text += f"<PerformanceTable><PowerCurveInfo><AirDensity>1.225</AirDensity><NoiseMode>{mode}</NoiseMode>"
        text += f"<IsDefault>{str(is_default).lower()}</IsDefault></PowerCurveInfo><DataTable>"
        for v, kw in points:
            text += f"<DataPoint><WindSpeed>{v}</WindSpeed><PowerOutput>{1000 * kw}</PowerOutput></DataPoint>"
        text += "</DataTable></PerformanceTable>"
    return text + "</PerformanceTableList></WindTurbineGenerator>"


def watts(points):
    return [1000 * kw for _, kw in points]


def windio(points, **more):
    curve = {"power_wind_speeds": [v for v, _ in points], "power_values": watts(points)}
    return {"name": "T", "performance": {"power_curve": curve}} | more


def iec_mode(label, power, *parameters, points=POINTS, wind_axis=0, **more):
    wind = {"label": "wind-speed", "axis": wind_axis, "values": [v for v, _ in points]}
    return {"label": label, "parameters": [*parameters, wind], "power": power} | more


def iec_json(*modes, **more):
    turbine = {"model_name": "T", "rated_power": 2e6, "available_hub_heights": [80, 100]}
    return json.dumps({"turbine": turbine, "power_curves": {"operating_modes": modes, **more}})


@given(st.lists(st.integers(1, 4000), min_size=12, max_size=28), st.sampled_from(["\n", "\r\n", "\r"]))
def test_one_curve_in_every_format_gives_the_same_points(write, tmp_path, steps, newline):
    points = tuple(enumerate((np.cumsum(steps) / 4).tolist(), 1))
    levels = "<PowerCurveLevel><PowerCurveLevelWindSpeed>{}</PowerCurveLevelWindSpeed>"
    levels += "<PowerCurveLevelPower>{}</PowerCurveLevelPower></PowerCurveLevel>"
    speeds, half = ",".join(f"{v:.1f}" for v, _ in points), [(v, kw / 2) for v, kw in points]
    density = {"label": "air-density", "axis": 1, "values": [1.0, 1.225]}
    texts = [
        wtg((1.0, "", half), (1.225, "", points)),
        trbx(("quiet", False, half), ("loud", True, points)),
        f"<PowerCurve>{lines(levels, points)}</PowerCurve>",
        f'"T"\n"90"\n"0"\n"{len(points)}"\n"1"\n' + lines('"{1}"', points) + '"0"\n"0"\n"Notes: 1, 2\nand 3"\n',
        "T\n80 90\n1.0 1000.0\n" + lines("{} {} 0.8", points),
        yaml.safe_dump(windio(points)),
        yaml.safe_dump({"wind_farm": {"turbines": windio(points)}}, default_flow_style=None),
        json.dumps(windio(points)),
        iec_json(iec_mode("m", np.transpose([watts(half), watts(points)]).tolist(), density, points=points)),
        "ws,1.0,1.225\n" + lines("{},{},{}", half, points),
        "Wind;1,225 kg/m³;1,0 kg/m³\n" + lines("{};{};{}", points, half).replace(".", ","),
        f"turbine_type,{speeds}\nT 1,{','.join(map(str, watts(points)))}\n",
        "Wind Speed [m/s],Power [kW],Cp [-],Thrust [kN],,\n" + lines("{},{},0.4,300,,", points) + ",,,,,\n",
    ]
    for text in texts:
        assert load_reference(write(text.replace("\n", newline), "curve")).points == points, text
    book = openpyxl.Workbook()
    for row in [("Wind (m/s)", "Power (MW)"), *((v, kw / 1000) for v, kw in points)]:
        book.active.append(row)
    book.save(tmp_path / "book")
    assert load_reference(tmp_path / "book").points == points


@pytest.mark.parametrize(
    "content",
    [
        "ws,1.225,1.10\n" + lines("{},{},{}", POINTS, THIN),
        ",1.225,1.10\n" + lines("{},{},{}", POINTS, THIN),
        "Wind speed 1.225 1.10\n" + lines("{} {} {}", POINTS, THIN),
        "      1.225 1.10\n" + lines("{} {} {}", POINTS, THIN),
        "Type X 2 MW\n\tAir density [kg/m3]\nWind speed [m/s]\t1.225\t1.1\n" + lines("{}\t{}\t{}", POINTS, THIN),
        "Wind speed;Air density (kg/m3)\n(m/s);1,225;1,1\n" + lines("{};{};{}", POINTS, THIN),
        "v,1.225,1.1\nm/s,kW,kW\n" + lines("{},{},{}", POINTS, THIN),
        "wind,P_1.225,P_1.100\n" + lines("{},{},{}", POINTS, THIN),
        "ws,1.225E+00,１.１\n" + lines("{},{},{}", POINTS, THIN),
        "wind,rho=1.225,rho=1.1\n" + lines("{},{},{}", POINTS, THIN),
        "wind,Power (kW) at 1.225 kg/m3,Ct,Power (kW) at 1.1 kg/m3,Ct\n" + lines("{},{},0.8,{},0.8", POINTS, THIN),
        "wind,Power [W] (1.225 kg/m³),Power [W] (1.1 kg/m³)\n" + lines("{},{}000,{}000", POINTS, THIN),
        "wind,density,power\n" + lines("{},1.225,{}", POINTS) + lines("{},1.1,{}", THIN),
        "wind,3,4,8,12,13\n1.225,0,90,889,1988,2000\n1.1,0,80,790,1900,2000\n",
        wtg((1.225, "Mode 0", POINTS), (1.1, "", THIN), (1.225, "", POINTS)),
        wtg((1.1, "Mode 0, air density 1.1", THIN), (1.225, "Mode 0, air density 1.225", POINTS)),
    ],
)
def test_a_table_for_each_density(write, content):
    reference = load_reference(write(content))
    assert (tables(reference), reference.points, reference.density_kgm3) == ({1.1: THIN, 1.225: POINTS}, POINTS, 1.225)


@pytest.mark.parametrize(
    ("above", "below", "density_kgm3"),
    [
        ("Air density,1.1\nwind,power", "", 1.1),
        ("Air density (kg/m3),1.1\nwind,power", "", 1.1),
        ("# V90 2.0 MW, 1.15 kg/m^3, mode 0\nwind,power", "", 1.15),
        ("Luftdichte: 1,18 kg/m³", "", 1.18),
        ("1.15,kg/m3", "", 1.15),
        ("wind,Power @ 1.12", "", 1.12),
        ("wind,Power (kW) ρ=1.06", "", 1.06),
        ("wind,power", "Valid for an air density of 1.2", 1.2),
        ("wind,GE 1.5 MW", "", None),
        ("Revision 1.1\nPower density 0.9 kW/m2\nwind,power", "", None),
        ("Site 1.1 kg/m3\nStandard 1.2 kg/m3\nwind,power", "", None),
    ],
)
def test_a_density_in_words(write, above, below, density_kgm3):
    reference = load_reference(write(f"{above}\n{lines('{},{}', POINTS)}{below}"))
    assert (tables(reference), reference.density_kgm3) == ({density_kgm3: POINTS}, density_kgm3 or 1.225)
    assert bool(reference.warnings) == above.startswith("Site")


def test_wasps_older_pow_with_remarks(write):
    head = "Type X\n35.0  37.0   hub and rotor\n 1.0 1000.0   in m/s and kW (air density 1.15 kg/m^3)\n"
    reference = load_reference(write(head + lines(" {}  {} 0.8  Phone 12 34", POINTS)))
    assert (tables(reference), facts(reference)) == ({1.15: POINTS}, {"rotor_diameter_m": 37, "hub_height_m": 35})


def test_facts_above_a_table(write):
    above = "Rated power: 2 MW\nRotor diameter (m),90\nHub height,80,100\nCut-in 3 m/s\nCut-out wind speed,22,m/s\n"
    reference = load_reference(write(f"{above}wind,power\n{lines('{},{}', POINTS)}"))
    assert facts(reference) == {"rated_power_kw": 2000, "rotor_diameter_m": 90, "cut_in_ms": 3, "cut_out_ms": 22}
    assert reference.points == POINTS


@pytest.mark.parametrize(
    "content",
    [
        "Wind speed,Mode 1,Mode 10\n" + lines("{},{},{}", THIN, POINTS),
        "ws,Mode 10 (kW),ws,Mode 1 (kW)\n" + lines("{0},{1},{0},{2}", POINTS, THIN),
        "mode,wind,power\n" + lines("Mode 10,{},{}", POINTS) + lines("Mode 1,{},{}", THIN),
        "turbine_type,3,4,8,12,13\nMode 10,0,9e4,889e3,1988e3,2e6\nMode 1,0,8e4,79e4,19e5,2e6\n",
        wtg((1.225, "Mode 10", POINTS), (1.1, "", POINTS), (1.225, "Mode 1", THIN), (1.1, "", THIN)),
        trbx(("Mode 10", False, POINTS), ("Mode 1", False, THIN)),
        iec_json(iec_mode("mode_10", watts(POINTS)), iec_mode("mode_1", watts(THIN), name="Quiet")),
        yaml.safe_dump([{"turbine_types": {0: windio(POINTS, name="Mode 10"), 1: windio(THIN, name="Mode 1")}}]),
    ],
)
def test_several_modes_are_listed_and_one_is_chosen(write, content):
    path = write(content)
    with pytest.raises(InputError, match=r"holds 2 curves, and marks none as the default: .*ode.10"):
        load_reference(path)
    chosen = load_reference(path, mode="mode 1")
    assert {each.points for each in chosen.tables} == {THIN}
    assert "as chosen, out of" in chosen.notes[0]
    assert load_reference(path, mode="10").points == POINTS
    with pytest.raises(InputError, match="could be any of"):
        load_reference(path, mode="mode")
    with pytest.raises(InputError, match=r'no curve "2"\. It holds'):
        load_reference(path, mode="2")


def test_windfarmers_later_modes_and_their_turbulence(write):
    def mode(name, is_normal, cut_out_ms, *parts):
        text = f"<TurbineMode><Name>{name}</Name><IsNormalMode>{is_normal}</IsNormalMode><StartStopStrategy>"
        text += f"<LowSpeedCutIn>0</LowSpeedCutIn><HighSpeedCutOut>{cut_out_ms}</HighSpeedCutOut></StartStopStrategy>"
        for density_kgm3, percent, points in parts:
            text += f"<PerformanceTable><PowerCurveInfo/><AirDensity>{density_kgm3}</AirDensity>"
            text += f"<Turbulence>{percent}</Turbulence>"
            text += lines('<DataPoint WindSpeed="{}" PowerOutput="{}000"/>', points) + "</PerformanceTable>"
        return text + "</TurbineMode>"

    modes = mode("Quiet", "false", 18, (1.2, 8, THIN), (1.1, 15, POINTS))
    modes += mode("Normal", "true", 20, (1.225, 12, POINTS), (1.1, 12, THIN))
    path = write(f"<WindTurbineGenerator><TurbineModes>{modes}</TurbineModes></WindTurbineGenerator>")
    assert read_curves(path).modes == ["Quiet, 8 % turbulence", "Quiet, 15 % turbulence", "Normal"]
    normal = load_reference(path)
    assert (tables(normal), normal.turbulence_percent) == ({1.1: THIN, 1.225: POINTS}, (12,))
    assert facts(normal) == {"cut_out_ms": 20}


def test_a_column_of_no_known_density_is_named(write):
    reference = load_reference(write("ws,1.225,1.1,l.15\n" + lines("{},{},{},{}", POINTS, THIN, THIN)))
    assert reference.warnings == ('Column "l.15" is not read, as its heading is not clear.',)


def test_tables_with_no_name_are_never_mixed(write):
    assert read_curves(write(wtg((1.225, "", POINTS), (1.225, "", THIN)))).modes == ["curve 1", "curve 2"]
    assert read_curves(write(wtg((1.2, "A", POINTS), (1.2, "B", THIN), (1.1, "", THIN)))).modes == ["A", "B", "curve 3"]


def test_the_iec_json_with_a_default_mode_and_further_axes(write):
    cuts = [{"cut_type": "high-cut-out", "wind_speed": v, "period": s} for v, s in ((34, 3), (22, 600))]
    quiet = iec_mode("quiet", watts(THIN), cuts=cuts, overrides={"rated_power": 19e5}, restricted_to_hub_heights=[100])
    gusty = {"label": "turbulence-intensity", "axis": 0, "values": [0.06, {"min": 0.1, "max": 0.2}]}
    single = {"label": "air-density", "dimension": 1, "values": [1.15]}
    full = iec_mode("full", [[watts(POINTS)], [watts(THIN)]], gusty, single, wind_axis=2)
    path = write(iec_json(full, quiet, default_operating_mode_label="quiet"))
    default, chosen = load_reference(path), load_reference(path, mode="0.1 to 0.2")
    assert facts(default) == {"rated_power_kw": 1900, "hub_height_m": 100, "cut_out_ms": 22}
    assert default.notes[0].startswith('It is "quiet", its default, out of "full, turbulence intensity 0.06"')
    assert (tables(chosen), chosen.turbulence_percent) == ({1.15: THIN}, (15,))
    assert facts(chosen) == {"rated_power_kw": 2000}
    with pytest.raises(InputError, match="holds 3 curves"):
        load_reference(write(iec_json(full, quiet, default_operating_mode_label="full")))


def test_windio_with_cp_and_efficiency_or_in_kw(write):
    performance = "performance:\n  rated_power: 2e6\n  generator_efficiency: 0.9\n  Cp_curve:\n"
    performance += "    Cp_values: [0.4, 0.5, 0.5]\n    Cp_wind_speeds: [5, 8, 20]\n  Ct_curve: !include ct.yaml\n"
    reference = load_reference(write(f"rotor_diameter: 100\n{performance}"))
    assert np.ravel(reference.points) == pytest.approx([5, 216.48, 8, 1108.35, 20, 2000], abs=0.01)
    assert not reference.warnings
    in_kw = load_reference(write(yaml.safe_dump(windio([(v, kw / 1000) for v, kw in POINTS], rotor_diameter=90))))
    assert (in_kw.points, "read as kW" in in_kw.warnings[0]) == (POINTS, True)


def test_a_workbook_with_a_sheet_for_each_mode(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Power curves of type X"])
    for title, curves in (("Mode 0", (POINTS, THIN)), ("Mode 1", (THIN, THIN))):
        sheet = book.create_sheet(title)
        for row in [
            (),
            (None, "Wind speed", 1.225, 1),
            *((None, a[0], a[1], b[1]) for a, b in zip(*curves, strict=True)),
        ]:
            sheet.append(row)
    book.save(tmp_path / "x.xlsx")
    assert read_curves(tmp_path / "x.xlsx").modes == ["Mode 0", "Mode 1"]
    assert tables(load_reference(tmp_path / "x.xlsx", mode="0")) == {1: THIN, 1.225: POINTS}


@pytest.mark.parametrize(
    ("heading", "divisor", "said"),
    [
        ("Power [-]", 2000, "per unit, and is scaled"),
        ("P (p.u.)", 2000, "per unit, and is scaled"),
        ("Power (% of rated)", 20, "in per cent, and is scaled"),
        ("power", 2000, "read as per unit"),
        ("power", 20, "read as per cent"),
        ("power", 1000, "read as MW"),
        ("power", 0.001, "read as W"),
        ("power", 1, "taken to be in kW"),
    ],
)
def test_the_rated_power_settles_the_unit(write, heading, divisor, said):
    path = write(f"wind,{heading}\n" + lines("{},{:.5f}", [(v, kw / divisor) for v, kw in POINTS]))
    reference = load_reference(path, rated_power_kw=2000)
    assert (reference.points, said in " ".join(reference.notes + reference.warnings)) == (POINTS, True)


def test_a_unit_that_stays_open_is_asked_for(write):
    with pytest.raises(InputError, match="Is that MW or per unit"):
        load_reference(write("3,0\n8,0.5\n12,1\n"), rated_power_kw=1050)
    assert load_reference(write("3,0\n8,0.5\n12,1\n"), rated_power_kw=1000).points[-1] == (12, 1000)


def test_the_next_curve_inherits_the_users_density_but_not_a_files(write):
    first = load_reference(write("wind,power at 1.1 kg/m3\n" + lines("{},{}", THIN)))
    plain = write(lines("{},{}", POINTS))
    assert load_reference(plain, first.merged({"guarantee_percent": 97})).density_kgm3 == 1.225
    assert load_reference(plain, first.merged({"density_kgm3": 1.18})).density_kgm3 == 1.18


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (wtg((1.2, "", POINTS)).replace('"90000"', '"9O"'), 'PerformanceTable 1, PowerOutput, value 2: "9O" is not a'),
        (wtg((12.25, "", POINTS)), "its air density of 12.25 is outside"),
        (wtg((1.2, "", ())), "no PerformanceTable has a DataPoint"),
        (wtg((1.2, "", POINTS + POINTS[:1])), "3 m/s is given twice"),
        ('"T"\n"90"\n"0"\n"25"\n"3"\n"0"\n"0"\n"9l"\n"200"\n', "line 8: the powers end at 2 m/s, before the cut-out"),
        ("power\n0\n0\n90\n200\n400\n800\n", "one number on each line"),
        ("a:\n  b: [1, 2\nc: 3\n", "line 3: the YAML cannot be read"),
        ("a:\n  b: !!python/tuple [1]\n", "line 2: the YAML cannot be read"),
        ("a:\n  b: &x [*x]\n", "has no windIO turbine"),
        ("name: Farm\nturbines: !include t.yaml\n", 'only includes "t.yaml"'),
        ("performance:\n  rated_power: 1\n", "its ratings are no curve"),
        ("performance:\n  Cp_curve: {Cp_values: [1], Cp_wind_speeds: [1]}\n", "without the rotor_diameter"),
        ("performance:\n  power_curve: {power_values: [1], power_wind_speeds: [1, 2]}\n", "2 wind speeds but 1 values"),
        ('{"a": 1,\n}', "line 2: the JSON cannot be read"),
        ('{"a": 1}', "not a power curve of IEC 61400-16"),
        ('{"power_curves": {"operating_modes": [1]}}', "expected a list of objects"),
        (iec_json(iec_mode("m", [1, 2])), 'mode "m", power: it has 2 values, but its parameters call for 5'),
        (
            "wind,power,Cp\nca. 3,0,0\n4,90,0.3\n5,200,0.4\n6,300,0.4\n",
            'line 2, column "wind": "ca. 3" is not a number',
        ),
        ("wind,Cp\n3,0.1\n4,0.3\n5,0.4\n", "not clear which"),
        ("wind,Power [-]\n3,0.1\n4,0.3\n5,1\n", "per unit of rated, not in kW"),
        ("turbine_type,3,4,5\nA,0.1,0.4,0.3\n", "holds power coefficients"),
        (b"PK\x03\x04 cut short", "no workbook"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place_and_cause(write, content, message):
    with pytest.raises(InputError, match=f"data.csv.*{re.escape(message)}"):
        load_reference(write(content))


@pytest.mark.parametrize(
    ("name", "at_8_kw", "count", "known"),
    [
        ("V90-2MW.wtg", 889, 22, (2000, 90, 80, 4, 25)),
        ("V90.pow", 885, 25, (3000, 90, None, 3.5, 25)),
        ("hawaii2mw.trbx", 630, 26, (2000, 80, 100, 2, 25)),
        ("generic-120-3.json", 1522, 45, (3450, 120, None, 3, 25)),
        ("IEA37_15MW_turbine.yaml", 0.6125e-3 * np.pi * 120**2 * 8**3 * 0.489263048, 59, (None, 240, 150, None, None)),
    ],
)
def test_real_turbine_files(shared, name, at_8_kw, count, known):
    reference = load_reference(shared(f"data/curves/{name}"))
    assert (dict(reference.points)[8], len(reference.points)) == (pytest.approx(at_8_kw), count)
    keys = "rated_power_kw", "rotor_diameter_m", "hub_height_m", "cut_in_ms", "cut_out_ms"
    assert (tuple(map(facts(reference).get, keys)), reference.density_kgm3) == (known, 1.225)
    assert ["no generator efficiency" in each for each in reference.warnings] == [True] * name.endswith("yaml")


def test_every_table_of_the_real_wasp_file(shared):
    path = shared("data/curves/V90-2MW.wtg")
    expected = {
        float(part.partition('"')[0]): tuple(
            (float(v), float(w) / 1000) for v, w in re.findall(r'WindSpeed="(.*?)" PowerOutput="(.*?)"', part)
        )
        for part in path.read_text().split('AirDensity="')[1:]
    }
    assert (len(expected), tables(load_reference(path))) == (12, expected)


def test_every_type_of_windpowerlibs_tables(shared):
    own = Path(windpowerlib.__file__).parent / "oedb"
    for path in (shared("data/curves/oedb_power_curves.csv"), own / "power_curves.csv"):
        expected, found = pd.read_csv(path, index_col=0), read_curves(path)
        assert found.modes == list(expected.index)
        for curve, (_, row) in zip(found.curves, expected.iterrows(), strict=True):
            assert curve.tables[0].wind_ms.tolist() == list(map(float, row.dropna().index))
            assert curve.tables[0].power.tolist() == pytest.approx(row.dropna().tolist())
    assert dict(load_reference(path, mode="E-101/3050").points)[8] == 1549
    with pytest.raises(InputError, match="holds power coefficients"):
        load_reference(own / "power_coefficient_curves.csv")


def test_the_real_per_unit_curve(shared):
    path = shared("data/curves/IEC_Class2_norm.csv")
    expected = pd.read_csv(path).dropna().to_numpy()[:, :2] * [1, 3000]
    assert np.array(load_reference(path, rated_power_kw=3000).points) == pytest.approx(expected)
