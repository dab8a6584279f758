"""Set-ups, changeovers, capacities that change, stocks and spans."""

import random
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest

import arcwise as aw
from agreement import assert_condition, assert_number, assert_solutions


def three_tasks(model, first=0):
    """The tasks, their times, and those times in every solution."""
    starts = (first, first + 3), (first, first + 2), (first + 1, first + 3)
    tasks = [
        model.task(starts[0], 1, name="a"),
        model.task(starts[1], (0, 1), name="b"),
        model.task(starts[2], 0, optional=True, name="c"),
    ]
    a, b, c = (range(lo, hi + 1) for lo, hi in starts)
    rows = [
        [(s, s + 1, True), (t, t + length, True), (u, u, present)]
        for s, t, length, u, present in product(a, b, (0, 1), c, (False, True))
    ]
    return tasks, [(it.start, it.end, it.present) for it in tasks], rows


def neighbours(row):
    return pairwise(sorted((start, end, at) for at, (start, end, on) in enumerate(row) if on))


@pytest.mark.parametrize("kinds", [None, ["x", "y", "x"]])
@pytest.mark.parametrize("seed", range(2))
def test_setups(model, tmp_path, kinds, seed):
    tasks, times, rows = three_tasks(model)
    labels, rng = kinds or range(3), random.Random(seed)
    # Going by way of a third task may be quicker.
    table = {a: {b: rng.choice([0, 0, 1, 3]) for b in labels} for a in labels}

    def holds(row):
        gaps = ((b[0] - a[1], table[labels[a[2]]][labels[b[2]]]) for a, b in neighbours(row))
        return all(gap >= setup for gap, setup in gaps)

    assert 0 < sum(map(holds, rows)) < len(rows)
    rule = aw.no_overlap(tasks, setups=table, kinds=kinds)
    assert_condition(model, times, rows, rule, holds, tmp_path)


@pytest.mark.parametrize("kinds", [None, [2, 0, 2]])
def test_changeovers(model, tmp_path, kinds):
    tasks, times, rows = three_tasks(model)
    labels, costs = kinds or range(3), [[0, 5, -2], [1, 0, 7], [3, 11, 4]]

    def value(row):
        return sum(costs[labels[a[2]]][labels[b[2]]] for a, b in neighbours(row))

    assert_number(model, times, rows, aw.changeovers(tasks, costs, kinds=kinds), value, tmp_path)


def test_no_task_or_one_needs_no_table(model):
    for tasks in ([], [model.task(0, 1)]):
        both = aw.no_overlap(tasks, setups={}), aw.changeovers(tasks, [])
        assert model.add(both[0]).solve()[both] == (True, 0)


@pytest.mark.parametrize(
    "capacities", [{1: 3}, {3: 1, -5: 2, 2: 3, 99: 9}, {0: 2, 1: 0, 2: 5}, {}, {0: "x", 2: 3}]
)
def test_a_capacity_that_changes(model, tmp_path, capacities):
    tasks, times, rows = three_tasks(model)
    x = model.int_var(-1, 2) if "x" in capacities.values() else 0
    rows = [(row, value) for row in rows for value in (range(-1, 3) if type(x) is aw.Expr else [0])]

    def holds(pair):
        row, value = pair
        offered = {time: value if it == "x" else it for time, it in capacities.items()}
        for moment in range(5):
            used = sum(at + 1 for at, (start, end, on) in enumerate(row) if start <= moment < end)
            since = max((time for time in offered if time <= moment), default=None)
            if used > offered.get(since, 0):
                return False
        return value >= 0

    stated = {time: x if it == "x" else it for time, it in capacities.items()}
    rule = aw.cumulative(tasks, [1, 2, 3], stated)
    assert_condition(model, (times, x), rows, rule, holds, tmp_path)


@pytest.mark.parametrize(
    "limits",
    [{}, {"high": 2, "initial": 1}, {"low": -1, "high": 1}, {"low": None, "high": 1}, {"low": 1}],
)
def test_a_reservoir(model, tmp_path, limits):
    a, b, change, on = (*model.int_vars(2, 0, 2), model.int_var(-2, 2), model.bool_var())
    rows = list(product(range(3), range(3), range(-2, 3), (False, True)))

    def events(a, b, change, on):
        return [(a, 2), (b, change), (1, -1, on), (a + 1, -2), (0, -9, False)]

    def holds(row):
        low, high, initial = limits.get("low", 0), limits.get("high"), limits.get("initial", 0)
        taken = [it for it in events(*row) if all(it[2:])]
        levels = [initial + sum(it[1] for it in taken if it[0] <= now) for now in range(-1, 4)]
        return (low is None or low <= min(levels)) and (high is None or max(levels) <= high)

    rule = aw.reservoir(events(a, b, change, on), **limits)
    assert_condition(model, (a, b, change, on), rows, rule, holds, tmp_path)


def test_a_reservoir_with_levels_to_choose(model, tmp_path):
    items = low, high, initial = tuple(model.int_vars(3, -1, 2))
    rule = aw.reservoir([(0, 1), (1, -2)], low=low, high=high, initial=initial)
    rows = list(product(range(-1, 3), repeat=3))
    assert_condition(model, items, rows, rule, lambda it: it[0] < it[2] < it[1], tmp_path)


