"""The functions of the grammar that SCIP lacks, in terms of those that it has."""

import math
from collections.abc import Callable
from dataclasses import replace

from disyunta.errors import InputError
from disyunta.model.frozen import Disjunct, Model
from disyunta.model.printer import expression_text
from disyunta.model.tree import Call, Chain, Node, Number, Row, variables_in, walk
from disyunta.pyomo.ranges import WHOLE_LINE, is_within, range_of
from disyunta.pyomo.reading.expressions import ONE, TWO
from disyunta.pyomo.writing.writer import WIDE
from disyunta.solver.exact.draft import Draft, rebuilt
from disyunta.solver.exact.shapes import poles


def has_jumps(model: Model) -> bool:
    """Whether the model takes the floor or ceiling of anything."""
    nodes = (node for root in model.expressions() for node, _ in walk(root))
    return any(isinstance(node, Call) and node.function in ("floor", "ceil") for node in nodes)


def lowered(model: Model, margin: float, pause: Callable[[], None]) -> Model:
    """Restate a guarded model.

    A solver knows no strict inequality, so ``floor(a)`` is a whole k with k ≤ a ≤ k + 1 − margin.
    With no margin, bounds stay true but a point may sit on the wrong side of a jump; with one, it
    is the other way round. A margin also keeps points that far from every pole.
    """
    draft = Draft(model)
    done: dict[Node, Node] = {}

    def change(node: Node) -> Node:
        if not isinstance(node, Call) or not variables_in(node):
            return node
        if node not in done:
            done[node] = _lower(node, draft, margin)
        return done[node]

    def rows(old: tuple[Row, ...]) -> tuple[Row, ...]:
        pause()
        return tuple(Row(rebuilt(r.left, change), r.sense, rebuilt(r.right, change)) for r in old)

    def disjunct(old: Disjunct) -> Disjunct:
        return Disjunct(old.name, rows(old.rows), rebuilt(old.cost, change))

    restated = replace(
        model,
        objective=rebuilt(model.objective, change),
        constraints=rows(model.constraints),
        disjunctions=tuple(
            each._replace(disjuncts=tuple(map(disjunct, each.disjuncts)))
            for each in model.disjunctions
        ),
    )
    if margin:
        for part in dict.fromkeys(part for root in model.expressions() for part in poles(root)):
            if variables_in(part):
                low, _ = range_of(part, draft.box) or WHOLE_LINE
                size = part if low >= 0 else Call("abs", (part,))
                draft.rows.append(Row(rebuilt(size, change), ">=", Number(margin)))
    return draft.extend(restated)


def _lower(node: Call, draft: Draft, margin: float) -> Node:
    a = node.args[0]
    match node.function:
        case "tan":
            return _named(node, Chain("/", (Call("sin", (a,)), Call("cos", (a,)))), draft)
        case "tanh":
            return _named(node, _tanh(a, draft), draft)
        case "power" if variables_in(node.args[1]):
            return _exponential(node, draft)
        case "min" | "max":
            return _extreme(node, draft)
        case "floor" | "ceil":
            low, high = range_of(node, draft.box) or WHOLE_LINE
            whole = draft.variable(node.function, (_outward(low, -1), _outward(high, 1)), "integer")
            excess = Chain("-", (a, whole) if node.function == "floor" else (whole, a))
            draft.rows += [Row(excess, ">=", Number(0.0)), Row(excess, "<=", Number(1 - margin))]
            return whole
    return node


def _named(node: Call, formula: Node, draft: Draft) -> Node:
    """Return a variable equal to ``formula``, with the range of ``node``, which is tighter."""
    result = draft.variable(node.function, range_of(node, draft.box) or WHOLE_LINE)
    draft.rows.append(Row(result, "==", formula))
    return result


def _tanh(a: Node, draft: Draft) -> Node:
    """Return 1 − 2/(exp(2a) + 1), or where that could overflow, a form whose powers are ≤ 1."""
    if is_within(range_of(a, draft.box), 8):
        power = Call("exp", (Chain("*", (TWO, a)),))
        return Chain("-", (ONE, Chain("/", (TWO, Chain("+", (power, ONE))))))
    size = Call("abs", (a,))
    rising = Call("exp", (Chain("-", (a, size)),))
    falling = Call("exp", (Chain("-", (Call("neg", (a,)), size)),))
    below = Chain("+", (ONE, Call("exp", (Chain("*", (Number(-2.0), size)),))))
    return Chain("/", (Chain("-", (rising, falling)), below))


def _exponential(node: Call, draft: Draft) -> Node:
    base, exponent = node.args
    limits = range_of(base, draft.box)
    if limits is None or limits[0] <= 0:
        raise InputError(
            f"the exact methods cannot take {expression_text(node)[:80]}: a power with a variable"
            " exponent needs a base whose bounds keep it above 0"
        )
    return Call("exp", (Chain("*", (exponent, Call("log", (base,)))),))


def _extreme(node: Call, draft: Draft) -> Node:
    """Return a variable that passes every argument and meets one; or leave the job to ``abs``."""
    ranges = [range_of(each, draft.box) for each in (node, *node.args)]
    ranges += [draft.box[name] for name in variables_in(node)]
    if not all(is_within(limits, WIDE) for limits in ranges):
        return node
    result = draft.variable(node.function, ranges[0] or WHOLE_LINE)
    passes, meets = (">=", "<=") if node.function == "max" else ("<=", ">=")
    draft.rows += [Row(result, passes, arg) for arg in node.args]
    draft.one_of(f"{node.function}_at", [Row(result, meets, arg) for arg in node.args])
    return result


def _outward(bound: float, sign: int) -> float:
    return float(sign * math.ceil(sign * bound)) if math.isfinite(bound) else bound
