"""Changes of form, which have one shape so that answers find their way back.

A Model becomes a Program by lowering, shifting and scaling; a Program becomes a Minlp by a
Reformulation, or an IntegerForm by a Conversion. Each keeps the old columns first, has ``apply``
to take a point to the new form, and ``invert`` to bring one back. Duals come back by
``Program.invert_duals``.
"""

from collections.abc import Sequence

import numpy as np

from disyunta.model.trees.frozen import Model
from disyunta.solver.program.evaluation import with_kinks
from disyunta.solver.program.lowering import Caller, lower_model
from disyunta.solver.program.matrix import Matrix
from disyunta.solver.program.scaling import scale
from disyunta.solver.program.shifting import amid_limits, shift


def restated(model: Model, call: Caller, near: Sequence[float] = ()) -> Matrix:
    """Return the Program that solvers are to see; fitted to a point, if one is known to be near."""
    matrix = Matrix(lower_model(model, call))
    program = matrix.program
    if not near:
        return scale(shift(matrix, with_kinks(program, amid_limits(matrix))))
    values = with_kinks(program, np.pad(near, (0, program.width - len(near))))
    matrix = shift(matrix, values)
    return scale(matrix, np.abs(matrix.program.apply(np.array(near))))
