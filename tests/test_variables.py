"""Making variables, their names, and symbolic values."""

import copy
import enum

import numpy as np
import pytest

import arcwise as aw
from support import all_values


class Size(enum.IntEnum):
    SMALL = 1
    LARGE = 5


class Suit(enum.Enum):
    HEARTS = 1
    SPADES = 2


@pytest.mark.parametrize(
    "values",
    [
        range(3),
        range(9, 0, -4),
        [0, 10**12],
        Size,
        Suit,
        [True, False],
        ["b", "a"],
        [0.5, 1.0],
        [(0, 1), None, 7],
    ],
)
def test_values_read_back_as_themselves(model, values):
    x = model.var(values)
    assert sorted(repr(s[x]) for s in model.solutions()) == sorted(map(repr, values))


def test_a_boolean_reads_back_as_bool_and_counts_as_a_number(model):
    a, b = model.bool_vars(2)
    result = model.add(a + 2 * b == 2).solve()
    assert repr(result[a, b, a | b, a + b]) == "(False, True, True, 1)"


def test_an_int_enum_has_arithmetic(model):
    size = model.var(Size)
    assert model.add(size + 1 > Size.LARGE).solve()[size] is Size.LARGE


def test_symbols_are_tried_in_order_and_a_set_is_sorted(model):
    given, sorted_first = model.var(["z", "a", "z"]), model.var({"q", "c", "m"})
    mixed = model.var({"x", 10, (1,)})
    found = [s[given, sorted_first] for s in model.solutions(var_order="input", value_order="min")]
    assert found[::3] == [(a, b) for a in "za" for b in "cmq"]
    assert model.propagate()[mixed] == [10, "x", (1,)]


def test_shapes(model):
    assert model.int_vars(np.int64(3), 0, 1).shape == (3,)
    assert model.bool_vars((2, 0, 3)).shape == (2, 0, 3)
    assert list(model.bool_vars((["ann", "bo"], 2))) == [
        (n, d) for n in ("ann", "bo") for d in (0, 1)
    ]
    assert list(model.bool_vars([3, 1, 3])) == [3, 1]
    assert list(model.vars({"b", "a"}, iter("xy"))) == ["a", "b"]
    assert list(model.bool_vars(("ann", "bo"))) == ["ann", "bo"]
    assert list(model.bool_vars(Suit)) == list(Suit)
    assert len(model.variables) == 15


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda m: m.int_var(3, 2), aw.ModelError, "lower bound 3 is above its upper bound 2"),
        (lambda m: m.int_var("a", 2), TypeError, "lower bound must be an integer, not 'a'"),
        (lambda m: m.int_var(0, 2**61), aw.ModelError, r"limit of ±2\*\*60"),
        (lambda m: m.int_var(0, 2**64), aw.ModelError, "does not fit in 64 bits"),
        (lambda m: m.var([0, 2**64]), aw.ModelError, "does not fit in 64 bits"),
        (lambda m: m.var(range(2**70)), aw.ModelError, "limit"),
        (lambda m: m.var(range(0, 10**12, 2)), aw.ModelError, "too many to list"),
        (lambda m: m.var([]), aw.ModelError, "at least one value"),
        (lambda m: m.var(range(0)), aw.ModelError, "at least one value"),
        (lambda m: m.var(5), TypeError, "var needs an iterable"),
        (lambda m: m.var([[1], [2]]), TypeError, "hashable"),
        (lambda m: m.var([aw.sum([])]), TypeError, "must be constants"),
        (lambda m: m.bool_var(7), TypeError, "name must be a string"),
        (lambda m: m.bool_vars(-1), aw.ModelError, "negative length -1"),
        (lambda m: m.bool_vars(()), aw.ModelError, "at least one axis"),
        (lambda m: m.bool_vars((2, 2.5)), TypeError, "not 2.5"),
        (lambda m: m.bool_vars(10**12), aw.ModelError, "at most 33554432 variables"),
        (lambda m: m.bool_vars((10**6, 10**6)), aw.ModelError, "at most"),
        (lambda m: m.bool_vars(range(10**30)), aw.ModelError, "at most"),
        (lambda m: m.bool_vars((range(10**4), range(10**4))), aw.ModelError, "at most"),
    ],
)
def test_bad_variables(model, call, error, message):
    with pytest.raises(error, match=message):
        call(model)
    assert model.variables == []


