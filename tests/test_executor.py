"""A search over an executor gives the answers of a local one, and stops as it does."""

import gc
import math
import multiprocessing
import os
import pickle
import random
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import arcwise as aw
import golomb
import job_shop
from arcwise import lab
from arcwise._spread import budgets, shelf, worker
from random_models import RandomModel
from support import ENGINES, after, all_values, ctrl_c_after, pigeonhole
from terms import or_else

SEEDS = range(int(os.environ.get("EXECUTOR_SEEDS", 40)))
PATIENCE_SECONDS = 30


class Inline(Executor):
    """A third party's executor, which runs each call at once."""

    def __init__(self):
        self.calls = 0

    def submit(self, function, /, *arguments):
        self.calls += 1
        future = Future()
        future.set_result(function(*pickle.loads(pickle.dumps(arguments))))
        return future


class Recording(Executor):
    """Passes calls on, and keeps their arguments and futures."""

    def __init__(self, executor):
        self.executor, self.arguments, self.futures = executor, [], []

    def submit(self, function, /, *arguments):
        self.arguments.append(arguments)
        self.futures.append(self.executor.submit(function, *arguments))
        return self.futures[-1]


def spawned(workers):
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def processes():
    with spawned(2) as pool:
        yield pool


@pytest.fixture
def threads():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    # The scheduler serves HTTP even with no dashboard, by default on a fixed port.
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster:
        with distributed.Client(cluster, set_as_default=False) as client:
            yield client


