"""Results, solutions, objectives and the options that steer a search."""

import enum
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

import arcwise as aw
import golomb
import queens
from support import ENGINES, all_values


class Size(enum.IntEnum):
    LARGE = 5


def test_an_empty_model_has_one_solution(model, algorithm):
    assert model.solve(algorithm=algorithm).solution.to_dict() == {}
    assert model.count(algorithm=algorithm) == 1


def test_statuses(model):
    x = model.int_var(2, 2, "x")
    result = model.solve()
    assert result and (result.status, result.objective, result.bound) == (
        aw.Status.FEASIBLE,
        None,
        None,
    )
    assert repr(result) == "Result(FEASIBLE, solution=Solution(x=2))"
    assert repr(result.stats).startswith("Stats(nodes=") and result.stats.solutions == 1
    optimal = model.maximize(x + 1).solve()
    assert repr(optimal) == "Result(OPTIMAL, objective=3, bound=3, solution=Solution(x=2))"
    result = model.add(x > 2).solve()
    assert not result and repr(result) == "Result(INFEASIBLE)"
    with pytest.raises(aw.NoSolutionError, match="INFEASIBLE"):
        result[x]


def test_one_objective_at_a_time(model):
    x = model.int_var(0, 3)
    model.minimize(x)
    with pytest.raises(aw.ModelError, match="replace=True"):
        model.maximize(x)
    assert model.maximize(x, replace=True).solve().objective == 3
    assert model.clear_objective().solve().objective is None
    with pytest.raises(aw.ModelError, match="at least one objective"):
        model.minimize()
    with pytest.raises(TypeError, match=r"aw\.sum"):
        model.minimize([x, x])
    assert model.minimize(7).solve().objective == 7


def test_a_solution_maps_over_containers(model):
    x = model.int_var(4, 4)
    solution = model.solve().solution
    assert solution[{"a": [x, (x + 1, 7)], "b": "label"}] == {"a": [4, (5, 7)], "b": "label"}
    assert solution[{"a": x}.values()] == [4]
    assert solution[2**62 * x] == 2**64
    endless = []
    endless.append(endless)
    with pytest.raises(RecursionError):
        solution[endless]
    for wrong in ("x", None):
        with pytest.raises(TypeError, match="indexed by"):
            solution[wrong]
    for not_iterable in (solution, model, model.solve(), model.propagate()):
        with pytest.raises(TypeError, match="not iterable"):
            list(not_iterable)


def test_a_solution_is_immutable_and_outlives_changes(model):
    x = model.int_vars(30, 1, 1, "x")
    solution = model.solve().solution
    later = model.bool_var()
    assert solution[x] == [1] * 30 and repr(solution).endswith("x[19]=1, ... 10 more)")
    with pytest.raises(TypeError):
        solution[x[0]] = 2
    with pytest.raises(aw.ModelError, match="made after"):
        solution[later]


def test_results_pickle(model):
    items = model.vars(["k"], ["a"], "d"), model.var(Size), model.bool_vars((1, 1), "b")
    result = model.add(items[2]).minimize(items[1]).solve()
    restored = pickle.loads(pickle.dumps(result))
    assert restored[items] == ({"k": "a"}, Size.LARGE, [[True]])
    assert restored.status is pickle.loads(pickle.dumps(aw.Status.OPTIMAL))
    assert {restored.solution, result.solution} == {result.solution}
    assert repr(restored) == repr(result)
    assert pickle.loads(pickle.dumps(aw.LimitReached(3))).count == 3
    assert pickle.loads(pickle.dumps(aw.ANY)) is aw.ANY
    restore, (blocks, values) = result.solution.__reduce__()
    with pytest.raises(ValueError, match="damaged"):
        restore(blocks, values[1:])


