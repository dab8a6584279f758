"""Asks a user's `Constraint` what a backtracking search would: one assignment at a time.

Such a constraint may do its work on partial assignments, or by hiding values, so a single call
with every value would not be a fair question.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ._base import raises
from ._network import Network, Rule
from .domain import Domain, _like


class Widened(BaseException):
    """A rule looked at a variable outside its scope, which now has it. The search must restart."""


class _Assignments(dict[Any, Any]):
    """Reports each variable that is asked for in vain."""

    __slots__ = ("missed",)
    missed: Any

    def __contains__(self, variable: object) -> bool:
        if dict.__contains__(self, variable):
            return True
        self.missed(variable)
        return False

    def __missing__(self, variable: Any) -> Any:
        self.missed(variable)
        raise KeyError(variable)

    def get(self, variable: Any, default: Any = None, /) -> Any:
        return self[variable] if variable in self else default


class Replay:
    """A function of the codes of `scope`. It keeps its steps, as the next call shares most."""

    def __init__(self, rule: Rule, network: Network) -> None:
        self._rule, self._network = rule, network
        self.scope = list(dict.fromkeys(rule.scope))
        self._values = [dict(network.codings[variable].pairs()) for variable in self.scope]
        self._own = {
            it: _like(network.domains[it], network.codings[it].values) for it in self.scope
        }
        self._domains = network.spare_domains | self._own
        self._assignments: dict[Any, Any] = {}
        # A position, its code, and the domains whose state was pushed for it.
        self._steps: list[tuple[int, int, list[Domain]]] = []
        self._has_failed = False

    def holds(self, *codes: int) -> bool:
        return self._follow(dict(enumerate(codes)))

    def prune(self, *choices: list[int]) -> Iterator[tuple[int, int]]:
        fixed = {position: codes[0] for position, codes in enumerate(choices) if len(codes) == 1}
        if len(fixed) == len(choices):
            return
        if not self._follow(fixed):
            yield next(iter(fixed.items()))
            return
        for position, domain in enumerate(self._own.values()):
            if domain._hidden and position not in fixed:
                left, values = set(map(id, domain)), self._values[position]
                yield from ((position, c) for c in choices[position] if id(values[c]) not in left)

    def _follow(self, fixed: dict[int, int]) -> bool:
        steps, kept = self._steps, 0
        while kept < len(steps) and fixed.get(steps[kept][0]) == steps[kept][1]:
            kept += 1
        while len(steps) > kept:
            self._undo()
        for position, code in fixed.items():
            if self._has_failed:
                break
            if self.scope[position] not in self._assignments:
                self._assign(position, code)
        return not self._has_failed

    def _undo(self) -> None:
        position, _, pushed = self._steps.pop()
        del self._assignments[self.scope[position]]
        for domain in pushed:
            domain.popState()
        self._has_failed = False

    def _assign(self, position: int, code: int) -> None:
        variable, value = self.scope[position], self._values[position][code]
        self._assignments[variable] = value
        pushed = [domain for other, domain in self._own.items() if other not in self._assignments]
        for domain in pushed:
            domain.pushState()
        self._steps.append((position, code, pushed))
        domain = self._own[variable]
        try:
            is_hidden = domain._hidden and id(value) not in map(id, domain)
            self._has_failed = bool(is_hidden) or not self._ask()
        except Exception:
            # An error on a partial assignment may come of this order alone.
            if not pushed or not raises(self._ask):
                self._undo()
                raise

    def _ask(self) -> bool:
        assignments = _Assignments(self._assignments)
        assignments.missed = self._missed
        rule = self._rule
        return rule.constraint(
            rule.variables, self._domains, assignments, self._network.forwardcheck
        )

    def _missed(self, variable: Any) -> None:
        if variable not in self._own and variable in self._domains:
            self._rule.scope.append(variable)
            raise Widened