@pytest.mark.parametrize("first", [-4, 2])
@pytest.mark.parametrize("optional", [(False, True), (True, True)])
def test_a_span(model, tmp_path, first, optional):
    tasks = [model.task((first, first + 2), 2 - at, optional=it) for at, it in enumerate(optional)]
    span, rows = aw.span(tasks), []
    starts, flags = range(first, first + 3), [{True, not it} for it in optional]
    for s, t, *present in product(starts, starts, *flags):
        own = [it for it, on in zip([(s, s + 2), (t, t + 1)], present, strict=True) if on]
        start, end = min((it[0] for it in own), default=0), max((it[1] for it in own), default=0)
        rows.append((start, end - start, end, bool(own)))
    items = span.start, span.duration, span.end, span.present
    assert_solutions(model, items, rows, tmp_path)
    assert_number(model, items, rows, span.duration, lambda row: row[1], tmp_path)
    apart = aw.no_overlap([span, model.task(first + 2, 1)])
    assert_condition(model, items, rows, apart, lambda it: not it[0] <= first + 2 < it[2], tmp_path)


def test_a_span_of_nothing_is_absent(model):
    span = aw.span([])
    assert model.solve()[span, span.start, span.end, span.duration] == (None, 0, 0, 0)


def test_each_prints_as_it_was_written_and_changes_no_model(model):
    (a, b, c), *_ = three_tasks(model)
    before, table = str(model), {"x": {"y": 1}, "y": {"x": 2}}
    assert [
        repr(aw.no_overlap([a, b], setups=table, kinds="xy")),
        repr(aw.changeovers([a, b], [[0, 1], [1, 0]]) + 1),
        repr(aw.cumulative([a, b], [1, 2], {5: 1, 0: 2})),
        repr(aw.reservoir([(a.end, 2), (3, -1, c.present)], high=4)),
        repr(aw.span([a, c]).duration),
    ] == [
        "no_overlap([a, b], setups=<2x2 table>, kinds=['x', 'y'])",
        "changeovers([a, b], <2x2 table>) + 1",
        "cumulative([a, b], [1, 2], {0: 2, 5: 1})",
        "reservoir([(a.start + 1, 2), (3, -1, c.present)], high=4)",
        "span([a, c]).duration",
    ]
    assert str(model) == before


def test_values_from_numpy_and_pandas(model):
    tasks, *_ = three_tasks(model)
    events = [[0, 2, 1], [1, -3, 0], [2, -2, 1]]
    for given in (np.array(events), pd.DataFrame(events)):
        assert model.solve()[aw.reservoir(given), aw.reservoir(given, high=1)] == (True, False)
    plain = aw.cumulative(tasks, [1, 1, 1], {1: 1, 3: 2})
    foreign = aw.cumulative(np.array(tasks), np.ones(3, int), pd.Series({1: 1, 3: 2}))
    assert (
        model.count(assume=plain)
        == model.count(assume=foreign)
        == model.count(assume=plain & foreign)
    )
    kinds = pd.Series(["x", "y", "x"], index=[5, 6, 7])
    assert model.solve()[aw.changeovers(tasks[:2], lambda a, b: 4, kinds=kinds[:2])] == 4


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda it: aw.no_overlap(it, kinds="xyz"), aw.ModelError, "kinds, but no setups"),
        (lambda it: aw.no_overlap(it, setups={}, kinds="xy"), aw.ModelError, "2 kinds for 3 tasks"),
        (lambda it: aw.no_overlap(it, setups={}, kinds=[[1]] * 3), TypeError, "hashable"),
        (
            lambda it: aw.no_overlap(it, setups={}, kinds=dict.fromkeys(it)),
            TypeError,
            "their order",
        ),
        (
            lambda it: aw.no_overlap(it, setups=lambda a, b: a - b),
            aw.ModelError,
            r"\(0, 1\) is negative",
        ),
        (
            lambda it: aw.no_overlap(it, setups=lambda a, b: 0.5),
            TypeError,
            r"\(0, 1\) must be an int",
        ),
        (lambda it: aw.changeovers([1], {}), TypeError, "changeovers needs tasks"),
        (lambda it: aw.cumulative(it, [1], {0: 1}), aw.ModelError, "1 demands for 3 tasks"),
        (
            lambda it: aw.cumulative(it, [1] * 3, {4: -1}),
            aw.ModelError,
            "capacity at 4 is negative",
        ),
        (
            lambda it: aw.cumulative(it, [1] * 3, {"noon": 1}),
            TypeError,
            "times .* must be integers",
        ),
        (lambda it: aw.reservoir([(0, 1), (1,)]), aw.ModelError, r"events\[1\] must be \(time"),
        (lambda it: aw.reservoir([3]), TypeError, r"events\[0\] must be \(time"),
        (lambda it: aw.reservoir([(it[0], 1)]), TypeError, r"time of reservoir's events\[0\]"),
        (lambda it: aw.reservoir([(0, 1, it[0].start)]), TypeError, "presence of .* Boolean"),
        (lambda it: aw.reservoir([], low=None), aw.ModelError, "a low or a high limit"),
        (lambda it: aw.span([it[0].start]), TypeError, "span needs tasks"),
    ],
)
def test_refusals(model, build, error, message):
    with pytest.raises(error, match=message):
        build(three_tasks(model)[0])
