"""Assignments, as `hint`, `check` and `changes` take them."""

import datetime
import enum
import json
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import arcwise as aw


class Level(enum.IntEnum):
    LOW = 1
    HIGH = 2


class Colour(enum.Enum):
    RED = "r"
    BLUE = "b"


def rota():
    model = aw.Model()
    shift = model.vars((["ann", "bo"], 2), ["day", "night"], name="shift")
    grid, spare = model.int_vars((2, 2), 0, 9, name="grid"), model.bool_var()
    model.add(shift["ann", 0] != shift["bo", 0], name="cover")
    model.add(aw.sum(grid) / 2 <= 4, name="budget").add(spare | (grid[0, 0] > 0))
    return model, shift, grid


def test_a_plan_kept_as_json_applies_to_a_rebuilt_model():
    def build():
        model = rota()[0]
        days = [datetime.date(2030, 1, 1), datetime.date(2030, 1, 2)]
        for values in (Level, Colour, days, [(0, "a"), (1, "b")], [Decimal("0.1"), Decimal("0.2")]):
            model.vars(days, values)
        return model

    plan = build().solve(value_order="max").solution.to_dict()
    kept, model = json.loads(json.dumps(plan, default=str)), build()
    assert model.check(kept) == []
    assert model.solve(hint=kept).solution.to_dict() == plan
    assert model.minimize(model.changes(kept)).solve().solution.to_dict() == plan


def test_every_form_means_the_same():
    model, _, grid = rota()
    rows, names = [[1, 2], [3, 4]], [cell.name for cell in grid.flat]
    for plan in (
        {grid: rows},
        {grid: np.array(rows)},
        {grid: pd.DataFrame(rows)},
        {grid[0]: rows[0], grid[1, 0]: 3.0, "grid[1,1]": np.int8(4)},
        {"grid": rows},
        {grid: [0, 0, 3, 4], "grid[0,0]": 1, grid[0, 1]: 2},
        pd.Series([1, 2, 3, 4], names),
    ):
        assert [(it.name, it.amount) for it in model.check(plan)] == [("budget", 1)]
        assert model.copy().minimize(model.changes(plan)).solve().objective == 1


def test_a_solution_of_a_copy():
    model, _, grid = rota()
    twin = model.copy()
    extra = twin.int_var(0, 1)
    solution = twin.add(extra == 1).solve().solution
    assert model.check(solution) == [] and model.solve(hint=solution)[grid] == solution[grid]
    assert solution[model.changes(solution)] == 0
    assert [it.name for it in model.add(grid[0, 0] > 9, name="late").check(solution)] == ["late"]


def test_check_passes_over_what_needs_a_missing_value():
    model, shift, _ = rota()
    assert model.check({shift["ann", 0]: "day"}) == model.check({}) == []
    assert str(model.check({})) == "No constraint is broken."
    broken = model.check({shift["ann", 0]: "day", shift["bo", 0]: "day"})
    assert broken[0].location.startswith(f"{__file__}:")
    assert str(broken).startswith("1 constraint is broken:\n")
    assert str(broken).endswith("\n    cover: shift[ann,0] != shift[bo,0] (off by 1)")
    assert "Off by" in broken._repr_html_()
    assert str(pickle.loads(pickle.dumps(broken))[0]) == str(broken[0])


def test_check_on_a_loaded_file(tmp_path):
    (path := tmp_path / "two.cnf").write_text("p cnf 2 2\n1 2 0\n-1 0\n")
    model = aw.load(path)
    first, second = model.variables
    assert [it.location for it in model.check({first.name: True, second: False})] == [f"{path}:3"]
    assert [it.location for it in model.add(~second, name="no").relax().relaxed] != []
    assert [it.name for it in model.relax("no").relaxed] == ["no"]


def test_a_value_outside_its_domain():
    model, shift, grid = rota()
    for plan, entry in [
        ({"grid[0,1]": 10}, "grid.0,1. the value 10"),
        ({shift["bo", 1]: "nite"}, "nite"),
    ]:
        with pytest.raises(aw.ModelError, match=f"{entry}.*outside its domain"):
            model.check(plan)
        assert model.solve(hint=plan)[model.changes(plan)] == 1
    assert model.solve(hint={grid[0, 0]: None})


@pytest.mark.parametrize("call", ["check", "changes", "hint"])
@pytest.mark.parametrize(
    ("plan", "error", "message"),
    [
        (
            lambda: {"shift[an,0]": "day"},
            aw.ModelError,
            r"'shift.an,0.'.*did you mean 'shift.ann,0",
        ),
        (lambda: {"twin": 1}, aw.ModelError, "'twin', which is ambiguous"),
        (lambda: {"grid[0,1]": "3"}, TypeError, r"grid\[0,1\] the value '3', but it takes an int"),
        (lambda: {"grid[0,1]": 2.5}, aw.ModelError, r"grid\[0,1\] the value 2.5"),
        (lambda: {"v0": None}, TypeError, "v0 the value None, but it takes True or False"),
        (lambda: {"shift[bo,1]": ["day"]}, TypeError, r"shift\[bo,1\] the value \['day'\]"),
        (lambda: {"grid": [1, 2, 3]}, aw.ModelError, "3 values for the 4 items of 'grid'"),
        (lambda: {"grid": 3}, TypeError, "a list of values for 'grid'"),
        (lambda: {3: 3}, TypeError, "an array, a task, routes or a name, not 3"),
        (lambda: [("v0", True)], TypeError, "must be a Solution or a dict"),
        (
            lambda: rota()[0].solve().solution,
            aw.ModelError,
            r"another model.*shift\[ann,0.*to_dict",
        ),
        (lambda: {rota()[2][1, 1]: 0}, aw.ModelError, r"grid\[1,1\] belongs to another model"),
    ],
)
def test_errors_name_the_entry(call, plan, error, message):
    model = rota()[0]
    model.bool_var("twin"), model.bool_var("twin")
    with pytest.raises(error, match=message):
        model.solve(hint=plan()) if call == "hint" else getattr(model, call)(plan())


@pytest.mark.parametrize("name", ["unknown", "twin"])
def test_a_bad_name_in_a_hint_is_still_the_type_error_of_release_1(model, name):
    model.bool_var("twin"), model.bool_var("twin")
    with pytest.raises(TypeError, match=name) as caught:
        model.solve(hint={name: True})
    assert isinstance(caught.value, aw.ModelError)
