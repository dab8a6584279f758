"""Running short of memory, under `memory_limit` and under the system's limits.

What may take much memory runs in a process of its own.
"""

import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import arcwise as aw
from commands import PATIENCE, SATISFY, start, write

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and sets a limit")

PRELUDE = """
import resource
import arcwise as aw

def restrict(kind, megabytes):
    resource.setrlimit(getattr(resource, kind), (megabytes << 20, megabytes << 20))

def peak():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) >> 10 for line in status if line.startswith("VmHWM"))

# That some two overlap takes a Boolean for each pair.
def clash():
    model = aw.Model()
    return model.add(~aw.no_overlap([model.task((0, 9_000), 1 + i % 9) for i in range(3_000)]))

def rectangles():
    model = aw.Model()
    axes = [[model.task((0, 9_000), 1 + i % 9) for i in range(2_000)] for _ in range(2)]
    return model.add(~aw.no_overlap_2d(*axes))

def hinted():
    model = aw.Model()
    x = model.int_vars(2_000, 0, 999)
    model.add(aw.count(x, value) <= 3 for value in range(1_000)).minimize(x[5])
    return model, x[5], {item: i // 2 for i, item in enumerate(x)}

def pairs():
    model = aw.Model()
    x = list(model.int_vars(9_000, 0, 9_999))
    return model, (a != b for a in x for b in x)

def add_singly(model, constraints):
    for constraint in constraints:
        model.add(constraint)

def next_model_solves(**options):
    model = aw.Model()
    x = model.int_vars(200, 0, 199)
    model.add(aw.all_different(x), aw.all_different([item + i for i, item in enumerate(x)]))
    return model.solve(**options).status is aw.Status.FEASIBLE
"""


