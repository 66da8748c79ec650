"""The tables that the benchmark formats share: modes, resource limits and plain precedence."""

from __future__ import annotations

from collections.abc import Sequence

from hiveplan import Activity, Arc, Mode, Resource
from hiveplan_plugins.formats.rows import Row, Rows, found


def check_dummy(row: Row, name: int, modes: Sequence[Mode]) -> None:
    if len(modes) > 1 or modes[0].duration or any(modes[0].demands) or modes[0].needs:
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
            numbers = row.numbers(what, resources + 3)
            labels = [name, mode] if mode == 1 or len(numbers) > resources + 2 else [mode]
            if len(numbers) != (expected := len(labels) + 1 + resources):
                raise row.error(
                    f"expected {expected} numbers for {what}, "
                    f"with {resources} demands, but found {found(numbers, expected)}"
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
    amounts = row.numbers("the resource limits", count)
    if len(amounts) != count:
        raise row.error(f"expected {count} resource limits, but found {found(amounts, count)}")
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
