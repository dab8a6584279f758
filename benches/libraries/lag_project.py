"""Projects with least and greatest time lags, in ProGen/max's format.

The "best known" makespans are what Arcwise's first release found in a minute. The second is
optimal, but the first may be beaten.
"""

import project
from reading import integer_rows

CREDIT = "Franck, Neumann and Schwindt"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/rcpsp-max/data"
# Every set of the library uses the same file names, so the folder counts.
INSTANCES = {
    "ubo200-psp4": (824, ["ubo200/psp4.sch", "ubo200-psp4.sch"]),
    "ubo500-psp15": (669, ["ubo500/PSP15.sch", "ubo500-psp15.sch"]),
}

build, check = project.build, project.check


def parse(text):
    _, *rows, capacities = integer_rows(text.replace("[", "").replace("]", ""))
    arcs, requests = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    lags = [
        (a, b, lag)
        for a, _modes, count, *rest in arcs
        for b, lag in zip(rest[:count], rest[count:], strict=True)
    ]
    durations, demands = [row[2] for row in requests], [row[3:] for row in requests]
    return project.Project(durations, demands, capacities, lags=lags)
