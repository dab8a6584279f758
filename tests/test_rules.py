"""The six rules that hold for every expression."""

import warnings
from decimal import Decimal
from fractions import Fraction
from types import MappingProxyType

import numpy as np
import pytest

import arcwise as aw
from support import all_values

TAKE_ITEMS = [
    aw.sum,
    aw.min,
    aw.max,
    aw.all_of,
    aw.any_of,
    aw.all_different,
    aw.Branch,
    lambda items: aw.dot([1, 1], items),
    lambda items: aw.table(items, [(0, 1)]),
]


class TestConstraintsAreExpressions:
    def test_a_global_can_be_negated_implied_and_summed(self, model):
        x = model.int_vars(3, 0, 2)
        distinct, starts_low = aw.all_different(x), aw.table(x, [(0, aw.ANY, aw.ANY)])
        assert model.copy().add(~distinct).count() == 27 - 6
        assert model.copy().add(starts_low.implies(distinct)).count() == 18 + 2
        assert model.copy().add(distinct + starts_low == 2).count() == 2
        assert model.count() == 27

    def test_expressions_are_immutable(self, model):
        x = model.int_var(0, 3, "x")
        total = before = x + 1
        total += x
        assert (repr(before), repr(total)) == ("x + 1", "x + x + 1")
        with pytest.raises(AttributeError):
            x.name = "y"


class TestItems:
    def test_any_iterable_will_do(self, model):
        grid = model.int_vars((2, 2), 1, 1)
        solution = model.solve()
        as_numpy = np.array([list(row) for row in grid], dtype=object)
        for items in (grid, grid.flat, iter(grid.flat), list(grid), as_numpy, np.ones((2, 2))):
            assert solution[aw.sum(items)] == 4

    @pytest.mark.parametrize("function", TAKE_ITEMS)
    def test_a_dict_is_refused(self, model, function):
        variables = model.bool_vars(range(2))
        for mapping in (variables, MappingProxyType(variables)):
            with pytest.raises(TypeError, match=r"\.values\(\)"):
                function(mapping)

    def test_add_refuses_a_dict(self, model):
        with pytest.raises(TypeError, match=r"\.values\(\)"):
            model.add(model.bool_vars("ab"))

    def test_empty_items(self, model):
        assert model.solve()[aw.all_of([]), aw.any_of([]), aw.dot([], [])] == (True, False, 0)
        for function in (aw.min, aw.max):
            with pytest.raises(aw.ModelError, match="at least one item"):
                function([])

    def test_what_is_not_items(self, model):
        x, y = model.int_vars(2, 0, 1)
        with pytest.raises(TypeError, match="sum needs an iterable"):
            aw.sum(x)
        for nested in ([[x], [y]], [(x, y), (y, x)], [iter([x])]):
            with pytest.raises(TypeError, match="a single value is needed"):
                aw.all_different(nested)


class TestNumbers:
    class Three:
        def __index__(self):
            return 3

    @pytest.mark.parametrize(
        "three", [3.0, np.int8(3), np.uint64(3), np.float32(3), np.array(3), Fraction(3), Three()]
    )
    def test_integers(self, model, three):
        x = model.int_var(0, three)
        model.add(three * x == 9, three <= x, x.is_in([three]), aw.table([x], [[three]]))
        assert all_values(model, x) == [3]

    def test_numpy_booleans(self, model):
        b = model.bool_var()
        assert all_values(model.add(np.True_, np.False_ | b, b & np.True_), b) == [True]

    @pytest.mark.parametrize("tenth", [0.1, np.float32(0.1), Decimal("0.1"), float("inf"), np.nan])
    def test_other_numbers_are_no_integers(self, model, tenth):
        x = model.int_var(0, 3)
        for build in (
            lambda: x // tenth,
            lambda: x.is_in([tenth]),
            lambda: model.int_var(0, tenth),
        ):
            with pytest.raises(TypeError, match="scale"):
                build()


