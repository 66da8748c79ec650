"""Random plans with several calendars, and a plain model of them that goes period by period.

The model reads only the plan's own numbers, and shares no code with the product.
"""

import functools
import itertools
import json
import math
import random
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import hiveplan
from hiveplan_plugins.planning.document import read_document

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
START = date(2027, 3, 3)
HORIZON = 800
# With shifts, a period is six hours. A shift is its first period and the one after its last.
SHIFTS = {
    "06:00-18:00": (1, 3),
    "18:00-06:00": (3, 5),
    "06:00-00:00": (1, 4),
    "12:00-06:00": (2, 5),
}


class ShiftPlan:
    """Activities are numbered from 0, with no start or end. Odd seeds have shifts."""

    def __init__(self, seed, size=7, max_lags=True, changes=False, modes=2):
        rng = self.rng = random.Random(seed)
        self.per_day, self.size = 4 if seed % 2 else 1, size
        while True:
            self.settings, self.works = {}, {}
            for name in ("", "a", "b", "rota"):
                self._add_calendar(name)
            every = [all(each[t] for each in self.works.values()) for t in range(HORIZON)]
            if sum(every[400 : 400 + 35 * self.per_day]) > 5:
                break
        if self.per_day > 1:
            self.works["elapsed"] = [True] * HORIZON
        names = list(self.works)
        self.resources = [
            {
                "capacity": rng.randint(2, 3),
                "calendar": rng.choice(names),
                "held": rng.random() < 0.3,
            }
            for _ in range(2)
        ]
        self.falls = [(rng.randint(2, 8), rng.randint(9, 14), 1)] if changes else []
        self.calendars = ["rota", *(rng.choice(["", *names]) for _ in range(size - 1))]
        self.modes = [
            [
                (rng.choice((0, 1, 2, 3, 4)) if task else 2, [rng.randint(0, 2), rng.randint(0, 2)])
                for _ in range(rng.randint(1, modes))
            ]
            for task in range(size)
        ]
        self.links = []
        for first, second in itertools.combinations(range(size), 2):
            if rng.random() < 2 / size:
                lag = rng.choice((0, 0, 1, 3, -1, -2))
                most = lag + rng.randint(0, 5) if max_lags and rng.random() < 0.35 else None
                kind = rng.choice(("FS", "FS", "SS", "FF", "SF"))
                self.links.append((first, second, kind, lag, most, rng.choice(names)))
        self._times = {}
        self.project = read_document(self._source())
        assert self.project.has_calendars
        assert self.project.calendar.period_minutes == (360 if self.per_day > 1 else 480)

    def _add_calendar(self, name):
        rng, settings = self.rng, {}
        first, last = 0, 1
        if self.per_day > 1:
            settings["working_hours"] = rng.choice(list(SHIFTS)) if name else "06:00-18:00"
            first, last = SHIFTS[settings["working_hours"]]
        holidays = {rng.randint(0, 12) for _ in range(rng.randint(0, 2))}
        settings["holidays"] = [str(START + timedelta(day)) for day in holidays]
        weekdays = set(rng.sample(range(7), rng.randint(4, 7)))
        on, shift = rng.randint(3, 4), rng.randint(0, 4)
        if name == "rota":
            settings |= {
                "rota": f"{on} on, {5 - on} off",
                "rota_start": str(START - timedelta(shift)),
            }
        else:
            settings["working_days"] = [DAYS[day] for day in weekdays]
        works = [False] * HORIZON
        for day in range(-1, HORIZON // self.per_day):
            usual = (day + shift) % 5 < on if name == "rota" else (day + 2) % 7 in weekdays
            for period in range(day * self.per_day + first, day * self.per_day + last):
                if usual and day not in holidays and 0 <= period < HORIZON:
                    works[period] = True
        self.settings[name], self.works[name] = settings, works

    def _source(self):
        def span(periods):
            return f"{6 * periods}h" if self.per_day > 1 else periods

        def moment(period):
            day, part = divmod(period, self.per_day)
            return f"{START + timedelta(day)} {6 * part:02}:00"

        def end(period):
            return (
                moment(period)
                if period % self.per_day
                else str(START + timedelta(period // self.per_day - 1))
            )

        changes = [{"from": moment(a), "to": end(b), "capacity": c} for a, b, c in self.falls]
        document = {
            "start": str(START),
            "unit": "day",
            "resolution": span(1),
            **self.settings[""],
            "calendars": {name: each for name, each in self.settings.items() if name},
            "resources": {
                f"R{k}": each | {"changes": changes * (k == 0)}
                for k, each in enumerate(self.resources)
            },
            "activities": [
                {
                    "name": f"T{task}",
                    "calendar": self.calendars[task],
                    "modes": [
                        {"duration": span(work), "uses": {f"R{k}": n for k, n in enumerate(uses)}}
                        for work, uses in modes
                    ],
                }
                for task, modes in enumerate(self.modes)
            ],
            "links": [
                {"from": f"T{a}", "to": f"T{b}", "type": kind, "lag": span(lag), "calendar": name}
                | ({} if most is None else {"max_lag": span(most)})
                for a, b, kind, lag, most, name in self.links
            ],
        }
        return hiveplan.Source(Path("shifts.json"), json.dumps(document).encode())

    def working(self, task, mode):
        """For each period, whether the task can work in it."""
        if (task, mode) not in self._times:
            work = self.modes[task][mode][0]
            self._times[task, mode] = self._common(task, mode) if work else [True] * HORIZON
        return self._times[task, mode]

    @functools.cache  # noqa: B019
    def hours(self, task):
        """When a task with one mode would work, even if it is a milestone."""
        return tuple(self._common(task, 0))

    def _common(self, task, mode):
        uses = self.modes[task][mode][1]
        names = {each["calendar"] for each, n in zip(self.resources, uses, strict=True) if n}
        names |= {self.calendars[task]} - {""}
        return list(map(all, zip(*(self.works[name] for name in names or [""]), strict=True)))

    def periods(self, task, mode, start, work=None):
        """Those in which it works, and its finish."""
        work, works = self.modes[task][mode][0] if work is None else work, self.working(task, mode)
        worked = list(itertools.islice((t for t in range(start, HORIZON) if works[t]), work))
        return worked, worked[-1] + 1 if worked else start

    def load(self, task, mode, start, work=None):
        worked, finish = self.periods(task, mode, start, work)
        return Counter(
            {
                (k, period): amount
                for k, amount in enumerate(self.modes[task][mode][1])
                for period in (range(start, finish) if self.resources[k]["held"] else worked)
            }
        )

    def capacity(self, resource, period):
        levels = (level for a, b, level in self.falls if resource == 0 and a <= period < b)
        return next(levels, self.resources[resource]["capacity"])

    def fits(self, load, more):
        return all(load[key] + amount <= self.capacity(*key) for key, amount in more.items())

    def link_holds(self, link, spans):
        first, second, kind, lag, most, name = link
        leaves, arrives = spans[first][kind[0] == "F"], spans[second][kind[1] == "F"]
        between = sum(self.works[name][leaves:arrives]) - sum(self.works[name][arrives:leaves])
        in_order = lag < 0 or leaves <= arrives
        return in_order and lag <= between <= (math.inf if most is None else most)

    def allows(self, task, mode, start, spans, load):
        """Whether it can start then, beside the tasks that have `spans` and make up `load`."""
        if start >= HORIZON or not self.working(task, mode)[start]:
            return False
        known = spans | {task: (start, self.periods(task, mode, start)[1])}
        links = (k for k in self.links if task in k[:2] and k[0] in known and k[1] in known)
        return all(self.link_holds(k, known) for k in links) and self.fits(
            load, self.load(task, mode, start)
        )

    def feasible(self, modes, starts):
        """For a schedule of the project, with its start and its end."""
        spans, load = {}, Counter()
        for task, (mode, start) in enumerate(zip(modes[1:-1], starts[1:-1], strict=True)):
            if not self.allows(task, mode, start, spans, load):
                return False
            spans[task] = start, self.periods(task, mode, start)[1]
            load += self.load(task, mode, start)
        return starts[0] == 0 and max(finish for _, finish in spans.values()) <= starts[-1]

    def serial(self, order, modes):
        """Each task of the list at its first possible start, or None if one has none."""
        spans, load = {}, Counter()
        for task in order:
            mode = modes[task]
            start = next((t for t in range(300) if self.allows(task, mode, t, spans, load)), None)
            if start is None:
                return None
            spans[task] = start, self.periods(task, mode, start)[1]
            load += self.load(task, mode, start)
        return [spans[task][0] for task in range(self.size)]

    def ends_by(self, limit, spans=None, load=None):
        """Whether any schedule does, by trying every mode and start."""
        spans, load = spans or {}, load or Counter()
        if (task := len(spans)) == self.size:
            return True
        for mode, start in itertools.product(range(len(self.modes[task])), range(limit + 1)):
            finish = self.periods(task, mode, start)[1]
            if finish <= limit and self.allows(task, mode, start, spans, load):
                more = self.load(task, mode, start)
                if self.ends_by(limit, spans | {task: (start, finish)}, load + more):
                    return True
        return False
