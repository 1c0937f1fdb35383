import numpy as np
import pytest
from cases import TURBINES, Case
from testsite import Site

from engine.signals.samples import Samples


@pytest.fixture(scope="session")
def samples_of():
    def make(wind_ms, power_kw, step_s=1.0, allowed=None, start_us=0):
        wind_ms, power_kw = np.asarray(wind_ms, dtype=float), np.asarray(power_kw, dtype=float)
        allowed = np.ones(wind_ms.size, dtype=bool) if allowed is None else allowed
        return Samples(wind_ms, power_kw, allowed & ~np.isnan(wind_ms + power_kw), allowed, step_s, start_us)

    return make


@pytest.fixture(scope="session")
def site():
    """Two days of a simulated 2 MW turbine that is no Langevin process, with a mast 2.5 diameters upwind."""
    return Case(TURBINES["2 MW"], Site(0.12, mast_offset_deg=0), "cup upwind", seed=21, hours=48)


@pytest.fixture(scope="session")
def table(site):
    return site.table()


@pytest.fixture(scope="session")
def clean(site, table):
    return site.analyse(table)


@pytest.fixture(params=["whole", "in pieces"])
def any_block_size(request, monkeypatch):
    """Runs a test also as a huge file is read: in many blocks, which go through the spool on disk."""
    if request.param == "in pieces":
        monkeypatch.setattr("engine.readers.blocks.BLOCK_CHARS", 45)
        monkeypatch.setattr("engine.readers.spool.MEMORY_BYTES", 0)
