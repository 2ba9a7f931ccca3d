"""What the loop shows of each generation. The Octave loop's records have the same fields."""

from typing import NamedTuple

from disyunta.model.code.arithmetic import Floats, Indices


class Scores(NamedTuple):
    """Stages 1 to 5 on one batch. ``joined`` is the infeasibility before stage 5 amends it."""

    x: Floats
    rows: Floats
    objective: Floats
    costs: Floats
    normalized: Floats
    sums: Floats
    chosen: Indices
    joined: Floats
    z: Floats
    psi: Floats
    infeasibility: Floats


class Breeding(NamedTuple):
    """Stages 7 to 10."""

    selection_draws: Floats
    parents: Indices
    crossover_draws: Floats
    children: Indices
    mutation_draws: Floats
    mutated: Indices
    scores: Scores
    survivors: Indices


class Generation(NamedTuple):
    """A scored and ranked population and, unless it is the last, how it bred."""

    generation: int
    genes: Indices
    scores: Scores
    order: Indices
    probability: Floats
    cumulative: Floats
    breeding: Breeding | None = None

    @property
    def answer(self) -> int:
        """The top-ranked individual if it is feasible, else the first of least infeasibility."""
        infeasibility = self.scores.infeasibility
        top = self.order[0]
        return int(top if infeasibility[top] == 0 else infeasibility.argmin())
