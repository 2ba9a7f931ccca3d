import numpy as np


def evaluate(x, model, options):
    values = np.column_stack([function(x) for function in model.functions])
    count = len(model.row_owner)
    rows = values[:, 1 : 1 + count]
    rows[:, model.is_equality] = abs(rows[:, model.is_equality]) - options.equality_tolerance
    costs = np.tile(model.fixed_cost, (len(x), 1))
    costs[:, model.has_cost_function] = values[:, 1 + count :]
    return rows, values[:, 0], costs
