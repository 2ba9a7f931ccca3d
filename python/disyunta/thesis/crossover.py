"""Stage 8."""

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.thesis.encoding import Encoding
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Prepared
from disyunta.thesis.selection import child_count

_CUTS = {"one-point": 1, "two-point": 2}


def crossover_draws(model: Prepared, options: Options) -> int:
    """Return how many draws the stage consumes."""
    cuts = _CUTS.get(options.crossover_operator)
    for_a_pair = cuts * len(model.encoding.genes) if cuts else model.encoding.loci
    return child_count(options) // 2 * for_a_pair


def crossover(
    u: Floats, genes: Indices, parents: Indices, model: Prepared, options: Options
) -> Indices:
    """Return two children for each pair of parents (Tables 4.21 to 4.23)."""
    encoding = model.encoding
    children = genes.take(parents, axis=1)
    differing = children[:, 0::2] ^ children[:, 1::2]
    draws = u.reshape(len(parents) // 2, -1)
    if options.crossover_operator in _CUTS:
        exchanged = _after_cuts(draws.T, _CUTS[options.crossover_operator], encoding)
    elif options.crossover_operator == "uniform":
        exchanged = encoding.bits(draws < 0.5)
    else:
        exchanged = _half_of(differing, draws, encoding)
    # To exchange genes is to flip, in both children, those in which the parents differ.
    children ^= (differing & exchanged).repeat(2, axis=1)
    return children


def _after_cuts(draws: Floats, cuts: int, encoding: Encoding) -> Indices:
    """Return the bits after one cut in each variable, or between two."""

    def tail(u: Floats) -> Indices:
        return encoding.longest_tail >> (u * encoding.gaps).astype(np.int64)

    first = draws[0::cuts]
    exchanged = tail(first) if cuts == 1 else tail(first) ^ tail(draws[1::cuts])
    if encoding.discrete:
        exchanged[encoding.is_discrete] = np.where(first[encoding.is_discrete] < 0.5, -1, 0)
    return exchanged


def _half_of(differing: Indices, draws: Floats, encoding: Encoding) -> Indices:
    """Return the bits of half of the differing loci: those with the smallest draws."""
    differs = differing.T[:, encoding.locus_owner] & encoding.locus_bits != 0
    order = np.where(differs, draws, np.inf).argsort(axis=1, kind="stable")
    half = differs.sum(axis=1, keepdims=True) // 2
    flags = np.empty_like(differs)
    np.put_along_axis(flags, order, np.arange(encoding.loci) < half, axis=1)
    return encoding.bits(flags)
