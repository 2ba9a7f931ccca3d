"""Which names of a Python program may hold indices, one less than Octave's, and which the time."""

import ast
from collections.abc import Iterable, Iterator

from disyunta_crossval.compare.python.instrument import called, called_name, names_in, own_nodes

EVIDENT, POSSIBLE = "evident", "possible"
_MAKERS = frozenset({
    "arange", "argmax", "argmin", "argpartition", "argsort", "argwhere", "bisect", "bisect_left",
    "bisect_right", "choice", "digitize", "enumerate", "find", "find_peaks", "flatnonzero", "index",
    "indices", "integers", "lexsort", "nanargmax", "nanargmin", "nonzero", "permutation", "randi",
    "randint", "randperm", "randrange", "range", "ravel_multi_index", "rfind", "searchsorted",
    "start", "tril_indices", "triu_indices", "unique", "unravel_index",
})  # fmt: skip
_MEASURES = ("len", "sum", "count_nonzero", "size", "zeros", "ones", "zeros_like", "mean")
_CLOCKS = frozenset({
    "clock", "default_timer", "monotonic", "now", "perf_counter", "perf_counter_ns", "process_time",
    "time", "time_ns", "timer", "today",
})  # fmt: skip
_SCALES = (ast.Mult, ast.Div, ast.Pow, ast.MatMult)
Signatures = dict[str, list[str]]
"""The parameters of the user's own functions."""


def index_names(trees: Iterable[ast.Module]) -> dict[str, str]:
    """Return how likely each name is to hold indices, the likeliest first; "" is not at all.

    It is evident of a name that is a subscript, that a function such as ``argsort`` or ``range``
    fills, or that is copied from such a name. It is possible of one that a subscript or a range is
    computed from, and of a counter. A function's results go by "name#0", "name#1" and so on.
    """
    evident: set[str] = set()
    possible: set[str] = set()
    copies: list[tuple[str, set[str]]] = []
    nodes = [node for tree in trees for node in ast.walk(tree)]
    own = _parameters(nodes)
    for node in nodes:
        if isinstance(node, ast.Subscript):
            evident.update(_bare(node.slice))
            possible.update(names_in(node.slice, subscripts=True))
        elif called(node) in ("range", "arange"):
            possible.update(names_in(node, subscripts=True))
        elif called(node) in ("delete", "take", "insert", "ix_", "pop", "bincount"):
            evident.update(name for each in getattr(node, "args", ())[-2:] for name in _bare(each))
        for target, value in _flows(node, own):
            sources = set(_sources(value, own))
            copies.append((target, sources))
            if isinstance(node, ast.AugAssign) or target in sources:
                steps = (n for n in ast.walk(value) if isinstance(n, ast.Constant))
                possible.update(target for step in steps if step.value == 1)
    while more := {s for name, of in copies if name in evident | possible for s in of} - possible:
        possible |= more
    while more := {name for name, sources in copies if sources & {"", *evident}} - evident:
        evident |= more
    found = dict.fromkeys(evident, EVIDENT) | dict.fromkeys(possible - evident, POSSIBLE)
    return found | {name: "" for name, _ in copies if name not in found}


def clock_names(trees: Iterable[ast.Module]) -> set[str]:
    """Return the names whose values are computed from the clock, and those of its functions."""
    nodes = [node for tree in trees for node in ast.walk(tree)]
    found = {called(node) for node in nodes if _reads_the_clock(node)} - set(_parameters(nodes))
    flows = [(name, set(_terms(value))) for node in nodes for name, value in _flows(node, {})]
    while more := {name for name, terms in flows if terms & found and name} - found:
        found |= more
    return found


