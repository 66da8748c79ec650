"""A priority list carried out period by period, for whole durations and finish-to-start links."""

import itertools
import math


def finishes(project, rules, durations, works=lambda activity, time: True, horizon=120):
    """Each activity's finish. `works` says whether an activity's calendar has a period."""
    modes = [each.modes[0] for each in project.activities]
    before = [[a.source for a in project.arcs if a.target == k] for k in range(len(modes))]
    for awaited, waiting, *_ in rules.get("waits", ()):
        before[waiting].append(awaited)
    rank = rules.get("priorities") or [rules["order"].index(k) for k in range(len(modes))]
    left, begun, done, running = list(durations), set(), {}, []

    def fits(activities, time):
        for number, resource in enumerate(project.resources):
            changed = [c for start, end, c in resource.changes if start <= time < (end or math.inf)]
            if sum(modes[k].demands[number] for k in activities) > [*changed, resource.capacity][0]:
                return False
        return True

    def planned(activity, time, worked=0):
        """The periods in which it would work from now on, if it took its planned time."""
        periods = (t for t in itertools.count(time) if works(activity, t))
        return list(itertools.islice(periods, max(0, modes[activity].duration - worked)))

    def comes_back(activity, time):
        """Whether a window that is long enough for it opens later."""
        return any(
            not fits([activity], t - 1) and all(fits([activity], k) for k in planned(activity, t))
            for t in range(time + 1, horizon)
        ) or fits([activity], horizon)

    def outlasts(activity, time):
        return comes_back(activity, time) and not all(
            fits(
                [activity, *(k for k in running if t in planned(k, time, durations[k] - left[k]))],
                t,
            )
            for t in planned(activity, time)
        )

    for time in range(horizon):
        running[:] = [k for k in running if works(k, time)]
        while not fits(running, time):
            running.remove(max((k for k in running if any(modes[k].demands)), key=rank.__getitem__))
        while ready := [
            k
            for k in sorted(range(len(modes)), key=lambda k: (k not in begun, rank[k]))
            if k not in done and k not in running and rules["releases"][k] <= time
            if all(done.get(each, math.inf) <= time for each in before[k])
            if not left[k] or works(k, time)
            if not left[k] or (fits([*running, k], time) and (k in begun or not outlasts(k, time)))
        ]:
            first = ready[0]
            begun.add(first)
            if left[first]:
                running.append(first)
            else:
                done[first] = time
        for k in running.copy():
            left[k] -= 1
            if not left[k]:
                running.remove(k)
                done[k] = time + 1
        if len(done) == len(modes):
            break
    return [done.get(k, math.inf) for k in range(len(modes))]


def outcomes(project):
    """Each scenario's chance and durations, if every range is a toss between its two ends."""
    modes = [each.modes[0] for each in project.activities]
    tosses = [{m.shortest or m.duration, m.longest or m.duration} for m in modes]
    for drawn in itertools.product(*tosses):
        for events in itertools.product((True, False), repeat=len(project.risks)):
            durations, chance = list(drawn), 1 / math.prod(map(len, tosses))
            for risk, happens in zip(project.risks, events, strict=True):
                chance *= risk.chance if happens else 1 - risk.chance
                for delay in risk.delays if happens else ():
                    durations[project.numbers[delay.activity]] += delay.probable
            yield chance, durations
