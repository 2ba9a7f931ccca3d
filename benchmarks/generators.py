"""Seeded families of problems for ``solve``, other than those it is timed on.

``python -m benchmarks.generators FOLDER`` writes them, with SCIP's best value as reference.
"""

import argparse
from collections.abc import Callable
from itertools import combinations, pairwise
from pathlib import Path
from random import Random

import disyunta
from disyunta import Problem


def process_network(draw: Random, size: int) -> Problem:
    """Stages of optional units with nonlinear yields, concave costs and logic."""
    problem = Problem()
    stages, terms, outflow = 2 + size, [], ""
    units = []
    for s in range(stages):
        names = [f"{s}_{u}" for u in range(2 + size)]
        for n in names:
            problem.continuous(f"in{n}", 0, 20)
            problem.continuous(f"out{n}", 0, 20)
            a, b = draw.randint(4, 9), draw.uniform(0.7, 1.3)
            law = draw.choice(
                [
                    f"out{n} == {a}*log(1 + {b / a:.3f}*in{n})",
                    f"exp(out{n}/{a}) - 1 == {b / a:.3f}*in{n}",
                    f"out{n}*({2 * a} + in{n}) == {2 * a * b:.2f}*in{n}",
                ]
            )
            unit = problem.disjunction(f"unit{n}")
            cost = f"{draw.randint(4, 14)} + {draw.uniform(0.5, 2):.2f}*in{n}^0.7"
            unit.disjunct(f"on{n}", law, cost=cost)
            unit.disjunct(f"off{n}", f"in{n} == 0", f"out{n} == 0")
        inflow = " + ".join(f"in{n}" for n in names)
        problem.continuous(f"buy{s}", 0, 4 if s else 25)
        problem.constrain(f"{inflow} == buy{s}" + (f" + {outflow}" if s else ""))
        terms.append(f"{2 + 7 * s}*buy{s}")
        outflow = " + ".join(f"out{n}" for n in names)
        problem.require(f"atmost({1 + size}, {', '.join('on' + n for n in names)})")
        units.append(names)
    for earlier, later in pairwise(units):
        problem.require(f"on{draw.choice(later)} -> " + " or ".join(f"on{n}" for n in earlier[:2]))
    problem.constrain(f"{outflow} >= 5")
    problem.minimize(f"{' + '.join(terms)} - {12 * stages}*({outflow})")
    return problem


def unit_commitment(draw: Random, size: int) -> Problem:
    """Generators over hours, with ramps, reserve, start-up costs and least up and down times."""
    problem = Problem()
    hours, tops = range(6 * size), [10 * draw.randint(8, 40) for _ in range(2 + 2 * size)]
    starts = []
    for g, top in enumerate(tops):
        cost = f"{draw.randint(150, 700)} + {draw.uniform(14, 26):.2f}*P"
        cost += f" + {draw.uniform(1, 8):.1f}e-3*P^2"
        start_cost = draw.randint(100, 900)
        for t in hours:
            n, before = f"{g}_{t}", f"{g}_{t - 1}"
            problem.continuous(f"p{n}", 0, top)
            problem.binary(f"u{n}")
            state = problem.disjunction(f"state{n}")
            state.disjunct(
                f"on{n}", f"u{n} == 1", f"p{n} >= {0.3 * top}", cost=cost.replace("P", f"p{n}")
            )
            state.disjunct(f"off{n}", f"u{n} == 0", f"p{n} == 0")
            if t:
                problem.continuous(f"s{n}", 0, 1)
                problem.constrain(f"s{n} >= u{n} - u{before}")
                problem.constrain(f"{-0.6 * top} <= p{n} - p{before} <= {0.6 * top}")
                starts.append(f"{start_cost}*s{n}")
        for t in hours[1:-1]:
            problem.require(f"off{g}_{t - 1} and on{g}_{t} -> on{g}_{t + 1}")
            problem.require(f"on{g}_{t - 1} and off{g}_{t} -> off{g}_{t + 1}")
    for t in hours:
        demand = round(sum(tops) * (0.35 + 0.08 * abs((t + 6) % 12 - 6) + 0.04 * draw.random()))
        problem.constrain(" + ".join(f"p{g}_{t}" for g in range(len(tops))) + f" == {demand}")
        ready = " + ".join(f"{top}*u{g}_{t}" for g, top in enumerate(tops))
        problem.constrain(f"{ready} >= {1.1 * demand}")
    problem.minimize(" + ".join(starts))
    return problem


