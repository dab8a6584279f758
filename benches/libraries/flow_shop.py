"""Flow shops in which jobs may overtake. The best known makespans are from OptalCP's benchmarks."""

import shops
from reading import Numbers

CREDIT = "Taillard"
ADDRESS = (
    "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/non-permutation-flowshop/data"
)
INSTANCES = {
    "ta051_50x20": (3948, ["ta051_50x20.txt"]),
    "ta101_200x20": (12094, ["ta101_200x20.txt"]),
}

build, check = shops.build, shops.check


def parse(text):
    numbers = Numbers(text)
    jobs, machines = numbers.vector(2)
    by_job = zip(*numbers.matrix(machines, jobs), strict=True)
    return [[{machine: length} for machine, length in enumerate(job)] for job in by_job]
