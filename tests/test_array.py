"""`Array` against NumPy."""

import itertools
import operator

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as numpy_strategies

import arcwise as aw
from support import all_values

OPERATORS = "add sub mul floordiv mod pow eq ne lt le gt ge"


def fixed(model, shape):
    """An array of variables, each with a single value, and the NumPy array of those values."""
    numbers = np.arange(1, np.prod(shape, dtype=int) + 1).reshape(shape) % 7 + 1
    variables = model.int_vars(shape, 1, 7)
    model.add(variables.flat[i] == number for i, number in enumerate(numbers.flat))
    return variables, numbers


@given(st.data(), numpy_strategies.array_shapes(min_side=0, max_side=3))
def test_indexing(data, shape):
    model = aw.Model()
    variables, numbers = fixed(model, shape)
    index = data.draw(numpy_strategies.basic_indices(shape, allow_newaxis=True))
    result = model.solve()
    assert result[variables[index]] == numbers[index].tolist()
    assert result[variables.T] == numbers.T.tolist()
    assert result[list(variables)] == numbers.tolist()
    assert (variables.shape, len(variables)) == (numbers.shape, len(numbers))


@given(
    numpy_strategies.mutually_broadcastable_shapes(num_shapes=2, min_dims=1, max_side=3),
    st.sampled_from(OPERATORS.split()),
)
def test_operators_broadcast(shapes, name):
    model = aw.Model()
    (a, a_numbers), (b, b_numbers) = (fixed(model, shape) for shape in shapes.input_shapes)
    function, result = getattr(operator, name), model.solve()
    for pair in [(a, b), (a, b_numbers), (a_numbers, b), (a_numbers.tolist(), b)]:
        assert result[function(*pair)] == function(a_numbers, b_numbers).tolist()
    for scalar in (a.flat[0], 2):
        assert result[function(scalar, b)] == function(2, b_numbers).tolist()
    assert result[function(b_numbers, a.flat[0])] == function(b_numbers, 2).tolist()


def test_unary_and_boolean_operators(model):
    x, _ = fixed(model, (2,))
    result, low = model.solve(), x < 3
    assert result[-x, +x, abs(-x)] == ([-2, -3], [2, 3], [2, 3])
    assert result[~low, low & True, True ^ low] == ([False, True], [True, False], [False, True])
    assert result[low | ~low] == [True, True]


def test_a_list_or_a_mask_as_index(model):
    grid, numbers = fixed(model, (2, 3))
    for index in ([1, 0, -1], (slice(None), [2, 0]), (1, np.array([True, False, True]))):
        assert model.solve()[grid[index]] == numbers[index].tolist()
    assert model.solve()[grid[1, list(numbers[0] != 3)]] == [5, 7]


def test_a_list_puts_its_axis_where_numpy_does(model):
    numbers = np.arange(120).reshape(2, 3, 4, 5)
    grid, one = aw.Array(numbers), model.int_var(1, 1)
    result = model.solve()
    for others in itertools.product([1, slice(None), None, ...], repeat=3):
        for place in range(4 if others.count(...) < 2 else 0):
            index = (*others[:place], [1, 0], *others[place:])
            chosen = tuple(one if part == 1 else part for part in index)
            assert result[grid[index]] == result[grid[chosen]] == numbers[index].tolist(), index


def test_numpy_scalars_count_as_python_numbers():
    assert (aw.Array([np.int8(100), np.int64(2**62)]) * 4).flat == (400, 2**64)
    assert (aw.Array([100]) * np.int8(2)).flat == (200,)
    assert (aw.Array([1]) - np.array(2, "u1")).flat == (-1,)
    assert (-aw.Array(np.array([np.uint8(1)], object))).flat == (-1,)
    assert (aw.Array([np.True_]) + np.True_).flat == (2,)


def test_the_axes_after_an_empty_one_are_kept(model):
    empty = np.zeros((0, 3), int)
    assert (aw.Array(empty) + np.ones(3)).shape == (0, 3)
    assert aw.Array([empty, empty]).shape == (2, 0, 3)
    x, y = model.int_vars(0, 0, 1), model.int_vars((0, 3), 0, 1)
    assert model.solve()[x @ empty, x @ y] == ([0, 0, 0], [0, 0, 0])


def test_an_expression_as_index(model):
    grid, numbers = fixed(model, (2, 3))
    i, j = model.int_var(0, 1), model.int_var(0, 2)
    for solution in model.solutions():
        a, b = solution[i, j]
        expected = numbers[a, b], numbers[a].tolist(), numbers[-1, b], numbers[::-1, b].tolist()
        assert solution[grid[i, j], grid[i], grid[-1, j], grid[::-1, j]] == expected


def test_a_comparison_adds_one_constraint_per_element(model):
    row = model.int_vars(3, 0, 1)
    assert all_values(model.add(row != 1), row) == [[0, 0, 0]]
    assert "3 constraints" in repr(model)


def test_symbolic_arrays(model):
    cells = model.vars(2, [(0, 1), "off"])
    assert model.add(cells != (0, 1), cells == "off").count() == 1


def test_repr(model):
    assert repr(model.bool_vars((1, 2), "x")) == "Array([[x[0,0], x[0,1]]])"
    assert repr(model.bool_vars(500, "y")) == "Array([y[0], y[1], y[2], ..., y[499]], shape=(500,))"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (bool, TypeError, "no truth value"),
        (lambda a: a[2], IndexError, "index 2 is out of range for an axis of length 2"),
        (lambda a: a[0][-4], IndexError, "out of range"),
        (lambda a: a[0, 0, 0], IndexError, "too many indices"),
        (lambda a: a["x"], TypeError, "must be an integer, a slice or an expression"),
        (lambda a: a[[0], [1]], IndexError, "at most one list"),
        (lambda a: a[[True]], IndexError, "a mask of length 1"),
        (lambda a: a + a.T, aw.ModelError, r"shapes \(2, 3\) and \(3, 2\)"),
        (lambda a: aw.Array([a[0], a[0, 0]]), aw.ModelError, "same length and depth"),
        (lambda a: aw.Array({0: 1}), TypeError, r"\.values\(\)"),
    ],
)
def test_misuse(model, call, error, message):
    with pytest.raises(error, match=message):
        call(model.int_vars((2, 3), 0, 1))
