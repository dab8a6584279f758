"""The interface of `compat.cp_model`. The random tests beside this compare its meanings."""

import copy
import inspect
import itertools
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest

import arcwise as aw
from arcwise.compat import cp_model
from arcwise.compat.cp_model import CpModel, CpSolver, Domain, LinearExpr


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, variables, most=None):
        self._variables, self._most, self.found, self.objectives = variables, most, [], []

    def on_solution_callback(self):
        self.found.append(tuple(map(self.value, self._variables)))
        self.objectives.append((self.objective_value, self.best_objective_bound))
        assert min(self.num_branches, self.num_conflicts, self.wall_time) >= 0
        if len(self.found) == self._most:
            self.stop_search()


def solver_with(**parameters):
    solver = CpSolver()
    solver.parameters = cp_model.SatParameters(**{"num_workers": 1, **parameters})
    return solver


def solutions(model, variables, **parameters):
    collector = Collector(variables)
    solver_with(enumerate_all_solutions=True, **parameters).solve(model, collector)
    return collector.found


def integers(model, count, lo=0, hi=3):
    return [model.new_int_var(lo, hi, f"x{i}") for i in range(count)]


def ruler(marks):
    model = CpModel()
    xs = integers(model, marks, 0, marks * marks)
    model.add_all_different(b - a for a, b in itertools.combinations(xs, 2))
    for a, b in itertools.pairwise(xs):
        model.add(a < b)
    model.minimize(xs[-1])
    return model, xs


def test_it_has_the_public_names_and_arguments_of_cp_sat():
    reference = pytest.importorskip("ortools.sat.python.cp_model")
    internal = {
        *("get_or_make_boolean_index", "get_or_make_index_from_constant", "is_boolean_value"),
        *("get_or_make_variable_index", "rebuild_constant_map", "negated"),
    }
    classes = ("CpModel", "CpSolver", "CpSolverSolutionCallback", "Domain", "LinearExpr", "IntVar")
    for name in (*classes, "IntervalVar", "Constraint"):
        theirs, ours = getattr(reference, name), getattr(cp_model, name)
        members = dir(theirs() if name.startswith("Cp") else theirs)
        for member in (it for it in members if not it.startswith("_") and it not in internal):
            assert member in dir(ours() if name.startswith("Cp") else ours), (name, member)
            if (name, member) == ("CpSolverSolutionCallback", "boolean_value"):
                continue  # Its argument is `literal` as in the solver, where CP-SAT has `lit`.
            if member.islower() and inspect.isfunction(getattr(theirs, member, None)):
                signatures = (inspect.signature(getattr(it, member)) for it in (theirs, ours))
                assert len({tuple(it.parameters) for it in signatures}) == 1, member
    for name in (it for it in cp_model.__all__ if it.isupper()):
        assert getattr(cp_model, name) == int(getattr(reference, name))
    parameters = reference.CpSolver().parameters
    for name in (it for it in dir(parameters) if it.islower() and not it.startswith("_")):
        assert hasattr(CpSolver().parameters, name), name


def test_the_older_spelling():
    model, solver = CpModel(), CpSolver()
    x, b = model.NewIntVar(0, 9, "x"), model.NewBoolVar("b")
    model.Add(x <= 4).OnlyEnforceIf(b.Not()).WithName("cap")
    model.AddBoolOr([b.Not()])
    model.Maximize(LinearExpr.Sum([x, b]))
    assert solver.StatusName(solver.Solve(model)) == "OPTIMAL"
    assert (solver.Value(x), solver.BooleanValue(b), solver.ObjectiveValue()) == (4, False, 4.0)


def test_literals_that_are_fixed():
    model = CpModel()
    yes, no, free = model.new_constant(1), model.new_int_var(0, 0, ""), model.new_bool_var("")
    model.add(free == 1)
    cases = {
        (True, False): [True, 1, ~0, np.True_, np.int8(1), yes, ~no],
        (False, True): [False, 0, ~1, np.False_, no, ~yes],
        (False, False): [free, ~free, model.new_constant(-1), 2, yes + no, None],
    }
    tests = cp_model.object_is_a_true_literal, cp_model.object_is_a_false_literal
    for answers, items in cases.items():
        assert [tuple(test(it) for test in tests) for it in items] == [answers] * len(items)


