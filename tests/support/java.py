"""One JVM for all tests, in a process of its own, because it takes over signals for good."""

import contextlib
import functools
import importlib.util
import multiprocessing
import shutil
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

import pytest

from hiveplan_plugins.planning.programs import mpxj_script, through_mpxj
from tests.support import mpxj_judge

needs_java = pytest.mark.skipif(
    not (shutil.which("java") and importlib.util.find_spec("mpxj")), reason="needs Java and mpxj"
)


@functools.cache
def _process():
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), mpxj_script.start_java)


def in_java(function, *arguments, **options):
    return _process().submit(function, *arguments, **options).result()


@contextlib.contextmanager
def shared_java():
    """The product asks this JVM, and starts none."""
    with mock.patch.object(through_mpxj, "run_mpxj", functools.partial(in_java, mpxj_judge.answer)):
        yield
