"""What is counted in one call of a random stage, for the test of its distribution."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from disyunta.bridge.spool import Tables
from disyunta.model.code.arithmetic import Floats, Mask
from disyunta.thesis.encoding import Encoding


class Counts(NamedTuple):
    """A count for each category. ``label`` has a {} for the category, which starts at ``first``."""

    label: str
    counts: Any
    first: int = 1


def _histogram(label: str, values: Any, size: int, first: int = 0) -> Iterator[Counts]:
    """Count each value, for a fault in one, and those up to each, for a lean to one end."""
    counts = np.bincount(np.ravel(values), minlength=size)
    yield Counts(label, counts, first)
    yield Counts(label.replace("{}", "at most {}"), counts.cumsum(), first)


def _of_initialize(inputs: Tables, genes: Floats, encoding: Encoding) -> Iterator[Counts]:
    ones = genes == 1
    yield Counts("individuals with gene {} set", ones.sum(axis=0))
    yield Counts("genes set in individual {}", ones.sum(axis=1))
    yield Counts("individuals whose gene {} equals the next", (np.diff(genes) == 0).sum(axis=0))
    yield Counts("genes of individual {} equal to the next one's", (ones[1:] == ones[:-1]).sum(1))
    yield from _histogram("individuals with {} genes set", ones.sum(axis=1), encoding.length + 1)


def _of_selection(inputs: Tables, parents: Floats, encoding: Encoding) -> Iterator[Counts]:
    size = len(inputs["order"])
    picked = parents[:, 0].astype(int) - 1
    places = inputs["order"][:, 0].argsort()[picked]
    yield from _histogram("parents from place {} of the ranking", places, size, 1)
    yield from _histogram("fathers from place {} of the ranking", places[0::2], size, 1)
    yield from _histogram("mothers from place {} of the ranking", places[1::2], size, 1)
    yield from _histogram("parents that are individual {}", picked, size, 1)
    yield from _histogram("pairs {} places apart", abs(places[0::2] - places[1::2]), size)
    yield from _histogram("individuals picked {} times", np.bincount(picked), len(picked) + 1)


def _of_crossover(inputs: Tables, children: Floats, encoding: Encoding) -> Iterator[Counts]:
    parents = inputs["genes"][inputs["breeding.parents"][:, 0].astype(int) - 1]
    changed, differ = children != parents, parents[0::2] != parents[1::2]
    taken = changed[0::2]
    is_foreign = (changed & ~differ.repeat(2, axis=0)).any(axis=1)
    yield Counts("children with a gene that neither parent has", [is_foreign.sum()])
    yield Counts("pairs whose children exchanged unlike genes", [(taken != changed[1::2]).sum()])
    yield Counts("pairs that exchanged gene {}", taken.sum(axis=0))
    yield Counts(
        "pairs cut after gene {}", (np.diff(taken) & differ[:, 1:] & differ[:, :-1]).sum(0)
    )
    yield from _histogram("pairs that exchanged {} genes", taken.sum(axis=1), encoding.length + 1)
    each = _by_variable(taken, encoding)
    size = int(encoding.genes.max()) + 1
    yield from _histogram("variables with {} genes exchanged", each, size)
    yield from _histogram("neighbouring variables cut {} genes apart", abs(np.diff(each)), size)
    yield from _histogram("neighbouring pairs cut {} genes apart", abs(np.diff(each, axis=0)), size)


def _of_mutation(inputs: Tables, mutated: Floats, encoding: Encoding) -> Iterator[Counts]:
    before = inputs["breeding.children"]
    changed = mutated != before
    (mutants,), (_, genes) = changed.any(axis=1).nonzero(), changed.nonzero()
    size, length = changed.shape
    yield from _histogram("calls with {} mutants", len(mutants), size + 1)
    yield from _histogram("children with {} genes changed", changed.sum(axis=1), length + 1)
    yield from _histogram("mutants that are child {}", mutants, size, 1)
    yield from _histogram("changes of gene {}", genes, length, 1)
    yield Counts("genes changed from {}", [(before[changed] == gene).sum() for gene in (0, 1)], 0)
    yield from _histogram("successive mutants {} children apart", np.diff(mutants), size)
    yield from _histogram("successive changes {} genes apart", abs(np.diff(genes)), length)


def _by_variable(genes: Mask, encoding: Encoding) -> Any:
    return np.add.reduceat(genes.astype(int), encoding.first_gene, axis=1)


def invalidity(stage: str, inputs: Tables, output: Floats, encoding: Encoding) -> str:
    """Return why a stage's output, of the right shape, could not have come from ours; or ""."""
    if stage == "selection":
        is_valid = np.isin(output, inputs["order"]).all()
        return "" if is_valid else "an index that is no individual's"
    if not np.isin(output, (0, 1)).all():
        return "a gene that is neither 0 nor 1"
    if (_by_variable(output == 1, encoding)[:, encoding.is_discrete] != 1).any():
        return "a discrete variable without exactly one gene set"
    return ""


MEASURES: dict[str, Callable[[Tables, Floats, Encoding], Iterator[Counts]]] = {
    "initialize": _of_initialize,
    "selection": _of_selection,
    "crossover": _of_crossover,
    "mutation": _of_mutation,
}
