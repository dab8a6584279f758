"""Job shops of 10,000 to 100,000 steps, at the least makespan."""

import shops

CREDIT = "Da Col and Teppan"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/jobshop/data/anc"
# The third is optimal by construction. The others are from OptalCP's benchmarks.
BEST = {
    "tai_j100_m100_1": 77551,
    "tai_j1000_m10_1": 515334,
    "short-js-600000-100-10000-1": 600000,
    "tai_j1000_m100_1": 537956,
}
INSTANCES = {name: (best, [f"{name}.data", f"{name}.txt"]) for name, best in BEST.items()}

parse, build, check = shops.parse, shops.build, shops.check
