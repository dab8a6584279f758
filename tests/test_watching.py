"""The gap, `on_progress` and the log, in Python and on the command line."""

import copy
import io
import json
import logging
import math
import multiprocessing
import pickle
import random
import re
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import pytest

import arcwise as aw
import golomb
from arcwise import _watching
from commands import OPTIMISE, answer, endless_proof, finish, refusal, start, write
from random_models import RandomModel
from support import pigeonhole
from terms import or_else
from test_random_compromises import Wishes, each_options, scored

PATIENCE = 30
IMPROVEMENT = re.compile(r" *([\d.]+) s  (\w+(?: #\d)?) +(\S+)  bound +(\S+)  gap +(\S+)  (\S.*)")


def unprovable(least=100, sign=1):
    """The bound stays at `least`, and the best solution is one worse."""
    model = aw.Model()
    return model, *add_unprovable(model, least, sign)


def add_unprovable(model, least, sign=1):
    """One pigeon too many, unless a spare hole is paid for. Gives that cost, and the hole."""
    sits, spare, coin = model.bool_vars((15, 14)), model.bool_var(), model.bool_var()
    model.add(aw.any_of([*pigeon, spare]) for pigeon in sits)
    pairs = [(a, b) for hole in sits.T for i, a in enumerate(hole) for b in hole[:i]]
    model.add(~a | ~b | side for a, b in pairs for side in (coin, ~coin))
    return sign * (least + spare), spare


def with_spare_hole(model):
    """A hint that is a solution."""
    *sits, spare, coin = model.variables
    return dict.fromkeys([*sits, coin], False) | {spare: True}


@pytest.fixture(params=["auto", "learn", "fc", "threads", "thread pool", "processes"])
def way(request):
    """Options for each way of searching that proves bounds."""
    if request.param == "thread pool":
        with ThreadPoolExecutor(2) as pool:
            yield {"executor": pool}
    elif request.param == "processes":
        yield {"executor": request.getfixturevalue("processes")}
    else:
        yield {"threads": 2} if request.param == "threads" else {"algorithm": request.param}


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


def logged(model, **options):
    """The result, the log's lines, and its table's solutions by worker."""
    log = io.StringIO()
    result = model.solve(log=log, **options)
    lines = log.getvalue().splitlines()
    rows = lines[[line.split()[0] for line in lines].index("worker") + 1 :]
    found = {row[:20].strip(): int(row[20:].split()[3]) for row in rows if "also used" not in row}
    return result, lines, found


def improvements(lines):
    return [found.groups() for line in lines if (found := IMPROVEMENT.fullmatch(line))]


@pytest.mark.parametrize("sign", [1, -1])
def test_it_stops_at_the_gap(way, sign):
    model, cost, _ = unprovable(100, sign)
    (model.minimize if sign == 1 else model.maximize)(cost)
    result = model.solve(gap=0.01, hint=with_spare_hole(model), time_limit=PATIENCE, **way)
    assert (result.status, result.objective, result.bound) == ("FEASIBLE", sign * 101, sign * 100)
    assert result.gap == 1 / 101 and result.stats.seconds < PATIENCE


def test_it_goes_on_above_the_gap():
    model, cost, _ = unprovable()
    result = model.minimize(cost).solve(gap=0.009, hint=with_spare_hole(model), node_limit=3000)
    assert (result.gap, result.stats.nodes) == (1 / 101, 3000)
    proven = golomb.build(6)[0].solve(gap=0)
    assert (proven.status, proven.gap) == ("OPTIMAL", 0.0)


def test_the_gap_of_independent_parts(model):
    costs = [add_unprovable(model, 100)[0] for _ in range(2)]
    options = {"gap": 0.01, "time_limit": PATIENCE, "value_order": "max"}
    result, lines, _ = logged(model.minimize(aw.sum(costs)), **options)
    assert (result.objective, result.bound, result.gap) == (202, 200, 2 / 202)
    assert "presolved: 2 independent parts" in lines and result.stats.seconds < PATIENCE


