"""The numbers that decide which subsolver works when, each with its reason.

*Work* is an estimate of microseconds. A *size* is ``Program.size``. A *weight* is a claim on the
work, beside that of the walks, which is 1. ``make bench-broad`` shows what a change here costs.
"""

# Work.
TURN = 100_000  # of a backend: long beside a message between processes, short beside a time limit
WALK_TURN = 10_000  # of the walks, which share the search's own process
HEAD_START = 150_000  # by then the walks have solved most small problems, and no process is needed
CP_SAT_START = 400_000  # the same for schedules, since OR-Tools is slower to load
LATE_START = 1_500_000  # for heuristics with a dear set-up: by then a quick proof would have come
QUICK_PROOF = 1_000_000  # up to this, no user minds waiting for a second opinion
FAIR_TRIAL = 5_000_000  # an exact solver leads so long, since a gap may close all at once
SCHEDULE_ALONE = 10_000_000  # CP-SAT's first turn on a large schedule, where the others add nothing
LONG_TRIAL = 20_000_000  # after which a solver that had nearly all the work leaves others a share
DROUGHT = 3_000_000  # without a gain, after which a heuristic's weight has halved
NEIGHBOURHOOD = 200_000  # for one MILP of many, since several small ones gain more than a large one

# How long a search with no limit goes on without a gain: more for more choices, up to seconds.
LEAST_PATIENCE, PATIENCE_OF_A_CHOICE, MOST_PATIENCE = 600_000, 40_000, 6_000_000

# Sizes.
SMALL = 150  # below it, the walks all but surely find the optimum, and no extra is missed
MEDIUM = 500  # below it, local solves are so cheap that the walks need no help from HiGHS
LARGE = 1500  # from it on, HiGHS on a neighbourhood finds points long before SCIP or the walks
HUGE = 10_000  # from it on, our local solves take seconds, and so do the first cuts of HiGHS
VAST = 100_000  # from it on, HiGHS rounds integers soon only if unused columns stay unused
DENSE = 120  # the most free columns for SLSQP, whose every step costs their cube
FEW_CASES = 32  # HiGHS goes through so many selections sooner than the walks are set up
MANY_ORDERINGS = 400  # disjunctions that order two columns, from which CP-SAT starts at once
MANY_CHOICES = 40  # with fewer, a neighbourhood is hardly smaller than the whole problem
COUNTLESS_CHOICES = 3000  # with so many, only LPs on one selection are quick enough
HULL_COPIES = 400  # the most in one hull: beyond, it slows each LP more than it tightens it
HULL_GROWTH = 2  # the most copies of columns in a hull, for each coefficient of its rows

RADII = 0.03, 0.1, 0.3, 1.0, 1.0  # of a linearisation, as shares of a range: to creep, and to leap

# Weights.
ALONE = 200.0  # for what is known to be the best method for the problem
LEADING = 12.0  # so that it loses little to a run on its own
KEEN = 3.0  # for a heuristic that suits the problem: a quarter of what one that leads gets
ASIDE = 0.3  # enough to notice if it begins to pay
LISTENING = 0.02  # for one that has a core of its own, and only looks for news

SMALL_GAP = 0.01  # few users would wait for a heuristic to gain this
NEAR_GAP = 0.1  # within it a proof is likely
WIDE_GAP = 0.5  # beyond it the bound says next to nothing, and heuristics gain more
