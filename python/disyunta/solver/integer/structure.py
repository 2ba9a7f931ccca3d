"""Which parts of an IntegerForm are times, jobs and propositions, and which orders are needless."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from disyunta.solver.integer.form import IntegerForm, IntegerRow, Point
from disyunta.solver.program.program import ALWAYS

_FEW_VALUES = 32  # a column with fewer, beside far wider ones, numbers a machine or a shelf


class Structure:
    """The *times* are the columns that disjunctions order. An *escape* orders none, beside
    disjuncts that do: it says that two tasks are on different machines, for instance.
    """

    def __init__(self, form: IntegerForm) -> None:
        self.form = form
        self.disjunction_of = [d for d, span in enumerate(form.spans) for _ in span]
        self.explicit = np.setdiff1d(np.arange(len(form.spans)), form.implied[:, 0])
        """The disjunctions that need Booleans."""
        self.rows_of: dict[int, list[IntegerRow]] = defaultdict(list)
        for row in form.rows:
            self.rows_of[row.owner].append(row)
        self.times, ordering = self._times()
        self.escapes = {
            d: [k for k in form.spans[d] if k not in ordering]
            for d in sorted({self.disjunction_of[k] for k in ordering})
        }
        """For each disjunction that orders times."""
        self.propositions: list[range] = []
        """The clauses of each, those that define its inner parts first."""
        self.propositions_of: dict[int, list[int]] = defaultdict(list)
        self._group_clauses()

    def _times(self) -> tuple[set[int], set[int]]:
        form = self.form
        ranges = np.subtract(form.upper, form.lower).tolist()
        rows = [row for row in form.rows if row.owner != ALWAYS and len(row.columns) > 1]
        times = {task.column for tasks in form.machines for task in tasks}
        widest = max((ranges[j] for row in rows for j in row.columns), default=0)
        few, ordering = max(min(_FEW_VALUES, widest // 4), 1), set()
        for row in rows:
            columns = [j for j in row.columns if ranges[j] > few]
            if len(columns) > 1:
                times.update(columns)
                ordering.update([row.owner] * (row.lower < row.upper))
        return times, ordering

    def _group_clauses(self) -> None:
        disjuncts, start = len(self.disjunction_of), 0
        for i, (literals, _, unless) in enumerate(self.form.clauses):
            if unless is None:
                if i == start and any(literal >> 1 >= disjuncts for literal in literals):
                    start = self.propositions.pop().start  # it shares the last one's parts
                self.propositions.append(range(start, start := i + 1))
        for p, clauses in enumerate(self.propositions):
            booleans = {literal >> 1 for i in clauses for literal in self.form.clauses[i][0]}
            for d in {self.disjunction_of[b] for b in booleans if b < disjuncts}:
                self.propositions_of[d].append(p)

    def jobs(self) -> list[list[int]]:
        """Return the sets of times that are linked whatever their order."""
        links = defaultdict(set)
        for row in self.form.rows:
            columns = [j for j in row.columns if j in self.times]
            if len(columns) <= 3 and (row.owner == ALWAYS or row.lower == row.upper):
                for j in columns:
                    links[j].update(columns)
        jobs, seen = [], set()
        for first in sorted(self.times):
            if first not in seen:
                seen.add(first)
                jobs.append(job := [first])
                for column in job:
                    job += sorted(links[column] - seen)
                    seen |= links[column]
        return jobs

    def loosened(self, point: Point, disjunctions: Iterable[int]) -> Point:
        """Select an escape wherever one holds, so that a neighbourhood keeps no needless order."""
        values, selection = point.values.tolist(), point.selection.tolist()
        for d in disjunctions:
            escapes, selected = self.escapes.get(d, []), selection[d]
            for escape in escapes if selected not in escapes else ():
                selection[d] = escape
                if all(_row_holds(row, values) for row in self.rows_of[escape]) and all(
                    self._holds(p, selection) for p in self.propositions_of[d]
                ):
                    break
                selection[d] = selected
        return Point(point.values, np.array(selection, dtype=np.int64))

    def _holds(self, proposition: int, selection: list[int]) -> bool:
        parts: dict[int, bool] = {}
        for i in self.propositions[proposition]:
            literals, least, unless = self.form.clauses[i]
            if unless is None or unless & 1:
                for literal in literals:
                    b = literal >> 1
                    true = parts[b] if b in parts else selection[self.disjunction_of[b]] == b
                    least -= true != literal & 1
                if unless is not None:
                    parts[unless >> 1] = least <= 0
                elif least > 0:
                    return False
        return True


def _row_holds(row: IntegerRow, values: list[int]) -> bool:
    terms = zip(row.columns, row.coefficients, strict=True)
    return row.lower <= sum(a * values[j] for j, a in terms) <= row.upper
