import math

NORMS = {
    "sum": lambda a, b: a + b,
    "max": max,
    "probabilistic-sum": lambda a, b: (a + b) - a * b,
    "bounded-sum": lambda a, b: min(a + b, 1),
}


def infeasibility(normalized, costs, model, options):
    each = (one(*pair, model, options) for pair in zip(normalized, costs))
    return tuple(zip(*each))


def one(violations, costs, model, options):
    sums = [0.0] * (1 + len(costs))
    for owner, violation in zip(model.row_owner, violations):
        sums[owner + 1] = NORMS[options.row_norm](sums[owner + 1], violation)
    values = sums[1:]

    def badness(selection):
        value = cost = 0.0
        for k in selection:
            value, cost = value + values[k], cost + costs[k]
        return value, -model.sense * cost if math.isfinite(cost) else math.inf

    members = [[] for _ in model.disjunction_names]
    for k, owner in enumerate(model.disjunct_owner):
        members[owner].append(k)
    chosen = [min(own, key=lambda k: badness([k])) for own in members]
    for group in model.groups:
        for d, k in zip(group.disjunctions, min(group.selections, key=badness)):
            chosen[d] = k

    total = sums[0]
    for own, k in zip(members, chosen):
        value = values[k]
        if options.disjunct_norm == "product" and value > 0:
            value = max(math.prod(values[j] for j in own if values[j] >= value), 5e-324)
        total += value
    return total, chosen, sums