def test_a_solution_pickles_into_another_process(model):
    model.int_var(3, 3, "x")
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).to_dict())"
    pickled = pickle.dumps(model.solve().solution)
    run = subprocess.run([sys.executable, "-c", script], input=pickled, capture_output=True)
    assert run.stdout.strip() == b"{'x': 3}"


def test_enumeration_is_lazy(model, algorithm):
    x = model.int_vars(20, 0, 10**9)
    solutions = model.solutions(algorithm=algorithm, limit=5)
    assert solutions.stats.solutions == 0
    first = next(solutions)
    assert solutions.stats.solutions == 1
    assert len({first, *solutions}) == 5 and list(solutions) == []
    assert len(first[x]) == 20 and list(model.solutions(limit=0)) == []


def test_an_iterator_keeps_the_model_as_it_was(model):
    x = model.int_var(0, 3)
    seen = []
    for solution in model.solutions():
        seen.append(solution[x])
        model.add(x > 2)
    assert sorted(seen) == [0, 1, 2, 3] and model.count() == 1


def test_projection_on_expressions(model, algorithm):
    x, y = model.int_vars(2, 0, 3)
    assert all_values(model, x + y, on=x + y, algorithm=algorithm) == list(range(7))
    assert model.count(on=[], algorithm=algorithm) == 1


def test_several_threads_solve_one_model():
    model, _ = queens.build(8)
    with ThreadPoolExecutor(4) as pool:
        counts = pool.map(lambda name: model.count(algorithm=name), ENGINES * 2)
    assert list(counts) == [92] * 8


def test_the_same_seed_gives_the_same_search(algorithm):
    def run(seed):
        model, board = queens.build(12)
        result = model.solve(algorithm=algorithm, seed=seed, value_order="random")
        return result[board], result.stats.nodes

    assert run(1) == run(1) != run(2)
    assert run(-1) == run(2**64 - 1)


@pytest.mark.parametrize(
    ("order", "first"), [("min", 1), ("max", 9), ("median", 5), ("split", 1), ("reverse-split", 9)]
)
def test_value_orders(model, order, first):
    x = model.var([1, 2, 5, 8, 9])
    assert model.solve(algorithm="mac", value_order=order)[x] == first


@pytest.mark.parametrize(
    ("order", "first"), [("input", 0), ("dom", 1), ("smallest", 2), ("largest", 3)]
)
def test_variable_orders(model, order, first):
    bounds = [(2, 5), (2, 3), (0, 5), (2, 9)]
    x = [model.int_var(lo, hi) for lo, hi in bounds]
    # Only one can be at its lowest: the one that is decided first.
    model.add(aw.sum(v == lo for v, (lo, _) in zip(x, bounds, strict=True)) <= 1)
    result = model.solve(algorithm="mac", var_order=order, value_order="min")
    assert result[x[first]] == bounds[first][0]


def test_branches_come_in_turn(model, algorithm):
    x, y, z = model.int_vars(3, 0, 5)
    model.add(x + y + z == 7)
    search = [aw.Branch([z], value_order="max"), aw.Branch([x - y], value_order="min")]
    assert model.solve(search=search, algorithm=algorithm)[x, y, z] == (0, 2, 5)
    assert repr(search[0]) == "Branch(<1 items>, value_order='max')"


def test_a_solution_as_hint(algorithm):
    model, board = queens.build(8)
    known = list(model.solutions())[40]
    assert model.copy().solve(hint=known, algorithm=algorithm)[board] == known[board]


def test_cbj_jumps_over_irrelevant_variables(model):
    culprit = model.bool_var()
    model.bool_vars(12)
    clique = model.int_vars(4, 0, 3)
    model.add(a != b for a, b in combinations(clique, 2))
    model.add(culprit | (x != 3) for x in clique)
    mac, cbj = (
        model.solve(
            algorithm=name, var_order="input", value_order="min", params={"restarts": "none"}
        )
        for name in ("mac", "mac-cbj")
    )
    assert mac.solution == cbj.solution
    assert mac.stats.nodes > 2**12 and mac.stats.backjumps == 0
    assert cbj.stats.nodes < 100 and cbj.stats.backjumps > 0


