"""Finds the assumptions that are to blame for a failed solve."""

from __future__ import annotations

from time import perf_counter
from typing import Any

import arcwise as aw
from arcwise import Expr, _core

from ._limits import remaining

_KEPT_OPTIONS = ("time_limit", "node_limit", "memory_limit", "stop", "threads", "seed", "progress")


class Refutation:
    """A failed solve. Its core is sought only on request, as that is a search of its own."""

    def __init__(
        self, model: aw.Model, assumptions: list[tuple[Any, Expr]], options: dict[str, Any]
    ) -> None:
        """`assumptions` pairs CPMpy's with Arcwise's. Any more in `options` are fixed."""
        self._model = model.copy().add(options["assume"][len(assumptions) :])
        self._assumptions = assumptions
        self._options = {name: options[name] for name in _KEPT_OPTIONS if name in options}
        self._blamed: list[Any] | None = None

    def core(self) -> list[Any]:
        if self._blamed is None:
            self._blamed = self._shrink() if self._assumptions else []
        return list(self._blamed)

    def _shrink(self) -> list[Any]:
        started = perf_counter()
        # A new object for each, by which to know it in the conflict.
        marks = [aw.all_of([native, True]) for _, native in self._assumptions]
        model = _as_one_constraint(self._model)
        try:
            conflict = model.explain(assume=marks, **self._options)
        except aw.LimitReached:
            return [stated for stated, _ in self._assumptions]
        assert conflict is not None, "a refuted model has no solution"
        blamed = {id(member.constraint) for member in conflict.constraints}
        kept = [at for at, mark in enumerate(marks) if id(mark) in blamed]
        if len(kept) == len(blamed):
            # These clash even without the constraints, so with them fewer may.
            for candidate in kept.copy():
                rest = [marks[at] for at in kept if at != candidate]
                result = model.solve(assume=rest, **remaining(self._options, started))
                if result.status is aw.Status.INFEASIBLE:
                    kept.remove(candidate)
        return [self._assumptions[at][0] for at in kept]


def _as_one_constraint(model: aw.Model) -> aw.Model:
    """`explain` would otherwise drop constraints in favour of assumptions, and take long."""
    native = model._native
    rules = [constraint for constraint, *_ in native.statements(range(native.size()[1]))]
    rules += (objective == objective for _, objective in native.objectives())
    merged = model.copy()
    merged._native = _core.without_constraints(native, range(native.size()[1]))
    return merged.clear_objective().add(aw.all_of(rules))
