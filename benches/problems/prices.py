"""A purchase with two-place prices, stated with floats and, as its peer, in cents."""

import random

from harness.solvers import arcwise_counters
from harness.spec import Outcome


def generate(items, seed):
    """For each item, the cents and the worth of four grades."""
    rng = random.Random(seed)
    cents = [sorted(rng.randint(100, 9999) for _ in range(4)) for _ in range(items)]
    worth = [sorted(rng.randint(1, 99) for _ in range(4)) for _ in range(items)]
    return cents, [[it / 100 for it in row] for row in cents], worth


def solve(prices, worth, fee, unit):
    import arcwise as aw

    model = aw.Model()
    grades, counts = model.int_vars(len(prices), 0, 3), model.int_vars(len(prices), 0, 2)
    graded = [aw.element(row, grade) for row, grade in zip(prices, grades, strict=True)]
    cost = aw.sum(graded) + aw.dot([row[0] for row in prices], counts) + fee
    gain = aw.sum(aw.element(row, grade) for row, grade in zip(worth, grades, strict=True))
    model.add(gain + aw.dot([row[0] for row in worth], counts) >= 70 * len(prices))
    result = model.minimize(cost).solve()
    return Outcome(round(result.objective * unit), counters=arcwise_counters(result.stats))


def arcwise(instance):
    return solve(instance[1], instance[2], 4.99, 100)


def scaled(instance):
    return solve(instance[0], instance[2], 499, 1)
