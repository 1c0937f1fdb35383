import numpy as np
import pandas as pd
import pytest
from scipy import signal, special

from engine import Settings, analyse, campaign_from_arrays


def pitch_regulated(wind_ms):
    return 2000 * np.clip((wind_ms**3 - 27) / (12**3 - 27), 0, 1)


class Records:
    """Simulated 10-minute records of a sound turbine, made apart from the demo's."""

    def __init__(self, seed=0, days=120, steady_kw=pitch_regulated):
        rng, size = np.random.default_rng(seed), days * 144

        def slow(memory):
            noise = signal.lfilter([1], [1, -np.exp(-1 / memory)], rng.standard_normal(size))
            return noise / noise.std()

        self.free_ms = 9 * np.sqrt(-np.log(special.ndtr(0.97 * slow(80) + 0.24 * slow(2))))
        self.gusts_kw = steady_kw(self.free_ms[:, None] * (1 + 0.1 * special.ndtri(np.linspace(0.05, 0.95, 10))))
        self.sound_kw, self.noise_kw = self.gusts_kw.mean(axis=1), rng.normal(0, 3, size)
        self.table = pd.DataFrame(
            {
                "wind": np.abs(self.free_ms * (1 + 0.02 * slow(10)) + rng.normal(0, 0.1, size)),
                "power": self.sound_kw + self.noise_kw,
                "direction": np.cumsum(rng.normal(0, 6, size)) % 360,
            }
        )

    def spells(self, hours, every_h, shift_h=0):
        return (np.arange(len(self.table)) / 6 - shift_h) % every_h < hours

    def with_power(self, where, power_kw):
        return self.table.assign(power=np.where(where, power_kw + self.noise_kw, self.table.power))

    def limited_kw(self, limit_kw):
        return np.minimum(self.gusts_kw, limit_kw).mean(axis=1)

    def analyse(self, table=None, changes=None, *, screen=False, step_s=600):
        settings = Settings().changed({"turbine.rated_power_kw": 2000} | (changes or {}))
        table = self.table if table is None else table
        campaign = campaign_from_arrays(dict(table), step_s, start="2023-01-01", simulated=True)
        return analyse(campaign, settings.screened() if screen else settings)


@pytest.fixture(scope="session")
def records():
    return Records()


@pytest.fixture(scope="session")
def make_records():
    return Records
