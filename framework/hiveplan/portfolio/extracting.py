"""One project of a portfolio by itself, with its share of a schedule."""

from __future__ import annotations

from dataclasses import replace

from hiveplan.errors import InputError, unknown_name
from hiveplan.model.project import Activity, Arc, Project
from hiveplan.model.record import Record
from hiveplan.model.schedule import Schedule
from hiveplan.model.subproject import Subproject


def project_finish(portfolio: Project, project: Subproject, schedule: Schedule) -> int:
    """When its work is done, though the schedule may hold its end milestone back."""
    finishes, modes, starts = schedule.finishes(portfolio), schedule.modes, schedule.starts
    if portfolio.activities[project.end].modes[modes[project.end]].duration:
        return finishes[project.end]
    reached = [project.start, *(finishes[each] for each in project.activities[:-1])]
    reached += [
        starts[arc.source] + arc.lags[modes[arc.source]][modes[project.end]]
        for arc in portfolio.arcs
        if arc.target == project.end
    ]
    return min(max(reached), starts[project.end])


class Extract:
    """`project` has the portfolio's calendar and resources, and the names of its own file.

    Links to the other projects are left out.
    """

    def __init__(self, portfolio: Project, name: str) -> None:
        known = {each.name: each for each in portfolio.projects}
        if not known:
            raise InputError(f"'{portfolio.name}' is a single project, not a portfolio")
        if name not in known:
            raise InputError(unknown_name("project", name, known))
        self._portfolio, self._own = portfolio, known[name]
        member, numbers = self._own.member, list(self._own.activities)
        # A file's own start gives way to the portfolio's.
        self._starts = {0, member.first} if member and member.first in numbers else {0}
        last = portfolio.activities[numbers[-1]]
        marks_end = len(last.modes) == 1 and not any(
            (last.modes[0].duration, last.modes[0].needs, *last.modes[0].demands)
        )
        self._numbers = [0, *(each for each in numbers if each not in self._starts)]
        self._numbers += [len(portfolio.activities) - 1] * (not marks_end)
        self.project = self._project()

    def schedule(self, whole: Schedule) -> Schedule:
        starts = [whole.starts[each] for each in self._numbers[:-1]]
        return Schedule(
            tuple(whole.modes[each] for each in self._numbers),
            (*starts, project_finish(self._portfolio, self._own, whole)),
            tuple(whole.assignments[each] for each in self._numbers if whole.assignments),
        )

    def _project(self) -> Project:
        portfolio, member = self._portfolio, self._own.member
        activities = tuple(map(self._activity, self._numbers))
        olds = (portfolio.activities[each].name for each in self._numbers)
        names = dict(zip(olds, (each.name for each in activities), strict=True))
        risks = (
            replace(risk, delays=delays)
            for risk in portfolio.risks
            if (
                delays := tuple(
                    e._replace(activity=names[e.activity])
                    for e in risk.delays
                    if e.activity in names
                )
            )
        )
        return replace(
            portfolio,
            name=self._own.name,
            activities=activities,
            arcs=self._arcs(activities),
            warnings=member.project.warnings if member else portfolio.warnings,
            deadline=None,
            record=self._record(names),
            risks=tuple(risks),
            projects=(),
            weight=self._own.weight,
            data=member.project.data if member else portfolio.data,
        )

    def _activity(self, number: int) -> Activity:
        activity, member = self._portfolio.activities[number], self._own.member
        if member is None or number == len(self._portfolio.activities) - 1:
            return activity
        own = member.project.activities[number and number - member.first]
        return replace(activity, name=own.name, id=own.id)

    def _arcs(self, activities: tuple[Activity, ...]) -> tuple[Arc, ...]:
        places = {number: place for place, number in enumerate(self._numbers)}
        places |= dict.fromkeys(self._starts, 0)
        end = len(activities) - 1
        arcs = [
            replace(arc, source=places[arc.source], target=places[arc.target])
            for arc in self._portfolio.arcs
            if arc.source in places and arc.target in places
            if places[arc.source] not in (places[arc.target], end)
        ]
        led = {arc.target for arc in arcs if not arc.maximum}
        arcs += [
            Arc(0, n, ((0,) * len(activities[n].modes),)) for n in range(1, end + 1) if n not in led
        ]
        return tuple(arcs)

    def _record(self, names: dict[str, str]) -> Record:
        whole, member, entries = self._portfolio.record, self._own.member, {}
        for old, name in list(names.items())[1:-1]:
            entry = whole.entry(old)
            spent = [
                e._replace(predecessor=names[e.predecessor])
                for e in entry.spent_links
                if e.predecessor in names
            ]
            own = member.project.record.entry(name) if member else entry
            entries[name] = replace(
                entry, sections=own.sections, wbs=own.wbs, spent_links=tuple(spent)
            )
        own_file = member.project.record if member else whole
        return Record(
            entries,
            whole.status,
            None,
            whole.resources_ignored,
            origin=own_file.origin,
            dates_ignore_days_off=own_file.dates_ignore_days_off,
            due=self._own.deadline,
        )
