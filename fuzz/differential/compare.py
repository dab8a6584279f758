"""Solves a case with CP-SAT and with each of Arcwise's engines, and finds where they disagree."""

from collections import Counter

from algebra import Unknown
from meaning import Meaning, evaluate
from ortools.sat.python import cp_model

import arcwise as aw

ENGINES = {
    "auto": {},
    "mac": {"algorithm": "mac"},
    "learn": {"algorithm": "learn"},
    "two threads": {"threads": 2},
    "tabu": {"algorithm": "tabu", "node_limit": 100},
}
MOST_SOLUTIONS = 3000


class _Lister(cp_model.CpSolverSolutionCallback):
    def __init__(self, variables):
        super().__init__()
        self.variables, self.found = variables, []

    def on_solution_callback(self):
        self.found.append(tuple(map(self.value, self.variables)))
        if len(self.found) > MOST_SOLUTIONS:
            self.stop_search()


def _encode(case):
    meaning = Meaning()
    meaning.values = [meaning.within(range(2) if it is bool else it) for it in case.domains]
    objective, is_defined = meaning.partial(case.objective)
    for truth in [is_defined, *map(meaning.read, case.constraints)]:
        meaning.model.add(meaning.named(truth) == 1)
    if isinstance(objective, Unknown):
        meaning.model.minimize(objective.expr)
    return meaning.model, [value.expr for value in meaning.values]


def solve_by_peer(case, seconds):
    """Give the solutions found, and whether CP-SAT claims that they are all, or the best."""
    try:
        model, variables = _encode(case)
    except OverflowError:
        return [], False
    return run_peer(model, variables, seconds, lists_all=case.projection is not None)


def run_peer(model, variables, seconds, lists_all):
    solver, lister = cp_model.CpSolver(), _Lister(variables)
    parameters = solver.parameters
    parameters.num_workers, parameters.max_time_in_seconds = 1, seconds
    parameters.linearization_level = parameters.symmetry_level = 0
    parameters.cp_model_probing_level = parameters.absolute_gap_limit = 0
    parameters.enumerate_all_solutions = lists_all
    parameters.cp_model_presolve = False
    status = solver.solve(model, lister)
    return lister.found, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


def compare(case, seconds, engines=ENGINES):
    """Give an outcome for each engine. A fault of Arcwise's starts with "WRONG"."""
    names = {}
    try:
        exec(case.program(), names)
    except aw.ModelError as error:
        return dict.fromkeys(engines, "too large" if "limit" in str(error) else f"WRONG: {error}")
    found, is_proved = solve_by_peer(case, seconds)
    check = _check_solve if case.projection is None else _check_count
    outcomes = {}
    for engine in engines:
        options = {"time_limit": seconds, **ENGINES[engine]}
        if engine == "tabu" and check is _check_count:
            continue
        try:
            outcomes[engine] = check(case, names["model"], options, found, is_proved)
        except aw.LimitReached:
            outcomes[engine] = "unfinished"
        except aw.ModelError:
            outcomes[engine] = "too large"
        except aw.Error as error:
            outcomes[engine] = f"WRONG: {error}"
    return outcomes


def _check_solve(case, model, options, found, is_proved):
    """The evaluator of `meaning` settles who is right."""
    result = model.solve(**options)
    is_valid, best = evaluate(case, found[-1]) if found else (False, None)
    if found and not is_valid:
        return "peer wrong"
    if result and evaluate(case, result[model.variables]) != (True, result.objective):
        return "WRONG: not a solution, or not its objective"
    if found and result.status is aw.Status.INFEASIBLE:
        return "WRONG: infeasible"
    if best is not None and result.bound is not None and result.bound > best:
        return "WRONG: the bound is past a solution"
    if result.status is aw.Status.UNKNOWN or result.objective != result.bound:
        return "unfinished"
    if not is_proved:
        return "peer unfinished"
    if bool(result) != bool(found) or (found and result.objective != best):
        return "peer wrong"
    return f"same {'optimum' if result.objective is not None else result.status.name.lower()}"


def _check_count(case, model, options, found, is_proved):
    if not is_proved or len(found) > MOST_SOLUTIONS:
        return "peer unfinished"
    variables = tuple(model.variables)
    ours = Counter(it[variables] for it in model.solutions(limit=2 * MOST_SOLUTIONS, **options))
    if any(times > 1 for times in ours.values()):
        return "WRONG: a solution came twice"
    for disputed in set(ours).symmetric_difference(found):
        is_ours_right = evaluate(case, disputed)[0] == (disputed in ours)
        return "peer wrong" if is_ours_right else "WRONG: a solution is missing, or is none"
    on = [variables[at] for at in case.projection]
    projected = {tuple(solution[at] for at in case.projection) for solution in ours}
    if (model.count(**options), model.count(on=on, **options)) != (len(ours), len(projected)):
        return "WRONG: a count"
    return "same count"