def test_the_gap_is_that_of_the_first_level_not_proven(way):
    model, cost, spare = unprovable()
    model.prefer(spare > 1, weight=5).minimize(spare // 2, cost, -cost)
    hint = with_spare_hole(model)
    result, lines, _ = logged(model, gap=0.01, hint=hint, time_limit=PATIENCE, **way)
    assert (result.penalty, result.penalty_bound, result.gap) == (5, 5, 1 / 101)
    assert (result.objective, result.bound[:2]) == ((0, 101, -101), (0, 100))
    assert improvements(lines)[-1][1:5] == ("objective #2", "101", "100", "0.99%")


def test_the_gap_of_a_penalty():
    model, _, spare = unprovable()
    model.prefer(~spare).prefer(spare > 1, weight=9)
    result = model.solve(gap=0.1, hint=with_spare_hole(model), time_limit=PATIENCE)
    assert (result.status, result.penalty, result.penalty_bound) == ("FEASIBLE", 10, 9)
    assert result.gap == 0.1 and result.stats.seconds < PATIENCE


def test_the_gap_at_zero_and_without_a_bound(model):
    zero, cost, _ = unprovable(-1)
    assert zero.minimize(cost).solve(hint=with_spare_hole(zero), node_limit=50).gap == math.inf
    x = model.int_var(0, 9)
    assert (model.solve(gap=0.5).gap, model.solve().penalty_bound) == (None, 0)
    assert model.minimize(x).solve().gap == 0.0
    assert model.solve(hint={x: 3}, on_solution=lambda _: aw.STOP).gap is None
    refuted = model.prefer(x > 1).solve(assume=x > 9)
    assert (refuted.gap, refuted.penalty_bound) == (None, None)


def test_a_higher_priority_may_cost_more_weight_in_all(model):
    x = model.bool_var()
    result = model.prefer(x, weight=2, priority=1).prefer(~x, weight=100).solve()
    assert (result.status, result.penalty, result.penalty_bound) == ("OPTIMAL", 100, 2)
    assert result.gap == 0.0


@pytest.mark.parametrize("seed", range(0, 200, 20))
def test_every_figure_is_true_by_brute_force(seed):
    with ThreadPoolExecutor(1) as pool:
        for rng in map(random.Random, range(seed, seed + 20)):
            check_figures(rng, pool)


def check_figures(rng, pool):
    case = RandomModel(rng)
    case.post(rng.randint(0, 2), depth=2)
    wishes, sign, model = Wishes(case, 8), rng.choice([1, -1]), case.model
    objectives = [or_else(case.number(2), None) for _ in range(rng.randint(not wishes.listed, 2))]
    if objectives:
        (model.minimize if sign == 1 else model.maximize)(*(it.expr for it in objectives))
    if not (scores := scored(case, objectives)):
        return
    variables = tuple(model.variables)

    def costs(found):
        return (*wishes.penalties(found), *(sign * value for value in scores[found]))

    def as_tuple(values):
        return (values,) if isinstance(values, int) else values or ()

    best = min(map(costs, scores))
    least_penalty = min(sum(wishes.penalties(found)) for found in scores)
    local = {"algorithm": "tabu", "node_limit": 50}
    for options in [*each_options(case), {"threads": 2}, {"executor": pool}, local]:
        seen, gap = [], rng.choice([None, 0.2, 0.6])
        limit = {"node_limit": rng.choice([None, None, 3])}
        result = model.solve(on_progress=seen.append, gap=gap, **limit | options)
        for it in [*seen, result]:
            assert (it.penalty_bound or 0) <= least_penalty, options
            assert tuple(sign * value for value in as_tuple(it.bound)) <= best[3:], options
            if it.solution is None:
                assert (it.objective, it.penalty, it.gap) == (None, None, None)
                continue
            found = it.solution[variables]
            assert as_tuple(it.objective) == scores[found]
            assert it.penalty == sum(wishes.penalties(found))
            assert it.gap != 0 or costs(found) == best, options
        if result:
            assert seen[-1].solution == result.solution
        if result.status == "OPTIMAL":
            assert result.gap == seen[-1].gap == 0.0
            if len({priority for *_, priority in wishes.listed}) < 2:
                assert result.penalty_bound == result.penalty
        elif (limit | options)["node_limit"] is None and "threads" not in options:
            assert result.gap <= gap, options


def test_progress_tells_of_each_solution_and_of_the_proof(way):
    (model, marks), seen, solutions, threads = golomb.build(6), [], [], set()

    def note(progress):
        seen.append(progress)
        threads.add(threading.get_ident())

    result, lines, found = logged(model, on_progress=note, on_solution=solutions.append, **way)
    solved = [it for it in seen if it.solution]
    assert list(dict.fromkeys(it.solution for it in solved)) == solutions
    assert all(isinstance(it, aw.Progress) and it.source for it in seen)
    assert all(it.objective == it.solution[marks[-1]] for it in solved)
    for a, b in pairwise(seen):
        assert a.seconds <= b.seconds <= result.stats.seconds and (a.bound or 0) <= (b.bound or 0)
    assert (seen[-1].objective, seen[-1].bound, seen[-1].gap) == (17, 17, 0.0)
    assert threads == {threading.get_ident()}

    assert re.fullmatch(r"model: 6 variables, \d+ constraints, \d+ expressions", lines[0])
    assert lines[1].startswith("presolved: ") == (way != {"algorithm": "fc"})
    assert improvements(lines)[-1][1:5] == ("objective", "17", "17", "0.00%")
    assert found[solved[0].source] > 0 and sum(found.values()) >= len(solutions)


def test_progress_can_stop_a_search_that_finds_nothing(way, monkeypatch):
    monkeypatch.setattr(_watching, "HEARTBEAT_SECONDS", 0.01)
    seen = []

    def third_stops(progress):
        seen.append(progress)
        return aw.STOP if len(seen) == 3 else None

    result = pigeonhole(14).solve(on_progress=third_stops, time_limit=PATIENCE, **way)
    assert result.status == "UNKNOWN" and len(seen) == 3
    assert {(it.solution, it.gap, it.source) for it in seen} == {
        (None, None, way.get("algorithm", "auto"))
    }


def test_progress_can_stop_at_a_solution(model, way):
    x, seen = model.int_var(0, 100), []
    result = model.maximize(x).solve(
        hint={x: 3}, on_progress=lambda it: seen.append(it) or aw.STOP, **way
    )
    assert (result.status, result.objective) == ("FEASIBLE", 3)
    assert [(it.objective, it.source) for it in seen] == [(3, "hint")]
    assert re.fullmatch(r"Progress\(objective=3, seconds=.*, source='hint'\)", repr(seen[0]))


def test_a_model_that_has_a_thread_of_its_own():
    model, cost, _ = unprovable()
    hint, seen = with_spare_hole(model), []
    hint |= dict.fromkeys(model.int_vars(5000, 0, 0), 0)
    options = {"gap": 0.01, "hint": hint, "on_progress": seen.append, "time_limit": PATIENCE}
    result, lines, _ = logged(model.minimize(cost), **options)
    assert result.gap == seen[-1].gap == 1 / 101 and improvements(lines)[-1][4] == "0.99%"


def test_a_local_search_is_its_own_worker():
    seen = []
    options = {"algorithm": "tabu", "node_limit": 200, "on_progress": seen.append}
    result, _, found = logged(golomb.build(4)[0], **options)
    assert found == {"tabu": result.stats.solutions} and result.gap is None
    assert (seen[-1].objective, seen[-1].source) == (result.objective, "tabu")


def test_the_table_counts_slices_that_a_limit_cuts_short(way):
    log = io.StringIO()
    pigeonhole(14).solve(log=log, node_limit=2000, **way)
    shares = re.findall(r"([\d.]+)% +\d+", log.getvalue())
    assert sum(map(float, shares)) == pytest.approx(100, abs=1)


def test_watching_leaves_the_search_as_it_was():
    model = golomb.build(8)[0]
    plain, watched = model.solve(), logged(model, on_progress=repr, gap=0)[0]
    assert vars(plain.stats) | {"seconds": 0} == vars(watched.stats) | {"seconds": 0}


def test_a_flood_of_solutions_is_not_a_flood_of_lines(model):
    x = model.int_var(0, 3000)
    result, lines, _ = logged(model.maximize(x), algorithm="bt", params={"bounding": "step"})
    assert result.stats.solutions == 3001
    assert len(improvements(lines)) <= 2 + 10 * result.stats.seconds


def test_where_the_log_goes(capsys, caplog, tmp_path):
    model = golomb.build(4)[0]
    model.solve(log=False)
    assert capsys.readouterr() == ("", "")
    model.solve(log=True)
    out, err = capsys.readouterr()
    assert out == "" and err.startswith("model: 4 variables") and " s  ended: " in err
    with caplog.at_level(logging.INFO):
        model.solve(log=logging.getLogger("plans"))
    assert {(it.name, it.levelname) for it in caplog.records} == {("plans", "INFO")}
    assert improvements(caplog.messages)[-1][4] == "0.00%"
    with open(tmp_path / "log", "w") as file:
        model.solve(log=file)
        assert "\nworker " in (tmp_path / "log").read_text()


def test_a_users_exception_comes_out_unchanged(way):
    errors = []

    class Failing:
        def write(self, _):
            errors.append(KeyError("mine"))
            raise errors[-1]

    for options in ({"on_progress": Failing().write}, {"log": Failing()}):
        with pytest.raises(KeyError) as caught:
            golomb.build(4)[0].solve(**options, **way)
        assert errors == [caught.value]
        errors.clear()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"gap": -0.1}, ValueError, "gap must be at least 0, not -0.1"),
        ({"gap": math.nan}, ValueError, "gap must be at least 0, not nan"),
        ({"gap": "1%"}, TypeError, "gap must be a number, not '1%'"),
        ({"on_progress": 3}, TypeError, "on_progress must be a function"),
        ({"log": "solve.log"}, TypeError, "log must be True, a text file or a logging.Logger"),
        ({"log": io.BytesIO()}, TypeError, "log must be True, a text file"),
    ],
)
def test_bad_values(model, options, error, message):
    with ThreadPoolExecutor(1) as pool:
        for executor in (None, pool):
            with pytest.raises(error, match=message):
                model.solve(executor=executor, **options)
    with pytest.raises(ValueError, match=f"count has no option '{next(iter(options))}'"):
        model.count(**options)


