"""How much of the objectives' space each run's front dominates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hiveplan.study.runs import Measure, Run

# The reference point lies this far beyond the worst value, so that the ends of a front count.
_REFERENCE = 1.1


def with_hypervolumes(runs: Sequence[Sequence[Run]], measure: Measure) -> list[list[Run]]:
    """One instance's runs, measured with each objective scaled from the best found to the worst."""
    import moocore

    fronts = [run.judged.front for each in runs for run in each if run.judged.front]
    if not fronts:
        return [list(each) for each in runs]
    costs = np.concatenate(fronts) * measure.signs
    best, spans = costs.min(axis=0), np.where(np.ptp(costs, axis=0) > 0, np.ptp(costs, axis=0), 1)

    def measured(run: Run) -> Run:
        if not run.judged.front:
            return run
        scaled = (np.array(run.judged.front) * measure.signs - best) / spans
        volume = moocore.hypervolume(scaled, ref=np.full(len(best), _REFERENCE))
        judged = run.judged._replace(hypervolume=round(volume / _REFERENCE ** len(best), 9))
        stages = tuple(judged if each.name == judged.name else each for each in run.stages)
        return run._replace(stages=stages, judged=judged)

    return [[measured(run) for run in each] for each in runs]
