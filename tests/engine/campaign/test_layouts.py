"""One campaign in every layout gives one curve, which pandas confirms. So does the project that is saved from it."""

import layouts
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Settings, analyse, load_campaign, load_project, save_project


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
@settings(max_examples=3)
@given(seed=st.integers(0, 999), in_pieces=st.booleans())
def test_every_layout_gives_the_same_curve(layout, tmp_path_factory, monkeypatch, seed, in_pieces):
    monkeypatch.setattr("engine.readers.blocks.BLOCK_CHARS", 3000 if in_pieces else 4_000_000)
    monkeypatch.setattr("engine.readers.spool.MEMORY_BYTES", 0 if in_pieces else 10**8)
    table, folder = layouts.records(seed), tmp_path_factory.mktemp("layout")
    table["wind"] += 0.001  # off the borders of the bins
    running = table[~table.stopped]
    expected = running.groupby(np.rint(2 * running.wind) / 2).power.agg(["mean", "count"])
    files, changes = layout(table)
    chosen = Settings().changed({"methods": ["bins"], **changes})
    campaign = load_campaign(layouts.written(files, folder), chosen.reading)
    save_project(campaign, chosen, folder / "a.driftcurve")
    for results in (analyse(campaign, chosen), analyse(*load_project(folder / "a.driftcurve"))):
        curve = results.curves["bins"]
        assert (curve.bin_ms.tolist(), curve.count.tolist()) == (expected.index.tolist(), expected["count"].tolist())
        np.testing.assert_allclose(curve.power_kw, expected["mean"], rtol=1e-9)
