"""Random python-constraint programs, against brute force and against the package itself."""

import itertools
import math
import operator
import random
import sys
from collections import Counter
from fractions import Fraction

import pytest

import arcwise.compat.constraint as ours
from arcwise.compat.constraint import _parts, _translation

if sys.version_info < (3, 11):
    pytest.skip("python-constraint2 2.9 needs Python 3.11", allow_module_level=True)

import constraint as original

RELATIONS = {"Exact": operator.eq, "Min": operator.ge, "Max": operator.le}
POOLS = {
    "positive": range(1, 8),
    "signed": range(-4, 5),
    "mixed": [0, 1, 1, 1.0, True, False, 2, 2.5, -0.5, Fraction(1, 2), 3],
    "huge": [0, 1, -1, 10**15, 2**62, -(2**63), 10**30, 10**30 + 1],
    "tenths": [n / 10 for n in range(-3, 9)],
}


LARGE = {"_FEW": 2, "_TRIAL_NODES": 6, "_NODES_FOR_A_SOLUTION": 3, "_LEAF_TUPLES": 20}
ROUTES = {"small": {}, "large": LARGE, "larger": {**LARGE, "_MOST_LOOSE_ROWS": 2}}


@pytest.fixture(params=ROUTES)
def route(request, monkeypatch):
    """Send small problems the ways of large ones too."""
    for name, value in ROUTES[request.param].items():
        monkeypatch.setattr(_parts, name, value)
    if request.param != "small":
        monkeypatch.setattr(_translation, "_SMALL_TABLE", 0)
        monkeypatch.setattr(_translation, "_LARGE_TABLE", 0)


def exact(number):
    return Fraction(str(number)) if isinstance(number, float) else number


