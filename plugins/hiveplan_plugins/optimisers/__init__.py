"""Algorithms that drive a search."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.optimisers.abc import phases
from hiveplan_plugins.optimisers.abc.colony import BeeColony
from hiveplan_plugins.optimisers.aco import AntColony
from hiveplan_plugins.optimisers.alns import AdaptiveLns
from hiveplan_plugins.optimisers.annealing import Annealing
from hiveplan_plugins.optimisers.cpsat.optimiser import CpSat
from hiveplan_plugins.optimisers.cuckoo import CuckooSearch
from hiveplan_plugins.optimisers.de import DifferentialEvolution
from hiveplan_plugins.optimisers.eda import DistributionEstimation
from hiveplan_plugins.optimisers.ga import GeneticAlgorithm
from hiveplan_plugins.optimisers.nsga2 import Nsga2
from hiveplan_plugins.optimisers.random_search import RandomSearch


@hookimpl
def hiveplan_optimisers() -> Components:
    return {
        "abc": BeeColony,
        "aco": AntColony,
        "alns": AdaptiveLns,
        "annealing": Annealing,
        "cpsat": CpSat,
        "cuckoo": CuckooSearch,
        "de": DifferentialEvolution,
        "eda": DistributionEstimation,
        "ga": GeneticAlgorithm,
        "nsga2": Nsga2,
        "random": RandomSearch,
    }


@hookimpl
def hiveplan_colony_phases() -> Components:
    return {
        "employed": phases.employed,
        "onlooker": phases.onlooker,
        "recruit": phases.recruit,
        "scout": phases.scout,
    }