def test_a_callback_reads_by_index():
    model, seen = CpModel(), []
    x, b = model.new_int_var(7, 7, "x"), model.new_bool_var("b")

    class Reader(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            truths = (self.SolutionBooleanValue(it.index) for it in (b, ~b))
            seen.append((self.SolutionIntegerValue(x.index), *truths))
            with pytest.raises(ValueError, match="index 2"):
                self.SolutionIntegerValue(2)

    solver_with().SearchForAllSolutions(model, Reader())
    assert sorted(seen) == [(7, False, True), (7, True, False)]


def test_the_proto_of_a_variable_can_be_read_but_not_changed():
    x = CpModel().new_int_var_from_domain(Domain.from_values([-4, 2, 3]), "x")
    view = x.Proto()
    assert (view.name, list(x.proto.domain)) == ("x", [-4, -4, 2, 3])
    x.with_domain(Domain(5, 8)).with_name("y")
    assert (view.name, str(Domain.from_flat_intervals(view.domain))) == ("y", "[5,8]")
    with pytest.raises(NotImplementedError, match="with_domain"):
        view.domain[:] = [6, 6]
    with pytest.raises(NotImplementedError, match="with_domain"):
        view.domain.extend([10, 11])
    with pytest.raises(NotImplementedError, match="with_name"):
        view.name = "z"


def test_domains():
    gapped = Domain.from_intervals([[5, 7], [1], [6, 9], [4, 2]])
    assert (gapped.flattened_intervals(), gapped.size(), str(gapped)) == (
        [1, 1, 5, 9],
        6,
        "[1][5,9]",
    )
    assert [it for it in range(11) if gapped.contains(it)] == [1, 5, 6, 7, 8, 9]
    assert gapped.complement().flattened_intervals()[1:-1] == [0, 2, 4, 10]
    assert str(gapped.negation()) == "[-9,-5][-1]"
    assert str(gapped.addition_with(Domain(0, 3))) == "[1,12]"
    assert str(gapped.intersection_with(Domain(0, 5)).union_with(Domain(2, 3))) == "[1,3][5]"
    assert Domain(6, 7).is_included_in(gapped) and not Domain(2, 4).overlaps_with(gapped)


def test_wide_domains_keep_their_gaps():
    model, solver = CpModel(), solver_with()
    wide = Domain.from_flat_intervals([-(2**40), -7, 2**30, 2**40])
    x, y = model.new_int_var_from_domain(wide, "x"), model.new_int_var(0, 2**40, "y")
    model.add_linear_expression_in_domain(y - 5, wide)
    model.add(x >= 0)
    model.minimize(x + y)
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 2**31 + 5)


def test_sums_share_their_parts_and_stay_shallow():
    model, solver = CpModel(), solver_with()
    xs = integers(model, 5000, 1, 1)
    head = sum(xs[:20])
    doubled = head
    for _ in range(40):
        doubled = doubled + doubled
    longer, other = head + xs[20], 2 - head
    solver.solve(model)
    values = [solver.value(it) for it in (sum(xs), longer, other, head, doubled)]
    assert values == [5000, 21, -18, 20, 20 * 2**40]


def test_numpy_and_pandas():
    model, solver, index = CpModel(), solver_with(), pd.Index(["a", "b"])
    xs = model.new_int_var_series("x", index, 0, pd.Series([3, 5], index=index))
    on = model.new_bool_var_series("on", index)
    model.add_no_overlap(model.new_optional_fixed_size_interval_var_series("i", index, xs, 3, on))
    model.add(np.int64(2) <= on.sum())
    model.add(np.bool_(True))
    model.maximize(xs.dot(np.array([2, 1])) + np.float64(0.5) * xs["b"])
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 11.5)
    assert solver.values(xs).to_dict() == {"a": 2, "b": 5}
    assert solver.boolean_values(on).all() and xs["a"].name == "x[a]"
    with pytest.raises(ValueError, match="another index"):
        model.new_int_var_series("y", index, 0, pd.Series([3, 5]))


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda m, x, y, z: m.add(x == y == z), TypeError, "x == y == z"),
        (lambda m, x, y, z: m.add(0 <= x <= 2), NotImplementedError, "no truth"),
        (lambda m, x, y, z: m.add(0.5 * x <= 1), TypeError, "only integers"),
        (lambda m, x, y, z: m.add(x), TypeError, "comparison"),
        (lambda m, x, y, z: x * y, TypeError, "add_multiplication_equality"),
        (lambda m, x, y, z: abs(x), NotImplementedError, "add_abs_equality"),
        (lambda m, x, y, z: m.add_bool_or(x), TypeError, "not Boolean"),
        (lambda m, x, y, z: m.new_interval_var(x, y, x + y, ""), TypeError, "one variable"),
        (lambda m, x, y, z: CpModel().add(x <= 1), ValueError, "x0 belongs to another model"),
        (lambda m, x, y, z: x + CpModel().new_bool_var("b"), ValueError, "another model"),
        (lambda m, x, y, z: m.minimize(m.clone().new_bool_var("b")), ValueError, "another model"),
        (lambda m, x, y, z: m.proto, NotImplementedError, "protocol buffers"),
        (lambda m, x, y, z: m.add(x < y).Proto(), NotImplementedError, "protocol buffers"),
        (lambda m, x, y, z: x.model_proto, NotImplementedError, "protocol buffers"),
        (lambda m, x, y, z: m.export_to_file("m.pb"), NotImplementedError, "protocol buffers"),
        (lambda m, x, y, z: CpSolver().value(x), RuntimeError, "before solve"),
        (lambda m, x, y, z: solver_with(num_worker=1), AttributeError, "'num_workers'"),
        (lambda m, x, y, z: solver_with(max_time_in_seconds="1"), TypeError, "must be a float"),
    ],
)
def test_mistakes_raise(mistake, error, words):
    model = CpModel()
    with pytest.raises(error, match=words):
        mistake(model, *integers(model, 3))


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda m, x: m.new_int_var(1, 0, "y"), "y has an empty domain"),
        (lambda m, x: m.new_int_var(0, cp_model.INT_MAX, "y"), "beyond"),
        (lambda m, x: m.add(2**62 * x <= 5), "overflow"),
        (lambda m, x: m.add_division_equality(1, 3, x), "test_compat_cp_model.py"),
        (lambda m, x: m.add(x > 0).only_enforce_if(x), "no literal"),
        (lambda m, x: [m.add_hint(x, 1), m.add_hint(x, 1)], "two hints"),
        (lambda m, x: m.minimize(float("nan") * x), "not finite"),
    ],
)
def test_an_invalid_model_says_why(fault, words):
    model, solver = CpModel(), solver_with()
    fault(model, *integers(model, 1))
    assert solver.solve(model) == cp_model.MODEL_INVALID
    assert words in model.validate() == solver.solution_info()


