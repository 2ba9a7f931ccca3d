"""Costs and lists of values, recovered from the auxiliaries that ``to_pyomo`` made for them.

The Pyomo model may have been edited since. An auxiliary that has lost its form stays as it is.
"""

from dataclasses import replace

from disyunta.model.trees.frozen import Disjunct, Model, Variable
from disyunta.model.trees.tree import ZERO, Node, Number, Row, Var, disjuncts_in, variables_in
from disyunta.pyomo.intervals import box_of, enclosure, is_defined, magnitude
from disyunta.pyomo.reading.algebra import apply, signed_terms, total


def with_costs(model: Model, var: Var) -> Model:
    """Replace a variable that only carries one disjunction's costs to the objective."""
    terms = signed_terms(model.objective)
    owners = [
        each
        for each in model.disjunctions
        if any(_limit(row, var, model.maximize) for row in each.disjuncts[0].rows)
    ]
    if terms.count(("+", var)) != 1 or len(owners) != 1 or len(model.variables) == 1:
        return model
    carrier = model.variables[model.columns[var.name]]
    disjuncts = [_priced(model, each, carrier) for each in owners[0].disjuncts]
    if None in disjuncts or carrier.kind != "continuous":
        return model
    terms.remove(("+", var))
    priced = owners[0]._replace(disjuncts=tuple(filter(None, disjuncts)))
    result = replace(
        model,
        objective=total([term if sign == "+" else apply("neg", term) for sign, term in terms]),
        variables=tuple(each for each in model.variables if each is not carrier),
        disjunctions=tuple(priced if each is owners[0] else each for each in model.disjunctions),
    )
    return model if any(var.name in variables_in(e) for e in result.expressions()) else result


def with_values(model: Model, name: str) -> Model:
    """Replace the disjunction ``name``, if it only lists the values of a variable."""
    listing = next(each for each in model.disjunctions if each.name == name)
    spoken_of = set().union(*map(disjuncts_in, model.logic))
    names, values = set(), set()
    for disjunct in listing.disjuncts:
        match disjunct:
            case (own, [Row(Var(var), "==", Number(value))], cost) if (
                cost == ZERO and own not in spoken_of
            ):
                names.add(var)
                values.add(value)
            case _:
                return model
    old = model.variables[model.columns[names.pop()]]
    if names or old.kind != "continuous" or min(values) < old.lower or max(values) > old.upper:
        return model
    new = Variable(old.name, "discrete", min(values), max(values), values=tuple(sorted(values)))
    return replace(
        model,
        variables=tuple(new if each is old else each for each in model.variables),
        disjunctions=tuple(each for each in model.disjunctions if each is not listing),
    )


def _limit(row: Row, var: Var, maximize: bool) -> Node | None:
    """Return what ``row`` stops ``var`` at, as the objective pushes it."""
    if row.sense == "==":
        return None
    pushed, stop = (
        (row.left, row.right) if (row.sense == "<=") == maximize else (row.right, row.left)
    )
    return stop if pushed == var else None


def _priced(model: Model, disjunct: Disjunct, carrier: Variable) -> Disjunct | None:
    """Return ``disjunct`` with its limit on ``carrier`` as a cost, if no bound cuts that off."""
    for row in reversed(disjunct.rows):
        if (cost := _limit(row, Var(carrier.name), model.maximize)) is not None:
            box = box_of(model.variables[model.columns[name]] for name in variables_in(cost))
            low, high = enclosure(cost, box)
            rounding = 1e-10 * magnitude((carrier.lower, carrier.upper))
            if is_defined(cost, box) and max(carrier.lower - low, high - carrier.upper) <= rounding:
                rows = tuple(each for each in disjunct.rows if each is not row)
                return Disjunct(disjunct.name, rows, total([disjunct.cost, cost]))
    return None
