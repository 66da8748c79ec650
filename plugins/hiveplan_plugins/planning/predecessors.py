"""Predecessors as people type them: `3FS+2d, 5SS`, or `Dig FS+1d max 3d`."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from hiveplan import InputError
from hiveplan.reading import ELAPSED, LINK_KINDS, unknown_name
from hiveplan_plugins.planning import words
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Task, TaskLink
from hiveplan_plugins.planning.settings import counting_on

_SPAN = r"[0-9.,]{1,20} ?(?:(?!only)[^\W\d_]{1,12}\.?|%)?\??"
_BY_MODES = r"\[[^\[\]]*\]"
_NONE = "none"
_MAXIMUM = re.compile(
    rf" ?\(?max(?:imum)?[ .:=]{{0,2}}(?:([+-]?) ?({_SPAN}|{_BY_MODES}))\)?( only)?$", re.IGNORECASE
)
_LAG = re.compile(
    rf" ?([+\u2212\u2013-]) ?((?:[0-9]{{1,9}}[wdh] ){{0,2}}e?{_SPAN}|{_BY_MODES})$", re.IGNORECASE
)
# GanttProject writes `3-SS=P2D`, and Primavera `A10: SS 2`.
_EXPORTED = re.compile(
    r"(.+?)(?:-|: ?| )([FS]{2})(?:[=>]P(-?[0-9]{1,9}D)| (-?[0-9.]{1,9} ?\w{0,5}))"
)
_TYPE_IN_BRACKETS = re.compile(r" ?[(\[]([FS]{2}[^()\[\]]{0,20})[)\]]$", re.IGNORECASE)
# In `3FS+1,5d` the comma is a decimal mark: no predecessor is a number with a unit.
_DECIMAL_COMMA = re.compile(
    r"((?:[+-]|max) ?[0-9]{1,20}),(?=[0-9]{1,20} ?(?:%|e?[mhdwtjg][^\W\d_]{0,6}\b))", re.IGNORECASE
)
_DOUBTFUL_COMMA = re.compile(r"(?:[+-]|max) ?[0-9]{1,20},[0-9]{1,20} ?(?:$|,)", re.IGNORECASE)
_NUMBERS = re.compile("[0-9,]+")
_SEPARATOR = re.compile("[;\n]")
_LOOSE_SEPARATORS = (r"\|", ",", "&", "/", r"\+(?! ?[0-9])", " ", ":", "-")
_RANGE_OR_LAG = (
    "a predecessor such as 2-5 is read as the tasks from 2 to 5; a lag is written 2FS-5d"
)
_RANGE = re.compile(r" ?(?:[-\u2013]|\.\.| to ) ?")
_REMARK = re.compile(r"(.+?) \(([^()]+)\)")
_LONGEST_LOOSE = 2000


class Reference(NamedTuple):
    """`kind` is '' unless one is stated. If no task is found, `lag` holds the whole text."""

    task: Task | None
    kind: str = ""
    lag: str = ""
    max_lag: str = ""
    doubt: str = ""
    calendar: str = ""

    def links(
        self, owner: Task, line: int | None, notation: Notation, successors: bool
    ) -> list[TaskLink]:
        """One link, or two if only one of its lags is elapsed time."""
        assert self.task is not None
        pair = (owner, self.task) if successors else (self.task, owner)
        links: dict[str, TaskLink] = {}
        for key, text in (("max_lag", self.max_lag), ("lag", self.lag)):
            if text == _NONE or not (text or key == "lag"):
                continue
            minutes = notation.clock_minutes(text) if text and text[0] != "[" else None
            calendar = ELAPSED if minutes else self.calendar if text else next(iter(links), "")
            empty = TaskLink(*pair, line, self.kind or "FS", None, calendar=calendar)
            lag = minutes or (counting_on(notation, calendar).lag(text, *pair) if text else 0)
            setattr(links.setdefault(calendar, empty), key, lag)
        return list(links.values())


class Predecessors:
    """Finds tasks by id or name. A table gives its own `keys` for the ids, and is read loosely.

    If `lenient`, a reference to no task is no error.
    """

    def __init__(
        self, notation: Notation, keys: Mapping[str, Task] | None = None, *, lenient: bool = False
    ) -> None:
        self._notation, self._loose, self._lenient = notation, keys is not None, lenient
        tasks = notation.plan.tasks.values()
        if keys is None:
            check_ids(tasks)
            keys = {task.id: task for task in tasks if task.id}
        self._keys, self._order = dict(keys), list(keys.values())
        self._places = {task: place for place, task in reversed(list(enumerate(self._order)))}
        named = [task for task in tasks if task.name not in notation.plan.repeated]
        # People leave out what a name has in brackets.
        stems = [(_key(each.name.partition(" (")[0]), each) for each in tasks if self._loose]
        counts = Counter(stem for stem, _ in stems)
        self._tasks = {stem: task for stem, task in stems if counts[stem] == 1}
        self._tasks |= {_key(task.name): task for task in named}
        self._tasks.update((task.name, task) for task in named)
        # pandas writes whole numbers as 1.0 in a column that has a blank.
        self._tasks |= {key[:-2]: task for key, task in keys.items() if key.endswith(".0")}
        self._tasks |= {key.rstrip("."): task for key, task in keys.items() if key[:-1]}
        self._tasks |= {_key(key): task for key, task in keys.items()} | self._keys
        self._quoted: dict[str, str] = {}
        self._kinds = words.meanings("links", notation.language)

    def task(self, reference: str, what: str = "activity") -> Task:
        if (task := self._find(reference)) is not None:
            return task
        if _key(reference) in map(_key, self._notation.plan.repeated):
            raise InputError(f"the {what} '{reference}' is ambiguous: several tasks have this name")
        known = [each.id or each.name for each in self._notation.plan.tasks.values()]
        raise InputError(unknown_name(what, reference[:100], known))

    def knows(self, reference: str) -> bool:
        return self._find(reference) is not None

    def add(self, text: str, task: Task, line: int | None) -> None:
        """Link `task` to each task in the text."""
        for reference in self.references(text):
            for link in reference.links(task, line, self._notation, False):
                self._notation.plan.add_link(link)

    def references(
        self, text: str, what: str = "predecessor", above: Task | None = None
    ) -> Iterator[Reference]:
        """`above` is the task in the row above the text's."""
        if '"' in text and not self.knows(text):
            text = words.QUOTED.sub(self._as_one_word, text)
        for entry in self._entries(text):
            if task := self._find(entry):
                yield Reference(task)
                continue
            rest, reference = self._parts(entry)
            several = self._several(entry) if self._loose else []
            word = entry.partition(" ")[0]
            if several and (text[0] == "[" or (words.says(word, "task") and word.endswith("s"))):
                reference = Reference(None)
            if reference.task and several and not (reference.kind or reference.max_lag):
                yield from self._lag_or_range(reference, several, above)
            elif reference.task:
                yield reference
            elif several := several or self._without_remarks(entry):
                yield from several
            elif self._loose and words.says(entry, "outset"):
                continue
            elif self._lenient:
                yield Reference(None, lag=entry)
            else:
                self.task(rest, what)

    def _lag_or_range(
        self, lagged: Reference, several: list[Reference], above: Task | None
    ) -> list[Reference]:
        """`2-5` is a lag, unless that outlasts task 2 and task 5 stands just above."""
        assert lagged.task is not None
        if not re.fullmatch(r"-[0-9]{1,9}(?:\.0)?", lagged.lag):
            return several if lagged.lag[-1:].isdigit() else [lagged]
        lead = self._notation.minutes(lagged.lag[1:], lagged.task.name)
        outlasts = all(lead > mode.duration for mode in lagged.task.modes)
        if outlasts and len(several) > 2 and several[-1].task is above:
            return several
        doubt = "a predecessor such as 2-5 is read as 2 with a lag of -5; a range is written 2..5"
        return [lagged._replace(doubt=doubt)]

    def _without_remarks(self, entry: str) -> list[Reference]:
        """The tasks in `After 3`, `Tasks 1-4`, `2 (Design)` or `Design (https://...)`."""
        if not self._loose or len(entry) > _LONGEST_LOOSE:
            return []
        word, _, rest = entry.partition(" ")
        if rest and (words.says(word, "task") or words.says(word, "after")):
            entry = rest
        elif found := _REMARK.fullmatch(entry):
            # Any other remark may qualify the link, as `2 (halfway)` does.
            same = found[2].startswith("http") or self._find(found[2]) is self._find(found[1])
            entry = found[1] if same else entry
        reference = self._parts(entry)[1]
        if self.knows(entry) or (reference.task and reference.kind):
            return [reference]
        return self._several(entry)

    def _entries(self, text: str) -> Iterator[str]:
        if self.knows(text):
            yield text
            return
        either_way = self._notation.decimal == "," and not _SEPARATOR.search(text)
        if either_way and _DOUBTFUL_COMMA.search(text):
            raise InputError(
                f"the comma in '{text}' is ambiguous: put a unit after a lag, or ; between links"
            )
        if text[:1] + text[-1:] in ("[]", "{}", "()"):
            text = re.sub("['\"]", "", text[1:-1])
        if _NUMBERS.fullmatch(text) and all(each in self._keys for each in text.split(",")):
            yield from text.split(",")
            return
        for entry in self._rejoined([" ".join(each.split()) for each in _split(text)]):
            nothing = words.is_blank(entry) or (self._loose and entry in ("0", "-1", "0.0"))
            if self.knows(entry):
                yield entry
            elif not nothing:
                yield from entry.split() if all(map(str.isdigit, entry.split())) else [entry]

    def _rejoined(self, pieces: list[str]) -> Iterator[str]:
        """A name may hold a comma or two itself."""
        place = 0
        while place < len(pieces):
            runs = range(1, 5) if not self.knows(pieces[place]) else ()
            size = next((n for n in runs if self.knows(", ".join(pieces[place : place + n]))), 1)
            yield ", ".join(pieces[place : place + size])
            place += size

    def _parts(self, entry: str) -> tuple[str, Reference]:
        """Endings come off only while the rest is no task, so `A-1` and `Staff` can be names."""
        kind, lag, max_lag = "", "", ""
        entry, calendar = (entry, "") if self.knows(entry) else self._without_calendar(entry)
        if not self.knows(entry):
            entry = _TYPE_IN_BRACKETS.sub(r" \1", entry)
            if len(entry) < _LONGEST_LOOSE and (found := _EXPORTED.fullmatch(entry)):
                entry, kind, lag = found[1], found[2], found[3] or found[4]
        if not self._is_typed_task(entry) and (found := _MAXIMUM.search(entry)):
            entry, max_lag, lag = (
                entry[: found.start()],
                found[1] + found[2].strip(),
                _NONE if found[3] else lag,
            )
        if not self._is_typed_task(entry) and not lag and (found := _LAG.search(entry)):
            entry, lag = entry[: found.start()], ("" if found[1] == "+" else "-") + found[2]
        typed = entry[-2:].isupper() or self.knows(entry[:-2].rstrip(" :-"))
        if typed and not self.knows(entry) and entry[:-2] and entry[-2:].lower() in self._kinds:
            entry, kind = entry[:-2].rstrip(" :"), self._kinds[entry[-2:].lower()]
            entry = entry if self.knows(entry) else entry.removesuffix("-")
        return entry, Reference(self._find(entry), kind, lag, max_lag, calendar=calendar)

    def _is_typed_task(self, entry: str) -> bool:
        """`A-1SS` has no lag."""
        return self.knows(entry) or (entry[-2:] in LINK_KINDS and self.knows(entry[:-2]))

    def _without_calendar(self, entry: str) -> tuple[str, str]:
        """`3FS+2d on nights` counts its lag on that calendar."""
        rest, _, name = entry.rpartition(" on ")
        if rest and self._notation.plan.calendar.start:
            with contextlib.suppress(InputError):
                return rest, self._notation.plan.calendar_name(self._quoted.get(name, name))
        return entry, ""

    def _as_one_word(self, found: re.Match[str]) -> str:
        name, plan = words.unquoted(found[0]), self._notation.plan
        if name not in self._tasks and name not in plan.calendars:
            return found[0]
        self._quoted[word := f"\0{len(self._quoted)}\0"] = name
        return word

    def _several(self, entry: str) -> list[Reference]:
        """The tasks in `A and B`, `3|4`, `2-5` or `AB`, or none if a part is no task."""
        if len(entry) > _LONGEST_LOOSE:
            return []
        if len(ends := _RANGE.split(entry)) == 2 and all(map(self.knows, ends)):
            doubt = "" if ".." in entry or " to " in entry else _RANGE_OR_LAG
            return self._range(ends[0], ends[1], doubt)
        joined = " ".join(
            "|" if words.says(w, "and") and not self.knows(w) else w for w in entry.split()
        )
        splits = [re.split(mark, text) for text in (entry, joined) for mark in _LOOSE_SEPARATORS]
        for pieces in [*splits, list(entry) * (entry.isalpha() and entry.isupper())]:
            found = [self._parts(each.strip())[1] for each in pieces if each.strip()]
            if len(pieces) > 1 and found and all(each.task for each in found):
                return found
        return []

    def _range(self, first: str, last: str, doubt: str) -> list[Reference]:
        order, places = self._order, self._places
        ends = [places[task] for each in (first, last) if (task := self.task(each)) in places]
        if len(ends) < 2 or ends[0] >= ends[1]:
            return []
        between = [each for each in order[ends[0] + 1 : ends[1]] if not each.summary]
        return [Reference(each, doubt=doubt) for each in (order[ends[0]], *between, order[ends[1]])]

    def _find(self, reference: str) -> Task | None:
        reference = self._quoted.get(reference, reference)
        found = self._tasks.get(reference) or self._tasks.get(_key(reference))
        if found or not self._loose:
            return found
        # `Task 3`, `#3`, `3.0` and `03` are all 3.
        word, _, rest = reference.partition(" ")
        plain = rest if rest and words.says(word, "task") else reference
        number = re.fullmatch(r"#?0{0,9}([0-9]{1,20})(?:\.0)?", plain)
        return self._tasks.get(number[1] if number else plain.removeprefix("#"))


def check_ids(tasks: Iterable[Task]) -> None:
    ids: dict[str, Task] = {}
    for task in tasks:
        if task.id and (first := ids.setdefault(task.id, task)) is not task:
            cause = f"the id '{task.id}' is repeated; it is also on line {first.line}"
            raise InputError(cause, line=task.line)


def count_links(texts: Iterable[str]) -> int:
    """The links in these texts, counted far sooner than they can be made."""
    return sum(len(_split(text)) for text in texts)


def _split(text: str) -> list[str]:
    if _SEPARATOR.search(text):
        return list(filter(str.strip, _SEPARATOR.split(text)))
    return list(filter(str.strip, _DECIMAL_COMMA.sub(r"\1.", text).split(",")))


def _key(name: str) -> str:
    return words.plain(name)
