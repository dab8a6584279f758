"""CPMpy's solver interface, over one Arcwise model."""

from __future__ import annotations

from time import perf_counter
from typing import Any

from cpmpy.expressions.core import Expression
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import is_any_list, is_int
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus

import arcwise as aw
from arcwise import Expr
from arcwise._text import plain

from ._cores import Refutation
from ._enumeration import Enumeration
from ._rules import OPERATORS, RULES
from ._translation import Translation, integer, leaves
from ._variables import Readout, Variables

NAME = "arcwise"

_EXIT_STATUS = {
    aw.Status.OPTIMAL: ExitStatus.OPTIMAL,
    aw.Status.FEASIBLE: ExitStatus.FEASIBLE,
    aw.Status.INFEASIBLE: ExitStatus.UNSATISFIABLE,
    aw.Status.UNKNOWN: ExitStatus.UNKNOWN,
}


class CPM_arcwise(SolverInterface):  # type: ignore[misc]
    """Arcwise as a CPMpy solver. Constraints can be added and the objective changed at any time."""

    __module__ = "arcwise.compat.cpmpy"

    supported_global_constraints = frozenset({*RULES, *OPERATORS})
    supported_reified_global_constraints = supported_global_constraints

    native_result: aw.Result | None
    """Arcwise's result of the last call, if that was `solve`; it has the bound and statistics."""

    @staticmethod
    def supported() -> bool:
        """Always true: the solver is part of this package."""
        return True

    @classmethod
    def version(cls) -> str:
        """Arcwise's version."""
        return aw.__version__

    @classmethod
    def tunable_params(cls) -> dict[str, list[str | None]]:
        """The options that CPMpy's tuners try. `None` leaves the choice to the algorithm."""
        # A tuner keeps them in one NumPy array, which would turn any number into a string.
        return {
            "algorithm": ["auto", "learn", "mac"],
            "var_order": [None, "dom/wdeg", "activity", "input"],
            "value_order": [None, "min", "max", "split"],
        }

    @classmethod
    def default_params(cls) -> dict[str, str | None]:
        """The defaults of those options."""
        return {name: values[0] for name, values in cls.tunable_params().items()}

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None) -> None:
        if subsolver is not None:
            raise ValueError(
                f"Arcwise has no subsolver {subsolver!r}; to choose an algorithm, "
                "pass algorithm= to solve()"
            )
        self._model = aw.Model()
        self._variables = Variables(self._model)
        # `user_vars` is a set by name, so it would miss a second object with the same name.
        self._stated: dict[int, Any] = {}
        self._objective: Any = None
        self._hint: dict[Expr, int] = {}
        self._refutation: Refutation | None = None
        self.native_result = None
        super().__init__(name=NAME, cpm_model=cpm_model)

    @property
    def native_model(self) -> aw.Model:
        """The Arcwise model. `solver_var` gives its variables."""
        return self._model

    def solver_var(self, cpm_var: Any) -> Any:
        """The Arcwise variable for a CPMpy one. A constant stays a constant."""
        if isinstance(cpm_var, _NumVarImpl):
            return self._variables.native(cpm_var)
        if isinstance(cpm_var, Expression) and not is_int(cpm_var):
            raise TypeError(f"expected a variable or a constant, not {plain(cpm_var)}")
        return integer(cpm_var)

    def add(self, cpm_expr: Any) -> CPM_arcwise:
        """Add a constraint, or nested lists of them. If one is refused, none is added."""
        translation = self._translation()
        constraints = [translation.constraint(item) for item in leaves(cpm_expr)]
        self._model.add(constraints, translation.definitions)
        self._adopt(translation)
        return self

    def objective(self, expr: Any, minimize: bool = True) -> None:
        """Set the objective, in place of any earlier one."""
        translation = self._translation()
        if isinstance(expr, FloatSum):
            weights, terms, constant = expr.components(allow_negbool=True)
            objective = aw.dot(weights, translation.expression(terms)) + constant
        else:
            objective = translation.expression(expr)
        if isinstance(objective, list):
            raise TypeError("the objective must be one expression, not a list or an array")
        (self._model.minimize if minimize else self._model.maximize)(objective, replace=True)
        self._model.add(translation.definitions)
        self._objective = aw.sum([objective])
        self._adopt(translation)

    def has_objective(self) -> bool:
        """Whether an objective has been set."""
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Suggest values to start from, in place of any earlier ones. They may be wrong."""
        variables, values = list(leaves(cpm_vars)), list(leaves(vals))
        if len(variables) != len(values):
            raise ValueError(f"got {len(values)} values as hints for {len(variables)} variables")
        hint = {}
        for variable, value in zip(variables, map(integer, values), strict=True):
            if isinstance(variable, NegBoolView):
                variable, value = ~variable, 1 - value
            if not isinstance(variable, _NumVarImpl):
                raise TypeError(f"only a variable can take a hint, not {variable!r}")
            hint[self._variables.native(variable)] = value
        self._hint = hint

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Any = None,
        display: Any = None,
        **kwargs: Any,
    ) -> bool:
        """Find a solution, or the best one, and tell whether there is one to read.

        Args:
            time_limit: Seconds of wall-clock time.
            assumptions: Boolean expressions that hold for this call alone. See `get_core`.
            display: Expressions to print, or a function to call, at each improving solution.
            kwargs: Options of `arcwise.Model.solve`, such as `threads`, `seed` or `algorithm`.
        """
        started = perf_counter()
        readout, assumed, options = self._begin(time_limit, assumptions, display, kwargs)
        if display is not None:
            theirs = options.get("on_solution")

            def on_solution(solution: aw.Solution) -> object:
                self._show(readout, solution)
                self.print_display(display)
                return None if theirs is None else theirs(solution)

            options["on_solution"] = on_solution

        def record(result: aw.Result) -> None:
            self.native_result, self.objective_value_ = result, result.objective
            readout.write(result.solution)
            self._end(_EXIT_STATUS[result.status], started, assumed, options)

        try:
            result = self._model.solve(**options)
        except aw.Interrupted as interrupted:
            record(interrupted.result)
            raise
        record(result)
        return bool(result)

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Any = None,
        **kwargs: Any,
    ) -> int:
        """Visit every solution, or every optimal one, and give their number.

        The status is `OPTIMAL` if that is all of them, and `FEASIBLE` if a limit came first.

        Args:
            display: Expressions to print, or a function to call, at each solution.
            time_limit: Seconds of wall-clock time.
            solution_limit: Stop after this many.
            call_from_model: Plays no part, since the solver stays usable afterwards.
            assumptions: As for `solve`.
            kwargs: Options of `arcwise.Model.solutions`.
        """
        if solution_limit is not None and integer(solution_limit) < 1:
            raise ValueError(f"solution_limit must be at least 1, not {solution_limit}")
        started = perf_counter()
        readout, assumed, options = self._begin(time_limit, assumptions, display, kwargs)

        def visit(solution: aw.Solution) -> None:
            self._show(readout, solution)
            self.print_display(display)

        search = Enumeration(self._model, readout.natives, options)
        search.run(self._objective, solution_limit, None if display is None else visit)
        if search.last is None:
            status = ExitStatus.UNSATISFIABLE if search.is_complete else ExitStatus.UNKNOWN
        else:
            status = ExitStatus.OPTIMAL if search.is_complete else ExitStatus.FEASIBLE
            self._show(readout, search.last)
        self._end(status, started, assumed, options)
        return search.count

    def get_core(self) -> list[Any]:
        """The assumptions of the last solve that cannot hold together.

        None can be left out, unless the limits of that solve cut this search short too.
        """
        if self._refutation is None:
            raise ValueError(
                "get_core() needs the last solve to have had assumptions=, and to have proved "
                "that there is no solution"
            )
        return self._refutation.core()

    def _translation(self) -> Translation:
        return Translation(self._model, self._variables)

    def _adopt(self, translation: Translation) -> None:
        self._stated.update(translation.user_variables)
        self.user_vars.update(translation.user_variables.values())

    def _begin(
        self, time_limit: float | None, assumptions: Any, display: Any, kwargs: dict[str, Any]
    ) -> tuple[Readout, list[tuple[Any, Expr]] | None, dict[str, Any]]:
        """Forget the last answer, and read the arguments that all searches share."""
        if time_limit is not None and not time_limit > 0:
            raise ValueError(f"time_limit must be positive, not {time_limit}")
        if not (display is None or callable(display) or _is_printable(display)):
            raise TypeError(
                f"display must be an expression, a list of them or a function, not {display!r}"
            )
        translation, assumed = self._translation(), None
        if assumptions is not None:
            assumed = [(item, translation.constraint(item)) for item in leaves(assumptions)]
            self._model.add(translation.definitions)
        # Programs add to `user_vars` to have a variable that no constraint mentions.
        targets = {**self._stated, **{id(variable): variable for variable in self.user_vars}}
        readout = Readout(self._variables, list((targets | translation.user_variables).values()))
        readout.write(None)
        self.cpm_status = SolverStatus(self.name)
        self.objective_value_ = self.native_result = self._refutation = None
        options = {"time_limit": time_limit, "hint": self._hint or None, **kwargs}
        # One expression, since it is read more than once and may be a generator.
        theirs = [aw.all_of(leaves(kwargs["assume"]))] if "assume" in kwargs else []
        options["assume"] = [*(native for _, native in assumed or ()), *theirs]
        return readout, assumed, options

    def _show(self, readout: Readout, solution: aw.Solution) -> None:
        readout.write(solution)
        if self._objective is not None:
            self.objective_value_ = solution[self._objective]

    def _end(
        self,
        status: Any,
        started: float,
        assumed: list[tuple[Any, Expr]] | None,
        options: dict[str, Any],
    ) -> None:
        self.cpm_status.exitstatus = status
        self.cpm_status.solve_time = self.cpm_status.runtime = perf_counter() - started
        if status is ExitStatus.UNSATISFIABLE and assumed is not None:
            self._refutation = Refutation(self._model, assumed, options)


def _is_printable(display: Any) -> bool:
    return isinstance(display, Expression) or is_any_list(display)
