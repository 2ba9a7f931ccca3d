import disyunta
from disyunta import Problem
from disyunta.model.building.problem import freeze
from disyunta.solver.budget import Budget, Limits
from disyunta.solver.program.lowering import lower_model
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.program import Solution
from disyunta.solver.propagation.clauses import Clauses
from disyunta.solver.propagation.probing import probe
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.relaxation.lp import Relaxation
from disyunta.solver.rng import Rng
from disyunta.solver.search.neighbourhoods import Neighbourhoods


def commitment(hours):
    """A dear unit and a cheap one, of which either meets the demand alone."""
    problem = Problem()
    power = [[problem.continuous(f"p{g}_{t}", 0, 10) for t in range(hours)] for g in range(2)]
    problem.minimize(sum(3 * dear + cheap for dear, cheap in zip(*power, strict=True)))
    problem.constrain(dear + cheap == 6 for dear, cheap in zip(*power, strict=True))
    for g, outputs in enumerate(power):
        for t, output in enumerate(outputs):
            state, start = problem.disjunction(f"u{g}_{t}"), problem.disjunction(f"s{g}_{t}")
            state.disjunct(f"on{g}_{t}", output >= 4)
            state.disjunct(f"off{g}_{t}", output == 0)
            start.disjunct(f"start{g}_{t}", cost=5)
            start.disjunct(f"stay{g}_{t}")
            problem.require(f"start{g}_{t} <-> on{g}_{t}" + (f" and off{g}_{t - 1}" if t else ""))
    return problem


def test_a_start_up_does_not_hold_its_unit_in_place():
    model = freeze(commitment(4))
    budget = Budget(model, Limits(0.0))
    program = lower_model(model, budget.call)
    propagator = Propagator(program, Clauses(model, program, model.logic), budget)
    relaxation = Relaxation(Matrix(program), probe(program, propagator, propagator.root()), budget)
    neighbourhoods = Neighbourhoods(model, propagator.clauses, relaxation, Rng(1))
    assert {model.disjunctions[gene].name[0] for gene in neighbourhoods.genes} == {"u"}
    result = disyunta.solve(commitment(4), seed=1, target=29)
    selection = tuple(model.places[name][1] for name in result.selected.values())
    values = program.default_point.copy()
    values[: len(result.x)] = list(result.x.values())
    solution = Solution(29, values, selection)
    free = neighbourhoods.whole_chains(solution, neighbourhoods.genes[0], 2)
    change = neighbourhoods.keep_others(solution, free).plus(
        neighbourhoods.change_run(solution, neighbourhoods.genes[0])
    )
    state = propagator.narrow(relaxation.root, *change)
    assert state.bounds()[0][:4].tolist() == [6, 6, 6, 6]
