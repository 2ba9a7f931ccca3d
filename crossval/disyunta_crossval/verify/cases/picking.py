"""Picking cases from a trace, and saying what has changed when none fits."""

import tomllib
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any

from disyunta.errors import InputError
from disyunta.model.building.loading import as_problem
from disyunta.model.building.problem import freeze
from disyunta.model.files.writing import problem_text
from disyunta.model.trees.frozen import Model
from disyunta.support.text import one_line
from disyunta.thesis.options import settings
from disyunta_crossval.verify.cases.edges import all_edges
from disyunta_crossval.verify.cases.grid import Case, Problems, as_list

_CHANGES_SHOWN = 6
_TEXT_SHOWN = 70


def pick(
    cases: list[Case],
    problems: Problems,
    seeds: int | None,
    given: Mapping[str, Any],
    edges: bool | str,
) -> dict[int, Case]:
    """Return the cases of a trace that have the given problems and options, by their place."""
    if seeds is not None:
        raise InputError("a trace fixes its own seeds; pick one of them with seed")
    by_name = {edge.model.name: edge for edge in all_edges().values()}
    chosen = {i: c._replace(edge=by_name.get(c.model.name)) for i, c in enumerate(cases)}
    if edges is not True:
        chosen = {i: c for i, c in chosen.items() if (c.edge.name if c.edge else False) == edges}
        if not chosen:
            raise InputError(f"the trace holds {f'no edge {edges}' if edges else 'only edges'}")
    if models := [freeze(as_problem(each)) for each in as_list(problems)]:
        held = [problem_text(case.model) for case in cases]
        texts = [problem_text(model) for model in models]
        for model, text in zip(models, texts, strict=True):
            if text not in held:
                raise InputError(_why_not_held(model, cases))
        chosen = {index: case for index, case in chosen.items() if held[index] in texts}
    for name, value in settings(given)._asdict().items():
        if given.get(name) is not None:
            own = dict.fromkeys(str(getattr(case.options, name)) for case in chosen.values())
            chosen = {i: case for i, case in chosen.items() if getattr(case.options, name) == value}
            if not chosen:
                raise InputError(
                    f"the trace holds no case with {name} {value}, but with {_some(list(own))};"
                    f" leave {name} out to check those"
                )
    return chosen


def _why_not_held(model: Model, cases: list[Case]) -> str:
    """A recorded problem is an earlier form of ``model`` if only its name, or not that, differs."""
    now = tomllib.loads(problem_text(model))
    earlier = []
    for recorded in {case.model: None for case in cases}:
        then = tomllib.loads(problem_text(recorded))
        changes = list(_changes("", then, now))
        if recorded.name == model.name or len(changes) == 1:
            earlier.append(changes)
    if not earlier:
        names = _some(list(dict.fromkeys(one_line(case.model.name) for case in cases)))
        return f"the trace holds no case of {one_line(model.name)}, but of {names}"
    changes = min(earlier, key=len)
    lines = [*map(one_line, changes[:_CHANGES_SHOWN])]
    lines += [f"and {len(changes) - len(lines)} more"] * (len(changes) > len(lines))
    return (
        f"{one_line(model.name)} has changed since the trace was recorded:"
        + "".join(f"\n  {line}" for line in lines)
        + "\nUndo the change, or record a new trace with verify --record"
    )


def _changes(place: str, then: Any, now: Any) -> Iterator[str]:
    """Describe how a part of a problem file differs. None stands for what is not there."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then | now:
            yield from _changes(f"{place}.{key}".lstrip("."), then.get(key), now.get(key))
        if [key for key in then if key in now] != [key for key in now if key in then]:
            yield f"{place}: the order is another"
    elif place.endswith(("constraints", "logic")) and not isinstance(then or now, str | dict):
        then, now = then or [], now or []
        for kind, i, j, k, m in SequenceMatcher(None, then, now, autojunk=False).get_opcodes():
            if kind != "equal":
                yield from (_change(place, *pair) for pair in zip_longest(then[i:j], now[k:m]))
    elif repr(then) != repr(now):
        yield _change(place, then, now)


def _change(place: str, then: Any, now: Any) -> str:
    if then is None or now is None:
        what = now if then is None else then
        return f"{place}: {_clipped(str(what), 0)} was {'added' if then is None else 'removed'}"
    old, new = str(then), str(now)
    shared = next((k for k, (a, b) in enumerate(zip_longest(old, new)) if a != b), 0)
    start = shared - _TEXT_SHOWN // 2 if shared > _TEXT_SHOWN * 2 // 3 else 0
    return f"{place} was {_clipped(old, start)}, and is now {_clipped(new, start)}"


def _clipped(text: str, start: int) -> str:
    end = start + _TEXT_SHOWN
    return "…" * (start > 0) + text[start:end] + "…" * (len(text) > end)


def _some(texts: list[str]) -> str:
    return ", ".join(texts[:_CHANGES_SHOWN] + ["…"] * (len(texts) > _CHANGES_SHOWN))
