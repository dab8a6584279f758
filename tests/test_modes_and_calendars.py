"""Tasks that take one of several modes, and work only while a calendar is open."""

import copy
import enum
import json
import pickle
from itertools import count, islice, product
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest

import arcwise as aw
from agreement import assert_condition, assert_number, assert_solutions

CLOSED = [(5, 7), (2, 3), (6, 8), (1, 1)]
OTHER = [(0, 2), (4, 5)]


def end_of(start, work, closed, pauses):
    """When a present task ends, or `None` if it cannot start there."""
    shut = {moment for period in closed for moment in range(*period)}
    worked = list(islice((it for it in count(start) if it not in shut), work))
    end = worked[-1] + 1 if work else start
    if work and (worked[0] != start or (not pauses and end != start + work)):
        return None
    return end


def everything(task):
    return task.start, task.work, task.duration, task.end, task.present


def test_the_manuals_task(model):
    shifts = aw.Calendar([(480, 540), (960, 1920)])
    cut = model.task((0, 5000), {"saw": 35, "laser": 20}, calendar={"saw": shifts}, name="cut")
    assert [it.name for it in model.variables] == ["cut.start", "cut.mode"]
    assert cut.modes == ["saw", "laser"] and model["cut.mode"] is cut.mode
    assert repr(model.minimize(cut.end).solve()[cut]) == "Placement(start=0, end=20, mode='laser')"
    result = model.solve(assume=[cut.start == 470, cut.on("saw").present])
    assert result[cut, cut.on("saw"), cut.on("laser")] == ((470, 565, "saw"),) * 2 + (None,)
    assert result[cut.work, cut.duration] == (35, 95)


@pytest.mark.parametrize("pauses", [True, False])
@pytest.mark.parametrize("optional", [False, True])
def test_a_calendar(model, tmp_path, pauses, optional):
    calendar = aw.Calendar(CLOSED)
    task = model.task((-1, 8), (0, 3), calendar=calendar, pauses=pauses, optional=optional)
    rows = []
    for start, work, present in product(range(-1, 9), range(4), {True, not optional}):
        if (end := end_of(start, work, CLOSED if present else [], pauses)) is not None:
            rows.append((start, work, end - start, end, present))
    assert_solutions(model, everything(task), rows, tmp_path)
    assert_number(model, everything(task), rows, task.duration, lambda row: row[2], tmp_path)


@pytest.mark.parametrize("keys", [("saw", "drill", None), (0, 1, 2), (7, -2, 3)])
@pytest.mark.parametrize("calendars", ["none", "one", "by mode", "unbroken"])
def test_modes(model, tmp_path, keys, calendars):
    works, pauses = dict(zip(keys, (3, 2, 0), strict=True)), calendars != "unbroken"
    closed = {"none": {}, "one": dict.fromkeys(keys, CLOSED)}.get(calendars, {keys[1]: OTHER})
    given = {key: aw.Calendar(periods) for key, periods in closed.items()}
    given = given[keys[0]] if calendars == "one" else given
    task = model.task((0, 4), works, optional=True, calendar=given, pauses=pauses)
    rows = []
    for start, mode, present in product(range(5), keys, (False, True)):
        end = end_of(start, works[mode], closed.get(mode, []) if present else [], pauses)
        if end is not None:
            times = start, works[mode], end - start, end
            on = [(*times, present and mode == key) for key in keys]
            rows.append((mode, (*times, present), on))
    items = task.mode, everything(task), [everything(task.on(key)) for key in keys]
    assert_solutions(model, items, rows, tmp_path)


