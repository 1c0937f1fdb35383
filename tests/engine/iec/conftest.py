import numpy as np
import pytest

from engine import Settings, analyse, campaign_from_arrays

POINTS = list(zip(range(3, 26), [0, 91, 200, 362, 588, 889, 1256, 1637, 1904, 1988, 1999] + [2000] * 12, strict=True))


@pytest.fixture(scope="session")
def points():
    """The Power Curve Working Group's reference curve."""
    return POINTS


@pytest.fixture(scope="session")
def on_curve():
    return lambda wind_ms: np.interp(wind_ms, *np.transpose(POINTS))


@pytest.fixture(scope="session")
def run(on_curve):
    """Analyses 10-minute records, which by default lie on that curve, three in each bin from 3 to 16 m/s."""

    def analysed(wind_ms=None, power_kw=None, more=None, step_s=600, **changes):
        wind_ms = np.tile(np.arange(3, 16.1, 0.5), 3) if wind_ms is None else wind_ms
        data = {"wind": wind_ms, "power": on_curve(wind_ms) if power_kw is None else power_kw} | (more or {})
        settings = Settings(methods=("bins",)).changed({k.replace("__", "."): x for k, x in changes.items()})
        return analyse(campaign_from_arrays(data, step_s), settings)

    return analysed


@pytest.fixture(scope="session")
def rows():
    return lambda results, key: next(each.rows for each in results.iec.charts if each.key == key)
