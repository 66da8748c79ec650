"""The objectives of a portfolio, against Smith's rule, which is optimal on one machine."""

import itertools
import random

import pytest

import hiveplan
from tests.support.plans import EXAMPLES


def one_machine(count):
    """A portfolio of chains that all need it, and the least weighted delay."""
    rng, builder, jobs = random.Random(count), hiveplan.ProjectBuilder(), []
    builder.resource("Machine", capacity=1)
    for number in range(count):
        durations, weight = [rng.randint(1, 9) for _ in range(4)], rng.randint(1, 5)
        builder.project(f"P{number}", weight=weight)
        for step, duration in enumerate(durations):
            builder.activity(f"{number}.{step}", duration, {"Machine": 1}, project=f"P{number}")
            if step:
                builder.link(f"{number}.{step - 1}", f"{number}.{step}")
        jobs.append((sum(durations), weight))
    work, weights = zip(*sorted(jobs, key=lambda job: job[0] / job[1]), strict=True)
    waits = itertools.accumulate(work[:-1], initial=0)
    return builder.build(), sum(w * t for w, t in zip(weights, waits, strict=True)) / sum(weights)


def weighted_delay(result):
    delays = sum(each.weight * (each.finish - each.earliest) for each in result.projects)
    return delays / sum(each.weight for each in result.projects)


COUNTED = {"recipe": "literature", "settings": {"improvers": ["shift_projects"]}, "schedules": 3000}


@pytest.mark.parametrize("run", [{"recipe": "makespan", "evaluations": 1500}, COUNTED])
def test_whole_projects_are_put_in_the_best_order(run):
    portfolio, least = one_machine(10)
    result = hiveplan.solve(portfolio, objective="weighted_project_delay", **run)
    assert result.stages[0].objective == pytest.approx(least) == weighted_delay(result)
    assert (result.schedules or 0) <= 3000


def test_by_default_the_weights_decide_among_the_shortest_schedules():
    portfolio, least = one_machine(6)
    result = hiveplan.solve(portfolio, evaluations=3000)
    first = hiveplan.read_result({"stages": [result.stages[0].to_dict()]}, portfolio)
    assert (result.status, weighted_delay(first)) == ("optimal", pytest.approx(least))
    assert [each.time_frame[0] for each in result.projects] == [e.finish for e in first.projects]


def test_a_short_project_is_not_padded_out_to_a_long_ones_end():
    short, long = (hiveplan.read(EXAMPLES / name) for name in ("kitchen.xml", "footbridge.yaml"))
    alone = hiveplan.solve(short, evaluations=2000)
    together = hiveplan.solve(hiveplan.merge([short, long]), evaluations=2000)
    clocks = short.calendar, together.project.calendar
    ends = alone.time_frame[1], together.projects[0].time_frame[1]
    days = [clock.finish_of(end).toordinal() for clock, end in zip(clocks, ends, strict=True)]
    assert abs(days[1] - days[0]) <= 3
