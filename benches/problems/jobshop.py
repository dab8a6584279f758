"""Minimise the makespan of a random job shop, stated with a disjunction per pair of operations."""

import itertools
import random
from dataclasses import dataclass

from harness.solvers import arcwise_outcome, cpsat_outcome
from harness.spec import Outcome


@dataclass
class Shop:
    durations: list[int]  # by operation
    jobs: list[list[int]]  # each job's operations, in order
    machines: list[list[int]]  # each machine's operations
    horizon: int = 0

    def precedences(self):
        return [pair for job in self.jobs for pair in itertools.pairwise(job)]

    def rivals(self):
        return [pair for machine in self.machines for pair in itertools.combinations(machine, 2)]


def generate(jobs, machines, seed):
    """As Taillard's: durations from 1 to 99, and each job visits the machines in a random order."""
    rng = random.Random(seed)
    durations = [rng.randint(1, 99) for _ in range(jobs * machines)]
    shop = Shop(durations, jobs=[], machines=[[] for _ in range(machines)])
    for job in range(jobs):
        operations = list(range(job * machines, (job + 1) * machines))
        shop.jobs.append(operations)
        for machine, operation in zip(shop.machines, rng.sample(operations, machines), strict=True):
            machine.append(operation)
    shop.horizon = greedy_makespan(shop)
    return shop


def greedy_makespan(shop):
    """Always start the operation that can start first. Every solver gets this as its horizon:
    from the sum of all durations, Pumpkin would spend most of its time just walking down.
    """
    machine_of = {op: machine for machine, ops in enumerate(shop.machines) for op in ops}
    job_free, machine_free = [0] * len(shop.jobs), [0] * len(shop.machines)
    waiting = [list(job) for job in shop.jobs]
    for _ in shop.durations:
        start, job = min(
            (max(job_free[job], machine_free[machine_of[ops[0]]]), job)
            for job, ops in enumerate(waiting)
            if ops
        )
        operation = waiting[job].pop(0)
        job_free[job] = machine_free[machine_of[operation]] = start + shop.durations[operation]
    return max(job_free)


def check(shop, outcome):
    starts = outcome.solution
    ends = [start + duration for start, duration in zip(starts, shop.durations, strict=True)]
    sequences = shop.jobs + [sorted(machine, key=starts.__getitem__) for machine in shop.machines]
    in_turn = all(ends[a] <= starts[b] for s in sequences for a, b in itertools.pairwise(s))
    return in_turn and min(starts) >= 0 and max(ends) == outcome.answer


def post_jobs(model, shop, new_variable):
    """Post what Arcwise and CP-SAT spell alike: all but the disjunctions. Returns the starts."""
    horizon, d = shop.horizon, shop.durations
    s = [new_variable(0, horizon - duration) for duration in d]
    makespan = new_variable(0, horizon)
    for a, b in shop.precedences():
        model.add(s[a] + d[a] <= s[b])
    for *_, last in shop.jobs:
        model.add(s[last] + d[last] <= makespan)
    model.minimize(makespan)
    return s


def arcwise_model(shop):
    import arcwise as aw

    model = aw.Model()
    s, d = post_jobs(model, shop, model.int_var), shop.durations
    model.add((s[a] + d[a] <= s[b]) | (s[b] + d[b] <= s[a]) for a, b in shop.rivals())
    return model, s


def arcwise_learn(shop):
    model, starts = arcwise_model(shop)
    return arcwise_outcome(model.solve(algorithm="learn"), starts)


def cpsat(shop):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    s, d = post_jobs(model, shop, lambda lo, hi: model.new_int_var(lo, hi, "")), shop.durations
    for a, b in shop.rivals():
        a_first = model.new_bool_var("")
        model.add(s[a] + d[a] <= s[b]).only_enforce_if(a_first)
        model.add(s[b] + d[b] <= s[a]).only_enforce_if(~a_first)
    return cpsat_outcome(model, s)


def pumpkin(shop):
    from pumpkin_solver import Model, constraints, optimisation

    model = Model()
    tag = model.new_constraint_tag()
    horizon, d = shop.horizon, shop.durations
    s = [model.new_integer_variable(0, horizon - duration) for duration in d]
    makespan = model.new_integer_variable(0, horizon)

    def ends_by(operation, time):
        return constraints.BinaryLessThanEqual(s[operation].offset(d[operation]), time, tag)

    for a, b in shop.precedences():
        model.add_constraint(ends_by(a, s[b]))
    for *_, last in shop.jobs:
        model.add_constraint(ends_by(last, makespan))
    for a, b in shop.rivals():
        a_first = model.new_boolean_variable()
        model.add_implication(ends_by(a, s[b]), a_first)
        model.add_implication(ends_by(b, s[a]), a_first.negate())
    match model.optimise(makespan, direction=optimisation.Direction.Minimise):
        case optimisation.OptimisationResult.Optimal(best):
            return Outcome(best.int_value(makespan), [best.int_value(start) for start in s])
    raise RuntimeError("Pumpkin proved no optimum")
