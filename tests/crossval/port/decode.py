import numpy as np

from .rounding import nearest


def decode(genes, model):
    x = np.empty((len(genes), len(model.width)), dtype=np.float64)
    for v, (first, width) in enumerate(zip(model.first_gene, model.width)):
        own = genes[:, first : first + width]
        if model.is_discrete[v]:
            x[:, v] = model.values[v][own.argmax(axis=1)]
            continue
        k = (own @ 2 ** np.arange(width)[::-1]).astype(np.int64)
        x[:, v] = np.minimum(model.lower[v] + model.step[v] * k, model.upper[v])
        if model.is_whole[v]:
            x[:, v] = [nearest(value) for value in x[:, v]]
    return x
