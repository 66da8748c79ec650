"""Runs the checks that suit a component's kind."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from hiveplan.components.choices import label
from hiveplan.components.registry import Component, Registry, component_kind
from hiveplan.errors import InputError
from hiveplan.model.project import Project
from hiveplan.testing import checks
from hiveplan.testing.bench import Bench, Fault, Hung

_PATIENCE = 30.0
# These are often written for one kind of project, and say so with an InputError.
_MAY_DECLINE = ("constraint", "writer")


@dataclass(frozen=True)
class Finding:
    """The outcome of one check. A failure has its cause in `detail`, and `advice` on mending it."""

    check: str
    passed: bool
    detail: str = ""
    advice: str = ""

    def __str__(self) -> str:
        line = f"{'  ok' if self.passed else 'FAIL'}  {self.check}"
        line += f": {self.detail}" if self.detail else ""
        return f"{line}\n      Fix: {self.advice}" if self.advice else line


def check_plugin(
    component: object,
    kind: str | None = None,
    *,
    plugins: Iterable[object] = (),
    patience: float = _PATIENCE,
    project: Project | None = None,
) -> list[Finding]:
    """Check a component, given by name or as itself, and return one finding for each check.

    A name stands for every kind that has it, and anything else for an optimiser, unless `kind`
    says otherwise. A run that lasts more than `patience` seconds counts as hung. Give a
    `project` to a component that needs data which the sample projects lack.
    """
    plugins = list(plugins)
    if isinstance(component, str):
        components = Registry(plugins).named(component, kind)
    else:
        kind = component_kind(kind or "optimiser")
        components = [Component(kind, label(component), component, "Python")]
    return [found for each in components for found in findings(each, plugins, patience, project)]


def assert_conforms(
    component: object,
    kind: str | None = None,
    *,
    plugins: Iterable[object] = (),
    project: Project | None = None,
) -> None:
    """`check_plugin` for a test: raises AssertionError with every failure and its fix."""
    __tracebackhide__ = True
    found = check_plugin(component, kind, plugins=plugins, project=project)
    if failures := [each for each in found if not each.passed]:
        raise AssertionError("\n".join(["the component breaks its contract:", *map(str, failures)]))


def findings(
    component: Component,
    plugins: Sequence[object],
    patience: float = _PATIENCE,
    project: Project | None = None,
) -> Iterator[Finding]:
    bench = Bench(component, plugins, patience, project)
    suitable = list(checks.IN_A_RECIPE) if bench.has_place else [checks.BUILDS]
    if component.kind in checks.BY_KIND:
        suitable.append(checks.BY_KIND[component.kind])
    for check in suitable:
        try:
            check.run(bench)
        except Hung as hang:
            yield Finding("budget", False, str(hang), checks.HANG_ADVICE)
            return
        except Fault as fault:
            declines = isinstance(fault.__cause__, InputError) and component.kind in _MAY_DECLINE
            if declines and project is None and check is not checks.BUILDS:
                yield Finding(check.name, True, f"it declined; give it a project of yours: {fault}")
            else:
                yield Finding(check.name, False, str(fault), check.advice)
        else:
            declined = bench.refusal if check.name == "both stages" else None
            yield Finding(check.name, True, f"refused in advance: {declined}" if declined else "")
