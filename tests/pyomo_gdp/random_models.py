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


def idiomatic_model(seed, plain):
    """A nested model with idioms added, and its components declared in a random order.

    With ``plain``, what Pyomo's big-M and HiGHS cannot take is written out in an equivalent form.
    """
    draw = random.Random(seed)
    m = nested_model(seed)
    first, second = m.first.disjuncts[0], m.second.disjuncts[0]
    m.tariff, m.step = pyo.Var(bounds=(-9, 9)), pyo.Var(bounds=(-9, 9))
    form = draw.choice(["SOS2", "CC", "DCC", "INC", "LOG"])
    m.curve = pyo.Piecewise(
        m.tariff, m.x[0], pw_pts=[-5, -1, 2, 4, 8], f_rule=draw.sample(range(-9, 9), 5),
        pw_constr_type="EQ", pw_repn="DCC" if plain else form,
    )  # fmt: skip
    m.s, level = pyo.Var(range(4), bounds=(-1, 2)), draw.randint(1, 2)
    threshold, above, below = draw.randint(1, 3), draw.randint(-4, 4) + m.b, draw.randint(-4, 4)
    if plain:
        windows = [range(k, k + level) for k in range(5 - level)]
        m.few = Disjunction(expr=[[m.s[j] == 0 for j in m.s if j not in w] for w in windows])
        m.jump = Disjunction(
            expr=[[m.n >= threshold, m.step == above], [m.n <= threshold - 1, m.step == below]]
        )
    else:
        m.few = pyo.SOSConstraint(var=m.s, sos=level)
        m.jump = pyo.Constraint(expr=m.step == pyo.Expr_if(m.n >= threshold, above, below))
        m.view, m.mixed = pyo.Reference(m.first_side[:].c), pyo.Reference([m.n, second.c])
    m.angle = pyo.Param(initialize=draw.random(), mutable=True)
    opening = pyo.value(pyo.atan(m.angle)) if plain else pyo.atan(m.angle)
    m.stock = pyo.Expression(range(draw.choice([5, 90])))
    for t in m.stock.index_set():
        m.stock[t] = (0.9 * m.stock[t - 1] if t else opening) + 0.1 * m.s[t % 4]
    m.alias = pyo.BooleanVar()
    m.alias.associate_binary_var(first.binary_indicator_var if plain else first.indicator_var)
    m.aliased = pyo.LogicalConstraint(expr=pyo.lor(m.alias, second.indicator_var))
    m.held = Disjunct()
    m.held.c = pyo.Constraint(expr=m.s[1] + m.x[1] <= draw.randint(0, 6))
    m.held.indicator_var.fix(True)
    m.dropped = Disjunction(expr=[m.held])
    if not plain:
        m.dropped.deactivate()
    gains = sum(draw.randint(-3, 3) * s for s in m.s.values())
    m.objective.expr += m.tariff + m.step + gains + m.stock[t]
    movable = [c for c in m.component_objects(descend_into=False) if c.ctype is not pyo.Var]
    for component in [] if plain else draw.sample(movable, len(movable)):
        name = component.local_name
        m.del_component(component)
        m.add_component(name, component)
    return m


def pyomo_optimum(model):
    """The optimum by Pyomo's big-M and its own HiGHS interface; None if there is no point."""
    # Pyomo's own estimate of M is negative for a side that always holds. Under nesting it counts
    # once for each ancestor that is not selected, and then cuts off valid points.
    flat = pyo.TransformationFactory("gdp.bigm").create_using(model, bigM=100)
    results = pyo.SolverFactory("appsi_highs").solve(
        flat, load_solutions=False, options={"mip_rel_gap": 0, "output_flag": False}
    )
    if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return None
    assert pyo.check_optimal_termination(results)
    return (
        results.problem.upper_bound
        if model.objective.is_minimizing()
        else results.problem.lower_bound
    )
