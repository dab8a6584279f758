"""Set covering: choose the cheapest columns such that every row has one."""

from checking import insist
from reading import Numbers

import arcwise as aw

CREDIT = "Beasley's OR-Library; scpcyc09 is by Grossman and Wool"
ADDRESS = "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/scpinfo.html"
INSTANCES = {
    "scpd1": (60, ["scpd1.txt"]),
    "scpnrg1": (176, ["scpnrg1.txt"]),
    "scpcyc09": (772, ["scpcyc09.txt"]),
}


def parse(text):
    numbers = Numbers(text)
    height, width = numbers.vector(2)
    costs = numbers.vector(width)
    rows = [numbers.vector(numbers.one()) for _ in range(height)]
    return costs, [[column - 1 for column in row] for row in rows]


def build(problem):
    costs, rows = problem
    model = aw.Model()
    chosen = model.bool_vars(len(costs))
    model.add(aw.sum(chosen[row]) >= 1 for row in rows)
    return model.minimize(aw.dot(costs, chosen)), chosen


def check(problem, chosen):
    costs, rows = problem
    insist(all(any(chosen[column] for column in row) for row in rows), "a row is not covered")
    return sum(cost for cost, is_chosen in zip(costs, chosen, strict=True) if is_chosen)
