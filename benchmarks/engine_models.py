"""Models of real size for the engines' benchmark. They use only what every release can read."""

from itertools import combinations, pairwise
from math import dist
from random import Random

from disyunta import Problem


def job_shop(jobs: int, machines: int, seed: int = 1) -> Problem:
    """Each job visits every machine in its own order, and no two share a machine at one time."""
    draw = Random(seed)
    routes = [draw.sample(range(machines), machines) for _ in range(jobs)]
    times = [[draw.randint(1, 99) for _ in range(machines)] for _ in range(jobs)]
    horizon = sum(map(sum, times))

    problem = Problem("job-shop")
    makespan = problem.continuous("makespan", 0, horizon)
    problem.minimize(makespan)
    start = [
        [problem.continuous(f"start_{j}_{m}", 0, horizon) for m in range(machines)]
        for j in range(jobs)
    ]
    for j, route in enumerate(routes):
        problem.constrain(start[j][m] + times[j][m] <= start[j][n] for m, n in pairwise(route))
        problem.constrain(start[j][route[-1]] + times[j][route[-1]] <= makespan)
    for m in range(machines):
        for i, j in combinations(range(jobs), 2):
            order = problem.disjunction(f"order_{m}_{i}_{j}")
            for a, b in ((i, j), (j, i)):
                order.disjunct(f"before_{m}_{a}_{b}", start[a][m] + times[a][m] <= start[b][m])
    return problem


def site_location(sites: int, customers: int, seed: int = 1) -> Problem:
    """Customers are supplied from sites, each either closed or open at a cost and a capacity."""
    draw = Random(seed)
    here, there = ([(draw.random(), draw.random()) for _ in range(n)] for n in (sites, customers))
    demands = [draw.randint(5, 35) for _ in range(customers)]

    problem = Problem("site-location")
    flows = [[f"flow_{s}_{c}" for c in range(customers)] for s in range(sites)]
    terms = []
    for site, outflows in zip(here, flows, strict=True):
        for customer, demand, flow in zip(there, demands, outflows, strict=True):
            problem.continuous(flow, 0, demand)
            terms.append(f"{10 * dist(site, customer):.3f}*{flow}")
    problem.minimize(" + ".join(terms))
    for demand, inflows in zip(demands, zip(*flows, strict=True), strict=True):
        problem.constrain(f"{' + '.join(inflows)} >= {demand}")
    for s, outflows in enumerate(flows):
        shipped = " + ".join(outflows)
        capacity = round(draw.uniform(2, 5) * sum(demands) / sites)
        status = problem.disjunction(f"site_{s}")
        status.disjunct(f"open_{s}", f"{shipped} <= {capacity}", cost=draw.randint(300, 900))
        status.disjunct(f"closed_{s}", f"{shipped} <= 0")
    return problem
