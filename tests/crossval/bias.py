"""The power and the false alarms of ``verify --distribution``.

Run ``python -m tests.crossval.bias`` in the checkout. A number after it sets how many seeds the
right code runs on.
"""

import sys
from functools import partial

import numpy as np

import disyunta

CASE = {"survival": "psi", "generations": 4, "distribution": True}


def selection(u, order, cumulative, options, lean=1.0):
    """Spins the wheel from its far end, and picks all the mothers first."""
    places = cumulative.searchsorted(1 - np.random.rand(2, len(u) // 2)[::-1] ** lean)
    return order[np.minimum(places, len(order) - 1)].T.ravel()


def crossover(u, genes, parents, model, options, least=1, shared=False):
    """Draws all the cuts of a variable at once."""
    fathers, mothers = genes[parents[0::2]], genes[parents[1::2]]
    cuts = np.array([np.random.randint(least, width, len(fathers)) for width in model.width]).T
    swap = model.gene_position >= cuts[:, model.gene_variable * (not shared)]
    children = np.where(swap, mothers, fathers), np.where(swap, fathers, mothers)
    return np.stack(children, axis=1).reshape(len(parents), -1)


def mutation(u, children, model, options, spared=0, anyone=True):
    """Draws the genes before the mutants, with two draws for each."""
    count = round(options.mutation * len(children))
    genes = np.random.randint(children.shape[1] - spared, size=(count, 2))[:, 1]
    mutants = np.random.choice(len(children), count, replace=False) if anyone else range(count)
    children[mutants, genes] ^= True
    return children


RIGHT = {"selection": selection, "crossover": crossover, "mutation": mutation}
BIASED = {
    "selection: leans to the worse": partial(selection, lean=1.15),
    "crossover: never cuts after the first gene": partial(crossover, least=2),
    "crossover: one cut for all variables": partial(crossover, shared=True),
    "mutation: never the last gene": partial(mutation, spared=1),
    "mutation: always the first children": partial(mutation, anyone=False),
}


def stages_named(port, seed=1):
    (case,) = disyunta.verify("example-1", port=port, seed=seed, **CASE).cases
    return [difference.stage for difference in case.differences]


def main(seeds=100):
    wrong = 0
    for label, function in BIASED.items():
        stage = label.partition(":")[0]
        is_caught = stages_named({stage: function}) == [stage]
        wrong += not is_caught
        print(f"{label:<66} {'caught' if is_caught else 'WRONG: passed'}", flush=True)
    alarms = sum(bool(stages_named(RIGHT, seed)) for seed in range(1, int(seeds) + 1))
    print(f"\nright code that spends its draws another way: {alarms} false alarms on {seeds} seeds")
    # At a rate of 0.1%, two alarms in 100 seeds have a chance of 1 in 200.
    return 1 if wrong or alarms > 1 + int(seeds) // 200 else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
