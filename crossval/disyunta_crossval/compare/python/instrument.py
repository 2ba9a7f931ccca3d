"""A Python module that reports its events, through the ``Recorder`` named ``HOOK``."""

import ast
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any

from disyunta_crossval.compare.runs.outline import (
    ABORT,
    ASSIGN,
    COUNTER,
    ENTER,
    LEAVE,
    PARAMETER,
    UPDATE,
    Function,
    Outline,
    Scope,
)

HOOK = "__disyunta__"
_CHANGE_THEIR_OWNER = frozenset({
    "add", "append", "appendleft", "clear", "discard", "extend", "fill", "insert", "pop", "popleft",
    "remove", "reverse", "setdiag", "sort", "update",
})  # fmt: skip
_CHANGE_THEIR_ARGUMENT = frozenset(
    {"at", "copyto", "fill_diagonal", "heappop", "heappush", "place", "put", "putmask", "shuffle"}
)
_MAKE_GENERATORS = ("Generator", "Random", "RandomState")
_LOOPS = (ast.For, ast.While)


class Module(ast.NodeTransformer):
    """Adds a module to an outline. ``blanks`` are the sites that assign cells not yet filled."""

    def __init__(self, outline: Outline, path: Path, source: str, blanks: set[int]) -> None:
        self.outline, self.path, self.blanks = outline, path, blanks
        self.texts = source.split("\n")
        self.file = len(outline.files)
        outline.files.append(str(path))
        outline.lines.append({})
        self.scope = Scope(outline, Function(path.stem, self.file, 1, True))
        self.owner = ""
        """A method's name for its object, whose attributes count as variables."""
        self.libraries: set[str] = set()

    def compiled(self, tree: ast.Module) -> CodeType:
        imports = (node for node in ast.walk(tree) if isinstance(node, ast.Import))
        self.libraries = {each.asname or each.name for node in imports for each in node.names}
        tree = ast.fix_missing_locations(self.visit(tree))
        return compile(tree, self.path, "exec", dont_inherit=True)

    def visit(self, node: ast.AST) -> Any:
        if not isinstance(node, ast.stmt) or isinstance(node, ast.ClassDef | ast.FunctionDef):
            return super().visit(node)
        heads = [each for each in ast.iter_child_nodes(node) if isinstance(each, ast.expr)]
        last = max((each.end_lineno or 0 for each in heads), default=node.lineno)
        is_simple = not hasattr(node, "body") and not isinstance(node, ast.Match)
        last = node.end_lineno or last if is_simple else last
        reads = [name for head in heads for name in names_in(head, subscripts=True)]
        operands = [name for head in heads for name in names_in(head, subscripts=False)]
        if isinstance(node, ast.AugAssign):
            reads.append(called_name(node.target))
        text = " ".join(self.texts[node.lineno - 1 : last])
        self.scope.statement(node.lineno, last, text, reads, operands)
        if not is_simple or isinstance(node, ast.Return):
            return super().visit(node)
        changed = {name: (kind, value) for name, kind, value in self._changed(node)}
        reports = []
        for name, (kind, value) in changed.items():
            site = self.scope.site(kind, node.lineno, name)
            in_place = kind == UPDATE or isinstance(node, ast.AugAssign)
            reports.append(_report(UPDATE if in_place else ASSIGN, node, site, value))
            if called(getattr(node, "value", None)) in ("empty", "empty_like", "ndarray"):
                self.blanks.add(site)
        return [self.generic_visit(node), *reports]

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        return _hook("generator", node, node) if called(node) in _MAKE_GENERATORS else node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        for method in node.body:
            if isinstance(method, ast.FunctionDef):
                is_static = any(called_name(d) == "staticmethod" for d in method.decorator_list)
                self.visit_FunctionDef(method, is_method=not is_static)
        return node

    def visit_AsyncFunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        self.outline.notes.append(
            f"{self.path.name}:{node.lineno} cannot be followed: {node.name} is a generator, a"
            " coroutine or compiled, and is seen only in the values that come of it"
        )
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef, is_method: bool = False) -> ast.AST:
        is_compiled = any(
            word in ast.unparse(each) for each in node.decorator_list for word in ("jit", "numba")
        )
        if is_compiled or any(isinstance(n, ast.Yield | ast.YieldFrom) for n in own_nodes(node)):
            return self.visit_AsyncFunctionDef(node)
        names = [each.arg for each in (*node.args.posonlyargs, *node.args.args)]
        outer = self.scope, self.owner
        self.owner = names.pop(0) if is_method and names else ""
        self.scope = scope = Scope(self.outline, Function(node.name, self.file, node.lineno))
        scope.statement(node.lineno, node.lineno, self.texts[node.lineno - 1], (), ())
        start = [_report("enter", node, scope.site(ENTER, node.lineno))]
        for name in (*names, *(each.arg for each in node.args.kwonlyargs)):
            site = scope.site(PARAMETER, node.lineno, name)
            start.append(_report(ASSIGN, node, site, ast.Name(name, ast.Load())))
        described = ast.get_docstring(node) is not None
        body = self._block(node.body[described:])
        last = node.end_lineno or node.lineno
        body.append(_report("leave", node, scope.site(LEAVE, last), None))
        abort = [_report("abort", node, scope.site(ABORT, last)), ast.Raise()]
        guarded = ast.Try(body, [ast.ExceptHandler(None, None, abort)], [], [])
        node.body[described:] = [*start, ast.copy_location(guarded, node)]
        self.scope, self.owner = outer
        return node

    def visit_Return(self, node: ast.Return) -> ast.AST:
        value = node.value and self.visit(node.value)
        node.value = _hook("leave", node, self.scope.site(LEAVE, node.lineno), value)
        return node

    def visit_If(self, node: ast.If | ast.Match) -> ast.AST:
        is_elif = self.texts[node.lineno - 1].lstrip().startswith("elif")
        guards = self.scope.guards
        outer = guards[:]
        guards[len(guards) - is_elif :] = [node.lineno]
        self.generic_visit(node)
        guards[:] = outer
        return node

    def visit_Match(self, node: ast.Match) -> ast.AST:
        return self.visit_If(node)

    def visit_For(self, node: ast.For | ast.While) -> list[ast.stmt]:
        counters = list(self._targets(node.target)) if isinstance(node, ast.For) else []
        start, each_pass = self.scope.open_loop(node.lineno, counters[0][0] if counters else "")
        reports = [_report("mark", node, each_pass)]
        for name, _, value in counters:
            reports.append(
                _report(ASSIGN, node, self.scope.site(COUNTER, node.lineno, name), value)
            )
        can_break = any(isinstance(n, ast.Break) for n in own_nodes(node, _LOOPS)) or any(
            isinstance(n, ast.Return) for n in own_nodes(node)
        )
        node.body = [*reports, *self._block(node.body)]
        end = _report("end", node, self.scope.close_loop(node.end_lineno or node.lineno))
        node.orelse = self._block(node.orelse)
        if isinstance(node, ast.For) and not can_break:
            node.iter = _hook("loop", node.iter, start, node.iter)
            return [node, end]
        return [_report("mark", node, start), node, end]

    def visit_While(self, node: ast.While) -> list[ast.stmt]:
        return self.visit_For(node)

    def _block(self, body: list[ast.stmt]) -> list[ast.stmt]:
        block = ast.Module(body, [])
        self.generic_visit(block)
        return block.body

    def _changed(self, node: ast.stmt) -> Iterator[tuple[str, str, ast.expr]]:
        """Yield each variable that a simple statement changes: name, kind of site and value."""
        for call in (each for each in own_nodes(node, _INNER) if isinstance(each, ast.Call)):
            parts = [each.value for each in call.keywords if each.arg == "out"]
            if isinstance(call.func, ast.Attribute) and call.func.attr in _CHANGE_THEIR_OWNER:
                parts += [call.func.value] * is_whole(node, call)
            elif called(call) in _CHANGE_THEIR_ARGUMENT:
                parts += call.args[:1] * is_whole(node, call)
            for name, _, value in (found for part in parts for found in self._targets(part)):
                if name not in self.libraries:
                    yield name, UPDATE, value
        if isinstance(node, ast.Assign | ast.Delete):
            for target in node.targets:
                is_gone = isinstance(node, ast.Delete) and not isinstance(target, ast.Subscript)
                yield from () if is_gone else self._targets(target)
        elif isinstance(node, ast.AugAssign | ast.AnnAssign) and node.value:
            yield from self._targets(node.target)

    def _targets(self, node: ast.expr, kind: str = ASSIGN) -> Iterator[tuple[str, str, ast.expr]]:
        match node:
            case ast.Name(name) if name != "_":
                yield name, kind, ast.Name(name, ast.Load())
            case ast.Attribute(ast.Name(owner), name) if owner == self.owner:
                yield name, kind, ast.Attribute(ast.Name(owner, ast.Load()), name, ast.Load())
            case ast.Attribute(inner) | ast.Subscript(inner):
                yield from self._targets(inner, UPDATE)
            case ast.Starred(inner):
                yield from self._targets(inner, kind)
            case ast.Tuple(parts) | ast.List(parts):
                for part in parts:
                    yield from self._targets(part, kind)


