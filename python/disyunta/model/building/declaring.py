"""The methods of ``Problem`` that declare variables and parameters."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from disyunta.errors import InputError
from disyunta.model.building.arrays import as_grid
from disyunta.model.building.labels.axes import Grid
from disyunta.model.building.labels.matching import fitted
from disyunta.model.building.labels.tables import declared
from disyunta.model.building.operations import is_array
from disyunta.model.building.operators import Array, Expression
from disyunta.model.trees import variables
from disyunta.model.trees.draft import Draft
from disyunta.model.trees.frozen import DEFAULT_DECIMALS, Variable
from disyunta.support.garbage import in_bulk

Shape = int | Sequence[int] | None
Variables = Any
"""An Expression or, given a shape or labels, an Array."""


class Declarations:
    """Variables and parameters, singly and in arrays."""

    _draft: Draft

    def continuous(
        self,
        name: str,
        lower: Any,
        upper: Any,
        *,
        decimals: int = DEFAULT_DECIMALS,
        shape: Shape = None,
        index: Any = None,
    ) -> Variables:
        """Add a real variable, which ``run`` encodes to ``decimals`` places.

        With ``shape``, or the labels ``index``, add an array of them; the bounds broadcast.

        >>> from disyunta import Problem
        >>> Problem().continuous("flow", 0, [5, 8], index=["east", "west"])
        [flow_east, flow_west]
        """
        make = partial(variables.bounded, kind="continuous", decimals=decimals)
        return self._declare(name, shape, index, make, lower=lower, upper=upper)

    def integer(
        self,
        name: str,
        lower: Any,
        upper: Any,
        *,
        decimals: int = DEFAULT_DECIMALS,
        shape: Shape = None,
        index: Any = None,
    ) -> Variables:
        """Add a whole-number variable, or an array of them."""
        make = partial(variables.bounded, kind="integer", decimals=decimals)
        return self._declare(name, shape, index, make, lower=lower, upper=upper)

    def binary(
        self, name: str, *, decimals: int = DEFAULT_DECIMALS, shape: Shape = None, index: Any = None
    ) -> Variables:
        """Add a variable that is 0 or 1, or an array of them."""
        make = partial(variables.bounded, kind="binary", decimals=decimals)
        return self._declare(name, shape, index, make, lower=0, upper=1)

    def discrete(
        self, name: str, values: Iterable[float], *, shape: Shape = None, index: Any = None
    ) -> Variables:
        """Add a variable that takes one of ``values``, or an array of them."""
        variable = variables.discrete(name, values)
        return self._declare(name, shape, index, lambda own: variable._replace(name=own))

    def parameter(self, name: str, value: float) -> Expression:
        """Add a named number."""
        return Expression(self._draft.add_parameter(name, value))

    def _declare(
        self, name: str, shape: Shape, index: Any, make: Callable[..., Variable], **bounds: Any
    ) -> Variables:
        """Add the variable that ``make`` makes of a name and ``bounds``, or an array of them."""
        draft = self._draft
        name = draft.free(name)
        if shape is None and index is None:
            if any(is_array(bound) and getattr(bound, "ndim", 1) for bound in bounds.values()):
                raise InputError(
                    f"a bound of {name} must be a number; for an array of variables, Python takes"
                    " shape= or index="
                )
            return Expression(draft.add_variables([make(name, *bounds.values())])[0])
        like = declared(name, shape, index)
        names, columns = like.element_names(name), []
        for side, bound in bounds.items():
            values, _ = like = fitted(f"the {side} bound of {name}", as_grid(bound), like)
            columns.append(
                (values.astype(float) if values.dtype.kind in "biu" else values).ravel().tolist()
            )
        with in_bulk():
            nodes = draft.add_variables(list(map(make, names, *columns)))
        grid = Grid(np.fromiter(nodes, object).reshape(like.values.shape), like.axes)
        if like.axes:
            draft.arrays[name] = grid
        return Array.of(grid)
