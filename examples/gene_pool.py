from dataclasses import dataclass

import numpy as np

import hiveplan


@dataclass
class GenePool:
    """Breeds from the whole elite: each activity takes its mode from any of the parents."""

    children: int = hiveplan.parameter(200, "Candidates in each generation.", minimum=1)
    parents: int = hiveplan.parameter(50, "Candidates that survive it.", minimum=1)

    def __call__(self, search: hiveplan.Search) -> None:
        rng, activities = search.rng, np.arange(search.problem.size)
        elite = search.evaluate(search.sample(self.parents))
        while search.running:
            orders, modes = search.express(elite.genes)
            mothers = rng.integers(len(elite), size=self.children)
            donors = rng.integers(len(elite), size=(self.children, len(activities)))
            genes = search.encode(orders[mothers], modes[donors, activities])
            offspring = search.evaluate(search.vary(genes))
            elite = (offspring + elite).best(self.parents)
            search.improve(elite)


@hiveplan.hookimpl
def hiveplan_optimisers():
    return {"gene_pool": GenePool}
