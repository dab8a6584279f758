"""Knapsacks in several dimensions. The objective is the profit negated, so lower is better."""

from checking import insist
from reading import Numbers

import arcwise as aw

CREDIT = "Chu and Beasley, in the OR-Library"
ADDRESS = "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/mknapinfo.html"
# Each is the first of the thirty problems in a file of the library. Some mirrors split those up.
INSTANCES = {
    "OR5x100-0.25_1": (-24381, ["mknapcb1.txt", "OR5x100-0.25_1.dat"]),
    "OR30x500-0.25_1": (-116056, ["mknapcb9.txt", "OR30x500-0.25_1.dat"]),
}


def parse(text):
    numbers = Numbers(text)
    # A file of several problems starts with their number, alone on its line.
    if len(text.lstrip().partition("\n")[0].split()) == 1:
        numbers.one()
    items, dimensions, _optimum = numbers.vector(3)
    return numbers.vector(items), numbers.matrix(dimensions, items), numbers.vector(dimensions)


def build(problem):
    profits, weights, capacities = problem
    model = aw.Model()
    packed = model.bool_vars(len(profits))
    model.add(aw.dot(row, packed) <= most for row, most in zip(weights, capacities, strict=True))
    return model.minimize(aw.dot([-profit for profit in profits], packed)), packed


def check(problem, packed):
    profits, weights, capacities = problem
    items = [item for item, is_packed in enumerate(packed) if is_packed]
    for row, capacity in zip(weights, capacities, strict=True):
        insist(sum(row[item] for item in items) <= capacity, "a capacity is exceeded")
    return -sum(profits[item] for item in items)
