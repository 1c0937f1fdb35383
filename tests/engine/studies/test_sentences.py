"""Each sentence of a study appears where its fact holds, and not where it fails."""

from dataclasses import replace

import numpy as np
import pytest

from engine import InputError, Pipeline, Settings, analyse, campaign_from_arrays, run_study
from engine.output import batch
from engine.screening.events import Event
from engine.screening.sectors import Rose, Sector
from engine.screening.states import Basis, State
from engine.studies import changes, convergence, farm
from engine.studies.estimator import SiteEnergy, enough_data, require_time
from engine.studies.pinned_curves import pin_result

SIZE = 3000
ROW = np.arange(SIZE)
WIND = np.clip(8 + 5 * np.sin(ROW / 40) + np.random.default_rng(5).normal(0, 1.5, SIZE), 0.2, None)
POWER = np.clip(1.2 * WIND**3, 0, 2000) + np.random.default_rng(6).normal(0, 15, SIZE)
RATED = {"turbine.rated_power_kw": 2000}


def slow(changed=RATED, size=SIZE, **channels):
    channels = {name: each[:size] for name, each in ({"wind": WIND, "power": POWER} | channels).items()}
    return analyse(campaign_from_arrays(channels, 600), Settings().changed(changed))


@pytest.fixture(scope="module")
def sound():
    return slow()


@pytest.fixture(scope="module")
def stopped():
    return slow(power=np.where((ROW >= 1000) & (ROW < 1100), 0, POWER))


@pytest.fixture(autouse=True)
def few_runs(monkeypatch):
    monkeypatch.setattr(convergence, "_RUNS", 3)


def studied(name, results, **options):
    return run_study(name, replace(results, settings=results.settings.changed({name: options})))


def said(name, results, **options):
    return " ".join(studied(name, results, **options).findings)


def test_an_aep_names_its_wind_its_points_and_its_turbulence(sound):
    wind_ms, label = np.array([3.0, 15.0]), sound.iec.site_wind.label
    assert SiteEnergy(sound).basis(wind_ms, "bins") == f"points from 3.0 to 15.0 m/s; {label}"
    assert "with no turbulence" in SiteEnergy(sound).basis(wind_ms, "ranked")
    gusty = replace(sound, iec=replace(sound.iec, site_turbulence=0.12))
    assert "put into 12.0 % turbulence" in SiteEnergy(gusty).basis(wind_ms, "ranked")
    normalised = replace(sound, settings=sound.settings.changed({"iec.normalise_turbulence": True}))
    assert "not normalised for turbulence" in SiteEnergy(normalised).basis(wind_ms, "bins")
    for study in (studied("sensitivity", sound), studied("comparison", sound, by="date")):
        assert ("extrapolated AEP" in study.findings[0], label in study.findings[0]) == (True, True)
        assert study.figures["aep_wind"] == label


def test_a_refusal_asks_for_what_is_needed(sound):
    with pytest.raises(InputError, match="at least 12 h of kept data, and has just under 12 h"):
        require_time(sound, 43200, "it", 43190)
    assert enough_data(sound, "ranked") == "10 min of samples from 3 blocks"
    strict = slow({"bins.min_records": 900})
    for name, options in (("sensitivity", {}), ("convergence", {}), ("comparison", {"by": "date"})):
        with pytest.raises(InputError, match="two wind bins with 900 records"):
            studied(name, strict, **options)
    with pytest.raises(InputError, match="the bin at 40 m/s needs 3 records"):
        studied("convergence", sound, bin_ms=40)
    with pytest.raises(InputError, match="needs a curve of normal operation"):
        studied("monitoring", slow(power=0 * POWER))


def test_a_sweep_says_which_variants_lack_bins(sound):
    assert said("sensitivity", sound, min_counts=[3]).endswith("Least count: no point moves.")
    text = said("sensitivity", sound, min_counts=[50, 5000], averaging_s=[1200])
    assert ("That concerns" in text, "least count 50 has the fewest" in text) == (True, True)
    assert (text.endswith("No curve with: least count 5000."), "% of rated (" in text) == (True, True)
    assert "kW taken for rated (" in said("sensitivity", slow({}), averaging_s=[1200])


def test_a_curve_with_no_energy_gives_no_percentage(sound):
    idle = slow(power=POWER / 1000 - 5)
    with pytest.raises(InputError, match="gives none"):
        studied("sensitivity", idle)
    study = studied("comparison", sound, by="pin", pins=[pin_result(idle, "Idle")])
    assert ("no AEP is compared" in study.findings[0], study.figures["aep_difference_percent"]) == (True, None)


def test_a_comparison_tells_a_difference_from_none(sound, stopped):
    same = said("comparison", sound, by="pin", pins=[pin_result(sound, "Itself")])
    assert same.endswith("Sampling alone can explain that.")
    apart = said("comparison", slow(power=0.4 * POWER), by="pin", pins=[pin_result(sound, "Before")])
    assert ("more than sampling explains" in apart, "by up to -12" in apart, "e+" in apart) == (True, True, False)
    assert said("comparison", stopped, by="date").endswith("of abnormal operation. That may make or hide a difference.")
    assert "abnormal" not in said("comparison", analyse(stopped.campaign, stopped.settings.screened()), by="date")


