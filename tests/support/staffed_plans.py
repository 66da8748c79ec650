"""Tiny plans that cross skills with modes, lags and calendars, and brute force over them.

Times are days from Monday 1 March 2027. Nothing here uses the product.
"""

import itertools
from collections import Counter
from datetime import date, timedelta

START = date(2027, 3, 1)
WEEKS = {"": range(5), "long": range(6), "late": range(2, 7), "short": range(3)}
NAMES = {"long": "Mon-Sat", "late": "Wed-Sun", "short": "Mon-Wed"}


def random_plan(rng, *, calendars):
    """A project document."""
    people = {}
    for name in "ABC":
        people[name] = {"capacity": rng.choice([1, 1, 1, 2]), "skills": rng.sample("xyz", 2)}
        if calendars and (calendar := rng.choice(["", *NAMES])):
            people[name] |= {"calendar": calendar, "held": rng.random() < 0.2}
    if rng.random() < 0.3:
        day = str(START + timedelta(rng.randrange(4)))
        people["A"]["changes"] = [{"from": day, "to": day, "capacity": 0}]

    def mode():
        uses = {"Rig": rng.randrange(2), "B": int(rng.random() < 0.15)}
        needs = dict(Counter(rng.choices("xyz", k=rng.randint(1, 2))))
        return {"duration": rng.randint(1, 3), "uses": uses, "needs": needs}

    tasks = [{"name": f"T{n}", "modes": [mode() for _ in range(1 + (n < 1))]} for n in range(4)]
    links = []
    for first, second in rng.sample(list(itertools.combinations(range(4), 2)), 2):
        link = {"from": f"T{first}", "to": f"T{second}", "type": rng.choice(["FS", "SS"])}
        link["lag"] = rng.randrange(2)
        links.append(
            link | ({"max_lag": link["lag"] + rng.randrange(2)} if rng.random() < 0.5 else {})
        )
    return {
        "start": str(START),
        "unit": "day",
        "calendars": {name: {"working_days": days} for name, days in NAMES.items()},
        "resources": {**people, "Rig": {"capacity": 1}},
        "activities": tasks,
        "links": links,
    }


def teams_for(plan, mode):
    """Each is a sorted tuple of pairs of a resource and a skill."""
    seats = [skill for skill, count in mode["needs"].items() for _ in range(count)]
    able = [
        [name for name, each in plan["resources"].items() if s in each.get("skills", ())]
        for s in seats
    ]
    return sorted(
        {tuple(sorted(zip(each, seats, strict=True))) for each in itertools.product(*able)}
    )


def placement(plan, mode, team, start):
    """The start, the finish and the loads by resource and day. None if it cannot start then."""
    demands = +Counter(mode["uses"]) + Counter(name for name, _ in team)
    weeks = [WEEKS[plan["resources"][name].get("calendar", "")] for name in demands]
    open_days = (d for d in range(start, start + 30) if all(d % 7 in week for week in weeks))
    days = list(itertools.islice(open_days, mode["duration"]))
    if days[:1] != [start]:
        return None
    loads = {
        (name, day): amount
        for name, amount in demands.items()
        for day in (range(start, days[-1] + 1) if plan["resources"][name].get("held") else days)
    }
    return start, days[-1] + 1, loads


def capacity(plan, name, day):
    away = [each["from"] for each in plan["resources"][name].get("changes", ())]
    return 0 if str(START + timedelta(day)) in away else plan["resources"][name]["capacity"]


def fits(plan, placed):
    """Whether the last of these placements goes with those before it."""
    for key in placed[-1][2]:
        if sum(loads.get(key, 0) for *_, loads in placed) > capacity(plan, *key):
            return False
    for link in plan["links"]:
        if int(link["to"][1:]) == len(placed) - 1:
            left, begun = placed[int(link["from"][1:])][link["type"] == "FS"], placed[-1][0]
            worked = sum(day % 7 < 5 for day in range(left, begun))
            if begun < left or not link["lag"] <= worked <= link.get("max_lag", worked):
                return False
    return True


def finish_if_feasible(plan, modes, days, teams):
    placed = []
    for task, number, day, team in zip(plan["activities"], modes, days, teams, strict=True):
        mode = task["modes"][number]
        placed.append(placement(plan, mode, team, day))
        if tuple(sorted(team)) not in teams_for(plan, mode) or not (
            placed[-1] and fits(plan, placed)
        ):
            return None
    return max(finish for _, finish, _ in placed)


def finishes_by(plan, end):
    """Whether some schedule ends by that day."""
    options = [
        [
            found
            for mode in task["modes"]
            for team in {tuple(n for n, _ in each): each for each in teams_for(plan, mode)}.values()
            for day in range(end)
            if (found := placement(plan, mode, team, day)) and found[1] <= end
            if all(amount <= capacity(plan, *key) for key, amount in found[2].items())
        ]
        for task in plan["activities"]
    ]

    def completes(placed):
        if len(placed) == len(options):
            return True
        longer = ([*placed, each] for each in options[len(placed)])
        return any(fits(plan, each) and completes(each) for each in longer)

    return all(options) and completes([])
