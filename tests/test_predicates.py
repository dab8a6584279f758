"""The user's own rules, as tables and as functions that the search calls."""

import enum
import functools
import gc
import operator
import pickle
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

import arcwise as aw
from support import GUARD_SECONDS, all_values, ctrl_c_after

WIDE = 10**6
both_ways = pytest.mark.parametrize("hi", [9, WIDE], ids=["tabulated", "called"])


def digits(model, count, hi=WIDE, *, below=10):
    """Variables with few values, which look to `predicate` as if they ran up to `hi`."""
    variables = model.int_vars(count, 0, hi)
    model.add(variables < below)
    return variables


def recording(function):
    calls = []

    def recorded(*values):
        calls.append(values)
        return function(*values)

    return recorded, calls


@pytest.mark.parametrize("level", ["auto", "value", "domain", 2])
@both_ways
def test_queens(model, algorithm, hi, level):
    queens = digits(model, 6, hi, below=6)
    for i, j in combinations(range(6), 2):
        safe = lambda a, b: abs(a - b) not in (0, j - i)  # noqa: B023, E731
        model.add(aw.predicate(safe, queens[i], queens[j], level=level))
    assert model.count(algorithm=algorithm) == 4


def test_a_table_is_made_once(model):
    x, y = model.int_vars(2, 0, 255)
    function, calls = recording(lambda a, b, again: a + again == b)
    model.add(aw.predicate(function, x, y, x))
    assert len(calls) == 2**16
    assert model.count() == 128 and len(calls) == 2**16


