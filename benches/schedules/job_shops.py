"""One job shop, stated in several ways and with several twists.

A shop lists, for each job, the (machine, duration) of each step.
"""

from collections import defaultdict
from itertools import combinations, pairwise

from libraries.checking import insist

import arcwise as aw

from .checks import insist_apart, insist_in_order

MACHINES, WATCHED_JOBS = 10, 3
EARLY_COST, LATE_COST = 1, 2


def generate(rng, size):
    orders = [rng.sample(range(MACHINES), MACHINES) for _ in range(size)]
    return [[(machine, rng.randint(1, 99)) for machine in order] for order in orders]


def work(job):
    return sum(duration for _, duration in job)


def due_date(shop, index):
    return work(shop[index]) * 13 // 10 + 40 * index


def start_allowance(shop):
    """What the first jobs' last starts add up to if each waits for those before it: feasible."""
    return sum(work(job) for count in range(WATCHED_JOBS) for job in shop[: count + 1])


def chains(shop):
    """The model without its machines, each job's tasks, and each machine's."""
    model, horizon, queues = aw.Model(), sum(map(work, shop)), defaultdict(list)
    jobs = [[model.task((0, horizon), duration) for _, duration in job] for job in shop]
    for job, tasks in zip(shop, jobs, strict=True):
        model.add(a.before(b) for a, b in pairwise(tasks))
        for (machine, _), task in zip(job, tasks, strict=True):
            queues[machine].append(task)
    return model, jobs, list(queues.values())


def shortest(model, jobs):
    return model.minimize(aw.makespan(tasks[-1] for tasks in jobs)), jobs


def plain(shop):
    model, jobs, queues = chains(shop)
    return shortest(model.add(map(aw.no_overlap, queues)), jobs)


def disjunctions(shop):
    model, jobs, queues = chains(shop)
    model.add(a.before(b) | b.before(a) for queue in queues for a, b in combinations(queue, 2))
    return shortest(model, jobs)


def big_m(shop):
    model, jobs, queues = chains(shop)
    big = 2 * sum(map(work, shop))
    for a, b in (pair for queue in queues for pair in combinations(queue, 2)):
        is_first = model.bool_var()
        model.add(a.end <= b.start + big * (1 - is_first), b.end <= a.start + big * is_first)
    return shortest(model, jobs)


def no_wait(shop):
    model, jobs = plain(shop)
    return model.add(a.end == b.start for tasks in jobs for a, b in pairwise(tasks)), jobs


def side_rule(shop):
    model, jobs = plain(shop)
    starts = [tasks[-1].start for tasks in jobs[:WATCHED_JOBS]]
    return model.add(aw.sum(starts) <= start_allowance(shop)), jobs


def early_tardy(shop):
    model, jobs, queues = chains(shop)
    delays = [tasks[-1].end - due_date(shop, index) for index, tasks in enumerate(jobs)]
    costs = [EARLY_COST * aw.max([0, -d]) + LATE_COST * aw.max([0, d]) for d in delays]
    return model.add(map(aw.no_overlap, queues)).minimize(aw.sum(costs)), jobs


def check(shop, plan):
    by_machine = defaultdict(list)
    for job, slots in zip(shop, plan, strict=True):
        insist_in_order(slots)
        for (machine, duration), (start, end, _) in zip(job, slots, strict=True):
            insist(end - start == duration, "a step has the wrong length")
            by_machine[machine].append((start, end))
    for slots in by_machine.values():
        insist_apart(slots)
    return max(slots[-1][1] for slots in plan)


def check_no_wait(shop, plan):
    insist(all(a[1] == b[0] for slots in plan for a, b in pairwise(slots)), "a job waits")
    return check(shop, plan)


def check_side_rule(shop, plan):
    total = sum(slots[-1][0] for slots in plan[:WATCHED_JOBS])
    insist(total <= start_allowance(shop), "the side rule is broken")
    return check(shop, plan)


def check_early_tardy(shop, plan):
    check(shop, plan)
    delays = [slots[-1][1] - due_date(shop, index) for index, slots in enumerate(plan)]
    return sum(LATE_COST * delay if delay > 0 else EARLY_COST * -delay for delay in delays)
