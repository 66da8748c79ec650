"""A result as one self-contained HTML page, as a notebook cell, or as single plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from hiveplan import limits
from hiveplan.files.text import xml_safe
from hiveplan.model.clock import Clock, long_text, number_text
from hiveplan.pipeline.result import Result
from hiveplan.report import charts, front, risk
from hiveplan.report.assumptions import assumptions, in_brief
from hiveplan.report.gantt import gantt, gantt_pages
from hiveplan.report.instructions import instructions
from hiveplan.report.promise import lead
from hiveplan.report.sentences import sentences
from hiveplan.report.stage_view import StageView
from hiveplan.report.svg import Plot
from hiveplan.report.tornado import tornado

if TYPE_CHECKING:
    from hiveplan.simulation.summary import Simulation

_PURPOSES = {
    "makespan": "The shortest schedule found, with no allowance for delays.",
    "entropy": "The same order of work, with a buffer after each uncertain activity.",
    "robustness": "The most robust schedule found inside the time-frame.",
}
_PURPOSES_WITH_A_CHANCE = {
    "entropy": "The modes, order and policy with the earliest finish that has the chance.",
    "robustness": "Planned starts that move less under delays, with the chance kept.",
    "assured": "The modes, order and policy that break a lag least often.",
}


def report_html(result: Result, simulation: Simulation | None = None) -> str:
    """The self-contained HTML page."""
    views = [StageView(result, stage.name) for stage in result.stages]
    rules = instructions(result)
    purposes = _PURPOSES | (_PURPOSES_WITH_A_CHANCE if rules else {})
    if result.objectives:
        purposes["makespan"] = f"The best schedule found for {' and '.join(result.objectives)}."
    return _render(
        "report.html",
        result,
        views=views,
        purposes=purposes,
        instructions=rules,
        gantt_pages=gantt_pages,
        loads=charts.loads,
        budgets=_budgets,
        assumptions=list(assumptions(result.project)),
        uncertainty=charts.uncertainty(result),
        simulation=simulation,
        distribution=simulation and charts.distribution(simulation, result.time_frame),
    )


def task_rows(result: Result, stage: str | None) -> list[dict[str, Any]]:
    """A row for each activity, in the planner's units and dates."""
    return StageView(result, stage).rows()


def notebook_html(result: Result) -> str:
    """What a notebook shows for a result."""
    views = [StageView(result)] if result.stages else []
    pages = gantt_pages(views[0]) if views else []
    return _render("notebook.html", result, views=views, pages=pages, simulation=None)


def plots(result: Result, stage: str | None, simulation: Simulation | None) -> dict[str, Plot]:
    """The pictures that apply to a stage, by name."""
    view = StageView(result, stage)
    found = {
        "gantt": gantt(view),
        "summary": gantt(view, 1) if any(bar.level > 1 for bar in view.bars) else None,
        "load": next(iter(charts.loads(view, limits.RESOURCES)), None),
        "front": front.front_plot(result) if result.front else None,
        "uncertainty": charts.uncertainty(result),
        "tornado": tornado(result),
        "distribution": simulation and charts.distribution(simulation, result.time_frame),
    }
    return {name: plot for name, plot in found.items() if plot}


def _budgets(view: StageView) -> list[str]:
    said = []
    for number, resource in enumerate(view.project.resources):
        if resource.budget:
            used = sum(bar.mode.demands[number] for bar in view.bars)
            amounts = (number_text(each / resource.scale) for each in (used, resource.budget))
            said.append(f"{resource.name} {' of '.join(amounts)}")
    return said


def _render(template: str, result: Result, **values: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hiveplan.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: xml_safe(value) if type(value) is str else value,
    )
    environment.filters.update(date=long_text, number=number_text)
    return environment.get_template(template).render(
        result=result,
        clock=Clock(result.project.calendar),
        sentences=sentences(result),
        lead=lead(result),
        in_brief=in_brief,
        risk=risk,
        front=front,
        **values,
    )
