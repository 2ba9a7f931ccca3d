"""Everyday models from generated data, as a user of the arrays would write them."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from disyunta import Problem, math

Draw = np.random.Generator


def battery(draw: Draw, hours: int = 2184) -> Problem:
    """In each hour a battery charges, discharges or rests. Some prices are negative."""
    price = 0.18 + 0.16 * np.sin((np.arange(hours) - 12) * np.pi / 12) + draw.normal(0, 0.08, hours)
    load, problem = draw.uniform(2, 9, hours), Problem()
    into, out = (problem.continuous(name, 0, 10, shape=hours) for name in ("into", "out"))
    level = problem.continuous("level", 0, 40, shape=hours + 1)
    problem.constrain(level[0] == 20, level[hours] >= 20)
    problem.constrain(level[1:] == level[:-1] + 0.93 * into - out / 0.93)
    problem.minimize((price * (load + into - out)).sum())
    for t in range(hours):
        mode = problem.disjunction(f"mode_{t}")
        mode.disjunct(f"charging_{t}", into[t] >= 2, out[t] == 0, cost=0.05)
        mode.disjunct(f"discharging_{t}", out[t] >= 2, into[t] == 0, cost=0.05)
        mode.disjunct(f"resting_{t}", into[t] == 0, out[t] == 0)
    return problem


def lot_sizing(draw: Draw, items: int = 40, weeks: int = 52) -> Problem:
    """Items share one line. A run has a set-up cost and a least size."""
    demand = draw.integers(0, 120, (items, weeks)) * (draw.random((items, weeks)) < 0.8)
    capacity, problem = 1.7 * demand.sum(0).mean(), Problem()
    make = problem.continuous("make", 0, capacity, shape=(items, weeks))
    stock = problem.continuous("stock", 0, 3000, shape=(items, weeks + 1))
    problem.constrain(stock[:, 0] == 60, stock[:, 1:] == stock[:, :-1] + make - demand)
    problem.constrain(make.sum(axis=0) <= capacity)
    problem.minimize((draw.uniform(1, 3, (items, 1)) * stock[:, 1:]).sum())
    problem.zero_or_range("run", make, 30, capacity, cost=draw.integers(200, 700, (items, 1)))
    return problem


def regression(draw: Draw, points: int = 200, terms: int = 5, outliers: int = 20) -> Problem:
    """Least squares that may leave out a few points."""
    a, problem = draw.normal(size=(points, terms)), Problem()
    y = a @ draw.uniform(-3, 3, terms) + draw.normal(0, 0.25, points)
    spoilt = draw.choice(points, outliers, replace=False)
    y[spoilt] += draw.choice([-1, 1], outliers) * draw.uniform(6, 15, outliers)
    fit = a @ problem.continuous("beta", -10, 10, shape=terms)
    miss = problem.continuous("miss", -60, 60, shape=points)
    problem.minimize((miss**2).sum())
    dropped = []
    for k in range(points):
        use = problem.disjunction(f"use_{k}")
        use.disjunct(f"kept_{k}", miss[k] == y[k] - fit[k])
        dropped.append(use.disjunct(f"dropped_{k}", miss[k] == 0))
    problem.require(math.atmost(outliers, *dropped))
    return problem


def portfolio(draw: Draw, assets: int = 100, most: int = 10) -> Problem:
    """The least variance at a given return, with few holdings and none of them tiny."""
    exposure, own = draw.normal(0.08, 0.06, (5, assets)), draw.uniform(0.1, 0.3, assets)
    gain, problem = draw.uniform(0.02, 0.14, assets), Problem()
    share = problem.continuous("share", 0, 0.3, shape=assets)
    problem.minimize(((exposure @ share) ** 2).sum() + ((own * share) ** 2).sum())
    problem.constrain(share.sum() == 1, gain @ share >= 0.1)
    problem.require(math.atmost(most, *problem.zero_or_range("held", share, 0.03, 0.3)))
    return problem


def roster(draw: Draw, staff: int = 16, days: int = 182) -> Problem:
    """Logic alone: shifts to cover, no early shift after a night, and a day off in every six."""
    problem, on = Problem(), np.empty((staff, days, 4), dtype=object)
    for person, day in np.ndindex(staff, days):
        duty = problem.disjunction(f"duty_{person}_{day}")
        for k, shift in enumerate(("early", "late", "night", "off")):
            cost = 0 if shift == "off" else int(draw.integers(1, 20))
            on[person, day, k] = duty.disjunct(f"{shift}_{person}_{day}", cost=cost)
    for day in range(days):
        problem.require(math.atleast(need, *on[:, day, k]) for k, need in enumerate((4, 4, 2)))
    for early, _, night, off in on.transpose(0, 2, 1):
        problem.require(night[day].implies(~early[day + 1]) for day in range(days - 1))
        problem.require(math.atleast(1, *off[day : day + 6]) for day in range(days - 5))
        problem.require(math.atmost(days // 5, *night))
    problem.minimize(problem.continuous("nothing", 0, 0))
    return problem


def tariffs(draw: Draw, suppliers: int = 25, goods: int = 30) -> Problem:
    """Purchases under discounts: a supplier's whole order falls in one price band."""
    need, problem = draw.integers(50, 400, goods), Problem()
    price = draw.uniform(8, 12, (suppliers, goods)) * draw.uniform(1, 6, goods)
    most = need * draw.uniform(0.1, 0.5, (suppliers, goods))
    buy = problem.continuous("buy", 0, most, shape=(suppliers, goods))
    bill = problem.continuous("bill", 0, 1e6, shape=suppliers)
    problem.constrain(buy.sum(axis=0) == need)
    problem.minimize(bill.sum())
    for s, listed in enumerate((price * buy).sum(axis=1)):
        band, edges = (
            problem.disjunction(f"band_{s}"),
            [0, *np.sort(draw.uniform(4e3, 4e4, 3)), 1e6],
        )
        for k in range(4):
            within = listed >= edges[k], listed <= edges[k + 1]
            band.disjunct(f"band_{s}_{k}", *within, bill[s] == (1 - 0.04 * k) * listed)
    return problem