def mixed_variables(draw: Random, size: int) -> Problem:
    """A wavy, indefinite objective of all four kinds of variable, in zones."""
    problem = Problem()
    xs = [f"x{i}" for i in range(2 + 3 * size)]
    terms = []
    for x in xs:
        problem.continuous(x, -5, 5)
    for first, second in pairwise([*xs, xs[0]]):
        terms.append(f"{draw.uniform(-1, 1):.2f}*{first}*{second}")
    for i in range(size):
        problem.integer(f"k{i}", -20, 20)
        problem.discrete(f"g{i}", [1.5, 2, 3.5, 6, 9, 13])
        problem.binary(f"b{i}")
        x, y = draw.sample(xs, 2)
        terms += [f"(k{i} - 2*{x})^2", f"0.3*(g{i} - k{i})^2", f"2*b{i}", f"3*sin(2*{y})"]
        problem.constrain(f"k{i}*g{i} + {y} >= {draw.randint(3, 12)}")
    for d in range(1 + 2 * size):
        zone, (x, y) = problem.disjunction(f"zone{d}"), draw.sample(xs, 2)
        for k in range(3):
            reach = f"({x} - ({draw.uniform(-3, 3):.1f}))^2 + ({y} - ({draw.uniform(-3, 3):.1f}))^2"
            zone.disjunct(f"z{d}_{k}", f"{reach} <= 4 + 2*b{d % size}", cost=draw.randint(1, 9))
    problem.minimize(" + ".join(terms))
    return problem


def _keep_apart(problem: Problem, sides: list[tuple[int, int]]) -> None:
    for i, j in combinations(range(len(sides)), 2):
        apart = problem.disjunction(f"apart{i}_{j}")
        for a, b in ((i, j), (j, i)):
            apart.disjunct(f"left{a}_{b}", f"x{a} + {sides[a][0]} <= x{b}")
            apart.disjunct(f"below{a}_{b}", f"y{a} + {sides[a][1]} <= y{b}")


def floor_plan(draw: Random, size: int) -> Problem:
    """Rooms that may not overlap, placed to shorten the walks between them."""
    problem = Problem()
    sides = [(draw.randint(2, 7), draw.randint(2, 7)) for _ in range(3 + 2 * size)]
    for i, (width, height) in enumerate(sides):
        problem.continuous(f"x{i}", 0, 12 + 4 * size - width)
        problem.continuous(f"y{i}", 0, 12 + 2 * size - height)
    _keep_apart(problem, sides)
    walks = [
        f"{draw.randint(1, 9)}*abs({axis}{i} - {axis}{j} + {(sides[i][a] - sides[j][a]) / 2})"
        for i, j in combinations(range(len(sides)), 2)
        if draw.random() < 0.6
        for a, axis in enumerate("xy")
    ]
    problem.minimize(" + ".join(walks))
    return problem


def strip_packing(draw: Random, size: int) -> Problem:
    """Rectangles in the shortest strip."""
    problem = Problem()
    sides = [(draw.randint(2, 12), draw.randint(1, 7)) for _ in range(4 + 4 * size)]
    problem.minimize(problem.continuous("length", 0, sum(width for width, _ in sides)))
    for i, (width, height) in enumerate(sides):
        problem.continuous(f"x{i}", 0, 12 * len(sides))
        problem.continuous(f"y{i}", 0, 10 - height)
        problem.constrain(f"x{i} + {width} <= length")
    _keep_apart(problem, sides)
    return problem


def job_shop(draw: Random, size: int) -> Problem:
    """Jobs through machines, each in its own order, for the least weighted lateness."""
    problem = Problem()
    jobs, machines = range(2 + 3 * size), range(3 + size)
    takes = [[draw.randint(2, 30) for _ in machines] for _ in jobs]
    late = []
    for j in jobs:
        route = draw.sample(machines, len(machines))
        for m in machines:
            problem.continuous(f"s{j}_{m}", 0, sum(map(sum, takes)))
        problem.constrain(f"s{j}_{a} + {takes[j][a]} <= s{j}_{b}" for a, b in pairwise(route))
        due = round(1.3 * sum(takes[j])) - takes[j][route[-1]]
        late.append(f"{draw.randint(1, 4)}*max(0, s{j}_{route[-1]} - {due})")
    for m in machines:
        for i, j in combinations(jobs, 2):
            order = problem.disjunction(f"order{m}_{i}_{j}")
            for a, b in ((i, j), (j, i)):
                order.disjunct(f"first{m}_{a}_{b}", f"s{a}_{m} + {takes[a][m]} <= s{b}_{m}")
    problem.minimize("1 + " + " + ".join(late))
    return problem


