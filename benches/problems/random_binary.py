"""Decide random binary problems of model B, at the phase transition."""

import itertools
import random
from dataclasses import dataclass

from harness.solvers import arcwise_outcome, choco_outcome, cpsat_outcome

# Solutions come in clusters, so where just one is expected nearly every problem has none.
EXPECTED_SOLUTIONS = 20


@dataclass
class Network:
    variables: int
    values: int
    # Both forms of each relation, so that no solver is timed converting to the one it prefers.
    allowed: dict[tuple[int, int], list[tuple[int, int]]]
    forbidden: dict[tuple[int, int], list[tuple[int, int]]]


def generate(variables, values, density, seed):
    """The tightness is the one at which `EXPECTED_SOLUTIONS` solutions are expected."""
    rng = random.Random(seed)
    scopes = list(itertools.combinations(range(variables), 2))
    scopes = sorted(rng.sample(scopes, round(density * len(scopes))))
    pairs = list(itertools.product(range(values), repeat=2))
    looseness = (EXPECTED_SOLUTIONS / values**variables) ** (1 / len(scopes))
    conflicts = round(len(pairs) * (1 - looseness))
    network = Network(variables, values, {}, {})
    for scope in scopes:
        rng.shuffle(pairs)
        network.forbidden[scope] = sorted(pairs[:conflicts])
        network.allowed[scope] = sorted(pairs[conflicts:])
    return network


def check(network, outcome):
    x = outcome.solution
    return all((x[i], x[j]) in rows for (i, j), rows in network.allowed.items())


def arcwise_model(network):
    import arcwise as aw

    model = aw.Model()
    x = list(model.int_vars(network.variables, 0, network.values - 1))
    for (i, j), rows in network.forbidden.items():
        model.add(aw.table([x[i], x[j]], rows, forbidden=True))
    return model, x


def arcwise(network):
    model, x = arcwise_model(network)
    return arcwise_outcome(model.solve(), x)


def cpsat(network):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    x = [model.new_int_var(0, network.values - 1, "") for _ in range(network.variables)]
    for (i, j), rows in network.forbidden.items():
        model.add_forbidden_assignments([x[i], x[j]], rows)
    return cpsat_outcome(model, x)


def choco(network):
    import pychoco

    model = pychoco.Model()
    x = model.intvars(network.variables, 0, network.values - 1)
    for (i, j), rows in network.allowed.items():
        model.table([x[i], x[j]], rows).post()
    solver = model.get_solver()
    solver.set_dom_over_w_deg_search(*x)
    return choco_outcome(solver, x)
