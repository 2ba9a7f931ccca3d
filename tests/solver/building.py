"""Short ways to write a problem and to solve it exactly."""

import disyunta


def problem(objective, variables, *disjunctions, rows=(), logic=(), maximize=False):
    """Variables map to (lower, upper) or a list of values, and disjuncts to (rows, cost)."""
    built = disyunta.Problem()
    for name, domain in variables.items():
        if isinstance(domain, list):
            built.discrete(name, domain)
        else:
            built.continuous(name, *domain)
    (built.maximize if maximize else built.minimize)(objective)
    built.constrain(rows)
    for number, disjuncts in enumerate(disjunctions):
        disjunction = built.disjunction(f"choice{number}")
        for name, (own_rows, cost) in disjuncts.items():
            disjunction.disjunct(name, own_rows, cost=cost)
    built.require(*logic)
    return built


def exactly(built, method="bigm", **options):
    return disyunta.solve(built, method=method, seed=0, **options)


def job_shop(jobs, machines):
    """A schedule that is too hard to prove in seconds."""
    built = disyunta.Problem("shop")
    horizon = 100 * jobs * machines
    span = built.continuous("span", 0, horizon)
    on_machine = [[] for _ in range(machines)]
    for job in range(jobs):
        ready = 0
        for step in range(machines):
            start = built.continuous(f"start_{job}_{step}", 0, horizon)
            built.constrain(start >= ready)
            ready = start + 1 + (37 * job + 61 * step + job * step) % 97
            on_machine[(job + step) % machines].append((start, ready))
        built.constrain(span >= ready)
    for tasks in on_machine:
        for place, (start, end) in enumerate(tasks):
            for other_start, other_end in tasks[:place]:
                order = built.disjunction(f"{start}_{other_start}")
                order.disjunct(f"{start}_before_{other_start}", end <= other_start)
                order.disjunct(f"{start}_after_{other_start}", other_end <= start)
    built.minimize(span)
    return built
