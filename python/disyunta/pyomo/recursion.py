"""Recursion without Python's limit, for expressions that are thousands of levels deep."""

from collections.abc import Generator
from typing import Any, TypeVar

_Result = TypeVar("_Result")
Recursive = Generator[Any, Any, _Result]
"""A generator that calls another by yielding it, and is sent what that one returns."""


def run(call: Recursive[_Result]) -> _Result:
    """Return what ``call`` returns.

    >>> def count(n):
    ...     return n and 1 + (yield count(n - 1))
    >>> run(count(5000))
    5000
    """
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as end:
            stack.pop()
            result = end.value
    return result
