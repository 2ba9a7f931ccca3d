"""The tools that every part of the search shares."""

import random
from functools import cached_property
from math import inf

import numpy as np

from disyunta.hybrid.clauses import Clauses
from disyunta.hybrid.evaluation import TOLERANCE, Distances, Table
from disyunta.hybrid.ledger import Ledger
from disyunta.hybrid.lowering import lower_model
from disyunta.hybrid.probing import Findings, probe
from disyunta.hybrid.program import OPEN, TRUE, Solution
from disyunta.hybrid.propagation import Propagator
from disyunta.hybrid.relaxation import Relaxation
from disyunta.hybrid.state import State
from disyunta.model.arithmetic import Floats
from disyunta.model.frozen import Model


class Workshop:
    """A model made ready for the search."""

    def __init__(self, model: Model, ledger: Ledger) -> None:
        self.model, self.ledger = model, ledger
        self.draw = random.Random(ledger.seed)
        self.generator = np.random.default_rng(ledger.seed)
        self.program = program = lower_model(model, ledger.call)
        ledger.begin(program.scale)
        self.clauses = Clauses(model, program, model.logic)
        self.propagator = Propagator(program, self.clauses, ledger)
        ledger.spend(0)
        self.table = Table(program)
        self.distances = Distances(program)
        count = len(program.disjunction_of)
        self.in_logic = np.zeros(len(program.spans), dtype=bool)
        for clause in self.clauses.all:
            spoken = [literal >> 1 for literal in clause.literals if literal >> 1 < count]
            self.in_logic[[program.disjunction_of[k] for k in spoken]] = True
        self.home = np.clip(np.ones(program.width), program.lower, program.upper)
        """A modest point to start from when there is no other."""

    @cached_property
    def findings(self) -> Findings | None:
        """What holds before any decision; None if the bounds alone rule everything out."""
        root = self.propagator.root()
        return root and probe(self.program, self.propagator, root)

    @property
    def root(self) -> State:
        assert self.findings is not None
        return self.findings.root

    @cached_property
    def relaxation(self) -> Relaxation:
        assert self.findings is not None
        return Relaxation(self.table, self.findings, self.ledger)

    def status_of(self, selection: tuple[int, ...]) -> bytearray:
        status = bytearray([OPEN] * self.clauses.count + [TRUE])
        for k in selection:
            status[k] = TRUE
        return status

    def box_of(self, selection: tuple[int, ...]) -> State:
        """Return the declared bounds with a selection, and nothing deduced from either."""
        return State.declared(self.program, self.status_of(selection))

    def accept(
        self, values: Floats, selection: tuple[int, ...], cutoff: float, *, doubtful: bool = False
    ) -> Solution | None:
        """Return a solution, and tell the ledger of it, if a point is feasible and good enough."""
        status = self.status_of(selection)
        values = values.copy()
        objective = self.table.objective(values, status)
        excess = self.table.excess(values)[self.table.in_force(status)].max()
        self.ledger.work += 60 + self.table.height // 10
        if excess > 20 * TOLERANCE or not -inf < objective < inf or objective > cutoff:
            return None
        solution = Solution(objective, values, selection)
        doubtful = doubtful or bool(self.program.steps) or excess * np.nanmax(np.abs(values)) > 1e-8
        return solution if self.ledger.offer(solution, doubtful=doubtful) else None
