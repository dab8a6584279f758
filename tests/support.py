"""Small models and shortcuts that several test files use."""

from itertools import combinations

import arcwise as aw


def all_values(model, items, **options):
    """What `items` is worth in each solution, sorted, with repeats kept."""
    return sorted(solution[items] for solution in model.solutions(**options))


def pigeonhole(holes):
    """An infeasible model that takes every algorithm exponential time."""
    model = aw.Model()
    sits = model.bool_vars((holes + 1, holes))
    model.add(aw.any_of(pigeon) for pigeon in sits)
    model.add(~a | ~b for hole in sits.T for a, b in combinations(hole, 2))
    return model
