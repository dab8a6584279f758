"""`check`, `changes`, `relax` and grouped conflicts, against brute force."""

import copy
import io
import itertools
import operator
import pickle
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from unittest.mock import Mock

import pytest

import arcwise as aw
from arcwise._relax import _Relaxation
from support import ENGINES, ctrl_c_after, pigeonhole

NAMES = ["cover", "cover[Mon]", "hours", "rest", None]
SHIFTS = ["off", "day", "night"]
DISTANCES = {
    operator.le: lambda a, b: max(a - b, 0),
    operator.ge: lambda a, b: max(b - a, 0),
    operator.lt: lambda a, b: max(a - b + 1, 0),
    operator.gt: lambda a, b: max(b - a + 1, 0),
    operator.eq: lambda a, b: abs(a - b),
    operator.ne: lambda a, b: int(a == b),
}


class Case:
    """A random model. Each rule has a name, and a function of the values for its shortfall."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.model = model = aw.Model()
        self.variables = (*model.int_vars(2, 0, 3), *model.vars(2, SHIFTS))
        self.points = list(itertools.product(range(4), range(4), SHIFTS, SHIFTS))
        self.rules = []
        for _ in range(rng.randint(2, 7)):
            (constraint, shortfall), name = self.rule(), rng.choice(NAMES)
            model.add(constraint, name=name)
            self.rules.append((name, shortfall, constraint))
        used = sorted({name for name, *_ in self.rules if name})
        self.names = rng.sample(used, rng.randint(0, len(used))) if seed % 2 else None

    def rule(self):
        rng, (x, y, s, t) = self.rng, self.variables
        a, b, c, k = (rng.randint(-2, 3) for _ in range(4))
        relation, shift = rng.choice(list(DISTANCES)), rng.choice(SHIFTS)
        far, third = DISTANCES[relation], Fraction(1, 3)
        total = a * x + b * y + c * aw.count([s, t], shift)
        return rng.choice(
            [
                *[
                    (
                        relation(total, k),
                        lambda v: far(a * v[0] + b * v[1] + c * v[2:].count(shift), k),
                    )
                ]
                * 4,
                (x * third + y >= 2.5, lambda v: max(Fraction(5, 2) - v[0] * third - v[1], 0)),
                (relation(6 // x, k), lambda v: far(6 // v[0], k) if v[0] else 1),
                (s == shift, lambda v: int(v[2] != shift)),
                (s == t, lambda v: int(v[2] != v[3])),
                (aw.all_different([x, y, k]), lambda v: int(len({*v[:2], k}) < 3)),
                ((x > 2) & (t != shift), lambda v: int(v[0] <= 2 or v[3] == shift)),
            ]
        )

    def is_chosen(self, name):
        return self.names is None or name in self.names

    def meeting(self, rules):
        return [point for point in self.points if not any(rule[1](point) for rule in rules)]

    def background(self):
        return [rule for rule in self.rules if not self.is_chosen(rule[0])]

    def breaches(self, point):
        return [(name, float(far(point))) for name, far, _ in self.rules if far(point)]


def listed(breaches):
    return [(it.name, float(it.amount)) for it in breaches]


@pytest.mark.parametrize("seed", range(60))
def test_check_and_changes(seed):
    case = Case(seed)
    point, known = case.rng.choice(case.points), case.rng.sample(range(4), 3)
    assert listed(case.model.check({case.variables: point})) == case.breaches(point)
    changes = case.model.changes({case.variables[at].name: point[at] for at in known})
    distances = (sum(it[at] != point[at] for at in known) for it in case.meeting(case.rules))
    assert case.model.minimize(changes).solve().objective == min(distances, default=None)


@pytest.mark.parametrize("by", ["count", "amount"])
@pytest.mark.parametrize("seed", range(120))
def test_relax(seed, by):
    case, has_aims = Case(seed), seed % 3 > 0
    x, y, s, _ = case.variables
    if has_aims:
        case.model.prefer(s == "night", weight=2, priority=9).maximize((x + 5) // y)

    def costs(point):
        broken = sum(far(point) if by == "amount" else far(point) > 0 for _, far, _ in case.rules)
        aims = (2 * (point[2] != "night"), -((point[0] + 5) // point[1])) if has_aims else ()
        return broken, *aims

    allowed = [point for point in case.meeting(case.background()) if point[1] or not has_aims]
    result = case.model.relax(case.names, by=by, algorithm=ENGINES[seed // 6 % 4])
    assert result.status == ("OPTIMAL" if allowed else "INFEASIBLE")
    if allowed:
        point = result[case.variables]
        assert point in allowed and costs(point) == min(map(costs, allowed))
        assert listed(result.relaxed) == case.breaches(point)
        assert not has_aims or (result.penalty, -result.objective) == costs(point)[1:]


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("seed", range(150))
def test_conflicts(seed, grouped):
    case = Case(seed)
    conflict = case.model.explain(case.names, grouped=grouped, algorithm=ENGINES[seed // 2 % 4])
    assert (conflict is None) == bool(case.meeting(case.rules))
    if conflict is None:
        return
    groups = {}
    for rule in case.rules:
        if any(it.constraint is rule[2] for it in conflict.constraints):
            groups.setdefault(rule[0] if grouped and rule[0] else id(rule), []).append(rule)
    blamed = [rule for group in groups.values() for rule in group]
    assert conflict.minimal and all(case.is_chosen(name) for name, *_ in blamed)
    assert set(conflict.names) == {name for name, *_ in blamed} - {None}
    assert not grouped or all(
        len(groups[n]) == [r[0] for r in case.rules].count(n) for n in conflict.names
    )
    assert not case.meeting(case.background() + blamed)
    for group in groups.values():
        rest = [rule for rule in blamed if not any(rule is it for it in group)]
        assert case.meeting(case.background() + rest)


def ward(cover, nurses=12, days=14):
    model = aw.Model()
    shift = model.vars((nurses, days), SHIFTS, name="shift")
    for day in shift.T:
        model.add(aw.count(day, "day") >= cover, aw.count(day, "night") >= 3, name="cover")
    for row in shift:
        hours = aw.sum(aw.element({"off": 0, "day": 7.5, "night": 7.5}, cell) for cell in row)
        model.add(hours <= 67.5, name="contract hours")
        model.add(aw.avoid(row, [["night", "day"]]), name="rest")
    return model, shift


def test_too_little_staff_is_shown_by_counting():
    model, _ = ward(cover=5)
    # One node is too few for any search.
    assert model.explain(grouped=True, node_limit=1).names == ["cover", "contract hours"]
    conflict = model.explain(grouped=True)
    assert (
        conflict.minimal
        and repr(conflict) == "<Conflict: 40 constraints named cover, contract hours>"
    )
    assert str(conflict).startswith("These 2 rules cannot hold together, though")
    assert f"\n    cover: 28 constraints at {__file__}:" in str(conflict)
    assert "contract hours" in conflict._repr_html_()
    assert str(pickle.loads(pickle.dumps(conflict))) == str(conflict)
    assert ward(cover=4)[0].explain(grouped=True) is None


def test_a_hint_does_not_outlive_the_tally(model):
    spare, x = model.int_vars(9, 0, 1), model.int_vars(2, 0, 1)
    model.add(x >= 1, name="cover").add(aw.sum(x) <= 1, name="hours")
    assert model.explain(grouped=True, hint={spare: [0] * 9, x: [1, 1]}).minimal


def test_the_least_shortfall_of_cover_is_proven():
    model, _ = ward(cover=5)
    result = model.relax("cover", by="amount", node_limit=50_000)
    assert result.status == "OPTIMAL" and sum(it.amount for it in result.relaxed) == 8 * 14 - 9 * 12
    assert list(result.solution.to_dict()) == [it.name for it in model.variables]


def test_the_relaxation_leads_when_a_plan_is_mended():
    (model, shift), log = ward(cover=4), io.StringIO()
    plan = model.solve().solution
    model.add(cell == "off" for cell in shift[0, :3]).minimize(model.changes(plan))
    assert model.solve(hint=plan, log=log).status == "OPTIMAL"
    assert log.getvalue().split("\ncompilation")[1].splitlines()[1].startswith("relaxation")


def test_names_and_patterns(model):
    x = model.int_var(0, 9, "x")
    model.add(x > 5, name="cover[Mon]").add(x > 6, name="cover[Tue]").add(x < 2, name="hours")
    assert listed(model.relax("cover*", by="amount").relaxed) == [
        ("cover[Mon]", 5),
        ("cover[Tue]", 6),
    ]
    assert not model.relax(["cover[Mon]"]) and model.relax([]).relaxed == []
    assert model.explain("h?urs").names == ["hours"]
    assert "not named cannot hold" in str(model.explain("cover[Mon]"))
    assert model.explain("hours", assume=x > 9).constraints == []
    assert len(model.explain(grouped=True, assume=[x > 9]).constraints) in (1, 2)
    for call in (model.relax, model.explain):
        with pytest.raises(aw.ModelError, match=r"'huors'.*did you mean 'hours'"):
            call(["cover*", "huors"])
        with pytest.raises(TypeError, match="names of constraints, as strings, not x"):
            call([x])
    with pytest.raises(ValueError, match="by must be 'count' or 'amount', not 'sum'"):
        model.relax(by="sum")
    with pytest.raises(ValueError, match="no option 'timeout'"):
        model.relax(timeout=1)
    with pytest.raises(ValueError, match=r"time_limit.*-4"):
        model.relax(time_limit=-4)


def test_relax_takes_the_options_of_solve_and_leaves_the_model(model):
    x, seen = model.int_var(0, 9, "x"), []
    model.add(x > 7, name="high").add(x < 2, name="low").maximize(x)
    result = model.relax(assume=iter([x < 6]), on_solution=seen.append, time_limit=60)
    assert (
        repr(result) == "Result(OPTIMAL, relaxed=1, objective=1, bound=1, solution=Solution(x=1))"
    )
    assert len(seen) == len(set(seen)) and seen[-1] == result.solution
    assert "Relaxed constraint" in result._repr_html_()
    assert listed(pickle.loads(pickle.dumps(result)).relaxed) == [("high", 7)]
    with ThreadPoolExecutor(1) as pool:
        assert model.relax(by="amount", executor=pool).objective == 8
    assert not model.solve() and model.solve().relaxed == []


@pytest.mark.parametrize("by", ["count", "amount"])
def test_relax_gives_its_best_at_a_limit(by):
    model = pigeonhole(11)
    total = aw.sum(model.variables)
    result = model.minimize(total).relax(by=by, node_limit=3000)
    with ctrl_c_after(0.3) as caught:
        model.relax(by=by, hint=result.solution)
    for best in (result, caught.value.result):
        assert best.status == "FEASIBLE" and best.bound is None and best.objective == best[total]
        assert listed(best.relaxed) == listed(model.check(best.solution)) != []
    assert model.add(total > 0, name="some").relax("some", by=by, node_limit=9).status == "UNKNOWN"


def test_relax_counts_its_own_preparation_against_the_time_limit(monkeypatch):
    prepare = _Relaxation._least_broken
    monkeypatch.setattr(_Relaxation, "_least_broken", lambda *it: time.sleep(0.3) or prepare(*it))
    model = pigeonhole(11)
    assert model.relax(time_limit=0.3).stats.seconds < 0.55


def test_relax_makes_no_further_copy_past_a_limit(monkeypatch):
    monkeypatch.delattr(_Relaxation, "_least_broken")
    model, stop = pigeonhole(5), threading.Event()
    stop.set()
    for limit in [{"memory_limit": 1}, {"time_limit": 0}, {"stop": stop}]:
        assert model.relax(**limit).status in ("UNKNOWN", "FEASIBLE")


def test_ctrl_c_between_the_searches_of_relax_keeps_the_first_plan(monkeypatch):
    monkeypatch.setattr(_Relaxation, "_least_broken", Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(aw.Interrupted) as caught:
        pigeonhole(5).relax()
    assert caught.value.result.relaxed


@pytest.mark.parametrize(
    "read", [lambda it: it, copy.copy, lambda it: pickle.loads(pickle.dumps(it))]
)
def test_what_is_listed_late_is_about_the_model_as_it_was(model, monkeypatch, read):
    monkeypatch.setattr("arcwise._statement._MOST_AT_ONCE", 0)
    x = model.int_var(0, 9, "x")
    model.add(x > 7, name="high").add(x < 2, name="low").prefer(x == 5, weight=2).maximize(x)
    result = model.relax("high")
    kept = aw.Model()
    kept.prefer(kept.int_var(0, 1) > 1)
    wished = kept.solve()
    kept.prefer(kept.bool_var(), weight=0.5)
    assert [repr(it.weight) for it in read(wished).violated] == ["1"]
    model.add(x > model.int_var(3, 4)).prefer(x == 6, weight=0.5)
    result = read(result)
    assert listed(result.relaxed) == [("high", 7)] and result.relaxed is result.relaxed
    assert [repr(it.weight) for it in result.violated] == ["2"]


@pytest.mark.parametrize("length", [300, 3000])
def test_a_chain_is_explained_in_a_few_passes(model, length):
    times = model.int_vars(length, 0, 10 * length)
    model.add(times[1:] > times[:-1], times[-1] < length - 1)
    conflict = model.explain(node_limit=5 * length)
    assert conflict.minimal and len(conflict.constraints) == length
