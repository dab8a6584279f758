"""Job shops, at the least makespan. The best known values are from OptalCP's benchmarks."""

import shops

CREDIT = "Taillard; Demirkol, Mehta and Uzsoy"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/jobshop/data"
INSTANCES = {
    "ta21": (1642, ["ta21.txt"]),
    "ta41": (2050, ["ta41.txt"]),
    "cscmax_50_20_3": (7128, ["cscmax_50_20_3.txt"]),
    "ta71": (5464, ["ta71.txt"]),
}

parse, build, check = shops.parse, shops.build, shops.check
