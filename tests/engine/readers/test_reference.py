import pandas as pd
import pytest

from engine import InputError, load_reference

POINTS = ((3, 0), (3.5, 41.5), (8, 889), (12, 1988))


@pytest.mark.parametrize(
    "content",
    [
        "3,0\n3.5,41.5\n8,889\n12,1988",
        "\ufeffWind speed (m/s);Power (kW)\r\n3;0\r\n3,5;41,5\r\n\r\n8;889\r\n12;1.988\r\n",
        "Type X, mode 0\n\npower\tCp\twind\nkW\t-\tm/s\n0\t0\t3\n41.5\t.2\t3.5\n889\t.4\t8\n1,988\t.3\t12\nNote 1\n",
        "Wind, Power (K W), TI\n3, 0, 10%\n3.5, 41.5, 10%\n8, 889, 10%\n12, 1988, 10%\n",
        "v,Power [MW]\n12,1.988\n8,0.889\n5,NaN\n6,\n3.5,0.0415\n3,0\n",
        "Wind\t3\t3.5\t8\t12\nPower\t0\t41.5\t889\t1988\n",
        "# from the brochure\n3   0\n3.5  41.5\n8  889\n12 1988\n".encode("utf-16"),
    ],
)
def test_a_curve_as_people_save_or_paste_it(write, content):
    assert load_reference(write(content)).points == POINTS


def test_the_working_groups_xml(shared):
    curve = load_reference(shared("data/pcwg/PowerCurve.xml"))
    assert (curve.name, curve.density_kgm3, curve.turbulence_percent) == ("Round Robin Power Curve", 1.225, (10,))
    assert (curve.points[1], curve.points[-1]) == ((4, 91), (25, 2000))


def test_a_turbulence_for_each_point(write):
    curve = load_reference(write("wind,power,TI\n4,90,0.2\n6,300,\n8,900,0.1\n"))
    assert curve.turbulence_percent == (20, 15, 10)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("wind,power\n3,0\n4,9l\n5,200\n6,300", r'line 3, column "power": "9l" is not a number'),
        ("wind,power\n3,0\n4,90\n4,95\n", "line 4: this wind speed is given twice"),
        ("a,b,c,d\n3,0,0,0\n4,80,90,99\n5,1,2,3\n6,4,5,6", "not clear which"),
        ("3,0\n4,90000\n5,200000\n", "If the power is in W"),
        ("wind,power (kWh)\n3,0\n4,9\n5,20\n", "no unit of power"),
        ("3;0\n8;889\n12;1.988\n", "decimal mark or separate thousands"),
        ("hello", "no line holds"),
        ("<a><b></a>", "XML cannot be read"),
        ("<a/>", "not a PCWG power curve"),
        ("3,0\n4,90\n", "three or more points"),
    ],
)
def test_what_cannot_be_a_curve_is_refused(write, content, message):
    with pytest.raises(InputError, match=f"data.csv.*{message}"):
        load_reference(write(content))


def test_the_whole_test_from_the_command_line(as_json, pcwg, write, tmp_path):
    site = write("[site]\nmast_distance_m = 225\nmast_bearing_deg = 250\n", "site.toml")
    options = "--normalise speed --turbulence 10 --rotor-diameter 90 --guarantee 95 --cut-out 25 --exclude-disturbed"
    result = as_json(
        "analyse",
        pcwg,
        "--reference",
        pcwg.with_name("PowerCurve.xml"),
        "--settings",
        site,
        "--out",
        tmp_path,
        *options.split(),
    )
    assert (result["iec"]["reference"]["guarantee"], result["iec"]["complete"]) == ("met", True)
    assert result["filters"][0]["filter"] == "10-minute mean direction outside 33.1-106.9°"
    assert result["iec"]["deviations"][0] == "The uncertainty budget holds example values."
    assert ["abnormal operation" in each for each in result["iec"]["deviations"]] == [False, True]
    assert pd.read_csv(tmp_path / "iec-aep.csv").measured_mwh.tolist() == pytest.approx(
        [x["measured_mwh"] for x in result["aep"]]
    )
    assert len(pd.read_csv(tmp_path / "iec-records.csv")) == result["data"]["kept"]
