"""What the families of routes share: TSPLIB's format, the model, and the checker."""

import math
from itertools import pairwise
from typing import NamedTuple

from checking import insist

import arcwise as aw


class Problem(NamedTuple):
    """Place 0 is the depot. A rule whose list is empty does not apply."""

    distance: list  # also the travel time
    vehicles: int = 1
    demands: list = ()
    capacity: int = 0
    opens: list = ()
    closes: list = ()
    service: list = ()


def parse_tsplib(text):
    """Only for EUC_2D, whose distances are rounded to the nearest integer."""
    words = text.replace(":", " ").split()

    def after(keyword, count=1):
        first = words.index(keyword) + 1
        return words[first : first + count]

    if after("EDGE_WEIGHT_TYPE") != ["EUC_2D"]:
        raise ValueError("the distances are not EUC_2D")
    size = int(*after("DIMENSION"))
    nodes = [float(word) for word in after("NODE_COORD_SECTION", 3 * size)]
    points = list(zip(nodes[1::3], nodes[2::3], strict=True))
    distance = [[math.floor(math.dist(a, b) + 0.5) for b in points] for a in points]
    if "CAPACITY" not in words:
        return Problem(distance)
    demands = [int(word) for word in after("DEMAND_SECTION", 2 * size)[1::2]]
    capacity = int(*after("CAPACITY"))
    # The files set no limit on the fleet. This leaves more room than a good solution needs.
    return Problem(distance, math.ceil(1.2 * sum(demands) / capacity) + 2, demands, capacity)


def build(problem):
    model = aw.Model()
    fleet = model.routes(range(1, len(problem.distance)), problem.vehicles, start=0)
    if problem.demands:
        model.add(fleet.load(problem.demands, van) <= problem.capacity for van in fleet.vehicles)
    if problem.closes:
        begin = fleet.times(problem.distance, service=problem.service, opens=problem.opens)
        model.add(begin[stop] <= problem.closes[stop] for stop in fleet.stops)
        model.add(begin.back(van) <= problem.closes[0] for van in fleet.vehicles)
    return model.minimize(fleet.total(problem.distance)), fleet


def check(problem, routes):
    served = sorted(stop for route in routes for stop in route)
    insist(served == list(range(1, len(problem.distance))), "a stop is not served exactly once")
    insist(len(routes) <= problem.vehicles, "there are too many routes")
    length = 0
    for route in routes:
        if problem.demands:
            load = sum(problem.demands[stop] for stop in route)
            insist(load <= problem.capacity, "a vehicle is overloaded")
        leaves = 0
        for a, b in pairwise([0, *route, 0]):
            length += problem.distance[a][b]
            if problem.closes:
                begins = max(leaves + problem.distance[a][b], problem.opens[b])
                insist(begins <= problem.closes[b], "a window is missed")
                leaves = begins + problem.service[b]
    return length
