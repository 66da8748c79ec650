"""Who can do an activity: teams for the skills that a mode needs.

Each unit of a resource with skills is one person, who uses one skill in an activity.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hiveplan.model.project import Mode, Project
from hiveplan.model.resource import Resource


class Assignment(NamedTuple):
    """One person's part in an activity. Two of one crew are two equal assignments."""

    resource: str
    skill: str


Team = tuple[Assignment, ...]


class Shortage(NamedTuple):
    """Skills that are needed more often than there are people with any of them."""

    skills: tuple[str, ...]
    needed: int
    people: int

    def __str__(self) -> str:
        quoted = [f"'{skill}'" for skill in self.skills]
        if len(quoted) == 1:
            wanted, held = f"the skill {quoted[0]}", "it"
        else:
            wanted, held = f"the skills {', '.join(quoted[:-1])} and {quoted[-1]}", "any of them"
        there = f"only {self.people} can be had with" if self.people else "nobody is to be had with"
        return f"needs {self.needed} with {wanted}, but {there} {held}"


def team_text(team: Team) -> str:
    """Such as `Wanda (weld), 2 Fitters (fit)`."""
    counts = Counter(team).items()
    return ", ".join(f"{f'{n} ' * (n > 1)}{name} ({skill})" for (name, skill), n in counts)


def with_one_spelling(project: Project) -> Project:
    """Skills whose names differ only in case are one, spelt as the first to have it does."""
    named = [*(skill for each in project.resources for skill in each.skills), *project.skills]
    first = {skill.casefold(): skill for skill in reversed(named)}
    if len(first) == len(set(named)):
        return project

    def respelt(mode: Mode) -> Mode:
        needs = Counter[str]()
        for skill, count in mode.needs.items():
            needs[first[skill.casefold()]] += count
        return replace(mode, needs=needs)

    return replace(
        project,
        activities=tuple(
            replace(e, modes=tuple(map(respelt, e.modes))) for e in project.activities
        ),
        resources=tuple(
            replace(each, skills=tuple(first[skill.casefold()] for skill in each.skills))
            for each in project.resources
        ),
    )


def with_teams(project: Project, modes: Sequence[int], teams: Sequence[Team]) -> Project:
    """The project with no needs, in which the chosen modes ask for their teams by name."""
    activities = []
    for activity, chosen, team in zip(project.activities, modes, teams, strict=True):
        own = tuple(
            _with_team(project, mode, team if number == chosen else ()) if mode.needs else mode
            for number, mode in enumerate(activity.modes)
        )
        activities.append(replace(activity, modes=own))
    return replace(project, activities=tuple(activities))


def team_faults(project: Project, modes: Sequence[int], teams: Sequence[Team]) -> Iterator[str]:
    """What is wrong with each team by itself."""
    if len(teams) != len(modes):
        yield f"the project needs skills, so expected the assignments of {len(modes)} activities"
        return
    for activity, chosen, team in zip(project.activities, modes, teams, strict=True):
        what, mode = f"activity '{activity.name}'", activity.modes[chosen]
        given = Counter(skill for _, skill in team)
        for skill in dict.fromkeys((*mode.needs, *given)):
            if given[skill] != (needed := mode.needs.get(skill, 0)):
                yield f"{what} needs {needed} with the skill '{skill}', but has {given[skill]}"
        for name, skill in dict.fromkeys(team):
            if (number := project.resource_numbers.get(name)) is None:
                yield f"{what} is assigned the unknown resource '{name}'"
            elif skill not in project.resources[number].skills:
                yield f"{what} is assigned '{name}', who has not the skill '{skill}'"
        for name, count in Counter(name for name, _ in team).items():
            number = project.resource_numbers.get(name)
            if number is not None and count > max(0, _spare(project, mode, number)):
                yield f"{what} is assigned '{name}' more often than there are people"


def _spare(project: Project, mode: Mode, number: int) -> int:
    resource = project.resources[number]
    peak = max((most for _, most in resource.steps), default=0)
    return (peak - mode.demands[number]) // resource.scale


def _with_team(project: Project, mode: Mode, team: Iterable[Assignment]) -> Mode:
    demands = list(mode.demands)
    for name, _ in team:
        number = project.resource_numbers[name]
        demands[number] += project.resources[number].scale
    return replace(mode, demands=tuple(demands), needs={})


def find_team(
    project: Project, mode: Mode, able: Mapping[str, Sequence[Resource]] | None = None
) -> Team | Shortage:
    """Some team for the mode, by augmenting paths. `able` replaces the project's `holders`."""
    holders = {skill: [e.name for e in (able or project.holders)[skill]] for skill in mode.needs}
    names = {name for each in holders.values() for name in each}
    free = {name: _spare(project, mode, project.resource_numbers[name]) for name in names}
    team: Counter[Assignment] = Counter()
    for skill, count in mode.needs.items():
        while count:
            added, tried = _augment(skill, count, holders, free, team)
            if not added:
                skills = tuple(each for each in mode.needs if each in tried)
                people = sum(n for given, n in team.items() if given.skill in tried)
                return Shortage(skills, sum(mode.needs[each] for each in skills), people)
            count -= added
    return tuple(team.elements())


def _augment(
    skill: str,
    count: int,
    holders: dict[str, list[str]],
    free: dict[str, int],
    team: Counter[Assignment],
) -> tuple[int, list[str]]:
    """Add up to `count` people for a skill. Returns how many, and the skills that were tried."""
    # For each skill, the changes that take a person away from it.
    paths: dict[str, list[tuple[Assignment, int]]] = {skill: []}
    tried = [skill]
    for wanted in tried:
        for name in holders[wanted]:
            path = [*paths[wanted], (Assignment(name, wanted), 1)]
            if free[name] > 0:
                count = min(count, free[name], *(team[each] for each, sign in path if sign < 0))
                free[name] -= count
                for each, sign in path:
                    team[each] += sign * count
                return count, tried
            for other in holders:
                if other not in paths and team[given := Assignment(name, other)]:
                    paths[other] = [*path, (given, -1)]
                    tried.append(other)
    return 0, tried