def test_resources_keep_a_task_through_its_pauses(model, tmp_path):
    calendars = {"a": aw.Calendar(CLOSED), "b": aw.Calendar(OTHER)}
    works = [{"a": 2, "b": 1}, {"a": 1, "b": 3}]
    tasks = [model.task((0, 4), it, calendar=calendars, optional=it is works[0]) for it in works]
    choices = [
        [
            aw.Placement(start, end, mode)
            for start, (mode, closed) in product(range(5), {"a": CLOSED, "b": OTHER}.items())
            if (end := end_of(start, work[mode], closed, True))
        ]
        for work in works
    ]
    # An absent task still has a start and a mode.
    rows = [list(row) for row in product(choices[0] + [None] * 10, choices[1])]

    def overlap(row):
        return all(row) and row[0].start < row[1].end and row[1].start < row[0].end

    machines = aw.all_of(aw.no_overlap(task.on(mode) for task in tasks) for mode in "ab")
    rules = [
        (machines, lambda row: not overlap(row) or row[0].mode != row[1].mode),
        (aw.cumulative(tasks, [1, 1], 1), lambda row: not overlap(row)),
        (tasks[0].before(tasks[1]), lambda row: not row[0] or row[0].end <= row[1].start),
    ]
    for rule, holds in rules:
        assert_condition(model, tasks, rows, rule, holds, tmp_path)
    last = aw.makespan(tasks)
    assert_number(model, tasks, rows, last, lambda row: max(it.end for it in row if it), tmp_path)


def test_a_mode_may_have_a_range_or_an_expression(model, tmp_path):
    x = model.int_var(-1, 1, "x")
    task = model.task(0, {"free": (1, 3), "tied": x}, name="t")
    rows = [("free", length, value) for length in (1, 2, 3) for value in (-1, 0, 1)]
    rows += [("tied", 0, 0), ("tied", 1, 1)]
    assert_solutions(model, (task.mode, task.end, x), rows, tmp_path)


