"""Solve generated factories and other schedules, check each answer, and print a table.

The factory is set beside a dispatcher by earliest due date; the ratio is Arcwise's cost over the
dispatcher's. A size counts orders, jobs or activities. Every cost is minimised, and the limit is
on solving alone. It exits with 1 if an answer is wrong.
"""

import random
import sys
from functools import partial

from harness import anytime
from schedules import dispatcher, factory, flexible, job_shops, machines, projects

# Each kind has a size, generate(rng, size) -> problem, build(problem) -> (model, variables), and
# check(problem, their values), which works out the cost without the model.
KINDS = {
    "factory": (60, factory.generate, factory.build, factory.check),
    "no-wait": (20, job_shops.generate, job_shops.no_wait, job_shops.check_no_wait),
    "multi-mode": (60, projects.generate, projects.multi_mode, projects.check_multi_mode),
    "acceptance": (100, machines.generate, machines.acceptance, machines.check_acceptance),
    "early-tardy": (20, job_shops.generate, job_shops.early_tardy, job_shops.check_early_tardy),
    "changeovers": (100, machines.generate, machines.changeovers, machines.check_changeovers),
    "job-shop": (30, job_shops.generate, job_shops.plain, job_shops.check),
    "job-shop-pairwise": (30, job_shops.generate, job_shops.disjunctions, job_shops.check),
    "job-shop-big-m": (30, job_shops.generate, job_shops.big_m, job_shops.check),
    "job-shop-side-rule": (30, job_shops.generate, job_shops.side_rule, job_shops.check_side_rule),
    "flexible-optional": (30, flexible.generate, flexible.build, flexible.check),
    "least-capacity": (200, projects.generate, projects.least_capacity, projects.check_capacity),
}


def measure(args, name, size):
    _, generate, build, check = KINDS[name]
    problem = generate(random.Random(args.seed), size)
    outcome = anytime.solve(*build(problem), partial(check, problem), args)
    if name != "factory":
        return outcome, None
    return outcome, min(check(problem, plan) for plan in dispatcher.plans(problem))


def main():
    args = anytime.arguments(__doc__, KINDS)
    sizes = {name: size for name, (size, *_) in KINDS.items()}
    return anytime.tabulate(sizes, "Dispatcher", partial(measure, args), args)


if __name__ == "__main__":
    sys.exit(main())
