"""An Octave file that reports its events. Calls go in beside its statements, so lines stay put."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from disyunta_crossval.compare.octave.scanner import ENDS, NEWLINE, Token, Unreadable, statements
from disyunta_crossval.compare.runs.outline import (
    ABORT,
    ASSIGN,
    COUNTER,
    ENTER,
    LEAVE,
    PARAMETER,
    UPDATE,
    VALUES,
    Function,
    Outline,
    Scope,
)

_LOOPS = ("for", "parfor", "while", "do")
_CONDITIONS = ("if", "switch")
_OPENERS = (*_LOOPS, *_CONDITIONS, "try", "unwind_protect", "spmd", "arguments")
_ASSIGNS = re.compile(r"(\.?(\*\*|[-+*/\\^|&]))?=")
_UNSEEN = ("eval", "evalin", "assignin")


@dataclass
class _Block:
    """An open block. A function's ``prologue`` waits for its first statement."""

    head: list[Token]
    scope: Scope
    start: int = 0
    prologue: str = ""
    is_wrapped: bool = False
    can_break: bool = False


def instrument(outline: Outline, path: Path, content: bytes) -> bytes:
    """Add a file to the outline, and return it with its reports. It may be in any encoding."""
    sizes = len(outline.functions), len(outline.sites)
    outline.files.append(str(path))
    outline.lines.append({})
    try:
        return _File(outline, path, content.decode("latin-1")).rewritten().encode("latin-1")
    except Unreadable as error:
        del outline.functions[sizes[0] :], outline.sites[sizes[1] :]
        outline.notes.append(f"{path.name}:{error.line} cannot be followed: {error}")
        return content


class _File:
    def __init__(self, outline: Outline, path: Path, source: str) -> None:
        self.outline, self.path, self.source = outline, path, source
        self.file = len(outline.files) - 1
        self.texts = NEWLINE.split(_decoded(source))
        self.insertions: list[tuple[int, str]] = []
        self.blocks: list[_Block] = []

    def rewritten(self) -> str:
        found = list(statements(self.source))
        words = [_keyword(tokens) for tokens in found]
        if "classdef" in words:
            raise Unreadable(found[words.index("classdef")][0].line, "it defines a class")
        is_script = words[:1] != ["function"]
        if is_script:
            self.script = Scope(self.outline, Function(self.path.stem, self.file, 1, True))
        # Either every function of a file has its end, or none has.
        have_ends = sum(w in ENDS for w in words) > sum(w in _OPENERS for w in words)
        for word, tokens in zip(words, found, strict=True):
            if word == "function" and self.blocks:
                self.end_body(self.blocks[-1], tokens[0].start, tokens[0].line)
                del self.blocks[len(self.blocks) if have_ends else 0 :]
            elif word != "function" and not self.blocks and not is_script:
                break  # Octave ignores what follows a file's functions
            self.statement(word, tokens)
        if self.blocks and (have_ends or _keyword(self.blocks[-1].head) != "function"):
            raise Unreadable(self.blocks[-1].head[0].line, "this block has no end")
        self.source += "\n"
        if self.blocks:
            self.end_body(self.blocks[-1], len(self.source), found[-1][-1].line)
        self.insertions.sort(key=lambda each: each[0])
        cuts = [(0, ""), *self.insertions, (len(self.source), "")]
        return "".join(text + self.source[a:b] for (a, text), (b, _) in pairwise(cuts)) + "\n"

    @property
    def scope(self) -> Scope:
        return self.blocks[-1].scope if self.blocks else self.script

    def before(self, tokens: list[Token], code: str) -> None:
        self.insertions.append((tokens[0].start, code))

    def after(self, tokens: list[Token], code: str) -> None:
        self.insertions.append((tokens[-1].end, f"; {code}"))

    def statement(self, word: str, tokens: list[Token]) -> None:
        line = tokens[0].line
        if self.blocks and word != "arguments":
            self.begin_body(self.blocks[-1], tokens[0].start)
        if word == "function":
            self.open_function(tokens)
        self.describe(tokens)
        if word in _OPENERS:
            self.blocks.append(_Block(tokens, self.scope))
            if word in _LOOPS:
                self.open_loop(word, tokens)
            elif word in _CONDITIONS:
                self.scope.guards.append(line)
        elif word in ENDS:
            self.close(tokens)
        elif word == "elseif" and self.scope.guards:
            self.scope.guards[-1] = line
        elif word in ("break", "return"):
            loops = [block for block in self.blocks if block.start]
            for block in loops[-1:] if word == "break" else loops:
                block.can_break = True
            if word == "return" and not self.scope.function.is_script:
                self.before(tokens, _mark(self.scope.site(LEAVE, line)))
        elif not word and not (self.blocks and _keyword(self.blocks[-1].head) == "arguments"):
            self.assignment(tokens)

    def describe(self, tokens: list[Token]) -> None:
        first, last = tokens[0].line, tokens[-1].line
        names = [each.text for each in tokens[not _is_update(tokens) :] if each.kind == "name"]
        self.scope.statement(first, last, " ".join(self.texts[first - 1 : last]), names, ())

    def assignment(self, tokens: list[Token]) -> None:
        line = tokens[0].line
        if tokens[0].text in _UNSEEN:
            self.outline.notes.append(
                f"{self.path.name}:{line} cannot be followed: what {tokens[0].text} assigns is seen"
                " only in the values that come of it"
            )
        for name, kind in _targets(tokens).items():
            note = _note(self.scope.site(kind, line, name), name)
            # Such a target as c{1:n} may be assigned nothing.
            self.after(tokens, _if_defined(name, note) if tokens[0].text == "[" else note)

    def open_function(self, tokens: list[Token]) -> None:
        line = tokens[0].line
        equals = next((k for k, t in enumerate(tokens) if t.text == "=" and not t.depth), 0)
        if equals + 1 >= len(tokens):
            raise Unreadable(line, "this function has no name")
        outputs = tuple(each.text for each in tokens[:equals] if each.kind == "name")
        is_main = not any(each.file == self.file for each in self.outline.functions[-1:])
        name = self.path.stem if is_main else tokens[equals + 1].text
        scope = Scope(self.outline, Function(name, self.file, line, False, outputs))
        code = _mark(scope.site(ENTER, line))
        for previous, each in pairwise(tokens[equals + 1 :]):
            is_first = previous.text in ("(", ",") and each.depth == 1
            if is_first and each.kind == "name" and each.text != "varargin":
                note = _note(scope.site(PARAMETER, line, each.text), each.text)
                code += _if_defined(each.text, note)
        self.blocks.append(_Block(tokens, scope, prologue=code + "try; "))

    def begin_body(self, block: _Block, at: int) -> None:
        if block.prologue:
            self.insertions.append((at, block.prologue))
            block.prologue, block.is_wrapped = "", True

    def end_body(self, block: _Block, at: int, line: int) -> None:
        self.begin_body(block, at)
        if block.is_wrapped:
            leave, abort = (_mark(block.scope.site(kind, line)) for kind in (LEAVE, ABORT))
            code = f"; {leave}catch disyunta_error; {abort}rethrow(disyunta_error); end; "
            self.insertions.append((at, code))
            block.is_wrapped = False

    def open_loop(self, word: str, tokens: list[Token]) -> None:
        line = tokens[0].line
        names = [each.text for each in tokens if each.kind == "name"]
        counter = names[0] if names and word in ("for", "parfor") else ""
        self.blocks[-1].start, each_pass = self.scope.open_loop(line, counter)
        code = _mark(each_pass)
        if counter:
            code += _note(self.scope.site(COUNTER, line, counter), counter)
        self.after(tokens, code)

    def close(self, tokens: list[Token]) -> None:
        if not self.blocks:
            raise Unreadable(tokens[0].line, "this ends no block")
        block = self.blocks.pop()
        word = _keyword(block.head)
        if word == "function":
            self.end_body(block, tokens[0].start, tokens[0].line)
        elif word in _CONDITIONS:
            block.scope.guards.pop()
        elif word in _LOOPS:
            self.close_loop(block, tokens)

    def close_loop(self, block: _Block, tokens: list[Token]) -> None:
        head = block.head
        equals = next((k for k, each in enumerate(head[:-1]) if each.text == "="), 0)
        is_endless = any(each.text in ("Inf", "inf") for each in head)
        if head[0].text == "for" and equals and not (block.can_break or is_endless):
            last = head[-2] if head[equals].depth else head[-1]
            self.insertions.append((head[equals].end, f" disyunta_loop({block.start}, "))
            # Before the report of the pass, which is at the same place.
            self.insertions.insert(0, (last.end, ")"))
        else:
            self.before(head, _mark(block.start))
        inside = enumerate(self.outline.sites[block.start :], block.start)
        assigned = {site.name: number for number, site in inside if site.kind in VALUES}
        again = "".join(_if_defined(name, _note(-site, name)) for name, site in assigned.items())
        end = block.scope.close_loop(tokens[0].line)
        self.after(tokens, f"if disyunta_note(0, []); {again}end; {_mark(end)}")


