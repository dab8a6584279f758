"""Job shops without buffers: a job holds its machine until its next step starts.

Jobs may swap machines at one moment. The best known makespans are from OptalCP's benchmarks.
"""

from itertools import pairwise

import shops
from checking import insist

import arcwise as aw

CREDIT = "Lawrence; Taillard"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/jobshop/data"
INSTANCES = {"la26": (1891, ["la26.txt"]), "ta41": (3550, ["ta41.txt"])}

parse = shops.parse


def build(shop):
    model, horizon, jobs = aw.Model(), shops.horizon(shop), []
    window = (0, horizon)
    for job in shop:
        *held, last = (max(step.values()) for step in job)
        tasks = [model.task(window, (length, horizon), end=window) for length in held]
        jobs.append([*tasks, model.task(window, last)])
    shops.add_machines(model, shop, jobs)
    model.add(a.end == b.start for tasks in jobs for a, b in pairwise(tasks))
    return model.minimize(aw.makespan(tasks[-1] for tasks in jobs)), jobs


def check(shop, plan):
    is_held = all(a[1] == b[0] for slots in plan for a, b in pairwise(slots))
    insist(is_held, "a job waits between machines")
    return shops.check(shop, plan, may_linger=True)
