"""What a planner takes for granted of a time-frame, where capacities fall."""

import random

import numpy as np
import pytest

import hiveplan
from hiveplan import ProjectBuilder
from tests.support.plans import read_text


def yard(seed, size, extra=0, longest=False):
    draw, builder = random.Random(seed), ProjectBuilder()
    falls = [(start, start + 4, 2) for start in range(draw.randint(5, 9), 8 * size, 13)]
    builder.resource("crew", capacity=5, changes=falls)
    builder.resource("plant", capacity=3 + extra)
    for number in range(size):
        probable, uses = (
            draw.randint(2, 6),
            {"crew": draw.randint(1, 3), "plant": draw.randint(0, 2)},
        )
        estimates = probable - 1, probable, probable + 1
        builder.activity(str(number), estimates[2] if longest else estimates, uses)
        if number and draw.random() < 0.6:
            builder.link(str(draw.randrange(number)), str(number))
    return builder.build()


def latest_start_rule(project):
    """The makespan of the serial scheme, period by period."""
    lengths = [each.modes[0].duration for each in project.activities]
    tails, finishes, (crew, plant) = [0] * len(lengths), {}, project.resources
    for arc in sorted(project.arcs, key=lambda each: -each.source):
        tails[arc.source] = max(tails[arc.source], lengths[arc.source] + tails[arc.target])
    free = np.tile([crew.capacity, plant.capacity], (sum(lengths) * 3, 1))
    for start, end, capacity in crew.changes:
        free[start:end, 0] = capacity
    for task in sorted(range(len(lengths)), key=lambda each: -tails[each]):
        start = max([0, *(finishes[arc.source] for arc in project.arcs if arc.target == task)])
        needs = project.activities[task].modes[0].demands
        while (free[start : start + lengths[task]] < needs).any():
            start += 1
        finishes[task] = start + lengths[task]
        free[start : finishes[task]] -= needs
    return max(finishes.values())


@pytest.mark.parametrize("seed", range(3))
def test_the_frame_is_never_later_than_a_rule_gives_for_certain(seed):
    settings = {"policy": "asap", "robustness.share": 0}
    result = hiveplan.solve(yard(seed, 40), evaluations=3, confidence=0.99, settings=settings)
    assert result.time_frame[1] <= latest_start_rule(yard(seed, 40, longest=True))
    assert result.confidence >= 0.99


def test_more_capacity_gives_no_later_frame_and_the_rules_allow_the_planned_starts():
    fewer, more = (hiveplan.solve(yard(1, 12, extra), evaluations=15_000) for extra in (0, 3))
    assert more.time_frame[1] <= fewer.time_frame[1] + 1
    for result in (fewer, more):
        starts = result.schedule.starts
        assert (np.array(result.promise.rules["releases"]) <= starts).all()
        held = {**result.promise.rules, "releases": [*starts[:-1], 0]}
        stored = result.to_dict()
        stored["stages"][-1]["promise"]["rules"] = held
        planned = [mode.duration for mode in result.schedule.chosen_modes(result.project)]
        actual = hiveplan.execute(hiveplan.read_result(stored, result.project), planned)
        assert actual[:-1].tolist() == list(starts[:-1])


def test_a_window_is_not_forfeited_for_a_small_chance_of_outlasting_it():
    """The dive may take 13 hours, but the boat is there for 12 in every 24."""
    away = ", ".join(f"{{from: {24 * k + 12}, to: {24 * k + 24}, capacity: 0}}" for k in range(20))
    project = read_text(f"""
        unit: period
        resources: {{boat: {{capacity: 1, changes: [{away}]}}}}
        activities: [{{name: Dive, duration: [6, 8, 13], uses: {{boat: 1}}}}]
    """)
    assert hiveplan.solve(project, evaluations=300).time_frame == (8, 11)


def test_the_report_does_not_call_a_padded_plan_the_most_probable(tmp_path):
    project = read_text("""
        start: 2027-03-01
        activities:
          - {name: Wire, duration: [4, 5, 14]}
          - {name: Test, duration: [1, 1, 1], after: Wire}
    """)
    result = hiveplan.solve(project, evaluations=3000)
    assert result.schedule.starts[2] > 5
    result.report(page := tmp_path / "report.html")
    assert "most probable durations it finishes" not in page.read_text("utf-8")
    assert "time-frame is Mon 8 Mar 2027 to" in page.read_text("utf-8")


def test_work_in_days_is_padded_by_whole_days():
    project = read_text("""
        start: 2027-03-01
        calendars: {late: {working_hours: [10:00-18:00]}}
        activities:
          - {name: Wire, duration: [4, 5, 14]}
          - {name: Test, duration: [2, 2, 2], after: Wire}
          - {name: Guard, duration: [1, 1, 1], calendar: late}
    """)
    _, safe, steady = hiveplan.solve(project, evaluations=3000).to_dict()["stages"]
    assert steady["starts"][2] > safe["starts"][2]
    assert steady["start_dates"][2].endswith("08:00")