def _keyword(tokens: list[Token]) -> str:
    first = tokens[0]
    is_keyword = first.kind == "keyword" or (first.text == "arguments" and len(tokens) == 1)
    return first.text if is_keyword else ""


def _is_update(tokens: list[Token]) -> bool:
    """Whether a statement's first name is read too."""
    return len(tokens) < 2 or tokens[1].text != "="


def _targets(tokens: list[Token]) -> dict[str, str]:
    """Return the variables that a statement assigns, each with its kind of site."""
    if tokens[0].text in ("++", "--"):
        sides = [tokens[1:]]
    elif tokens[-1].text in ("++", "--"):
        sides = [tokens[:-1]]
    else:
        signs = [k for k, t in enumerate(tokens) if not t.depth and _ASSIGNS.fullmatch(t.text)]
        sides = [tokens[a + 1 : b] for a, b in pairwise([-1, *signs])]
    targets = {}
    for side in filter(None, sides):
        is_list = side[0].text == "["
        for each, following in zip(side if is_list else side[:1], [*side[1:], None], strict=False):
            if each.kind == "name" and each.depth == is_list and each.text != "varargout":
                is_part = following and following.text in ("(", "{", ".")
                targets[each.text] = UPDATE if is_part else ASSIGN
    return targets


def _mark(site: int) -> str:
    return f"disyunta_mark({site}); "


def _note(site: int, name: str) -> str:
    return f"disyunta_note({site}, {name}); "


def _if_defined(name: str, code: str) -> str:
    return f"if builtin('exist', '{name}', 'var'); {code}end; "


def _decoded(source: str) -> str:
    try:
        return source.encode("latin-1").decode("utf-8-sig")
    except UnicodeDecodeError:
        return source
