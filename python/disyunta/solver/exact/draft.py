"""Helper variables and rows, gathered while a model is restated for a solver."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from disyunta.model.frozen import Disjunct, Disjunction, Model, Variable
from disyunta.model.names import Names
from disyunta.model.tree import ZERO, Node, Number, Row, Var
from disyunta.pyomo.ranges import Range, box_of


class Draft:
    """Additions to a model. ``box`` holds the bounds of old and new variables alike."""

    def __init__(self, model: Model) -> None:
        self.box = box_of(model.variables)
        self.rows: list[Row] = []
        self._variables: list[Variable] = []
        self._disjunctions: list[Disjunction] = []
        taken = {*model.columns, *model.places, *(each.name for each in model.disjunctions)}
        self._names = Names(taken.__contains__)

    def variable(self, name: str, limits: Range, kind: str = "continuous") -> Var:
        """Add a variable, under a name that is free."""
        name = self._names.take(name)
        self._variables.append(Variable(name, kind, *limits))
        self.box[name] = limits
        return Var(name)

    def one_of(self, name: str, rows: Iterable[Row]) -> None:
        """Add a disjunction with one row in each disjunct."""
        disjuncts = tuple(Disjunct(self._names.take(name), (row,), ZERO) for row in rows)
        self._disjunctions.append(Disjunction(self._names.take(name), disjuncts))

    def extend(self, model: Model) -> Model:
        """Return ``model`` with the additions after its own parts."""
        return replace(
            model,
            variables=(*model.variables, *self._variables),
            constraints=(*model.constraints, *self.rows),
            disjunctions=(*model.disjunctions, *self._disjunctions),
        )


def rebuilt(node: Node, change: Callable[[Node], Node]) -> Node:
    """Return ``node`` with ``change`` applied to every part, from the leaves up."""
    if not isinstance(node, Number | Var):
        node = replace(node, args=tuple(rebuilt(arg, change) for arg in node.args))
    return change(node)
