"""Each statement of the report follows from a fact, and changes with it."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, analyse, campaign_from_arrays, demo_campaign
from engine.analysis.results import Finding
from engine.iec.chart_pages import IEC_PAGES
from engine.output.report import report_content, statements
from engine.output.report.blocks import Facts, Plots, Tab, Table, Text
from engine.output.report.exhibits import figures, table
from engine.settings.storage import from_toml
from engine.simulation.demo import demo_settings
from engine.support.charts import Chart, Line

SIZE = 3000
RNG = np.random.default_rng(17)
WIND_MS = RNG.uniform(0.3, 22, SIZE)
DIRECTION_DEG = RNG.uniform(0, 360, SIZE)
POINTS = [[3, 0], [5, 170], [8, 840], [10, 1670], [11, 2000], [25, 2000]]
TURBINE = {"turbine.rated_power_kw": 2000, "turbine.rotor_diameter_m": 90, "turbine.hub_height_m": 90}
CUP = {"kind": "cup", "column": "wind"}


def run(changes=(), size=SIZE, **more):
    power_kw = np.interp(WIND_MS, *np.transpose(POINTS)) - 6 + np.random.default_rng(1).normal(0, 1, SIZE)
    columns = {"wind": WIND_MS, "power": power_kw, "direction": DIRECTION_DEG} | more
    campaign = campaign_from_arrays({name: x[:size] for name, x in columns.items() if x is not None}, 600)
    return analyse(campaign, Settings().changed(dict(changes)))


def words(blocks):
    found = []
    for block in blocks:
        match block:
            case Text():
                found.append(block.text)
            case Facts():
                found += [f"{name}: {value}" for name, value in block.values.items() if value]
            case Table():
                found += [block.caption, block.note, *(" | ".join(row) for row in (block.header, *block.cells))]
            case Plots():
                found += [each.title for each in block.charts]
            case _:
                found.append(block.caption)
    return "\n".join(found)


def parts(results):
    content = report_content(results)
    return {"first": content.first_page} | {each.title.partition("  ")[2]: each.blocks for each in content.chapters}


def said(results):
    return words(block for blocks in parts(results).values() for block in blocks)


def table_called(results, caption):
    found = next(
        x for blocks in parts(results).values() for x in blocks if isinstance(x, Table) and caption in x.caption
    )
    return found, dict(zip(found.header, zip(*found.cells, strict=True), strict=True))


@pytest.fixture(scope="module")
def plain():
    return said(run())


@pytest.mark.parametrize(
    ("before", "changes", "after"),
    [
        ("Turbine: Not named", {"report.turbine_type": "V90", **TURBINE}, "V90; rated power 2,000 kW, rotor 90 m, hub"),
        ("was not stated, and is assumed", {"wind.sources": [CUP]}, '"wind", taken as a cup or sonic anemometer\n'),
        ("cup or sonic", {"wind.sources": [CUP | {"kind": "nacelle"}]}, "anemometer; no transfer function is applied"),
        (
            "was not stated",
            {"wind.sources": [CUP | {"kind": "nacelle", "transfer_ms": [[0, 0], [30, 30]]}]},
            "nacelle anemometer; corrected by a transfer function\n",
        ),
        (
            "was not stated",
            {"wind.sources": [CUP | {"site_ratios": [[0, 1]], "site_sector_deg": 360}]},
            "; corrected by a site calibration",
        ),
        (
            "offset: None is applied",
            {"wind.sources": [CUP | {"slope": 1.01, "offset_ms": -0.1}]},
            "1.01 · reading − 0.1",
        ),
        ("25 m/s, the default", {"turbine.cut_out_ms": 23}, "up to a cut-out of 23 m/s\n"),
        ("No filter is applied", {"filters": [{"kind": "range", "column": "wind", "max": 21}]}, "each filter removes"),
        ("in 3,000 records of 10 min", {"bins.averaging_s": 1200}, "500.0 h in 1,500 records of 20 min"),
        ("no comparison with a reference", {"reference.points": POINTS}, "% of the reference (k = 1)"),
        ("There is no power coefficient", TURBINE, "Cp is for 1.225 kg/m³"),
        ("combines the components in each bin first", {"budget.aep_sum": "full"}, "each component over the bins first"),
        ("holds example values in", {"budget.components": [{"name": "Cup", "absolute": 0.1}]}, "Cup | wind | 0.1"),
        ("counts as a / √3", {"budget.components": [{"name": "Cup", "absolute": 0.1}]}, "or % of humidity.\n"),
        (
            "the site plan, the instruments",
            {"report.instruments": [{"model": "Thies"}]},
            "the site plan, the procedure",
        ),
        ("3 deviations from", {"report.deviations": "One boom.\n\nNo rain gauge."}, "5 deviations from"),
        ("Every setting is at its default", {"bins.min_records": 4}, "bins.min_records | 4"),
        (f"Date: {dt.date.today()}", {"report.date": "1 May 2020"}, "Date: 1 May 2020"),
    ],
)
def test_a_statement_changes_with_its_fact(plain, before, changes, after):
    changed = said(run(changes))
    assert (before in plain, after in plain) == (True, False)
    assert (before in changed, after in changed) == (False, True)


def test_the_first_page_gives_the_energy_of_the_wind_that_it_names():
    page = words(parts(run({"iec.weibull": [7, 2], **TURBINE}))["first"])
    wind_ms = np.arange(0.005, 22, 0.01)
    shares = 0.01 * 2 * wind_ms / 49 * np.exp(-(wind_ms**2) / 49)
    by_hand_mwh = 8.76 * shares @ (np.interp(wind_ms, *np.transpose(POINTS)) - 6)
    found = re.search(r"Measured AEP: ([\d,]+) ± \d+ MWh; .*\(k = 1\)", page)
    assert float(found[1].replace(",", "")) == pytest.approx(by_hand_mwh, rel=0.005)
    assert "A 7.00 m/s, k 2.00; mean wind 6.20 m/s" in page
    assert "Database: Complete" in page
    assert not re.search("Langevin|[Ss]teady|incomplete", page)


def test_few_records_give_their_limits_and_no_stubs():
    short, bare = parts(run(TURBINE, size=300)), parts(run(size=12, direction=None))
    assert all(each in words(short["first"]) for each in ("Database: Incomplete", "The database is incomplete. 180"))
    assert "Measured AEP: None, as no two full bins lie side by side" in words(bare["first"])
    assert "the data have no wind direction" in words(bare["first"])
    assert "There is no AEP" in words(bare["Deviations"])
    assert "There is no AEP" not in words(short["Deviations"])
    assert "no wind direction" in words(bare["Deviations"])
    assert "no wind direction" not in words(short["Deviations"])
    assert list(bare)[1] == "Data and filters"
    assert not {"Steady curves", "Studies", "Further warnings"} & bare.keys()
    for blocks in bare.values():
        kinds = "".join("H" if getattr(each, "kind", "") == "subheading" else "x" for each in blocks)
        assert not re.search("HH|H$", kinds)


def test_the_period_and_the_hours_are_of_the_records_that_are_used():
    start = run().campaign.start_us // 10**6
    day = [f"{dt.datetime.fromtimestamp(start + 86400 * i, dt.UTC):%Y-%m-%d %H:%M}" for i in (2, 12)]
    results = run({"filters": [{"kind": "period", "start": day[0], "end": day[1], "action": "keep"}]})
    assert statements.period(results).startswith(f"{day[0]} to {day[1]}")
    assert statements.amount(results) == "240.0 h in 1,440 records of 10 min, of 500.0 h recorded"


def sectors(action, *pairs, **more):
    return {"kind": "sector", "action": action, "sectors_deg": pairs, **more}


@pytest.mark.parametrize(
    ("filters", "text"),
    [
        ([], "None is applied"),
        ([sectors("keep", [10, 50], enabled=False)], "None is applied"),
        ([sectors("keep", [0, 360])], "All directions"),
        ([sectors("keep", [300, 360])], "300-360° clockwise"),
        ([sectors("exclude", [50, 130.5])], "130.5-50° clockwise"),
        ([sectors("keep", [300, 90]), sectors("exclude", [10, 20], [80, 200])], "20-80°, 300-10° clockwise"),
        ([sectors("keep", [0, 90], column="vane")], 'All directions, limited by the filter "Keep vane 0-90°"'),
        (
            [{"kind": "range", "column": "direction", "max": 90}],
            'All directions, limited by the filter "Keep direction at most 90"',
        ),
    ],
)
def test_the_sector_is_what_the_filters_leave(filters, text):
    results = run({"filters": filters, "channels.direction": "direction"}, vane=DIRECTION_DEG[::-1])
    assert statements.sector(results) == text


def test_a_wake_is_no_part_of_the_sector_once_it_is_screened_out():
    waked_ms = np.where((DIRECTION_DEG > 100) & (DIRECTION_DEG < 140), 0.75, 1) * WIND_MS
    results = run(wind=waked_ms)
    assert statements.sector(results) == "None is applied"
    kept = table_called(results, "Records by state")[1]
    assert kept["Kept"] == kept["Records"]
    results = run({"filters": [{"kind": "state", "state": "disturbed"}]}, wind=waked_ms)
    start, end = map(int, re.fullmatch(r"All directions, without (\d+)-(\d+)°.*", statements.sector(results)).groups())
    assert (start, end) == pytest.approx((100, 140), abs=10)
    kept = table_called(results, "Records by state")[1]
    assert (kept["State"][-1], kept["Kept"][-1], kept["Records"][-1] != "0") == ("disturbed", "0", True)


@pytest.mark.parametrize(
    ("normalise", "text"),
    [
        ("none", "The data are not normalised"),
        ("speed", "The wind speed is normalised to 1.225 kg/m³"),
        ("power", "The power is normalised to 1.225 kg/m³"),
    ],
)
def test_the_density_is_of_the_records_that_are_used(normalise, text):
    changes = {"density.normalise": normalise, "filters": [sectors("keep", [0, 180])], **TURBINE}
    results = run(changes, density=np.where(DIRECTION_DEG < 180, 1.1, 1.3))
    whole = f"{text}; the mean of the records used is 1.100 kg/m³"
    assert f"Air density: {whole}" in words(parts(results)["first"])
    note = table_called(results, "The measured curve")[0].note
    assert note.startswith(whole)
    assert f"Cp is for {'1.100' if normalise == 'none' else '1.225'} kg/m³" in note
    assert ("Temperature | temperature" in said(results)) == (normalise != "none")


def test_turbulence_is_named_only_where_it_is_normalised(plain):
    changes = {"iec.normalise_turbulence": True, "iec.turbulence_percent": 12, "iec.sd_column": "sd", **TURBINE}
    assert "Turbulence: The power is normalised to 12 %" in said(run(changes, sd=0.1 * WIND_MS))
    assert "Turbulence: " not in plain


@pytest.mark.parametrize(
    ("more", "ending"),
    [
        ({}, "(energy-weighted) from a profile at 60, 100 and 130 m"),
        ({"extrapolate": True}, "a power law fitted to a profile at 20, 60, 100, 130 and 200 m"),
        ({"definition": "hub"}, "Hub-height speed from a profile at 60 and 100 m"),
        ({"definition": "disc", "tie_column": "wind"}, 'disc) from a profile at 60, 100 and 130 m, tied to "wind"'),
    ],
)
def test_a_profile_lists_the_heights_that_count(more, ending):
    speeds_ms = {f"u{z}": WIND_MS * (z / 90) ** 0.1 for z in (20, 60, 100, 130, 200)}
    levels = [{"height_m": int(name[1:]), "column": name} for name in speeds_ms]
    changes = {"wind.sources": [{"kind": "profile", "levels": levels, **more}], **TURBINE}
    assert statements.definition(run(changes, **speeds_ms)).endswith(ending)


def test_two_booms_are_a_mean_or_a_choice():
    for more, start in (({}, "The mean of"), ({"booms_deg": [0, 180]}, "The more upwind of")):
        results = run({"wind.sources": [CUP | {"second_column": "other", **more}]}, other=WIND_MS)
        assert statements.definition(results).startswith(f'{start} "wind" and "other"')


def test_cp_is_blank_where_the_turbine_draws_power():
    found, columns = table_called(run(TURBINE), "The measured curve")
    assert [not cp for cp in columns["Cp"]] == [kw.startswith("-") for kw in columns["Power (kW)"]]
    assert "blank where" in found.note
    running = run({**TURBINE, "filters": [{"kind": "range", "column": "wind", "min": 4}]})
    assert "blank where" not in table_called(running, "The measured curve")[0].note


def test_every_table_of_energy_names_its_wind():
    tables = [x for x in parts(run({"reference.points": POINTS}))["Power performance test"] if isinstance(x, Table)]
    of_energy = [each for each in tables if "Measured (MWh)" in each.header]
    assert len(of_energy) >= 3
    assert all(
        "Distribution" in x.header or ("Rayleigh" in x.caption and "Mean wind" in x.header[0]) for x in of_energy
    )


def test_figures_and_tables_count_through_the_report(plain):
    for kind in ("Figure", "Table"):
        numbers = list(map(int, re.findall(rf"^{kind} (\d+)\. \S", plain, re.MULTILINE)))
        assert numbers == list(range(1, max(len(numbers), 8) + 1))
    assert "repeats the analysis" not in plain  # these data come from no file


def test_a_new_chart_gets_its_figure_and_its_table(monkeypatch):
    monkeypatch.setitem(IEC_PAGES, "Novel", ("novel",))
    chart = Chart("novel", "News", ("x", "y"), [Line("", np.arange(2.0), np.ones(2))], [{"a_kw": 1}, {"b_kw": 2}])
    results = run()
    results.iec.charts.append(chart)
    results.wind_report.charts.append(chart)
    assert len(re.findall(r"Figure \d+\. News\nTable \d+\. News\n\nA \(kW\) \| B \(kW\)", said(results))) == 2
    assert not figures([replace(chart, lines=[Line("", np.zeros(1), np.ones(1), "bars")])])


def test_warnings_without_room_get_a_chapter_and_lose_their_buttons():
    texts = [f"Doubt number {i} is long enough to fill a line. {'Really. ' * 9}".strip() for i in range(30)]
    results = run(size=300)
    findings = [Finding(f"{text} Press Screen in the Filters dock, or use --screen.", "data", True) for text in texts]
    found = parts(replace(results, findings=tuple(findings)))
    page, rest = words(found["first"]), words(found["Further warnings"]).splitlines()
    assert [text for text in texts if text not in page] == rest
    assert f"has {len(rest)} more" in page
    assert all(each in page for each in ("The database is incomplete", "holds example values", "“Deviations” lists"))


def test_only_ticked_chapters_and_studies_go_in():
    results = run({"report.chapters": ["test"], "report.studies": ["prediction"]})
    assert [x.title for x in report_content(results).chapters] == ["1  Power performance test", "2  Deviations"]
    closing = words(parts(results)["Deviations"])
    assert "The prediction study could not be run: " in closing
    assert "left out the chapters “Data and filters”, “Screening and losses”, “Wind speed” and “Provenance”." in closing
    old = replace(results, settings=from_toml('[report]\nstudies = "auto"', "old.toml"))
    assert "Studies" not in " ".join(each.title for each in report_content(old, {"monitoring": object()}).chapters)


def test_fast_data_with_a_lidar_and_too_many_records_for_the_test(monkeypatch):
    changes = {"wind.source": "beams", "methods": ["ranked"], "uncertainty.confidence_percent": 80}
    monkeypatch.setattr("engine.analysis.standard_curve._MOST_TEST_RECORDS", 10)
    found = parts(analyse(demo_campaign(), demo_settings().changed(changes)))
    page, steady = words(found["first"]), words(found["Steady curves"])
    assert "radial speeds, 225 m upwind\n" in page  # of 45, 90 and 225 m
    assert "Ranked; not the test of IEC" in page
    assert "Steady curve: Ranked is recommended" in page
    assert "AEP" not in page
    assert "Low and high bound a 80 % band" in steady
    assert [each.topic for each in found["Steady curves"] if isinstance(each, Tab)] == ["curves", "alignment"]
    assert words(found["Deviations"]).startswith("The standard's test was not carried out.")
    assert any("no IEC test of over" in words(each) for each in found.values())


def test_numbers_get_the_decimals_of_their_column():
    rows = [
        {"bin_ms": 8.0, "power_kw": 1234.56, "cp": -0.00001, "gap_s": None},
        {"bin_ms": 8.5, "power_kw": 3.14, "cp": 0.4567},
    ]
    (found,) = table("", rows)
    assert (found.header, found.cells) == (
        ["Bin (m/s)", "Power (kW)", "Cp"],
        [("8.0", "1,234.6", "0.000"), ("8.5", "3.1", "0.457")],
    )