def test_results_and_progress_pickle_and_copy():
    seen, model = [], golomb.build(9)[0]
    result = model.prefer(model.variables[1] > 2).solve(node_limit=500, on_progress=seen.append)
    assert result.gap > 0
    for it in (result, seen[-1]):
        for twin in (pickle.loads(pickle.dumps(it)), copy.copy(it), copy.deepcopy(it)):
            assert (twin.gap, twin.penalty_bound) == (it.gap, it.penalty_bound)
            assert repr(twin) == repr(it)


def test_a_result_pickled_by_the_first_release():
    result = pickle.loads((Path(__file__).parent / "samples" / "result-1.pickle").read_bytes())
    assert (result.objective, result.bound, result.gap, result.penalty_bound) == (17, 15, 2 / 17, 0)


def test_the_progress_line_shows_the_gap(capsys):
    model, cost, _ = unprovable()
    model.minimize(cost).solve(gap=0.01, hint=with_spare_hole(model), progress=True)
    assert "best 101  bound 100  gap 0.99%" in capsys.readouterr().err.splitlines()[-1]


def test_an_unwatched_solve_imports_none_of_it():
    code = "import sys, arcwise; arcwise.Model().solve(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "arcwise._search" in modules and "arcwise._watching" not in modules


def test_the_gap_on_the_command_line(tmp_path):
    model, cost, _ = unprovable()
    model.minimize(cost).save(path := tmp_path / "model.json")
    found = json.loads(answer("arcwise", "solve", path, "--gap", 0.01, "--json"))
    assert (found["status"], found["objective"], found["bound"]) == ("FEASIBLE", 101, 100)
    assert "--gap must be a number" in refusal("arcwise", "solve", path, "--gap", "1%")
    assert "does not apply with --count" in refusal("arcwise", "solve", path, "--gap=1", "--count")