def test_an_undefined_duration_counts_only_in_its_mode(model, algorithm):
    x = model.int_var(0, 1)
    task = model.task(0, {"a": 2 // x, "b": 1})
    model.add(aw.no_overlap([task.on("a"), model.task(5, 1)]))
    found = {it[task.mode, x] for it in model.solutions(algorithm=algorithm)}
    assert found == {("a", 1), ("b", 0), ("b", 1)}


def test_an_end_that_is_given(model, tmp_path):
    task = model.task((0, 4), {"a": 2, "b": 4}, end=(0, 5), calendar=aw.Calendar([(2, 3)]))
    rows = [(0, 2, "a"), (1, 4, "a"), (3, 5, "a"), (0, 5, "b")]
    assert_solutions(model, task, [aw.Placement(*row) for row in rows], tmp_path)


def test_modes_alone_need_no_new_format(model, tmp_path):
    tasks = [model.task((0, 9), {"a": 1, "b": 2}) for _ in range(2)]
    model.add(aw.no_overlap(task.on("a") for task in tasks)).save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 1


def test_a_calendar_is_saved_once(model, tmp_path):
    for _ in range(5):
        model.task((0, 9), 2, calendar=aw.Calendar(CLOSED))
    model.save(tmp_path / "model.json")
    sets = json.loads((tmp_path / "model.json").read_text())["sets"]
    assert [it["ranges"] for it in sets] == [[[0, 9]], [[2, 2], [5, 7]]]


def test_keys_of_any_kind(model):
    Machine = enum.IntEnum("Machine", "SAW DRILL")
    for keys in (list(Machine), [True, False], [(1, 2), 0.5], list(np.arange(2))):
        task = model.task(0, MappingProxyType(dict(zip(keys, (1, np.int64(2)), strict=True))))
        assert task.modes == keys and task.on(keys[1]).modes == keys[1:]
        assert model.solve(assume=task.on(keys[1]).present)[task] == (0, 2, keys[1])


def test_a_plain_task_has_no_modes(model):
    task = model.task(1, 2)
    assert (task.mode, task.modes, task.work, model.solve()[task]) == (None, [], 2, (1, 3, None))
    with pytest.raises(aw.ModelError, match="has no mode 'saw'; it has none"):
        task.on("saw")
    with pytest.raises(aw.ModelError, match=r"task t has no mode 3; it has \['a', 'b'\]"):
        model.task(0, {"a": 1, "b": 2}, name="t").on(3)


def test_how_they_print(model):
    calendar = aw.Calendar(CLOSED)
    plain = model.task((0, 5), 2, calendar=calendar, name="p")
    either = model.task((0, 5), {"a": 1, "b": 2}, name="e")
    assert repr(calendar) == "Calendar([(2, 3), (5, 8)])"
    assert repr(plain) == f"Task('p', start=p.start, work=2, calendar={calendar})"
    assert repr(plain.end) == f"finish(p.start, 2, {calendar})"
    assert f"p: open(p.start, 2, {calendar})" in str(model)
    assert repr(either.on("a")) == "Task('e', start=e.start, modes=['a'], present=e.mode == 'a')"
    assert repr(aw.no_overlap([plain, either.on("b")])) == "no_overlap([p, e.on('b')])"


def test_they_pickle(model):
    calendar = aw.Calendar(CLOSED)
    task = model.task((1, 1), {"a": 2, "b": 1}, calendar={"a": calendar}, optional=True, name="t")
    assert task.on("a") is task.on("a").on("a") is copy.deepcopy(task.on("a"))
    twin, own, on, again = pickle.loads(pickle.dumps((model, task, task.on("a"), calendar)))
    assert own.on("a") is on and own.mode is twin["t.mode"] and repr(own) == repr(task)
    assert again == calendar and hash(again) == hash(calendar)
    result = twin.add(on.present).solve()
    assert result[own] == result[task] == pickle.loads(pickle.dumps(result[own])) == (1, 4, "a")


def test_closed_periods_from_numpy_and_pandas():
    for closed in (np.array(CLOSED), pd.DataFrame(CLOSED, columns=["from", "to"]), iter(CLOSED)):
        assert aw.Calendar(closed).closed == [(2, 3), (5, 8)]


@pytest.mark.parametrize(
    ("closed", "error", "message"),
    [
        ([(0, 1), (5, 4)], aw.ModelError, r"closed\[1\], \(5, 4\), ends before it starts"),
        ([(0, 2**61)], aw.ModelError, "passes"),
        ([(1, 2, 3)], aw.ModelError, r"closed\[0\] .* not a pair"),
        ((1, 2), TypeError, r"closed\[0\] must be a pair"),
        ([("8:00", "9:00")], TypeError, "must be integers"),
        (3, TypeError, "iterable"),
    ],
)
def test_a_refused_calendar(closed, error, message):
    with pytest.raises(error, match=message):
        aw.Calendar(closed)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"duration": {}}, aw.ModelError, "at least one mode"),
        ({"duration": {"a": 1, "b": -1}}, aw.ModelError, "duration in mode 'b' cannot be negative"),
        ({"duration": {"a": "long"}}, TypeError, "duration in mode 'a' must be an integer"),
        ({"duration": {"a": aw.Model().int_var(0, 1)}}, aw.ModelError, "another model"),
        ({"duration": pd.Series({"a": 1, "b": 2, "c": 3})}, aw.ModelError, "to_dict"),
        ({"duration": pd.Series({"a": 1, "b": 2}).to_dict(), "end": "x"}, TypeError, "end"),
        ({"calendar": CLOSED}, TypeError, "must be an aw.Calendar"),
        ({"calendar": {"a": CLOSED}}, TypeError, "must be an aw.Calendar"),
        ({"duration": 3, "calendar": {"a": aw.Calendar([])}}, TypeError, "a task with modes"),
        ({"calendar": aw.Calendar([(1, 2**60)])}, aw.ModelError, "could pass"),
        ({"pauses": "no"}, TypeError, "pauses must be True or False"),
    ],
)
def test_a_refused_task_leaves_the_model_as_it_was(model, arguments, error, message):
    with pytest.raises(error, match=message):
        model.task(**{"start": (0, 9), "duration": {"a": 1, "b": 2}, "name": "t", **arguments})
    assert str(model) == "<Model: 0 variables, 0 constraints>"