@pytest.fixture(params=["threads", "processes", "client"])
def executor(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def allow(monkeypatch):
    """Set the work of each subproblem, so that small models are cut up too."""

    def allow(work, per_worker=4):
        settings = {"LEAST_WORK": work, "MOST_WORK": work, "SETUP_MULTIPLE": 0, "PATIENCE": 0}
        for name, value in (settings | {"SUBPROBLEMS_PER_WORKER": per_worker}).items():
            monkeypatch.setattr(budgets, name, value)

    return allow


def queens(n, model=None):
    model = aw.Model() if model is None else model
    q = model.int_vars(n, 0, n - 1)
    model.add(aw.all_different(x + slope * row for row, x in enumerate(q)) for slope in (-1, 0, 1))
    return model, q


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def check_enumeration(rng, executor):
    case = RandomModel(rng)
    case.post(rng.randint(0, 3), depth=2)
    model, variables = case.model, tuple(case.model.variables)
    terms = [or_else(case.number(1), None) for _ in range(rng.randint(0, 2))]
    assumed, expected = case.condition(1), case.brute_force()
    shown = {tuple(term.value(found) for term in terms) for found in expected}
    on = [term.expr for term in terms]
    for options in [{}, case.options(rng.choice(ENGINES), enumerating=True)]:
        options["executor"] = executor
        found = [solution[variables] for solution in model.solutions(**options)]
        assert len(found) == len(expected) and set(found) == set(expected), options
        assert model.count(**options) == len(expected), options
        assert model.count(on=iter(on), **options) == len(shown), options
        found = [solution[variables] for solution in model.solutions(on=on, **options)]
        found = [tuple(term.value(values) for term in terms) for values in found]
        assert len(found) == len(shown) and set(found) == shown, options
        kept = [values for values in expected if assumed.value(values)]
        assert model.count(assume=iter([assumed.expr]), **options) == len(kept), options
        result = model.solve(assume=assumed.expr, **options)
        assert result[variables] in kept if kept else result.status is aw.Status.INFEASIBLE


def check_optimum(rng, executor):
    case = RandomModel(rng)
    case.post(rng.randint(0, 3), depth=2)
    model, sign, priorities = case.model, rng.choice([1, -1]), (1, 0)
    for _ in range(rng.choice([0, 0, 2, 6])):
        model.prefer(case.condition(2).expr, weight=rng.randint(0, 4), priority=rng.randint(0, 1))
    objectives = [case.number(2).expr for _ in range(rng.choice([1, 1, 2, 3]))]
    (model.minimize if sign == 1 else model.maximize)(*objectives)

    def penalties(result):
        return [sum(it.weight for it in result.violated if it.priority == p) for p in priorities]

    def costs(figures):
        return [sign * it for it in (figures if len(objectives) > 1 else [figures])]

    local = model.solve()
    for options in [{}, case.options(rng.choice(ENGINES), enumerating=False)]:
        seen = []
        result = model.solve(executor=executor, on_solution=seen.append, **options)
        assert (result.status, result.objective) == (local.status, local.objective), options
        assert (result.bound, penalties(result)) == (local.bound, penalties(local)), options
        assert seen[-1:] == ([result.solution] if local else [])
        assert len(set(seen)) == len(seen) == result.stats.solutions
    limit = rng.randint(0, 12)
    for options in [{"node_limit": limit}, {"on_solution": lambda _: aw.STOP}]:
        early = model.solve(executor=executor, **options)
        assert early.stats.nodes <= options.get("node_limit", math.inf)
        assert early.status is not aw.Status.INFEASIBLE or not local
        assert early.status is not aw.Status.OPTIMAL or early.objective == local.objective
        if local and early.bound is not None:
            assert costs(early.bound) <= costs(local.objective)


@pytest.mark.parametrize("check", [check_enumeration, check_optimum])
def test_random_models(check, allow, threads):
    inline = Inline()
    for seed in SEEDS:
        print(seed)
        rng = random.Random(seed)
        allow(rng.choice([0, 30, 300, 3000]), rng.choice([0, 4]))
        check(rng, threads if seed % 4 == 0 else inline)
    assert inline.calls > 10 * len(SEEDS)


@pytest.mark.parametrize("check", [check_enumeration, check_optimum])
def test_random_models_on_processes(check, allow, processes):
    allow(300)
    for seed in range(1000, 1008):
        print(seed)
        check(random.Random(seed), processes)


@pytest.mark.parametrize("work", [3000, 100_000])
def test_searches_that_are_cut_midway(algorithm, work, allow):
    allow(work)
    options = {"executor": Inline(), "algorithm": algorithm}
    model, q = queens(8)
    assert model.count(**options) == 92
    assert model.count(on=q[:2], **options) == model.count(on=q[:2])
    assert golomb.build(6)[0].solve(**options).bound == 17
    assert pigeonhole(5).solve(**options).status is aw.Status.INFEASIBLE


def check_larger_model(rng, executor):
    """Large enough for restarts, nogoods and changes of worker between two cuts."""
    seed = rng.randrange(10**6)
    if rng.randint(0, 1):
        model = lab.random_sat(40, rng.randint(135, 175), seed=seed)
    else:
        model = lab.random_binary(12, 6, 0.6, rng.uniform(0.27, 0.4), seed=seed)
    x = model.variables
    on = [*rng.sample(x, rng.randint(0, 5)), x[0] + x[1] * x[2]]
    options = {"executor": executor, "algorithm": rng.choice(ENGINES), "seed": rng.randint(0, 3)}
    assert model.count(**options) == model.count()
    found = sorted(solution[on] for solution in model.solutions(on=on, **options))
    assert found == all_values(model, on, on=on)
    model.minimize(aw.dot([rng.randint(-9, 9) for _ in x], x))
    best = model.solve().objective
    assert model.solve(**options).objective == best
    early = model.solve(node_limit=rng.randint(0, 100), **options)
    assert None in (best, early.bound) or early.bound <= best


def test_larger_random_models(allow):
    for seed in SEEDS[::2]:
        print(seed)
        rng = random.Random(seed)
        allow(rng.choice([5000, 20_000, 50_000]), rng.choice([0, 4]))
        check_larger_model(rng, Inline())


def test_each_kind_of_executor(executor, allow):
    allow(200_000)
    model, q = queens(9)
    model.add(aw.predicate(lambda a, b: a < b, q[0], q[8]))
    assert model.count(executor=executor) == 176
    assert set(model.solutions(executor=executor)) == set(model.solutions())
    assert len(set(model.solutions(executor=executor, limit=7))) == 7
    assert len(set(model.solve(executor=executor)[q])) == 9
    shop, _ = job_shop.build()
    result = shop.solve(executor=executor)
    assert (result.status, result.objective, result.bound) == (aw.Status.OPTIMAL, 34, 34)


@pytest.mark.skipif(sys.platform != "linux", reason="forking is safe only there")
def test_forked_pool_and_what_is_imported():
    script = """if True:
        import multiprocessing, sys
        import arcwise as aw
        assert not {"dask", "distributed", "concurrent.futures"} & set(sys.modules)
        from concurrent.futures import ProcessPoolExecutor
        model = aw.Model()
        model.add(aw.all_different(model.int_vars(8, 0, 7)))
        with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
            print(model.count(executor=pool), "dask" in sys.modules)
    """
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert (run.stdout, run.stderr) == ("40320 False\n", "")


def test_symmetry_is_broken_alike_in_every_subproblem(allow):
    allow(0)
    for seed in range(12):
        rng, model = random.Random(seed), aw.Model()
        colours = model.int_vars(9, 0, rng.randint(2, 3))
        edges = [(a, b) for a in range(9) for b in range(a) if rng.random() < 0.5]
        model.add(colours[a] != colours[b] for a, b in edges)
        assert model.solve(executor=Inline()).status is model.solve().status
        model.minimize(aw.max(colours))
        assert model.solve(executor=Inline()).objective == model.solve().objective


@pytest.mark.parametrize("work", [5000, 1 << 23])
def test_independent_parts(work, allow, model):
    allow(work)
    boards = [queens(6, model)[1] for _ in range(40)]
    model.int_vars(3, 1, 10**15)
    assert model.count(executor=Inline()) == 4**40 * 10**45
    assert model.solve(executor=Inline()).status is aw.Status.FEASIBLE
    model.maximize(aw.sum(q[0] - 2 * q[1] for q in boards) + 7)
    best = model.solve(executor=Inline())
    assert (best.status, best.objective) == (aw.Status.OPTIMAL, model.solve().objective)
    early = model.solve(executor=Inline(), on_solution=lambda _: aw.STOP)
    assert early.bound is None or early.bound >= best.objective >= early.objective


def test_an_endless_part_does_not_hide_an_infeasible_one(allow):
    allow(20_000)
    model, _ = queens(30)
    queens(3, model)
    assert model.count(executor=Inline()) == 0


def test_a_hard_completion_is_shared_and_counted_once(allow):
    allow(1000)
    model, q = queens(12)
    inline = Inline()
    assert model.count(on=[], executor=inline) == 1 < inline.calls
    assert sorted(it[q[0]] for it in model.solutions(on=q[0], executor=inline)) == [*range(12)]


def test_empty_infeasible_and_wide_models(model, processes):
    assert model.count(executor=processes) == len(list(model.solutions(executor=processes))) == 1
    assert model.solve(executor=processes).status is aw.Status.FEASIBLE
    x, y = model.int_vars(2, -(10**15), 10**15)
    model.add(x + 3 * y == 10**15).maximize(y)
    assert model.solve(executor=processes).objective == 2 * 10**15 // 3
    assert len(set(model.solutions(executor=processes, limit=3000))) == 3000
    never = [x < y, y < x]
    assert model.count(executor=processes, assume=never) == 0
    assert list(model.solutions(executor=processes, assume=never)) == []
    result = model.solve(executor=processes, assume=never)
    assert (result.status, result.bound) == (aw.Status.INFEASIBLE, None)


def test_a_hint_is_the_first_solution_whatever_the_limit():
    model, marks = golomb.build(5)
    hint = dict(zip(marks, [0, 1, 3, 7, 15], strict=True))
    assert model.solve(executor=Inline(), hint=hint, time_limit=0).objective == 15
    assert model.solve(executor=Inline(), hint=hint).objective == 11


def test_the_model_is_sent_only_to_workers_that_lack_it(processes, allow):
    allow(20_000, per_worker=30)
    recording = Recording(processes)
    assert queens(11)[0].count(executor=recording) == 2680
    # A copy that is meant for one worker may reach the other.
    assert 1 <= sum(parcel is not None for _, parcel, _ in recording.arguments) <= 6
    assert len(recording.arguments) > 60


@pytest.mark.skipif(sys.version_info < (3, 11), reason="the option came with Python 3.11")
def test_workers_that_last_for_one_subproblem(allow):
    allow(20_000, per_worker=0)
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        assert queens(7)[0].count(executor=pool) == 40


def test_later_subproblems_get_the_best_bound(allow):
    allow(20_000)
    recording = Recording(Inline())
    assert golomb.build(8)[0].solve(executor=recording).objective == 34
    orders = [pickle.loads(message)[1] for message, *_ in recording.arguments]
    costs = [order.best[0] for order in orders if order.best]
    assert costs == sorted(costs, reverse=True) and costs[0] > costs[-1] == 34


def test_a_worker_forgets_models(monkeypatch):
    monkeypatch.setattr(shelf, "IDLE_SECONDS", 0.4)
    monkeypatch.setattr(worker, "SHELF", own := shelf.Shelf())
    for _ in range(5):
        assert queens(6)[0].count(executor=Inline()) == 4
        assert len(own._jobs) <= 1
    wait_until(lambda: not own._jobs)


def test_node_limit(threads, allow):
    allow(1 << 20)
    model, _ = queens(10)
    for limit in [0, 10, 5000]:
        found = model.solutions(executor=threads, node_limit=limit)
        listed = []
        with pytest.raises(aw.LimitReached) as caught:
            listed.extend(found)
        assert caught.value.count == len(listed) == len(set(listed))
        assert found.stats.nodes == limit
    assert model.count(executor=threads, node_limit=100_000) == 724


def test_limits_and_ctrl_c(executor):
    model, stop = queens(30)[0], threading.Event()
    with pytest.raises(aw.LimitReached):
        model.count(executor=executor, time_limit=0.1)
    with after(0.1, stop.set):
        assert pigeonhole(14).solve(executor=executor, stop=stop).status is aw.Status.UNKNOWN
    with ctrl_c_after(0.3) as caught:
        golomb.build(13)[0].solve(executor=executor)
    result = caught.value.result
    assert result.bound is None or result.bound <= 106
    assert not result or result.objective >= 106
    with ctrl_c_after(0.1):
        model.count(executor=executor)
    with ctrl_c_after(0.1):
        list(model.solutions(executor=executor))


def test_an_abandoned_iterator_cancels_the_rest():
    class SecondWaits(Inline):
        def submit(self, *call):
            return Future() if len(recording.futures) == 1 else super().submit(*call)

    recording = Recording(SecondWaits())
    model = aw.Model()
    model.int_vars(30, 0, 9)
    found = model.solutions(executor=recording)
    assert not recording.futures
    assert len({next(found) for _ in range(400)}) == 400
    waiting = [future for future in recording.futures if not future.done()]
    del found
    assert waiting and all(future.cancelled() for future in waiting)


def test_progress_shows_subproblems(capsys, allow):
    allow(100_000)
    inline = Inline()
    queens(9)[0].count(executor=inline, progress=True)
    last = capsys.readouterr().err.splitlines()[-1]
    assert f"subproblems {inline.calls} of {inline.calls}  solutions 352" in last


class Refusal(Exception):
    def __init__(self, code, *, reason):
        super().__init__(f"{reason} {code}")
        self.code = code


def refuse(*values):
    raise Refusal(7, reason="no")


def test_an_exception_in_a_predicate_comes_out(executor, model):
    model.add(aw.predicate(refuse, model.int_vars(12, 0, 9)))
    for call in [model.solve, model.count, lambda **options: next(model.solutions(**options))]:
        with pytest.raises(Refusal, match=r"^no 7$") as caught:
            call(executor=executor)
        assert caught.value.code == 7


def test_dask_returns_an_exception_whose_class_it_sent(client, model):
    class LocalError(Exception):
        pass

    def order(variable, values):
        raise LocalError("no")

    model.int_vars(2, 0, 9)
    with pytest.raises(LocalError, match=r"^no$"):
        model.solve(executor=client, var_order=order)


def test_what_does_not_pickle_is_refused_except_on_threads(model, threads, processes):
    x = model.int_vars(12, 0, 9)
    with pytest.raises(aw.ModelError, match="cannot send the model"):
        model.solve(executor=processes, value_order=lambda _, values: values[-1])
    model.add(aw.predicate(lambda *values: values[0] == 0, x))
    with pytest.raises(aw.ModelError, match="cannot pickle the predicate"):
        model.solve(executor=processes)
    assert model.solve(executor=threads)[x[0]] == 0


def test_options_that_do_not_apply(model, threads):
    for name in set(aw.ALGORITHMS) - set(ENGINES):
        with pytest.raises(ValueError, match=f"executor does not apply to algorithm '{name}'"):
            model.solve(executor=threads, algorithm=name)
    with pytest.raises(ValueError, match="threads does not apply"):
        model.count(executor=threads, threads=2)
    with pytest.raises(ValueError, match="no option 'executor'"):
        model.explain(executor=threads)
    with pytest.raises(ValueError, match="no option 'colour'"):
        model.solutions(executor=threads, colour=1)
    for wrong in [4, ThreadPoolExecutor]:
        with pytest.raises(TypeError, match="executor must be"):
            model.solve(executor=wrong)


def test_a_broken_pool_ends_as_a_limit_does():
    model, marks = golomb.build(13)
    with spawned(1) as pool:
        victims = [pool.submit(os.getpid).result()]

        def end_worker(_):
            if victims:
                os.kill(victims.pop(), signal.SIGTERM)

        with pytest.warns(UserWarning, match="BrokenProcessPool") as warned:
            result = model.solve(executor=pool, on_solution=end_worker)
        assert warned[0].filename == __file__
        assert result.status is aw.Status.FEASIBLE
        assert result.bound <= 106 <= result.objective == result[marks[-1]]
        with pytest.raises(aw.LimitReached, match="BrokenProcessPool") as caught:
            model.count(executor=pool)
        assert "BrokenProcessPool" in str(pickle.loads(pickle.dumps(caught.value)))
        with pytest.raises(aw.LimitReached, match="BrokenProcessPool"):
            next(model.solutions(executor=pool))


def test_there_are_many_subproblems_for_each_worker(executor, capsys, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(budgets, "LEAST_WORK", 1 << 18)
    assert queens(11)[0].count(executor=executor, progress=True) == 2680
    assert int(re.findall(r"subproblems (\d+)", capsys.readouterr().err)[-1]) >= 50


def test_dask_keeps_nothing_of_a_call(client):
    found = queens(30)[0].solutions(executor=client)
    next(found)
    assert client.cluster.scheduler.tasks
    del found
    gc.collect()
    wait_until(lambda: not client.cluster.scheduler.tasks)


def test_a_closed_dask_client_ends_as_a_limit_does(client):
    other = type(client)(client.cluster, set_as_default=False)
    with after(0.3, other.close), pytest.raises(aw.LimitReached, match="the executor failed"):
        queens(30)[0].count(executor=other)


def test_a_closed_dask_client_is_called_that(client):
    other, (model, _) = type(client)(client.cluster, set_as_default=False), queens(30)
    with after(0.3, other.close), pytest.raises(aw.LimitReached, match="Dask client is closed"):
        model.count(executor=other)
    with pytest.raises(aw.LimitReached, match="Dask client is closed"):
        next(model.solutions(executor=other))
    with pytest.warns(UserWarning, match="Dask client is closed"):
        assert model.solve(executor=other).status is aw.Status.UNKNOWN


def test_a_lost_dask_worker_costs_no_answer(client, allow):
    allow(1 << 20, per_worker=30)
    model, q = queens(11)
    pids, scheduler = client.run(os.getpid), client.cluster.scheduler
    found = model.solutions(executor=client)
    listed = [tuple(next(found)[q]) for _ in range(500)]
    # One that holds the model, and results that nobody has fetched or tasks that it has yet to run.
    address = max(pids, key=lambda it: len(scheduler.workers[it].has_what))
    rest = threading.Thread(target=lambda: listed.extend(tuple(it[q]) for it in found), daemon=True)
    rest.start()
    wait_until(lambda: scheduler.workers[address].processing)
    os.kill(pids[address], getattr(signal, "SIGKILL", signal.SIGTERM))
    rest.join(PATIENCE_SECONDS)
    assert address not in scheduler.workers
    assert len(listed) == len(set(listed)) == 2680
