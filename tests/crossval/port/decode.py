from .rounding import nearest


def decode(genes, model):
    return [
        [value(v, k, model) for v, k in enumerate(codes)] for codes in genes @ model.gene_weight
    ]


def value(v, k, model):
    if model.is_discrete[v]:
        return model.values[v][k]
    x = min(model.lower[v] + model.step[v] * k, model.upper[v])
    return nearest(x) if model.is_whole[v] else x
