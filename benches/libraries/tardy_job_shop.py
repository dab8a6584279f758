"""Job shops at the least weighted tardiness, with Singer and Pinedo's due dates and weights.

A job is due at 1.3 times its work, rounded down. The first fifth of the jobs weigh 4, the last
fifth 1, and the others 2. The "best known" values are only what Arcwise's first release found in
a minute, so a gap may be negative.
"""

import shops

import arcwise as aw

CREDIT = "Lawrence; Taillard"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/jobshop/data"
INSTANCES = {"la31": (31301, ["la31.txt"]), "ta51": (90536, ["ta51.txt"])}


def parse(text):
    shop = shops.parse(text)
    dates = [13 * sum(max(step.values()) for step in job) // 10 for job in shop]
    weights = [(4, 2, 2, 2, 1)[5 * index // len(shop)] for index in range(len(shop))]
    return shop, dates, weights


def build(problem):
    shop, dates, weights = problem
    model, jobs = shops.without_objective(shop)
    delays = [aw.max([0, tasks[-1].end - due]) for tasks, due in zip(jobs, dates, strict=True)]
    return model.minimize(aw.dot(weights, delays)), jobs


def check(problem, plan):
    shop, dates, weights = problem
    shops.check(shop, plan)
    jobs = zip(plan, dates, weights, strict=True)
    return sum(weight * max(0, slots[-1][1] - due) for slots, due, weight in jobs)
