"""Which solvers exist, and the calls that the models of every problem share."""

import importlib
import importlib.util
import shutil

from harness import gecode
from harness.spec import Outcome

MODULES = {
    "arcwise": "arcwise",
    "alone": "arcwise",  # on one thread, as the peer of several
    "scaled": "arcwise",  # with its numbers scaled by hand, as the peer of decimals
    "building": "arcwise",  # which only builds the model, as the peer of a check
    "cpsat": "ortools.sat.python.cp_model",
    "cpmpy": "cpmpy.tools.explain",
    "choco": "pychoco",
    "pumpkin": "pumpkin_solver",
    "constraint": "constraint",
}
NAMES = (*MODULES, "gecode")
# On one worker, the linear relaxation and these analyses cost CP-SAT more than they save on
# schedules and automata: an easy job shop takes it ten times as long with its defaults.
CPSAT_LEAN = {
    "linearization_level": 0,
    "symmetry_level": 0,
    "cp_model_probing_level": 0,
    "cp_model_presolve": False,
}


def installed(solver):
    if solver == "gecode":
        return shutil.which(gecode.EXECUTABLE) is not None
    return importlib.util.find_spec(MODULES[solver].partition(".")[0]) is not None


def preload(solver):
    """Import a solver now, so that a model's own import statement costs nothing."""
    if solver in MODULES:
        importlib.import_module(MODULES[solver])


def arcwise_counters(stats):
    return {"nodes": stats.nodes, "failures": stats.failures}


def arcwise_outcome(result, variables):
    """Read a solve that had no limit: its optimum if it has one, else its satisfiability."""
    import arcwise as aw

    if result.status == aw.Status.INFEASIBLE:
        return Outcome(False, counters=arcwise_counters(result.stats))
    optimum = result.penalty if result.objective is None else result.objective
    answer = optimum if result.status == aw.Status.OPTIMAL else True
    return Outcome(answer, result[variables], counters=arcwise_counters(result.stats))


def cpsat_solver(**parameters):
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    for name, value in {"num_workers": 1, **parameters}.items():
        setattr(solver.parameters, name, value)
    return solver


def cpsat_outcome(model, expressions, **parameters):
    """Solve to the end, and read the values of `expressions`."""
    from ortools.sat.python import cp_model

    solver = cpsat_solver(**parameters)
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return Outcome(False)
    if status != cp_model.OPTIMAL:
        raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
    answer = round(solver.objective_value) if model.has_objective() else True
    return Outcome(answer, [solver.value(expression) for expression in expressions])


def choco_outcome(solver, variables):
    if not solver.solve():
        return Outcome(False)
    return Outcome(True, [variable.get_value() for variable in variables])
