"""Middle-sized projects of each kind that the improvers are meant for."""

import random

import hiveplan


def workshop(seed=0, activities=40, modes=3, capacity=12, period=1):
    """Finish-to-start links, two crews and a tight budget. Shorter modes need more of all three."""
    draw, plan = random.Random(seed), hiveplan.ProjectBuilder("workshop")
    plan.resource("fitters", capacity=capacity)
    plan.resource("welders", capacity=capacity)
    plan.resource("money", budget=(5 if modes > 1 else 10) * activities)
    for number in range(activities):
        plan.activity(f"job {number}")
        days = sorted(draw.randint(1, 10) for _ in range(modes))
        uses = [sorted((draw.randint(1, 9) for _ in range(modes)), reverse=True) for _ in range(3)]
        for duration, *amounts in zip(days, *uses, strict=True):
            plan.mode(
                f"job {number}",
                duration * period,
                dict(zip(("fitters", "welders", "money"), amounts, strict=True)),
            )
        for earlier in draw.sample(range(number), min(number, draw.randint(0, 2))):
            plan.link(f"job {earlier}", f"job {number}")
    return plan.build()


def batches(count=12, size=6, slack=0):
    """Groups that share one oven, each within a window that has `slack` periods to spare."""
    draw, plan = random.Random(count), hiveplan.ProjectBuilder("batches")
    plan.resource("oven", capacity=1)
    for batch in range(count):
        durations = [draw.randint(1, 9) for _ in range(size)]
        plan.activity(f"open {batch}", 0)
        for number, duration in enumerate(durations):
            name = f"bake {batch}.{number}"
            plan.activity(name, duration, {"oven": 1})
            plan.link(f"open {batch}", name, "SS", max_lag=sum(durations) - duration + slack)
    return plan.build()
