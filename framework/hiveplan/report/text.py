"""Users' text on a terminal."""

from __future__ import annotations

import re

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that none reaches the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