class TestUndefinedValues:
    def test_the_nearest_boolean_is_false(self, model):
        x = model.int_var(-1, 1)
        assert all_values(model.copy().add(2**x >= 0), x) == [0, 1]
        assert all_values(model.copy().add(0 * (1 // x) == 0), x) == [-1, 1]
        assert all_values(model.copy().add((1 % x == 0) | (x == 0)), x) == [-1, 0, 1]
        assert all_values(model.copy().add(~aw.element([True, True], x)), x) == [-1]

    def test_an_undefined_objective_rules_the_assignment_out(self, model):
        x = model.int_var(0, 2)
        assert model.maximize(6 // x).solve()[x] == 1
        assert model.count() == 3
        assert model.add(x == 0).solve().status is aw.Status.INFEASIBLE

    def test_reading_one_raises(self, model):
        x = model.int_var(0, 0, "x")
        with pytest.raises(aw.ModelError, match="6 // x is undefined"):
            model.solve()[6 // x]


class TestTruth:
    @pytest.mark.parametrize(
        ("mistake", "spelling"),
        [
            (lambda x, y: x == 1 or y == 2, "a | b"),
            (lambda x, y: x == 1 and y == 2, "a & b"),
            (lambda x, y: not x == 1, "~a"),
            (lambda x, y: x == y == x, "chained comparison"),
            (lambda x, y: 1 <= x <= 2, "(a <= x) & (x <= b)"),
            (lambda x, y: x in [1, 3], "is_in"),
            (lambda x, y: 1 if x == y else 0, "implies"),
            (lambda x, y: max(x, y), "aw.max"),
            (lambda x, y: x == 1 | y == 2, "parentheses"),
        ],
    )
    def test_python_keywords(self, model, mistake, spelling):
        with pytest.raises(TypeError) as caught:
            mistake(*model.int_vars(2, 0, 3))
        assert spelling in str(caught.value)

    def test_adding_true(self, model):
        assert model.add(True).count() == 1

    def test_adding_false_warns_at_the_callers_line(self, model):
        x = model.int_var(0, 3)
        with pytest.warns(UserWarning, match="is_in") as caught:
            model.add(x in {1, 3})
        assert caught[0].filename == __file__
        assert model.solve().status is aw.Status.INFEASIBLE

    def test_adding_what_is_not_boolean(self, model):
        x = model.int_var(0, 1)
        endless = []
        endless.append(endless)
        for wrong in (3, 1, x, x + 1, None, "x > 0", [x], endless):
            with pytest.raises(TypeError, match="add needs a Boolean expression"):
                model.add(wrong)
        with pytest.raises(TypeError, match=r"aw\.not_"):
            model.add(~int(2 > 3))


class TestOwnership:
    def test_a_variable_of_another_model(self, model):
        x, stranger = model.int_var(0, 1), aw.Model().int_var(0, 1, "stranger")
        for call in (
            lambda: model.add(x < stranger),
            lambda: model.minimize(stranger),
            lambda: model.solve(hint={stranger: 0}),
            lambda: model.solve(search=aw.Branch([stranger])),
            lambda: model.count(on=[stranger + 1]),
            lambda: model.solve()[stranger],
            lambda: model.solve()[x + stranger],
        ):
            with pytest.raises(aw.ModelError, match="stranger belongs to another model"):
                call()
        assert repr(model) == "<Model: 1 variable, 0 constraints>"

    def test_a_failed_call_changes_nothing(self, model):
        x, y = model.int_vars(2, 0, 3)
        shared = x * y + 7

        def broken():
            yield x == 0
            raise KeyError

        with pytest.raises(aw.ModelError):
            model.add(shared == 8, aw.Model().bool_var())
        with pytest.raises(KeyError):
            model.add(broken())
        with warnings.catch_warnings(), pytest.raises(UserWarning):
            warnings.simplefilter("error")
            model.add(x == 0, False)
        with pytest.raises(TypeError):
            model.int_vars(3, 0, 1, name=5)
        assert model.count() == 16
        assert all_values(model.add(x - y == 1, shared == 13), (x, y)) == [(3, 2)]
