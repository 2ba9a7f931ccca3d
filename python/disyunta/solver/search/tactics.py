"""What a dive is asked to do, and how it goes about it.

No one way suits all problems, so each dive's tactics are drawn afresh, in the light of the last.
"""

from collections import deque
from math import inf
from typing import NamedTuple

from disyunta.model.code.arithmetic import Floats
from disyunta.solver.budget import Budget
from disyunta.solver.local.local_solver import DENSE_LIMIT
from disyunta.solver.program.program import TOLERANCE, Program
from disyunta.solver.rng import Rng
from disyunta.solver.search.branching import Decision


class Task(NamedTuple):
    """Seek the best completion of ``decision`` within ``cutoff``, for about ``work``.

    ``near`` is a known point, and ``start`` one that local solves must start from. To ``estimate``
    is to steer by the linearisation at ``near`` instead of by true bounds; given a ``start``, local
    solves then start where that leads.
    """

    decision: Decision
    cutoff: float
    work: float
    near: Floats | None = None
    start: Floats | None = None
    estimate: bool = False


class Tactics(NamedTuple):
    """The choices for one dive."""

    integrality: float
    """How far from whole the LP may leave an integer; infinite to leave them to another solver."""
    by_milp: bool
    compares: bool
    """Whether to look at the children of a node before choosing one."""
    margin: float
    """How much better than the cut-off the LP must be; negative for an estimate."""
    leaps: int


class Experience:
    """What the dives so far have shown of a problem."""

    def __init__(self, program: Program, budget: Budget, rng: Rng) -> None:
        self.program, self.budget, self.rng = program, budget, rng
        self.large = bool(program.plain.sum() > DENSE_LIMIT)
        self.nonconvex = False
        """Whether a local solve has left a gap to the LP's bound, as nonconvexity does."""
        self.gaps: deque[float] = deque(maxlen=30)
        self.milp_work = 0

    @property
    def milp_is_due(self) -> bool:
        """HiGHS is good with integers but slow to start, so it gets at most a third of the work."""
        program = self.program
        suits = not program.atoms and len(program.integers) > len(program.listed)
        return suits and 30_000 + 3 * self.milp_work < self.budget.work

    def tactics(self, task: Task) -> Tactics:
        program, random = self.program, self.rng.random
        partial = any(task.decision)
        by_milp = self.milp_is_due and (partial or task.cutoff == inf)
        # A weak relaxation knows little of the integers, so then local solves mostly round them.
        by_nlp = program.atoms and not self.large and random() < (0.8 if self.nonconvex else 0.3)
        margin = 0.0
        if task.estimate:
            margin = -0.03 * random() * abs(task.cutoff - program.objective.constant)
        elif self.nonconvex and partial and len(self.gaps) > 5:
            # Where true values keep well above their bounds, a bound near the cut-off is hopeless.
            gap = sorted(self.gaps)[int(0.5 * random() * len(self.gaps))]
            margin = max(gap, 0.0) * min(1.0, 4 * random())
        return Tactics(
            integrality=inf if by_nlp or by_milp else TOLERANCE,
            by_milp=by_milp,
            compares=not program.monotone or bool(program.cost_columns) or random() < 0.4,
            margin=margin,
            leaps=2 if random() < 0.7 else 0,
        )
