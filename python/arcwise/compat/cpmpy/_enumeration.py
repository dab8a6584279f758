"""The search behind `solveAll`."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import Any

import arcwise as aw
from arcwise import Expr, _core

from ._limits import remaining

# Counting is far faster than listing, but starts afresh and leaves no solution to read.
_LISTED_BEFORE_COUNTING = 2000


class Enumeration:
    """Visits the solutions, or only the optimal ones if there is an objective."""

    def __init__(self, model: aw.Model, on: list[Expr], options: dict[str, Any]) -> None:
        self._model = model
        self._on = None if len(set(map(id, on))) == len(model.variables) else on
        self._options = options
        self._started = perf_counter()
        self.count = 0
        self.last: aw.Solution | None = None
        self.is_complete = False

    def run(
        self, objective: Any, limit: int | None, visit: Callable[[aw.Solution], None] | None
    ) -> None:
        if objective is not None:
            best = self._model.solve(**self._options)
            if best.status is not aw.Status.OPTIMAL:
                self.is_complete = best.status is aw.Status.INFEASIBLE
                return
            # A float that is read back may have been rounded.
            steps = _core.numerator(objective)
            optimal = steps == best[steps]
            self._options = {**self._options, "assume": [*self._options["assume"], optimal]}
        only_counts = limit is None and visit is None
        most = _LISTED_BEFORE_COUNTING if only_counts else limit
        try:
            for solution in self._model.solutions(on=self._on, limit=most, **self._remaining()):
                self.count, self.last = self.count + 1, solution
                if visit is not None:
                    visit(solution)
            if only_counts and self.count == most:
                self.count = self._model.count(on=self._on, **self._remaining())
        except aw.LimitReached as reached:
            self.count = max(self.count, reached.count)
        else:
            self.is_complete = self.count != limit

    def _remaining(self) -> dict[str, Any]:
        return remaining(self._options, self._started)
