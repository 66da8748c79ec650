from __future__ import annotations

from hiveplan.cli import options
from hiveplan.cli.output import console
from hiveplan.model.builder import ProjectBuilder
from hiveplan.model.project import Project
from hiveplan.pipeline.solving import solve
from hiveplan.report.progress import ProgressBar
from hiveplan.report.terminal import print_result

# Each mode: the shortest, most probable and longest days, the crew, the cranes and the cost.
_ACTIVITIES = {
    "Survey": [((2, 3, 5), 2, 0, 3)],
    "Order steel": [((10, 14, 22), 0, 0, 20), ((6, 8, 12), 0, 0, 32)],
    "Dig west": [((5, 7, 12), 3, 0, 8), ((3, 4, 7), 4, 1, 14)],
    "Dig east": [((5, 6, 10), 3, 0, 7), ((3, 4, 6), 4, 1, 13)],
    "Pour west": [((2, 3, 5), 4, 0, 9), ((4, 5, 7), 2, 0, 7)],
    "Pour east": [((2, 3, 5), 4, 0, 9), ((4, 5, 7), 2, 0, 7)],
    "Lift span": [((2, 3, 6), 5, 1, 15)],
    "Lay deck": [((5, 7, 11), 3, 0, 10), ((3, 4, 7), 5, 1, 16)],
    "Build ramps": [((6, 8, 13), 2, 0, 9), ((4, 5, 8), 4, 0, 12)],
    "Fit railings": [((3, 4, 6), 2, 0, 5)],
    "Inspect": [((1, 2, 3), 1, 0, 2)],
}


def footbridge() -> Project:
    plan = ProjectBuilder("Footbridge")
    plan.resource("crew", capacity=6)
    plan.resource("crane", capacity=1)
    plan.resource("cost", budget=120)
    for name, modes in _ACTIVITIES.items():
        plan.activity(name)
        for days, crew, crane, cost in modes:
            plan.mode(name, days, {"crew": crew, "crane": crane, "cost": cost})
    plan.link("Survey", "Order steel", "SS", lag=1)
    for side in ("west", "east"):
        plan.link("Survey", f"Dig {side}")
        # An open pit cannot wait, and concrete must cure.
        plan.link(f"Dig {side}", f"Pour {side}", max_lag=2)
        plan.link(f"Pour {side}", "Lift span", lag=4)
        plan.link(f"Pour {side}", "Build ramps")
    plan.link("Order steel", "Lift span")
    plan.link("Lift span", "Lay deck", max_lag=3)
    plan.link("Lay deck", "Fit railings", "SS", lag=2)
    plan.link("Lay deck", "Fit railings", "FF", lag=1)
    plan.link("Fit railings", "Inspect")
    plan.link("Build ramps", "Inspect")
    return plan.build()


def command(seed: options.Seed = 0) -> None:
    """Run the three stages on a small built-in project."""
    print_result(
        console(), solve(footbridge(), seed=seed, plugins=[ProgressBar(console(stderr=True))])
    )
