"""What the form of an expression says about it: its degree, and where it is undefined."""

from collections.abc import Iterator

from disyunta.model.tree import ZERO, Call, Chain, Node, Number, Row, Var, variables_in, walk


def is_linear(node: Node) -> bool:
    """Whether ``node`` is linear as it is written."""
    if isinstance(node, Number | Var) or not variables_in(node):
        return True
    if isinstance(node, Chain) and not node.is_sum:
        varying = [
            op for op, arg in zip("*" + node.ops, node.args, strict=True) if variables_in(arg)
        ]
        if varying != ["*"]:
            return False
    elif isinstance(node, Call) and node.function != "neg":
        return False
    return all(map(is_linear, node.args))


def degree(node: Node) -> float:
    """Return the highest power of the variables, taking negative exponents as positive."""
    match node:
        case Number() | Var():
            return float(isinstance(node, Var))
        case Call("power", (base, Number(exponent))):
            return abs(exponent) * degree(base)
        case Chain() if not node.is_sum:
            return sum(map(degree, node.args))
    return max(map(degree, node.args))


def domain(root: Node) -> Iterator[Row]:
    """Yield rows that hold wherever ``root`` is defined."""
    for node, _ in walk(root):
        match node:
            case Call("log" | "log10" | "sqrt", (arg,)):
                yield Row(arg, ">=", ZERO)
            case Call("power", (base, Number(exponent))) if exponent % 1:
                yield Row(base, ">=", ZERO)


def poles(root: Node) -> Iterator[Node]:
    """Yield the parts of ``root`` that may not be 0."""
    for node, _ in walk(root):
        match node:
            case Chain(ops, args):
                yield from (arg for op, arg in zip(ops, args[1:], strict=True) if op == "/")
            case Call("log" | "log10", (arg,)):
                yield arg
            case Call("tan", args):
                yield Call("cos", args)
            case Call("power", (base, Number(exponent))) if exponent < 0:
                yield base
