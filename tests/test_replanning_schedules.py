"""Tasks and routes in assignments and conflicts, and their costs as decimals."""

import json
import random
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import arcwise as aw
from agreement import saved

KM = [[0, 5, 5, 5], [5, 0, 9, 9], [5, 9, 0, 9], [5, 9, 9, 0]]
AS_HINTED = {"node_limit": 0, "time_limit": 0}


def workshop(model):
    """Tasks of each kind, and rules over them by name."""
    calendar, machine = aw.Calendar([(2, 3)]), model.var(["left", "right"])
    tasks = [
        model.task((0, 3), {"saw": 2, "laser": (1, 2)}, calendar={"saw": calendar}, optional=True),
        model.task((0, 3), (1, 2), calendar=calendar, optional=True),
        model.task((0, 3), 1, end=(0, 4), present=machine == "left"),
    ]
    a, b, c = tasks
    rules = {
        "saw": aw.no_overlap([a.on("saw"), b], setups=[[0, 1], [0, 0]]),
        "crew": aw.cumulative(tasks, [1, 1, 1], {0: 1, 2: 2}),
        "order": a.before(c),
        "short": aw.span(tasks).duration <= 3,
        "stock": aw.reservoir([(a.start, -1, a.present), (b.end, 1, b.present)]),
        "cost": aw.changeovers([a, b], [[0, 3], [1, 0]]) + aw.makespan([a, b]) <= 5,
    }
    return tasks, machine, rules


def test_check_reads_placements_and_needs_no_times_for_an_absent_task(model):
    tasks, machine, rules = workshop(model)
    solutions, seen = random.Random(0).sample(list(model.solutions()), 300), set()
    for name, rule in rules.items():
        model.add(rule, name=name)
    for solution in solutions:
        placements = json.loads(json.dumps(solution[tasks]))
        plan = dict(zip(tasks, placements, strict=True))
        plan |= {} if plan[tasks[2]] else {machine: "right"}
        broken = [name for name, rule in rules.items() if not solution[rule]]
        assert [it.name for it in model.check(plan)] == broken
        seen.update(broken)
    assert seen == set(rules)


def test_changes_and_hints_read_placements(model):
    tasks, _, _ = workshop(model)
    a, b, c = tasks
    plan = {a.on("saw"): aw.Placement(1, 4, "saw"), b: (1, 4), c: aw.Placement(3, 4)}
    result = model.copy().minimize(model.changes(plan)).solve()
    assert result.objective == 0 and result[b.work] == 2
    assert result[tasks] == [(1, 4, "saw"), (1, 4, None), (3, 4, None)]
    assert model.solve(hint={tuple(tasks): result[tasks]})[tasks] == result[tasks]
    # One is absent, and the other has a new start and a new mode.
    assert result[model.changes({a: (0, 1, "laser"), b: None})] == 3


def test_a_start_in_a_closed_period_breaks_the_tasks_own_rule(model):
    task = model.task((0, 9), 2, calendar=aw.Calendar([(2, 4)]), name="cut")
    assert [it.name for it in model.check({task: (3, 5)})] == ["cut"]


@pytest.mark.parametrize(
    ("name", "value", "error", "message"),
    [
        ("plain", None, aw.ModelError, "task plain the value None, but it is not optional"),
        ("plain", (1, 4), aw.ModelError, "from that start it ends at 3"),
        ("plain", (10, 12), aw.ModelError, "plain.start the value 10, which is outside"),
        ("plain", (1, 3, "saw"), aw.ModelError, "it has no modes"),
        ("plain", 3, TypeError, "takes a Placement"),
        ("plain", (0.5, 2.5), TypeError, "with integer times"),
        ("fixed", (0, 1), aw.ModelError, "it starts at 4"),
        ("paused", (1, 3, "saw"), aw.ModelError, "from that start it ends at 5"),
        ("paused", (1, 3, "axe"), aw.ModelError, "paused.mode the value 'axe', which is outside"),
    ],
)
def test_a_placement_that_cannot_be(model, name, value, error, message):
    tasks = {
        "plain": model.task((0, 9), 2, name="plain"),
        "fixed": model.task(4, 1),
        "paused": model.task((0, 9), {"saw": 2}, calendar=aw.Calendar([(2, 4)]), name="paused"),
    }
    with pytest.raises(error, match=message):
        model.check({tasks[name]: value})
    if error is aw.ModelError:
        assert model.solve(hint={tasks[name]: value})


def test_routes_in_an_assignment(model):
    fleet = model.routes([1, 2, 3], 2, start=0, optional=[3])
    plans = [solution[fleet] for solution in model.solutions()]
    for plan in plans:
        assert model.solve(hint={fleet: plan}, **AS_HINTED)[fleet] == plan

    def legs(plan):
        pairs = (pairwise([("start", at), *it, ("end", at)]) for at, it in enumerate(plan))
        return {b: a for route in pairs for a, b in route}

    old = [[2, 1], []]
    changes = model.changes({fleet: old})
    for solution in model.solutions():
        new = legs(solution[fleet])
        assert solution[changes] == sum(legs(old).get(it) != new.get(it) for it in {*new})
    model.add(fleet.total(KM) <= 20, name="fuel")
    assert [it.amount for it in model.check({fleet: {1: np.array([1, 2, 3])}})] == [8]
    assert not model.check({fleet: old})
    # A stop that is new since the plan was made must come in somewhere.
    assert model.minimize(model.changes({fleet: [[2], []]})).solve().objective == 2


