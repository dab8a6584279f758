"""The solver interface that CPMpy expects."""

import itertools
import subprocess
import sys
import threading
import time

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools import explain, tune_solver
from cpmpy.tools.explain import marco, mcs, mus, optimal_mus, quickxplain

import arcwise as aw
from arcwise.compat import cpmpy as adapter
from arcwise.compat.cpmpy import CPM_arcwise, register

register()

x, y, z = cp.intvar(0, 3, shape=3, name="v")
p, q, r = cp.boolvar(shape=3, name="b")


def solver_of(*constraints):
    return CPM_arcwise().add(constraints)


def status(solver):
    return solver.status().exitstatus


def names(items):
    return sorted(map(str, items))


def ruler(size):
    marks = cp.intvar(0, size * size, shape=size)
    gaps = [b - a for a, b in itertools.combinations(marks, 2)]
    return cp.Model(cp.IncreasingStrict(marks), cp.AllDifferent(gaps), minimize=marks[-1]), marks


def run(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)


def test_register():
    before = cp.SolverLookup.base_solvers()
    register()
    assert cp.SolverLookup.base_solvers() == before
    assert [name for name, _ in before].count("arcwise") == 1
    assert cp.SolverLookup.lookup().__name__ == "CPM_ortools"
    assert isinstance(cp.SolverLookup.get("arcwise", cp.Model(p)), CPM_arcwise)
    assert CPM_arcwise.supported() and CPM_arcwise.version() == aw.__version__
    assert adapter.__all__ == ["CPM_arcwise", "register"]


def test_imports():
    outcome = run(
        "import sys, arcwise\n"
        "print({'cpmpy', 'numpy'} & set(sys.modules))\n"
        "sys.modules['cpmpy'] = None\n"
        "import arcwise.compat.cpmpy"
    )
    assert outcome.stdout.strip() == "set()"
    assert 'pip install "arcwise[cpmpy]"' in outcome.stderr
    assert "pip install cpmpy. Arcwise is not on PyPI" in outcome.stderr


def test_solving_a_model():
    model = cp.Model(x + y == 5, x < y, p == (x > 1), ~q)
    assert model.solve(solver="arcwise") is True
    assert [repr(v.value()) for v in (x, y, p, q)] == ["2", "3", "True", "False"]
    assert status(model) is ExitStatus.FEASIBLE
    assert model.status().solver_name == "arcwise" and model.status().solve_time > 0


def test_constants_as_constraints():
    assert cp.Model().solve(solver="arcwise")
    assert solver_of(True, np.True_, [], cp.BoolVal(True)).solveAll() == 1
    for false in (False, np.False_, cp.BoolVal(False)):
        assert solver_of(p, false).solve() is False


def test_adding_between_solves():
    solver = solver_of(x > y)
    assert status(solver) is ExitStatus.NOT_RUN
    solver.maximize(y)
    assert solver.solve() and solver.objective_value() == 2
    solver += z > x
    assert solver.solve() and (x.value(), y.value(), z.value()) == (2, 1, 3)
    solver += y > z
    assert solver.solve() is False
    assert status(solver) is ExitStatus.UNSATISFIABLE
    assert [x.value(), y.value(), z.value(), solver.objective_value()] == [None] * 4