def _reads_the_clock(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and called(node) in _CLOCKS and not node.args


def _terms(node: ast.expr) -> Iterator[str]:
    """Yield the names and the functions of a formula."""
    if isinstance(node, ast.BinOp):
        yield from (*_terms(node.left), *_terms(node.right))
    elif isinstance(node, ast.Call) and called(node) in ("round", "float", "int", "array", "sum"):
        yield from (term for each in node.args[:1] for term in _terms(each))
    elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        yield from (called(node), *_terms(node.func.value))
    elif isinstance(node, ast.Subscript) and not called_name(node):
        yield from _terms(node.value)
    else:
        yield called(node) or called_name(node)


def _parameters(nodes: list[ast.AST]) -> Signatures:
    found = {}
    for node in nodes:
        for function in node.body if isinstance(node, ast.ClassDef) else [node]:
            if isinstance(function, ast.FunctionDef):
                names = [each.arg for each in function.args.args if each.arg not in ("self", "cls")]
                is_maker = isinstance(node, ast.ClassDef) and function.name == "__init__"
                found[getattr(node, "name", "") if is_maker else function.name] = names
    return found


def _bare(node: ast.expr | None) -> Iterator[str]:
    """Yield the names that are a subscript as they stand, or whose cells are."""
    if name := called_name(node):
        yield name
    elif isinstance(node, ast.Subscript):
        yield from _bare(node.value)
    elif isinstance(node, ast.Tuple | ast.List):
        for part in node.elts:
            yield from _bare(part)
    elif isinstance(node, ast.Slice):
        yield from _bare(node.lower)
    elif isinstance(node, ast.Call) and called(node) == "int" and node.args:
        yield from _bare(node.args[0])
    elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):  # as in k.astype(int)
        yield from _bare(node.func.value)


def _sources(node: ast.AST, own: Signatures) -> Iterator[str]:
    """Yield the names whose numbers an expression hands on unscaled, and "" for fresh indices."""
    is_where = isinstance(node, ast.Call) and called(node) == "where" and len(node.args) == 1
    if called(node) in own:
        yield called(node)
    elif called(node) in _MAKERS or is_where:
        yield ""
    elif isinstance(node, ast.BinOp) and isinstance(node.op, _SCALES):
        yield from _sources(node.left, own) if isinstance(node.left, ast.List) else ()
    elif called(node) not in _MEASURES and not isinstance(node, ast.Compare):
        if name := called_name(node):
            yield name
        for child in ast.iter_child_nodes(node):
            if child is not getattr(node, "slice", None):
                yield from _sources(child, own)


def _flows(node: ast.AST, own: Signatures) -> Iterator[tuple[str, ast.expr]]:
    """Yield each name that a node fills, with what fills it."""
    match node:
        case ast.Assign(targets, value):
            for target in targets:
                yield from _spread(target, value)
        case ast.AugAssign(target, _, value) | ast.AnnAssign(target, _, ast.expr() as value):
            yield from _spread(target, value)
        case ast.For(target, value) | ast.comprehension(target, value):
            yield from _spread(target, value)
        case ast.Call(ast.Attribute(owner, "append" | "extend" | "add" | "insert"), [*_, value]):
            yield from _spread(owner, value)
        case ast.Call(_, values) if called(node) in own:
            yield from zip(own[called(node)], values, strict=False)
        case ast.keyword(str(name), value):
            yield name, value
        case ast.Dict(keys, values):
            for key, value in zip(keys, values, strict=True):
                if isinstance(key, ast.Constant):
                    yield str(key.value), value
        case ast.FunctionDef(name):
            for each in own_nodes(node):
                if isinstance(each, ast.Return) and each.value:
                    yield name, each.value
                    parts = each.value.elts if isinstance(each.value, ast.Tuple) else [each.value]
                    yield from ((f"{name}#{k}", part) for k, part in enumerate(parts))


def _spread(target: ast.expr, value: ast.expr) -> Iterator[tuple[str, ast.expr]]:
    if name := called_name(target):
        yield name, value
    elif isinstance(target, ast.Subscript):
        yield from _spread(target.value, value)
    elif isinstance(target, ast.Tuple | ast.List):
        for k, part in enumerate(target.elts):
            if isinstance(value, ast.Tuple) and len(value.elts) == len(target.elts):
                yield from _spread(part, value.elts[k])
                continue
            if called(value):  # a function of the user's has a name for each of its results
                yield from _spread(part, ast.Name(f"{called(value)}#{k}"))
            if not called(value) or called(value) in (*_MAKERS, "where", "zip"):
                yield from _spread(part, value)
