"""People on different calendars, restated as modes.

An activity works when all of its team do, so its finish depends on who is chosen. Each way to draw
a mode's people from the calendars becomes a mode of its own, whose working time is known.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from hiveplan import limits
from hiveplan.arrays.narrowing import with_modes
from hiveplan.errors import InputError
from hiveplan.model.project import Mode, Project
from hiveplan.model.resource import Resource
from hiveplan.model.schedule import Schedule
from hiveplan.model.teams import Assignment, Shortage, Team, find_team

_DRAWS_CONSIDERED = 500

Draw = tuple[tuple[str, str], ...]
"""A skill and a calendar for each member of a team, sorted."""


class TeamCalendars:
    """`project` has the further modes after each activity's own, which keep their numbers.

    It is `complete` unless some activity has more such ways than it can have modes. `idle` lists
    the activities and modes that have teams, but none with working time in common.
    """

    def __init__(self, project: Project) -> None:
        self.project = self._given = project
        self.complete = True
        self.idle: set[tuple[int, int]] = set()
        self._origins = [list(range(len(each.modes))) for each in project.activities]
        self._draws: dict[tuple[int, int], Draw] = {}
        self._calendars: dict[str, str] = {}
        self._able: dict[str, list[Resource]] = {}
        self._skills: dict[str, str] = {}
        if project.has_calendars:
            self._restate()

    def inward(self, schedule: Schedule) -> Schedule:
        """The schedule in `project`, as far as its teams still fit their modes."""
        if not (self._draws and schedule.assignments):
            return schedule
        numbers = {
            (a, self._origins[a][mode], draw): mode for (a, mode), draw in self._draws.items()
        }
        modes, teams = list(schedule.modes), list(schedule.assignments)
        for activity, team in enumerate(teams):
            if (mode := numbers.get((activity, modes[activity], self._draw(team)))) is not None:
                modes[activity] = mode
                teams[activity] = tuple(
                    Assignment(name, _on(skill, self._calendars[name])) for name, skill in team
                )
        return Schedule(tuple(modes), schedule.starts, tuple(teams))

    def outward(self, schedule: Schedule) -> Schedule:
        modes = (origins[mode] for origins, mode in zip(self._origins, schedule.modes, strict=True))
        teams = (
            tuple(Assignment(name, self._skills.get(skill, skill)) for name, skill in team)
            for team in schedule.assignments
        )
        return Schedule(tuple(modes), schedule.starts, tuple(teams))

    def _restate(self) -> None:
        project, first_names = self._given, dict[str, str]()
        for skill, holders in project.holders.items():
            for each in holders:
                digest = str(project.working_times.of([each.calendar]).digest)
                self._calendars[each.name] = name = first_names.setdefault(digest, each.calendar)
                self._able.setdefault(_on(skill, name), []).append(each)
                self._skills[_on(skill, name)] = skill
        cells = len(project.arcs) + len(project.activities) * len(project.resources) / 8
        most = min(limits.MODES, math.isqrt(int(limits.TABLE_CELLS / 2 / (1 + cells))))
        for number, activity in enumerate(project.activities):
            room = most // len(activity.modes) or 1
            for place, mode in enumerate(activity.modes):
                if mode.needs and mode.duration and not activity.ignores_resource_calendars:
                    self._add_modes(number, place, room)
        widened = with_modes(project, self._origins)
        activities = tuple(
            replace(each, modes=tuple(self._mode(number, m) for m in range(len(each.modes))))
            for number, each in enumerate(widened.activities)
        )
        resources = tuple(
            replace(e, skills=(*e.skills, *(_on(s, self._calendars[e.name]) for s in e.skills)))
            if e.name in self._calendars
            else e
            for e in project.resources
        )
        self.project = replace(widened, activities=activities, resources=resources)

    def _add_modes(self, activity: int, place: int, room: int) -> None:
        mode = self._given.activities[activity].modes[place]
        if isinstance(team := find_team(self._given, mode), Shortage):
            return
        draws = list(itertools.islice(self._every_draw(mode), _DRAWS_CONSIDERED))
        self.complete &= len(draws) < _DRAWS_CONSIDERED
        draws = list(dict.fromkeys((*draws, self._draw(team))))
        draws = [each for each in draws if self._is_possible(activity, mode, each)]
        if len(draws) > room:
            self.complete = False
            draws = _varied(draws, room)
        if not draws:
            self.idle.add((activity, place))
        for count, draw in enumerate(draws):
            self._draws[activity, len(self._origins[activity]) if count else place] = draw
            self._origins[activity] += [place] * bool(count)

    def _every_draw(self, mode: Mode) -> Iterator[Draw]:
        ways = []
        for skill, count in mode.needs.items():
            heads = Counter[str]()
            for each in self._given.holders[skill]:
                heads[self._calendars[each.name]] += max(n for _, n in each.steps) // each.scale
            own = itertools.islice(_subsets(list(heads.items()), count), _DRAWS_CONSIDERED)
            ways.append([[(skill, name) for name in names] for names in own])
        return (tuple(sorted(itertools.chain(*each))) for each in itertools.product(*ways))

    def _draw(self, team: Team) -> Draw:
        return tuple(sorted((skill, self._calendars.get(name, "")) for name, skill in team))

    def _is_possible(self, activity: int, mode: Mode, draw: Draw) -> bool:
        drawn = self._drawn(activity, mode, draw)
        used = itertools.compress(self._given.resources, mode.demands)
        names = [*drawn.calendars, *(each.calendar for each in used if each.capacity is not None)]
        with contextlib.suppress(InputError):
            self._given.working_times.of(names)
            return not isinstance(find_team(self._given, drawn, self._able), Shortage)
        return False

    def _mode(self, activity: int, number: int) -> Mode:
        mode = self._given.activities[activity].modes[self._origins[activity][number]]
        draw = self._draws.get((activity, number))
        return mode if draw is None else self._drawn(activity, mode, draw)

    def _drawn(self, activity: int, mode: Mode, draw: Draw) -> Mode:
        own = mode.calendars or filter(None, [self._given.activities[activity].calendar])
        names = tuple(dict.fromkeys((*own, *(name for _, name in draw))))
        return replace(mode, calendars=names, needs=Counter(itertools.starmap(_on, draw)))


def _on(skill: str, calendar: str) -> str:
    return f"{skill} [on {calendar or 'the calendar of the plan'}]"


def _subsets(heads: list[tuple[str, int]], count: int) -> Iterable[tuple[str, ...]]:
    """The ways to take `count` people from calendars that have so many each."""
    after = list(itertools.accumulate((most for _, most in reversed(heads)), initial=0))[::-1]
    stack: list[tuple[int, tuple[str, ...]]] = [(0, ())]
    while stack:
        place, taken = stack.pop()
        if not (lacking := count - len(taken)):
            yield taken
        elif lacking <= after[place]:
            name, most = heads[place]
            least = max(0, lacking - after[place + 1])
            stack += [
                (place + 1, (*taken, *[name] * n)) for n in range(least, min(most, lacking) + 1)
            ]


def _varied(draws: list[Draw], count: int) -> list[Draw]:
    """Each next one uses the calendars that those before it have used least."""
    used, left, chosen = Counter[str](), list(draws), list[Draw]()
    while len(chosen) < count:
        chosen.append(
            min(left, key=lambda draw: sum(1 + used[name] for name in {n for _, n in draw}))
        )
        left.remove(chosen[-1])
        used.update({name for _, name in chosen[-1]})
    return chosen
