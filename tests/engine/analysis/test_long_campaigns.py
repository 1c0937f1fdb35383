import numpy as np
import pytest

from engine import Pipeline, Settings, campaign_from_arrays, results_dict


@pytest.fixture(scope="module")
def long(table):
    """Two days, seven times over in single precision, with a clock that is an hour off in the last of them."""
    series = {name: np.tile(each.to_numpy(np.float32), 7) for name, each in table.items()}
    series["wind"][-len(table) :] = np.roll(series["wind"][-len(table) :], 3600)
    return campaign_from_arrays(series, 1)


def test_any_number_of_threads_gives_the_same_result(long, monkeypatch):
    found = []
    for threads in ("1", "5"):
        monkeypatch.setenv("DRIFTCURVE_THREADS", threads)
        found.append(results_dict(Pipeline().run(long, Settings())))
    assert found[0] == found[1]


def test_a_long_campaign_gives_the_curves_of_a_short_one_and_its_draft_is_final(long, clean):
    pipeline = Pipeline()
    draft, results = pipeline.draft(long, Settings()), pipeline.run(long, Settings())
    assert [period.start_s for period in results.clock.periods] == [0, -3600]
    assert list(draft) == ["bins", "langevin", "ranked"]
    for method, curve in draft.items():
        np.testing.assert_array_equal(curve.power_kw, results.curves[method].power_kw)
        short = clean.curves[method].only(clean.curves[method].trusted)
        assert results.curves[method].power_at(short.wind_ms) == pytest.approx(short.power_kw, abs=15)
