"""A schedule as Microsoft Project XML. Elements are in the order that Project's schema sets."""

from __future__ import annotations

import functools
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hiveplan import Calendar, Resource
from hiveplan.writing import Bar, Heading, Link, StageView, links_of, topological_order, xml_safe
from hiveplan_plugins.planning.moments import moments

_LINK_TYPES = {"FF": 0, "FS": 1, "SF": 2, "SS": 3}
_FORMATS = {"minute": 3, "hour": 5, "day": 7, "week": 9}
_START_NO_EARLIER_THAN, _FIXED_DURATION = 4, 1
_TEXT_1 = 188743731
_MOST_PERIODS = 100
# The ends of the range of dates that Project knows.
_FIRST_DATE, _LAST_DATE = datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59)


class ProjectXml:
    """`warnings` says what Project has no place for. The tasks' notes hold it as text."""

    def __init__(self, view: StageView) -> None:
        self._view, self.warnings = view, list[str]()
        self._calendar = view.project.calendar or Calendar()
        if self._calendar.start is None:
            self._calendar = replace(self._calendar, start=date.today())
            self.warnings.append("the project has no start date, so the export starts today")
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
        ElementTree.indent(root, " ")
        return ElementTree.tostring(root, "UTF-8", xml_declaration=True) + b"\n"

    def _project(self) -> Element:
        view, calendar = self._view, self._calendar
        root = Element("Project", xmlns="http://schemas.microsoft.com/project")
        _fields(
            root,
            SaveVersion=14,
            Name=view.project.name,
            Title=view.project.name,
            ScheduleFromStart=1,
            StartDate=calendar.start_of(0),
            FinishDate=calendar.finish_of(max((bar.finish for bar in view.bars), default=0)),
            CalendarUID=1,
            MinutesPerDay=calendar.minutes_in("day"),
            MinutesPerWeek=calendar.minutes_in("week"),
            DurationFormat=self._format,
        )
        if view.project.record.status is not None:
            _fields(root, StatusDate=calendar.start_of(view.project.record.status))
        if not self._numbered:
            attributes = _add(root, "ExtendedAttributes")
            _add(
                attributes, "ExtendedAttribute", FieldID=_TEXT_1, FieldName="Text1", Alias="Task ID"
            )
        self._add_calendar(_add(root, "Calendars"))
        tasks, resources, assignments = (
            _add(root, t) for t in ("Tasks", "Resources", "Assignments")
        )
        numbers = {each.name: number for number, each in enumerate(view.project.resources, 1)}
        for resource in view.project.resources:
            number, works = numbers[resource.name], resource.capacity is not None
            element = _add(resources, "Resource", UID=number, ID=number, Name=resource.name)
            _fields(element, Type=int(works), IsNull=0)
            if resource.capacity is not None:
                _fields(element, MaxUnits=resource.capacity / resource.scale)
            if resource.budget is not None:
                _fields(element, Notes=f"Budget: {resource.budget / resource.scale:.12g}")
            if resource.changes:
                self._add_availability(element, resource)
        for row, line in enumerate(view.outline, 1):
            id = line.id if self._numbered else row
            if isinstance(line, Bar):
                task = self._add_task(tasks, line, id)
            else:
                task = self._add_summary(tasks, line, len(view.project.activities) + row, id)
            if line.id and not self._numbered:
                _add(task, "ExtendedAttribute", FieldID=_TEXT_1, Value=line.id)
        for bar in view.bars:
            for resource, amount in view.uses(bar):
                element = _add(assignments, "Assignment", UID=len(assignments) + 1)
                _fields(element, TaskUID=bar.number, ResourceUID=numbers[resource.name])
                self._describe_assignment(element, bar, resource, amount)
        return root

    def _describe_assignment(
        self, element: Element, bar: Bar, resource: Resource, amount: float
    ) -> None:
        start, finish = moments(self._calendar, bar)
        whole, rest = self._minutes(bar.finish - bar.begin), self._remaining(bar)
        if resource.capacity is None:
            whole, rest = 60, 60 * (bar.done < 1)
        _fields(element, PercentWorkComplete=round(100 * bar.done))
        _fields(element, **({"ActualFinish": finish} if bar.done == 1 else {}))
        _fields(element, **({"ActualStart": start} if bar.started else {}))
        _fields(element, ActualWork=_duration(amount * (whole - rest)), Finish=finish)
        _fields(element, RemainingWork=_duration(amount * rest), Start=start)
        _fields(element, Units=amount, Work=_duration(amount * whole))

    def _add_calendar(self, calendars: Element) -> None:
        element = _add(
            calendars, "Calendar", UID=1, Name="Standard", IsBaseCalendar=1, BaseCalendarUID=-1
        )
        days = _add(element, "WeekDays")
        for kind in range(1, 8):
            shifts = self._calendar.week[(kind - 2) % 7]
            day = _add(days, "WeekDay", DayType=kind, DayWorking=int(bool(shifts)))
            _add_hours(day, shifts)
        exceptions = _add(element, "Exceptions")
        days_off = dict.fromkeys(self._calendar.holidays, ())
        for when, hours in sorted((days_off | dict(self._calendar.special_days)).items()):
            exception = _add(exceptions, "Exception", EnteredByOccurrences=0)
            first, last = (datetime.combine(when, each) for each in (time(), time(23, 59)))
            _add(exception, "TimePeriod", FromDate=first, ToDate=last)
            name = "Special hours" if hours else "Holiday"
            _fields(exception, Occurrences=1, Name=name, Type=1, DayWorking=int(bool(hours)))
            _add_hours(exception, hours)

    def _add_availability(self, element: Element, resource: Resource) -> None:
        periods = _add(element, "AvailabilityPeriods")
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
            period = _add(periods, "AvailabilityPeriod", AvailableFrom=first, AvailableTo=last)
            _fields(period, AvailableUnits=capacity / resource.scale)

    def _begin_task(self, tasks: Element, line: Bar | Heading, uid: int, id: object) -> Element:
        # A reader tells repeated names apart by their ids. Project lets names repeat.
        own_id = line.activity.id if isinstance(line, Bar) else line.id
        name = line.name.removesuffix(f" (#{own_id or line.wbs})")
        task = _add(tasks, "Task", UID=uid, ID=id, Name=name)
        _fields(task, Active=1, Manual=0, Type=_FIXED_DURATION, IsNull=0)
        _fields(task, **({"WBS": line.wbs} if line.wbs else {}), OutlineLevel=line.level)
        start, finish = moments(self._calendar, line)
        duration = _duration(self._minutes(line.finish - line.begin))
        _fields(task, Start=start, Finish=finish, Duration=duration, DurationFormat=self._format)
        return task

    def _add_summary(self, tasks: Element, heading: Heading, uid: int, id: object) -> Element:
        task = self._begin_task(tasks, heading, uid, id)
        _fields(task, Milestone=0, Summary=1)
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
                    self._view.clock.span(link.lag(modes)),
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
            _fields(task, Stop=stop, Resume=self._calendar.start_of(bar.start))
        _fields(task, Milestone=int(bar.begin == bar.finish), Summary=0)
        if bar.started:
            _fields(task, PercentComplete=round(100 * bar.done), ActualStart=start)
            _fields(task, **({"ActualFinish": finish} if bar.done == 1 else {}))
        worked = self._minutes(bar.finish - bar.begin) - self._remaining(bar)
        _fields(task, ActualDuration=_duration(worked))
        _fields(task, RemainingDuration=_duration(self._remaining(bar)))
        # Without a constraint, Project would pull every task forward and undo the levelling.
        _fields(task, ConstraintType=_START_NO_EARLIER_THAN, CalendarUID=-1, ConstraintDate=start)
        if bar.number in self._deadlines:
            _fields(task, Deadline=self._calendar.finish_of(self._deadlines[bar.number]))
        if notes:
            _fields(task, Notes=" ".join(notes))
        for link in kept.values():
            element = _add(task, "PredecessorLink", PredecessorUID=link.predecessor)
            _fields(element, Type=_LINK_TYPES[link.kind], CrossProject=0)
            _fields(element, LinkLag=10 * self._minutes(link.lag(modes)), LagFormat=self._format)
        return task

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
        first, second = (self._view.bars[each - 1] for each in link[:2])
        leaves = first.finish if link.kind[0] == "F" else first.begin
        arrives = second.finish if link.kind[1] == "F" else second.begin
        return leaves + link.lag(self._view.stage.schedule.modes) <= arrives

    def _remaining(self, bar: Bar) -> int:
        return self._minutes(bar.mode.duration) * (bar.done < 1)

    def _minutes(self, periods: int) -> int:
        return periods * self._calendar.period_minutes


def _add(parent: Element, tag: str, **fields: object) -> Element:
    element = ElementTree.SubElement(parent, tag)
    _fields(element, **fields)
    return element


def _fields(element: Element, **fields: object) -> None:
    for tag, value in fields.items():
        text = value.isoformat() if isinstance(value, datetime) else str(value)
        ElementTree.SubElement(element, tag).text = xml_safe(text)


def _add_hours(day: Element, shifts: tuple[tuple[int, int], ...]) -> None:
    if shifts:
        times = _add(day, "WorkingTimes")
        for shift in shifts:
            begin, end = (time(each // 60 % 24, each % 60) for each in shift)
            _add(times, "WorkingTime", FromTime=begin, ToTime=end)


def _duration(minutes: float) -> str:
    whole, seconds = divmod(round(minutes * 60), 60)
    return f"PT{whole // 60}H{whole % 60}M{seconds}S"
