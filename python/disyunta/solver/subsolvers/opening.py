"""A first point for a problem so large that any relaxation of it takes long."""

from math import inf

import numpy as np

from disyunta.solver.local.local_solver import LocalSolver
from disyunta.solver.local.polishing import polish
from disyunta.solver.propagation.propagator import Propagator
from disyunta.solver.search.feasibility import valid_selection


class Opening:
    pass
