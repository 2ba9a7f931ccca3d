"""CP-SAT on the text of a model, with a limit on its deterministic time."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model_helper as sat

from disyunta.model.code.arithmetic import Indices

WORK_OF_A_SECOND = 8e6  # of deterministic time
_WORK_OF_A_CHARACTER, _WORK_OF_A_CALL = 0.2, 1000
_MOST_SOLUTIONS = 500  # it may creep down a fine grid, which takes no deterministic time

_ALWAYS = "num_workers:1 catch_sigint_signal:false "
_NO_LP = "linearization_level:0 symmetry_level:0 cp_model_probing_level:0 "
_NO_LP += "use_sat_inprocessing:false "
_QUICK = "cp_model_presolve:false transitive_precedences_work_limit:0 "  # each outlasts the search
_PAIRS = (  # a Boolean for each pair on a small machine, which makes proofs far shorter
    "use_strong_propagation_in_disjunctive:true"
    " max_size_to_create_precedence_literals_in_disjunctive:30 "
)
_FIRST = _NO_LP + _QUICK + "stop_after_first_solution:true "


class Way(Enum):
    """CP-SAT's parameters for each purpose."""

    GENERAL = "linearization_level:2"
    SCHEDULE = _NO_LP + _PAIRS
    BOUND = _NO_LP
    PART = _NO_LP + _QUICK + _PAIRS
    FIRST = _FIRST
    DISPATCH = _FIRST + "search_branching:FIXED_SEARCH"


class Outcome(NamedTuple):
    """There is a ``bound`` only beside a ``solution``. If ``final``, more time would not help."""

    solution: Indices | None
    bound: int | None
    final: bool
    seconds: float
    work: float


class _Listener(sat.SolutionCallback):
    def __init__(self, take: Callable[[Indices], object]) -> None:
        super().__init__()
        self._take, self._count = take, 0

    def OnSolutionCallback(self) -> None:
        self._take(_solution(self.Response()))
        self._count += 1
        if self._count >= _MOST_SOLUTIONS:
            self.StopSearch()


def _solution(response: Any) -> Indices:
    return np.array(list(response.solution), dtype=np.int64)


def solve(
    text: str, way: Way, seconds: float, seed: int, take: Callable[[Indices], object] | None = None
) -> Outcome:
    """``take`` gets each solution as it is found."""
    model, parameters, solver = sat.CpModelProto(), sat.SatParameters(), sat.SolveWrapper()
    if not (model.parse_text_format(text) and parameters.parse_text_format(_ALWAYS + way.value)):
        raise ValueError("this version of OR-Tools does not read the model")
    parameters.max_deterministic_time, parameters.random_seed = seconds, seed
    solver.set_parameters(parameters)
    if listener := take and _Listener(take):
        solver.add_solution_callback(listener)
    response = solver.solve(model)
    status, used = response.status.name, response.deterministic_time
    found = status in ("OPTIMAL", "FEASIBLE")
    return Outcome(
        _solution(response) if found else None,
        response.inner_objective_lower_bound if found else None,
        status not in ("FEASIBLE", "UNKNOWN"),
        used,
        WORK_OF_A_SECOND * used + _WORK_OF_A_CHARACTER * len(text) + _WORK_OF_A_CALL,
    )
