"""A flexible job shop without modes: an optional task, with its own start, for each choice.

A shop lists, for each job, a dict from machine to duration for each step.
"""

from collections import defaultdict
from itertools import pairwise, product

from libraries.checking import insist

import arcwise as aw

from .checks import insist_apart, insist_in_order

MACHINES, STEPS, CHOICES = 10, 8, 3


def generate(rng, size):
    def step():
        return {machine: rng.randint(10, 60) for machine in rng.sample(range(MACHINES), CHOICES)}

    return [[step() for _ in range(STEPS)] for _ in range(size)]


def build(shop):
    model, queues = aw.Model(), defaultdict(list)
    window = 0, sum(max(step.values()) for job in shop for step in job)
    jobs = [
        [[model.task(window, length, optional=True) for length in step.values()] for step in job]
        for job in shop
    ]
    for job, steps in zip(shop, jobs, strict=True):
        for machines, tasks in zip(job, steps, strict=True):
            model.add(aw.sum(task.present for task in tasks) == 1)
            for machine, task in zip(machines, tasks, strict=True):
                queues[machine].append(task)
        model.add(a.before(b) for pair in pairwise(steps) for a, b in product(*pair))
    model.add(aw.no_overlap(queue) for queue in queues.values())
    return model.minimize(aw.makespan(task for steps in jobs for task in steps[-1])), jobs


def check(shop, plan):
    by_machine = defaultdict(list)
    for job, steps in zip(shop, plan, strict=True):
        done = []
        for durations, slots in zip(job, steps, strict=True):
            taken = [(m, slot) for m, slot in zip(durations, slots, strict=True) if slot]
            insist(len(taken) == 1, "a step is not done exactly once")
            [(machine, (start, end, _))] = taken
            insist(end - start == durations[machine], "a step has the wrong length")
            by_machine[machine].append((start, end))
            done.append((start, end))
        insist_in_order(done)
    for slots in by_machine.values():
        insist_apart(slots)
    return max(end for slots in by_machine.values() for _, end in slots)
