import signal
from unittest import mock

import pytest
from hypothesis import settings

from tests.support.samples import scheduled_tiny_projects

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_not_ignored():
    """A shell's background job starts with Ctrl-C ignored, and its children inherit that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(scope="module")
def no_figures():
    """Drawing takes most of a small study's time, so modules that look at none draw none."""
    with mock.patch("hiveplan.study.report.page.pictures", return_value={}):
        yield


@pytest.fixture(scope="session")
def scheduled():
    """Pairs of a random tiny project and one of its feasible schedules."""
    return scheduled_tiny_projects(100)
