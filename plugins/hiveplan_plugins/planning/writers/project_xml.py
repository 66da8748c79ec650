"""A schedule as Microsoft Project XML. Elements are in the order that Project's schema sets."""

from __future__ import annotations

import functools
import itertools
from dataclasses import replace
from datetime import date, datetime, timedelta
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hiveplan import Calendar, Resource
from hiveplan.reading import ELAPSED
from hiveplan.writing import Bar, Heading, Link, StageView, links_of, topological_order
from hiveplan_plugins.planning.calendars import ALWAYS
from hiveplan_plugins.planning.moments import moments
from hiveplan_plugins.planning.writers.xml_calendars import XmlCalendars
from hiveplan_plugins.planning.writers.xml_elements import add, duration, fields

_LINK_TYPES = {"FF": 0, "FS": 1, "SF": 2, "SS": 3}
# The format after each of these is the same unit of elapsed time.
_FORMATS = {"minute": 3, "hour": 5, "day": 7, "week": 9}
_START_NO_EARLIER_THAN, _FIXED_UNITS, _FIXED_DURATION = 4, 0, 1
_DAY = 24 * 60
_TEXT_1 = 188743731
_MOST_PERIODS = 100
# The ends of the range of dates that Project knows.
_FIRST_DATE, _LAST_DATE = datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59)