def term(rng, names, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice([*names, *names, str(rng.randint(-2, 4))])
    a, b = term(rng, names, depth - 1), term(rng, names, depth - 1)
    arithmetic = [f"({a} {sign} {b})" for sign in ("+", "-", "*", "+", "//", "%", "/", "or", "<")]
    calls = [f"abs({a})", f"min({a}, {b})", f"max([{a}, {b}])", f"sum(({a}, {b}))"]
    return rng.choice([*arithmetic, *calls, f"(-{a})", f"({a}) ** 2", f"({a} if {b} else 1)"])


def condition(rng, names, depth=1):
    a, b, c = (term(rng, names, rng.randint(0, 2)) for _ in range(3))
    sign = rng.choice(["==", "!=", "<", "<=", ">", ">="])
    if depth and rng.random() < 0.4:
        p, q = condition(rng, names, depth - 1), condition(rng, names, depth - 1)
        return rng.choice([f"{p} and {q}", f"{p} or {q}", f"not ({p})"])
    return rng.choice([f"{a} {sign} {b}"] * 3 + [f"{a} <= {b} {sign} {c}", f"{a} not in [1, {b}]"])


def own_class(package, limit, hides):
    class Spread(package.Constraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            values = [assignments[it] for it in variables if it in assignments]
            if values and max(values) - min(values) > limit:
                return False
            return not (hides and forwardcheck) or self.forwardCheck(
                variables, domains, assignments
            )

    return Spread()


def rule(rng, domains, pool):
    """Give the arguments of `addConstraint` for a package, and what the rule means."""
    names = list(domains)
    scope = rng.sample(names, rng.randint(1, len(names)))
    if pool != "positive" and rng.random() < 0.15:
        scope.append(scope[0])
    kind = rng.choice(["total"] * 4 + ["string"] * 3 + ["function", "same", "set", "some", "own"])

    def on_scope(make, holds):
        return lambda it: (make(it), scope), lambda found: holds([found[name] for name in scope])

    def built(name, *arguments):
        return lambda package: getattr(package, f"{name}Constraint")(*arguments)

    if kind in ("string", "function"):
        text = condition(rng, scope)
        function = eval(f"lambda {', '.join(names)}: {text}")
        added = (text,) if kind == "string" else (function, names)
        return lambda _: added, lambda found: function(**found)
    if kind == "same":
        if rng.random() < 0.3:
            return on_scope(built("AllEqual"), lambda values: len(set(values)) == 1)
        return on_scope(built("AllDifferent"), lambda values: len(set(values)) == len(values))
    if kind == "own":
        limit, hides = rng.randint(1, 4), rng.random() < 0.5
        return on_scope(lambda it: own_class(it, limit, hides), lambda v: max(v) - min(v) <= limit)
    if kind in ("set", "some"):
        members, name = rng.sample(POOLS[pool], 4), rng.choice(["InSet", "NotInSet"])
        n, is_exact = rng.randint(0, 3), rng.random() < 0.5

        def count(values):
            return sum((value in members) == (name == "InSet") for value in values)

        if kind == "set":
            return on_scope(built(name, members), lambda values: count(values) == len(values))
        relation = operator.eq if is_exact else operator.ge
        return on_scope(built(f"Some{name}", members, n, is_exact), lambda v: relation(count(v), n))

    word, fold = rng.choice(list(RELATIONS)), rng.choice(["Sum", "Sum", "Prod"])
    factors = [1, 2, 3] if pool == "positive" else [-2, 0, 1, 3] + [0.5] * (pool != "huge")
    weights = [rng.choice(factors) for _ in scope] if fold == "Sum" and rng.random() < 0.5 else []

    def total(values):
        terms = [exact(v) * exact(w) for v, w in zip(values, weights or itertools.repeat(1))]  # noqa: B905
        return sum(terms) if fold == "Sum" else math.prod(terms)

    if rng.random() < 0.4:
        target = rng.choice(names)
        make = built(f"Variable{word}{fold}", target, scope, *([[*weights, 1]] if weights else []))
        return (
            lambda package: (make(package),),
            lambda found: RELATIONS[word](total([found[it] for it in scope]), exact(found[target])),
        )
    limit = total([rng.choice(domains[name]) for name in scope])
    limit = float(limit) if isinstance(limit, Fraction) else limit
    make = built(word + fold, limit, *([weights] if weights else []))
    return on_scope(make, lambda values: RELATIONS[word](total(values), exact(limit)))


def program(seed, pool):
    rng = random.Random(seed)
    names = "abcd"[: rng.randint(1, 4)]
    domains = {name: rng.sample(POOLS[pool], rng.randint(1, 4)) for name in names}
    return domains, [rule(rng, domains, pool) for _ in range(rng.randint(1, 3))]


def build(package, domains, rules):
    problem = package.Problem()
    for name, values in domains.items():
        problem.addVariable(name, values)
    for arguments, _ in rules:
        problem.addConstraint(*arguments(package))
    return problem


def bag(solutions):
    """Count by `repr`, which tells 1 from 1.0 and True."""
    return Counter(repr(sorted(solution.items())) for solution in solutions)


def brute_force(domains, rules):
    """Give the solutions, and whether a rule raises on an assignment that no other rules out."""
    solutions, may_raise = [], False
    for values in itertools.product(*domains.values()):
        found, answers = dict(zip(domains, values, strict=True)), set()
        for _, holds in rules:
            try:
                answers.add(bool(holds(found)))
            except ZeroDivisionError:
                answers.add(None)
        may_raise |= None in answers and False not in answers
        if answers == {True}:
            solutions.append(found)
    return bag(solutions), may_raise


def check(seed, pool):
    domains, rules = program(seed, pool)
    expected, may_raise = brute_force(domains, rules)
    problem = build(ours, domains, rules)
    try:
        listed, iterated = bag(problem.getSolutions()), bag(problem.getSolutionIter())
        first, rows = problem.getSolution(), problem.getSolutionsOrderedList(list(domains))
    except ZeroDivisionError:
        assert may_raise, seed
        return
    assert listed == iterated == expected, seed
    assert bag(dict(zip(domains, row, strict=True)) for row in rows) == expected, seed
    assert bag([first]) <= expected if expected else first is None, seed


@pytest.mark.parametrize("pool", POOLS)
def test_against_brute_force(pool, route):
    for seed in range(150):
        check(seed, pool)


@pytest.mark.parametrize("pool", ["positive", "signed"])
def test_min_conflicts_gives_only_solutions(pool, route):
    solvable = solved = 0
    for seed in range(60):
        domains, rules = program(seed, pool)
        expected, may_raise = brute_force(domains, rules)
        if expected and not may_raise:
            problem = build(ours, domains, rules)
            problem.setSolver(ours.MinConflictsSolver(rand=random.Random(seed)))
            found = problem.getSolution()
            assert found is None or bag([found]) <= expected
            solvable, solved = solvable + 1, solved + (found is not None)
    assert solved >= 0.9 * solvable > 0


@pytest.mark.filterwarnings("ignore::SyntaxWarning")
def test_against_python_constraint():
    """Where the two differ, brute force must side with Arcwise."""
    agreed = 0
    for seed in range(1000, 1400):
        domains, rules = program(seed, "positive")
        try:
            theirs = bag(build(original, domains, rules).getSolutions())
        except Exception:
            continue
        expected, may_raise = brute_force(domains, rules)
        if theirs == expected and not may_raise:
            assert bag(build(ours, domains, rules).getSolutions()) == theirs, seed
            agreed += 1
        else:
            check(seed, "positive")
    assert agreed > 250
