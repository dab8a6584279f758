"""Tasks: their times and presence, and schedules over them."""

import copy
import inspect
from itertools import product

import pytest

import arcwise as aw
import meanings
from meanings import Span
from support import ENGINES, all_values


def test_each_kind_of_time(model):
    x = model.int_var(0, 9, "x")
    fixed, free = model.task(2, 3.0), model.task(x, [1, 2], name="free")
    assert (fixed.start, fixed.duration) == (2, 3) and free.start is x and free.end is free.end
    assert [variable.name for variable in model.variables] == ["x", "free.duration"]
    assert model["free.duration"] is free.duration and (fixed.name, free.name) == (None, "free")
    result = model.add(free.end == 11).solve()
    assert result[fixed.start, fixed.duration, fixed.end, free.start] == (2, 3, 5, 9)
    assert result[fixed.present] is True and result[~fixed.present] is False


def test_a_task_is_one_object(model):
    task = model.task((0, 5), 2, optional=True, name="t")
    assert isinstance(task, aw.Task) and {task: 1}[copy.deepcopy(task)] == 1
    assert repr(task) == "Task('t', start=t.start, duration=2, present=t.present)"
    assert repr(model.task(1, 2)) == "Task(start=1, duration=2)"


def test_an_end_of_its_own_binds_an_absent_task_too(model):
    task = model.task((0, 3), (1, 2), end=(0, 2), optional=True)
    times = all_values(model.add(~task.present), (task.start, task.duration, task.end))
    assert times == [(0, 1, 1), (0, 2, 2), (1, 1, 2)]


def test_alternatives_share_a_start_and_an_end(model, algorithm):
    start, end, machine = model.int_var(0, 1), model.int_var(0, 9), model.var(["slow", "fast"])
    for name, duration in [("slow", 5), ("fast", 2)]:
        model.task(start, duration, end=end, present=machine == name)
    found = all_values(model, (machine, end - start), algorithm=algorithm)
    assert found == [("fast", 2), ("fast", 2), ("slow", 5), ("slow", 5)]


def test_only_a_present_task_needs_a_duration_of_at_least_zero(model):
    length = model.int_var(-1, 0)
    task = model.task(0, length, optional=True)
    assert all_values(model, (length, task.present)) == [(-1, False), (0, False), (0, True)]


def test_its_constraints_know_their_line(model):
    line = inspect.currentframe().f_lineno + 1
    model.task((0, 5), (1, 2), end=4, name="t")
    assert f"t: t.start + t.duration == 4  # {__file__}:{line}" in str(model)


def test_a_gap_by_position(model):
    a, b = model.task(0, 2), model.task((0, 20), 1)
    assert model.add(a.before(b, 5)).minimize(b.start).solve().objective == 7


def test_before(model):
    a, b = model.task((0, 5), 2, name="a"), model.task((0, 5), 1, name="b")
    maybe = model.task((0, 5), 1, optional=True, name="c")
    assert repr(a.before(b)) == "a.start + 2 <= b.start"
    assert repr(b.before(maybe, gap=a.start)) == "~c.present | (b.start + a.start + 1 <= c.start)"


