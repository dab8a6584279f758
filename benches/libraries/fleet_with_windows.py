"""Vehicles with capacities and time windows, at the least distance.

Times and distances are in tenths, rounded down, as for CVRPLIB's best known values.
"""

import math

import routing
from reading import integer_rows

CREDIT = "Solomon; Gehring and Homberger"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/vrp-tw/data"
INSTANCES = {
    "R105": (13553, ["R105.txt"]),
    "RC203": (9237, ["RC203.txt"]),
    "RC1_4_1": (85229, ["RC1_4_1.txt"]),
}

build, check = routing.build, routing.check


def parse(text):
    (vehicles, capacity), *places = integer_rows(text)
    _, xs, ys, demands, *times = zip(*places, strict=True)
    points = list(zip(xs, ys, strict=True))
    distance = [[math.floor(10 * math.dist(a, b)) for b in points] for a in points]
    opens, closes, service = ([10 * time for time in column] for column in times)
    return routing.Problem(distance, vehicles, list(demands), capacity, opens, closes, service)
