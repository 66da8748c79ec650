"""What all improvers need to take their turns."""

from __future__ import annotations

from hiveplan import Search

# Activities placed in one turn, or work worth as much: about five milliseconds.
TURN = 50_000


def seeks_makespan(search: Search) -> bool:
    return bool(getattr(search.objective, "is_makespan", False)) and search.deadline is None
