"""Work that runs into a fall of capacity, with values worked out by hand."""

import json
import math

import pytest

import hiveplan
from tests.support.cli import hiveplan as run
from tests.support.plans import read_text

HOIST = """
unit: period
resources:
  Gang: {capacity: 2, changes: [%s]}
activities:
  - {name: Hoist, duration: [5, 6, 15], uses: {Gang: 2}}
  - {name: Bolt, duration: [1, 1, 1], after: Hoist}
"""
UNIFORM = {"distribution": "uniform"}


def solve(text, confidence=0.75):
    return hiveplan.solve(read_text(text), evaluations=600, settings=UNIFORM, confidence=confidence)


def test_work_pauses_in_a_fall_and_what_follows_it_waits():
    result = solve(HOIST % "{from: 13, to: 90, capacity: 1}")
    assert (result.time_frame, result.confidence) == ((7, 14), pytest.approx(0.8, abs=0.002))
    actual = hiveplan.simulate(result, durations=[[0, 13, 1, 0], [0, 14.5, 1, 0]])
    assert actual.starts.tolist() == [[0, 0, 13, 14], [0, 0, 91.5, 92.5]]
    assert actual.finishes[1].tolist() == [0, 91.5, 92.5, 92.5]


def test_the_less_urgent_work_pauses_and_resumes_before_new_work():
    text = """
    unit: period
    resources: {Gang: {capacity: 2, changes: [{from: 4, to: 6, capacity: 1}]}}
    activities:
      - {name: First, duration: [3, 3, 9], uses: {Gang: 1}}
      - {name: Second, duration: [3, 3, 9], uses: {Gang: 1}, earliest_start: 1}
      - {name: Third, duration: [1, 1, 1], uses: {Gang: 1}, earliest_start: 5}
    """
    result = hiveplan.solve(read_text(text), "makespan", evaluations=100)
    actual = hiveplan.simulate(result, durations=[[0, 5, 5, 1, 0]] * 2, policy="priority_list")
    assert actual.finishes[0].tolist() == [0, 5, 7, 7, 7]


def test_runs_that_cannot_finish_never_do(tmp_path):
    (file := tmp_path / "hoist.yaml").write_text(
        "start: 2027-03-01" + HOIST.replace("unit: period", "") % "{from: 12, capacity: 0}"
    )
    result = solve(file.read_text(), 0.9)
    assert (result.time_frame[1], result.confidence) == (13, pytest.approx(0.7, abs=0.015))
    assert hiveplan.execute(result, [0, 13, 1, 0]).tolist() == [0, 0, math.inf, math.inf]
    result.export(stored := tmp_path / "result.json")
    stage = json.loads(run("simulate", file, stored, "--json").out, parse_constant=int)["stages"][1]
    assert stage["never_finishes"]["value"] == pytest.approx(0.3, abs=0.015)
    assert stage["p50"]["value"] == pytest.approx(11, abs=0.2)
    assert (stage["p80"]["value"], stage["max_lag_broken"]["value"]) == (None, 0)
    assert "Never finishes" in run("simulate", file, stored, "--report", tmp_path / "r.html").out
