"""`solve`, `count` and `solutions` with an executor."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._errors import Interrupted, LimitReached, warn
from .._history import History
from .._markers import STOP
from .._result import NO_WORK, Result, Stats
from .._search import read_limit, require_callback, stray_stop
from .._statement import preferences_at
from .accounts import Listing, Ranking
from .dispatcher import Dispatcher


def _start(
    executor: object, model: _core.Model, call: str, options: dict[str, Any], on: object
) -> Dispatcher:
    try:
        dispatcher = Dispatcher(executor, model, call, options, on)
        dispatcher.clear()
    except KeyboardInterrupt:
        raise Interrupted(Result(None, Stats(NO_WORK, 0.0), status="unknown")) from None
    return dispatcher


class _Solve:
    def __init__(self, dispatcher: Dispatcher, model: _core.Model, options: dict[str, Any]) -> None:
        self._dispatcher, self._model, self._on_solution = dispatcher, model, options["on_solution"]
        self._is_watched = options.get("gap") is not None or dispatcher.reporter is not None
        dispatcher.account = self._ranking = Ranking(dispatcher.job, model.size()[0])
        self._history = History(has_preferences=model.preference_count() > 0)
        self._announced = 0

    def run(self) -> None:
        if self._search() and (reporter := self._dispatcher.reporter):
            self._post()
            reporter.report()

    def _search(self) -> bool:
        """Tell whether it was the search that ended, and not the user who ended it."""
        dispatcher, ranking = self._dispatcher, self._ranking
        if (hinted := dispatcher.job.take_hint()) is not None:
            ranking.offer(hinted)
            ranking.start_from_incumbent()
        while True:
            has_news = self._announced < ranking.total()
            if has_news and not (self._announce() and ranking.levels):
                return False
            if ranking.incumbent and (dispatcher.is_exhausted or self._is_least(has_news)):
                dispatcher.clear()
                ranking.hold_level()
                if len(ranking.held) == ranking.levels:
                    dispatcher.is_exhausted = True
                    return True
            elif self._is_watched and self._post():
                return True
            elif not dispatcher.advance() and not (dispatcher.is_exhausted and ranking.incumbent):
                return True

    def _post(self) -> bool:
        """Bring the scoreboard up to date, and tell whether the gap is narrow enough."""
        dispatcher = self._dispatcher
        if dispatcher.is_exhausted and self._ranking.incumbent is None:
            dispatcher.board.note_proof()
        else:
            self._ranking.post(dispatcher.backlog)
        return dispatcher.board.post(dispatcher.counters())

    def _is_least(self, has_news: bool) -> bool:
        ranking = self._ranking
        if ranking.is_ideal():
            return True
        objective, bound = ranking.figures(self._dispatcher.backlog) if has_news else (None, None)
        return bound is not None and bound == objective

    def _announce(self) -> bool:
        """Tell whether to go on."""
        incumbent, self._announced = self._ranking.incumbent, self._ranking.total()
        assert incumbent is not None
        self._note_progress()
        reporter = self._dispatcher.reporter
        goes_on = reporter is None or not reporter.report(incumbent.solution)
        if self._on_solution is None:
            return goes_on
        self._dispatcher.erase_line()
        return self._on_solution(incumbent.solution) is not STOP and goes_on

    def _note_progress(self) -> None:
        ranking = self._ranking
        self._post()
        if ranking.incumbent and ranking.levels:
            objectives, bounds, penalty, *_ = self._dispatcher.board.figures()
            objectives = objectives or [penalty]
            is_proved = len(ranking.held) == ranking.levels
            bounds = objectives if is_proved else bounds
            self._history.note(self._dispatcher.seconds(), objectives, bounds)

    def finish(self) -> Result:
        dispatcher, ranking, best = self._dispatcher, self._ranking, self._ranking.incumbent
        dispatcher.abandon()
        self._note_progress()
        if best is None:
            status = "infeasible" if dispatcher.is_exhausted else "unknown"
        else:
            status = "optimal" if 0 < ranking.levels == len(ranking.held) else "feasible"
        objectives, bounds, penalty, penalty_bound, gap, _ = dispatcher.board.figures()
        result = Result(
            best.solution if best else None,
            dispatcher.stats(),
            objectives=objectives,
            bounds=bounds,
            gap=gap,
            penalty=penalty,
            penalty_bound=penalty_bound,
            violated=preferences_at(self._model, best.violated if best else []),
            status=status,
            history=self._history.samples(),
        )
        dispatcher.finish(result)
        return result


def solve(executor: object, model: _core.Model, options: dict[str, Any]) -> Result:
    require_callback(options["on_solution"])
    dispatcher = _start(executor, model, "solve", options, None)
    run = _Solve(dispatcher, model, options)
    try:
        run.run()
    except KeyboardInterrupt:
        raise Interrupted(run.finish()) from None
    finally:
        result = run.finish()
    if dispatcher.cause is not None:
        warn(f"the search stopped early, with the best result so far: {dispatcher.cause}")
    return result


def count(executor: object, model: _core.Model, on: object, options: dict[str, Any]) -> int:
    dispatcher = _start(executor, model, "count", options, on)
    try:
        while dispatcher.advance():
            pass
    except KeyboardInterrupt:
        raise Interrupted(Result(None, dispatcher.stats(), status="unknown")) from None
    finally:
        dispatcher.finish()
    if not dispatcher.is_exhausted:
        raise LimitReached(dispatcher.account.total(), dispatcher.cause)
    return dispatcher.account.total()


class Solutions:
    """A lazy iterator over the solutions of a model as it was at the call."""

    __slots__ = ("_dispatcher", "_is_over", "_is_running", "_last", "_limit", "_listing")

    def __init__(
        self,
        executor: object,
        model: _core.Model,
        on: object,
        limit: int | None,
        options: dict[str, Any],
    ) -> None:
        self._limit = read_limit(limit)
        self._dispatcher = _start(executor, model, "solutions", options, on)
        self._dispatcher.account = self._listing = Listing(model.size()[0], self._limit)
        self._last: _core.Solution | None = None
        self._is_over = self._is_running = False

    @property
    def stats(self) -> Stats:
        """The work of the subproblems that are done."""
        return self._dispatcher.stats()

    def __iter__(self) -> Solutions:
        return self

    def __next__(self) -> _core.Solution:
        dispatcher, listing = self._dispatcher, self._listing
        if not self._is_over:
            dispatcher.require_own_process()
        if self._is_running:
            raise ValueError("this search is already running; give each thread its own iterator")
        if listing.delivered == self._limit:
            dispatcher.finish()
            raise StopIteration
        try:
            self._is_running = True
            solution = None if self._is_over else self._next()
        except BaseException as error:
            self._is_over = True
            dispatcher.finish()
            if isinstance(error, KeyboardInterrupt):
                status = "unknown" if self._last is None else "feasible"
                raise Interrupted(Result(self._last, self.stats, status=status)) from None
            if isinstance(error, StopIteration):
                raise stray_stop() from error
            raise
        finally:
            self._is_running = False
        if solution is not None:
            return solution
        self._is_over = True
        dispatcher.finish()
        if dispatcher.is_exhausted and listing.delivered == listing.found[0]:
            raise StopIteration
        raise LimitReached(listing.delivered, dispatcher.cause)

    def _next(self) -> _core.Solution | None:
        dispatcher, listing = self._dispatcher, self._listing
        if dispatcher.is_cut_short():
            return None
        while (values := listing.take()) is None:
            if not dispatcher.advance():
                return None
        self._last = dispatcher.job.accept(values)[0]
        dispatcher.erase_line()
        listing.delivered += 1
        if listing.delivered == self._limit:
            dispatcher.finish()
        return self._last

    def __del__(self) -> None:
        if hasattr(self, "_dispatcher"):
            self._dispatcher.abandon()

    def __repr__(self) -> str:
        return f"<iterator over solutions, {self._listing.delivered:,} so far>"
