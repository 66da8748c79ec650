"""Small plans that use every key of Hiveplan's own format, with awkward names."""

from datetime import date, timedelta

NAMES = [
    *("Dig", "dig", "Total", "1.1 Roof", "1", "2SS", "1, 2", "A-1", "none", "TBD", "Start", "0"),
    *("Fitters, senior", "Crew [night]", "Crew[2]", 'a "b"', "=1+1", "-x", "'=y", "Ann or Bo"),
    *("QA/QC", "Duration", "Zoë", "基礎", "a;b", "two\nlines", "Sat", "max 2", "T+1", "x on y"),
]
HOURS = ["08:00-12:00 13:00-17:00", "07:00-15:00", "00:00-24:00", "22:00-06:00"]
FIRST = date(2027, 3, 1)


def random_plan(rng):
    """`rng` is a `random.Random`. Most of the plans have a schedule."""
    unit = rng.choice(["day", "day", "day", "hour", "week", "period"])
    dated = unit != "period" and rng.random() < 0.8
    several = dated and rng.random() < 0.4

    def maybe(chance, **keys):
        return keys if rng.random() < chance else {}

    def span(least=1):
        whole = rng.randint(least, 4)
        return f"{whole * 20}min" if unit != "period" and rng.random() < 0.04 else whole

    def estimates():
        return sorted(rng.randint(1, 9) for _ in range(3)) if rng.random() < 0.4 else span()

    def when(first, last):
        days = rng.randint(first, last)
        return str(FIRST + timedelta(days)) if dated else days

    def calendar():
        return rng.choice([*calendars, "elapsed"])

    def working_time():
        week = {"working_days": rng.choice(["Mon-Sat", "Sun-Thu", "Mon, Wed-Fri"])}
        week |= maybe(0.4, working_hours=rng.choice(HOURS))
        week = maybe(0.2 * dated, rota="4 on, 1 off", rota_start=when(0, 5)) or week
        week |= maybe(0.5 * dated, holidays=[when(0, 20), when(0, 20)])
        return week | maybe(0.2 * dated, special_days={when(21, 30): "08:00-12:00"})

    def mode():
        found = {"duration": estimates() if rng.random() < 0.85 else 0}
        found["uses"] = {each: rng.choice([1, 2, 0.5]) for each in things if rng.random() < 0.4}
        found |= maybe(0.5 * bool(skills), needs=dict.fromkeys(skills[:1], rng.randint(1, 2)))
        return found

    calendars = {name: working_time() for name in rng.sample(NAMES, 2 * several)}
    resources = {name: {} for name in rng.sample(NAMES, 4)}
    things, people = list(resources)[:2], list(resources)[2:]
    skills = rng.sample(["weld", "Weld", "fit or cut", "a [b]"], 2) * (rng.random() < 0.3)
    for name, resource in resources.items():
        resource |= maybe(0.2 * (name in things), budget=40) or {"capacity": rng.choice([2, 3])}
        resource |= maybe(0.2 * (name in things), budget=50.5) | maybe(0.2, data={"price": 2.5})
        if "capacity" in resource:
            change = {"from": when(8, 10), **maybe(0.7, to=when(15, 18)), "capacity": 4}
            resource |= maybe(0.3, changes=[change]) | maybe(0.2 * several, held=True)
            resource |= maybe(0.4 * several, calendar=calendar())
            resource |= maybe(name in people and bool(skills), skills=skills)
    names, ids = rng.sample(NAMES, rng.randint(1, 6)), rng.sample(NAMES, 6)
    with_ids, under_way = rng.random() < 0.5, rng.random() < 0.3
    activities, links = [], []
    for number, name in enumerate(names):
        activity = {"name": name, **maybe(with_ids, id=ids[number])}
        modes = [
            mode() | maybe(0.6, name=each) for each in rng.sample(NAMES, rng.choice([1, 1, 3]))
        ]
        # A calendar that only a mode passed over used would leave its time axis behind.
        modes = modes[:1] if several and under_way and number < 2 else modes
        if len(modes) > 1:
            activity["modes"] = [
                each | maybe(0.3, data={"cost": n}) | maybe(0.3 * several, calendar=calendar())
                for n, each in enumerate(modes)
            ]
        else:
            activity |= mode() | maybe(0.3 * several, calendar=calendar())
        activity |= maybe(0.1 * several, ignore_resource_calendars=True)
        activity |= maybe(0.2 * several, finish_includes_time_off=True)
        activity |= maybe(
            0.2, data={"note": rng.choice(["none", "a, b", "[1]", 0.25, True, [1, {"a": "b"}]])}
        )
        activity |= maybe(0.1, data={"due": when(20, 30)})
        if under_way and number < 2:
            activity |= {"actual_start": when(0, 2)}
            activity |= maybe(0.5, actual_finish=when(3, 4)) or {"complete": "40%"}
        else:
            activity |= maybe(0.2, earliest_start=when(1, 9))
            activity |= maybe(0.1 * (len(modes) == 1), latest_start=when(400, 500))
            activity |= maybe(0.1, latest_finish=when(400, 500))
        for before in (each for each in activities if rng.random() < 0.4):
            link = {
                "from": before["name"],
                "to": name,
                "type": rng.choice(["FS", "SS", "FF", "SF"]),
            }
            rows, columns = (len(each.get("modes", "1")) for each in (before, activity))
            by_modes = [[span(-2) for _ in range(columns)] for _ in range(rows)]
            by_modes = by_modes if len({str(e) for row in by_modes for e in row}) > 1 else 0
            link |= maybe(0.6, lag=rng.choice([span(-2), span(), by_modes]))
            link |= maybe(0.2, max_lag=90) or maybe(0.1, lag="none", max_lag=80)
            links.append(link | maybe(0.3 * several, calendar=calendar()))
        activities.append(activity)
    risk = {"name": rng.choice(NAMES), "chance": rng.choice([0.3, "12.5%"])}
    risk["delays"] = {name: estimates() for name in names[:2]}
    return {
        **{"name": rng.choice(NAMES), "unit": unit, **maybe(dated, start=str(FIRST))},
        **({} if unit == "period" or rng.random() < 0.4 else working_time()),
        **maybe(0.8 * under_way, status_date=when(7, 8)),
        **maybe(0.2, data={"setups": [[0, 1], [2, 0]], "site": "x, y"}),
        **maybe(0.2, deadline=when(600, 700)),
        **{"calendars": calendars, "resources": resources, "activities": activities},
        **{"links": links, **maybe(0.3, risks=[risk])},
    }
