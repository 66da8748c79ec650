"""How a schedule's dates compare with those that the planner's file states."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from hiveplan.files.text import plain
from hiveplan.model.clock import Clock, long_text
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule
from hiveplan.model.timeline import Timeline

_MOST_NAMES = 4


class Difference(NamedTuple):
    """`later` is how much later than the file's finish ours is, in the plan's unit."""

    stated: date
    later: float
    sentence: str
    is_news: bool = False
    """Whether the dates differ in a way that the file's own warnings do not tell."""

    def to_dict(self) -> dict[str, Any]:
        return {"date": plain(self.stated), "later": self.later, "explanation": self.sentence}


def difference(project: Project, schedule: Schedule) -> Difference | None:
    if (stated := project.record.stated_finish) is None:
        return None
    clock, timeline = Clock(project.calendar), Timeline(project, schedule)
    finish, theirs, day = timeline.last_finish, long_text(stated.moment), timeline.finish_date()
    if isinstance(day, date) and day.toordinal() == stated.moment.toordinal():
        return Difference(stated.moment, 0, f"Without buffers, the finish is the file's: {theirs}.")
    if finish == stated.periods:
        sentence = f"The file finishes on {theirs}, no working time from {long_text(day)}."
        return Difference(stated.moment, 0, sentence, is_news=not stated.cause)
    causes = [stated.cause] if stated.cause else []
    if finish != stated.plain:
        causes.append(_beyond_links(project, clock, finish - stated.plain))
    return Difference(
        stated.moment,
        clock.units(finish - stated.periods),
        f"The file finishes on {theirs}. Without buffers, this plan finishes "
        f"{clock.span(abs(finish - stated.periods))} "
        f"{'later' if finish > stated.periods else 'earlier'}, on {long_text(day)}: "
        f"{'; and '.join(causes)}.",
        is_news=finish != stated.plain,
    )


def _beyond_links(project: Project, clock: Clock, periods: int) -> str:
    stated, span = project.record.stated_finish, clock.span(abs(periods))
    assert stated is not None
    if periods < 0:
        return f"{span} of the file's waits for resources are not needed"
    if project.record.resources_ignored or not stated.overloaded:
        return f"the objective, the modes that can be afforded or a maximum lag add {span}"
    away = {each.name for each in project.resources if each.changes} & set(stated.overloaded)
    return (
        f"by links alone the plan overloads {_listed(stated.overloaded)}"
        f"{', days off counted' * bool(away)}, and keeping within the resources adds {span} "
        "(--ignore-resources leaves that out)"
    )


def missed_due_dates(project: Project, schedule: Schedule) -> list[str]:
    """Of dates that limit nothing, such as Project's deadlines. The worst come first."""
    dues = {n: project.record.entry(each.name).due for n, each in enumerate(project.activities)}
    dues[end := len(dues) - 1] = project.record.due
    if not any(due is not None for due in dues.values()):
        return []
    clock, timeline = Clock(project.calendar, brief=True), Timeline(project, schedule)
    finishes = [*timeline.finishes[:end], timeline.last_finish]
    late = {
        n: clock.late(due, finishes[n])
        for n, due in dues.items()
        if due is not None and finishes[n] > due
    }
    groups: dict[tuple[str, str, bool], list[str]] = {}
    for n in sorted(late, key=lambda each: -late[each]):
        missed = long_text(clock.finish(dues[n] or 0)), clock.own.span(late[n])
        name = f"'{project.activities[n].name}'"
        groups.setdefault((*missed, n == end), []).append("The project" if n == end else name)
    return [
        f"{names[0]} is due on {day}, and misses that by {span}."
        if len(names) == 1
        else f"{', '.join(names)} are due on {day}, and miss that by {span}."
        for (day, span, _), names in groups.items()
    ]


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(f"'{name}'" for name in names[:_MOST_NAMES])
    return shown + (f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else "")
