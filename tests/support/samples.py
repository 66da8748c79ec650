"""Small projects that were written for the tests."""

from hiveplan import ProjectBuilder, Schedule, solve
from tests.support.shared import CHECKOUT
from tests.support.tiny import tiny_project

SAMPLES = CHECKOUT / "tests" / "samples"
MULTI = SAMPLES / "multi.sch"


def plan(activities, links=(), **resources):
    """A project from `{name: (duration, uses)}`, links as `(from, to, keywords)` and limits."""
    builder = ProjectBuilder()
    for name, limits in resources.items():
        builder.resource(name, **limits if isinstance(limits, dict) else {"capacity": limits})
    for name, mode in activities.items():
        builder.activity(name, *mode if isinstance(mode, tuple) else [mode])
    for first, second, *keywords in links:
        builder.link(first, second, **keywords[0] if keywords else {})
    return builder.build()


def starting_at(*starts):
    """A schedule in the first modes. The starts run from the first real activity to the end."""
    return Schedule((0,) * (len(starts) + 1), (0, *starts))


def scheduled_tiny_projects(count, activities=5):
    """Random projects, each with a feasible schedule that is seldom the shortest."""
    recipe = {"budget": {"evaluations": 40}, "stages": [{"name": "makespan", "bounds": []}]}
    found, seed = [], 0
    while len(found) < count:
        project = tiny_project(seed := seed + 1, activities)
        if schedule := solve(project, recipe, seed=seed).schedule:
            found.append((project, schedule))
    return found
