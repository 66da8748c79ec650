"""Summary tasks, whose links and dates pass to the tasks under them."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from hiveplan import InputError, limits
from hiveplan_plugins.planning.parts import Task, TaskLink, within_limit


class Outline:
    """`leaves` are the tasks that do work, and `links` join only those.

    `above` holds each leaf's summaries, the outermost first.
    """

    def __init__(
        self, tasks: list[Task], links: list[TaskLink], warn: Callable[[str, str], None]
    ) -> None:
        self._warn = warn
        self.leaves: list[Task] = []
        self._under: dict[Task, dict[Task, None]] = {}
        self.above: dict[Task, tuple[Task, ...]] = {}
        self._left_out: dict[Task, None] = {}
        self._nest(tasks)
        links = self._bridged(links) if self._left_out else links
        self._beyond: dict[tuple[Task, str], list[Task]] = defaultdict(list)
        for link in links if self._under else ():
            if link.kind == "FS" and isinstance(link.lag, int) and link.lag >= 0:
                self._beyond[link.successor, "S"].append(link.predecessor)
                self._beyond[link.predecessor, "F"].append(link.successor)
        self._ends: dict[tuple[Task, str], list[Task]] = {}
        self.links: list[TaskLink] = []
        for link in links:
            self._pass_down(link)

    def _nest(self, tasks: list[Task]) -> None:
        above: list[Task] = []
        for place, task in enumerate(tasks, 1):
            while above and above[-1].level >= task.level:
                above.pop()
            task.active = task.active and all(summary.active for summary in above)
            if place < len(tasks) and tasks[place].level > task.level:
                above.append(task)
                within_limit(len(above), limits.NESTING, "outline levels", task.line)
                self._under[task] = {}
                if any(any(mode.uses.values()) or mode.needs for mode in task.modes):
                    self._warn(task.name, "resources assigned to a summary are not counted")
            elif task.active and not task.summary:
                self._add_leaf(task, above)
            else:
                self._left_out[task] = None
                why = "a section with no task under it" if task.active else "inactive"
                self._warn(task.name, f"{why}, so left out; its successors follow its predecessors")
        self._left_out |= {summary: None for summary, under in self._under.items() if not under}

    def _add_leaf(self, task: Task, above: list[Task]) -> None:
        self.leaves.append(task)
        self.above[task] = tuple(above)
        for summary in above:
            self._under[summary][task] = None
            task.earliest_start = max(task.earliest_start, summary.earliest_start)
            finishes = {task.latest_finish, summary.latest_finish}
            task.latest_finish = min((f for f in finishes if f is not None), default=None)
            task.due = min((d for d in (task.due, summary.due) if d is not None), default=None)

    def _bridged(self, links: list[TaskLink]) -> list[TaskLink]:
        """What follows a task that is left out waits for what went before it."""
        into: dict[Task, dict[TaskLink, None]] = defaultdict(dict)
        out_of: dict[Task, dict[TaskLink, None]] = defaultdict(dict)
        kept = dict.fromkeys(links)
        for link in links:
            into[link.successor][link] = out_of[link.predecessor][link] = None
        for task in self._left_out:
            before, after = ([k for k in side[task] if k in kept] for side in (into, out_of))
            within_limit(len(kept) + len(before) * len(after), limits.ARCS, "links", task.line)
            bridges: dict[tuple[Task, Task, str], TaskLink] = {}
            for first, second in itertools.product(before, after):
                key = first.predecessor, second.successor, first.kind[0] + second.kind[1]
                if key[0] is key[1] or first.lag is None or second.lag is None:
                    continue
                # Lags on different calendars do not add up, so the longer stands for both.
                longer = max(first, second, key=lambda each: abs(each.least_lag))
                alike = (each for each in (first, second) if each.calendar == longer.calendar)
                lag = sum(each.least_lag for each in alike)
                if key not in bridges or lag > bridges[key].least_lag:
                    bridges[key] = TaskLink(
                        *key[:2], second.line, key[2], lag, implied=True, calendar=longer.calendar
                    )
            for link in (*before, *after):
                kept.pop(link, None)
            for link in bridges.values():
                kept[link] = into[link.successor][link] = out_of[link.predecessor][link] = None
        return [
            link for link in kept if not {link.predecessor, link.successor} & self._left_out.keys()
        ]

    def _pass_down(self, link: TaskLink) -> None:
        pair = link.predecessor, link.successor
        if pair[0] is pair[1]:
            raise InputError(f"activity '{pair[0].name}' is linked to itself", line=link.line)
        if pair[0] not in self._under and pair[1] not in self._under:
            self.links.append(link)
            return
        firsts, seconds = (self._end(task, end) for task, end in zip(pair, link.kind, strict=True))
        for outer, inner in ((pair[0], seconds), (pair[1], firsts)):
            if inner[0] in self._under.get(outer, ()):
                if link.implied or inner[0].stated_start is not None:
                    self._warn(pair[1].name, "a link between a summary and its subtask is not used")
                    return
                cause = f"'{pair[0].name}' and '{pair[1].name}' are linked, but one holds the other"
                raise InputError(cause, line=link.line)
        # "After all have finished" is a set of links. "After any has started" is not.
        if link.kind[0] == "S" and all(each.stated_start is not None for each in firsts):
            firsts = [min(firsts, key=lambda each: each.stated_start or 0)]
        if link.kind[1] == "F" and all(each.stated_finish is not None for each in seconds):
            seconds = [max(seconds, key=lambda each: each.stated_finish or 0)]
        for task, ends, exact in zip(pair, (firsts, seconds), "FS", strict=True):
            end = link.kind[task is pair[1]]
            if len(ends) > 1 and (end != exact or link.max_lag is not None):
                which = "first" if end == "S" else "last"
                self._warn(task.name, f"a link binds each of its {which} subtasks, not just one")
        within_limit(len(self.links) + len(firsts) * len(seconds), limits.ARCS, "links", link.line)
        self.links += [replace(link, predecessor=a, successor=b) for a in firsts for b in seconds]

    def _end(self, task: Task, end: str) -> list[Task]:
        """The subtasks that may be the first to start (S) or the last to finish (F)."""
        if (under := self._under.get(task)) is None:
            return [task]
        if (task, end) not in self._ends:
            outermost = [
                leaf for leaf in under if not any(each in under for each in self._beyond[leaf, end])
            ]
            self._ends[task, end] = outermost or list(under)
        return self._ends[task, end]
