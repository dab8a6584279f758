"""Hand-written python-constraint programs, run on that package and on Arcwise's stand-in."""

import copy
import doctest
import gc
import importlib
import inspect
import itertools
import pickle
import random
import signal
import sys
import time
from collections import Counter
from decimal import Decimal

import numpy as np
import pytest

import arcwise.compat.constraint as ours
from arcwise.compat.constraint import _search

if sys.version_info < (3, 11):
    pytest.skip("python-constraint2 2.9 needs Python 3.11", allow_module_level=True)

import constraint as original

COMPLETE = ["BacktrackingSolver", "OptimizedBacktrackingSolver", "RecursiveBacktrackingSolver"]
PROGRAMS = []


def program(function):
    PROGRAMS.append(function)
    return function


def make(package, domains, *constraints):
    problem = package.Problem()
    for variable, values in domains.items():
        problem.addVariable(variable, values)
    for constraint in constraints:
        problem.addConstraint(*(constraint if isinstance(constraint, tuple) else [constraint]))
    return problem


def same(variables, values):
    return dict.fromkeys(variables, values)


def bag(solutions):
    return Counter(repr(sorted(solution.items(), key=repr)) for solution in solutions)


def rows(problem, order):
    return sorted(problem.getSolutionsOrderedList(order))


@program
def queens(it, n=6):
    problem = make(it, same(range(n), range(n)))
    for i, j in itertools.combinations(range(n), 2):
        problem.addConstraint(lambda a, b, gap=j - i: a != b and abs(a - b) != gap, (i, j))
    return problem


@program
def magic_square(it):
    lines = ["abc", "def", "ghi", "adg", "beh", "cfi", "aei", "ceg"]
    sums = [(it.ExactSumConstraint(15), list(line)) for line in lines]
    return make(it, same("abcdefghi", range(1, 10)), it.AllDifferentConstraint(), *sums)


@program
def coins(it):
    cents = [0.25, 0.5, 1.0, 2.0]
    return make(it, same(cents, range(10)), (it.ExactSumConstraint(4, cents), cents))


@program
def strings(it):
    domains = {"x": range(1, 30), "y": range(1, 30), "z": range(1, 9), "mode": ["a", "b"]}
    return make(it, domains, ["50 <= x * y < 100", "x / y == z"], "mode == 'b' or x + y + z > 20")


@program
def late_binding(it):
    problem = make(it, same(range(3), range(4)))
    for i in range(3):
        problem.addConstraint(lambda a: a >= i, [i])  # noqa: B023
    return problem


@program
def unhashable(it):
    values = [[1], [1, 2], {"a": 1}, {3}]
    rules = (it.AllEqualConstraint(), "ab"), (lambda b, c: len(b) < len(c), "bc")
    return make(it, same("abc", values), *rules)


@program
def equal_across_types(it):
    domains = {"a": [1.0, 2, "1", None], "b": [True, 2.0, None], "c": [1, 2, 3]}
    return make(
        it, domains, (it.AllEqualConstraint(), "ab"), (lambda b, c: b is True or c > 1, "bc")
    )


@program
def other_numbers(it):
    domains = {"a": np.arange(1, 5), "b": [Decimal("1.5"), Decimal(2)], "c": [False, True]}
    rules = (it.MaxSumConstraint(3), "ac"), (it.MinSumConstraint(Decimal("2.5")), "bc")
    return make(it, domains, *rules)


@program
def huge(it):
    values = [10**30, 10**30 + 1, 2**63, 1]
    return make(it, same("ab", values), it.ExactSumConstraint(2 * 10**30 + 1))


@program
def guarded(it):
    rules = (lambda a, b: a != b, "ab"), (lambda a, b, c: c % (a - b) == 0, "abc")
    return make(it, {"a": range(3), "b": range(3), "c": range(6)}, *rules)


@program
def variable_objects(it):
    a, b = it.Variable("a"), it.Variable("b")
    domains = {a: it.Domain([1, 2, 3]), b: {2, 3}, (0, 1): "xy"}
    return make(it, domains, (it.AllDifferentConstraint(), {a, b}))


@program
def partial_function(it):
    def rising(*values):
        known = [value for value in values if value is not it.Unassigned]
        return known == sorted(set(known))

    return make(it, same(range(6), range(7)), it.FunctionConstraint(rising, assigned=False))


