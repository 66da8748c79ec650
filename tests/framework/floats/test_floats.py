"""Float, late dates and drivers: by hand, and against `check` on random schedules."""

import itertools
import random
from dataclasses import replace
from datetime import date

import pytest

import hiveplan
from hiveplan import Calendar, ProjectBuilder, Schedule, check
from hiveplan.floats.drivers import drivers
from hiveplan.floats.late_dates import floats
from hiveplan.floats.timing import Timing
from tests.support.plans import quickly, read_text

DAY = Calendar().week[0]


def rows(text, **starts):
    project = read_text(f"start: 2027-03-01\n{text}")
    times = [0, *(starts[each.name] for each in project.activities[1:-1]), 0]
    schedule = Schedule([0] * len(times), times)
    schedule = replace(schedule, starts=[*times[:-1], max(schedule.finishes(project))])
    stage = hiveplan.StageResult("makespan", schedule, 0.0, 0, 0.0)
    result = hiveplan.Result(project, "feasible", (stage,), 0, None, {}, 0)
    return {
        row["name"]: (
            row["total_float"],
            row["free_float"],
            f"{row['late_start'].day}-{row['late_finish'].day}",
            row["driver"],
        )
        for row in result.rows()
    }


def test_the_textbook_network():
    text = """activities:
- {name: A, duration: 2}
- {name: B, duration: 1, after: A}
- {name: C, duration: 6}
- {name: D, duration: 2, after: [B, C]}
- {name: E, duration: 1, after: C SS+2d}
- {name: F, duration: 1, earliest_start: 2027-03-04, latest_finish: 2027-03-05}
"""
    assert rows(text, A=0, B=2, C=0, D=6, E=2, F=3) == {
        "A": (3, 0, "4-5", "Project start"),
        "B": (3, 3, "8-8", "Link from 'A'"),
        "C": (0, 0, "1-8", "Project start"),
        "D": (0, 0, "9-10", "Link from 'C'"),
        "E": (5, 5, "10-10", "Link from 'C' (SS+2d)"),
        "F": (1, 1, "5-5", "Not before Thu 4 Mar 2027"),
    }


def test_a_resource_drives_and_takes_float_away():
    text = """resources:
  Ann: 1
  Crane: {capacity: 0, changes: [{from: 2027-03-03, to: 2027-03-05, capacity: 1}]}
activities:
- {name: A, duration: 2, uses: {Ann: 1}}
- {name: B, duration: 3, uses: {Ann: 1}}
- {name: Lift, duration: 2, uses: {Crane: 1}}
- {name: Long, duration: 7}
"""
    assert rows(text, A=0, B=3, Lift=2, Long=0) == {
        "A": (2, 1, "3-4", "Project start"),
        "B": (1, 1, "5-9", "Ann, after 'A', then 1 day spare"),
        "Lift": (1, 1, "4-5", "Crane, available from Wed 3 Mar 2027"),
        "Long": (0, 0, "1-9", "Project start"),
    }


def test_float_counts_the_days_that_a_task_works():
    text = """calendars: {six: {working_days: Mon-Sat}}
activities:
- {name: Dig, duration: 4, calendar: six}
- {name: Order, duration: 4}
- {name: Long, duration: 7}
"""
    found = rows(text, Dig=0, Order=0, Long=0)
    assert (found["Dig"][:3], found["Order"][:3]) == ((4, 4, "5-9"), (3, 3, "4-9"))


def test_days_are_as_long_as_the_calendar_named_makes_them():
    text = """calendars: {long: {working_hours: [07:00-19:00]}}
activities:
- {name: Weld, duration: 2, calendar: long}
- {name: Pour, duration: 1}
- {name: Strike, duration: 1, after: Pour FS+2ed}
"""
    project = read_text(f"start: 2027-03-01\n{text}")
    weld, _, strike = quickly(project, "makespan").rows()
    assert (weld["duration"], weld["total_float"]) == (2, pytest.approx(1 + 10 / 12, abs=1e-3))
    assert (strike["driver"], strike["predecessors"]) == ("Link from 'Pour' (FS+2ed)", "2FS+2ed")


def random_plan(seed):
    """Five tasks, placed in turn at a random one of their first feasible starts."""
    draw, several = random.Random(seed), seed % 2
    builder = ProjectBuilder("Random", Calendar(date(2027, 3, 4)))
    names = ["", ""]
    if several:
        builder.calendar("six", Calendar(week=(DAY,) * 6 + ((),)))
        builder.calendar("odd", Calendar(week=(DAY, (), DAY, DAY, (), DAY, DAY)))
        names += ["six", "odd"]
    fall = [(first := draw.randint(2, 9), first + 2, draw.randint(0, 1))] * draw.randint(0, 1)
    held = bool(several) and draw.random() < 0.3
    builder.resource(
        "crew", capacity=draw.randint(2, 3), changes=fall, held=held, calendar=names[-2]
    )
    starts = []
    for task in "abcde":
        uses = {"crew": draw.randint(0, 2)}
        builder.activity(task, draw.randint(0, 4), uses, calendar=draw.choice(names))
        for before in "abcde"[: len(starts)]:
            if draw.random() < 0.25:
                kind, lag = draw.choice(["FS", "FS", "SS", "FF"]), draw.randint(-1, 2)
                most = draw.choice([None, None, lag + 4])
                builder.link(before, task, kind, lag=lag, max_lag=most, calendar=draw.choice(names))
        project, modes = builder.build(), [0] * (len(starts) + 3)
        fits = (t for t in range(30) if not check(project, Schedule(modes, [0, *starts, t, 99])))
        if not (first_few := list(itertools.islice(fits, draw.choice([1, 1, 3])))):
            return random_plan(seed + 1000)
        starts.append(first_few[-1])
    finishes = Schedule(modes, [0, *starts, 0]).finishes(project)
    return project, Schedule(modes, [0, *starts, max(finishes)])


def fits(project, schedule, changes):
    starts = [changes.get(each, start) for each, start in enumerate(schedule.starts)]
    return not check(project, replace(schedule, starts=starts))


@pytest.mark.parametrize("seed", range(60))
def test_float_is_real_and_drivers_bind(seed):
    project, schedule = random_plan(seed)
    timing, tasks = Timing(project, schedule), range(1, 6)
    room, driven, starts = floats(timing), drivers(timing), schedule.starts
    for task in tasks:
        own, time = room[task], timing.counted_in(task)
        working = timing.modes[task].duration > 0

        def after(periods, time=time, start=starts[task], working=working):
            return (
                time.time_of(time.worked(start) + periods)
                if working
                else time.finish(start, periods)
            )

        assert 0 <= own.free <= own.total
        assert all(fits(project, schedule, {task: after(n)}) for n in range(own.free + 1))
        assert not fits(project, schedule, {task: after(own.free + 1)})
        options = [
            [own.late_start] if each == task else _from_late_to_planned(room[each], starts[each])
            for each in tasks
        ]
        rows = (dict(zip(tasks, row, strict=True)) for row in itertools.product(*options))
        assert fits(project, schedule, {task: own.late_start}) or any(
            fits(project, schedule, row) for row in rows
        )
        ready = driven[task][0].ready
        assert ready <= starts[task]
        assert not fits(project, schedule, {task: timing.times[task].start(ready, 1)})
        if not any(arc.maximum for arc in project.arcs):
            assert fits(project, schedule, {task: ready})


def _from_late_to_planned(own, start):
    return range(own.late_start + 2 * (own.late_start == own.late_finish), start - 1, -1)