def output_of(script):
    command = [sys.executable, "-c", PRELUDE + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=4 * PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def assert_raises_and_recovers(call, kind="RLIMIT_AS"):
    script = f"""
restrict({kind!r}, 350)
try:
    {call}
except MemoryError:
    print("raised")
print(next_model_solves())
"""
    assert output_of(script) == ["raised", "True"]


@on_linux
@pytest.mark.parametrize(
    "call",
    [
        "clash().solve(algorithm='learn')",
        "rectangles().solve(algorithm='mac', threads=2)",
        "rectangles().count()",
        "next(rectangles().solutions())",
        "rectangles().explain(algorithm='learn')",
        "rectangles().propagate('bounds')",
        "aw.Model().bool_vars(30_000_000)",
        "aw.Model.add(*pairs())",
        "add_singly(*pairs())",
    ],
)
def test_at_the_limit_on_addresses_a_call_raises(call):
    assert_raises_and_recovers(call)


@on_linux
def test_the_limit_on_data_counts_too():
    assert_raises_and_recovers("rectangles().count()", "RLIMIT_DATA")


HUGE_FILES = {
    "huge.cnf": "p cnf 16000000 1\n1 0\n",
    "huge.fzn": "array [1..16000000] of var 0..5: x;\nsolve satisfy;\n",
    "huge.xml": '<instance format="XCSP3" type="CSP"><variables>'
    '<array id="x" size="[16000000]"> 0..5 </array></variables></instance>',
}


@on_linux
@pytest.mark.parametrize("name", HUGE_FILES)
def test_a_file_that_does_not_fit_raises(tmp_path, name):
    assert_raises_and_recovers(f"aw.load({str(write(tmp_path, name, HUGE_FILES[name]))!r})")


@on_linux
@pytest.mark.parametrize(
    ("setup", "limit"), [("restrict('RLIMIT_AS', 400)", None), ("", 150)], ids=["system", "option"]
)
def test_the_best_so_far_is_kept(setup, limit):
    script = f"""
{setup}
model, cost, hint = hinted()
result = model.solve(hint=hint, algorithm="learn", memory_limit={limit})
print(result.status.name, result[cost])
"""
    assert output_of(script) == ["FEASIBLE", "2"]


@on_linux
@pytest.mark.parametrize("build", ["clash", "rectangles"])
def test_the_process_stays_near_memory_limit(build):
    script = f"""
result = {build}().solve(algorithm="learn", memory_limit=150)
print(result.status.name, next_model_solves(memory_limit=150), peak())
"""
    status, has_recovered, peak = output_of(script)
    assert (status, has_recovered) == ("UNKNOWN", "True")
    assert int(peak) < 200


@on_linux
@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_that_can_prove_nothing_ends_without_a_time_limit(threads):
    script = f"""
model, _, _ = hinted()
model.maximize(aw.count(model.variables, 1), replace=True)
print(model.solve(memory_limit=150, threads={threads}).status.name, peak())
"""
    status, peak = output_of(script)
    assert status == "FEASIBLE"
    assert int(peak) < 200


@on_linux
def test_where_only_one_thread_fits_it_goes_on_alone():
    script = """
model, _, _ = hinted()
model.maximize(aw.count(model.variables, 1), replace=True)
print(model.solve(memory_limit=180, threads=4).status.name)
"""
    assert output_of(script) == ["FEASIBLE"]


@on_linux
def test_large_counting_constraints_fit_in_little_memory():
    script = """
def status(constrain):
    model = aw.Model()
    model.add(constrain(model.int_vars(1_000, 0, 499)))
    return model.solve(algorithm="learn", value_order="min", memory_limit=150).status.name

print(status(lambda x: aw.bin_packing(x, [10 + i % 50 for i in range(1_000)], [(0, 100)] * 500)))
print(status(lambda x: aw.cardinality(x, dict.fromkeys(range(500), (1, 3)))))
print(status(lambda x: aw.n_values(x) == 100))
"""
    assert output_of(script) == ["FEASIBLE"] * 3


@on_linux
@pytest.mark.parametrize(
    "constraint",
    [
        "aw.circuit(model.int_vars(10_000, 0, 9_999))",
        "aw.no_overlap_2d(*[[model.task((0, 9_000), 1 + i % 9) for i in range(1_000)]"
        " for _ in range(2)])",
    ],
    ids=["circuit", "rectangles"],
)
def test_a_long_circuit_and_many_rectangles_fit_in_little_memory(constraint):
    script = f"""
restrict('RLIMIT_AS', 350)
model = aw.Model()
print(model.add({constraint}).solve(memory_limit=150).status.name, peak())
"""
    status, peak = output_of(script)
    assert status == "FEASIBLE"
    assert int(peak) < 200


@pytest.fixture
def small(model):
    x = model.int_vars(4, 0, 3)
    return model.add(aw.all_different(x)).minimize(x[0], x[1])


def test_a_limit_that_is_already_passed_stops_every_call(small):
    assert small.solve(memory_limit=1).status is aw.Status.UNKNOWN
    assert small.solve(memory_limit=1, threads=2).status is aw.Status.UNKNOWN
    for call in (small.count, small.explain):
        with pytest.raises(aw.LimitReached):
            call(memory_limit=1)
    with pytest.raises(aw.LimitReached):
        list(small.solutions(memory_limit=1))
    with pytest.raises(aw.LimitReached):
        list(small.pareto(*small.variables[:2], memory_limit=1))


@pytest.mark.parametrize("limit", [100_000, 1e30, float("inf"), None])
def test_an_ample_limit_changes_nothing(small, limit):
    result = small.solve(memory_limit=limit)
    assert (result.status, result.stats.nodes) == (aw.Status.OPTIMAL, small.solve().stats.nodes)


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
@pytest.mark.parametrize("node_limit", [None, 10**6])
def test_the_limit_reaches_the_workers_of_an_executor(small, pool, node_limit):
    with pool(2) as executor:
        options = {"executor": executor, "node_limit": node_limit}
        assert small.solve(memory_limit=1, **options).status is aw.Status.UNKNOWN
        assert small.count(memory_limit=100_000, **options) == 24


@pytest.mark.parametrize(
    ("limit", "error"),
    [(0, ValueError), (-5, ValueError), (float("nan"), ValueError), ("1G", TypeError)],
)
def test_a_bad_limit_is_refused(small, limit, error):
    with pytest.raises(error, match="memory_limit must be"):
        small.solve(memory_limit=limit)


def solve_file(path, *flags, **options):
    with start("arcwise", "solve", path, "--json", *flags, **options) as process:
        out, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, out, errors


def test_the_command_line_takes_the_limit(tmp_path):
    huge = write(tmp_path, "huge.cnf", HUGE_FILES["huge.cnf"])
    tiny = write(tmp_path, "tiny.cnf", SATISFY["cnf"])
    for path, status in [(huge, "UNKNOWN"), (tiny, "FEASIBLE")]:
        code, out, _ = solve_file(path, "--memory-limit", 200)
        assert (code, json.loads(out)["status"]) == (0, status)
    code, _, errors = solve_file(tiny, "--memory-limit", 0)
    assert code == 2
    assert "--memory-limit must be a number of megabytes above 0" in errors


@on_linux
def test_the_command_line_reports_the_system_limit(tmp_path):
    import resource

    def restrict():
        resource.setrlimit(resource.RLIMIT_AS, (500 << 20, 500 << 20))

    huge = write(tmp_path, "huge.cnf", HUGE_FILES["huge.cnf"])
    code, _, errors = solve_file(huge, preexec_fn=restrict)
    assert code == 1
    assert "huge.cnf: out of memory" in errors
