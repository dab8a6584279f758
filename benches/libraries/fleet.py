"""Vehicles of one capacity, at the least distance. The best known values are CVRPLIB's."""

import routing

CREDIT = "Augerat et al.; Uchoa et al.; in CVRPLIB"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/cvrp/data"
INSTANCES = {
    "A-n45-k7": (1146, ["A-n45-k7.vrp"]),
    "X-n101-k25": (27591, ["X-n101-k25.vrp"]),
    "X-n303-k21": (21736, ["X-n303-k21.vrp"]),
}

parse, build, check = routing.parse_tsplib, routing.build, routing.check
