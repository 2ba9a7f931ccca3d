import numpy as np

generator = np.random.default_rng()


def crossover(u, genes, parents, model, options):
    children = []
    for father, mother in zip(genes[parents[0::2]], genes[parents[1::2]]):
        swap = exchanged(father != mother, model, options.crossover_operator)
        children += [np.where(swap, mother, father), np.where(swap, father, mother)]
    return children


def exchanged(differ, model, operator):
    if operator.endswith("point"):
        cuts = 1 if operator == "one-point" else 2
        each = zip(model.width, model.is_discrete)
        return np.concatenate([between(width, whole, cuts) for width, whole in each])
    keys = generator.random(model.gene_locus[-1] + 1)
    if operator == "uniform":
        return keys[model.gene_locus] < 0.5
    loci = sorted(np.unique(model.gene_locus[differ]), key=lambda locus: keys[locus])
    return np.isin(model.gene_locus, loci[: len(loci) // 2])


def between(width, is_discrete, cuts):
    draws = generator.random(cuts)
    if is_discrete:
        return np.full(width, draws[0] < 0.5)
    low, high = sorted([*(1 + int(draw * (width - 1)) for draw in draws), width])[:2]
    return (low <= np.arange(width)) & (np.arange(width) < high)
