"""Predecessors as people type them: `3FS+2d, 5SS`, or `Dig FS+1d max 3d`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from hiveplan import InputError
from hiveplan.reading import LINK_KINDS, unknown_name
from hiveplan_plugins.readers.plans.notation import Notation
from hiveplan_plugins.readers.plans.parts import Task, TaskLink

_SPAN = r"[0-9.,]{1,20} ?(?:[a-z]{1,10}|%)?\??"
_MAXIMUM = re.compile(rf" ?\(?max(?:imum)?[ .:=]{{0,2}}([+-]? ?{_SPAN})\)?$", re.IGNORECASE)
_LAG = re.compile(rf" ?([+\u2212\u2013-]) ?({_SPAN})$", re.IGNORECASE)
# In `3FS+1,5d` the comma is a decimal mark: no predecessor is a number with a unit.
_DECIMAL_COMMA = re.compile(
    r"((?:[+-]|max) ?[0-9]{1,20}),(?=[0-9]{1,20} ?(?:%|e?[mhdw][a-z]{0,6}\b))", re.IGNORECASE
)
_DOUBTFUL_COMMA = re.compile(r"(?:[+-]|max) ?[0-9]{1,20},[0-9]{1,20} ?(?:$|,)", re.IGNORECASE)
_SEPARATOR = re.compile("[;\n]")
_NONE = frozenset({"-", "\u2013", "\u2014", "none", "n/a", "na"})


class Predecessors:
    """Finds tasks by id or name. `numbered` lets their places stand in for missing ids."""

    def __init__(self, notation: Notation, *, numbered: bool = False) -> None:
        self._notation, tasks = notation, notation.plan.tasks.values()
        self._tasks = {_key(task.name): task for task in tasks}
        self._tasks.update((task.name, task) for task in tasks)
        if numbered:
            for place, task in enumerate(tasks, 1):
                self._tasks.setdefault(str(place), task)
        ids: dict[str, Task] = {}
        for task in tasks:
            if task.id and (first := ids.setdefault(task.id, task)) is not task:
                cause = f"the id '{task.id}' is repeated; it is also on line {first.line}"
                raise InputError(cause, line=task.line)
        # pandas writes whole numbers as 1.0 in a column that has a blank.
        if all(id.endswith(".0") for id in ids):
            self._tasks |= {id.removesuffix(".0"): task for id, task in ids.items()}
        self._tasks |= {_key(id): task for id, task in ids.items()} | ids

    def task(self, reference: str, what: str = "activity") -> Task:
        if (task := self._find(reference)) is None:
            known = [each.id or each.name for each in self._notation.plan.tasks.values()]
            raise InputError(unknown_name(what, reference[:100], known))
        return task

    def add(self, text: str, task: Task, line: int | None, *, successors: bool = False) -> None:
        """Link `task` to each task in the text."""
        for entry in self._entries(text):
            other, kind, lag, max_lag = self._parts(entry, successors)
            pair = (task, other) if successors else (other, task)
            link = TaskLink(*pair, line, kind)
            link.lag = self._notation.lag(lag, *pair) if lag else 0
            link.max_lag = self._notation.lag(max_lag, *pair) if max_lag else None
            self._notation.plan.add_link(link)

    def _entries(self, text: str) -> Iterator[str]:
        if self._find(text):
            yield text
            return
        if text.lower() in _NONE:
            return
        either_way = self._notation.decimal == "," and not _SEPARATOR.search(text)
        if either_way and _DOUBTFUL_COMMA.search(text):
            raise InputError(
                f"the comma in '{text}' is ambiguous: put a unit after a lag, or ; between links"
            )
        for entry in (" ".join(each.split()) for each in _split(text)):
            words = entry.split()
            spaced = not self._find(entry) and all(map(str.isdigit, words))
            yield from words if spaced else [entry]

    def _parts(self, entry: str, successors: bool) -> tuple[Task, str, str, str]:
        """Endings come off only while the rest is no task, so `A-1` and `Staff` can be names."""
        kind, lag, max_lag = "FS", "", ""
        if not self._find(entry) and (found := _MAXIMUM.search(entry)):
            entry, max_lag = entry[: found.start()], found[1].replace(" ", "")
        if not self._find(entry) and (found := _LAG.search(entry)):
            entry, lag = entry[: found.start()], ("" if found[1] == "+" else "-") + found[2]
        if not self._find(entry) and entry[-2:].upper() in LINK_KINDS and len(entry) > 2:
            entry, kind = entry[:-2].rstrip(" :"), entry[-2:].upper()
        return self.task(entry, "successor" if successors else "predecessor"), kind, lag, max_lag

    def _find(self, reference: str) -> Task | None:
        return self._tasks.get(reference) or self._tasks.get(_key(reference))


def count_links(texts: Iterable[str]) -> int:
    """The links in these texts, counted far sooner than they can be made."""
    return sum(len(_split(text)) for text in texts)


def _split(text: str) -> list[str]:
    if _SEPARATOR.search(text):
        return list(filter(str.strip, _SEPARATOR.split(text)))
    return list(filter(str.strip, _DECIMAL_COMMA.sub(r"\1.", text).split(",")))


def _key(name: str) -> str:
    return " ".join(name.casefold().split())