@pytest.mark.parametrize(
    ("lists", "error", "message"),
    [
        ([[1], []], aw.ModelError, "leaves out the stop 2, which is not optional"),
        ([[1, 2], [2]], aw.ModelError, "the stop 2 is listed twice"),
        ([[0, 1, 2], []], aw.ModelError, "there is no stop 0"),
        ([[1, 2]], aw.ModelError, "1 routes were given for 2 vehicles"),
        ({"van": [1, 2]}, aw.ModelError, "there is no vehicle 'van'"),
        ([1, 2], TypeError, "stops of a vehicle must be an iterable"),
        (None, TypeError, "a list of stops for each vehicle"),
    ],
)
def test_lists_that_are_no_routes(model, lists, error, message):
    with pytest.raises(error, match=message):
        model.check({model.routes([1, 2], 2, start=0): lists})


def test_a_plan_kept_by_name(model):
    fleet = model.routes("ab", 1, start="depot", name="fleet")
    plan = model.solve().solution.to_dict()
    assert not model.check(plan) and fleet is model["fleet"]
    with pytest.raises(aw.ModelError, match=r"values do not make routes\(\[fleet.previous\[a\]"):
        model.check({**plan, "fleet.previous[a]": 1, "fleet.previous[b]": 0})


def test_routes_are_never_blamed_or_broken(model, algorithm):
    """Three windows cannot be met with two vans, though they could by what is no route."""
    fleet = model.routes([1, 2, 3], 2, start=0, name="window")
    begin = fleet.times(KM, opens=5)
    model.add((begin[stop] <= 5 for stop in fleet.stops), name="window")
    model.add(fleet.used(0) | fleet.used(1), name="spare")
    windows = [f"window.times(<4x4 table>)[{stop}] <= 5" for stop in fleet.stops]
    for options in ({}, {"grouped": True}, {"names": "window"}):
        conflict = model.explain(algorithm=algorithm, **options)
        assert [repr(it.constraint) for it in conflict.constraints] == windows
    for by, amount in (("count", 9), ("amount", 9)):
        result = model.relax(by=by, algorithm=algorithm)
        assert [it.amount for it in result.relaxed] == [amount]
        assert sorted(map(len, result[fleet])) == [1, 2]


@pytest.mark.parametrize(
    ("kind", "exact"),
    [
        (lambda n: n / 7, lambda n: Fraction(round(Fraction(n, 7) * 100), 100)),
        (lambda n: Decimal(n) / 8, lambda n: Fraction(n, 8)),
        (lambda n: Fraction(n, 1 + n % 5), lambda n: Fraction(n, 1 + n % 5)),
    ],
)
def test_costs_and_loads_as_decimals(tmp_path, kind, exact):
    rng, model = random.Random(2), aw.Model(decimals=2)
    cells = [[rng.randint(-9, 40) for _ in range(4)] for _ in range(4)]
    cells[2] = [0, 56, 0, 112]
    table, values = ([[form(n) for n in row] for row in cells] for form in (kind, exact))
    fleet = model.routes([1, 2, 3], 2, start=0)
    total, load = fleet.total(np.array(table)), fleet.load(table[0], 1)
    tasks = [model.task(at, 1, present=fleet.used(at % 2)) for at in range(4)]
    items, lengths = (total, load, aw.changeovers(tasks, table)), []
    for solution in model.solutions():
        lists = solution[fleet]
        lengths.append(sum(values[a][b] for it in lists if it for a, b in pairwise([0, *it, 0])))
        running = [at for at in range(4) if lists[at % 2]]
        expected = [sum(values[0][stop] for stop in lists[1])]
        expected = lengths[-1], *expected, sum(values[a][b] for a, b in pairwise(running))
        assert [Fraction(str(it)) for it in solution[items]] == list(expected)
        assert {type(it) for it in solution[items]} == {type(kind(1))}
    middle = sorted(lengths)[12]
    assert model.count(assume=total < middle) == sum(it < middle for it in lengths)
    assert Fraction(str(saved(model.minimize(total), tmp_path).solve().objective)) == min(lengths)


def test_equal_numbers_of_other_types_are_kept_apart(model):
    fleet = model.routes("a", 1, start="depot")
    loads = [fleet.load({"a": it}, 0) for it in (0.5, Decimal("0.5"), Fraction(1, 2))]
    totals = [fleet.total(lambda a, b, it=it: it) for it in (1, 0.1, Decimal("0.1"))]
    found = model.solve()[loads + totals]
    assert repr(found) == "[0.5, Decimal('0.5'), Fraction(1, 2), 2, 0.2, Decimal('0.2')]"


@pytest.mark.parametrize(
    ("legs", "message"),
    [
        (lambda a, b: 1e-9, r"legs for \(1, 2\): 1e-09 would round to zero"),
        (lambda a, b: float("inf"), r"legs for \(1, 2\): inf cannot be part of a model"),
        (lambda a, b: Fraction(1, 2**40 + b), r"legs for \(1, 0\), the numbers over their common"),
        (lambda a, b: Fraction(1, 2**40 + a), "the entries of the table, the numbers over"),
        (lambda a, b: 0.5 if b else 2**60, r"legs for \(1, 0\), the numbers over their common"),
    ],
)
def test_decimals_that_cannot_be_held(model, legs, message):
    with pytest.raises(aw.ModelError, match=message):
        model.routes([1, 2], 1, start=0).total(legs)
