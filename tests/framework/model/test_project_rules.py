import re
from dataclasses import replace

import pytest

from hiveplan import Activity, Arc, InputError, Mode, Project, Resource, limits
from tests.support.samples import plan

IDLE = (Mode(0),)
ENDS = (Activity("start", IDLE), Activity("end", IDLE))


def around(*activities, arcs=()):
    return Project((ENDS[0], *activities, ENDS[1]), (), arcs)


def many(count, duration=1):
    modes = (Mode(duration),)
    return [Activity(str(number), modes) for number in range(count)]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Resource("crew"), "needs a capacity, a budget or both"),
        (lambda: Resource("crew", capacity=-1), "cannot be negative"),
        (lambda: Mode(-1), "cannot be negative"),
        (lambda: Mode(1.5), "must be a whole number"),
        (lambda: Mode(float("nan")), "must be a whole number"),
        (lambda: Mode(True), "must be a whole number"),
        (lambda: Mode(limits.NUMBER + 1), "past the limit"),
        (lambda: Mode(3, shortest=2), "both the shortest and the longest"),
        (lambda: Mode(3, shortest=4, longest=5), "4, 3, 5 are out of order"),
        (lambda: Activity("a", ()), "has 0 modes"),
        (lambda: Activity("a", IDLE * (limits.MODES + 1)), "the limit is 32"),
        (lambda: Project(ENDS[:1], (), ()), "a start and an end"),
        (lambda: Project(ENDS, (Resource("crew", 1),), ()), "one demand for each resource"),
        (lambda: Project((*many(1), ENDS[1]), (), ()), "marks the project's start or end"),
        (lambda: around(*many(1), *many(1)), "name '0' is repeated"),
        (lambda: around(arcs=(Arc(0, 2, ((0,),)),)), "leaves the project"),
        (lambda: around(arcs=(Arc(1, 1, ((0,),)),)), "linked to itself"),
        (lambda: around(arcs=(Arc(0, 1, ((0, 0),)),)), "one value for each pair of modes"),
        (lambda: around(arcs=(Arc(0, 1, ((-limits.NUMBER - 1,),)),)), "past the limit"),
        (lambda: around(*many(limits.ACTIVITIES + 1)), "20,001 activities; the limit is 20,000"),
        (lambda: around(arcs=(Arc(0, 1, ((0,),)),) * (limits.ARCS + 1)), "500,001 arcs"),
        (lambda: around(*many(1001, limits.NUMBER)), "add up to more than"),
    ],
)
def test_a_bad_project_is_refused(build, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build()


def test_the_horizon_takes_the_longer_of_each_duration_and_lag():
    assert plan({"a": 2, "b": 3}, [("a", "b", {"lag": 4})]).horizon == 6 + 3


def test_the_digest_follows_the_numbers_and_not_the_names():
    project = plan({"a": 2, "b": 3}, [("a", "b")])
    assert project.digest == plan({"x": 2, "y": 3}, [("x", "y")]).digest
    assert project.digest == replace(project, arcs=project.arcs[::-1]).digest
    assert project.digest != plan({"a": 2, "b": 4}, [("a", "b")]).digest
    assert project.digest != plan({"a": 2, "b": 3}, [("a", "b", {"max_lag": 9})]).digest
