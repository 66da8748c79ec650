"""What the benchmark formats share: rows of whole numbers, mode tables and resource limits."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hiveplan import Activity, Arc, InputError, Mode, Resource, limits

_NUMBER = re.compile(r"[+-]?[0-9]{1,18}")
_WORD = re.compile(r"[^\s\[\]]+")


class Row(NamedTuple):
    line: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(cause, line=self.line)

    def words(self) -> Iterator[str]:
        return (match[0] for match in _WORD.finditer(self.text))

    def number(self, word: str, what: str, signed: bool = False) -> int:
        digits = word.lstrip("+-")
        is_long = digits.isascii() and digits.isdigit() and len(digits) > 18
        if not is_long and not _NUMBER.fullmatch(word):
            raise self.error(f"expected a whole number in {what}, but found '{word[:20]}'")
        if is_long or abs(int(word)) > limits.NUMBER:
            raise self.error(f"a number in {what} is past the limit of {limits.NUMBER:,}")
        if int(word) < 0 and not signed:
            raise self.error(f"{what} holds the negative number {word}")
        return int(word)

    def numbers(self, what: str, signed: bool = False) -> list[int]:
        return [self.number(word, what, signed) for word in self.words()]


class Rows:
    """A text's rows that are not blank, taken one at a time."""

    def __init__(self, text: str) -> None:
        lines = enumerate(io.StringIO(text), 1)
        self._rows = (Row(line, content.strip()) for line, content in lines if content.strip())
        self.line = 1

    def __iter__(self) -> Iterator[Row]:
        for row in self._rows:
            self.line = row.line
            yield row

    def take(self, what: str) -> Row:
        for row in self:
            return row
        raise InputError(f"the file is cut short: expected {what}", line=self.line)

    def expect_end(self) -> None:
        for row in self:
            raise row.error("the file has more rows than its counts announce")


def leading_numbers(text: str) -> int:
    """How many numbers the first row holds, up to 9, or 0 if it holds anything else."""
    first = next(iter(Rows(text[:10_000])), Row(1, ""))
    words = list(itertools.islice(first.words(), 9))
    return len(words) if all(re.fullmatch(r"[+-]?[0-9]+", word) for word in words) else 0


def check_count(row: Row, count: int, what: str, limit: int, least: int = 0) -> None:
    if count > limit:
        raise row.error(f"{count:,} {what} are past the limit of {limit:,}")
    if count < least:
        raise row.error(f"expected at least {least} {what}, not {count}")


def check_successors(row: Row, activity: int, successors: Sequence[int], known: range) -> None:
    for successor in successors:
        if successor not in known:
            raise row.error(f"activity {activity} has the unknown successor {successor}")
        if successor == activity:
            raise row.error(f"activity {activity} is its own successor")


def check_dummy(row: Row, name: int, modes: Sequence[Mode]) -> None:
    if len(modes) > 1 or modes[0].duration or any(modes[0].demands):
        raise row.error(
            f"activity {name} marks the project's start or end, "
            "so it must have one mode with no duration and no demand"
        )


def read_activities(
    rows: Rows, first: int, mode_counts: Sequence[int], resources: int
) -> list[Activity]:
    """A row for each mode: the activity (on its first only), mode, duration and demands."""
    activities = []
    for name, count in enumerate(mode_counts, first):
        modes = []
        for mode in range(1, count + 1):
            what = f"mode {mode} of activity {name}"
            row = rows.take(what)
            numbers = row.numbers(what)
            labels = [name, mode] if mode == 1 or len(numbers) == resources + 3 else [mode]
            if len(numbers) != len(labels) + 1 + resources:
                raise row.error(
                    f"expected {len(labels) + 1 + resources} numbers for {what}, "
                    f"with {resources} demands, but found {len(numbers)}"
                )
            if numbers[: len(labels)] != labels:
                raise row.error(f"expected {what} here; the mode counts disagree with the rows")
            modes.append(Mode(numbers[len(labels)], tuple(numbers[len(labels) + 1 :])))
        if name in (first, first + len(mode_counts) - 1):
            check_dummy(row, name, modes)
        activities.append(Activity(str(name), tuple(modes)))
    return activities


def read_resources(rows: Rows, renewable: int, non_renewable: int, doubly: int) -> list[Resource]:
    """One row of limits. A doubly constrained resource's caps both each period and the total."""
    count = renewable + non_renewable + doubly
    if count == 0:
        return []
    row = rows.take("the resource limits")
    amounts = row.numbers("the resource limits")
    if len(amounts) != count:
        raise row.error(f"expected {count} resource limits, but found {len(amounts)}")
    kinds = [
        (kind, number + 1)
        for kind, count in zip("RND", (renewable, non_renewable, doubly), strict=True)
        for number in range(count)
    ]
    return [
        Resource(
            f"{kind}{number}", None if kind == "N" else amount, None if kind == "R" else amount
        )
        for (kind, number), amount in zip(kinds, amounts, strict=True)
    ]


def finish_to_start_arcs(
    activities: Sequence[Activity], successors: Sequence[Sequence[int]]
) -> tuple[Arc, ...]:
    """Plain precedence. An activity with no successor must still finish before the project ends."""
    end = len(activities) - 1
    return tuple(
        Arc(
            source,
            target,
            tuple(
                (mode.duration,) * len(activities[target].modes)
                for mode in activities[source].modes
            ),
            from_finish=True,
        )
        for source, targets in enumerate(successors)
        for target in (targets if targets or source == end else [end])
    )
