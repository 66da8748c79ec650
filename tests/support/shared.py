"""Public benchmark files and the referee, which live beside the checkout."""

import importlib.util
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
SHARED = CHECKOUT.parent / "shared"
BENCHMARKS = SHARED / "benchmarks"

needs_shared = pytest.mark.skipif(not BENCHMARKS.is_dir(), reason="../shared is absent")


def instances(name):
    return sorted(path for path in (BENCHMARKS / name).glob("*") if path.suffix != ".csv")


def referee():
    if "referee" not in sys.modules:
        spec = importlib.util.spec_from_file_location("referee", SHARED / "tools" / "referee.py")
        sys.modules["referee"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["referee"])
    return sys.modules["referee"]


def referee_faults(path, result):
    instance = referee().read(path)
    stages = result.to_dict()["stages"]
    return [fault for stage in stages for fault in referee().stage_faults(instance, stage)]
