"""Each sentence appears where its fact holds, and not where it fails."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, analyse, campaign_from_arrays
from engine.analysis.findings import columns, curves, data, preparation, screening
from engine.analysis.findings.bin import of_one_bin
from engine.curves import verdicts
from engine.screening.states import Basis, State
from engine.signals.clock_offset import ClockOffset, ClockPeriod

SIZE = 3000
WIND = np.clip(8 + 5 * np.sin(np.arange(SIZE) / 40) + np.random.default_rng(5).normal(0, 1.5, SIZE), 0.2, None)
POWER = np.clip(1.2 * WIND**3, 0, 2000) + np.random.default_rng(6).normal(0, 15, SIZE)
STOPPED = np.where((np.arange(SIZE) >= 1000) & (np.arange(SIZE) < 1100), 0, POWER)
RATED = {"turbine.rated_power_kw": 2000}


def slow(changes=None, size=SIZE, step_s=600, **channels):
    channels = {name: x[:size] for name, x in ({"wind": WIND, "power": POWER} | channels).items() if x is not None}
    return analyse(campaign_from_arrays(channels, step_s), Settings().changed(changes or {}))


@pytest.fixture(scope="module")
def sound():
    return slow(RATED)


@pytest.fixture(scope="module")
def stopped():
    return slow(RATED, power=STOPPED)


@pytest.fixture(scope="module")
def fast(site, table):
    return site.analyse(table[: 10 * 3600], {"uncertainty.resamples": 20})


def said(group, results, changes=None, **fields):
    results = replace(results, settings=results.settings.changed(changes or {}), **fields)
    return " ".join(each.text for each in group(results))


def only(results, *methods):
    return {method: results.curves[method] for method in methods}


def with_delay(results, **fields):
    return replace(results.preparation, delay=replace(results.preparation.delay, **fields))


def with_coherence(results, coherence, frames=(9,)):
    response = results.preparation.response
    coherence = np.full((len(frames), response.per_m.size), coherence)
    return replace(results.preparation, response=replace(response, coherence=coherence, frames=np.array(frames)))


def test_only_simulated_data_are_called_so(sound, fast):
    assert (said(data.origin, sound), "simulated" in said(data.origin, fast)) == ("", True)


def test_a_column_that_was_named_or_given_its_role_is_no_guess(sound):
    assert said(columns.guesses, sound).endswith('wind speed is "wind", power is "power".')
    assert "power is" not in said(columns.guesses, sound, {"channels.power": "power"})
    stated = slow({"reading.columns": [{"name": "x", "role": "wind"}]}, wind=None, x=WIND)
    assert said(columns.guesses, stated).endswith('values: power is "power".')


def test_a_nacelle_anemometer_lacks_a_transfer_function_until_it_has_one(sound):
    nacelle = slow(wind=None, **{"nacelle wind": WIND})
    assert "the settings give it no transfer function" in said(columns.sensor, nacelle)
    assert said(columns.sensor, nacelle, source=replace(nacelle.source, transfer_ms=((1, 1), (30, 31)))) == ""
    assert said(columns.sensor, sound) == said(columns.turbine, sound) == ""


@pytest.mark.parametrize(
    ("factor", "unit", "words", "changes"),
    [
        (1000, "kW", "in W? If so", {"channels.power_unit": "W"}),
        (0.001, "kW", "in MW? If so", {"channels.power_unit": "MW"}),
        (4, "kW", "and the rated power of 2000 kW", {}),
        (0, "kW", "reaches only 0 kW. Check", {}),
        (1000, "MW", "which is read in MW", {}),
        (0.001, "W", "which is read in W", {}),
    ],
)
def test_a_unit_is_proposed_only_where_it_would_help(sound, factor, unit, words, changes):
    curve = replace(sound.curves["bins"], power_kw=factor * sound.curves["bins"].power_kw)
    (finding,) = data.plausibility(replace(sound, curves={"bins": curve}, power=replace(sound.power, unit=unit)))
    assert (words in finding.text, finding.remedy.changes) == (True, changes)
    assert said(data.plausibility, sound) == ""


def test_what_is_left_out_is_counted(sound):
    rules = [{"kind": "range", "column": "n", "min": low} for low in (300, 600)]
    holed = np.where(np.arange(SIZE) % 100 == 99, np.nan, POWER)
    text = said(data.left_out, slow({"filters": rules}, power=holed, n=np.arange(SIZE) + 0.0))
    assert "missing in 30 samples (1 %)" in text
    assert "removes 9.9 % of the samples. " in text
    assert "removes 9.9 % of the samples (19.8 % on its own)" in text
    odd = said(data.left_out, sound, records=replace(sound.records, dropped=2, by_runs=True))
    assert ("leaves out 2 periods of 10 min" in odd, "short runs" in odd) == (True, True)
    assert said(data.left_out, sound) == said(data.reading, sound) == ""


def test_the_recommendation_gives_the_total_band_and_says_when_it_is_provisional(fast):
    def told(best):
        return said(curves.recommendation, fast, curves={"combined": best}, combination=None)

    best = fast.curves["combined"]
    best = replace(best, total_low_kw=best.power_kw - 12, total_high_kw=best.power_kw + 12)
    assert "use the Combined curve, at " in told(best)
    assert "90 % total band is typically ± 12 kW, and at most ± 12 kW" in told(best)
    assert "provisional one, with its wide band. It is trusted only at 8 m/s." in told(
        best.flagged(best.bin_ms != 8, verdicts.BENT)
    )
    assert "No bin of it is trusted." in told(best.flagged(best.bin_ms > -1, verdicts.BENT))
    unrelated = {"known_errors_percent": {}, "preparation": replace(fast.preparation, related=False)}
    assert "No steady curve can be recommended: wind and power" in said(curves.recommendation, fast, **unrelated)
    assert said(curves.recommendation, fast, **unrelated, curves=only(fast, "mode")) == ""


def test_a_normalised_bins_curve_is_not_at_the_sites_turbulence(fast):
    assert "at this site's turbulence" in said(curves.recommendation, fast)
    normalised = {"iec.normalise_turbulence": True, "iec.turbulence_percent": 8}
    assert "mean power at 8 % turbulence" in said(curves.recommendation, fast, normalised)


def test_slow_data_warn_only_where_a_steady_curve_was_asked_for(sound):
    assert [each.warning for each in curves.recommendation(sound)] == [False]
    assert [each.warning for each in curves.recommendation(slow({"methods": ["bins", "ranked"]}))] == [True]


def test_adjustments_give_the_values_in_force(sound, fast):
    assert said(curves.adjustments, sound) == said(curves.adjustments, fast) == ""
    unrated = {"turbine.rated_power_kw": None}
    assert "take 15010 kW, the 99.5th percentile" in said(curves.adjustments, fast, unrated, rated_kw=15012.0)
    assert said(curves.adjustments, fast, unrated, rated_kw=1.0, scale_kw=1.0).endswith("take 1 kW for it.")
    assert "still rising at 900 kW. The verdicts take 2000 kW" in said(
        curves.adjustments, fast, unrated, rated_kw=900.0
    )
    held = replace(fast.records, averaging_s=3600.0)
    assert "a step of 60 min, so" in said(curves.adjustments, fast, records=held)
    lags, drift = {"langevin.lag_max_s": 0.4, "langevin.slope": "two-lag"}, replace(fast.drift, lags_s=np.ones(1))
    text = said(curves.adjustments, fast, lags, drift=drift)
    assert ("is 1 s in place of 0.4 s" in text, "single lag of 1 s" in text) == (True, True)
    assert "no curve with these presets: brown-2012" in said(curves.adjustments, sound, {"compare_presets": True})


def test_verdicts_name_their_bins_and_advise_once(fast):
    def flawed(method, flaw):
        curve = replace(fast.curves[method], flaws=((),) * len(fast.curves[method]))
        return curve.flagged(curve.bin_ms == 8, flaw)

    found = {"bins": flawed("bins", verdicts.UNCLEAR)} | {x: flawed(x, verdicts.BENT) for x in ("langevin", "ranked")}
    results = replace(fast, curves=found, known_errors_percent={})
    texts = [each.text for each in curves.verdicts(results)]
    assert texts[1].endswith("doubtful at 8 m/s: normal operation cannot be told from the rest.")
    assert sum("Press Screen" in each for each in texts) == 1
    assert of_one_bin(results, 8)[2].startswith("Doubtful for Langevin and Ranked: bent")
    assert of_one_bin(results, 9) == ["9 m/s.", "Trusted for Bins, Langevin and Ranked."]


def test_the_markov_check_passes_only_in_the_bins_that_were_tested(fast):
    def told(memory):
        memory = np.where(fast.drift.bin_ms == 8, memory, np.nan)
        return said(curves.assumptions, fast, assumptions=replace(fast.assumptions, memory=memory))

    assert "passes the Markov check at 8 m/s:" in told(0.05)
    assert "not a Markov process at 8 m/s: a change correlates with the one before by up to 0.30" in told(-0.3)
    assert "Markov" not in told(np.nan)


def test_clocks_are_spoken_of_as_they_were_moved(fast):
    steady = {"preparation": with_delay(fast, drift_s_per_day=0.0, jump_s=0.0)}
    assert said(preparation.clocks, fast, **steady) == ""
    clock = ClockOffset(tuple(ClockPeriod(3600 * i, 3600.0, 3600.0 + 10 * i) for i in range(7)))
    found = said(preparation.clocks, fast, clock=clock, **steady)
    assert "by +1 h, then +1 h changing evenly to +3610 s from 1970-01-01 01:00" in found
    assert ("and so on. Check" in found, "different clocks" in found) == (True, True)
    given = said(preparation.clocks, fast, {"alignment.clock_offset_s": 3600}, clock=clock, **steady)
    assert (given.startswith("As set"), "Check" in given) == (True, False)
    moving = {"preparation": with_delay(fast, drift_s_per_day=12.0, jump_s=30.0)}
    text = said(preparation.clocks, fast, **moving)
    assert ("+12.0 s a day" in text, "jumps by up to 30 s" in text) == (True, True)
    assert "a day" not in said(preparation.clocks, fast, {"alignment.drift_s_per_day": 12}, **moving)
    assert said(preparation.clocks, fast, curves=only(fast, "bins"), **moving) == ""


def test_the_delay_that_is_quoted_as_set_is_the_one_that_was_set(fast):
    off = {"preparation": with_delay(fast, typical_s=0.0, found_s=30.0)}
    assert "is delayed by typically" in said(preparation.alignment, fast)
    assert "is set to 0 s, but the data show 30 s" in said(preparation.alignment, fast, {"alignment.delay_s": 0}, **off)
    with_distance = {"alignment.delay_s": -20, "alignment.distance_m": 160}
    assert "settings give a delay of typically 0 s" in said(preparation.alignment, fast, with_distance, **off)
    assert "delay" not in said(preparation.alignment, fast, {"alignment.delay_s": 30})
    assert "No delay was found" in said(preparation.alignment, fast, preparation=with_delay(fast, related=False))


def test_the_coherence_is_said_to_fall_only_where_it_does(fast):
    raw, low = {"wind_filter.kind": "raw"}, with_coherence(fast, 0.1)
    high = said(preparation.alignment, fast, raw, preparation=with_coherence(fast, 0.9))
    assert ("is 0.2 or more down to" in high, "say little" in high, "Unfiltered" in high) == (True, False, False)
    assert "(coherence below 0.2). Unfiltered" in said(preparation.alignment, fast, raw, preparation=low)
    assert "Unfiltered" not in said(preparation.alignment, fast, raw, preparation=low, curves=only(fast, "ranked"))
    assert "best measured sector" in said(preparation.alignment, fast, preparation=with_coherence(fast, 0.1, (9, 4)))


def test_with_no_response_only_the_filters_in_use_are_named(fast):
    def told(**chosen):
        return said(preparation.alignment, fast, {"wind_filter": chosen}, preparation=blind)

    blind = replace(fast.preparation, response=None)
    assert told().endswith("so the matched filters do nothing.")
    assert told(kind="low-pass", for_ranked="raw").endswith("so the low-pass filter takes a fixed length of 60 s.")
    assert "wind filter" not in told(kind="raw", for_ranked="raw") + said(preparation.alignment, fast)


def test_the_harm_names_its_aep_and_ends_with_the_screening(stopped):
    text = said(screening.harm, stopped)
    assert f"% (bins curve, extrapolated; {stopped.iec.site_wind.label})" in text
    assert "before the turbulence normalisation" in said(screening.harm, stopped, {"iec.normalise_turbulence": True})
    for percent, verb in ((-1.0, "lowers the AEP by 1.0"), (0.01, "raises the AEP by under"), (0.0, "changes")):
        assert verb in said(screening.harm, stopped, abnormal=replace(stopped.abnormal, aep_percent=percent))
    assert "AEP" not in said(screening.harm, stopped, abnormal=replace(stopped.abnormal, aep_percent=None))
    screened = analyse(stopped.campaign, stopped.settings.screened())
    assert not any("Screen in" in each.text for each in screened.findings)
    assert ("whatever the filters" in screening.losses(screened), "filters" in screening.losses(stopped)) == (
        True,
        False,
    )


def test_the_steady_curves_leave_records_out_only_if_there_are_any(fast, stopped):
    prepared, left = replace(fast.preparation, abnormal=fast.samples.kept), {"episodes.leave_out": True}
    results = replace(fast, abnormal=stopped.abnormal, preparation=prepared)
    assert "The steady curves leave them out" in said(screening.harm, results, left)
    assert "steady" not in said(screening.harm, results, left, curves=only(fast, "bins"))
    assert "steady" not in said(screening.harm, results, left, preparation=replace(prepared, abnormal=None))


def test_a_deviation_gives_the_length_of_records_that_are_not_the_databases(sound, stopped, fast):
    count = stopped.abnormal.counts[State.STOPPED]
    assert screening.deviations(stopped) == [f"The database holds {count} records of abnormal operation."]
    assert f"{count} records of 60 s" in screening.deviations(replace(fast, abnormal=stopped.abnormal))[0]
    assert screening.deviations(sound) == []


@pytest.mark.parametrize(
    ("read", "advice"),
    [((), "set point or pitch, or"), (("pitch",), "set point, or"), (("pitch", "set point"), "unsure. Filter by")],
)
def test_no_column_is_asked_for_that_is_read_already(sound, read, advice):
    found = replace(sound.screened.found, operation=replace(sound.screened.operation, columns=dict.fromkeys(read, "x")))
    assert advice in said(screening.harm, sound, screened=replace(sound.screened, found=found, unclear_from_ms=6.0))
    assert said(screening.harm, sound) == ""


@pytest.mark.parametrize(
    ("state", "basis", "opening"),
    [
        (State.STOPPED, Basis.NO_POWER, "The turbine stood still in wind"),
        (State.STOPPED, Basis.STATUS, "The turbine was stopped"),
        (State.UNDERPERFORMING, Basis.BELOW, "The turbine gave far less"),
        (State.UNDERPERFORMING, Basis.LASTING, "The turbine underperformed"),
        (State.SENSOR, Basis.STUCK, "A reading was stuck"),
        (State.SENSOR, Basis.USER, "A sensor was at fault"),
    ],
)
def test_an_event_claims_no_more_than_it_rests_on(stopped, state, basis, opening):
    event = stopped.screened.events[0]._replace(state=state, basis=basis)
    one, two = (
        said(screening.states, stopped, screened=replace(stopped.screened, events=(event,) * n)) for n in (1, 2)
    )
    assert (one.startswith(opening), "1 event, from" in one, "2 events, the longest" in two) == (True, True, True)


def test_every_record_is_normal_only_after_a_full_screening(sound, stopped):
    assert "Every record is normal." in said(screening.states, sound)
    brief = slow(RATED, size=12)
    assert "show no curve of normal operation" in said(screening.states, brief)
    for each in (stopped, brief, replace(sound, screened=replace(sound.screened, unclear_from_ms=6.0))):
        assert "record is normal" not in said(screening.states, each)
    excused = slow(RATED | {"screening.overrides": [{"state": "normal", "found": "stopped"}]}, power=STOPPED)
    assert "With the overrides, every record is normal." in said(screening.states, excused)


def test_an_availability_that_is_not_known_is_not_zero(stopped):
    assert "% by time and" in screening.losses(stopped)
    assert "That is over the 21 days with wind and power." in screening.losses(stopped)
    operation = replace(stopped.screened.operation, power_kw=np.full(SIZE, -1e4))
    screened = replace(stopped.screened, found=replace(stopped.screened.found, operation=operation))
    assert "by energy" not in screening.losses(replace(stopped, screened=screened))
    normalised = replace(stopped, settings=stopped.settings.changed({"density.normalise": "power"}))
    assert ["reference density" in screening.losses(each) for each in (stopped, normalised)] == [False, True]


def test_the_charts_say_what_they_cannot_show(sound):
    def notes(results):
        return {each.key: " ".join(each.notes) for each in results.screening_charts}

    assert not any(notes(sound).values())
    assert "leaves out 1 record" in notes(slow(wind=np.where(np.arange(SIZE) == 5, 70, WIND)))["states"]
    assert "losses are not known" in notes(slow(size=12))["events"]
    around = np.arange(SIZE) * 37.0 % 360
    assert notes(slow(direction=around))["direction"] == "No sector is found to be disturbed."
    assert "180° of the 360° have too few records" in notes(slow(direction=around / 2))["direction"]
    waked = slow(direction=around, wind=WIND * np.where((around >= 100) & (around < 140), 0.8, 1))
    assert notes(waked)["direction"] == "Proposed measurement sector: 140-100°."
    assert "In 100-140° the wind reads up to 20 % low" in said(screening.states, waked)
