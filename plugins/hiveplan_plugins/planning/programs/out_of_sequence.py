"""Primavera's rules for work that began before its links allowed."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from hiveplan_plugins.planning.parts import Task, TaskLink
from hiveplan_plugins.planning.plan import Plan


def override_by_progress(plan: Plan) -> None:
    """Work that has begun waits for nothing."""
    plan.links = [
        link for link in plan.links if link.predecessor.finished or not link.successor.started
    ]


def retain_logic(plan: Plan) -> None:
    """What follows finished work also waits for any unfinished work that went before it."""
    out_of: dict[Task, list[TaskLink]] = defaultdict(list)
    for link in plan.links:
        out_of[link.predecessor].append(link)
    for first in [k for k in plan.links if k.successor.finished and not k.predecessor.finished]:
        if first.kind[0] == "S" and first.predecessor.started:
            continue
        stack, seen = [first.successor], {first.successor, first.predecessor}
        while stack:
            for last in out_of[stack.pop()]:
                if not (task := last.successor).finished and task is not first.predecessor:
                    kind = first.kind[0] + last.kind[1]
                    plan.add_link(replace(first, successor=task, kind=kind, implied=True))
                elif task not in seen:
                    seen.add(task)
                    stack.append(task)
