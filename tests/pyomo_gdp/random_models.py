"""Seeded random models, and the optimum that Pyomo's own transformation gives."""

import random

import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction


def nested_model(seed):
    """A small linear GDP with nesting, xor=False, Booleans, logic and fixed indicators."""
    draw = random.Random(seed)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(-5, 8))
    m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 3))
    m.b = pyo.Var(domain=pyo.Binary)
    m.Y = pyo.BooleanVar(range(3))
    m.Y[0].associate_binary_var(m.b)
    disjuncts = []

    def linear():
        terms = draw.sample([*m.x.values(), m.n, m.b], 2)
        return sum(draw.choice([-2, -1, 1, 3]) * term for term in terms)

    def branch(block, label, depth):
        own = Disjunct(range(draw.randint(2, 3)))
        block.add_component(f"{label}_side", own)
        for each in own.values():
            low = draw.randint(-6, 6)
            each.c = pyo.Constraint(expr=(low, linear(), low + draw.choice([0, 3, 20])))
            disjuncts.append(each)
            if depth < 2 and draw.random() < 0.3:
                branch(each, "inner", depth + 1)
        block.add_component(label, Disjunction(expr=list(own.values()), xor=draw.random() < 0.7))

    def literal():
        return draw.choice([*m.Y.values(), *(each.indicator_var for each in disjuncts)])

    def proposition(depth=0):
        args = [proposition(1) if depth == 0 and draw.random() < 0.3 else literal() for _ in "abc"]
        if draw.random() < 0.3:
            return draw.choice([pyo.exactly, pyo.atmost, pyo.atleast])(draw.randint(1, 2), *args)
        if draw.random() < 0.3:  # Pyomo shares a negation between disjuncts, wrongly, so no lnot
            return pyo.implies(args[0], pyo.xor(*args[1:]))
        return draw.choice([pyo.lor, pyo.land, pyo.xor, pyo.implies, pyo.equivalent])(*args[:2])

    branch(m, "first", 0)
    branch(m, "second", 0)
    m.rule = pyo.LogicalConstraint(expr=proposition())
    draw.choice(disjuncts).rule = pyo.LogicalConstraint(expr=proposition())
    m.link = pyo.Constraint(expr=linear() <= 2 + 4 * draw.choice(disjuncts).binary_indicator_var)
    costs = sum(draw.randint(-3, 5) * d.binary_indicator_var for d in draw.sample(disjuncts, 3))
    sense = draw.choice([pyo.minimize, pyo.maximize])
    m.objective = pyo.Objective(expr=linear() + linear() + costs, sense=sense)
    if draw.random() < 0.3:
        draw.choice(disjuncts).indicator_var.fix(draw.random() < 0.5)
    if draw.random() < 0.2:
        draw.choice(disjuncts).deactivate()
    if draw.random() < 0.2:
        m.Y[1].fix(draw.random() < 0.5)
    return m


def pyomo_optimum(model):
    """The optimum by Pyomo's big-M and its own SCIP interface; None if there is no point."""
    # Pyomo's own estimate of M is negative for a side that always holds. Under nesting it counts
    # once for each ancestor that is not selected, and then cuts off valid points.
    flat = pyo.TransformationFactory("gdp.bigm").create_using(model, bigM=100)
    results = pyo.SolverFactory("scip_direct").solve(
        flat, load_solutions=False, options={"display/verblevel": 0}
    )
    if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return None
    assert pyo.check_optimal_termination(results)
    return results.problem.lower_bound
