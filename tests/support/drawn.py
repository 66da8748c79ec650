"""Random benchmark files, and a referee for their schedules. Nothing here uses Hiveplan."""

import random
from collections import Counter
from typing import NamedTuple

# By name: the file's suffix, the modes of an activity, and whether there are general lags.
KINDS = {
    "progen_max": (".sch", 3, True),
    "psplib_modes": (".mm", 3, False),
    "psplib": (".sm", 1, False),
    "patterson": (".rcp", 1, False),
}


class Instance(NamedTuple):
    """A mode is its duration and then its demands. `lags[i, j][mode i][mode j]` joins starts."""

    modes: list
    lags: dict
    capacities: list
    budgets: list

    @classmethod
    def of(cls, project):
        """The same numbers, taken from a project whose renewable resources come first."""
        return cls(
            [[(m.duration, *m.demands) for m in each.modes] for each in project.activities],
            {(arc.source, arc.target): [*map(list, arc.lags)] for arc in project.arcs},
            [each.capacity for each in project.resources if each.capacity is not None],
            [each.budget for each in project.resources if each.budget is not None],
        )

    def faults(self, modes, starts):
        """A word for each rule that is broken. Modes count from 0."""
        chosen = [own[mode] for own, mode in zip(self.modes, modes, strict=True)]
        found = ["start"] * (starts[0] != 0 or min(starts) < 0)
        for (one, other), table in self.lags.items():
            found += ["lag"] * (starts[other] - starts[one] < table[modes[one]][modes[other]])
        for k, capacity in enumerate(self.capacities, 1):
            load = Counter()
            for start, mode in zip(starts, chosen, strict=True):
                load.update(dict.fromkeys(range(start, start + mode[0]), mode[k]))
            found += ["resource"] * (max(load.values()) > capacity)
        for k, budget in enumerate(self.budgets, 1 + len(self.capacities)):
            found += ["resource"] * (sum(mode[k] for mode in chosen) > budget)
        return found

    def faults_of(self, result):
        stages = result.to_dict()["stages"]
        assert stages and all(each["makespan"] == each["starts"][-1] for each in stages)
        schedules = (([mode - 1 for mode in each["modes"]], each["starts"]) for each in stages)
        return [fault for each in schedules for fault in self.faults(*each)]


def drawn_file(folder, kind, activities=20, seed=0):
    """The path of a new file of that kind, and what is in it. It has a schedule."""
    suffix, width, has_lags = KINDS[kind]
    instance = _drawn(random.Random(seed), activities, width, has_lags)
    rows = {".sch": _progen_max, ".rcp": _patterson}.get(suffix, _psplib)(instance)
    path = folder / f"{kind}-{seed}{suffix}"
    path.write_text("".join("  ".join(map(str, row)) + "\n" for row in rows))
    return path, instance


def _drawn(draw, count, width, has_lags):
    """Budgets and maximum lags allow the activities one after another, in their first modes."""
    resources, end = 2 + 2 * (width > 1), count + 1

    def mode():
        return draw.randint(1, 9), *(draw.randint(0, 7) for _ in range(resources))

    def link(one, other, lag):
        lags[one, other] = [[lag(own[0]) for _ in modes[other]] for own in modes[one]]

    idle, lags = [(0,) * (1 + resources)], {}
    modes = [idle, *([mode() for _ in range(width)] for _ in range(count)), idle]
    for other in range(1, end):
        for one in sorted({draw.randrange(max(0, other - 8), other) for _ in range(2)}):
            link(one, other, lambda length: draw.randint(0, length) if has_lags else length)
            if has_lags and one and draw.random() < 0.2:
                between = sum(each[0][0] for each in modes[one:other])
                link(other, one, lambda _, least=between: -least - draw.randint(0, 9))
    for one in range(1, end):
        if has_lags or all(source != one for source, _ in lags):
            link(one, end, lambda length: length)
    budgets = [count // 2 + sum(each[0][k] for each in modes) for k in range(3, 1 + resources)]
    return Instance(modes, lags, [draw.randint(9, 13) for _ in range(2)], budgets)


def _successors(instance, activity, first=1):
    return [other + first for one, other in instance.lags if one == activity]


def _mode_rows(instance, first):
    for activity, own in enumerate(instance.modes, first):
        for number, mode in enumerate(own, 1):
            yield activity if number == 1 else "", number, *mode


def _progen_max(instance):
    yield len(instance.modes) - 2, len(instance.capacities), len(instance.budgets), 0
    for one, own in enumerate(instance.modes):
        others = _successors(instance, one, 0)
        tables = ([lag for row in instance.lags[one, each] for lag in row] for each in others)
        yield one, len(own), len(others), *others, *(str(e).replace(",", "") for e in tables)
    yield from _mode_rows(instance, 0)
    yield *instance.capacities, *instance.budgets


def _patterson(instance):
    yield len(instance.modes), len(instance.capacities)
    yield instance.capacities
    for one, (mode,) in enumerate(instance.modes):
        yield *mode, len(others := _successors(instance, one)), *others


def _psplib(instance):
    rule, counts = ["*" * 72], {"R": len(instance.capacities), "N": len(instance.budgets)}
    names = [f"{letter} {k + 1}" for letter, count in counts.items() for k in range(count)]
    yield from (rule, ["jobs (incl. supersource/sink ):", len(instance.modes)], ["RESOURCES"])
    yield from (["- renewable :", counts["R"], "R"], ["- nonrenewable :", counts["N"], "N"])
    yield from (["- doubly constrained :", 0, "D"], rule, ["PRECEDENCE RELATIONS:"])
    yield "jobnr.", "#modes", "#successors", "successors"
    for one, own in enumerate(instance.modes):
        yield one + 1, len(own), len(others := _successors(instance, one)), *others
    yield from (rule, ["REQUESTS/DURATIONS:"], ["jobnr. mode duration", *names], ["-" * 72])
    yield from _mode_rows(instance, 1)
    yield from (rule, ["RESOURCEAVAILABILITIES:"], names, instance.capacities + instance.budgets)
    yield rule
