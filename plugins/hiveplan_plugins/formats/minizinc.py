"""The multi-skill instances of Young, Feydy and Schutt, which are MiniZinc data (`.dzn`)."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from hiveplan import Activity, InputError, Mode, Project, Resource, Source, limits
from hiveplan_plugins.formats.rows import Row, Tally, check_count, check_successors
from hiveplan_plugins.formats.sections import check_dummy, finish_to_start_arcs

_KEYS = ("nActs", "nSkills", "nResources", "dur", "sreq", "mastery", "pred", "succ")
_MOST_STATEMENTS = 1000
_MARK = re.compile(r"^ {0,80}nActs\s{0,80}=", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"%.*")
_WORD = re.compile(r"[^\s,|\[\]]+")
_TRUTHS = {"true": True, "false": False, "1": True, "0": False}


class _Entry(NamedTuple):
    key: str
    row: Row

    def words(self, expected: int | None = None) -> Iterator[tuple[Row, str]]:
        found = 0
        for line, text in enumerate(self.row.text.split("\n"), self.row.line):
            row = Row(line, "")
            for match in _WORD.finditer(text):
                if found == expected:
                    raise row.error(f"expected {expected:,} values in {self.key}, but found more")
                found += 1
                yield row, match[0]
        if expected is not None and found < expected:
            raise self.row.error(f"expected {expected:,} values in {self.key}, but found {found:,}")

    def numbers(self, expected: int | None = None) -> list[int]:
        return [row.number(word, self.key) for row, word in self.words(expected)]


def read_minizinc(source: Source) -> Project | None:
    """Multi-skill instances (.dzn): workers W1, W2, ... who master the skills S1, S2, ..."""
    if source.path.suffix.lower() != ".dzn" and not _MARK.search(source.text[:10_000]):
        return None
    entries = _entries(_COMMENT.sub("", source.text))
    (size,), (skills,), (workers,) = (entries[key].numbers(1) for key in _KEYS[:3])
    check_count(entries["nActs"].row, size, "activities", limits.ACTIVITIES + 2, least=2)
    check_count(entries["nSkills"].row, skills, "skills", limits.SKILLS, least=1)
    check_count(entries["nResources"].row, workers, "workers", limits.RESOURCES)
    links = entries["pred"].row
    Tally(size, workers + skills).add(links, modes=1, arcs=links.text.count(","))
    names = [f"S{number}" for number in range(1, skills + 1)]
    needs, activities = iter(entries["sreq"].numbers(size * skills)), []
    for number, duration in enumerate(entries["dur"].numbers(size), 1):
        wanted = dict(zip(names, needs, strict=False))
        try:
            mode = Mode(duration, (0,) * workers, needs=wanted)
        except InputError as error:
            raise entries["sreq"].row.error(f"activity {number}: {error.cause}") from None
        activities.append(Activity(str(number), (mode,)))
        if number in (1, size):
            check_dummy(entries["dur" if duration else "sreq"].row, number, (mode,))
    mastery = iter([_truth(*each) for each in entries["mastery"].words(workers * skills)])
    resources = tuple(
        Resource(f"W{number}", 1, skills=tuple(itertools.compress(names, mastery)))
        for number in range(1, workers + 1)
    )
    arcs = finish_to_start_arcs(activities, _successors(entries["pred"], entries["succ"], size))
    return Project(tuple(activities), resources, arcs, source.path.stem)


def _entries(text: str) -> dict[str, _Entry]:
    """The statements that say what the instance is. The others are derived from those."""
    keys, entries = {key.lower(): key for key in _KEYS}, dict[str, _Entry]()
    *statements, rest = text.split(";", _MOST_STATEMENTS)
    line = 1
    for statement in statements:
        name, _, values = statement.partition("=")
        row = Row(line + name.count("\n"), values)
        line += statement.count("\n")
        if name.strip() and not name.strip().isidentifier():
            raise row.error(f"expected a name before '=', but found {name.strip()[:20]!r}")
        if "=" in values:
            raise row.error(f"'{name.strip()[:20]}' does not end with ';'")
        if (key := keys.get(name.strip().lower())) in entries:
            raise row.error(f"'{key}' is given twice")
        if key:
            entries[key] = _Entry(key, row)
    for key in _KEYS:
        if key not in entries:
            line += rest.rstrip().count("\n")
            raise InputError(f"a multi-skill instance needs '{key} = ...;'", line=line)
    return entries


def _truth(row: Row, word: str) -> bool:
    if word.lower() not in _TRUTHS:
        raise row.error(f"expected true or false in mastery, but found '{word[:20]}'")
    return _TRUTHS[word.lower()]


def _successors(pred: _Entry, succ: _Entry, size: int) -> list[list[int]]:
    sources = [
        row.number(word, "pred") for row, word in itertools.islice(pred.words(), limits.ARCS + 1)
    ]
    successors: list[list[int]] = [[] for _ in range(size)]
    for source, target in zip(sources, succ.numbers(len(sources)), strict=True):
        if not 1 <= source <= size:
            raise pred.row.error(f"pred names the unknown activity {source}")
        check_successors(succ.row, source, [target], range(1, size + 1))
        successors[source - 1].append(target - 1)
    return successors
