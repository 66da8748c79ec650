"""One line for each project of a portfolio."""

from __future__ import annotations

from hiveplan.model.clock import Clock, long_text, number_text
from hiveplan.pipeline.portfolio import ProjectResult
from hiveplan.pipeline.result import Result


def project_table(result: Result) -> tuple[list[str], list[list[str]]]:
    """The headings and the rows. A column that says nothing is left out."""
    clock, projects = Clock(result.project.calendar, brief=True), result.projects
    rows = [_cells(each, clock) for each in projects]
    idle = {"Weight"} if len({each.weight for each in projects}) == 1 else set()
    idle |= set() if any(each.start for each in projects) else {"Start"}
    headings = [
        key
        for key in (rows[0] if rows else ())
        if key not in idle and any(row[key] for row in rows)
    ]
    return headings, [[row[key] for key in headings] for row in rows]


def _cells(project: ProjectResult, clock: Clock) -> dict[str, str]:
    def finish(period: int | None) -> str:
        return "" if period is None else long_text(clock.finish(period))

    def percent(chance: float | None) -> str:
        return "" if chance is None else f"{int(100 * chance + 1e-9)}%"

    delay = clock.own.units(clock.worked(project.earliest, project.finish))
    return {
        "Project": project.name,
        "Weight": number_text(project.weight),
        "Start": long_text(clock.start(project.start)),
        "Finish": finish(project.finish),
        f"Delay ({clock.unit}s)": number_text(delay),
        "Frame ends": finish(project.time_frame[1] if project.time_frame else None),
        "Chance": percent(project.chance),
        "Deadline": finish(project.deadline),
        "Met": percent(project.deadline_chance),
    }
