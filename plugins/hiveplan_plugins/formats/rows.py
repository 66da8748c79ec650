"""Rows of whole numbers, of which all the benchmark formats are made."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hiveplan import InputError, limits

_NUMBER = re.compile(r"[+-]?[0-9]+")
_WORD = re.compile(r"[^\s\[\]]+")
_ROW = re.compile(r"\S.*")


class Row(NamedTuple):
    line: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(cause, line=self.line)

    def words(self) -> Iterator[str]:
        return (match[0] for match in _WORD.finditer(self.text))

    def number(self, word: str, what: str, signed: bool = False) -> int:
        if len(word) < 9 and word.isascii() and word.isdigit():
            return int(word)
        if not _NUMBER.fullmatch(word):
            raise self.error(f"expected a whole number in {what}, but found '{word[:20]}'")
        if len(word) > 18 or abs(int(word)) > limits.NUMBER:
            raise self.error(f"a number in {what} is past the limit of {limits.NUMBER:,}")
        if int(word) < 0 and not signed:
            raise self.error(f"the negative number {word} is not allowed in {what}")
        return int(word)

    def numbers(self, what: str, most: int, signed: bool = False) -> list[int]:
        """The row's numbers. Past `most` they are not read, except one to show the excess."""
        words = self.text.replace("[", " ").replace("]", " ").split(None, most + 1)[: most + 1]
        # `int` is many times faster, but also takes underscores and other scripts' digits.
        if self.text.isascii() and "_" not in self.text:
            with contextlib.suppress(ValueError):
                numbers = list(map(int, words))
                if min(numbers) >= -limits.NUMBER * signed and max(numbers) <= limits.NUMBER:
                    return numbers
        return [self.number(word, what, signed) for word in words]


class Rows:
    """A text's rows that are not blank, taken one at a time."""

    def __init__(self, text: str) -> None:
        self._text, self._matches = text, _ROW.finditer(text)
        self.line, self._offset = 1, 0

    def __iter__(self) -> Iterator[Row]:
        for match in self._matches:
            self.line += self._text.count("\n", self._offset, match.start())
            self._offset = match.end()
            yield Row(self.line, match[0].rstrip())

    def take(self, what: str) -> Row:
        for row in self:
            return row
        raise InputError(f"the file is cut short: expected {what}", line=self.line)

    def expect_end(self) -> None:
        for row in self:
            raise row.error("the file has more rows than its counts announce")


@dataclass
class Tally:
    """Refuses a project as soon as its counts pass a limit, before the rows are read."""

    activities: int
    resources: int
    arcs: int = 0
    modes: int = 1

    def add(self, row: Row, modes: int, arcs: int) -> None:
        check_count(row, modes, "modes", limits.MODES, least=1)
        check_count(row, arcs, "successors", limits.ARCS)
        self.arcs, self.modes = self.arcs + arcs, max(self.modes, modes)
        check_count(row, self.arcs, "arcs", limits.ARCS)
        cells = self.modes * (self.arcs * self.modes + self.activities * self.resources)
        check_count(row, cells, "lags and demands over all modes", limits.TABLE_CELLS)


def leading_numbers(text: str) -> int:
    """How many numbers the first row holds, up to 9, or 0 if it holds anything else."""
    first = next(iter(Rows(text)), Row(1, ""))
    # The cut keeps recognition cheap when a large file in another format is all one line.
    words = list(itertools.islice(Row(1, first.text[:100_000]).words(), 9))
    return len(words) if all(map(_NUMBER.fullmatch, words)) else 0


def check_count(row: Row, count: int, what: str, limit: int, least: int = 0) -> None:
    if count > limit:
        raise row.error(f"{count:,} {what} are past the limit of {limit:,}")
    if count < least:
        raise row.error(f"expected at least {least} {what}, not {count}")


def found(numbers: Sequence[object], expected: int) -> str:
    """How many numbers a row has, for a message. A row that is too long is not read to its end."""
    return "more" if len(numbers) > expected else str(len(numbers))


def check_successors(row: Row, activity: int, successors: Sequence[int], known: range) -> None:
    for successor in successors:
        if successor not in known:
            raise row.error(f"activity {activity} has the unknown successor {successor}")
        if successor == activity:
            raise row.error(f"activity {activity} is its own successor")
