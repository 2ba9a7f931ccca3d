"""The first population."""

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Prepared


def initialize(u: Floats, model: Prepared, options: Options) -> Indices:
    """Return N random chromosomes, from a draw for each individual and locus."""
    encoding = model.encoding
    draws = u.reshape(options.population, encoding.loci)
    genes = encoding.bits(draws >= 0.5)
    for j, values in encoding.discrete.items():
        genes[j] = draws[:, encoding.first_locus[j]] * len(values)
    return genes
