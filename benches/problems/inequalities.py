"""Build, one `add` at a time, a large system of three-term inequalities, and solve it."""

import random
import time
from dataclasses import dataclass

from harness.solvers import arcwise_outcome
from harness.spec import Outcome

TOP = 100  # every variable ranges from 0 to this
COEFFICIENTS = [c for c in range(-9, 10) if c]


@dataclass
class System:
    variables: int
    rows: list[tuple[int, ...]]  # (a, i, b, j, c, k, bound): a*x[i] + b*x[j] + c*x[k] <= bound


def generate(size, seed, slack=1000):
    """A planted solution meets each row with up to `slack` to spare. Signs are mixed, so that
    the lower bounds break a fifth of the rows; the slack is wide, so that search stays easy.
    """
    rng = random.Random(seed)
    planted = [rng.randint(0, TOP) for _ in range(size // 5)]
    rows = []
    for _ in range(size):
        i, j, k = rng.sample(range(len(planted)), 3)
        a, b, c = rng.choices(COEFFICIENTS, k=3)
        bound = a * planted[i] + b * planted[j] + c * planted[k] + rng.randint(0, slack)
        rows.append((a, i, b, j, c, k, bound))
    return System(len(planted), rows)


def check(system, outcome):
    x = outcome.solution
    return all(0 <= value <= TOP for value in x) and all(
        a * x[i] + b * x[j] + c * x[k] <= bound for a, i, b, j, c, k, bound in system.rows
    )


def post(model, system, x):
    for a, i, b, j, c, k, bound in system.rows:
        model.add(a * x[i] + b * x[j] + c * x[k] <= bound)


def arcwise_model(system):
    import arcwise as aw

    model = aw.Model()
    x = [model.int_var(0, TOP) for _ in range(system.variables)]
    post(model, system, x)
    return model, x


def arcwise(system):
    model, x = arcwise_model(system)
    outcome = arcwise_outcome(model.solve(), x)
    if not outcome.answer:  # no peer solves this row, so none would disagree
        raise RuntimeError("a system with a planted solution was found infeasible")
    return outcome


def arcwise_build(system):
    start = time.perf_counter()
    _alive = arcwise_model(system)  # freeing it is no part of building
    return Outcome(seconds=time.perf_counter() - start)


def cpsat_build(system):
    from ortools.sat.python import cp_model

    start = time.perf_counter()
    model = cp_model.CpModel()
    post(model, system, [model.new_int_var(0, TOP, "") for _ in range(system.variables)])
    return Outcome(seconds=time.perf_counter() - start)
