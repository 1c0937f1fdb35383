import re
import shlex

import numpy as np
import pytest

from engine import Settings, analyse, campaign_from_arrays, load_campaign, scada_campaign, scada_settings, summary_of
from engine.cli.arguments import parse_arguments
from engine.cli.options import settings_from


def by_key(results):
    return {each.key: each for each in summary_of(results).items}


def aep_mwh(results):
    return results.iec.site_aep[0]["extrapolated_mwh"]


@pytest.mark.parametrize("key", ["abnormal", "sector", "density"])
def test_a_remedy_has_the_stated_effect_removes_its_item_and_equals_its_option(pcwg, key):
    campaign, settings = load_campaign(pcwg), Settings().changed({"iec.weibull": (9, 2.2)})
    before = analyse(campaign, settings)
    item = by_key(before)[key]
    after = analyse(campaign, settings.changed(dict(item.remedy.changes)))
    assert item.aep_percent == pytest.approx(100 * (aep_mwh(before) / aep_mwh(after) - 1), abs=0.06)
    assert f"by {abs(item.aep_percent):.1f} %" in item.effect
    assert key not in by_key(after)
    typed = settings_from(parse_arguments(["analyse", "a.csv", *shlex.split(item.remedy.option)]), settings)
    np.testing.assert_array_equal(analyse(campaign, typed).curves["bins"].power_kw, after.curves["bins"].power_kw)


def test_the_weightiest_comes_first_and_a_doubt_about_the_inputs_before_all():
    year = scada_campaign()
    items = summary_of(analyse(year, scada_settings())).items
    assert [each.status for each in items] == sorted((each.status for each in items), reverse=True)
    assert abs(items[0].aep_percent) > abs(items[1].aep_percent) > 0
    columns = {name: each.values * (1000 if "power" in name else 1) for name, each in year.channels.items()}
    in_watts = campaign_from_arrays({name.partition(" (")[0]: each for name, each in columns.items()}, 600)
    first = summary_of(analyse(in_watts, scada_settings())).items[0]
    assert (first.text.endswith("far above the rated power"), first.remedy.label) == (True, "It is in W")
    corrected = analyse(in_watts, scada_settings().changed(dict(first.remedy.changes)))
    assert summary_of(corrected).figures[0] == summary_of(analyse(year, scada_settings())).figures[0]


@pytest.mark.parametrize(
    "name", ["island-v52", "kelmarsh-03", "penmanshiel-14-december", "sdwpf-05", "../engie/test_wind"]
)
def test_no_warning_of_a_real_file_goes_without_an_item_and_remedies_come_to_an_end(shared, name):
    campaign, settings = load_campaign(shared(f"data/scada/{name}.parquet")), Settings()
    for _ in range(5):
        results = analyse(campaign, settings)
        items = summary_of(results).items
        texts, keys = " ".join(each.text for each in items), {each.key for each in items if each.status == "warning"}
        for each in (each for each in results.findings if each.warning):
            joined = {"abnormal": {"abnormal", "sector"}, "bins": {"abnormal", "sector", "bins", "ranked", "langevin"}}
            assert each.text[:25] in texts or keys & joined.get(each.about, {each.about}) or each.about == "bins"
        assert all(each.remedy for each in items if each.status != "done")
        if not (changes := next((each.remedy.changes for each in items if each.remedy and each.remedy.changes), None)):
            return
        settings = settings.changed(dict(changes))
    pytest.fail(f"{texts} remains")


def test_the_command_ends_with_the_summary(command, as_json):
    text, summary = command("analyse", "--demo-scada")[1], as_json("analyse", "--demo-scada")["summary"]
    assert re.search(r"\nSummary \(simulated data\)\nAEP [\d,]+ ± \d+ MWh", text)
    assert summary["figures"][0]["value"] in text
    assert f"! {summary['items'][0]['text'][:60]}" in text
    assert f"Remedy: {summary['items'][0]['option']}" in text
