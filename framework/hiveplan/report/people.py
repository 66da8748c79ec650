"""Each person's work, as a list and as a chart."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from hiveplan.model.clock import long_text
from hiveplan.report.gantt import time_axis
from hiveplan.report.stage_view import Bar, StageView
from hiveplan.report.svg import DONE, GRID, LEFT, RIGHT, WORK, Canvas, Plot

_TOP, _ROW, _NARROWEST_NAME = 34, 22, 26


class Stint(NamedTuple):
    bar: Bar
    skills: str
    length: float


def people(view: StageView) -> dict[str, list[Stint]]:
    """Each skilled resource's tasks in turn, with the skill that it uses in each."""
    if not (teams := view.stage.schedule.assignments):
        return {}
    work: dict[str, list[Stint]] = {each.name: [] for each in view.project.resources if each.skills}
    for bar in sorted(view.bars, key=lambda bar: bar.begin):
        for name in (resource.name for resource, _ in view.uses(bar) if resource.skills):
            counts = Counter(each.skill for each in teams[bar.number] if each.resource == name)
            skills = (f"{n} for {skill}" if n > 1 else skill for skill, n in counts.items())
            work[name].append(Stint(bar, ", ".join(skills), view.duration(bar)))
    return work


def people_chart(view: StageView) -> Plot | None:
    """A row for each person. A group has as many as its tasks need not to overlap."""
    rows = [(name, row) for name, work in people(view).items() for row in _side_by_side(work)]
    if not rows:
        return None
    axis, canvas = time_axis(view), Canvas()
    axis.draw(canvas, _TOP, bottom := _TOP + _ROW * len(rows))
    for place, (name, row) in enumerate(rows):
        top = _TOP + _ROW * place
        if not place or rows[place - 1][0] != name:
            canvas.line(4, top, RIGHT, top, GRID)
            canvas.name(4, top + 15, LEFT - 14, name)
        for bar, skills, _ in row:
            left, right = axis.x(bar.begin), axis.x(bar.finish, finish=True) - 1
            tip = f"{bar.name} ({skills}): {' to '.join(map(long_text, bar.dates))}"
            canvas.box(left, top + 3, right, _ROW - 6, DONE if bar.done == 1 else WORK, tip)
            if right - left >= _NARROWEST_NAME:
                canvas.name(left + 3, top + 15, right - left - 4, bar.name)
    return canvas.plot(bottom + 6, "Each person's work")


def _side_by_side(work: list[Stint]) -> list[list[Stint]]:
    rows: list[list[Stint]] = [[]]
    for stint in work:
        free = next((r for r in rows if not r or r[-1].bar.finish <= stint.bar.begin), None)
        if free is None:
            rows.append(free := [])
        free.append(stint)
    return rows
