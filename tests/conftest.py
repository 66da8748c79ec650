import pytest
from hypothesis import settings

from tests.support.samples import scheduled_tiny_projects

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def scheduled():
    """Pairs of a random tiny project and one of its feasible schedules."""
    return scheduled_tiny_projects(100)