def test_the_interval_is_that_of_the_bins_that_are_compared(sound):
    light, strong = (slow(wind=np.where(each, WIND, np.nan)) for each in (WIND < 7.25, WIND > 6.25))
    first = replace(pin_result(light, "Light"), energy_error_percent=0.0)
    study = studied("comparison", strong, by="pin", pins=[first])
    last = study.to_dict()["tables"]["differences"][-1]  # whose power is held up to cut-out, and so makes the AEP
    last_percent = 100 * (last["high_kw"] - last["low_kw"]) / last["first_kw"]
    assert np.ptp(study.figures["aep_interval_percent"]) == pytest.approx(last_percent, rel=0.15)
    assert study.findings[0].endswith("so that AEP says little.")
    assert "says little" not in said("comparison", sound, by="date")


def test_a_plan_says_what_it_assumes(sound, stopped):
    wide = said("convergence", sound, width_percent=50)
    assert ("90 % band that is 1000 kW wide" in wide, "(fitted to the kept records)" in wide) == (True, True)
    assert wide.endswith("with 95 % of the time usable: Bins, 10 min: there already.")
    narrow = said("convergence", stopped, width_percent=0.001)
    assert ("its average, over 730." in narrow, "may widen the bands" in narrow) == (True, True)
    row = {"independent_days": 0.5, "median_days": 1.0, "nine_in_ten_days": 3.0, "slowest_bin_ms": 8.0}
    assert "typically 1 more day, and 3 for nine simulated runs in ten" in convergence._sentence("Bins", row)


def test_overlapping_sectors_count_once_and_other_filters_are_named():
    rules = [{"kind": "sector", "sectors_deg": [[0, end]], "action": "exclude"} for end in (90, 180)]
    rules.append({"kind": "range", "column": "n", "min": SIZE / 4})
    results = slow({"filters": rules, "iec.weibull": [8, 2]}, direction=ROW * 37 % 360 + 0.5, n=ROW + 0.0)
    text = said("convergence", results, availability_percent=100)
    assert ("with 50 % of the time usable" in text, "(as given)" in text) == (True, True)
    assert "The others reject 25" in text
    assert "The others" not in said("convergence", results, usable_percent=30)


def test_monitoring_rules_out_only_what_it_looked_for(sound, stopped):
    assert (
        said("monitoring", sound)
        == "No power limit, anemometer fault or loss of performance of 30 min or more is found."
    )
    assert said("monitoring", stopped).endswith("too brief or filtered out: 1 event.")
    unclear = replace(sound, screened=replace(sound.screened, unclear_from_ms=6.0))
    none, unsought, unsure = changes.event_sentences(unclear, [], [], sought_slight=False)
    assert ("or large loss" in none, "cannot be looked for" in unsought, "missed or false" in unsure) == (True,) * 3


@pytest.mark.parametrize(
    ("state", "basis", "records", "limit_kw", "percent", "ending"),
    [
        (State.CURTAILED, Basis.FLAT, 9, 12_000, 20, "limited to 12000 kW, 20 % below its top."),
        (State.CURTAILED, Basis.USER, 9, 2100, -5, "limited to 2100 kW."),
        (State.CURTAILED, Basis.PITCH, 9, np.nan, 30, "curtailed by 30 %, to judge by the pitch."),
        (State.CURTAILED, Basis.PITCH, 9, np.nan, np.nan, "is curtailed, to judge by the pitch."),
        (State.SENSOR, Basis.ABOVE, 9, np.nan, 40, "40 % too low for the power. Look for ice, a fault or a wake."),
        (State.SENSOR, Basis.ABOVE, 9, np.nan, -300, "is at fault, to judge by too little wind for the power."),
        (State.UNDERPERFORMING, Basis.USER, 9, np.nan, -1, "to judge by an override, but no loss shows."),
        (State.UNDERPERFORMING, Basis.BELOW, 9, np.nan, 20, "the yaw and the air density."),
        (State.UNDERPERFORMING, Basis.LASTING, 0, np.nan, 8, "does not count that loss as abnormal."),
    ],
)
def test_an_event_has_a_size_only_where_it_is_one(sound, state, basis, records, limit_kw, percent, ending):
    events = [Event(state, 0, 9, records, records, 1.5, 0, limit_kw, percent, basis)]
    results = replace(sound, screened=replace(sound.screened, events=tuple(events[:records])))
    (text,) = changes.event_sentences(results, events, changes.event_rows(results, events), sought_slight=True)
    assert text.endswith(ending)


