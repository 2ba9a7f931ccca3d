"""Generated nonlinear problems, large enough for the heavy solvers."""

import random

import disyunta


def epidemic(steps, crowded):
    """Keep infections under a cap, in all but ``crowded`` steps, by the least distancing."""
    built = disyunta.Problem("epidemic")
    healthy, ill, efforts, overs = 0.99, 0.01, [], []
    for t in range(steps):
        efforts.append(effort := built.continuous(f"effort_{t}", 0, 0.8))
        cases = (1 - effort) * healthy * ill * 20 / steps
        before = healthy, ill
        healthy, ill = built.continuous(f"healthy_{t}", 0, 1), built.continuous(f"ill_{t}", 0, 1)
        built.constrain(healthy == before[0] - cases, ill == before[1] * (1 - 5 / steps) + cases)
        overs.append(over := built.integer(f"over_{t}", 0, 1))
        wards = built.disjunction(f"wards_{t}")
        wards.disjunct(f"calm_{t}", [ill <= 0.05, over == 0])
        wards.disjunct(f"full_{t}", [ill >= 0.05, over == 1])
    built.constrain(sum(overs) <= crowded)
    built.minimize(sum(efforts))
    return built


def plants(sites, markets, seed=0, least_demand=1.0):
    """Open plants, which have economies of scale, to serve markets."""
    rng, built = random.Random(seed), disyunta.Problem("plants")
    demands = [least_demand, *(rng.uniform(1, 9) for _ in range(markets - 1))]
    costs, served = [], [[] for _ in demands]
    for i in range(sites):
        flows = [built.continuous(f"flow_{i}_{j}", 0, 10) for j in range(markets)]
        size = built.continuous(f"size_{i}", 0, 5 * markets)
        built.constrain(sum(flows) <= size)
        site = built.disjunction(f"site_{i}")
        site.disjunct(f"open_{i}", size >= 2, cost=20 + 12 * size**0.6)
        site.disjunct(f"shut_{i}", size == 0)
        for flow, into in zip(flows, served, strict=True):
            costs.append(rng.uniform(1, 12) * flow)
            into.append(flow)
    built.constrain([sum(into) >= need for into, need in zip(served, demands, strict=True)])
    built.minimize(sum(costs))
    return built


def outbreak(times):
    """The same by implicit steps to ``times``, from one case in 100,000, with its rates named."""
    built, before, then, efforts = disyunta.Problem("outbreak"), (1 - 1e-5, 1e-5, 0.0), 0.0, []
    for t, now in enumerate(times):
        state = healthy, exposed, ill = [built.continuous(f"{n}_{t}", 0, 1) for n in "sei"]
        efforts.append(effort := built.continuous(f"effort_{t}", 0, 0.8))
        cases = 0.7 * (1 - effort) * healthy * ill
        flows = -cases, cases - 0.3 * exposed, 0.3 * (exposed - ill)
        for name, new, old, flow in zip("sei", state, before, flows, strict=True):
            rate = built.continuous(f"rate_{name}_{t}", -1, 1)
            built.constrain(rate == flow, rate == (new - old) / (now - then))
        built.constrain(ill <= 0.02)
        before, then = state, now
    built.minimize(sum(efforts))
    return built
