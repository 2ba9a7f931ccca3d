"""Unique names that both Pyomo and problem files accept."""

import re
from collections.abc import Callable

from disyunta.model.trees.tokens import standard_name

_WORD = re.compile(r"[^\W²³¹⁰-⁹]+")


class Names:
    """One namespace. ``is_reserved`` tells the names that may never be given out."""

    def __init__(self, is_reserved: Callable[[str], bool]) -> None:
        self._is_reserved = is_reserved
        self._repeats: dict[str, int] = {}

    def take(self, wanted: str) -> str:
        """Return ``wanted`` in letters, digits and _, with a number after it if it is taken.

        >>> names = Names(lambda name: name == "pi")
        >>> [names.take(wanted) for wanted in ("b[1].x[2,-3]", "x", "x", "pi", "2nd")]
        ['b_1_x_2_m3', 'x', 'x_2', 'pi_2', '_2nd']
        """
        signed = re.sub(r"(?<=[\[,])-(?=\d)", "m", standard_name(wanted))
        stem = "_".join(_WORD.findall(signed)) or "unnamed"
        name = stem = "_" * stem[0].isdecimal() + stem
        while name in self._repeats or self._is_reserved(name):
            self._repeats[stem] = self._repeats.get(stem, 1) + 1
            name = f"{stem}_{self._repeats[stem]}"
        self._repeats[name] = 1
        return name
