"""How variables lie in a chromosome (eq. 4.3)."""

import math

import numpy as np

from disyunta.errors import InputError
from disyunta.model.code.arithmetic import Floats, Indices, Mask
from disyunta.model.trees.frozen import Variable

MAX_GENES = 52
_CHUNK_CELLS = 1 << 16  # what the processor's cache holds


def gene_count(variable: Variable) -> int:
    """Return the number of genes of a variable."""
    if variable.kind == "discrete":
        return len(variable.values)
    steps = (variable.upper - variable.lower) * float(f"1e{variable.decimals}") - 1e-9
    if not steps <= 2**MAX_GENES - 1:
        raise InputError(
            f"{variable.name} needs more than {MAX_GENES} genes, which is the limit; narrow its"
            f" bounds or give it fewer decimals than {variable.decimals}"
        )
    return max(math.ceil(steps).bit_length(), 1)


def from_pool(parents: Indices, children: Indices, members: Indices) -> Indices:
    """Return some ``members`` of the pool of parents and then children, without building it all."""
    height = max(_CHUNK_CELLS // len(members), 1)
    if len(parents) <= height:
        return np.concatenate((parents, children), axis=1).take(members, axis=1)
    codes = np.empty((len(parents), len(members)), dtype=np.int64)
    for start in range(0, len(codes), height):
        part = slice(start, start + height)
        codes[part] = from_pool(parents[part], children[part], members)
    return codes


class Encoding:
    """The gene layout.

    A population is a matrix of *codes*, one for each variable and individual: the whole number that
    the variable's genes spell or, for a discrete variable, the place of its one set gene. A *locus*
    is a gene, or the whole of a discrete variable.
    """

    def __init__(self, variables: tuple[Variable, ...]) -> None:
        if unbounded := [v.name for v in variables if math.isinf(v.lower) or math.isinf(v.upper)]:
            raise InputError(
                f"the thesis method needs finite bounds, and these variables have none:"
                f" {', '.join(unbounded)}. Give them bounds, or use `disyunta solve`"
            )
        counts = [gene_count(variable) for variable in variables]
        self.genes = np.array(counts)[:, None]
        # A cut falls in one of the gaps between genes, and all but the first gene can follow it.
        self.gaps = self.genes - 1.0
        self.longest_tail = (1 << (self.genes - 1)) - 1
        self.length = sum(counts)
        self.lower = np.array([[v.lower] for v in variables])
        self.upper = np.array([[v.upper] for v in variables])
        self.is_discrete = np.array([v.kind == "discrete" for v in variables])
        self.discrete = {j: np.array(v.values) for j, v in enumerate(variables) if v.values}
        self.whole = np.flatnonzero([v.kind in ("integer", "binary") for v in variables])
        self.step = np.array(
            [
                [0.0 if v.values else (v.upper - v.lower) / (2**m - 1)]
                for v, m in zip(variables, counts, strict=True)
            ]
        )

        # For each gene: its variable, its place there, and its weight in the code.
        self.owner = np.repeat(np.arange(len(variables)), counts)
        self.first_gene = np.cumsum(counts) - counts
        self.place = np.arange(self.length) - self.first_gene[self.owner]
        self.one_hot = self.is_discrete[self.owner]
        following = self.genes[self.owner, 0] - 1 - self.place
        self.weight = 1 << np.where(self.one_hot, 0, following)

        # For each locus: its variable and its bits in the code (all of them, if it is discrete).
        is_locus = ~self.one_hot | (self.place == 0)
        self.locus_owner = self.owner[is_locus]
        self.locus_bits = np.where(self.one_hot, -1, self.weight)[is_locus]
        self.first_locus = np.flatnonzero(self.place[is_locus] == 0)
        self.loci = len(self.locus_owner)

    def bits(self, flags: Mask) -> Indices:
        """Return, for each variable and individual, the bits of the flagged loci (a row each)."""
        bits = np.empty((len(flags), len(self.genes)), dtype=np.int64)
        height = max(_CHUNK_CELLS // self.loci, 1)
        for start in range(0, len(flags), height):
            part = slice(start, start + height)
            np.add.reduceat(flags[part] * self.locus_bits, self.first_locus, axis=1, out=bits[part])
        return np.ascontiguousarray(bits.T)

    def unpack(self, codes: Indices) -> Mask:
        """Return the chromosomes gene by gene, an individual to a row."""
        owned = codes.T[:, self.owner]
        return np.where(self.one_hot, owned == self.place, owned & self.weight != 0)

    def pack(self, genes: Mask | Floats) -> Indices:
        """The reverse of ``unpack``."""
        worth = np.where(self.one_hot, self.place, self.weight)
        return np.ascontiguousarray(
            np.add.reduceat((genes != 0) * worth, self.first_gene, axis=1).T
        )