def test_a_table_skips_values_that_an_item_cannot_take(model):
    x, wide = model.int_var(-1, 1), model.int_var(0, WIDE)
    function, calls = recording(lambda *_: True)
    rule = aw.predicate(function, 10**9 * x, 6 // x, aw.element([5, 10**9], wide))
    assert list(map(set, zip(*calls, strict=True))) == [{-(10**9), 0, 10**9}, {-6, 6}, {5, 10**9}]
    assert model.add(rule).count() == 4


def test_an_item_that_is_never_defined(model):
    x = model.int_var(0, 1)
    assert model.add(~aw.predicate(pytest.fail, x // 0)).count() == 2


@both_ways
def test_values_arrive_decoded(model, hi):
    Size = enum.IntEnum("Size", "S M")
    items = [model.var(["a", (1, 2)]), model.bool_var(), model.var(Size), "k", True, Size.M]
    function, calls = recording(lambda *values: values[0] == (1, 2) and values[1])
    model.add(aw.predicate(function, *items, *digits(model, 1, hi, below=1)))
    assert model.count() == 2
    assert {tuple(map(type, call[1:])) for call in calls} == {(bool, Size, str, bool, Size, int)}


def test_collections_are_spread_out(model):
    grid = model.bool_vars((2, 2))
    for items in (grid, list(grid.flat), iter(grid.flat), dict(enumerate(grid.flat)).values()):
        assert model.copy().add(aw.predicate(lambda *v: sum(v) == 1, items)).count() == 4
    with pytest.raises(TypeError, match=r"\.values\(\)"):
        aw.predicate(bool, {0: grid[0, 0]})


LOOP = """
import functools
def helper(v):
    return v <= 0 or helper(v - 1) and v <= k
class Rule:
    def __call__(self, v):
        return v <= k
    def method(self, v):
        return helper(v)
for k, x in enumerate(variables):
    model.add(aw.predicate({}, x))
k = None
"""


@pytest.mark.parametrize(
    "function",
    [
        "lambda v: v <= k",
        "lambda v: any(v == i for i in [j for j in range(9) if j <= k])",
        "lambda v: helper(v)",
        "lambda v, *, rule=helper: rule(v)",
        "functools.partial(lambda low, v: low <= v <= k, 0)",
        "Rule()",
        "Rule().method",
    ],
)
@pytest.mark.parametrize("is_local", [False, True])
@both_ways
def test_names_are_seen_as_they_were(model, hi, is_local, function):
    source = LOOP.format(function)
    if is_local:
        source = "def build():" + source.replace("\n", "\n    ") + "\nbuild()"
    exec(source, {"aw": aw, "model": model, "variables": digits(model, 3, hi)})
    assert model.count() == 1 * 2 * 3


@both_ways
def test_callables_without_python_code(model, hi):
    x, y = digits(model, 2, hi)
    model.add(aw.predicate(operator.lt, x, y), aw.predicate({2, 5}.__contains__, y))
    model.add(aw.predicate(bool, x), aw.predicate(functools.partial(operator.ne, 3), x))
    assert all_values(model, (x, y)) == [(1, 2), (1, 5), (2, 5), (4, 5)]


@pytest.mark.parametrize(
    ("level", "most_open"), [("value", 1), (1, 1), (2, 2), (3, 3), ("domain", 3)]
)
@pytest.mark.parametrize("open_count", [1, 2, 3])
def test_strength(model, level, most_open, open_count):
    x = digits(model, 3)
    model.add(x[open_count:] == 1, aw.predicate(lambda *v: v[0] % 2 and all(v), x, level=level))
    expected = range(1, 10, 2) if open_count <= most_open else range(10)
    assert model.propagate("search")[x[0]] == list(expected)


def test_answers_are_remembered(model, algorithm):
    x, y, _ = digits(model, 3)
    function, calls = recording(lambda a, b: (a * b) % 3 == 1)
    model.add(aw.predicate(function, x, y, level="domain"))
    model.add(aw.sum(model.variables) % 2 == 2)
    assert model.count(algorithm=algorithm) == 0 and len(calls) == len(set(calls))


def prune_each(xs, ys):
    yield from ((0, x) for x in xs if x >= max(ys))
    yield from [(1, -5), (1, "no such value"), (1, 10**30)]


@pytest.mark.parametrize("prune", [prune_each, lambda domains: list(prune_each(*domains))])
def test_prune(model, algorithm, prune):
    x, y = digits(model, 2)
    model.add(y <= 3, aw.predicate(operator.lt, x, y, level="value", prune=prune))
    assert model.propagate("search")[x] == [0, 1, 2]
    assert model.count(algorithm=algorithm) == 6


def test_prune_on_symbols_and_under_a_condition(model, algorithm):
    s, b, (x,) = model.var(["a", "b", "c"]), model.bool_var(), digits(model, 1, below=2)

    def prune(symbols, _):
        return [(0, symbol) for symbol in symbols if symbol != "b"]

    model.add(b == aw.predicate(lambda s, _: s == "b", s, x, level="value", prune=prune))
    assert model.count(algorithm=algorithm) == 6
    assert model.add(b).propagate("search")[s] == ["b"]


@pytest.mark.parametrize(
    ("output", "error", "message"),
    [
        (3, TypeError, "the result of prune needs an iterable"),
        ([3], TypeError, r"\(position, value\) pairs"),
        ([(0, 1, 2)], ValueError, "not a pair"),
        ([("x", 1)], TypeError, "position .* must be an integer"),
        ([(2, 1)], ValueError, "out of range for 2 items"),
        ([(-1, 1)], ValueError, "out of range for 2 items"),
    ],
)
def test_bad_output_of_prune(model, output, error, message):
    model.add(aw.predicate(operator.lt, *digits(model, 2), prune=lambda *_: output))
    with pytest.raises(error, match=message):
        model.solve()


def test_bad_arguments(model):
    x = model.int_var(0, 3)
    with pytest.raises(TypeError, match="needs a function first"):
        aw.predicate(x, bool)
    with pytest.raises(TypeError, match="prune must be a function"):
        aw.predicate(bool, x, prune=[])
    for level in ("bounds", 0, True, None):
        with pytest.raises(ValueError, match="'auto', 'value', 'domain' or an integer"):
            aw.predicate(bool, x, level=level)


@both_ways
def test_a_function_that_uses_the_variables(model, hi):
    x, y = digits(model, 2, hi)
    with pytest.raises(TypeError, match="must compute with its arguments"):
        model.add(aw.predicate(lambda a, _: a < y, x, y)).solve()


def failing(error, when=lambda *_: True):
    def function(*values):
        if when(*values):
            raise error
        return True

    return function


def test_an_exception_comes_out_unchanged(model, algorithm, capfd):
    error, (x,) = KeyError("mine"), digits(model, 1)
    solution, rule = model.solve().solution, aw.predicate(failing(error), x)
    broken = model.copy().add(rule)
    for call in (
        lambda: aw.predicate(failing(error), x % 2),
        lambda: solution[rule],
        lambda: broken.solve(algorithm=algorithm),
        lambda: broken.solve(hint=solution),
        lambda: broken.count(algorithm=algorithm),
        lambda: list(broken.solutions(algorithm=algorithm)),
        lambda: broken.propagate("arc"),
        lambda: model.count(on=[rule]),
        lambda: model.copy().maximize(rule).solve(),
        lambda: model.copy().add(aw.predicate(bool, x, prune=failing(error))).solve(),
    ):
        with pytest.raises(KeyError) as caught:
            call()
        assert caught.value is error
    assert model.count() == 10 and capfd.readouterr().err == ""


@pytest.mark.parametrize(("error", "seen"), [(OSError, OSError), (StopIteration, RuntimeError)])
def test_an_iterator_that_failed_never_looks_complete(model, error, seen):
    x, y = digits(model, 2)
    model.add(aw.predicate(failing(error, lambda a, _: a == 5), x, y, level="value"))
    found, solutions = [], model.solutions(var_order="input", value_order="min")
    with pytest.raises(seen):
        found.extend(solutions)
    with pytest.raises(aw.LimitReached):
        next(solutions)
    assert solutions.stats.solutions == len(found) > 0


def slow(*_):
    time.sleep(0.005)
    return False


@pytest.mark.parametrize("level", ["auto", "value", "domain"])
def test_time_limit_with_a_slow_function(model, level):
    model.add(aw.predicate(slow, *digits(model, 2, below=300), level=level))
    result = model.solve(time_limit=0.05)
    assert result.status is aw.Status.UNKNOWN and result.stats.seconds < GUARD_SECONDS / 3


def test_ctrl_c(model):
    with ctrl_c_after(0.05, KeyboardInterrupt):
        aw.predicate(slow, *model.int_vars(2, 0, 99))
    model.add(aw.predicate(slow, *digits(model, 2, below=300)))
    with ctrl_c_after(0.05) as caught:
        model.solve(time_limit=20)
    assert caught.value.result.status is aw.Status.UNKNOWN


def test_threads_and_nested_solves(model):
    def is_square(n):
        inner = aw.Model()
        return bool(inner.add(inner.int_var(0, 9) ** 2 == n).solve())

    model.add(aw.predicate(is_square, *digits(model, 1)))
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: model.count(), range(6))) == [4] * 6


def test_a_solution_has_no_need_of_the_function(model):
    (x,) = digits(model, 1)
    function, calls = recording(lambda v: v == 7)
    solution = model.add(aw.predicate(function, x)).solve().solution
    calls.clear()
    assert pickle.loads(pickle.dumps(solution))[x + 1] == 8 and not calls


def test_a_function_lives_as_long_as_it_may_be_called():
    model = aw.Model()
    (x,) = digits(model, 1)
    model.add(aw.predicate(lambda v: v > 5, x))
    model.maximize(aw.predicate(lambda v: v > 7, x) + 1).clear_objective()
    solutions = model.copy().solutions(on=[aw.predicate(lambda v: v % 2, x) + 1])
    del model
    gc.collect()
    assert len(list(solutions)) == 2


def test_a_function_that_refers_to_its_model_is_collected():
    class Planner:
        def __init__(self):
            self.model = aw.Model()
            self.rule = ~aw.predicate(self.allows, *digits(self.model, 1))
            self.others = [self.model.task(0, 1, present=self.rule), aw.Branch([self.rule])]
            self.solutions = self.model.add(self.rule).solutions()

        def allows(self, value):
            return value > 3

    planner = Planner()
    solution, alive = next(planner.solutions), weakref.ref(planner)
    del planner
    gc.collect()
    assert alive() is None and solution.to_dict()["v0"] <= 3


@pytest.mark.parametrize("algorithm", ["mac", "learn"])
def test_a_variable_with_more_binary_relations_than_a_word_has_bits(algorithm):
    model = aw.Model()
    hub, spokes = model.int_var(0, 6), list(model.int_vars(150, 0, 6))
    for shift, spoke in enumerate(spokes):
        for gap in (1, 3):
            allowed = {shift % 7, (shift + gap) % 7}
            model.add(
                aw.predicate(lambda h, s, allowed=allowed: (s - h) % 7 in allowed, hub, spoke)
            )
    found = {each[hub]: each[spokes] for each in model.solutions(algorithm=algorithm)}
    assert found == {h: [(h + shift) % 7 for shift in range(150)] for h in range(7)}
    assert model.count(algorithm=algorithm) == 7