def parallel_machines(draw: Random, size: int) -> Problem:
    """Tasks given to unlike machines and then ordered, with logic that links the two choices."""
    problem = Problem()
    tasks, machines = range(3 + 3 * size), range(2 + size // 2)
    problem.minimize(problem.continuous("end", 0, 1000))
    for i in tasks:
        problem.continuous(f"s{i}", draw.randint(0, 15), 1000)
        problem.continuous(f"f{i}", 0, 1000)
        problem.constrain(f"f{i} <= end")
        machine = problem.disjunction(f"machine{i}")
        for m in machines:
            row = f"f{i} == s{i} + {draw.randint(5, 30)}"
            machine.disjunct(f"at{i}_{m}", row, cost=draw.randint(0, 4))
    for i, j in combinations(tasks, 2):
        order = problem.disjunction(f"order{i}_{j}")
        order.disjunct(f"before{i}_{j}", f"f{i} <= s{j}")
        order.disjunct(f"before{j}_{i}", f"f{j} <= s{i}")
        order.disjunct(f"apart{i}_{j}")
        problem.require(*(f"at{i}_{m} and at{j}_{m} -> not apart{i}_{j}" for m in machines))
    return problem


def wide_bounds(draw: Random, size: int) -> Problem:
    """Small regions, on several scales, in a box of side two thousand million."""
    problem = Problem()
    xs = [f"x{i}" for i in range(3 * size)]
    scales = [10 ** draw.randint(0, 3) for _ in xs]
    for x in xs:
        problem.continuous(x, -1e9, 1e9)
    problem.integer("n", -(10**9), 10**9)
    scaled = [f"{x}/{scale}" for x, scale in zip(xs, scales, strict=True)]
    for d, (x, y) in enumerate(pairwise(scaled)):
        region = problem.disjunction(f"region{d}")
        a, b, c = (draw.randint(2, 9) for _ in range(3))
        region.disjunct(f"disc{d}", f"({x} - {a})^2 + ({y} + {b})^2 <= 4", cost=draw.randint(0, 9))
        region.disjunct(f"curve{d}", f"exp({x}/4) + {c} <= {y}", cost=draw.randint(0, 9))
        region.disjunct(f"wedge{d}", f"{x} + {y} >= {a + b}", cost=draw.randint(0, 9))
    terms = [f"({x} - {draw.uniform(-3, 3):.2f})^2" for x in scaled]
    problem.minimize(" + ".join(terms) + f" + (n/7 - {draw.randint(1000, 9000)}.3 - {scaled[0]})^2")
    return problem


def undefined_outside(draw: Random, size: int) -> Problem:
    """Rows and costs with logarithms, roots and quotients that exist only in their own disjunct."""
    problem = Problem()
    count = 1 + 3 * size
    for i in range(count):
        problem.continuous(f"x{i}", -10, 10)
        problem.continuous(f"y{i}", -10, 10)
        a, b, c = draw.randint(1, 5), draw.randint(1, 5), draw.uniform(0.5, 3)
        mode = problem.disjunction(f"mode{i}")
        mode.disjunct(f"log{i}", f"y{i} <= {c:.2f}*log(x{i} - {a})", cost=draw.randint(0, 4))
        mode.disjunct(f"root{i}", f"y{i} == sqrt(-{b} - x{i})", cost=f"{c:.2f}/(-{b} - x{i})")
        mode.disjunct(f"cap{i}", f"y{i} + 1 <= sqrt(1 - x{i}^2)", cost=f"2 - log(1 - x{i}^2)")
    problem.constrain(" + ".join(f"y{i}" for i in range(count)) + f" >= {1.2 * count}")
    problem.constrain(" + ".join(f"x{i}" for i in range(count)) + f" == {draw.randint(-4, 4)}")
    problem.minimize(" + ".join(f"{draw.uniform(0.05, 0.3):.2f}*x{i}^2" for i in range(count)))
    return problem


def pooling(draw: Random, size: int) -> Problem:
    """Feeds blended in optional pools: bilinear balances, with many local optima."""
    problem = Problem()
    feeds, pools, products = range(3 + size), range(1 + size), range(2 + size)
    quality = [round(draw.uniform(0.5, 4), 1) for _ in feeds]
    profit = []
    for p in pools:
        problem.continuous(f"q{p}", min(quality), max(quality))
        inflows = [problem.continuous(f"f{i}_{p}", 0, 100) for i in feeds]
        outflows = [problem.continuous(f"g{p}_{j}", 0, 100) for j in products]
        total = " + ".join(f"g{p}_{j}" for j in products)
        problem.constrain(" + ".join(f"f{i}_{p}" for i in feeds) + f" == {total}")
        blend = " + ".join(f"{quality[i]}*f{i}_{p}" for i in feeds)
        pool = problem.disjunction(f"pool{p}")
        pool.disjunct(f"built{p}", f"{blend} == q{p}*({total})", cost=-draw.randint(30, 150))
        pool.disjunct(f"absent{p}", [flow == 0 for flow in inflows + outflows])
        profit += [f"{3 * quality[i] - 17 - draw.random():.2f}*f{i}_{p}" for i in feeds]
    for j in products:
        limit = draw.uniform(min(quality), max(quality))
        made = " + ".join(f"g{p}_{j}" for p in pools)
        problem.constrain(f"{made} <= {draw.randint(60, 150)}")
        problem.constrain(" + ".join(f"q{p}*g{p}_{j}" for p in pools) + f" <= {limit:.2f}*({made})")
        profit.append(f"{20 - 3 * limit + draw.random():.2f}*({made})")
    problem.maximize(" + ".join(profit))
    return problem


def warehouses(draw: Random, size: int) -> Problem:
    """Warehouses of two sizes, or none, that serve shops; lorries come in whole numbers."""
    problem = Problem()
    sites, shops = range(5 * size), range(8 * size)
    places = [complex(draw.random(), draw.random()) for _ in shops]
    terms = []
    for i in sites:
        place = complex(draw.random(), draw.random())
        for j in shops:
            problem.continuous(f"x{i}_{j}", 0, 40)
            terms.append(f"{10 * abs(place - places[j]):.2f}*x{i}_{j}")
        problem.continuous(f"load{i}", 0, 150)
        problem.integer(f"lorries{i}", 0, 10)
        problem.constrain(" + ".join(f"x{i}_{j}" for j in shops) + f" == load{i}")
        problem.constrain(f"load{i} <= 24*lorries{i}")
        terms.append(f"15*lorries{i}")
        site, rent = problem.disjunction(f"site{i}"), draw.randint(80, 160)
        site.disjunct(f"none{i}", f"load{i} == 0")
        site.disjunct(f"small{i}", f"load{i} <= 60", cost=rent)
        site.disjunct(f"large{i}", cost=1.8 * rent)
    for j in shops:
        problem.constrain(" + ".join(f"x{i}_{j}" for i in sites) + f" == {draw.randint(10, 40)}")
    problem.minimize(" + ".join(terms))
    return problem


FAMILIES: dict[str, Callable[[Random, int], Problem]] = {
    family.__name__.replace("_", "-"): family
    for family in (
        process_network, unit_commitment, mixed_variables, floor_plan, strip_packing, job_shop,
        parallel_machines, wide_bounds, undefined_outside, pooling, warehouses,
    )
}  # fmt: skip


def generate(family: str, size: int, seed: int) -> Problem:
    """Return a problem of a family; size 1 takes SCIP a moment, and size 3 often a minute."""
    problem = FAMILIES[family](Random(f"{family} {size} {seed}"), size)
    problem.name = f"{family}-{size}-{seed}"
    return problem


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--sizes", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=20, help="for SCIP, on each problem")
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    for family in given.families:
        for size in given.sizes:
            problem = generate(family, size, given.seed)
            exact = disyunta.solve(problem, method="bigm", seed=1, time_limit=given.time_limit)
            problem.reference = exact.objective if exact.feasible else None
            problem.save(given.folder / f"{problem.name}.toml")
            print(f"{problem.name}: {exact.status}, {problem.reference}", flush=True)


if __name__ == "__main__":
    main()
