"""Elements, tables, printing, size limits and very large expressions."""

import functools
import operator
import subprocess
import sys

import numpy as np
import pytest

import arcwise as aw
from support import all_values


@pytest.mark.parametrize(
    "container",
    [
        [[1, 2], [3, 4]],
        np.array([[1, 2], [3, 4]]),
        aw.Array([[1, 2], [3, 4]]),
        {(0, 0): 1, (0, 1): 2, (1, 0): 3, (1, 1): 4, (5, 2**80): 9},
        {0: {0: 1, 1: 2}, 1: range(3, 5)},
        [{0: 1, 1: 2}, (3, 4)],
    ],
)
def test_element_in_two_dimensions(model, container):
    i, j = model.int_var(-1, 1), model.int_var(0, 2)
    assert all_values(model, aw.element(container, (i, j), default=0)) == [0] * 5 + [1, 2, 3, 4]
    assert all_values(model.add(aw.element(container, (i, j)) > 2), (i, j)) == [(1, 0), (1, 1)]


def test_element_with_symbols(model):
    day = model.var(["mon", "tue", "wed"])
    duty = aw.element({("mon", "am"): "desk", ("tue", "am"): "ward"}, (day, "am"), default="off")
    assert all_values(model, (day, duty)) == [("mon", "desk"), ("tue", "ward"), ("wed", "off")]
    assert model.add(aw.element({"sun": "desk"}, day) == "desk").count() == 0


def test_a_default_fills_ragged_rows(model):
    i, j = model.int_vars(2, 0, 1)
    assert all_values(model, aw.element([[5], [6, 7]], (i, j), default=0)) == [0, 5, 6, 7]


def test_values_beyond_reach_match_nothing(model):
    x = model.int_var(0, 2)
    rows = [(-(2**63),), (2**61,), (10**30,), (1,)]
    assert all_values(model.copy().add(aw.table([x], rows)), x) == [1]
    assert all_values(model.copy().add(x.is_in([10**30, 2])), x) == [2]
    assert all_values(model.add(x.is_in(range(1, 10**30))), x) == [1, 2]


def test_a_table_keeps_its_rows_as_they_were(model):
    x, y = model.int_vars(2, 0, 2)
    rows = np.array([[1]])
    model.add(aw.table([x], rows))
    rows[0, 0] = 2
    assert all_values(model.add(aw.table([y], rows)), (x, y)) == [(1, 2)]


class Alias:
    def __index__(self):
        return 0


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ("2 / x", TypeError, "use //"),
        ("2 / x", TypeError, "use //"),
        ("pow(x, 2, 3)", TypeError, "no modulus"),
        ("x + 'a'", TypeError, r"integers or expressions, not 'a' \(str\)"),
        ("x == [1, 2]", TypeError, "a single value is needed"),
        ("x & b", TypeError, "& needs a Boolean expression"),
        ("~x", TypeError, "~ needs a Boolean expression"),
        ("b.implies(1)", TypeError, "implies needs a Boolean expression"),
        ("aw.if_then_else(x, 1, 2)", TypeError, "if_then_else needs a Boolean expression"),
        ("x.is_in([b])", TypeError, "hashable constant, not b"),
        ("x.is_in(3)", TypeError, "is_in needs an iterable"),
        ("x + 2**63", aw.ModelError, "does not fit in 64 bits"),
        ("wide * wide", aw.ModelError, r"in wide \* wide: the result could pass"),
        ("2**wide", aw.ModelError, "could pass the solver's limit"),
        ("abs(10**9 * wide)", aw.ModelError, "an operand could pass"),
        ("2**62 * (2**62 * wide)", aw.ModelError, r"±2\*\*120"),
        ("2**62 * wide == 'a'", TypeError, "needs an integer"),
        ("model.minimize(10**9 * wide)", aw.ModelError, "the objective could pass"),
        ("aw.Branch([10**9 * wide])", aw.ModelError, "an item to search on could pass"),
        ("aw.dot([1, 2], [x])", aw.ModelError, "2 weights for 1 items"),
        ("aw.all_different([x], level='gac')", ValueError, "level must be one of 'auto', 'value'"),
        ("aw.table([x, b], [(1, 0), (1,)])", aw.ModelError, r"row \(1,\) has 1 values for 2"),
        ("aw.table([x], [1, 2])", TypeError, "each row of a table needs an iterable"),
        ("aw.table([s], ['a'])", TypeError, "must be a tuple or a list"),
        ("aw.table([x], [[0.5]])", TypeError, "scale"),
        ("aw.element([1], ())", aw.ModelError, "at least one index"),
        ("aw.element([[1], [2, 3]], (x, b))", aw.ModelError, "differ in length"),
        ("aw.element([1, 2], (x, b))", TypeError, "a list or a dict for each of its indices"),
        ("aw.element([[1], [2]], x)", TypeError, "a single value is needed"),
        ("aw.element(aw.Array([[1]]), x)", aw.ModelError, r"1 indices for an array of shape"),
        ("aw.element([1, 2], s)", TypeError, "a symbolic index needs a dict"),
        ("aw.element({0: 1, Alias(): 2}, x)", aw.ModelError, "twice"),
    ],
)
@pytest.mark.filterwarnings("ignore:no variable")
def test_bad_expressions(source, error, message):
    with pytest.raises(error, match=message):
        eval(source, {"aw": aw, "Alias": Alias, **named_variables()})


