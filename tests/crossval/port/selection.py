from bisect import bisect_right
from random import random, randrange


def selection(u, order, cumulative, options):
    n = len(order)
    if options.selection == "tournament":
        size = options.tournament_size
        return [order[min(randrange(n) for _ in range(size))] for _ in range(len(u) // size)]
    return [order[min(bisect_right(cumulative, random()), n - 1)] for _ in u]
