"""Where commands print. Results go to standard output, everything else to standard error."""

from __future__ import annotations

import contextlib
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping

from rich.console import Console

from hiveplan.files.text import printable


def console(*, stderr: bool = False) -> Console:
    """A console that prints text as typed."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def complain(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        complain(f"warning: {message}")


def note_rules(rules: Mapping[str, str]) -> None:
    for name, assumption in rules.items():
        complain(f"read by the rule {name}: {assumption}")


@contextlib.contextmanager
def warnings_in_one_line() -> Iterator[None]:
    """Python's warnings, without the line of our code that raised them."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn([str(message)])
        yield
