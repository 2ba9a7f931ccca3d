"""Special ordered sets as disjunctions."""

from collections.abc import Sequence

from disyunta.model.trees.tree import ZERO, Node, Row
from disyunta.pyomo.reading.disjunctions import Disjunctions, Scope

_MOST_WINDOWS = 32


def add_sos(
    disjunctions: Disjunctions, name: str, members: Sequence[Node], level: int, scope: Scope
) -> None:
    """Demand that all ``members`` are 0 but for one window of ``level`` neighbours.

    A disjunct for each window takes n² constraints. A long SOS1 or SOS2 takes n log n instead: the
    windows are numbered in Gray code, and each bit is a disjunction. Neighbours differ in one bit,
    so a member is free just in the windows that hold it.
    """
    windows = range(len(members) - level + 1)
    if len(windows) < 2:
        return
    if len(windows) <= _MOST_WINDOWS or level > 2:
        digits = {name: list(windows)}
    else:
        digits = {
            f"{name}_bit_{bit}": [(k ^ k >> 1) >> bit & 1 for k in windows]
            for bit in range(windows[-1].bit_length())
        }
    for label, of_window in digits.items():
        names = [f"{label}_{digit}" for digit in range(max(of_window) + 1)]
        for digit, disjunct in enumerate(disjunctions.one_of(label, names, scope)):
            disjunct.rows += [
                Row(member, "==", ZERO)
                for k, member in enumerate(members)
                if member != ZERO and digit not in of_window[max(k - level + 1, 0) : k + 1]
            ]
