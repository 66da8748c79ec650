"""The shape that both built-in encodings give their genes."""

from __future__ import annotations

import numpy as np

from hiveplan import PluginError, Problem
from hiveplan.protocols import Genes


def two_row_genes(problem: Problem, genes: Genes, encoding: str) -> Genes:
    """The genes as an array, if each candidate has two rows with a gene for each activity."""
    genes = np.asarray(genes)
    if genes.shape[1:] != (2, problem.size):
        raise PluginError(
            f"{encoding} genes have the shape (candidates, 2, {problem.size}), not "
            f"{genes.shape}. For one candidate, index with a list: genes[[row]]."
        )
    return genes
