"""The terms of an objective that an indicator multiplies, which are its disjunct's cost."""

from disyunta.model.trees.tree import Call, Chain, Node, Var, variables_in
from disyunta.pyomo.reading.algebra import ONE, apply, signed_terms, total


def split_costs(objective: Node, indicators: set[str]) -> tuple[Node, dict[str, Node]]:
    """Write ``objective`` as a rest plus, for some of ``indicators``, the indicator × a cost."""
    found: dict[str | None, list[Node]] = {None: []}
    for name, term in _terms(objective, indicators):
        found.setdefault(name, []).append(term)
    rest = total(found.pop(None))
    return rest, {name: total(terms) for name, terms in found.items() if name}


def _terms(node: Node, indicators: set[str]) -> list[tuple[str | None, Node]]:
    """Return terms that add up to ``node``, each with the indicator that multiplies it, if any."""
    if isinstance(node, Var) and node.name in indicators:
        return [(node.name, ONE)]
    if not variables_in(node) & indicators:
        return [(None, node)]
    if isinstance(node, Call) and node.function == "neg":
        return [(name, apply("neg", term)) for name, term in _terms(node.args[0], indicators)]
    if isinstance(node, Chain) and node.is_sum:
        return [
            (name, term if sign == "+" else apply("neg", term))
            for sign, arg in signed_terms(node)
            for name, term in _terms(arg, indicators)
        ]
    if isinstance(node, Chain):
        factors = list(zip("*" + node.ops, node.args, strict=True))
        holding = [k for k, (_, arg) in enumerate(factors) if variables_in(arg) & indicators]
        if len(holding) == 1 and factors[holding[0]][0] == "*":
            terms = _terms(factors.pop(holding[0])[1], indicators)
            for op, factor in factors:
                terms = [(name, apply(op, term, factor)) for name, term in terms]
            return terms
    return [(None, node)]
