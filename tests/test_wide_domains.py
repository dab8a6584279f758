"""Propagation that would creep across a wide domain ends at once, with the right answer."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arcwise as aw
from support import ENGINES

WIDE = 10**15

CYCLES = {
    "differences": lambda x, y, z: [x + 1 <= y, y + 1 <= z, z <= x],
    "equations": lambda x, y, z: [x == y + 1, y == z + 1, z == x + 1],
    "scaled": lambda x, y, z: [2 * x <= 3 * y, 3 * y + 1 <= 2 * x],
    "parity": lambda x, y, z: [x == 2 * y, x == 2 * z + 1],
    "remainders": lambda x, y, z: [x % 2 == 0, x % 4 == 1],
    "through a sum": lambda x, y, z: [x + y < z, z < x],
    "through an equation": lambda x, y, z: [x + y == z, z < x],
    "through max": lambda x, y, z: [aw.max([x, y]) == z, z < x],
    "through a quotient": lambda x, y, z: [x // 2 == y, 2 * y > x],
}


@pytest.mark.parametrize("algorithm", ENGINES)
@pytest.mark.parametrize("cycle", CYCLES)
def test_cycles_fail_at_once(model, cycle, algorithm):
    model.add(CYCLES[cycle](*model.int_vars(3, 0, WIDE)))
    result = model.solve(algorithm=algorithm, node_limit=1000, time_limit=30)
    assert result.status is aw.Status.INFEASIBLE


@pytest.mark.parametrize("algorithm", ["auto", "learn"])
def test_a_cycle_in_each_branch_of_a_disjunction(model, algorithm):
    x, y, z = model.int_vars(3, 0, WIDE)
    model.add((x < y) | (x + z < y), y < x)
    assert model.solve(algorithm=algorithm, node_limit=1000).status is aw.Status.INFEASIBLE


@pytest.mark.parametrize("algorithm", ENGINES)
def test_a_cycle_under_a_condition_refutes_only_the_condition(model, algorithm):
    x, y, z = model.int_vars(3, 0, WIDE)
    tight = model.bool_var()
    model.add(tight.implies(x + y < z), z < x).maximize(tight)
    result = model.solve(algorithm=algorithm, node_limit=10_000, time_limit=30)
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, 0)


@pytest.mark.parametrize("algorithm", ENGINES)
def test_slow_convergence_reaches_the_optimum(model, algorithm):
    x, y = model.int_vars(2, 0, WIDE)
    model.add(1_000_001 * x <= 1_000_000 * y + 5000, y <= x).maximize(x + y)
    result = model.solve(algorithm=algorithm, node_limit=100_000, time_limit=60)
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, 10_000)


@pytest.mark.parametrize("algorithm", ENGINES)
def test_a_wide_objective_does_not_improve_by_one_at_a_time(model, algorithm):
    x, y = model.int_vars(2, 0, WIDE)
    model.add(x + 2 * y <= WIDE).maximize(x + y)
    result = model.solve(algorithm=algorithm, node_limit=100_000)
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, WIDE)


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(-2, 2), st.integers(-3, 3)), min_size=2, max_size=4))
def test_elimination_loses_no_solution(rows):
    """The rows speak only of `x - y`, so brute force can try that in place of both."""
    model = aw.Model()
    x, y = model.int_vars(2, 0, WIDE)
    slack = model.int_var(-2, 2)
    for position, (weight, total) in enumerate(rows):
        model.add((-1) ** position * 2 * (x - y) + weight * slack <= total)
    expected = {
        value
        for value, gap in itertools.product(range(-2, 3), range(-9, 10))
        if all((-1) ** at * 2 * gap + w * value <= total for at, (w, total) in enumerate(rows))
    }
    for algorithm in ENGINES:
        found = model.solutions(on=[slack], algorithm=algorithm, node_limit=100_000)
        assert {solution[slack] for solution in found} == expected


def test_a_level_that_would_creep_is_refused(model):
    x = model.int_var(0, 2**32)
    model.add(x // x != 1)
    with pytest.raises(aw.ModelError, match=r"too long a search|tiny steps"):
        model.propagate("node")


def test_many_large_domains_with_gaps(model):
    values = model.vars(300, range(0, 40_000, 2))
    model.add(aw.all_different(values))
    assert len(set(model.solve(time_limit=30)[values])) == 300


@pytest.mark.parametrize("algorithm", ENGINES)
@pytest.mark.parametrize("reach", [10**6, 10**9, 10**10, 10**15])
@pytest.mark.parametrize("width", [3, 4, 5])
def test_sliding_sums_under_big_m_flags(model, width, reach, algorithm):
    x = model.int_vars(40, -reach, reach)
    is_high = model.bool_vars(41 - width)
    for at, flag in enumerate(is_high):
        total, margin = aw.sum(x[at : at + width]), 1 + at * 379 % 1000
        model.add(total >= margin - reach * (1 - flag), total <= reach * flag - margin)
    model.add(is_high[:-1] != is_high[1:])
    assert model.solve(algorithm=algorithm, node_limit=5000).status is aw.Status.FEASIBLE


@pytest.mark.parametrize("algorithm", ENGINES)
def test_a_range_that_stands_for_no_bound_is_searched_from_zero(model, algorithm):
    wide, narrow = model.int_var(-WIDE, WIDE), model.int_var(-100, 100)
    negative = model.int_var(-WIDE, -7)
    assert model.solve(algorithm=algorithm)[wide, narrow, negative] == (0, -100, -7)
    assert model.solve(algorithm=algorithm, value_order="min")[wide] == -WIDE


@pytest.mark.parametrize("algorithm", ["auto", "learn"])
@pytest.mark.parametrize("reach", [10**6, 10**10, 10**15])
@pytest.mark.parametrize(("gaining", "losing"), [(7, 4), (9, 5), (6, 10)])
def test_overlapping_sums_that_only_together_contradict(model, gaining, losing, reach, algorithm):
    """How long can a row be that gains over every p items and loses over every q?"""
    x, length = model.int_vars(40, -reach, reach), model.int_var(0, 40)
    for width, sign in [(gaining, 1), (losing, -1)]:
        for end in range(width, 41):
            is_waived = model.bool_var()
            model.add(is_waived.implies(length < end))
            model.add(sign * aw.sum(x[end - width : end]) >= 1 - 10_000 * is_waived)
    result = model.maximize(length).solve(algorithm=algorithm, node_limit=50_000, time_limit=60)
    longest = gaining + losing - math.gcd(gaining, losing) - 1
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, longest)