def test_names(model):
    first = model.bool_var()
    grid = model.int_vars((2, 3), 0, 0, name="x")
    shift = model.vars((["ann"], range(2)), ["off"], name="shift")
    model.bool_vars(2)
    names = [variable.name for variable in model.variables]
    assert names[:2] + names[6:] == [
        "v0",
        "x[0,0]",
        "x[1,2]",
        "shift[ann,0]",
        "shift[ann,1]",
        "v1",
        "v2",
    ]
    assert model["x"] is grid and model["shift"] is shift
    assert model["v0"] is first and model["x[1,2]"] is grid[1, 2]
    assert model.solve().solution.to_dict()["shift[ann,1]"] == "off"
    with pytest.raises(KeyError, match="no variable or array named 'y'"):
        model["y"]
    with pytest.raises(TypeError, match="indexed by name"):
        model[first]
    with pytest.raises(AttributeError, match="not a variable"):
        _ = (first + 1).name


@pytest.mark.parametrize("name", ["x", "q[0]", "v0"])
def test_ambiguous_names(model, name):
    model.bool_var("x"), model.bool_vars(1, "q"), model.bool_var()
    assert model[name].name == name
    model.bool_var(name)
    with pytest.raises(aw.ModelError, match="ambiguous"):
        model[name]
    with pytest.raises(aw.ModelError, match="several variables are named"):
        model.solve().solution.to_dict()


@pytest.mark.parametrize("duplicate", [aw.Model.copy, copy.copy, copy.deepcopy])
def test_a_copy_is_independent(model, duplicate):
    x = model.int_var(0, 3, "x")
    twin = duplicate(model.add(x > 0).minimize(x))
    mine, theirs = model.bool_var("b"), twin.bool_var("b")
    twin.add(x > 1)
    assert (model.solve()[x], twin.solve()[x]) == (1, 2)
    assert twin["x"] is x is copy.deepcopy(x) and twin["b"] is theirs
    for owner, stranger in [(model, theirs), (twin, mine)]:
        with pytest.raises(aw.ModelError, match="another model"):
            owner.add(stranger)


def test_variables_are_dict_keys(model):
    variables = model.bool_vars(1000)
    position = {variable: i for i, variable in enumerate(variables)}
    assert [position[variable] for variable in model.variables] == list(range(1000))


def test_different_domains_meet(model):
    a, b, n = model.var(["x", "y", 1]), model.var([1, "z", "x"]), model.var([1, 10**12])
    assert {s[a, b] for s in model.copy().add(a == b).solutions()} == {("x", "x"), (1, 1)}
    assert {s[a, n] for s in model.copy().add(n == a).solutions()} == {(1, 1)}
    assert model.copy().add(aw.all_different([a, b, "y"])).count(on=[a, b]) == 4
    assert model.copy().add(aw.all_different([a, b], except_values=["x"])).count(on=[a, b]) == 8
    assert model.copy().add(a != "z", n != "z").count() == 18


def test_symbols_have_no_arithmetic_or_order(model):
    colour = model.var(["red", "green"], "colour")
    for build in (lambda: colour + 1, lambda: colour < "red", lambda: model.minimize(colour)):
        with pytest.raises(TypeError, match="colour is symbolic"):
            build()


def test_an_unknown_symbol_warns(model):
    colour, x = model.var(["red", "green"]), model.int_var(0, 0)
    for build in (
        lambda: colour == "rde",
        lambda: colour.is_in(["rde"]),
        lambda: x + 1 == "rde",
        lambda: aw.table([x], [["rde"]]),
        lambda: ~aw.all_different([colour], except_values=["rde"]),
    ):
        with pytest.warns(UserWarning, match="'rde'; is it a typo") as caught:
            constraint = build()
        assert caught[0].filename == __file__
        assert model.copy().add(constraint).count() == 0


def test_a_wide_integer_is_not_listed_to_meet_symbols(model):
    with pytest.raises(aw.ModelError, match="more than 65536 values"):
        aw.if_then_else(model.bool_var(), model.int_var(0, 10**9), "none")


def test_numpy_strings_as_symbols(model):
    names = np.array(["ann", "bo"])
    who = model.var(names)
    assert all_values(model.add(who != names[0]), who) == ["bo"]


def test_tuples_as_symbols(model):
    cell = model.var([(0, 0), (0, 1)])
    assert all_values(model.add(aw.element({(0, 0): 3, (0, 1): 4}, cell) == 4), cell) == [(0, 1)]
