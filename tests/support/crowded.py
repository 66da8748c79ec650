"""A project that no search solves at once, so that budgets are used to their end."""

import random

from hiveplan import ProjectBuilder


def crowded_project(activities=30):
    draw, builder = random.Random(1), ProjectBuilder("crowded")
    for resource in "ab":
        builder.resource(resource, capacity=10)
    for number in range(activities):
        builder.activity(str(number))
        for _ in range(2):
            builder.mode(str(number), draw.randint(2, 9), {k: draw.randint(2, 8) for k in "ab"})
        if number > 3:
            builder.link(str(draw.randrange(number)), str(number))
    return builder.build()