_INNER = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def is_whole(statement: ast.stmt, call: ast.Call) -> bool:
    """Whether a call is made for its effect. ``x = queue.pop()`` is, and ``y = np.sort(x)`` not."""
    return "pop" in called(call) or (isinstance(statement, ast.Expr) and statement.value is call)


def own_nodes(node: ast.AST, closed: tuple[type, ...] = ()) -> Iterator[ast.AST]:
    """Yield the nodes below one, but not those inside functions, classes or ``closed`` kinds."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, (ast.FunctionDef, ast.ClassDef, ast.Lambda, *closed)):
            yield from own_nodes(child, closed)


def names_in(node: ast.AST, *, subscripts: bool) -> Iterator[str]:
    """Yield the names, attributes and keys that an expression mentions."""
    if name := called_name(node):
        is_stored = isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        yield from () if is_stored else (name,)
    is_closed = isinstance(node, ast.Subscript) and not subscripts
    for child in ast.iter_child_nodes(node):
        if not is_closed or child is not getattr(node, "slice", None):
            yield from names_in(child, subscripts=subscripts)


def called_name(node: ast.AST | None) -> str:
    """Return the last word of ``a``, ``b.a`` or ``b["a"]``."""
    match node:
        case ast.Name(name) | ast.Attribute(_, name) | ast.Subscript(_, ast.Constant(str(name))):
            return name
    return ""


def called(node: ast.AST | None) -> str:
    return called_name(node.func) if isinstance(node, ast.Call) else ""


def _hook(method: str, place: ast.AST, *arguments: ast.expr | int | None) -> ast.expr:
    given = [each if isinstance(each, ast.expr) else ast.Constant(each) for each in arguments]
    function = ast.Attribute(ast.Name(HOOK, ast.Load()), method, ast.Load())
    return ast.copy_location(ast.Call(function, given, []), place)


def _report(method: str, place: ast.AST, *arguments: ast.expr | int | None) -> ast.stmt:
    return ast.copy_location(ast.Expr(_hook(method, place, *arguments)), place)