@pytest.mark.parametrize("optional", [(True, True), (True, False), (False, False)])
def test_makespan_with_negative_times(model, algorithm, optional):
    tasks = [model.task((-4, 1), 2, optional=flag) for flag in optional]
    span = model.int_var(-9, 9)
    model.add(span == aw.makespan(tasks))
    rows = all_values(model, (span, [(t.start, 2, t.present) for t in tasks]), algorithm=algorithm)
    assert len(rows) == 36 * 2 ** sum(optional)
    assert all(value == meanings.makespan(map(Span._make, spans)) for value, spans in rows)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("no_overlap", lambda tasks, _: ((tasks,), {"strict": False})),
        ("no_overlap", lambda tasks, _: ((tasks,), {"strict": True})),
        ("cumulative", lambda tasks, x: ((tasks, [2, x, 1], 2), {})),
        ("cumulative", lambda tasks, x: ((tasks, [1, 1, 1], x), {})),
        ("no_overlap_2d", lambda tasks, _: ((tasks, tasks[1:] + tasks[:1]), {})),
    ],
)
def test_every_schedule(model, name, arguments):
    tasks = [model.task((0, 2), 2), model.task((0, 2), (0, 2)), model.task(1, 1, optional=True)]
    x, holds = model.int_var(-1, 2), model.bool_var()
    positional, options = arguments(tasks, x)
    model.add(holds == getattr(aw, name)(*positional, **options))
    expected = []
    for row in product(range(3), range(3), range(3), (False, True), range(-1, 3)):
        spans = [Span(row[0], 2, True), Span(row[1], row[2], True), Span(1, 1, row[3])]
        positional, options = arguments(spans, row[4])
        expected.append((*row, getattr(meanings, name)(*positional, **options)))
    for algorithm in ENGINES:
        assert all_values(model, tuple(model.variables), algorithm=algorithm) == expected


@pytest.mark.parametrize(("resource", "length"), [("machine", 10), ("crew", 5), ("strip", 5)])
def test_a_horizon_of_a_trillion(model, resource, length):
    unit = 10**10
    tasks = [model.task((0, 10**12), size * unit) for size in (1, 2, 3, 4)]
    lanes = [model.task((0, unit), unit) for _ in tasks]
    rules = {
        "machine": aw.no_overlap(tasks),
        "crew": aw.cumulative(tasks, [unit] * 4, 2 * unit),
        "strip": aw.no_overlap_2d(tasks, lanes),
    }
    model.add(rules[resource]).minimize(aw.makespan(tasks))
    result = model.solve(node_limit=20_000, time_limit=10)
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, length * unit)


def test_a_cycle_of_conditional_precedences_fails_at_once(model, algorithm):
    tasks = [model.task((0, 10**15), 1, optional=True) for _ in range(3)]
    model.add(a.before(b) for a, b in zip(tasks, tasks[1:] + tasks[:1], strict=True))
    present = [task.present for task in tasks]
    limits = {"algorithm": algorithm, "node_limit": 1000, "time_limit": 10}
    assert model.count(on=present, **limits) == 7
    assert model.add(present).solve(**limits).status is aw.Status.INFEASIBLE


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"duration": -1}, aw.ModelError, "duration cannot be negative: -1"),
        ({"duration": (-1, 2)}, aw.ModelError, r"duration cannot be negative: \(-1, 2\)"),
        ({"duration": aw.sum([-1])}, aw.ModelError, "duration cannot be negative"),
        ({"end": (5, 4)}, aw.ModelError, r"end is \(5, 4\), whose lower bound is above"),
        ({"end": (1, 2, 3)}, aw.ModelError, "end .* not a pair"),
        ({"end": (0, 2**61)}, aw.ModelError, "could pass"),
        ({"duration": (0, 2**60)}, aw.ModelError, "a task's end could pass"),
        ({"end": aw.Model().int_var(0, 9)}, aw.ModelError, "another model"),
        ({"present": ~aw.Model().bool_var()}, aw.ModelError, "another model"),
        ({"optional": True, "present": True}, aw.ModelError, "not both"),
        ({"optional": aw.Model().bool_var()}, TypeError, "present="),
        ({"present": 3}, TypeError, "Boolean"),
        ({"duration": 1.5}, TypeError, "scale"),
        ({"duration": "long"}, TypeError, "duration must be an integer, a pair or an expression"),
        ({"name": 3}, TypeError, "string"),
    ],
)
def test_a_refused_task_leaves_the_model_as_it_was(model, arguments, error, message):
    for name in (None, "t"):
        with pytest.raises(error, match=message):
            model.task(**{"start": (0, 9), "duration": (1, 2), "name": name, **arguments})
    assert str(model) == "<Model: 0 variables, 0 constraints>"
    with pytest.raises(KeyError):
        model["t.start"]
    model.bool_var()
    assert model.solve().solution.to_dict() == {"v0": False} and model.count() == 2
