"""The plan that breaks least.

One search finds the least that must be broken. A second, held to that, turns to the model's own
soft constraints and objectives, so that the result's figures are about those alone.
"""

from __future__ import annotations

from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any

from . import _core, _search
from ._breaches import check
from ._errors import Interrupted
from ._result import NO_WORK, Result, Stats
from ._selection import select
from ._statement import listing

if TYPE_CHECKING:
    from collections.abc import Sequence

    from ._types import Condition
    from ._watching import Progress

# The name and the place of what only this module states.
_UNNAMED: tuple[None, str, int] = (None, "relax", 0)
# The local search for a first plan has these moves and two for each variable, but at most one of
# so many parts of a limit.
_SPARE_MOVES = 1000
_PARTS = 4


class _Relaxation:
    """Copies of a large model are slow and large, so each is made only once it is needed."""

    def __init__(self, model: _core.Model, names: object, by: str, options: dict[str, Any]) -> None:
        self._started, self._work = perf_counter(), Stats(NO_WORK, 0.0)
        self._stated, self._options, self._is_counting = model.copy(), options, by == "count"
        self._chosen = _core.breakable(self._stated, select("relax", names, self._stated.names()))
        self._rest = _core.without_constraints(self._stated, self._chosen)
        # They are read once, since they may be an iterator.
        first = self._rest.size()[1]
        if (assumed := options.pop("assume", None)) is not None:
            self._rest.add((assumed,), *_UNNAMED)
        self._assumed = _constraints(self._rest, range(first, self._rest.size()[1]))
        self._has_aims = bool(model.preference_count() or model.objectives())
        # The model with slack variables, and their total, once they have been made.
        self._slack: tuple[_core.Model, _core.Expr] | None = None
        self._is_interrupted = False
        self._announced: _core.Solution | None = None

    def solve(self) -> Result:
        result = self._best()
        if result.solution is not None:
            result.solution = _core.without_slack(result.solution, self._stated)
            breaches = partial(check, assignment=result.solution)
            result._relaxed = listing(breaches, self._stated, self._stated.size()[1])
        self._work.seconds = perf_counter() - self._started
        result.stats = self._work
        if self._is_interrupted:
            raise Interrupted(result) from None
        return result

    def _best(self) -> Result:
        model = _without_aims(self._rest)
        first = self._first_plan(model)
        try:
            if self._is_interrupted or self._has_met_a_limit():
                return self._scored(first, first._status)
            model = self._least_broken(model)
        except KeyboardInterrupt:
            self._is_interrupted = True
            return self._scored(first, first._status)
        # Stating a large model takes time, so what is left of the limit is read afterwards.
        options = self._watched() | ({"hint": first.solution} if first else {})
        least = self._search(model, options, repair=not self._is_counting)
        del model
        if not least:
            return self._scored(first or least, "feasible" if first else least._status)
        if least._status != "optimal" or self._is_interrupted or not self._has_aims:
            return self._scored(least, "feasible" if self._has_aims else least._status)
        best = self._search(self._held_to(least), {**self._watched(), "hint": least.solution})
        return best or self._scored(least, "feasible")

    def _first_plan(self, bare: _core.Model) -> Result:
        """Any plan at all, since the search for the best may begin from below and end with none."""
        given = self._options
        options = {name: given.get(name) for name in ("memory_limit", "stop", "hint", "seed")}
        moves = _SPARE_MOVES + 2 * bare.size()[0]
        options.update(algorithm="breakout", node_limit=moves, progress=False)
        if given.get("node_limit") is not None:
            options["node_limit"] = min(moves, given["node_limit"] // _PARTS)
        if given.get("time_limit") is not None:
            options["time_limit"] = given["time_limit"] / _PARTS
        return self._search(bare, options)

    def _has_met_a_limit(self) -> bool:
        """Only a limit keeps a search from solving the empty model."""
        options = self._watched()
        limits = {name: options.get(name) for name in ("time_limit", "memory_limit", "stop")}
        return not _search.solve(_core.Model(0), {**limits, "progress": False})

    def _least_broken(self, bare: _core.Model) -> _core.Model:
        """The model whose only aim is to break least. It may be `bare`, with that aim added."""
        if self._is_counting and self._chosen:
            bare.prefer(_constraints(self._stated, self._chosen), (1, 0), None, _UNNAMED[1:])
            return bare
        loose = self._stated.copy()
        broken, rules = _core.add_slack(loose, self._chosen)
        loose = _core.without_constraints(loose, self._chosen)
        loose.add((rules, self._assumed), *_UNNAMED)
        self._slack = loose, broken
        model = _without_aims(loose) if self._has_aims else loose
        model.set_objectives((broken,), False, False)
        return model

    def _held_to(self, least: Result) -> _core.Model:
        breakable = _constraints(self._stated, self._chosen)
        model, broken = self._slack or (self._rest.copy(), _core.total(map(_core.not_, breakable)))
        # A float or a Decimal that is read back may have been rounded.
        steps = _core.numerator(broken)
        model.add((steps <= least[steps] if least[steps] else breakable,), *_UNNAMED)
        return model

    def _watched(self) -> dict[str, Any]:
        """The options, with what is left of the limits and callbacks that see no slack."""
        options = dict(self._options)
        spent = {"time_limit": perf_counter() - self._started, "node_limit": self._work.nodes}
        for name, used in spent.items():
            if options.get(name) is not None:
                options[name] = max(options[name] - used, 0)
        for name, relay in [("on_solution", self._announce), ("on_progress", self._report)]:
            if callable(options.get(name)):
                options[name] = relay
        return options

    def _announce(self, found: _core.Solution) -> object:
        last, self._announced = self._announced, _core.without_slack(found, self._stated)
        return last != self._announced and self._options["on_solution"](self._announced)

    def _report(self, progress: Progress) -> object:
        if progress.solution is not None:
            progress.solution = _core.without_slack(progress.solution, self._stated)
        return self._options["on_progress"](progress)

    def _search(self, model: _core.Model, options: dict[str, Any], **internal: Any) -> Result:
        try:
            if (executor := options.pop("executor", None)) is None:
                result = _search.solve(model, options, **internal)
            else:
                from ._spread import solve

                result = solve(executor, model, {"on_solution": None, **options})
        except Interrupted as interrupted:
            result, self._is_interrupted = interrupted.result, True
        for name, count in vars(result.stats).items():
            setattr(self._work, name, getattr(self._work, name) + count)
        return result

    def _scored(self, found: Result, status: str) -> Result:
        """Give a plan the model's own figures. A hint that is a solution needs no search."""
        if found.solution is None:
            return Result(None, found.stats, status=status, nearest=found.nearest)
        options = {
            "hint": _core.without_slack(found.solution, self._stated),
            "node_limit": 0,
            "time_limit": 0,
            "progress": False,
        }
        result = _search.solve(self._rest, options)
        result._status, result._history = status, found._history
        result.bound, result.gap, result.penalty_bound = None, found.gap, 0 * result.penalty
        return result


def _constraints(model: _core.Model, positions: Sequence[int]) -> list[Condition]:
    return [record[0] for record in model.statements(positions)]


def _without_aims(model: _core.Model) -> _core.Model:
    bare = _core.without_aims(model)
    for _, objective in model.objectives():
        # An undefined objective rules a plan out.
        bare.add((objective == objective,), *_UNNAMED)
    return bare


def relax(model: _core.Model, names: object, by: str, options: dict[str, Any]) -> Result:
    _core.check_options("solve", options)
    # The limits are divided among the searches, so they are checked first.
    limits = {name: options.get(name) for name in ("time_limit", "node_limit")}
    _core.Search(_core.Model(0), "solve", limits, None, None)
    if not isinstance(by, str) or by not in ("count", "amount"):
        raise ValueError(f"by must be 'count' or 'amount', not {by!r}")
    return _Relaxation(model, names, by, options).solve()