@pytest.mark.parametrize("command", [("arcwise", "solve"), ("fzn-arcwise",)])
def test_the_log_on_the_command_line(tmp_path, command):
    path = write(tmp_path, "model.fzn", OPTIMISE["fzn"])
    code, out, err = finish(start(*command, path, "--log", "--gap", 0))
    assert (code, out) == (0, answer(*command, path))
    assert err.startswith("model: ") and "\nworker " in err
    assert improvements(err.splitlines())[-1][2:5] == ("3", "3", "0.00%")


def test_the_log_is_closed_at_the_commands_time_limit(tmp_path):
    path = write(tmp_path, "model.wcnf", endless_proof())
    code, _, err = finish(start("arcwise", "solve", path, "--log", "--time-limit", 0.3))
    assert code == 0 and " s  ended: " in err and "\nworker " in err


@pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")
def test_both_flags_pass_through_minizinc(tmp_path):
    text = """include "alldifferent.mzn"; array[1..9] of var 0..99: m;
    constraint m[1] = 0 /\\ forall(i in 1..8)(m[i] < m[i + 1]);
    constraint alldifferent([m[j] - m[i] | i, j in 1..9 where i < j]); solve minimize m[9];"""
    path = write(tmp_path, "ruler.mzn", text)
    code, out, err = finish(start("arcwise", "solve", path, "--gap", 0.99, "--log"))
    assert code == 0 and out.endswith("----------\n") and "\nworker " in err
