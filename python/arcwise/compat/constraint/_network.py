"""A problem as a solver receives it, read into what each of its searches shares."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import Any

from ._base import CompilableFunctionConstraint, Constraint, compile_to_function
from ._codes import Coding
from ._strings import Formula
from ._totals import Total
from ._types import ByVariable, Domains, Variables
from .domain import _like


class Rule:
    """A constraint on `variables`. Its `scope` is the variables whose values it needs."""

    __slots__ = ("constraint", "error", "errors", "scope", "variables")

    def __init__(self, constraint: Constraint, variables: Variables) -> None:
        self.constraint = constraint
        self.variables = variables
        self.scope = list(variables)
        if isinstance(constraint, Total):
            self.scope = constraint._scope(variables)
        # The first exception that its function raised, and how many it has.
        self.error: Exception | None = None
        self.errors = 0


def is_stock(constraint: Constraint, kind: type[Constraint]) -> bool:
    """Tell whether a constraint is of a built-in class, or a subclass that checks the same way."""
    own = type(constraint)
    return own.__call__ is kind.__call__ and own.forwardCheck is kind.forwardCheck


def require_known(variables: Variables, domains: Domains, constraint: Constraint) -> None:
    for variable in variables:
        if variable not in domains:
            raise KeyError(
                f"a {type(constraint).__name__} is on {variable!r}, which is not a variable of "
                "the problem; give its variables as a list, and add each with addVariable"
            )


class Network:
    """`order` lists the variables as the keys of a solution are to come."""

    def __init__(
        self, domains: Domains, vconstraints: ByVariable, order: list[Any], forwardcheck: bool
    ) -> None:
        self.domains = domains
        self.order = order
        self.forwardcheck = forwardcheck
        self.is_empty = not domains or not all(domains.values())
        shared: dict[Any, int] = {}
        self.codings = {} if self.is_empty else {it: Coding(domains[it], shared) for it in order}
        pairs = {(id(c), id(v)): (c, v) for c, v in chain.from_iterable(vconstraints.values())}
        self.rules = [rule for pair in pairs.values() for rule in _rules(*pair)]
        for rule in self.rules:
            require_known(rule.scope, domains, rule.constraint)

    @cached_property
    def spare_domains(self) -> Domains:
        """Copies, for users' constraints to do with as they like."""
        return {variable: _like(values, values) for variable, values in self.domains.items()}

    def size(self, variables: Iterable[Any]) -> int:
        """Count the assignments of some variables."""
        return math.prod([len(self.codings[variable].codes) for variable in set(variables)])

    def components(self) -> list[tuple[list[Any], list[Rule]]]:
        """Split the variables and the rules into parts that do not bear on each other."""
        touching: dict[Any, list[Rule]] = {variable: [] for variable in self.order}
        for rule in self.rules:
            for variable in rule.scope:
                touching[variable].append(rule)
        parts = []
        for first in self.order:
            if first not in touching:
                continue
            variables, waiting = [first], touching.pop(first)
            rules: dict[Rule, None] = {}
            while waiting:
                if (rule := waiting.pop()) not in rules:
                    rules[rule] = None
                    for variable in rule.scope:
                        if variable in touching:
                            variables.append(variable)
                            waiting += touching.pop(variable)
            parts.append((variables, list(rules)))
        return parts


def _rules(constraint: Constraint, variables: Variables) -> Iterator[Rule]:
    if type(constraint) is CompilableFunctionConstraint:
        constraint = compile_to_function(constraint)
    if isinstance(constraint, Formula) and constraint.names == variables:
        for part in constraint.parts():
            yield Rule(part, part.names or constraint.names[:1])
    else:
        yield Rule(constraint, variables)
