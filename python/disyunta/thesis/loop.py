"""The genetic algorithm of section 4.2. Runs, traces, ``explain`` and ``verify`` all observe it."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from disyunta.model.code.arithmetic import Floats, Indices
from disyunta.thesis.crossover import crossover, crossover_draws
from disyunta.thesis.decode import decode
from disyunta.thesis.encoding import from_pool
from disyunta.thesis.evaluate import evaluate
from disyunta.thesis.infeasibility import infeasibility
from disyunta.thesis.initialize import initialize
from disyunta.thesis.mutation import mutation, mutation_draws
from disyunta.thesis.normalize import normalize
from disyunta.thesis.options import Options
from disyunta.thesis.prepare import Prepared
from disyunta.thesis.psi import psi
from disyunta.thesis.ranking import ranking
from disyunta.thesis.records import Breeding, Generation, Scores
from disyunta.thesis.selection import selection, selection_draws
from disyunta.thesis.stream import stream
from disyunta.thesis.survival import survival


def evolve(
    model: Prepared,
    options: Options,
    *,
    stop: Callable[[Generation], object] | None = None,
    draws: Floats | None = None,
) -> Iterator[Generation]:
    """Yield every generation. ``stop`` may end the run; ``draws`` replaces the seeded stream."""
    draw = stream(options.seed, draws)
    counts = selection_draws(options), crossover_draws(model, options), mutation_draws(options)
    stall = _Stall(options.stall)
    genes = initialize(draw(options.population * model.encoding.loci), model, options)
    for generation in range(options.generations + 1):
        current = _rank(generation, genes, model, options)
        if (stop and stop(current)) or generation == options.generations or stall.reached(current):
            yield current
            return
        breeding = _breed(current, list(map(draw, counts)), model, options)
        yield Generation(*current[:-1], breeding)
        genes = from_pool(genes, breeding.mutated, breeding.survivors)


@np.errstate(all="ignore")
def _rank(generation: int, genes: Indices, model: Prepared, options: Options) -> Generation:
    scores = _score(genes, model, options)
    return Generation(
        generation, genes, scores, *ranking(scores.psi, scores.infeasibility, options)
    )


@np.errstate(all="ignore")
def _breed(current: Generation, draws: list[Floats], model: Prepared, options: Options) -> Breeding:
    picks, cuts, flips = draws
    parents = selection(picks, current.order, current.cumulative, options)
    children = crossover(cuts, current.genes, parents, model, options)
    mutated = mutation(flips, children, model, options)
    scores = _score(mutated, model, options)
    survivors = survival(
        np.concatenate((current.scores.psi, scores.psi)),
        np.concatenate((current.scores.infeasibility, scores.infeasibility)),
        options,
    )
    return Breeding(picks, parents, cuts, children, flips, mutated, scores, survivors)


def _score(genes: Indices, model: Prepared, options: Options) -> Scores:
    x = decode(genes, model)
    rows, objective, costs = evaluate(x, model, options)
    normalized = normalize(rows)
    joined, chosen, sums = infeasibility(normalized, costs, model, options)
    merit, z, amended = psi(objective, costs, chosen, joined, model)
    return Scores(x, rows, objective, costs, normalized, sums, chosen, joined, z, merit, amended)


class _Stall:
    """Counts the populations in a row that did not improve."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._idle = 0
        self._best = (-1, -math.inf)

    def reached(self, current: Generation) -> bool:
        if not self._limit:
            return False
        best = current.answer
        distance = current.scores.infeasibility[best]
        standing = (1, current.scores.psi[best]) if distance == 0 else (0, -distance)
        self._idle = 0 if standing > self._best else self._idle + 1
        self._best = max(self._best, standing)
        return self._idle >= self._limit
