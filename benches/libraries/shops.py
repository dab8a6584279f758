"""What the families of shops share: the usual file format, the model, and the checker.

A shop lists, for each job, a dict from machine to duration for each step. A plan has a
(start, end, mode) in the place of each dict, whose mode is None if there is no choice.
"""

from collections import defaultdict
from itertools import pairwise

from checking import insist
from reading import integer_rows

import arcwise as aw


def parse(text):
    """A line of pairs of machine and duration for each job. Some files end each with -1 -1."""
    (count, _machines), *rows = integer_rows(text)
    if len(rows) != count:
        raise ValueError(f"{len(rows)} jobs in place of {count}")
    pairs = (zip(row[::2], row[1::2], strict=True) for row in rows)
    return [[{machine: length} for machine, length in job if machine != -1] for job in pairs]


def horizon(shop):
    return sum(max(step.values()) for job in shop for step in job)


def add_machines(model, shop, jobs):
    queues = defaultdict(list)
    for job, tasks in zip(shop, jobs, strict=True):
        for step, task in zip(job, tasks, strict=True):
            for machine in step:
                queues[machine].append(task.on(machine) if len(step) > 1 else task)
    model.add(aw.no_overlap(queue) for queue in queues.values())


def without_objective(shop):
    model, window = aw.Model(), (0, horizon(shop))
    jobs = [
        [model.task(window, step if len(step) > 1 else max(step.values())) for step in job]
        for job in shop
    ]
    add_machines(model, shop, jobs)
    return model.add(a.before(b) for tasks in jobs for a, b in pairwise(tasks)), jobs


def build(shop):
    model, jobs = without_objective(shop)
    return model.minimize(aw.makespan(tasks[-1] for tasks in jobs)), jobs


def check(shop, plan, may_linger=False):
    busy = defaultdict(list)
    for job, slots in zip(shop, plan, strict=True):
        ready = 0
        for step, (start, end, mode) in zip(job, slots, strict=True):
            machine = next(iter(step)) if len(step) == 1 else mode
            insist(machine in step, "a step is on the wrong machine")
            insist(start >= ready, "a step starts too early")
            extra = end - start - step[machine]
            insist(extra >= 0 if may_linger else extra == 0, "a step has the wrong length")
            ready = end
            if start < end:
                busy[machine].append((start, end))
    for periods in busy.values():
        insist(all(a[1] <= b[0] for a, b in pairwise(sorted(periods))), "a machine is overbooked")
    return max(slots[-1][1] for slots in plan)
