"""Patterson `.rcp` files, whose rows may wrap anywhere."""

from __future__ import annotations

from hiveplan import Activity, Mode, Project, Resource, Source, limits
from hiveplan_plugins.formats.rows import (
    Row,
    Rows,
    Tally,
    check_count,
    check_successors,
    leading_numbers,
)
from hiveplan_plugins.formats.sections import check_dummy, finish_to_start_arcs


class _Numbers:
    def __init__(self, text: str) -> None:
        self.words = ((row, word) for row in Rows(text) for word in row.words())
        self.row = Row(1, "")

    def take(self, count: int, what: str) -> list[int]:
        numbers = []
        for _ in range(count):
            self.row, word = next(self.words, (self.row, ""))
            if not word:
                raise self.row.error(f"the file is cut short: expected {what}")
            numbers.append(self.row.number(word, what))
        return numbers


def read_patterson(source: Source) -> Project | None:
    """Patterson (.rcp): one mode, renewable resources and finish-to-start precedence."""
    if leading_numbers(source.text) != 2:
        return None
    numbers = _Numbers(source.text)
    jobs, resource_count = numbers.take(2, "the header")
    check_count(numbers.row, jobs, "activities", limits.ACTIVITIES + 2, least=2)
    check_count(numbers.row, resource_count, "resources", limits.RESOURCES)
    tally = Tally(jobs, resource_count)
    tally.add(numbers.row, modes=1, arcs=0)
    capacities = numbers.take(resource_count, "the capacities")
    activities, successors = [], []
    for job in range(1, jobs + 1):
        duration, *demands, count = numbers.take(resource_count + 2, f"activity {job} of {jobs}")
        tally.add(numbers.row, modes=1, arcs=count)
        targets = numbers.take(count, f"the successors of activity {job}")
        check_successors(numbers.row, job, targets, range(1, jobs + 1))
        activities.append(Activity(str(job), (Mode(duration, tuple(demands)),)))
        if job in (1, jobs):
            check_dummy(numbers.row, job, activities[-1].modes)
        successors.append([target - 1 for target in targets])
    for row, _ in numbers.words:
        raise row.error("the file has more numbers than its counts announce")
    resources = tuple(Resource(f"R{k}", capacity) for k, capacity in enumerate(capacities, 1))
    arcs = finish_to_start_arcs(activities, successors)
    return Project(tuple(activities), resources, arcs, source.path.stem)
