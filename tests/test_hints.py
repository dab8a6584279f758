"""The forms that a hint takes, and what a poor one costs."""

import pickle
import random

import numpy as np
import pytest

import arcwise as aw


@pytest.mark.parametrize("key", [lambda row: row, tuple, lambda row: row.flat])
@pytest.mark.parametrize("values", [list, tuple, np.array, aw.Array, iter])
def test_a_row_as_a_key(model, key, values):
    row, other = model.int_vars(3, 0, 9), model.int_var(0, 9)
    assert model.solve(hint={key(row): values([1, 4, 6]), other: 5})[row, other] == ([1, 4, 6], 5)


def test_a_grid_is_hinted_by_its_cells_or_its_rows(model):
    grid, rows = model.int_vars((2, 2), 0, 9), [[1, 2], [3, 4]]
    for hint in (
        {grid: rows},
        {grid.flat: rows},
        {grid.flat: np.array(rows)},
        {grid[0]: [1, 2], grid[1]: [3, 4]},
    ):
        assert model.solve(hint=hint)[grid] == rows


def test_symbols_constants_and_wrong_values(model):
    cells = model.vars(3, ["off", (0, 1), (1, 0)])
    assert model.solve(hint={cells: [(1, 0), "off", (0, 1)]})[cells] == [(1, 0), "off", (0, 1)]
    x, y = model.int_vars(2, 0, 9)
    assert model.solve(hint={aw.Array([x, 7, y]): [4, 7, 99]})[x] == 4


def test_such_a_hint_pickles_with_its_model(model):
    row = model.int_vars(3, 0, 9, name="row")
    twin, hint = pickle.loads(pickle.dumps((model, {row: [1, 4, 6]})))
    assert twin.solve(hint=hint)[twin["row"]] == [1, 4, 6]


def test_misuse(model):
    row = model.int_vars(3, 0, 9)
    with pytest.raises(aw.ModelError, match="gives 2 values for the 3 items"):
        model.solve(hint={row: [1, 4]})
    for values in (5, "146"):
        with pytest.raises(TypeError, match="the hint for an array needs"):
            model.solve(hint={row: values})
    with pytest.raises(TypeError, match="must be a variable"):
        model.solve(hint={row + 1: [1, 4, 6]})
    with pytest.raises(aw.ModelError, match="another model"):
        aw.Model().solve(hint={row: [1, 4, 6]})


def test_a_row_is_still_no_symbol(model):
    row = model.int_vars(3, 0, 9)
    for value in (row, (1, row)):
        with pytest.raises(TypeError, match="a hashable constant"):
            model.var(["a", value])


@pytest.mark.parametrize("algorithm", ["auto", "learn"])
@pytest.mark.parametrize("size", [60, 600])
def test_a_hint_that_breaks_a_budget_is_soon_given_up(model, size, algorithm):
    rng, grades = random.Random(1), list(model.int_vars(size, 0, 3))
    prices = [sorted(rng.randint(1, 100) for _ in range(4)) for _ in grades]
    model.add(a != b for a, b in (rng.sample(grades, 2) for _ in grades))
    cost = aw.sum(
        price * (grade == option)
        for grade, row in zip(grades, prices, strict=True)
        for option, price in enumerate(row)
    )
    model.add(cost <= sum(row[0] + row[1] for row in prices) * 6 // 10)
    unhinted = model.solve(algorithm=algorithm, node_limit=10 * size)
    hint = {grade: rng.randrange(4) for grade in grades}
    hinted = model.solve(algorithm=algorithm, hint=hint, node_limit=10 * size + 5000)
    assert unhinted and hinted
    assert hinted.stats.failures <= unhinted.stats.failures + 300


@pytest.mark.parametrize("algorithm", ["auto", "learn"])
def test_a_hint_with_one_fault_is_still_followed(model, algorithm):
    x, order = model.int_vars(30, 0, 29), random.Random(2).sample(range(30), 30)
    model.add(aw.all_different(x))
    assert model.solve(algorithm=algorithm, hint={x: [*order[:-1], order[0]]})[x] == order