def named_variables():
    model = aw.Model()
    model.int_var(0, 3, "x"), model.int_var(0, 3, "y"), model.int_var(0, 10**15, "wide")
    model.bool_var("b"), model.var("abc", "s"), model.var("cd", "t")
    return {"model": model, **{variable.name: variable for variable in model.variables}}


@pytest.mark.parametrize(
    "source",
    [
        "3*x - y + 1 <= 7",
        "x - (y + b) > -2*(x + y)",
        "-(x * y) + x // (y + 1) + 2*(x % 3)",
        "(-2) ** x * (x ** y) ** 2",
        "abs(x - y) != min([x, y, 2]) + max([x])",
        "trunc_div(x, -2) == trunc_mod(7, y)",
        "((x < y) | ~b) & ~(x == 1) ^ True",
        "implies(b, (x >= 1) == b)",
        "all_of([b, True, x == 1]) | any_of([]) | not_(False)",
        "(x + y).is_in([1, 3]) & x.is_in(range(0, 9)) & s.is_in(['a', 'c'])",
        "(s == t) | (s != 'd')",
        "if_then_else(b, s, 'z') == t",
        "element([4, y], x, default=0)",
        "element([b, b], x)",
        "element([[1, 2], [3, 4]], (x, y))",
        "element({'a': 1, 'c': y}, s)",
        "element({('a', 1): 'u'}, (s, x))",
        "all_different([x, y + 1], except_values=[0], level='bounds')",
        "all_different([s, t, 'a'], except_values=['d'])",
        "table([s, x], [('a', 1), ('b', ANY)], forbidden=True)",
    ],
)
def test_an_expression_prints_as_its_source(source):
    names = {name: getattr(aw, name) for name in aw.__all__}
    assert repr(eval(source, {**names, **named_variables()})) == source


def test_a_model_prints_its_constraints(model):
    x = model.int_var(0, 3, "x")
    model.add(x > 1, name="high").maximize(2 * x)
    line = sys._getframe().f_lineno - 1
    assert str(model).splitlines() == [
        "<Model: 1 variable, 1 constraint, maximize 2*x>",
        f"  high: x > 1  # {__file__}:{line}",
    ]
    assert str(model.add([True] * 60)).endswith("\n  ... and 11 more")


def test_a_sum_of_a_million_terms(model):
    x = model.int_var(0, 3, "x")
    total = sum([x] * 10**6)
    assert len(repr(total)) < 500 and repr(total).endswith("...")
    assert "999988 more terms" in repr(aw.sum([x] * 10**6))
    assert model.add(total == 2 * 10**6).solve()[x, total] == (2, 2 * 10**6)


def test_deep_nesting(model):
    x, b = model.int_var(-1, 1), model.bool_var()
    number = functools.reduce(lambda inner, _: abs(inner), range(100_000), x)
    condition = functools.reduce(operator.and_, [b] * 100_000)
    assert len(repr(number)) < 500
    assert model.add(number == 1, condition, x < 0).solve()[x, b, number] == (-1, True, 1)


def test_shared_expressions_are_stored_once(model):
    x = model.int_var(0, 1)
    doubled = peak = x
    for _ in range(55):
        doubled = doubled + doubled
        peak = aw.max([peak, peak])
    assert len(repr(doubled + peak)) < 500
    assert model.add(doubled == 2**55, peak == 1).solve()[x, doubled] == (1, 2**55)


def test_running_totals_are_shared_between_calls(model):
    x = model.int_var(1, 1)
    totals = [x]
    for _ in range(50_000):
        totals.append(totals[-1] + x)
    solution = model.solve()
    for total in reversed(totals):
        model.add(total >= 0)
    assert solution[totals] == list(range(1, 50_002))


def test_importing_loads_no_slow_module():
    slow = "{'collections', 'dataclasses', 'enum', 'inspect', 'numpy', 're', 'threading', 'typing'}"
    script = (
        f"import sys; sys.path.insert(0, {aw.__path__[0] + '/..'!r}); import arcwise; "
        f"print({slow} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-S", "-c", script], capture_output=True, text=True)
    assert run.stdout.strip() == "set()", run.stderr


def test_only_the_interface_is_public():
    # These appear once something has imported them.
    public = {name for name in dir(aw) if not name.startswith("_")} - {"compat", "lab", "plot"}
    assert public == set(aw.__all__)
    assert all(getattr(aw, name).__doc__ for name in aw.__all__)
    assert not hasattr(aw, "Solver")
