"""Find the shortest ruler of n marks whose distances all differ. An instance is n.

Every solver gets the same model: a variable per distance, with the first mark at zero so that the
other marks are themselves the distances from it, and the first gap shorter than the last.
"""

import itertools
import time

from harness import gecode as fzn
from harness.solvers import arcwise_outcome, cpsat_outcome
from harness.spec import Outcome


def check(n, outcome):
    marks = [0, *outcome.solution]
    distances = {b - a for a, b in itertools.combinations(marks, 2) if b > a}
    return len(marks) == n and len(distances) == n * (n - 1) // 2 and marks[-1] == outcome.answer


def distances(n, new_variable):
    """A variable per pair of marks; k gaps of different lengths span at least 1 + ... + k."""
    return {
        (i, j): new_variable((j - i) * (j - i + 1) // 2, n * n)
        for i, j in itertools.combinations(range(n), 2)
    }


def marks(n, distance):
    return [distance[0, j] for j in range(1, n)]


def differences(distance):
    """Triples (a, b, c) for which a + b == c."""
    return [(distance[0, i], d, distance[0, j]) for (i, j), d in distance.items() if i > 0]


def post(model, n, distance):
    """The arithmetic, which Arcwise and CP-SAT spell alike."""
    for a, b, c in differences(distance):
        model.add(a + b == c)
    model.add(distance[0, 1] < distance[n - 2, n - 1])
    model.minimize(distance[0, n - 1])


def arcwise_model(n, level="auto"):
    import arcwise as aw

    model = aw.Model()
    distance = distances(n, model.int_var)
    post(model, n, distance)
    model.add(aw.all_different(distance.values(), level=level))
    return model, marks(n, distance)


def arcwise(n):
    model, ruler = arcwise_model(n)
    return arcwise_outcome(model.solve(), ruler)


def arcwise_mac(n):
    import arcwise as aw

    model, ruler = arcwise_model(n, level="bounds")
    branch = aw.Branch(ruler, var_order="input", value_order="min")
    start = time.perf_counter()
    result = model.solve(algorithm="mac", search=branch)
    seconds = time.perf_counter() - start
    outcome = arcwise_outcome(result, ruler)
    outcome.seconds = seconds
    return outcome


def gecode(n):
    lines = []

    def declare(lo, hi):
        name = f"d{len(lines)}"
        # Marked as defined, so that Gecode adds no brancher of its own for it.
        lines.append(f"var {lo}..{hi}: {name} :: var_is_introduced :: is_defined_var")
        return name

    distance = distances(n, declare)
    ruler, length = fzn.array(marks(n, distance)), distance[0, n - 1]
    lines += [
        f"array [1..{n - 1}] of var int: marks :: output_array([1..{n - 1}]) = {ruler}",
        *(
            f"constraint int_lin_eq([1, 1, -1], {fzn.array(triple)}, 0) :: bounds"
            for triple in differences(distance)
        ),
        f"constraint int_lt({distance[0, 1]}, {distance[n - 2, n - 1]})",
        f"constraint all_different_int({fzn.array(distance.values())}) :: bounds",
        f"solve :: int_search(marks, input_order, indomain_min, complete) minimize {length}",
    ]
    outcome = fzn.search(lines)
    outcome.answer = outcome.solution[-1]
    return outcome


def cpsat(n):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    distance = distances(n, lambda lo, hi: model.new_int_var(lo, hi, ""))
    post(model, n, distance)
    model.add_all_different(distance.values())
    ruler = marks(n, distance)
    model.add_decision_strategy(ruler, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)
    return cpsat_outcome(
        model, ruler, linearization_level=0, search_branching=cp_model.FIXED_SEARCH
    )


def choco(n):
    import pychoco

    model = pychoco.Model()
    distance = distances(n, model.intvar)
    ruler = marks(n, distance)
    for a, b, c in differences(distance):
        model.arithm(a, "+", b, "=", c).post()
    model.arithm(distance[0, 1], "<", distance[n - 2, n - 1]).post()
    model.all_different(list(distance.values()), "BC").post()
    solver = model.get_solver()
    solver.set_input_order_lb_search(*ruler)  # about ten times as fast as its default
    best = solver.find_optimal_solution(ruler[-1], maximize=False)
    solution = [best.get_int_val(mark) for mark in ruler]
    return Outcome(solution[-1], solution)
