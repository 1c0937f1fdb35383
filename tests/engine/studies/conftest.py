import pytest
from cases import TURBINES, Case
from testsite import Site


@pytest.fixture(scope="session")
def near():
    """Three days of a simulated 2 MW turbine with a spinner anemometer, and their table."""
    case = Case(TURBINES["2 MW"], Site(0.12), "spinner", seed=31, hours=72)
    return case, case.table()