def test_a_clone_is_independent_and_takes_the_variables_so_far():
    model = CpModel()
    x, y = integers(model, 2)
    cap = model.add(x + y <= 1)
    twin = model.clone()
    deep, deep_y = copy.deepcopy([model, y])
    twin.add(twin.get_int_var_from_proto_index(x.index) > y)
    deep.add(deep_y == 1)
    cap.only_enforce_if(False)
    x.with_domain(Domain(3, 3))
    assert (solutions(twin, [x, y]), solutions(deep, [x, y])) == ([(1, 0)], [(0, 1)])
    assert sorted(solutions(model, [x, y])) == [(3, it) for it in range(4)]


@pytest.mark.parametrize("name", ["add_circuit", "add_multiple_circuit"])
def test_circuits_hold_only_when_enforced(name):
    model = CpModel()
    on = model.new_bool_var("on")
    arcs = [(a, b, model.new_bool_var("")) for a, b in itertools.permutations(range(3), 2)]
    getattr(model, name)(arcs).only_enforce_if(on)
    found = [it[0] for it in solutions(model, [on])]
    assert (found.count(0), found.count(1)) == (2**6, 2 if name == "add_circuit" else 3)


def test_no_tour_misses_the_depot():
    model = CpModel()
    arcs = [(a, b, model.new_bool_var("")) for a, b in itertools.permutations(range(5), 2)]
    model.add_multiple_circuit(arcs)
    # The ways to divide four stops into lists.
    assert len(solutions(model, [])) == 73


