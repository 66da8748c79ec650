"""A plugin with the imports and the plain attributes that the second release documented."""

import numpy as np

import hiveplan
from hiveplan.kernels import Ints, Network, Room, ints, kernel, room_for
from hiveplan.simulation import Links, Rules
from hiveplan_plugins.decoders.parallel import Parallel
from hiveplan_plugins.decoders.serial import serial
from hiveplan_plugins.operators import mutate, peak, spaced_best, two_point


class Breeder:
    encoding = "activity_list"

    def refusal(self, setup):
        return None

    def __call__(self, search):
        members = search.evaluate(search.sample(8))
        while search.running:
            for cross in (peak, two_point):
                mates = members[search.rng.permutation(len(members))]
                children = mutate(search, cross(search, members, mates), jumps=1)
                members.accept(search.evaluate(search.encode(*children)), ties=True)
            spaced_best(search.problem, members, 4, 0.1)


def better_scheme(problem, orders, modes):
    one, other = serial(problem, orders, modes, retries=0), Parallel()(problem, orders, modes)
    return np.where((other[:, -1] < one[:, -1])[:, None], other, one)


def first_mode(problem, orders, modes, rng):
    modes[np.arange(len(modes)), rng.integers(problem.size, size=len(modes))] = 0
    return orders, modes


first_mode.needs_modes = True


@kernel
def count_arcs(network: Network, room: Room, counted: Ints) -> None:
    counted[0] = len(room.weights)


class Lateness:
    maximise = True

    def __call__(self, problem, modes, starts):
        count_arcs(problem.network, problem.derived(room_for), counted := ints(1))
        assert counted[0] == len(problem.arcs)
        return starts.sum(axis=1)


def first_two_apart(problem, modes, starts):
    return (starts[:, 1] == starts[:, 2]).astype(int)


@hiveplan.sound_for(any_objective=True, constraints=True, any_decoder=True)
def resample(search):
    def step(member, effort):
        search.evaluate(search.sample(1))
        return 0.5

    return step


resample.counts_schedules = True


def as_planned(problem, schedule, durations):
    order = problem.derived(Links).in_order(np.array(schedule.starts))
    return Rules(order, np.array(schedule.starts), priorities=order.argsort())


@hiveplan.hookimpl
def hiveplan_optimisers():
    return {"aco": Breeder}


@hiveplan.hookimpl
def hiveplan_decoders():
    return {"better_scheme": better_scheme}


@hiveplan.hookimpl
def hiveplan_operators():
    return {"first_mode": first_mode}


@hiveplan.hookimpl
def hiveplan_objectives():
    return {"lateness": Lateness}


@hiveplan.hookimpl
def hiveplan_constraints():
    return {"first_two_apart": first_two_apart}


@hiveplan.hookimpl
def hiveplan_improvers():
    return {"squeeze": resample}


@hiveplan.hookimpl
def hiveplan_policies():
    return {"as_planned": as_planned}