def test_the_prediction_calls_no_figure_the_measured_aep(site, table):
    results = site.analyse(table[: 9 * 3600], {"methods": ["bins"], "bins.width_ms": 1})
    study = studied("prediction", results, runs=5, wind="synthetic")
    text = " ".join(study.findings)
    assert f"extrapolated AEP of {study.figures['aep_mwh']:,.5g} MWh" in text
    assert f"the bins curve gives {study.figures['bins_aep_mwh']:,.5g} MWh in the campaign's turbulence" in text
    assert (results.iec.site_wind.label in text, "measured AEP" in text) == (True, False)
    assert ("66.7 % band" in text, "in another wind" in text) == (True, True)
    plain = said("prediction", replace(results, curves={}), runs=19)
    assert ("90 % band" in plain, "in another wind" in plain, "bins curve" in plain) == (True, False, False)


def standing(factor=1.0, lost_mwh=0.0, last_ms=20, doubtful=0):
    bin_ms = np.arange(3, last_ms + 0.1, 0.5)
    points = {"bin_ms": bin_ms, "wind_ms": bin_ms, "power_kw": factor * np.clip(1.2 * bin_ms**3, 0, 2000)}
    losses = {"stopped_mwh": lost_mwh, "curtailed_mwh": 0.0, "underperforming_mwh": 0.0, "produced_mwh": 90.0}
    rest = {"hours": 100, "time_availability_percent": 99, "mean_wind_ms": 7, "doubtful_bins": doubtful}
    return points | losses | rest


def compared(changed=None, **standings):
    return " ".join(farm.compared(standings, Settings().changed(changed or {}))[2])


def test_a_farm_has_a_best_and_a_worst_only_where_they_differ():
    apart = compared(A=standing(), B=standing(0.8, lost_mwh=10))
    assert '+11.1 %) has the highest extrapolated AEP and "B"' in apart
    assert ('"B" the most, 10.0 %' in apart, "seldom differ" in apart) == (True, True)
    alike, alone = compared(A=standing(), B=standing()), compared(A=standing(), B={"problem": "None."})
    assert ("all have an extrapolated AEP" in alike, '"A", "B" each 0.0 %' in alike) == (True, True)
    assert (alone.startswith('Only "A"'), alone.endswith('"B" is not ranked. None.')) == (True, True)
    for words in ("highest", "the most", "seldom", "say little", "doubtful"):
        assert words not in alike + alone
    assert "%)" not in compared(A=standing(-0.01), B=standing(-0.02))


def test_a_farm_s_doubts_are_computed():
    text = compared(A=standing(doubtful=2), B=standing(last_ms=7))
    assert ('ranks of "B" say little' in text, 'curves of "A" have doubtful bins' in text) == (True, True)
    assert "moves the AEP by about 2.0 %" in text  # this and the next by quadrature
    assert "moves the AEP by about 1.1 %" in compared({"iec.weibull": [12, 2]}, A=standing(), B=standing())


def test_a_batch_says_which_aep_it_gives(sound):
    answer = batch._answer(sound.campaign, sound.settings, "")
    study = batch._summary({"A": answer, "B": {"problem": "None."}}, sound.settings)
    assert study.findings[:2] == ["1 of 2 turbines gave a result.", '"B": None.']
    assert ("extrapolated AEP of each bins curve" in study.findings[2], answer["standing"]["doubtful_bins"]) == (
        True,
        0,
    )
    assert study.figures["turbines"][0]["aep_wind"] == sound.iec.site_wind.label
    failed = batch._summary({"B": {"problem": "None."}}, sound.settings.changed({"methods": ["mode"]}))
    assert (len(failed.findings), failed.charts[0].title.endswith("or its first")) == (2, True)


def test_what_cannot_be_studied_says_why(sound):
    light, strong = (slow(wind=np.where(each, WIND, np.nan)) for each in (WIND < 6, WIND > 10))
    for name, results, options, problem in (
        ("comparison", sound, {"by": "shear"}, "needs wind speeds at two known heights"),
        ("comparison", replace(sound, iec=None), {"by": "date"}, "a split needs the records"),
        ("comparison", light, {"by": "pin", "pins": [pin_result(strong, "Strong")]}, "on each side"),
        ("sensitivity", sound, {"min_counts": [5000]}, "none of the values to sweep"),
    ):
        with pytest.raises(InputError, match=problem):
            studied(name, results, **options)
    assert "under two full bins" in farm.standing_of(Pipeline(), slow(size=4).campaign, sound.settings)["problem"]
    with batch._problem_into(answer := {}):
        raise KeyError(1)
    assert answer == {"problem": "Driftcurve ran into a fault of its own (KeyError: 1)."}


def test_monitoring_counts_what_it_does_not_spell_out(sound):
    events = [Event(State.CURTAILED, 10 * i, 10 * i + 9, 9, 9, 1.5, 0, 900, 55, Basis.FLAT) for i in range(22)]
    rose = Rose(10, np.zeros(SIZE, int), np.zeros(36), np.zeros(36, bool), (Sector(100, 140, -20),))
    screened = replace(sound.screened, events=tuple(events), found=replace(sound.screened.found, rose=rose))
    results = replace(sound, screened=screened)
    *told, rest, sector = changes.event_sentences(
        results, events, changes.event_rows(results, events), sought_slight=True
    )
    assert (len(told), rest) == (20, "The table has 2 shorter events more.")
    assert sector.startswith("The wind from 100-140° is disturbed")
