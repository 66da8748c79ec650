"""Small projects with uncertain durations, and a judge of executions that uses no simulator."""

import itertools
import random

import numpy as np

from hiveplan import ProjectBuilder

TOLERANCE = 1e-6


def uncertain_project(seed, activities=7, *, falls=False):
    """No link needs foresight. With `falls`, the crew is smaller for a while, twice."""
    draw, builder = random.Random(seed), ProjectBuilder(f"uncertain {seed}")
    builder.resource("crew", capacity=4, changes=[(4, 7, 2), (13, 15, 0)] if falls else ())
    builder.resource("crane", capacity=2)
    names = [f"a{number}" for number in range(activities)]
    for name in names:
        builder.activity(name, earliest_start=draw.choice([0, 0, 0, 3]))
        for _ in range(draw.randint(1, 2)):
            probable = draw.randint(0 if seed % 4 == 0 else 1, 5)
            estimates = draw.randint(0, probable), probable, probable + draw.randint(0, 3)
            builder.mode(name, estimates, {"crew": draw.randint(0, 3), "crane": draw.randint(0, 2)})
    for first, second in itertools.combinations(names, 2):
        if draw.random() < 0.25:
            kind = draw.choice(["FS", "SS"])
            lag = draw.randint(-2 if kind == "SS" else 0, 2)
            builder.link(first, second, kind, lag=lag, max_lag=draw.choice([None, lag + 5]))
    return builder.build()


def draw_durations(result, count, rng):
    """Uniform between the estimates. Half of the scenarios are whole, so that events coincide."""
    modes = result.schedule.chosen_modes(result.project)
    low, high = np.transpose([(mode.shortest or 0, mode.longest or 0) for mode in modes])
    durations = rng.uniform(low, high, (count, len(modes)))
    durations[::2] = durations[::2].round()
    return durations


def overloads(result, starts, durations):
    project, modes = result.project, result.schedule.chosen_modes(result.project)
    for number, resource in enumerate(project.resources):
        demands = np.array([mode.demands[number] for mode in modes])
        for time in np.append(starts, [change[0] for change in resource.changes]) + TOLERANCE:
            changed = [each for begin, end, each in resource.changes if begin <= time < end]
            running = (starts <= time) & (time < starts + durations)
            if demands[running].sum() > [*changed, resource.capacity][0]:
                return True
    return False


def breaks_a_lag(result, starts, durations):
    modes = result.schedule.modes
    late = durations - [mode.duration for mode in result.schedule.chosen_modes(result.project)]
    return any(
        starts[arc.target] + arc.to_finish * late[arc.target] + TOLERANCE
        < starts[arc.source]
        + arc.from_finish * late[arc.source]
        + arc.lags[modes[arc.source]][modes[arc.target]]
        for arc in result.project.arcs
    )


def holds(result, starts, finishes, durations, end):
    """Work that paused in a fall of capacity finishes later, and is no overload."""
    unpaused = durations * (finishes <= starts + durations + TOLERANCE)
    broken = breaks_a_lag(result, starts, finishes - starts) or overloads(result, starts, unpaused)
    return starts[-1] <= end + TOLERANCE and not broken