def test_a_fixed_search_gives_solutions_in_its_order():
    model = CpModel()
    x, y = integers(model, 2, 0, 2)
    model.add(x != y)
    model.add_decision_strategy([y], cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
    model.add_decision_strategy([x], cp_model.CHOOSE_MAX_DOMAIN_SIZE, cp_model.SELECT_MIN_VALUE)
    found = solutions(model, [x, y], search_branching=cp_model.FIXED_SEARCH)
    assert found == [(0, 2), (1, 2), (0, 1), (2, 1), (1, 0), (2, 0)]


def test_callbacks_see_better_solutions_and_bounds():
    (model, xs), solver, bounds = ruler(6), solver_with(), []
    solver.best_bound_callback, collector = bounds.append, Collector(xs)
    assert solver.solve(model, collector) == cp_model.OPTIMAL
    objectives = [it[0] for it in collector.objectives]
    assert objectives == [it[-1] for it in collector.found] == sorted({*objectives}, reverse=True)
    assert objectives[-1] == bounds[-1] == solver.best_objective_bound == 17
    assert bounds == sorted({*bounds}) and all(it[1] <= 17 for it in collector.objectives)
    assert solver.num_branches > 0 and "status: OPTIMAL" in solver.response_stats()


def test_a_search_can_be_stopped():
    model, xs = ruler(14)
    assert solver_with().solve(model, Collector(xs, most=1)) == cp_model.FEASIBLE
    assert solver_with(stop_after_first_solution=True).solve(model) == cp_model.FEASIBLE
    assert solver_with(max_time_in_seconds=0).solve(model) == cp_model.UNKNOWN
    assert solver_with(max_number_of_conflicts=1).solve(model) == cp_model.UNKNOWN
    solver = solver_with(log_search_progress=True, log_to_stdout=False)
    solver.log_callback = lambda _: threading.Thread(target=solver.stop_search).start()
    assert solver.solve(model) in (cp_model.FEASIBLE, cp_model.UNKNOWN)
    model.clear_objective()
    collector = Collector(xs, most=3)
    assert solver_with().SearchForAllSolutions(model, collector) == cp_model.FEASIBLE
    assert len(collector.found) == 3


def test_within_the_gap_is_optimal():
    (model, _), solver = ruler(14), solver_with(relative_gap_limit=0.95)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert 0.05 * solver.objective_value <= solver.best_objective_bound < solver.objective_value


def test_an_error_in_a_callback_ends_the_solve():
    with pytest.raises(NotImplementedError, match="must define on_solution_callback"):
        solver_with().solve(ruler(4)[0], cp_model.CpSolverSolutionCallback())


def test_hints_can_be_fixed():
    model, xs = ruler(4)
    for x, value in zip(xs, (0, 2, 5, 9), strict=True):
        model.add_hint(x, value)
    solver = solver_with(fix_variables_to_their_hinted_value=True)
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 9)


def test_a_core_names_the_assumptions_to_blame():
    model, solver = CpModel(), solver_with()
    [x], (a, b, c) = integers(model, 1), (model.new_bool_var(it) for it in "abc")
    model.add(x >= 2).only_enforce_if(a)
    model.add(x != 0).only_enforce_if(b)
    model.add(x <= 1).only_enforce_if(~c)
    model.add_assumptions([a, b, ~c])
    assert solver.solve(model) == cp_model.INFEASIBLE
    assert solver.sufficient_assumptions_for_infeasibility() == [a.index, (~c).index]
    with pytest.raises(aw.NoSolutionError):
        solver.value(x)
    model.clear_assumptions()
    assert solver.solve(model) == cp_model.OPTIMAL


def test_parameters_from_a_text():
    parameters = solver_with(random_seed=5).parameters
    parameters.parse_text_format(
        'max_time_in_seconds:2.5,subsolvers: ["lp", "core"] subsolver_params { name: "lp" }\n'
        "search_branching: FIXED_SEARCH log_search_progress: true  # remark\nsymmetry_level: 0"
    )
    assert (parameters.max_time_in_seconds, parameters.random_seed) == (2.5, 1)
    assert (parameters.subsolvers, parameters.log_search_progress) == (["lp", "core"], True)
    assert parameters.search_branching == cp_model.FIXED_SEARCH
    for text in ("workers: 1", "num_workers: many", "num_workers:"):
        with pytest.raises(ValueError, match="workers"):
            parameters.merge_text_format(text)
    assert solver_with(num_workers=-1).solve(CpModel()) == cp_model.MODEL_INVALID


def test_the_log_goes_where_it_is_asked_to(capsys):
    lines, solver = [], solver_with(log_search_progress=True, log_to_response=True)
    solver.log_callback = lines.append
    solver.solve(ruler(4)[0])
    assert capsys.readouterr().out == solver.solve_log == "".join(f"{it}\n" for it in lines)
    assert len(lines) > 2 and "OPTIMAL" in lines[-1]


def test_the_model_beneath_explains_and_relaxes():
    model = CpModel()
    x, y = integers(model, 2)
    model.add(x + y >= 5).with_name("demand")
    model.add(x != y)
    model.add(x + y <= 3).with_name("supply")
    beneath, convert = model.to_arcwise()
    conflict = beneath.explain()
    assert [*map(str, conflict.constraints)] == ["demand: x0 + x1 >= 5", "supply: x0 + x1 <= 3"]
    assert __file__ in conflict.constraints[0].location
    assert beneath.relax("supply")[convert(x + y)] == 5


@pytest.mark.parametrize("is_installed", [True, False])
def test_install(is_installed):
    hide = """
class Hider:
    def find_spec(self, name, path, target=None):
        if name.startswith("ortools"):
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Hider())
"""
    program = f"""
import sys
{"" if is_installed else hide}
from arcwise.compat import cp_model as ours
ours.install()
ours.install()
import ortools.sat.python.cp_model
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, CpSolver
assert cp_model is ours is ortools.sat.python.cp_model
print(CpSolver().solve(CpModel()).name)
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("OPTIMAL\n", "")
