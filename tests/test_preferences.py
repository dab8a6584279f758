"""Soft constraints, several objectives and Pareto fronts: their interface and their limits."""

import json
import pickle
import random

import pytest

import arcwise as aw
import golomb
from commands import answer
from support import ctrl_c_after


def torn():
    model = aw.Model()
    x, y = model.int_var(0, 5, "x"), model.int_var(0, 5, "y")
    model.prefer(x >= 4, priority=1, name="large").prefer(x <= 2, weight=100, name="small")
    return model.maximize(x + y, -x), x, y


@pytest.mark.parametrize("threads", [1, 2])
def test_priority_beats_weight_and_weight_beats_the_objective(algorithm, threads):
    model, x, y = torn()
    result = model.prefer(y == 1).solve(algorithm=algorithm, threads=threads)
    assert (result[x, y], result.penalty, result.objective) == ((5, 1), 100, (6, -5))
    assert [str(broken) for broken in result.violated] == ["small: x <= 2 (weight 100)"]
    assert repr(result).startswith("Result(OPTIMAL, penalty=100, objective=(6, -5), bound=(6, -5)")
    [broken] = pickle.loads(pickle.dumps(result)).violated
    assert (broken.name, broken.location) == ("small", result.violated[0].location)


def test_soft_constraints_alone_make_an_optimum(model):
    x = model.int_var(0, 3)
    plain = model.solve()
    assert (plain.status, plain.penalty, plain.violated) == (aw.Status.FEASIBLE, 0, [])
    result = model.prefer([x == 1, x == 2, x >= 2]).solve()
    assert (result.status, result[x], result.penalty) == (aw.Status.OPTIMAL, 2, 1)
    assert result.objective is result.bound is None
    assert model.count() == 4


def test_the_first_solution_grants_what_it_can(model):
    x = model.bool_vars(5000)
    model.add(~a | ~b for a, b in zip(x[::2], x[1::2], strict=True))
    model.prefer(x[::2]).prefer(x[1::2], weight=3)
    assert model.solve(on_solution=lambda _: aw.STOP).penalty == 2500


def test_a_model_prints_them():
    lines = str(torn()[0]).splitlines()
    assert "2 soft constraints, maximize x + y then maximize -x" in lines[0]
    assert lines[1].startswith("  large: x >= 4 (weight 1, priority 1)  # ")


def test_a_copy_has_its_own():
    model, x, _ = torn()
    twin = model.copy().prefer(x == 0, priority=2).clear_objective()
    assert (model.solve()[x], twin.solve()[x]) == (5, 0)


def test_a_refused_one_leaves_the_model_as_it_was(model):
    x, stranger = model.int_var(0, 3), aw.Model().bool_var()
    for error, match, arguments in [
        (aw.ModelError, "cannot be negative", {"weight": -1}),
        (TypeError, "a weight must be a number", {"weight": "1"}),
        (TypeError, "priority must be an integer", {"priority": "high"}),
        (aw.ModelError, "total weight", {"weight": 2**60}),
    ]:
        with pytest.raises(error, match=match):
            model.prefer([x == 1, x == 2], **arguments)
    with pytest.raises(aw.ModelError, match="another model"):
        model.prefer([x == 1, stranger])
    with pytest.raises(aw.ModelError, match="another model"):
        model.minimize(x, stranger)
    with pytest.raises(TypeError, match="prefer needs a Boolean"):
        model.prefer(x)
    assert repr(model) == "<Model: 1 variable, 0 constraints>"
    assert model.prefer(x > 3, weight=2**60).solve().penalty == 2**60


def test_a_complete_hint_is_the_first_solution_even_with_a_soft_global(model):
    x = model.int_vars(3, 0, 2)
    model.prefer(aw.all_different(x), weight=3)
    result = model.solve(hint=dict.fromkeys(x, 1), node_limit=0)
    assert (result.status, result[x], result.penalty) == (aw.Status.FEASIBLE, [1, 1, 1], 3)


def test_a_limit_keeps_what_is_settled():
    model, marks = golomb.build(16)
    model.minimize(marks[1], marks[-1], marks[2], replace=True)
    result = model.solve(node_limit=20_000)
    assert result.status is aw.Status.FEASIBLE and result.stats.nodes <= 20_000
    assert result.objective[0] == result.bound[0] == 1 and result.bound < result.objective
    with ctrl_c_after(0.3) as caught:
        model.solve()
    assert caught.value.result.status is aw.Status.FEASIBLE


def test_a_front_comes_lazily_and_a_limit_raises(model):
    x, y = model.int_vars(2, 0, 10**9)
    front = model.add(x + y >= 10**9).maximize(x).pareto(x, y, node_limit=100)
    found = []
    with pytest.raises(aw.LimitReached) as caught:
        for solution in front:
            found.append(solution[x, y])
    assert found == [(n, 10**9 - n) for n in range(caught.value.count)] and found
    assert front.stats.solutions == len(found)
    with pytest.raises(aw.ModelError, match="at least one objective"):
        model.pareto()


def test_the_command_line_gives_every_level(tmp_path):
    torn()[0].save(path := tmp_path / "torn.json")
    lines = answer("arcwise", "solve", path).splitlines()
    assert lines[lines.index("s OPTIMUM FOUND") - 1] == "o 0 100 10 -5"
    found = json.loads(answer("arcwise", "solve", path, "--json"))
    assert (found["status"], found["penalty"]) == ("OPTIMAL", 100)
    assert found["objective"] == found["bound"] == [10, -5]


@pytest.mark.parametrize("limit", [{"time_limit": 60}, {"node_limit": 500_000}], ids=str)
def test_a_large_model_of_wishes_alone_gets_a_solution(model, limit):
    """Under a limit on nodes the engine goes first, and must not insist on granting wishes."""
    rng, colours = random.Random(0), list(model.int_vars(20_000, 0, 2))
    for _ in range(100_000):
        a, b = rng.sample(colours, 2)
        model.prefer(a != b)
    result = model.solve(on_solution=lambda _: aw.STOP, **limit)
    assert result.status is aw.Status.FEASIBLE
    assert "node_limit" in limit or result.penalty < 20_000
