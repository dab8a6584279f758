"""Shops whose jobs flow one way are read as such, and the orders found for them are solutions."""

import io
import itertools
import random

import pytest

import arcwise as aw


def lengths(rng, count):
    return [rng.randint(1, 9) for _ in range(count)]


def in_series(model, jobs):
    model.add(a.before(b) for job in jobs for a, b in itertools.pairwise(job))


def plants(model, rng):
    jobs = [
        [model.task((0, 99), dict.fromkeys("abc", length)) for length in lengths(rng, 2)]
        for _ in range(7)
    ]
    in_series(model, jobs)
    model.add(first.mode == second.mode for first, second in jobs)
    stages = zip(*jobs, strict=True)
    model.add(aw.no_overlap(it.on(plant) for it in stage) for stage in stages for plant in "abc")
    return aw.makespan(job[-1] for job in jobs)


def hybrid(model, rng):
    jobs = [
        [model.task((0, 99), dict(enumerate(lengths(rng, 2)))) for _ in range(2)] for _ in range(5)
    ]
    in_series(model, jobs)
    stages = zip(*jobs, strict=True)
    model.add(
        aw.no_overlap(it.on(machine) for it in stage) for stage in stages for machine in (0, 1)
    )
    return aw.sum(job[-1].end for job in jobs)


def pools(model, rng):
    jobs = [[model.task((0, 99), length) for length in lengths(rng, 2)] for _ in range(6)]
    in_series(model, jobs)
    model.add(aw.cumulative(stage, [2] * 6, 5) for stage in zip(*jobs, strict=True))
    return aw.sum(aw.max([0, job[-1].end - rng.randint(5, 12)]) for job in jobs)


def one_order(model, rng):
    jobs = [[model.task((0, 99), length) for length in lengths(rng, 4)] for _ in range(7)]
    in_series(model, jobs)
    model.add(aw.no_overlap(stage) for stage in zip(*jobs, strict=True))
    for one, other in itertools.combinations(jobs, 2):
        leads = model.bool_var()
        for a, b in zip(one, other, strict=True):
            model.add(leads.implies(a.before(b)), (~leads).implies(b.before(a)))
    return aw.sum(job[-1].end for job in jobs)


def windows(model, rng):
    opens = [rng.randint(0, 30) for _ in range(7)]
    tasks = [model.task((first, first + 30), rng.randint(1, 5)) for first in opens]
    model.add(aw.no_overlap(tasks, setups=[lengths(rng, 7) for _ in tasks]))
    return aw.dot(lengths(rng, 7), [task.end for task in tasks])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shop", [plants, hybrid, pools, one_order, windows])
def test_sequencing_gives_solutions_and_the_optimum_stands(shop, seed):
    model, log = aw.Model(), io.StringIO()
    model.minimize(shop(model, random.Random(seed)))
    others = ["dispatch", "job insertion", "critical path", "list annealing", "partial orders"]
    result = model.solve(log=log, params={"_head_start": 0, "_without": others})
    assert result.status is aw.Status.OPTIMAL
    assert result.objective == model.solve(algorithm="learn").objective
    lines = log.getvalue().splitlines()
    assert any("objective" in line and line.endswith("sequencing") for line in lines)
    assert not any("turned down" in line for line in lines)
