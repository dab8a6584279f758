"""The shortest tour of all cities. The best known values are optimal."""

import routing

CREDIT = "TSPLIB, of Reinelt"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/tsp/data"
INSTANCES = {
    "kroA100": (21282, ["kroA100.tsp"]),
    "pcb442": (50778, ["pcb442.tsp"]),
    "pr1002": (259045, ["pr1002.tsp"]),
}

parse, build, check = routing.parse_tsplib, routing.build, routing.check
