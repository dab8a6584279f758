"""The base of solution callbacks, and three that print."""

from __future__ import annotations

from collections.abc import Iterable
from threading import Event

from ._expressions import IntVar
from ._response import Readings
from ._variables import item_at


class CpSolverSolutionCallback(Readings):
    """Override `on_solution_callback`, in which `value` and the rest read that solution."""

    _arcwise_stop: Event | None = None

    def on_solution_callback(self) -> None:
        """Called for each better solution, or for each solution of an enumeration."""
        raise NotImplementedError(f"{type(self).__name__} must define on_solution_callback")

    def OnSolutionCallback(self) -> None:
        self.on_solution_callback()

    def has_response(self) -> bool:
        return self._arcwise_response is not None

    def stop_search(self) -> None:
        """End the solve, which keeps the best solution so far."""
        if self._arcwise_stop is not None:
            self._arcwise_stop.set()

    def DeterministicTime(self) -> float:
        return self.deterministic_time

    def NumBinaryPropagations(self) -> int:
        return self.num_binary_propagations

    def NumIntegerPropagations(self) -> int:
        return self.num_integer_propagations

    def SolutionIntegerValue(self, index: int, /) -> int:
        """The value of the variable with this `index`."""
        return self.value(self._arcwise_variable(index))

    def SolutionBooleanValue(self, index: int, /) -> bool:
        """The truth of the variable, or of the negation, with this `index`."""
        return self.boolean_value(self._arcwise_variable(max(index, ~index))) == (index >= 0)

    def _arcwise_variable(self, index: int) -> IntVar:
        variable: IntVar = item_at(self._arcwise_checked().program.variables, index)
        return variable

    Response = Readings.ResponseProto
    HasResponse = has_response
    StopSearch = stop_search


class _Printer(CpSolverSolutionCallback):
    _shows_objective = True

    def __init__(self, variables: Iterable[IntVar]) -> None:
        self._variables, self._count = list(variables), 0

    def on_solution_callback(self) -> None:
        objective = f": objective {self.objective_value:.15g}" if self._shows_objective else ""
        print(f"Solution {self._count} after {self.wall_time:.2f} s{objective}", flush=True)
        if self._variables:
            print("".join(f"  {it} = {self.value(it)}" for it in self._variables), flush=True)
        self._count += 1


class ObjectiveSolutionPrinter(_Printer):
    """Prints the time and the objective of each solution."""

    def __init__(self) -> None:
        super().__init__(())

    def solution_count(self) -> int:
        return self._count


class VarArrayAndObjectiveSolutionPrinter(_Printer):
    """Prints the time, the objective and these variables of each solution."""

    @property
    def solution_count(self) -> int:
        return self._count


class VarArraySolutionPrinter(VarArrayAndObjectiveSolutionPrinter):
    """Prints the time and these variables of each solution."""

    _shows_objective = False
