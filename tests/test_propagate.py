"""Each level of `propagate` against its definition."""

import operator
import random
from itertools import combinations, pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arcwise as aw
from random_models import RandomModel

SEEDS = st.integers(0, 2**32).map(random.Random)
ARC_ALGORITHMS = [None, "ac3", "ac2001", "bitwise"]
TEXTBOOK_ALGORITHMS = ["ac1", "ac2", "ac4", "ac5", "ac6", "ac7"]


def projections(assignments, count):
    return [{assignment[i] for assignment in assignments} for i in range(count)]


def arc_closure(domains, tests):
    """Remove values that lack a support in some constraint, until none does."""
    domains, before = [set(domain) for domain in domains], None
    while domains != before:
        before = domains
        for holds in tests:
            domains = projections([a for a in product(*domains) if holds(a)], len(domains))
    return domains


def remaining(model, *arguments, **options):
    domains = model.propagate(*arguments, **options)
    left = [set(domains[x]) for x in model.variables]
    assert domains.consistent == all(left) == any(left)
    return left


def random_binary(rng, size, values, constraints, banned):
    model = aw.Model()
    x = model.int_vars(size, 0, values - 1)
    tests = []
    for i, j in rng.sample(list(combinations(range(size), 2)), constraints):
        rows = set(rng.sample(list(product(range(values), repeat=2)), banned))
        model.add(aw.table([x[i], x[j]], rows, forbidden=True))
        tests.append(lambda a, i=i, j=j, rows=rows: (a[i], a[j]) not in rows)
    return model, tests


@settings(max_examples=400)
@given(SEEDS, st.sampled_from(ARC_ALGORITHMS + TEXTBOOK_ALGORITHMS))
def test_arc_is_generalised_arc_consistency(rng, algorithm):
    case = RandomModel(rng)
    case.post(rng.randint(1, 4), depth=2)
    expected = arc_closure(case.domains, [term.value for term in case.constraints])
    assert remaining(case.model, "arc", algorithm=algorithm) == expected, str(case.model)


@settings(max_examples=300)
@given(SEEDS)
def test_no_level_removes_a_solution(rng):
    case = RandomModel(rng)
    case.post(rng.randint(1, 4), depth=3)
    needed = projections(case.brute_force(), len(case.domains))
    for level in ("node", "bounds", "search"):
        left = remaining(case.model, level)
        for least, found, most in zip(needed, left, case.domains, strict=True):
            assert least <= found <= set(most), (level, str(case.model))


@given(SEEDS, st.sampled_from(ARC_ALGORITHMS))
def test_search_is_arc_consistency_on_binary_tables(rng, algorithm):
    model, tests = random_binary(rng, size=4, values=4, constraints=4, banned=9)
    assert remaining(model, "search", algorithm=algorithm) == arc_closure([range(4)] * 4, tests)


@given(SEEDS)
def test_bounds_supports_the_ends_of_each_domain_in_inequalities(rng):
    model = aw.Model()
    x = model.int_vars(3, -3, 3)
    tests = []
    for _ in range(3):
        weights, most = [rng.randint(-3, 3) for _ in x], rng.randint(-8, 2)
        model.add(aw.dot(weights, x) <= most)
        tests.append(lambda a, w=weights, most=most: sum(map(int.__mul__, w, a)) <= most)
    left = remaining(model, "bounds")
    if any(left):
        # An inequality supports every value between two that it supports.
        assert left == arc_closure([range(-3, 4)] * 3, tests)
    else:
        assert not any(all(holds(a) for holds in tests) for a in product(range(-3, 4), repeat=3))


def test_node_uses_only_constraints_on_one_variable(model):
    x, y = model.int_vars(2, 0, 9)
    model.add(x % 3 == 0, x * x > 5, y != 4, y < x, x + y == 10)
    assert remaining(model, "node") == [{3, 6, 9}, set(range(10)) - {4}]
    model.add(x < 2)
    assert not model.propagate("node").consistent


def test_regin(model):
    sets = [{1, 2}, {2, 3}, {1, 3}, {2, 4}, {3, 4, 5, 6}, {6, 7}]
    x = [model.var(values) for values in sets]
    expected = [[1, 2], [2, 3], [1, 3], [4], [5, 6], [6, 7]]
    assert model.copy().add(aw.all_different(x)).propagate()[x] == expected
    for level, left in [("domain", expected), ("value", list(map(sorted, sets)))]:
        assert model.copy().add(aw.all_different(x, level=level)).propagate("search")[x] == left


def test_arc_consistency_on_sums(model):
    x, y, z = model.int_var(1, 10), model.int_var(5, 15), model.int_var(5, 20)
    model.add(x > y, y + z == 12, x + z == 16)
    assert model.propagate()[x, y, z] == ([9, 10], [5, 6], [6, 7])


@pytest.mark.parametrize("compare", [operator.le, operator.lt, operator.ge, operator.gt])
def test_a_budget_over_priced_options(model, compare):
    rng, sign = random.Random(1), 1 if compare(0, 1) else -1
    prices = [[rng.randint(10, 99) for _ in range(8)] for _ in range(120)]
    x = model.int_vars(len(prices), 0, 7)
    cost = aw.sum(
        price * (item == option)
        for item, row in zip(x, prices, strict=True)
        for option, price in enumerate(row)
    )
    least, spare = sum(map(min, prices)), model.int_var(-(10**12), 40)
    domains = model.add(compare(sign * cost, sign * (least + spare))).propagate()
    assert domains[x] == [
        [
            option
            for option, price in enumerate(row)
            if compare(sign * (price - min(row)), sign * 40)
        ]
        for row in prices
    ]
    assert domains[spare] == range(0 if compare(0, 0) else 1, 41)


