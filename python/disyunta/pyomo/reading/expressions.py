"""Pyomo's numeric and logical expressions as trees.

Pyomo shares subexpressions and nests them without limit; a tree does neither. So in a long
recurrence each state becomes an auxiliary variable. So does the value of an ``Expr_if``.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import pyomo.core.expr as pe
from pyomo.common.numeric_types import native_logical_types, native_types
from pyomo.core.expr import logical_expr, numeric_expr

from disyunta.errors import InputError
from disyunta.model.trees.folding import Truth, counted, joined, negation
from disyunta.model.trees.tree import MAX_DEPTH, UNARY_FUNCTIONS, ZERO, Node, Number, Row, Var, walk
from disyunta.pyomo.reading import algebra
from disyunta.pyomo.reading.algebra import HYPERBOLIC
from disyunta.pyomo.reading.algebra import ONE as ONE
from disyunta.pyomo.reading.comparisons import Comparison, add_comparison
from disyunta.pyomo.reading.disjunctions import Disjunctions, FlatDisjunct, Scope
from disyunta.pyomo.reading.variables import Variables
from disyunta.pyomo.recursion import Recursive, run

_OPERATIONS = (
    (pe.ProductExpression, "*"),
    (pe.DivisionExpression, "/"),
    (pe.NegationExpression, "neg"),
    (pe.PowExpression, "power"),
    (numeric_expr.MaxExpression, "max"),
    (numeric_expr.MinExpression, "min"),
)
_CONNECTIVES = {
    pe.AndExpression: "and",
    pe.OrExpression: "or",
    pe.XorExpression: "xor",
    pe.ImplicationExpression: "implies",
    pe.EquivalenceExpression: "iff",
}
_COUNTS = {
    pe.ExactlyExpression: "exactly",
    pe.AtMostExpression: "atmost",
    pe.AtLeastExpression: "atleast",
}
_DEEPEST = MAX_DEPTH - 6  # costs, signs and the logic of a disjunct add a few levels


class LongRecurrence(Exception):
    """Written out, an expression would be too deep or far too large."""


class _Tree(NamedTuple):
    node: Node
    depth: int = 0
    leaves: int = 1
    is_local: bool = False
    """Whether it holds an auxiliary variable that has a meaning only in the present scope."""


class Expressions:
    """Translates expressions, adding to the model the variables and disjunctions that they need.

    Without ``with_states``, a recurrence is written out, and a long one raises LongRecurrence.
    """

    def __init__(self, variables: Variables, disjunctions: Disjunctions, with_states: bool) -> None:
        self.comparisons: list[Comparison] = []
        """Those whose side matters."""
        self.owner: Any = None
        """The component that is being read, after which what is added is named."""
        self._variables, self._disjunctions = variables, disjunctions
        self._with_states = with_states
        # By id. Each expression is kept beside its entry, so that the id stays its own.
        self._trees: dict[int | tuple[int, Scope], tuple[_Tree, Any]] = {}
        self._is_total: dict[int, tuple[bool, Any]] = {}
        self._operands = 0

    def tree(self, expression: Any, scope: Scope = None) -> Node:
        """Return the tree of a numeric expression."""
        return self._leaf(expression) or run(self._numeric(expression, scope)).node

    def rows(self, relation: Any, scope: Scope) -> list[Row]:
        """Return the constraints of a relation: two for a range, and none for no limit."""
        args = relation.args
        if isinstance(relation, pe.EqualityExpression):
            return [Row(self.tree(args[0], scope), "==", self.tree(args[1], scope))]
        sides = [
            None if _is_no_limit(arg, math.inf if place else -math.inf) else self.tree(arg, scope)
            for place, arg in enumerate(args)
        ]
        if len(sides) == 3 and sides[0] is not None and sides[0] == sides[2] and sides[1]:
            return [Row(sides[1], "==", sides[0])]
        return [
            Row(high, ">=", low) if isinstance(low, Number) else Row(low, "<=", high)
            for low, high in pairwise(sides)
            if low is not None and high is not None
        ]

    def proposition(self, expression: Any, scope: Scope) -> Truth:
        """Return the tree of a logical expression."""
        truth = run(self._logical(expression, scope))
        if not isinstance(truth, bool) and any(depth > _DEEPEST for _, depth in walk(truth)):
            raise InputError(f"nested too deeply: the limit is {_DEEPEST} levels")
        return truth

    def _leaf(self, expression: Any) -> Node | None:
        """Return the tree of a number, a Var or a multiple of one; None for anything else."""
        kind = type(expression)
        if kind in native_types:
            return _number(expression, "an expression")
        if kind is pe.MonomialTermExpression:
            factor, var = expression.args
            if type(factor) in native_types and not var.fixed:
                node = self._variables.node(var)
                if isinstance(node, Var):
                    return algebra.scaled(_finite(factor, "an expression"), node)
            return None
        if expression.is_expression_type():
            return None
        if expression.is_logical_type():
            raise InputError(
                f"the Boolean {expression} stands where a number is needed; use its binary"
            )
        if expression.is_variable_type() and not expression.fixed:
            return self._variables.node(expression)
        return _number(expression(exception=False), expression)

    def _numeric(self, expression: Any, scope: Scope) -> Recursive[_Tree]:
        if (leaf := self._leaf(expression)) is not None:
            return _Tree(leaf)
        known = self._trees.get((id(expression), scope)) or self._trees.get(id(expression))
        if known is not None:
            tree = known[0]
        elif isinstance(expression, pe.Expr_ifExpression):
            tree = yield self._conditional(expression, scope)
        elif isinstance(expression, logical_expr.CountIfExpression):
            tree = yield self._count(expression.args, scope)
        elif isinstance(expression, pe.RelationalExpression | logical_expr.BooleanExpression):
            tree = yield self._count([expression], scope)
        elif isinstance(expression, pe.ExternalFunctionExpression):
            tree = _Tree(_external(expression))
        else:
            tree = yield from self._operation(expression, scope)
        if self._with_states and _is_state(tree, bool(known) or _is_named(expression)):
            tree = yield self._state(expression, tree, scope)
        self._trees[(id(expression), scope) if tree.is_local else id(expression)] = tree, expression
        return tree

    def _operation(self, expression: Any, scope: Scope) -> Recursive[_Tree]:
        args, depth, leaves, is_local = [], 1, 0, False
        for arg in expression.args:
            if (node := self._leaf(arg)) is None:
                node, its_depth, its_leaves, is_its_local = yield self._numeric(arg, scope)
                depth, is_local = max(depth, its_depth), is_local or is_its_local
                leaves += its_leaves - 1
            args.append(node)
        leaves += len(args)
        self._operands += len(args)
        if isinstance(node := _applied(expression, args), Number):
            return _Tree(node)
        if type(expression) is pe.UnaryFunctionExpression and expression.getname() in HYPERBOLIC:
            depth, leaves = depth + 4, 2 * leaves + 2  # a formula with its argument twice
        depth += not _is_named(expression)
        if not self._with_states and (depth > _DEEPEST or leaves > 10 * self._operands + 10_000):
            raise LongRecurrence
        return _Tree(node, depth, leaves, is_local)

    def _state(self, expression: Any, tree: _Tree, scope: Scope) -> Recursive[_Tree]:
        """Return a variable that is held equal to ``tree``."""
        if not tree.is_local:
            scope = yield self._widest_scope(expression, scope)
        name = expression.name if _is_named(expression) else f"{self.owner.name}_part"
        state = self._variables.auxiliary(name, [tree.node])
        self._disjunctions.constrain(scope, [Row(state, "==", tree.node)])
        return _Tree(state, is_local=scope is not None)

    def _conditional(self, expression: Any, scope: Scope) -> Recursive[_Tree]:
        """Return an Expr_if. Each value is stated only in its own case, as it may have no other."""
        condition, *values = expression.args
        scope = yield self._widest_scope(expression, scope)
        comparison = None
        if _is_numeric(condition):
            condition = logical_expr.NotExpression((pe.EqualityExpression((condition, 0)),))
        if isinstance(condition, pe.RelationalExpression):
            truth = comparison = yield self._comparison(condition, scope)
        else:
            truth = yield self._logical(condition, scope)
        if isinstance(truth, bool):
            return (yield self._numeric(values[not truth], scope))
        cases = [comparison.holds, comparison.fails] if comparison else self._cases(truth, scope)
        then = (yield self._numeric(values[0], cases[0])).node
        otherwise = (yield self._numeric(values[1], cases[1])).node
        if comparison and not comparison.is_continuous(then, otherwise):
            self.comparisons.append(comparison)
        return _Tree(self._either(cases, [then, otherwise]), is_local=scope is not None)

    def _count(self, conditions: Any, scope: Scope) -> Recursive[_Tree]:
        """Return how many of ``conditions`` are true."""
        terms: list[Node] = []
        for condition in conditions:
            truth = yield self._logical(condition, scope)
            if isinstance(truth, bool):
                terms.append(Number(float(truth)))
            else:
                terms.append(self._either(self._cases(truth, scope), [ONE, ZERO]))
        return _Tree(algebra.total(terms), 1, len(terms), scope is not None)

    def _cases(self, truth: Truth, scope: Scope) -> list[FlatDisjunct]:
        """Return the disjuncts in ``scope`` where ``truth`` holds, and where it does not."""
        name = f"{self.owner.name}_if"
        cases = self._disjunctions.one_of(name, [f"{name}_true", f"{name}_false"], scope)
        self._disjunctions.require(joined("iff", [cases[0].name, truth]), scope)
        return cases

    def _either(self, cases: list[FlatDisjunct], values: list[Node]) -> Var:
        """Return a variable that takes the value of the selected case."""
        var = self._variables.auxiliary(f"{self.owner.name}_value", values)
        for case, value in zip(cases, values, strict=True):
            case.rows.append(Row(var, "==", value))
        return var

    def _comparison(self, relation: Any, scope: Scope) -> Recursive[Comparison | bool]:
        sides = []
        for arg in relation.args:
            sides.append((yield self._numeric(arg, scope)).node)
        if all(isinstance(side, Number) for side in sides):
            return bool(relation._apply_operation([side.value for side in sides]))
        return add_comparison(self._disjunctions, f"{self.owner.name}_if", relation, sides, scope)

    def _logical(self, expression: Any, scope: Scope) -> Recursive[Truth]:
        kind = type(expression)
        if kind in native_logical_types:
            return bool(expression)
        if _is_numeric(expression) or not expression.is_potentially_variable():
            if pe.is_fixed(expression) and (value := _fixed_value(expression)) in (0, 1):
                return bool(value)
            raise InputError(f"{expression} is not a Boolean variable; compare it with a number")
        if expression.is_variable_type():
            return self._variables.truth(expression, scope)
        if isinstance(expression, pe.RelationalExpression):
            comparison = yield self._comparison(expression, scope)
            if isinstance(comparison, bool):
                return comparison
            self.comparisons.append(comparison)
            return comparison.holds.name
        args = list(expression.args)
        count = self.tree(args.pop(0), scope) if kind in _COUNTS else ZERO
        if not isinstance(count, Number):
            return (yield self._logical(_as_comparison(expression), scope))
        truths = []
        for arg in args:
            truths.append((yield self._logical(arg, scope)))
        if kind in _COUNTS:
            if not count.value.is_integer():
                raise InputError(f"the count {count.value} must be a whole number")
            return counted(_COUNTS[kind], int(count.value), truths)
        if kind in _CONNECTIVES:
            return joined(_CONNECTIVES[kind], truths)
        if kind is pe.NotExpression:
            return negation(truths[0])
        raise InputError(f"{expression.getname()} has no translation")

    def _widest_scope(self, expression: Any, scope: Scope) -> Recursive[Scope]:
        """Return ``scope``, or None if ``expression`` has a value outside it too."""
        return None if scope is None or (yield self._has_value_everywhere(expression)) else scope

    def _has_value_everywhere(self, expression: Any) -> Recursive[bool]:
        if type(expression) in native_types or not expression.is_expression_type():
            return True
        if id(expression) not in self._is_total:
            is_total = not _may_be_undefined(expression)
            for arg in expression.args:
                is_total = is_total and (yield self._has_value_everywhere(arg))
            self._is_total[id(expression)] = is_total, expression
        return self._is_total[id(expression)][0]


def _applied(expression: Any, args: list[Node]) -> Node:
    """Return the operation of ``expression`` on ``args``."""
    if isinstance(expression, pe.SumExpression):
        return algebra.total(args)
    if _is_named(expression):
        return args[0]
    for kind, name in _OPERATIONS:
        if isinstance(expression, kind):
            return algebra.apply(name, *args)
    name = expression.getname()
    numbers = [arg.value for arg in args if isinstance(arg, Number)]
    if len(numbers) == len(args) and name not in UNARY_FUNCTIONS:
        return _number(expression._apply_operation(numbers), name)
    if isinstance(expression, pe.UnaryFunctionExpression):
        return algebra.function(name, args[0])
    raise InputError(f"{name} has no translation; write a Disjunction")


def _external(call: Any) -> Number:
    if not call.is_fixed():
        raise InputError(f"the external function {call.getname()} of a variable has no translation")
    return _number(_fixed_value(call), call.getname())


def _as_comparison(counting: Any) -> Any:
    """Return ``exactly``, ``atmost`` or ``atleast`` with a count that varies, as a comparison."""
    limit, *conditions = counting.args
    sides = (logical_expr.count_if(conditions), limit)
    if isinstance(counting, pe.ExactlyExpression):
        return pe.EqualityExpression(sides)
    is_most = isinstance(counting, pe.AtMostExpression)
    return pe.InequalityExpression(sides if is_most else sides[::-1], False)


def _is_state(tree: _Tree, is_shared: bool) -> bool:
    """Whether a tree should be a variable. A nonlinear one may lose its convexity, so it waits."""
    if tree.depth > MAX_DEPTH // 2:
        return True
    if not is_shared or tree.depth < 4:
        return False
    is_large = tree.depth > 24 or (tree.depth > 8 and tree.leaves > 2000)
    terms = algebra.coefficients(tree.node, ZERO)
    return is_large or all(isinstance(term, Var | Number) for term in terms)


def _may_be_undefined(operation: Any) -> bool:
    if isinstance(operation, pe.DivisionExpression):
        return not pe.is_fixed(operation.args[1])
    if isinstance(operation, pe.PowExpression):
        exponent = operation.args[1]
        return type(exponent) not in native_types or exponent < 0 or exponent % 1 != 0
    if isinstance(operation, pe.UnaryFunctionExpression):
        return operation.getname() not in ("abs", "sin", "cos", "tanh", "floor", "ceil")
    return False


def _is_named(expression: Any) -> bool:
    return expression.is_named_expression_type()


def _is_numeric(expression: Any) -> bool:
    if type(expression) in native_types:
        return True
    return expression.is_numeric_type() and not expression.is_logical_type()


def _fixed_value(expression: Any) -> Any:
    return pe.value(expression, exception=False)


def _finite(value: Any, owner: object) -> float:
    if value is None:
        raise InputError(f"{owner} has no value")
    if isinstance(value, (str, complex)) or not math.isfinite(value):
        raise InputError(f"{owner} holds {value!r}, which is not a finite number")
    return float(value) + 0.0


def _number(value: Any, owner: object) -> Number:
    return Number(_finite(value, owner))


def _is_no_limit(side: Any, infinity: float) -> bool:
    if type(side) in native_types:
        return side is None or side == infinity
    return not side.is_potentially_variable() and _fixed_value(side) == infinity
