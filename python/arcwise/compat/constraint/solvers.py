"""The solver classes. All but `MinConflictsSolver` run Arcwise's default search."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Any

from ._arcs import doArc8, getArcs, is_valid
from ._base import compile_to_function
from ._listing import as_dicts, one_by_one
from ._network import Network
from ._search import Search
from ._types import Assignments, ByVariable, Constraints, Domains
from .domain import _like

__all__ = [
    "BacktrackingSolver",
    "MinConflictsSolver",
    "OptimizedBacktrackingSolver",
    "ParallelSolver",
    "RecursiveBacktrackingSolver",
    "Solver",
    "compile_to_function",
    "doArc8",
    "getArcs",
    "is_valid",
    "parallel_worker",
    "sequential_optimized_backtrack",
    "sequential_recursive_backtrack",
]


class Solver:
    """The base of all solvers.

    Each method gets the domains by variable, the `(constraint, variables)` pairs, and those pairs
    by variable.
    """

    requires_pickling = False

    def getSolution(
        self, domains: Domains, constraints: Constraints, vconstraints: ByVariable
    ) -> Assignments | None:
        """Give a solution, or `None`."""
        raise NotImplementedError(f"{type(self).__name__} does not offer getSolution")

    def getSolutions(
        self, domains: Domains, constraints: Constraints, vconstraints: ByVariable
    ) -> list[Assignments]:
        """List every solution."""
        raise NotImplementedError(f"{type(self).__name__} does not offer getSolutions")

    def getSolutionIter(
        self, domains: Domains, constraints: Constraints, vconstraints: ByVariable
    ) -> Iterator[Assignments]:
        """Give every solution, each when it is asked for."""
        raise NotImplementedError(f"{type(self).__name__} does not offer getSolutionIter")


def _by_degree(domains: Domains, vconstraints: ByVariable) -> list[Any]:
    return sorted(domains, key=lambda it: (-len(vconstraints[it]), len(domains[it])))


def _network(domains: Domains, vconstraints: ByVariable, forwardcheck: bool = False) -> Network:
    return Network(domains, vconstraints, _by_degree(domains, vconstraints), bool(forwardcheck))


def _fixing(domains: Domains, assignments: Assignments) -> Domains:
    return domains | {it: _like(domains.get(it, ()), [value]) for it, value in assignments.items()}


class _Complete(Solver):
    """If a subclass has its own `getSolutionIter`, the other two methods go through that."""

    def __init__(self, forwardcheck: bool = True) -> None:
        self._forwardcheck = forwardcheck

    def _network(self, domains: Domains, vconstraints: ByVariable) -> Network:
        return _network(domains, vconstraints, self._forwardcheck)

    def _iterates_natively(self) -> bool:
        return type(self).getSolutionIter is _Complete.getSolutionIter

    def getSolution(
        self, domains: Domains, constraints: Constraints, vconstraints: ByVariable
    ) -> Assignments | None:
        if self._iterates_natively():
            return Search(self._network(domains, vconstraints)).first()
        return next(iter(self.getSolutionIter(domains, constraints, vconstraints)), None)

    def getSolutions(
        self, domains: Domains, constraints: Constraints, vconstraints: ByVariable
    ) -> list[Assignments]:
        if self._iterates_natively():
            return as_dicts(self._network(domains, vconstraints))
        return list(self.getSolutionIter(domains, constraints, vconstraints))

    def getSolutionIter(
        self, domains: Domains, constraints: Constraints, vconstraints: ByVariable
    ) -> Iterator[Assignments]:
        return one_by_one(self._network(domains, vconstraints))


class BacktrackingSolver(_Complete):
    """A complete search. `forwardcheck` is what users' own constraints are called with."""


class OptimizedBacktrackingSolver(_Complete):
    """The default: a complete search, as `BacktrackingSolver` is."""

    def getSolutionsList(self, domains: Domains, vconstraints: ByVariable) -> list[Assignments]:
        """List every solution."""
        return as_dicts(self._network(domains, vconstraints))

    def getSortedVariables(self, domains: Domains, vconstraints: ByVariable) -> list[Any]:
        """List the variables as a solution's keys come: by most constraints, then fewest values."""
        return _by_degree(domains, vconstraints)


class RecursiveBacktrackingSolver(_Complete):
    """A complete search, as `BacktrackingSolver` is, that can also extend an assignment."""

    def recursiveBacktracking(
        self,
        solutions: list[Assignments],
        domains: Domains,
        vconstraints: ByVariable,
        assignments: Assignments,
        single: bool,
    ) -> list[Assignments]:
        """Add to `solutions` those that extend `assignments`, or just one if `single`."""
        network = self._network(_fixing(domains, assignments), vconstraints)
        solutions.extend(filter(None, [Search(network).first()]) if single else as_dicts(network))
        return solutions

    def recursiveBacktrackingIter(
        self, domains: Domains, vconstraints: ByVariable, assignments: Assignments
    ) -> Iterator[Assignments]:
        """Give the solutions that extend `assignments`, one by one."""
        return one_by_one(self._network(_fixing(domains, assignments), vconstraints))


class MinConflictsSolver(Solver):
    """Arcwise's `"min-conflicts"` local search, which may miss a solution that exists.

    It gives up after `steps` moves for each variable. Its seed is from `rand`, or else `random`.
    """

    def __init__(self, steps: int = 1000, rand: random.Random | None = None) -> None:
        self._steps = steps
        self._rand = rand

    def getSolution(
        self, domains: Domains, constraints: Constraints, vconstraints: ByVariable
    ) -> Assignments | None:
        if self._steps <= 0:
            return None
        return Search(
            Network(domains, vconstraints, list(domains), forwardcheck=False),
            algorithm="min-conflicts",
            node_limit=min(self._steps * len(domains), 1 << 62),
            seed=(self._rand or random).getrandbits(62),
        ).first()


class ParallelSolver(Solver):
    """Lists all solutions as the default solver does. It starts no thread and no process."""

    def __init__(self, process_mode: bool = False) -> None:
        self._process_mode = process_mode

    def getSolutionsList(self, domains: Domains, vconstraints: ByVariable) -> list[Assignments]:
        """List every solution."""
        return as_dicts(_network(domains, vconstraints))

    def getSolutions(
        self, domains: Domains, constraints: Constraints, vconstraints: ByVariable
    ) -> list[Assignments]:
        return self.getSolutionsList(domains, vconstraints)


def sequential_optimized_backtrack(
    assignment: Assignments,
    unassigned_vars: list[Any],
    domains: Domains,
    constraint_lookup: ByVariable,
) -> list[Assignments]:
    """List the ways to extend `assignment` to `unassigned_vars`."""
    reached = _fixing({variable: domains[variable] for variable in unassigned_vars}, assignment)
    lookup: ByVariable = {variable: [] for variable in reached}
    for variable in unassigned_vars:
        pairs = constraint_lookup[variable]
        lookup[variable] = [pair for pair in pairs if all(it in reached for it in pair[1])]
    return as_dicts(_network(reached, lookup))


sequential_recursive_backtrack = sequential_optimized_backtrack


def parallel_worker(
    args: tuple[bool, Domains, ByVariable, Any, Any, list[Any]],
) -> list[Assignments]:
    """List the solutions in which one variable has a given value."""
    _, domains, lookup, variable, value, others = args
    if not is_valid({variable: value}, lookup[variable], domains):
        return []
    return sequential_optimized_backtrack({variable: value}, others, domains, lookup)
