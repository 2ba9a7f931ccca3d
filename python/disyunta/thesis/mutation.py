"""Stage 9."""

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices, round_share
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Prepared
from disyunta.thesis.selection import child_count


def mutation_draws(options: Options) -> int:
    """Return how many draws the stage consumes: a key for each child, a gene for each mutant."""
    children = child_count(options)
    mutants = round_share(options.mutation * children)
    return children + mutants if mutants else 0


def mutation(u: Floats, children: Indices, model: Prepared, options: Options) -> Indices:
    """Return the children, with one gene flipped in each of those with the smallest keys."""
    if not len(u):
        return children
    encoding = model.encoding
    keys, draws = u[: children.shape[1]], u[children.shape[1] :]
    mutants = keys.argsort(kind="stable")[: len(draws)]
    gene = (draws * encoding.length).astype(np.int64)
    variable = encoding.owner.take(gene)
    changed = children[variable, mutants] ^ encoding.weight[gene]
    if encoding.discrete:
        changed = np.where(encoding.one_hot[gene], encoding.place[gene], changed)
    mutated = children.copy()
    mutated[variable, mutants] = changed
    return mutated