@program
def only_hides_values(it):
    class Apart(it.Constraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            taken = [assignments[variable] for variable in variables if variable in assignments]
            for variable in variables:
                if forwardcheck and variable not in assignments:
                    for value in domains[variable][:]:
                        if any(abs(value - other) < 2000 for other in taken):
                            domains[variable].hideValue(value)
            return all(domains[variable] for variable in variables)

    return make(it, same("abcd", range(0, 9000, 1000)), Apart())


@program
def preprocesses(it):
    class Even(it.Constraint):
        def preProcess(self, variables, domains, constraints, vconstraints):
            for variable in variables:
                for value in domains[variable][:]:
                    if value % 2:
                        domains[variable].remove(value)
                vconstraints[variable].remove((self, variables))
            constraints.remove((self, variables))

        def __call__(self, *arguments):
            raise AssertionError("it took itself out")

    return make(it, same("abc", range(5)), (Even(), ["a", "b"]))


@program
def extends_built_ins(it):
    class ExceptZero(it.AllDifferentConstraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            others = {variable: value for variable, value in assignments.items() if value}
            return super().__call__(variables, domains, others)

    class Budget(it.MaxSumConstraint):
        def __init__(self):
            super().__init__(5)

    class NeverTwo(it.MinSumConstraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            holds = super().__call__(variables, domains, assignments, forwardcheck)
            return holds and assignments.get("a") != self._minsum

    return make(it, same("abcd", range(4)), ExceptZero(), Budget(), NeverTwo(2))


@program
def reads_beyond_its_scope(it):
    class Below(it.Constraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            return sum(assignments.get(it, 0) for it in variables) <= assignments.get("cap", 99)

    domains = {"cap": [2, 3], "a": range(4), "b": range(4)}
    return make(it, domains, (Below(), "ab"), *[(lambda *_: True, ["cap", v]) for v in "aabb"])


@pytest.mark.parametrize("solver", COMPLETE)
@pytest.mark.parametrize("build", PROGRAMS)
def test_same_solutions(build, solver):
    theirs, problem = build(original), build(ours)
    theirs.setSolver(getattr(original, solver)())
    problem.setSolver(getattr(ours, solver)())
    expected = bag(theirs.getSolutions())
    assert expected
    assert bag(problem.getSolutions()) == bag(problem.getSolutionIter()) == expected
    assert bag([problem.getSolution()]) <= expected


@pytest.mark.parametrize(
    "module", ["", ".constraints", ".domain", ".parser", ".problem", ".solvers"]
)
def test_every_name_and_signature(module):
    theirs = importlib.import_module(f"constraint{module}")
    mine = importlib.import_module(f"arcwise.compat.constraint{module}")
    assert set(mine.__all__) <= set(vars(theirs))

    def parameters(function):
        return [
            (it.name, repr(it.default)) for it in inspect.signature(function).parameters.values()
        ]

    for name, value in vars(theirs).items():
        if not getattr(value, "__module__", "").startswith(theirs.__name__) or name[0] == "_":
            continue
        assert name in mine.__all__
        if callable(value):
            assert parameters(getattr(mine, name)) == parameters(value), name
        for method in vars(value) if inspect.isclass(value) else ():
            if method[0] != "_" and callable(getattr(value, method)):
                own = getattr(getattr(mine, name), method)
                assert parameters(own) == parameters(getattr(value, method)), (name, method)


def test_docstring():
    outcome = doctest.testmod(ours)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("it", [original, ours])
class TestOnBoth:
    def test_no_variables_or_no_solution(self, it):
        reset = make(it, {"a": [1]})
        reset.reset()
        for problem in (
            reset,
            make(it, {"a": [1]}, lambda a: a > 1),
            make(it, same("ab", [1]), "a != b"),
        ):
            assert problem.getSolution() is None
            assert problem.getSolutions() == list(problem.getSolutionIter()) == []
            assert problem.getSolutionsAsListDict() == ([], {}, 0)

    def test_order_of_keys(self, it):
        problem = make(it, {"z": [1, 2, 3], "a": [1, 2], "m": [1, 2], "b": [1]}, (max, "zm"))
        assert list(problem.getSolution()) == list(problem.getSolutions()[0]) == list("mzba")
        assert max(problem.getSolutionsOrderedList()) == (2, 3, 1, 2)

    def test_list_forms(self, it):
        problem = make(it, {"a": [1, 2], "b": "xy"}, (lambda a, b: a == 1 or b == "y", "ab"))
        found, positions, size = problem.getSolutionsAsListDict(["b", "a"])
        assert sorted(found) == [("x", 1), ("y", 1), ("y", 2)] and size == 3
        assert [positions[row] for row in found] == [0, 1, 2]
        twice = make(it, {"a": [1, 1], "b": [2]})
        assert twice.getSolutionsAsListDict(["a", "b"], False) == ([(1, 2)] * 2, {(1, 2): 1}, 2)
        with pytest.raises(ValueError, match="duplicate"):
            twice.getSolutionsAsListDict()

    def test_functions_are_read_at_each_solve(self, it):
        limit = 0
        problem = make(it, same("ab", range(3)), (lambda a, b: a + b <= limit, "ab"))
        assert len(problem.getSolutions()) == 1
        limit = 1
        assert len(problem.getSolutions()) == 3

    def test_bad_input(self, it):
        for error, domains, *constraints in [
            (ValueError, {"a": []}),
            (TypeError, {"a": 5}),
            (ValueError, {"a": [1]}, 5),
            (AssertionError, {"a": [1]}, [len]),
            (KeyError, {"a": [1]}, (bool, ["b"])),
            (ValueError, {"a": [1]}, "a < b"),
            (SyntaxError, {"a": [1]}, "a <"),
            (TypeError, same("ab", [1]), it.AllDifferentConstraint),
            (TypeError, same("ab", [1]), lambda a: a),
            (ZeroDivisionError, {"a": [0, 1]}, lambda a: 1 / a),
            (ZeroDivisionError, same("abc", range(20)), "a // b + c > 1"),
            (NameError, same(range(30), range(10)), lambda *values: typo),  # noqa: F821
        ]:
            with pytest.raises(error):
                make(it, domains, *constraints).getSolutions()
        with pytest.raises(ValueError):
            make(it, {"a": [1]}).addVariable("a", [2])
        with pytest.raises(AssertionError):
            it.Problem(it.BacktrackingSolver)
        with pytest.raises(AssertionError):
            it.VariableExactSumConstraint("c", "ab", [1, 2])

    def test_min_conflicts(self, it):
        def solve():
            problem = queens(it, 12)
            problem.setSolver(it.MinConflictsSolver(rand=random.Random(1)))
            return problem.getSolution()

        found = solve()
        assert found == solve()
        assert all(len({c + slope * r for r, c in found.items()}) == 12 for slope in (-1, 0, 1))
        problem = queens(it, 3)
        problem.setSolver(it.MinConflictsSolver(steps=20))
        assert problem.getSolution() is None
        for call in problem.getSolutions, problem.getSolutionIter:
            with pytest.raises(NotImplementedError):
                call()

    @pytest.mark.filterwarnings("ignore::UserWarning")
    def test_parallel_solver(self, it):
        problem = make(it, same("ab", range(3)), "a < b")
        problem.setSolver(it.ParallelSolver())
        assert rows(problem, ["a", "b"]) == [(0, 1), (0, 2), (1, 2)]
        with pytest.raises(NotImplementedError):
            problem.getSolution()

    @pytest.mark.parametrize("build", [queens, magic_square, coins, extends_built_ins])
    def test_own_solver(self, it, build):
        class Mine(it.Solver):
            def getSolutions(self, domains, constraints, vconstraints):
                def extend(found, variable=None, *rest):
                    if variable is None:
                        yield found
                        return
                    for value in domains[variable][:]:
                        for domain in domains.values():
                            domain.pushState()
                        trial = {**found, variable: value}
                        if all(c(on, domains, trial, True) for c, on in vconstraints[variable]):
                            yield from extend(trial, *rest)
                        for domain in domains.values():
                            domain.popState()

                return list(extend({}, *domains))

        problem = build(it)
        problem.setSolver(Mine())
        assert bag(problem.getSolutions()) == bag(build(original).getSolutions())

    def test_subclass_of_a_solver(self, it):
        class Rising(it.BacktrackingSolver):
            def getSolutionIter(self, *arguments):
                return (s for s in super().getSolutionIter(*arguments) if s["a"] < s["b"])

        problem = make(it, same("ab", [1, 2]))
        problem.setSolver(Rising())
        assert problem.getSolutions() == [problem.getSolution()] == [{"a": 1, "b": 2}]

    def test_domain(self, it):
        domain = it.Domain([1, 2, 3])
        domain.pushState()
        domain.hideValue(1)
        assert domain == [2, 3]
        domain.popState()
        domain.hideValue(2)
        assert domain == [3, 1]
        assert len(make(it, {"a": domain}).getSolutions()) == 3

    def test_helpers(self, it):
        domains = {"a": it.Domain([1, 2, 3]), "b": it.Domain([1, 2, 3])}
        pairs = [(it.FunctionConstraint(lambda a, b: a < b), ["a", "b"])]
        lookup, expected = same("ab", pairs), bag([{"a": 1, "b": 2}, {"a": 1, "b": 3}])
        assert bag(it.sequential_recursive_backtrack({"a": 1}, ["b"], domains, lookup)) == expected
        assert bag(it.parallel_worker((False, domains, lookup, "a", 1, ["b"]))) == expected
        solver = it.RecursiveBacktrackingSolver()
        assert bag(solver.recursiveBacktracking([], domains, lookup, {"a": 1}, False)) == expected
        assert not it.is_valid({"a": 3, "b": 1}, pairs, domains)
        assert it.doArc8(it.getArcs(domains, pairs), domains, {})
        assert sorted(domains["a"]) == [1, 2] and sorted(domains["b"]) == [2, 3]
        ((source, names, _),) = it.compile_to_constraints(["a % b == 1"], domains, picklable=True)
        function = it.compile_to_function(pickle.loads(pickle.dumps(source)))
        assert function(names, domains, {"a": 3, "b": 2})
        assert not function(names, domains, {"a": 2, "b": 3})
        assert sorted(it.parse_restrictions(["a % b == 1"], domains)[0][1]) == ["a", "b"]
        assert it.extract_operators("-a + b * 2") == ["+", "*"]
        assert [it.is_or_evals_to_number(text) for text in ("2 * 3", "a")] == [6, None]
        assert it.sum_other_vars("abc", "a", {"a": 1, "b": 2, "c": 4}) == 6


def test_repeated_values():
    """python-constraint's forward checking can hide the wrong one of two equal values."""

    def solutions(it):
        domains = {"a": [1, True, 1.0, 2], "b": [True, 2.0, 2.0, None], "c": [1, 2, 3]}
        problem = make(it, domains, it.AllDifferentConstraint(), (lambda a, c: a is not True, "ac"))
        problem.setSolver(it.BacktrackingSolver(forwardcheck=it is ours))
        return bag(problem.getSolutions())

    assert solutions(ours) == solutions(original)


def test_where_the_original_breaks_its_documentation():
    tenths, small = same("ab", [0.1, 0.2]), same("ab", [1, 2, 3])
    target = ours.VariableExactSumConstraint("a", ["b", "b"])
    for domains, constraint, expected in [
        (tenths, ours.ExactSumConstraint(0.3), [(0.1, 0.2), (0.2, 0.1)]),
        (same("ab", [1e-12, 2e-12]), ours.MaxSumConstraint(2e-12), [(1e-12, 1e-12)]),
        (small, "1 < a <= b", [(2, 2), (2, 3), (3, 3)]),
        (small, "abs(a - b) == 2", [(1, 3), (3, 1)]),
        (small, "1 > 2", []),
        (same("ab", [float("nan"), 1.0]), ours.AllEqualConstraint(), [(1.0, 1.0)]),
        (small, "(c := a + b) > 5 and c < 9", [(3, 3)]),
        ({"a": [1, 2], "b": [0]}, (ours.ExactSumConstraint(4), "aa"), [(2, 0)]),
        (small, (target, ["a"]), [(2, 1)]),
        (same("ab", [[1], [2]]), ours.AllDifferentConstraint(), [([1], [2]), ([2], [1])]),
    ]:
        assert rows(make(ours, domains, constraint), ["a", "b"]) == expected
    assert rows(make(ours, {"a": [1, 2], "b": [3]}), ["a"]) == [(1,), (2,)]


@pytest.mark.parametrize("style", ["string", "lambda"])
def test_large_space(style):
    domains = {**same("abcde", range(1, 11)), "f": [True, None]}
    rules = {"a * b + c * d + e < 70": "abcde", "a % e != 1": "ae", "f or b > 2": "fb"}
    functions = [(eval(f"lambda {','.join(on)}: {text}"), on) for text, on in rules.items()]
    problem = make(ours, domains, *(rules if style == "string" else functions))
    found, rows_found = problem.getSolutions(), problem.getSolutionsOrderedList(list(domains))
    expected = Counter(make(original, domains, *functions).getSolutionsOrderedList(list(domains)))
    assert Counter(rows_found) == Counter(tuple(map(it.get, domains)) for it in found) == expected
    found[0]["g"] = found[0].pop("a")
    assert type(found[1]) is dict and found[1].keys() == domains.keys()
    assert copy.deepcopy(found[0]) == found[0]


def test_wide_constraints_prune():
    """Trying each tuple would take years."""
    thirty = same(range(30), [0.5, 1.5, 2.5])
    assert len(make(ours, thirty, ours.MaxSumConstraint(16.0)).getSolutions()) == 31
    assert len(make(ours, thirty, ours.MaxProdConstraint(0.5**30)).getSolutions()) == 1
    assert len(make(ours, same(range(70), [1, 2]), ours.MaxProdConstraint(2)).getSolutions()) == 71


def test_an_impossible_part_ends_the_listing():
    problem = make(ours, same(range(40), range(20)), (ours.AllDifferentConstraint(), range(20)))
    assert len(list(itertools.islice(problem.getSolutionIter(), 500))) == 500
    problem.addConstraint(lambda a, b: a + b < 0, [30, 31])
    assert problem.getSolutions() == []


def test_an_error_from_elsewhere_is_not_put_down_to_a_tuple():
    calls = itertools.count()

    def rule(a, b):
        if next(calls) == 3:
            raise TimeoutError
        return True

    with pytest.raises(TimeoutError):
        make(ours, same("ab", range(3)), rule).getSolution()


def test_solving_leaves_the_problem_as_it_was():
    limit = 0
    problem = make(ours, {"a": range(3)}, lambda a: a <= limit)
    assert len(problem.getSolutions()) == 1
    limit = 2
    assert len(problem.getSolutions()) == 3


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
@pytest.mark.parametrize("rules", [[], [lambda *values: sum(values) < 0]])
def test_ctrl_c(rules):
    # Python drops an interrupt that lands in a collector callback, and hypothesis installs one.
    callbacks, gc.callbacks[:] = gc.callbacks[:], []
    problem, start = make(ours, same(range(20), range(10)), *rules), time.perf_counter()
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            problem.getSolutions()
    finally:
        gc.callbacks[:] = callbacks
        signal.signal(signal.SIGALRM, before)
    assert time.perf_counter() - start < 2


def test_many_errors_are_harmless_if_guarded(monkeypatch):
    monkeypatch.setattr(_search, "_MOST_ERRORS", 10)
    rules = (lambda a, b, c: c % (a - b) == 0, "abc"), (lambda a, b: a != b, "ab")
    found = make(ours, same("abc", range(12)), *rules).getSolutions()
    assert bag(found) == bag(make(original, same("abc", range(12)), *rules[::-1]).getSolutions())


@pytest.mark.parametrize("solver", [*COMPLETE, "MinConflictsSolver"])
def test_a_constraint_gets_the_users_own_domains(solver):
    def solve(package):
        class Priced(package.Domain):
            def __init__(self, prices):
                super().__init__(prices)
                self.prices = prices

        class Affordable(package.Constraint):
            def __call__(self, variables, domains, assignments, forwardcheck=False):
                chosen = (it for it in variables if it in assignments)
                cost = sum(domains[it].prices[assignments[it]] for it in chosen)
                return cost + domains["tip"].prices["usual"] <= 6

        problem = package.Problem(getattr(package, solver)())
        problem.addVariables("ab", Priced({"tea": 2, "cake": 3}))
        problem.addVariable("tip", Priced({"usual": 1}))
        problem.addConstraint(Affordable(), "ab")
        found = problem.getSolutions() if solver in COMPLETE else [problem.getSolution()]
        return {(it["a"], it["b"]) for it in found}

    affordable = {("tea", "tea"), ("tea", "cake"), ("cake", "tea")}
    if solver in COMPLETE:
        assert solve(ours) == solve(original) == affordable
    else:
        assert solve(ours) < affordable