def test_params_take_effect():
    model, _ = golomb.build(7)
    never = model.solve(algorithm="learn", params={"restarts": "none"}).stats
    often = model.solve(algorithm="learn", params={"restarts": "luby", "restart_base": 1}).stats
    assert never.restarts == 0 < often.restarts and never.nogoods > 0


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"timeout": 1}, ValueError, "no option 'timeout'; its options are .*time_limit"),
        (
            {"algorithm": "dfs"},
            ValueError,
            "one of 'auto', 'mac', 'mac-cbj', 'learn', .*, not 'dfs'",
        ),
        ({"var_order": "first"}, ValueError, "var_order must be one of 'input'"),
        ({"value_order": 3}, ValueError, "value_order must be one of 'min'"),
        ({"arc_consistency": "ac9"}, ValueError, "'ac3', 'ac2001', 'bitwise'"),
        ({"threads": 0}, ValueError, "threads must be at least 1"),
        ({"time_limit": -1}, ValueError, "time_limit must be at least 0"),
        ({"time_limit": float("nan")}, ValueError, "time_limit must be at least 0"),
        ({"time_limit": "1"}, TypeError, "number of seconds"),
        ({"node_limit": -1}, ValueError, "node_limit must be at least 0"),
        ({"node_limit": 1.5}, TypeError, "node_limit must be an integer"),
        ({"seed": "a"}, TypeError, "seed must be an integer"),
        ({"params": [1]}, TypeError, "params must be a dict"),
        ({"params": {"tenure": 1}}, ValueError, "'tenure' is not among the params.*'nogood_limit'"),
        ({"params": {"nogood_limit": 0}}, ValueError, "nogood_limit must be at least 1"),
        ({"params": {"nogood_limit": 1}, "algorithm": "mac"}, ValueError, "of algorithm 'mac'"),
        ({"search": [3]}, TypeError, r"aw\.Branch"),
        ({"hint": [1]}, TypeError, "hint must be a Solution or"),
        ({"hint": {0: 1}}, TypeError, "each key of the hint must be a variable"),
        ({"stop": True}, TypeError, r"threading\.Event"),
        ({"progress": "yes"}, TypeError, "True, False or None"),
    ],
)
def test_bad_options(model, options, error, message):
    for call in (model.solve, model.solutions, model.count):
        with pytest.raises(error, match=message):
            call(**options)


def test_options_of_one_call_only(model):
    other = aw.Model()
    other.bool_var()
    for call, error, message in [
        (lambda: model.count(on_solution=print), ValueError, "count has no option 'on_solution'"),
        (lambda: model.count(limit=1), ValueError, "count has no option 'limit'"),
        (lambda: model.count(params={"restarts": "luby"}), ValueError, "when enumerating"),
        (lambda: model.count(on=["x"]), TypeError, "on needs variables or expressions"),
        (lambda: model.solutions(limit=-1), ValueError, "limit must be at least 0"),
        (lambda: model.solutions(limit="1"), TypeError, "limit must be an integer"),
        (lambda: model.solve(params={"restarts": "often"}), ValueError, "'none', 'luby'"),
        (lambda: model.solve(on_solution=3), TypeError, "must be a function"),
        (lambda: model.solve(hint=other.solve().solution), aw.ModelError, "another model"),
        (lambda: aw.Branch([], var_order="best"), ValueError, "var_order must be one of"),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_the_hierarchy_of_errors():
    assert all(
        issubclass(e, aw.Error) for e in (aw.ModelError, aw.NoSolutionError, aw.LimitReached)
    )
    assert issubclass(aw.ModelError, ValueError)
    assert issubclass(aw.Interrupted, KeyboardInterrupt) and not issubclass(
        aw.Interrupted, Exception
    )