class ProjectXml:
    """`warnings` says what Project has no place for. The tasks' notes hold it as text.

    Without `elapsed_lags`, those are counted on the successor's calendar too, as P6 needs.
    """

    def __init__(self, view: StageView, *, elapsed_lags: bool = True) -> None:
        self._view, self._elapsed_lags, self.warnings = view, elapsed_lags, list[str]()
        self._staffed = view.stage.schedule.staffed(view.project)
        self._calendar = view.project.calendar or Calendar()
        if self._calendar.start is None:
            self._calendar = replace(self._calendar, start=date.today())
            self.warnings.append("the project has no start date, so the export starts today")
        self._own = self._calendar.own or self._calendar
        self._last = self._calendar.finish_of(max((bar.finish for bar in view.bars), default=0))
        self._listed = Element("Calendars")
        self._calendars = XmlCalendars(
            self._listed, view.project, self._own, self._last.date(), self.warnings
        )
        self._recounted: dict[str, None] = {}
        self._format = _FORMATS[self._calendar.unit]
        minimum = [(k.predecessor, k.successor) for k in links_of(view.project) if not k.maximum]
        order = topological_order(len(view.project.activities), minimum, [0] * len(minimum))
        self._places = {activity: place for place, activity in enumerate(order)}
        self._noted: list[str] = []
        self._binding = set(links_of(view.project))
        ids = [each.id for each in view.outline]
        numbers = [int(each) for each in ids if each.isdecimal() and 0 < len(each) < 7]
        # Project's ID is the row number. Other ids go into the field Text1.
        self._numbered = len(numbers) == len(ids) and [0, *numbers] == sorted({0, *numbers})

    def to_bytes(self) -> bytes:
        root = self._project()
        if self._noted:
            self.warnings.append(
                "Project has no maximum lags, and one link between two tasks. The dates keep the "
                f"others, which are listed in the notes of {', '.join(self._noted)}"
            )
        if self._recounted:
            self.warnings.append(
                "a lag now counts on its successor's calendar, which gives the same time at these "
                f"dates only, for {', '.join(self._recounted)}"
            )
        ElementTree.indent(root, " ")
        return ElementTree.tostring(root, "UTF-8", xml_declaration=True) + b"\n"

    def _project(self) -> Element:
        view, calendar = self._view, self._calendar
        root = Element("Project", xmlns="http://schemas.microsoft.com/project")
        fields(
            root,
            SaveVersion=14,
            Name=view.project.name,
            Title=view.project.name,
            ScheduleFromStart=1,
            StartDate=calendar.start_of(0),
            FinishDate=self._last,
            CalendarUID=1,
            MinutesPerDay=self._own.minutes_in("day"),
            MinutesPerWeek=self._own.minutes_in("week"),
            DurationFormat=self._format,
        )
        if view.project.record.status is not None:
            fields(root, StatusDate=calendar.start_of(view.project.record.status))
        if not self._numbered:
            attributes = add(root, "ExtendedAttributes")
            add(
                attributes, "ExtendedAttribute", FieldID=_TEXT_1, FieldName="Text1", Alias="Task ID"
            )
        root.append(self._listed)
        tasks, resources, assignments = (
            add(root, t) for t in ("Tasks", "Resources", "Assignments")
        )
        numbers = {each.name: number for number, each in enumerate(view.project.resources, 1)}
        for resource in view.project.resources:
            number, works = numbers[resource.name], resource.capacity is not None
            element = add(resources, "Resource", UID=number, ID=number, Name=resource.name)
            fields(element, Type=int(works), IsNull=0)
            if resource.capacity is not None:
                fields(element, MaxUnits=resource.capacity / resource.scale)
                if view.project.has_calendars:
                    fields(element, CalendarUID=self._calendars.of_resource(resource))
            notes = [f"Skills: {', '.join(resource.skills)}"] if resource.skills else []
            if resource.budget is not None:
                notes.append(f"Budget: {resource.budget / resource.scale:.12g}")
            fields(element, Notes=". ".join(notes) or None)
            if resource.changes:
                self._add_availability(element, resource)
        for row, line in enumerate(view.outline, 1):
            id = line.id if self._numbered else row
            if isinstance(line, Bar):
                task = self._add_task(tasks, line, id)
            else:
                task = self._add_summary(tasks, line, len(view.project.activities) + row, id)
            if line.id and not self._numbered:
                add(task, "ExtendedAttribute", FieldID=_TEXT_1, Value=line.id)
        for bar in view.bars:
            for resource, amount in view.uses(bar):
                element = add(assignments, "Assignment", UID=len(assignments) + 1)
                fields(element, TaskUID=bar.number, ResourceUID=numbers[resource.name])
                self._describe_assignment(element, bar, resource, amount)
        return root

    def _describe_assignment(
        self, element: Element, bar: Bar, resource: Resource, amount: float
    ) -> None:
        start, finish = moments(self._calendar, bar)
        whole, rest = self._length(bar), self._remaining(bar)
        if resource.capacity is None:
            whole, rest = 60, 60 * (bar.done < 1)
        fields(element, PercentWorkComplete=round(100 * bar.done))
        fields(element, ActualFinish=finish if bar.done == 1 else None)
        fields(element, ActualStart=start if bar.started else None)
        fields(element, ActualWork=duration(amount * (whole - rest)), Finish=finish)
        fields(element, RemainingWork=duration(amount * rest), Start=start)
        fields(element, Units=amount, Work=duration(amount * whole))

    def _add_availability(self, element: Element, resource: Resource) -> None:
        periods = add(element, "AvailabilityPeriods")
        starts = [_FIRST_DATE, *(self._calendar.start_of(at) for at, _ in resource.steps[1:])]
        ends = [self._calendar.finish_of(at) for at, _ in resource.steps[1:]]
        ends.append(max(_LAST_DATE, starts[-1] + timedelta(1)))
        steps = list(zip(starts, ends, (capacity for _, capacity in resource.steps), strict=True))
        if len(steps) > _MOST_PERIODS:
            # Between its periods a resource is away, so those with no capacity need no row.
            steps = [step for step in steps if step[2]]
        if len(steps) > _MOST_PERIODS:
            rest = steps[_MOST_PERIODS - 1 :]
            steps[_MOST_PERIODS - 1 :] = [(rest[0][0], rest[-1][1], max(e[2] for e in rest))]
            self.warnings.append(
                f"Project keeps {_MOST_PERIODS} changes of availability, so '{resource.name}' "
                f"has its highest from {rest[0][0]:%Y-%m-%d} on"
            )
        for first, last, capacity in steps:
            period = add(periods, "AvailabilityPeriod", AvailableFrom=first, AvailableTo=last)
            fields(period, AvailableUnits=capacity / resource.scale)

    def _begin_task(self, tasks: Element, line: Bar | Heading, uid: int, id: object) -> Element:
        # A reader tells repeated names apart by their ids. Project lets names repeat.
        own_id = line.activity.id if isinstance(line, Bar) else line.id
        name = line.name.removesuffix(f" (#{own_id or line.wbs})")
        task = add(tasks, "Task", UID=uid, ID=id, Name=name)
        driven = isinstance(line, Bar) and self._follows_resources(line)
        fields(task, Active=1, Manual=0, Type=_FIXED_UNITS if driven else _FIXED_DURATION)
        fields(task, IsNull=0, WBS=line.wbs or None, OutlineLevel=line.level)
        start, finish = moments(self._calendar, line)
        fields(task, Start=start, Finish=finish, Duration=duration(self._length(line)))
        fields(task, DurationFormat=self._format + self._is_elapsed(line))
        return task

    def _add_summary(self, tasks: Element, heading: Heading, uid: int, id: object) -> Element:
        task = self._begin_task(tasks, heading, uid, id)
        fields(task, Milestone=0, Summary=1)
        return task

    def _add_task(self, tasks: Element, bar: Bar, id: object) -> Element:
        modes, kept = self._view.stage.schedule.modes, dict[int, Link]()
        notes = [f"Mode: {bar.mode_name}."] if bar.mode_name else []
        for link in self._view.links[bar.number]:
            forward = (
                link not in self._binding
                or self._places[link.predecessor] < self._places[link.successor]
            )
            # Project would move a task whose date was kept against a link.
            usable = forward and (bar.started or self._holds(link))
            if link.maximum or not usable or kept.setdefault(link.predecessor, link) is not link:
                name = self._view.project.activities[link.predecessor].name
                lag, side = (
                    self._view.clock.own.span(link.lag(modes)),
                    "most" if link.maximum else "least",
                )
                notes.append(f"{link.kind} link from '{name}': at {side} {lag}.")
        if len(notes) > bool(bar.mode_name):
            self._noted.append(f"'{bar.activity.name}'")
        notes += [f"{key}: {value}." for key, value in bar.data.items()]
        task, (start, finish) = (
            self._begin_task(tasks, bar, bar.number, id),
            moments(self._calendar, bar),
        )
        if bar.started and bar.done < 1:
            stop = self._calendar.finish_of(bar.start) if bar.begin < bar.start else start
            fields(task, Stop=stop, Resume=self._calendar.start_of(bar.start))
        fields(task, Milestone=int(bar.begin == bar.finish), Summary=0)
        if bar.started:
            fields(task, PercentComplete=round(100 * bar.done), ActualStart=start)
            fields(task, ActualFinish=finish if bar.done == 1 else None)
        worked = self._length(bar) - self._remaining(bar)
        fields(task, ActualDuration=duration(worked))
        fields(task, RemainingDuration=duration(self._remaining(bar)))
        # Without a constraint, Project would pull every task forward and undo the levelling.
        named = self._task_calendars(bar)
        fields(task, ConstraintType=_START_NO_EARLIER_THAN)
        fields(task, CalendarUID=self._calendars.uid(named) if named else -1, ConstraintDate=start)
        if bar.number in self._deadlines:
            fields(task, Deadline=self._calendar.finish_of(self._deadlines[bar.number]))
        if named and not self._follows_resources(bar):
            fields(task, IgnoreResourceCalendar=1)
        fields(task, Notes=" ".join(notes) or None)
        for link in kept.values():
            element = add(task, "PredecessorLink", PredecessorUID=link.predecessor)
            fields(element, Type=_LINK_TYPES[link.kind], CrossProject=0)
            minutes, elapsed = self._lag(link, named or ("",))
            fields(element, LinkLag=10 * minutes, LagFormat=self._format + elapsed)
        return task

    def _works_on(self, line: Bar | Heading) -> tuple[str, ...]:
        if isinstance(line, Heading) or not self._staffed.has_calendars:
            return ("",)
        if line.mode.duration:
            return self._staffed.calendars_of(
                line.number, self._view.stage.schedule.modes[line.number]
            )
        moment, own = moments(self._calendar, line)[0], self._own
        edges = (own.moment_at(own.minutes_until(moment), finish=each) for each in (False, True))
        return line.mode.calendars or ("" if moment in edges else ELAPSED,)

    def _is_elapsed(self, line: Bar | Heading) -> bool:
        return line.begin < line.finish and set(self._works_on(line)) == {ELAPSED}

    def _resource_calendars(self, bar: Bar) -> set[str]:
        heeded = self._staffed.has_calendars and not bar.activity.ignores_resource_calendars
        used = itertools.compress(self._staffed.resources, bar.mode.demands)
        return {each.calendar for each in used if heeded and each.capacity is not None}

    def _follows_resources(self, bar: Bar) -> bool:
        return bool(bar.mode.duration and self._resource_calendars(bar))

    def _task_calendars(self, bar: Bar) -> tuple[str, ...]:
        """In Project each resource works by itself, unless the task's calendar joins them."""
        names, crew = self._works_on(bar), self._resource_calendars(bar)
        if self._follows_resources(bar):
            return () if len(names) == 1 and set(names) == crew else names
        ignored = self._staffed.has_calendars and any(bar.mode.demands)
        return names if ignored or names != ("",) else ()

    def _lag(self, link: Link, counted_on: tuple[str, ...]) -> tuple[int, bool]:
        """Its minutes, and whether they are elapsed. Project has no calendar for a link."""
        lag, project = link.lag(self._view.stage.schedule.modes), self._view.project
        spent = link not in self._binding
        theirs, ours = (self._calendars.calendar(e) for e in (counted_on, [link.calendar]))
        if not (lag and project.has_calendars) or spent or ours.works_as(theirs):
            return self._minutes(lag), False
        if ours.works_as(ALWAYS) and self._elapsed_lags:
            return self._minutes(lag) * _DAY // self._calendar.minutes_in("day"), True
        self._recounted[f"'{project.activities[link.successor].name}'"] = None
        leaves = self._end(link.predecessor, link.kind[0])
        arrives = project.working_times.of([link.calendar]).finish(leaves, lag)
        return self._minutes(project.working_times.of(counted_on).between(leaves, arrives)), False

    @functools.cached_property
    def _deadlines(self) -> dict[int, int]:
        """Each task's latest finish. The project's deadline goes to those that nothing follows."""
        view, modes = self._view, self._view.stage.schedule.modes
        limits = [(bar.number, int(bar.entry.due)) for bar in view.bars if bar.entry.due]
        for link in links_of(view.project):
            if link.maximum and link.predecessor == 0 and link.kind[1] == "F":
                limits.append((link.successor, link.lag(modes)))
        if (deadline := view.project.deadline) is not None:
            followed = {k.predecessor for own in view.links.values() for k in own if k.kind == "FS"}
            limits += [(bar.number, deadline) for bar in view.bars if bar.number not in followed]
        return dict(sorted(limits, key=lambda each: -each[1]))

    def _holds(self, link: Link) -> bool:
        if link in self._binding:
            return True
        lag, own = (
            link.lag(self._view.stage.schedule.modes),
            self._view.project.working_times.of([""]),
        )
        ends = self._end(link.predecessor, link.kind[0]), self._end(link.successor, link.kind[1])
        return own.between(*ends) >= lag

    def _end(self, number: int, which: str) -> int:
        bar = self._view.bars[number - 1]
        return bar.finish if which == "F" else bar.begin

    def _length(self, line: Bar | Heading, first: int | None = None) -> int:
        """Its minutes of work, in all or from a period on."""
        first = line.begin if first is None else first
        if self._is_elapsed(line):
            clock = self._calendar.finish_of(line.finish) - self._calendar.start_of(first)
            return clock // timedelta(minutes=1)
        counted = self._view.project.working_times.of(self._works_on(line))
        return self._minutes(counted.between(first, line.finish))

    def _remaining(self, bar: Bar) -> int:
        return self._length(bar, bar.start) * (bar.done < 1)

    def _minutes(self, periods: int) -> int:
        return periods * self._calendar.period_minutes