def economies(draw: Draw, plants: int = 18, products: int = 36) -> Problem:
    """Products shared among plants, where a run's cost is a concave piecewise-linear curve."""
    demand, hours = draw.uniform(100, 500, products), draw.uniform(0.8, 1.2, (plants, products))
    problem = Problem()
    make = problem.continuous("make", 0, 500, shape=(plants, products))
    problem.constrain(make.sum(axis=0) == demand)
    problem.constrain((hours * make).sum(axis=1) <= 1.1 * demand.sum() / plants)
    curve = problem.piecewise("curve", make, [0, 40, 150, 300, 500], [0, 160, 380, 560, 700])
    problem.minimize((draw.uniform(1, 6, (plants, products)) * curve).sum())
    return problem


def set_cover(draw: Draw, sets: int = 400, elements: int = 150) -> Problem:
    """The cheapest sets that cover everything, where some exclude or need others."""
    problem, taken = Problem(), np.empty(sets, dtype=object)
    for k in range(sets):
        choice = problem.disjunction(f"set_{k}")
        taken[k] = choice.disjunct(f"taken_{k}", cost=int(draw.integers(10, 100)))
        choice.disjunct(f"left_{k}")
    problem.require(math.atleast(1, *draw.choice(taken, 16, False)) for _ in range(elements))
    for first, second, third in (draw.choice(taken, 3, False) for _ in range(sets // 4)):
        problem.require(first.implies(~second), second.implies(third))
    problem.minimize(problem.continuous("nothing", 0, 0))
    return problem


def bin_packing(draw: Draw, items: int = 40, bins: int = 18) -> Problem:
    """Items go whole into bins of different sizes and prices."""
    size, room, problem = draw.integers(10, 50, items), draw.integers(70, 140, bins), Problem()
    put = problem.binary("put", shape=(bins, items))
    problem.constrain(put.sum(axis=0) == 1)
    for b, load in enumerate(put @ size):
        state = problem.disjunction(f"bin_{b}")
        state.disjunct(f"used_{b}", load <= room[b], cost=round(room[b] * draw.uniform(0.8, 1.2)))
        state.disjunct(f"spare_{b}", load == 0)
    problem.minimize(problem.continuous("nothing", 0, 0))
    return problem


def freight(draw: Draw, depots: int = 10, shops: int = 25) -> Problem:
    """Each lane is unused, or paid by the parcel, by the pallet or by the lorry."""
    demand, problem = draw.uniform(20, 90, shops), Problem()
    flow = problem.continuous("flow", 0, 100, shape=(depots, shops))
    problem.constrain(flow.sum(axis=0) == demand, flow.sum(axis=1) <= 1.15 * demand.sum() / depots)
    for (i, j), rate in np.ndenumerate(draw.uniform(1, 5, (depots, shops))):
        lane, load = problem.disjunction(f"lane_{i}_{j}"), flow[i, j]
        lane.disjunct(f"unused_{i}_{j}", load == 0)
        lane.disjunct(f"parcels_{i}_{j}", load <= 20, cost=rate * (5 + 2 * load))
        lane.disjunct(f"pallets_{i}_{j}", load >= 20, load <= 60, cost=rate * (20 + load))
        lane.disjunct(f"lorry_{i}_{j}", load >= 45, cost=rate * 75)
    problem.minimize(problem.continuous("nothing", 0, 0))
    return problem


def clustering(draw: Draw, points: int = 60, clusters: int = 4) -> Problem:
    """Centres with the least sum of squared distances to their points, as k-means seeks."""
    homes, problem = draw.uniform(1, 9, (clusters + 1, 2)), Problem()
    places = draw.choice(homes, points) + draw.normal(0, 0.7, (points, 2))
    centres = problem.continuous("centre", -5, 15, shape=(clusters, 2))
    spread = problem.continuous("spread", 0, 800, shape=points)
    problem.minimize(spread.sum())
    for k, place in enumerate(places):
        home = problem.disjunction(f"home_{k}")
        for c in range(clusters):
            home.disjunct(f"in_{k}_{c}", spread[k] >= ((centres[c] - place) ** 2).sum())
    return problem


def classifier(draw: Draw, points: int = 120, terms: int = 4) -> Problem:
    """The plane that puts the fewest points on their wrong side."""
    a, problem = draw.normal(size=(points, terms)), Problem()
    side = np.sign(a @ draw.normal(size=terms) + draw.normal(0, 0.6, points))
    weights = problem.continuous("weight", -50, 50, shape=terms)
    for k, margin in enumerate(side * (a @ weights + problem.continuous("offset", -50, 50))):
        point = problem.disjunction(f"point_{k}")
        point.disjunct(f"right_{k}", margin >= 1)
        point.disjunct(f"wrong_{k}", cost=1)
    problem.minimize(problem.continuous("nothing", 0, 0))
    return problem


def landings(draw: Draw, planes: int = 25) -> Problem:
    """Planes land on one runway, near their times and far enough apart."""
    due, gap = np.sort(draw.integers(100, 9 * planes + 100, planes)), draw.integers(4, 13, planes)
    problem = Problem()
    at = problem.continuous("at", due - 30, due + 200, shape=planes)
    problem.minimize((draw.integers(1, 6, planes) * abs(at - due)).sum())
    for i, j in combinations(range(planes), 2):
        order = problem.disjunction(f"order_{i}_{j}")
        for a, b in ((i, j), (j, i)):
            order.disjunct(f"first_{a}_{b}", at[b] >= at[a] + max(gap[a], gap[b] - 2))
    return problem


def boilers(draw: Draw, units: int = 6, hours: int = 8) -> Problem:
    """A small nonlinear model: each boiler is off, or burns fuel along a curve."""
    most, problem = draw.uniform(30, 90, (units, 1)), Problem()
    heat = problem.continuous("heat", 0, most, shape=(units, hours))
    fuel = problem.continuous("fuel", 0, 400, shape=(units, hours))
    problem.constrain(heat.sum(axis=0) == draw.uniform(0.3, 0.8, hours) * most.sum())
    problem.minimize(fuel.sum())
    curves: Any = draw.uniform((4, 1.0, 0.002), (15, 1.3, 0.01), (units, 3))
    for u, t in np.ndindex(units, hours):
        (idle, slope, bend), state = curves[u], problem.disjunction(f"state_{u}_{t}")
        burnt = idle + slope * heat[u, t] + bend * heat[u, t] ** 2
        state.disjunct(f"on_{u}_{t}", heat[u, t] >= 0.3 * most[u, 0], fuel[u, t] >= burnt)
        state.disjunct(f"off_{u}_{t}", heat[u, t] == 0)
    return problem


MODELS: dict[str, Callable[[Draw], Problem]] = {
    model.__name__.replace("_", "-"): model
    for model in (
        battery, lot_sizing, regression, portfolio, roster, tariffs, economies, set_cover,
        bin_packing, freight, clustering, classifier, landings, boilers,
    )
}  # fmt: skip
