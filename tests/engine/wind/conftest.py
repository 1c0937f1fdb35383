import pytest

from engine import Campaign, campaign_from_arrays
from engine.settings import Turbine
from engine.wind.measurement import Site
from engine.wind.sources import measure


@pytest.fixture(scope="session")
def measured():
    """A source's measurement of a campaign, or of arrays."""

    def run(data, source, hub_m=None, diameter_m=None, step_s=600):
        campaign = data if isinstance(data, Campaign) else campaign_from_arrays(data, step_s)
        direction = "direction" if "direction" in campaign.channels else None
        return measure(Site(campaign, Turbine(None, diameter_m, hub_m), direction), source)

    return run


@pytest.fixture(scope="session")
def tables():
    """The rows of each chart of a measurement."""
    return lambda result: {
        each.key: each.rows for study in result.studies for each in study(result.values == result.values)[0]
    }