def test_a_total_over_priced_options(model):
    x, total = model.int_vars(100, 0, 2), model.int_var(0, 50_000)
    odd_one = model.int_var(0, 2)
    cost = aw.sum(aw.element([100, 110, 130], item) for item in x) + aw.element([0, 3, 5], odd_one)
    model.add(cost == total, total % 10 != 3)
    tens = [10 * n for n in range(1000, 1301) if n != 1299]
    assert model.propagate()[total, odd_one] == (sorted(tens + [n + 5 for n in tens]), [0, 2])


@settings(max_examples=600)
@given(SEEDS)
def test_sums_of_any_terms(rng):
    model, scale = aw.Model(), rng.choice([1, 1, 6, 10**9])
    domains = [rng.sample(range(-3, 5), rng.randint(1, 4)) for _ in range(4)]
    x = [model.var(values) for values in domains]
    forms = [lambda a, b: a, lambda a, b: a == 1, lambda a, b: a * b, lambda a, b: 6 // a]
    terms = [
        (scale * rng.randint(-4, 4), rng.choice(forms), *rng.choices(range(4), k=2))
        for _ in range(rng.randint(2, 5))
    ]
    compare = getattr(operator, rng.choice(["eq", "eq", "ne", "le", "lt", "ge", "gt"]))
    limit = scale * rng.randint(-6, 6) + rng.choice([0, 0, 1])

    def holds(values):
        try:
            return compare(sum(w * form(values[i], values[j]) for w, form, i, j in terms), limit)
        except ZeroDivisionError:
            return False

    assert remaining(model.add(holds(x))) == arc_closure(domains, [holds]), str(model)


def test_bounds_leaves_inner_values(model):
    d, t, c = model.int_var(1, 9), model.int_var(0, 9), model.int_var(0, 1)
    model.add(2 * d == t + 10 * c)
    assert model.propagate("arc")[t] == [0, 2, 4, 6, 8]
    left = model.propagate("bounds")[t]
    assert left == list(range(left[0], left[-1] + 1))
    assert left[0] == 0 and left[-1] >= 8


def test_arc_consistent_is_not_feasible(model):
    model.add(a != b for a, b in combinations(model.int_vars(3, 1, 2), 2))
    assert remaining(model) == [{1, 2}] * 3
    assert model.count() == 0


def test_ac2001_reaches_the_fixpoint_of_ac3_with_fewer_checks(model):
    # The domino problem: each removal sends AC-3 round the cycle to search from the start.
    size = 30
    x = model.int_vars(6, 0, size - 1)
    equal = [(v, v) for v in range(size)]
    model.add(aw.table(pair, equal) for pair in pairwise(x))
    model.add(aw.table([x[0], x[-1]], [(v, min(v + 1, size - 1)) for v in range(size)]))
    ac3, ac2001 = (model.propagate(algorithm=name) for name in ("ac3", "ac2001"))
    assert ac3[x] == ac2001[x] == [[size - 1]] * 6
    assert 0 < 2 * ac2001.stats.checks < ac3.stats.checks


def test_a_wide_domain_is_never_listed(model):
    x = model.int_var(0, 10**15, name="x")
    domains = model.add(x >= 5).propagate("bounds")
    left = domains[x]
    assert (len(left), left[0], left[-1], left[1:3]) == (10**15 - 4, 5, 10**15, [6, 7])
    assert 10**14 in left and 4 not in left and "five" not in left
    assert left == range(5, 10**15 + 1) and left == domains[x] and left != [5] and left != 5
    assert (
        repr(domains) == "Domains(x=[5, 6, 7, ..., 1000000000000000] (999,999,999,999,996 values))"
    )
    with pytest.raises(IndexError, match="out of range"):
        left[10**15]


def test_domains_read_back_as_values(model):
    colour = model.var(["red", "green", "blue"])
    flags = model.bool_vars((1, 2))
    domains = model.add(colour != "green", flags[0, 0]).propagate()
    assert domains[{"c": colour}] == {"c": ["red", "blue"]}
    assert "blue" in domains[colour] and "green" not in domains[colour]
    assert repr(domains[flags]) == "[[[True], [False, True]]]"
    assert repr(model.add(~flags[0, 0]).propagate()) == "Domains(inconsistent)"


def test_a_costly_level_is_refused(model):
    x, y, z = model.int_vars(3, 0, 10**6)
    model.add((x * y + z * z) % 1009 == x % 7)
    with pytest.raises(aw.ModelError):
        model.propagate("arc")


def test_bad_arguments(model):
    x = model.int_var(0, 3)
    with pytest.raises(ValueError, match="level must be one of 'node', 'bounds', 'search', 'arc'"):
        model.propagate("strong")
    with pytest.raises(ValueError, match="algorithm must be one of 'ac1', 'ac2', 'ac3'"):
        model.propagate(algorithm="mac")
    with pytest.raises(ValueError, match="applies only to the levels"):
        model.propagate("node", algorithm="ac3")
    with pytest.raises(TypeError, match="by variable"):
        model.propagate()[x + 1]
    with pytest.raises(aw.ModelError, match="another model"):
        model.propagate()[aw.Model().int_var(0, 3)]
