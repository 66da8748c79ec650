"""What a planning program saved, whatever its format. Spans are in minutes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import ClassVar, Literal, NamedTuple

Shifts = tuple[tuple[int, int], ...]

PROJECT_XML, MPP, MPX = "Project XML", "Microsoft Project", "Microsoft Project MPX"
XER, P6_XML = "Primavera XER", "Primavera P6 XML"


class SavedDays(NamedTuple):
    """The working hours from one day to another, both included."""

    first: date
    last: date
    shifts: Shifts = ()


@dataclass
class SavedCalendar:
    """`week` counts from Monday as 0, and leaves out the days that follow the `base`."""

    name: str
    base: str = ""
    week: dict[int, Shifts] = field(default_factory=dict)
    exceptions: list[SavedDays] = field(default_factory=list)
    seasons: list[SavedDays] = field(default_factory=list)
    """Days of special work weeks, which any exception overrides."""
    line: int | None = None


@dataclass
class SavedLink:
    predecessor: str
    kind: Literal["FS", "SS", "FF", "SF"] = "FS"
    lag: float = 0
    measure: Literal["working", "elapsed", "percent", "elapsed percent"] = "working"
    line: int | None = None


@dataclass
class SavedTask:
    """A `spanning` task only stretches between others, as a level of effort does."""

    key: str
    name: str = ""
    id: str = ""
    wbs: str = ""
    level: int = 1
    line: int | None = None
    duration: float | None = None
    planned: float | None = None
    """The duration of its baseline, or P6's original duration."""
    elapsed: bool = False
    milestone: bool = False
    section: bool = False
    spanning: bool = False
    active: bool = True
    manual: bool = False
    start: datetime | None = None
    finish: datetime | None = None
    calendar: str = ""
    activity_type: str = ""
    ignores_resource_calendars: bool = False
    fixed_duration: bool = False
    constraints: list[tuple[str, datetime | None]] = field(default_factory=list)
    deadline: datetime | None = None
    delayed: bool = False
    """Whether the program's levelling has put it off."""
    percent: float = 0
    actual_start: datetime | None = None
    actual_finish: datetime | None = None
    remaining: float | None = None
    resume: datetime | None = None
    suspended_until: datetime | None = None
    links: list[SavedLink] = field(default_factory=list)
    project: str = ""
    """The key of its project, in a file that can hold several."""

    @property
    def start_milestone(self) -> bool:
        return self.activity_type == "START_MILESTONE"

    @property
    def works_by(self) -> Literal["task", "resources", "both", "fixed"]:
        """Whose calendars apply. P6 goes by the type of activity, and Project by two flags."""
        if self.activity_type:
            return "resources" if self.activity_type == "RESOURCE_DEPENDENT" else "task"
        if self.ignores_resource_calendars and self.calendar not in ("", "-1"):
            return "task"
        return "fixed" if self.fixed_duration else "both"


class Availability(NamedTuple):
    first: datetime | None
    last: datetime | None
    units: float


@dataclass
class SavedResource:
    key: str
    name: str = ""
    id: str = ""
    kind: Literal["work", "material", "cost"] = "work"
    units: float = 1
    calendar: str = ""
    availability: list[Availability] = field(default_factory=list)
    line: int | None = None
    role: bool = False
    roles: list[str] = field(default_factory=list)
    """The keys of the roles that it can fill."""


@dataclass
class SavedAssignment:
    task: str
    resource: str
    units: float = 1
    work: float | None = None
    line: int | None = None
    remaining_units: float | None = None
    key: str = ""


@dataclass
class SavedProject:
    key: str
    name: str = ""
    start: datetime | None = None
    status: datetime | None = None
    deadline: datetime | None = None


@dataclass
class SavedFile:
    """`lags_on` says whose calendar a lag counts on. `notes` are a kind, a name and a warning.

    With `settles_conflicts`, a program has weighed the constraints against the links.
    `out_of_sequence` is Primavera's rule for work that began before its links allowed.
    """

    __pydantic_config__: ClassVar = {"allow_inf_nan": False}

    name: str = ""
    start: datetime | None = None
    finish: datetime | None = None
    status: datetime | None = None
    calendar: str = ""
    backwards: bool = False
    settles_conflicts: bool = True
    dates_ignore_days_off: bool = False
    lags_on: Literal["predecessor", "successor", "project", "clock"] = "successor"
    out_of_sequence: Literal["RETAINED_LOGIC", "PROGRESS_OVERRIDE", "ACTUAL_DATES"] = "ACTUAL_DATES"
    calendars: dict[str, SavedCalendar] = field(default_factory=dict)
    projects: list[SavedProject] = field(default_factory=list)
    """Empty unless there are several."""
    tasks: list[SavedTask] = field(default_factory=list)
    resources: list[SavedResource] = field(default_factory=list)
    assignments: list[SavedAssignment] = field(default_factory=list)
    notes: list[tuple[str, str, str]] = field(default_factory=list)


class Original(NamedTuple):
    """A file as it was read, kept so that it can be handed back."""

    kind: str
    data: bytes
    saved: SavedFile


def project_names(saved: SavedFile) -> dict[str, str]:
    rows = [SavedResource(each.key, each.name) for each in saved.projects]
    return dict(zip((each.key for each in rows), distinct_names(rows, "Project"), strict=True))


def task_names(saved: SavedFile) -> list[str]:
    """With several projects, each name begins with its project's, as in any portfolio."""
    projects = project_names(saved)
    rows = [
        replace(row, name=f"{projects[row.project]}: {row.name}")
        if row.project in projects
        else row
        for row in saved.tasks
    ]
    return distinct_names(rows, "Task")


def distinct_names(rows: Sequence[SavedTask | SavedResource], kind: str) -> list[str]:
    """Programs let names repeat or be missing. The id tells such rows apart."""
    counts = Counter(each.name for each in rows)
    names = []
    for each in rows:
        name = each.name
        if not name or counts[name] > 1:
            name = f"{name or kind} (#{each.id or each.key})"
            while name in counts:
                name += "'"
            counts[name] = 1
        names.append(name)
    return names
