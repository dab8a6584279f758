"""`Problem`, which collects variables and constraints, and hands them to a solver."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from typing import Any

from ._base import Constraint, FunctionConstraint
from ._listing import as_tuples
from ._network import require_known
from ._strings import formulas
from ._types import Assignments, ByVariable, Constraints, Domains, Variables
from .domain import Domain, _like
from .parser import compile_to_constraints
from .solvers import OptimizedBacktrackingSolver, Solver

__all__ = ["Problem"]


class Problem:
    """Variables, and constraints on them. Nothing is called or compiled until it is solved."""

    def __init__(self, solver: Solver | None = None) -> None:
        self._solver = _checked(OptimizedBacktrackingSolver() if solver is None else solver)
        self._variables: Domains = {}
        self._constraints: list[tuple[Constraint, Variables | None]] = []
        self._str_constraints: list[str] = []

    def reset(self) -> None:
        """Drop every variable and constraint."""
        self._variables.clear()
        self._constraints.clear()
        self._str_constraints.clear()

    def setSolver(self, solver: Solver) -> None:
        """Use this solver from now on."""
        self._solver = solver

    def getSolver(self) -> Solver:
        """Give the solver in use."""
        return self._solver

    def addVariable(self, variable: Hashable, domain: Iterable[Any]) -> None:
        """Add a variable, which is any hashable object, with a copy of these values."""
        if variable in self._variables:
            raise ValueError(f"the problem already has a variable {variable!r}")
        values = _copied(domain)
        if not values:
            raise ValueError(f"the domain of {variable!r} is empty")
        self._variables[variable] = values

    def addVariables(self, variables: Iterable[Hashable], domain: Iterable[Any]) -> None:
        """Add several variables, each with a copy of these values."""
        values = list(domain) if isinstance(domain, Iterator) else domain
        for variable in variables:
            self.addVariable(variable, values)

    def addConstraint(
        self,
        constraint: Constraint | Callable[..., Any] | str | list[str],
        variables: Iterable[Any] | None = None,
    ) -> None:
        """Add a `Constraint` or a function on `variables`, which by default are all of them.

        A string, or each in a list, is a Python expression over the variables that it names.
        """
        if isinstance(constraint, str | list):
            texts = [constraint] if isinstance(constraint, str) else constraint
            if not all(isinstance(text, str) for text in texts):
                raise AssertionError(f"a list of constraints may hold only strings, not {texts!r}")
            self._str_constraints += texts
            return
        if isinstance(constraint, type) and issubclass(constraint, Constraint):
            raise TypeError(f"addConstraint needs an instance: write {constraint.__name__}(...)")
        if not isinstance(constraint, Constraint):
            if not callable(constraint):
                raise ValueError(
                    f"a constraint is a Constraint, a function or a string, not {constraint!r}"
                )
            constraint = FunctionConstraint(constraint)
        if variables is not None and not isinstance(variables, _KEPT):
            variables = list(variables)
        self._constraints.append((constraint, variables))

    def getSolution(self) -> Assignments | None:
        """Give a solution, as a dict from variables to values, or `None` if none is found."""
        arguments = self._arguments()
        return None if arguments is None else self._solver.getSolution(*arguments)

    def getSolutions(self) -> list[Assignments]:
        """List every solution."""
        arguments = self._arguments()
        return [] if arguments is None else self._solver.getSolutions(*arguments)

    def getSolutionIter(self) -> Iterator[Assignments]:
        """Give every solution, each when it is asked for."""
        arguments = self._arguments()
        return iter(()) if arguments is None else self._solver.getSolutionIter(*arguments)

    def getSolutionsOrderedList(self, order: Sequence[Any] | None = None) -> list[tuple[Any, ...]]:
        """List every solution as the values of the variables in `order`, or else of its keys."""
        for variable in () if order is None else order:
            if variable not in self._variables:
                raise KeyError(f"order names {variable!r}, which is not a variable of the problem")
        solver = self._solver
        is_stock = type(self).getSolutions is Problem.getSolutions
        if not is_stock or type(solver) is not OptimizedBacktrackingSolver:
            solutions = self.getSolutions()
            keys = list(solutions[0] if order is None and solutions else order or ())
            return [tuple([solution[key] for key in keys]) for solution in solutions]
        if (arguments := self._arguments()) is None:
            return []
        network = solver._network(arguments[0], arguments[2])
        return as_tuples(network, network.order if order is None else list(order))

    def getSolutionsAsListDict(
        self, order: Sequence[Any] | None = None, validate: bool = True
    ) -> tuple[list[tuple[Any, ...]], dict[tuple[Any, ...], int], int]:
        """Give `getSolutionsOrderedList(order)`, each tuple's position in it, and its length.

        With `validate`, a tuple that occurs twice raises `ValueError`.
        """
        rows = self.getSolutionsOrderedList(order)
        positions = dict(zip(rows, range(len(rows)), strict=True))
        if validate and len(positions) < len(rows):
            ((row, _),) = Counter(rows).most_common(1)
            raise ValueError(
                f"there are duplicate solutions, such as {row!r}: a domain repeats a value, or "
                "order leaves a variable out. validate=False allows that"
            )
        return rows, positions, len(rows)

    def _arguments(self) -> tuple[Domains, Constraints, ByVariable] | None:
        arguments = self._getArgs(picklable=_checked(self._solver).requires_pickling)
        return arguments if arguments[0] else None

    def _getArgs(self, picklable: bool = False) -> tuple[Any, Any, Any]:
        """Give a solver's three arguments, or `None` for each if a domain is found empty."""
        domains = {variable: _copied(values) for variable, values in self._variables.items()}
        if not domains:
            return domains, [], {}
        everything = list(domains)
        constraints: Constraints = [(it, on or everything) for it, on in self._constraints]
        texts = self._str_constraints
        if picklable:
            compiled = [parts[:2] for parts in compile_to_constraints(texts, domains, picklable)]
        else:
            compiled = [(formula, formula.names) for formula in formulas(texts, domains)]
        constraints += [(it, names or everything[:1]) for it, names in compiled]
        vconstraints: ByVariable = {variable: [] for variable in domains}
        for pair in constraints:
            require_known(pair[1], domains, pair[0])
            for variable in pair[1]:
                vconstraints[variable].append(pair)
        for constraint, variables in constraints[:]:
            constraint.preProcess(variables, domains, constraints, vconstraints)
        for domain in domains.values():
            if domain._hidden or domain._states:
                domain.resetState()
        return (domains, constraints, vconstraints) if all(domains.values()) else (None, None, None)


# A user's constraint gets its variables in the container that they were given in.
_KEPT: tuple[type[Collection[Any]], ...] = (list, tuple, str, range, set, frozenset)


def _checked(solver: Solver) -> Solver:
    if not isinstance(solver, Solver):
        raise AssertionError(f"solver must be an instance of a Solver class, not {solver!r}")
    return solver


def _copied(values: Iterable[Any]) -> Domain:
    if not isinstance(values, Domain):
        return Domain(values)
    return _like(values, [*values, *values._hidden])
