"""The paper's food source."""

from __future__ import annotations

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import Ints2D
from hiveplan.protocols import Candidates, Genes
from hiveplan_plugins.encodings.shape import two_row_genes


class ActivityList:
    """Integers: `genes[:, 0]` is the activity list and `genes[:, 1]` is each activity's mode."""

    def encode(
        self, problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
    ) -> Genes:
        genes = np.empty((len(orders), 2, problem.size), np.int64)
        genes[:, 0], genes[:, 1] = orders, modes
        return genes

    def express(self, problem: Problem, genes: Genes) -> Candidates:
        genes = two_row_genes(problem, genes, "activity_list")
        return genes[:, 0], genes[:, 1]