def test_changing_the_objective():
    solver = solver_of(x + y <= 4)
    assert not solver.has_objective()
    for change, objective, best in [
        (solver.maximize, 2 * x + y, 7),
        (solver.minimize, 6 // y, 2),
        # The earlier objective no longer keeps y from 0.
        (solver.minimize, y - z, -3),
        (solver.maximize, x > y, 1),
        (solver.minimize, ~p, 0),
        (solver.maximize, cp.Element([1, 5], x + 1), 5),
        (solver.minimize, np.int64(4), 4),
    ]:
        change(objective)
        assert solver.solve() and solver.has_objective()
        assert repr(solver.objective_value()) == repr(best)
        assert status(solver) is ExitStatus.OPTIMAL


def test_time_limits():
    model, marks = ruler(15)
    started = time.perf_counter()
    assert model.solve(solver="arcwise", time_limit=0.5)
    assert time.perf_counter() - started < 5
    assert status(model) is ExitStatus.FEASIBLE
    assert model.objective_value() == marks[-1].value() >= 151
    solver = CPM_arcwise(model).add(marks[-1] < 151)
    for call in (solver.solve, solver.solveAll):
        assert not call(time_limit=0.05)
        assert status(solver) is ExitStatus.UNKNOWN and marks[0].value() is None


def test_ctrl_c_leaves_the_best_solution():
    model, marks = ruler(8)
    solver = CPM_arcwise(model)

    def interrupt(solution):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solver.solve(on_solution=interrupt)
    assert status(solver) is ExitStatus.FEASIBLE
    assert solver.objective_value() == marks[-1].value() >= 34


def test_display_of_improving_solutions():
    model, marks = ruler(6)
    shown, native = [], []
    model.solve(
        solver="arcwise", display=lambda: shown.append(marks[-1].value()), on_solution=native.append
    )
    assert shown == sorted(set(shown), reverse=True) and shown[-1] == 17
    assert len(native) == len(shown)


def test_options_reach_arcwise():
    solver = solver_of(x != y)
    assert solver.solve(algorithm="mac", var_order="input", value_order="max", threads=1, seed=3)
    assert (x.value(), y.value()) == (3, 2)
    assert solver.native_result.stats.solutions == 1
    stop = threading.Event()
    stop.set()
    assert solver.solveAll(stop=stop) == 0 and status(solver) is ExitStatus.UNKNOWN
    for call in (solver.solve, solver.solveAll):
        with pytest.raises(ValueError, match="no option 'num_workers'"):
            call(num_workers=1)


def test_hints():
    solver = solver_of(x != y, p | q)
    solver.solution_hint([cp.cpm_array([x, y]), ~p, q], [np.array([2, 1]), np.True_, 1])
    assert solver.solve() and [v.value() for v in (x, y, p, q)] == [2, 1, False, True]
    solver.solution_hint([x, y, z], [9, 9, 1])
    assert solver.solve() and x.value() != y.value()
    assert solver.solveAll() == 12 * 3


def test_native_model():
    solver = solver_of(x < y)
    a, b = solver.solver_vars([x, y])
    solver.native_model.add(aw.predicate(lambda a, b: a * b == 3, a, b))
    solver.native_model.bool_var()
    assert solver.solveAll() == 1 and (x.value(), y.value()) == (1, 3)


def test_direct_constraint():
    assert solver_of(cp.DirectConstraint("subcircuit", ([x, y, z],))).solveAll() == 6
    twice = cp.DirectConstraint("cardinality", ([x, y, z], {0: 2}), novar=[1])
    assert solver_of(twice).solveAll() == 9


def test_a_nondeterministic_automaton_needs_a_direct_constraint():
    arguments = ([x, y], [(0, 1, 1), (0, 1, 2), (1, 0, 3), (2, 2, 3)], 0, [3])
    with pytest.raises(ValueError, match="two transitions from 0 on 1"):
        solver_of(cp.Regular(*arguments))
    assert solver_of(cp.DirectConstraint("regular", arguments, novar=[1, 2, 3])).solveAll() == 2


def test_variables_are_known_by_name():
    first, second = (cp.intvar(0, 5, name="sum") for _ in range(2))
    assert solver_of(first > 3, second < 5).solveAll() == 1
    assert (first.value(), second.value()) == (4, 4)


def test_a_variable_put_in_user_vars():
    solver = solver_of(p)
    solver.user_vars.add(x)
    assert solver.solveAll() == 4 and x.value() is not None


def test_solve_all(capsys):
    solver = solver_of(x + y == 1)
    for display, lines in [(x, ["0", "1"]), ([x, y + 1], ["[0, 2]", "[1, 1]"]), (None, [])]:
        assert solver.solveAll(display=display) == 2
        assert sorted(capsys.readouterr().out.splitlines()) == lines
        assert status(solver) is ExitStatus.OPTIMAL and x.value() + y.value() == 1
    assert solver.solveAll(solution_limit=1) == 1 and status(solver) is ExitStatus.FEASIBLE
    assert solver.solveAll(solution_limit=3) == 2 and status(solver) is ExitStatus.OPTIMAL
    assert solver.solveAll(assumptions=[x > 0]) == 1 and x.value() == 1
    assert solver.add(x == y).solveAll() == 0
    assert status(solver) is ExitStatus.UNSATISFIABLE and x.value() is None


@pytest.mark.parametrize("size", [1999, 2000, 2001, 50_000])
def test_solve_all_counts(size):
    wide = cp.intvar(0, 10**6)
    model = cp.Model(wide < size)
    assert model.solveAll(solver="arcwise") == size
    assert status(model) is ExitStatus.OPTIMAL and wide.value() < size


@pytest.mark.parametrize("display", [None, lambda: None])
def test_solve_all_at_a_time_limit(display):
    items = cp.intvar(0, 30, shape=30)
    model = cp.Model(cp.AllDifferent(items))
    assert model.solveAll(solver="arcwise", display=display, time_limit=0.3) > 0
    assert status(model) is ExitStatus.FEASIBLE and len(set(items.value())) == 30


def test_solve_all_gives_the_optimal_solutions():
    solver, found = solver_of(x != y), set()
    solver.maximize(x + y)
    assert solver.solveAll(lambda: found.add((x.value(), y.value()))) == 2
    assert found == {(2, 3), (3, 2)} and solver.objective_value() == 5
    assert solver.solveAll(assume=(v < 2 for v in solver.solver_vars([x]))) == 1
    assert solver.add(x == y).solveAll() == 0 and status(solver) is ExitStatus.UNSATISFIABLE


def test_assumptions_and_cores():
    solver = solver_of(p.implies(x > y), (~q).implies(y > x), r.implies(z == 0))
    negated = ~q
    assert solver.solve(assumptions=iter([r, p, negated])) is False
    solver += ~r
    core = solver.get_core()
    assert len(core) == 2 and core[0] is p and core[1] is negated
    assert solver.solve(assumptions=cp.cpm_array([p, q])) and x.value() > y.value()
    assert not solver.solve(assumptions=[p, z > 0, x == 0, True])
    assert names(solver.get_core()) == names([p, x == 0])
    assert not solver.solve(assumptions=[q, False]) and solver.get_core() == [False]
    assert solver.solveAll(assumptions=[q, r]) == 0 and names(solver.get_core()) == names([r])
    assert solver.solve()


def test_a_core_blames_no_assumption_needlessly():
    solver = solver_of(x > y, y > z, z > x, p.implies(q))
    assert not solver.solve(assumptions=[p, ~q])
    assert solver.get_core() == []


def test_a_core_counts_the_objective_and_native_assumptions():
    solver = solver_of(p.implies(y == 0), q.implies(x == 0))
    solver.minimize(x // y)
    assert not solver.solve(assumptions=[q, p]) and names(solver.get_core()) == names([p])
    assert not solver.solve(assumptions=[r, q], assume=solver.solver_var(x) > 0)
    assert names(solver.get_core()) == names([q])


def test_a_core_that_is_cut_short_is_still_a_core():
    solver, stop = solver_of(p.implies(x > y), q.implies(y > x)), threading.Event()
    assert not solver.solve(assumptions=[p, q, r], stop=stop)
    stop.set()
    assert not solver.solve(assumptions=solver.get_core())


def test_explanation_tools():
    conflict = [x > y, y > z, cp.Increasing(x, z)]
    soft = [x + y < 6, *conflict, cp.AllDifferent(x, y)]
    assert names(mus(soft, solver="arcwise")) == names(conflict)
    assert names(mus(soft[2:], hard=soft[:2], solver="arcwise")) == names(conflict[1:])
    assert names(quickxplain(soft, solver="arcwise")) == names(conflict)
    assert names(optimal_mus(soft, solver="arcwise", hs_solver="arcwise")) == names(conflict)
    assert names(mcs(soft, solver="arcwise"))[0] in names(conflict)
    found = list(marco(soft, solver="arcwise", map_solver="arcwise"))
    assert [names(items) for kind, items in found if kind == "MUS"] == [names(conflict)]
    assert len(found) == 4


def test_decimals():
    a, b, flag = cp.intvar(0, 3), cp.intvar(0, 3), cp.boolvar()
    solver = cp.SolverLookup.get("arcwise", cp.Model(a + b <= 3.5, a >= 0.5))
    worth = FloatSum([0.1, 0.1, 19.99], [a, b, ~flag], 0.25)
    solver.maximize(worth)
    assert solver.solve() and solver.objective_value() == 20.54 == round(worth.value(), 6)
    assert solver.solveAll() == 3


class Undecomposed(GlobalConstraint):
    def __init__(self):
        super().__init__("mystery", (x,))


@pytest.mark.parametrize(
    ("misuse", "error", "message"),
    [
        (lambda s: s.add([z > 1, x + y]), TypeError, "must be a Boolean expression"),
        (lambda s: s.add(3), TypeError, "must be a Boolean expression"),
        (lambda s: s.add([z > 1, x <= 1e-9]), aw.ModelError, "round to zero"),
        (lambda s: s.add(x == "a"), TypeError, "expected an integer"),
        (lambda s: s.add(cp.intvar(0, 9, name=x.name) > 1), ValueError, "two variables are named"),
        (lambda s: s.add(Undecomposed()), NotSupportedError, "decompose"),
        (lambda s: s.add(cp.DirectConstraint("AddCircuit", [x])), NotSupportedError, "AddCircuit"),
        (lambda s: s.add(z * 10**30 > 1), aw.ModelError, "64 bits"),
        (lambda s: s.minimize(FloatSum([np.inf], [x])), aw.ModelError, "finite"),
        (lambda s: s.minimize([x, y]), TypeError, "one expression"),
        (lambda s: s.solution_hint([x, y], [1]), ValueError, "1 values as hints for 2"),
        (lambda s: s.solution_hint([x + y], [1]), TypeError, "only a variable"),
        (lambda s: s.solution_hint([x], [None]), TypeError, "expected an integer"),
        (lambda s: s.solve(time_limit=0), ValueError, "positive"),
        (lambda s: s.solve(assumptions=[x]), TypeError, "Boolean"),
        (lambda s: s.solveAll(solution_limit=0), ValueError, "at least 1"),
        (lambda s: s.solveAll(display=3), TypeError, "display must be"),
        (lambda s: s.solver_var(x + y), TypeError, "a variable or a constant"),
        (lambda s: s.get_core(), ValueError, "assumptions="),
        (lambda s: s.solve(assumptions=[p]) and s.get_core(), ValueError, "no solution"),
        (lambda s: cp.SolverLookup.get("arcwise:mac"), ValueError, "algorithm="),
    ],
)
def test_misuse_is_named_and_changes_nothing(misuse, error, message):
    solver = solver_of(x < y)
    with pytest.raises(error, match=message):
        misuse(solver)
    assert solver.solveAll() == 6


@pytest.mark.parametrize("tuner", [tune_solver.ParameterTuner, tune_solver.GridSearchTuner])
def test_tuners(tuner):
    marks = cp.intvar(0, 9, shape=4)
    model = cp.Model(cp.AllDifferent(marks), maximize=cp.sum(marks))
    best = tuner("arcwise", model).tune(verbose=0)
    assert all(value in CPM_arcwise.tunable_params()[name] for name, value in best.items())
    assert model.solve(solver="arcwise", **best) and model.objective_value() == 30


def test_each_tunable_setting_solves():
    marks, choices = cp.intvar(0, 9, shape=4), CPM_arcwise.tunable_params()
    solver = CPM_arcwise(cp.Model(cp.AllDifferent(marks), maximize=cp.sum(marks)))
    for values in itertools.product(*choices.values()):
        assert solver.solve(**dict(zip(choices, values, strict=True)))
        assert solver.objective_value() == 30


def test_the_other_tools_that_the_manual_lists():
    soft = [x > 1, x < 1, y > 1]
    hitting = {"solver": "arcwise", "hs_solver": "arcwise"}
    for tool in (explain.smus, explain.ocus):
        assert names(tool(soft, **hitting)) == names(soft[:2])
    assert len(explain.mss(soft, solver="arcwise")) == 2
    with pytest.raises(NotSupportedError):
        explain.mus_native(soft, solver="arcwise")
