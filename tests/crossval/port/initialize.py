import numpy as np


def initialize(u, model, options):
    population = []
    for _ in range(options.population):
        genes = []
        for width, is_discrete in zip(model.width, model.is_discrete):
            if is_discrete:
                genes += list(np.arange(width) == np.random.randint(width))
            else:
                genes += list(np.random.rand(width) >= 0.5)
        population.append(genes)
    return population
