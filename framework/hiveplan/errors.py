"""The errors that users and plugins see."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from os import PathLike


class HiveplanError(Exception):
    """A fault that the command line reports in one message, with exit status 2."""


class InputError(HiveplanError, ValueError):
    """A bad file, recipe or argument."""

    def __init__(
        self, cause: str, file: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = [] if self.file is None else [str(self.file)]
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class PluginError(HiveplanError):
    """A plugin broke the contract of its hook."""


class Infeasible(Exception):
    """Raised by a component that has proven that no schedule exists. The text is the reason."""


def unknown_name(what: str, name: object, known: Iterable[str]) -> str:
    """A message for a name that does not exist, which suggests the nearest one that does."""
    names = sorted(known)
    by_lower_case = {each.lower(): each for each in names}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    message = f"unknown {what} '{name}'."
    if nearest:
        message += f" Did you mean '{by_lower_case[nearest[0]]}'?"
    if 0 < len(names) <= 20:
        message += f" Choose from: {', '.join(names)}."
    return message
