"""A result as one self-contained HTML page, as a notebook cell, or as single plots."""

from __future__ import annotations

import functools
from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from hiveplan import limits
from hiveplan.files.text import xml_safe
from hiveplan.model.clock import Clock, long_text, number_text, short_text
from hiveplan.pipeline.result import Result
from hiveplan.recipes.uncertainty import stored_uncertainty
from hiveplan.report import answers, charts, front, risk
from hiveplan.report.assumptions import assumptions, in_brief
from hiveplan.report.comparisons import against_earlier_plan
from hiveplan.report.gantt import gantt, gantt_pages
from hiveplan.report.instructions import instructions
from hiveplan.report.look_ahead import look_ahead
from hiveplan.report.people import people, people_chart
from hiveplan.report.portfolio import project_table
from hiveplan.report.promise import lead, percent
from hiveplan.report.s_curve import s_curve
from hiveplan.report.sentences import sentences
from hiveplan.report.stage_view import StageView
from hiveplan.report.svg import Plot
from hiveplan.report.tornado import tornado

if TYPE_CHECKING:
    from hiveplan.simulation.summary import Simulation

_MOST_FOLDS = 3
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
    views = [StageView(result, stage.name, brief=True) for stage in result.stages]
    view, rules = views[-1] if views else None, instructions(result)
    repeats = simulation is not None and _repeats_the_promise(result, simulation)
    if simulation and repeats:
        # Other scenarios would give the first page's chances a second value.
        others = simulation.stages[:-1]
        simulation = replace(simulation, stages=others) if others else None
    purposes = _PURPOSES | (_PURPOSES_WITH_A_CHANCE if rules else {})
    if result.objectives:
        purposes["makespan"] = f"The best schedule found for {' and '.join(result.objectives)}."
    return _render(
        "report.html",
        result,
        views=views,
        view=view,
        depths=_depths(view) if view else [],
        ahead=view and look_ahead(view, rules),
        people=view and people(view),
        people_chart=people_chart,
        projects=project_table(result) if view and result.project.projects else None,
        shared=charts.loads(view, only=_shared(view)) if view else [],
        s_curve=view and not result.front and s_curve(result),
        tornado=view and not result.front and tornado(result),
        purposes=purposes,
        instructions=rules,
        gantt_pages=gantt_pages,
        loads=charts.loads,
        budgets=_budgets,
        assumptions=[*assumptions(result.project), *answers.basis(result)],
        uncertainty=charts.uncertainty(result),
        simulation=simulation,
        repeats=repeats,
        distribution=simulation and charts.distribution(simulation, result.time_frame),
    )


def task_rows(result: Result, stage: str | None) -> list[dict[str, Any]]:
    """A row for each activity, in the planner's units and dates."""
    return StageView(result, stage).rows()


def notebook_html(result: Result) -> str:
    """What a notebook shows for a result."""
    view = StageView(result, brief=True) if result.stages else None
    return _render("notebook.html", result, view=view, pages=gantt_pages(view) if view else [])


def plots(result: Result, stage: str | None, simulation: Simulation | None) -> dict[str, Plot]:
    """The pictures that apply to a stage, by name."""
    view = StageView(result, stage)
    found = {
        "gantt": gantt(view),
        "summary": gantt(view, 1) if any(bar.level > 1 for bar in view.bars) else None,
        "load": next(iter(charts.loads(view, limits.RESOURCES)), None),
        "people": people_chart(view),
        "front": front.front_plot(result) if result.front else None,
        "uncertainty": charts.uncertainty(result),
        "tornado": tornado(result),
        "distribution": simulation and charts.distribution(simulation, result.time_frame),
    }
    return {name: plot for name, plot in found.items() if plot}


def _repeats_the_promise(result: Result, simulation: Simulation) -> bool:
    promise, model = result.promise, stored_uncertainty(result.recipe)
    return (
        promise is not None
        and simulation.starts is None
        and (simulation.deadline, simulation.stages[-1].policy) == (promise.end, promise.policy)
        and simulation.correlation == model["correlation"]
        and simulation.distribution.items() >= model["distribution"].items()
        and simulation.estimator.items() >= model["estimator"].items()
    )


def _depths(view: StageView) -> range:
    """The levels of the outline to which a chart can be folded."""
    return range(1, min(_MOST_FOLDS + 1, max((bar.level for bar in view.bars), default=1)))


def _shared(view: StageView) -> set[str]:
    """The resources that several projects of a portfolio use."""
    users = Counter(
        name
        for project in view.project.projects
        for name in {
            r.name for each in project.activities for r, _ in view.uses(view.bars[each - 1])
        }
    )
    return {name for name, count in users.items() if count > 1}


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
    clock = Clock(result.project.calendar, brief=True)
    environment.filters.update(
        date=long_text,
        day=functools.partial(short_text, with_year=True),
        short=short_text,
        number=number_text,
        units=lambda periods: number_text(clock.own.units(periods)),
        percent=percent,
    )
    return environment.get_template(template).render(
        result=result,
        clock=clock,
        answers=answers,
        against_earlier_plan=against_earlier_plan,
        sentences=sentences(result),
        lead=lead(result),
        in_brief=in_brief,
        risk=risk,
        front=front,
        **values,
    )
