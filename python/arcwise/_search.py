"""Drives the native search: limits, callbacks, Ctrl-C and the progress line."""

from __future__ import annotations

from time import perf_counter

from . import _core
from ._errors import Interrupted, LimitReached, ModelError
from ._history import History
from ._markers import STOP
from ._nearest import Nearest
from ._progress import ProgressLine
from ._result import Result, Stats
from ._statement import preferences_at, statements_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ._core import Solution
    from ._types import Event, OnSolution
    from ._watching import Reporter


def read_limit(limit: object) -> int | None:
    most = _core.as_integer(limit)
    if most is None and limit is not None:
        raise TypeError(f"limit must be an integer, not {limit!r}")
    if most is not None and most < 0:
        raise ValueError(f"limit must be at least 0, not {limit}")
    return most


def require_callback(on_solution: object) -> None:
    if on_solution is not None and not callable(on_solution):
        raise TypeError(f"on_solution must be a function of one solution, not {on_solution!r}")


class Watcher:
    """What the solver calls many times a second. It must not refer back to the search."""

    __slots__ = ("board", "history", "line", "reporter", "started", "stop")

    def __init__(self, stop: Event | None, progress: bool | None) -> None:
        if stop is not None and not callable(getattr(stop, "is_set", None)):
            raise TypeError(f"stop must be a threading.Event, not {stop!r}")
        if progress not in (None, True, False):
            raise TypeError(f"progress must be True, False or None, not {progress!r}")
        self.stop = stop
        self.board: _core.Scoreboard | None = None
        self.history: History | None = None
        self.reporter: Reporter | None = None
        self.line = ProgressLine(forced=bool(progress)) if progress in (None, True) else None
        self.started = perf_counter()

    def __call__(self, counters: Sequence[int], level: int, objective: Any, bound: Any) -> bool:
        if self.board is not None:
            objective, bound = self.board.read(level, objective), self.board.read(level, bound)
        if self.history is not None:
            self.history.note_report(perf_counter() - self.started, objective, bound)
        if self.line and self.line.is_due():
            self.line.draw(self.stats(counters), objective, bound)
        return (self.reporter is not None and self.reporter.report()) or self.is_stopped()

    def is_stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    def report_on(self, board: _core.Scoreboard, options: dict[str, Any]) -> None:
        self.board = board
        if options.get("on_progress") is not None or options.get("log") is not None:
            from ._watching import Reporter

            self.reporter = Reporter(board, options, self.line, self.started)

    def stats(self, counters: Sequence[int]) -> Stats:
        return Stats(counters, perf_counter() - self.started)


class _Run:
    """One search, from reading its options to its result."""

    __slots__ = ("_arc_consistency", "_board", "_final", "_model", "search", "watcher")

    def __init__(
        self,
        model: _core.Model,
        call: str,
        options: dict[str, Any],
        items: object,
        **internal: Any,
    ) -> None:
        """`internal` holds options that no user may give."""
        _core.check_options(call, options)
        if internal:
            options = {**options, **internal}
        self._model, self._arc_consistency = model, options.get("arc_consistency")
        self.watcher = Watcher(options.get("stop"), options.get("progress"))
        self.search = _core.Search(model, call, options, items, self.watcher)
        self._board = self.search.scoreboard()
        self.watcher.report_on(self._board, options)
        self._final: Result | None = None
        if self.search.is_optimising:
            self.watcher.history = History(has_preferences=model.preference_count() > 0)

    def name_culprit(self, error: Exception) -> None:
        if isinstance(error, ModelError):
            from ._refusals import name_culprit

            name_culprit(error, self._model, self._arc_consistency)

    def note_progress(self, *, is_last: bool = False) -> None:
        history = self.watcher.history
        if history is None or not (history.wants_each or is_last):
            return
        solution, objectives, *_ = self.search.report()
        _, bounds, penalty, *_ = self._board.figures()
        if solution is not None and not objectives:
            objectives = [penalty]
        if solution is not None and self.search.exhausted:
            bounds = objectives
        history.note(perf_counter() - self.watcher.started, objectives, bounds)

    def announce(self, solution: Solution, on_solution: OnSolution | None) -> bool:
        """Give a solution to the user's functions, and tell whether to stop."""
        reporter = self.watcher.reporter
        stops = reporter is not None and reporter.report(solution)
        if on_solution is not None:
            self.erase_line()
            stops |= on_solution(solution) is STOP
        elif reporter is None or not reporter.has_callback:
            return False
        return stops or self.is_cut_short()

    def is_cut_short(self) -> bool:
        """Tell whether a limit passed while the user's code ran, unseen by the solver."""
        return self.watcher.is_stopped() or self.search.is_overdue()

    def erase_line(self) -> None:
        if self.watcher.line:
            self.watcher.line.erase()

    def result(self) -> Result:
        if self._final is not None:
            return self._final
        search = self.search
        solution, objectives, violated, counters = search.report()
        _, bounds, penalty, penalty_bound, gap, _ = self._board.figures()
        if solution is None:
            status = "infeasible" if search.exhausted else "unknown"
        else:
            status = "optimal" if search.exhausted and search.is_optimising else "feasible"
        return Result(
            solution,
            self.watcher.stats(counters),
            objectives=objectives,
            bounds=bounds,
            gap=gap,
            penalty=penalty,
            penalty_bound=penalty_bound,
            violated=preferences_at(self._model, violated),
            status=status,
            history=self.watcher.history.samples() if self.watcher.history else (),
            nearest=self._nearest(),
        )

    def _nearest(self) -> Nearest | None:
        if (found := self.search.take_nearest()) is None:
            return None
        (values, members), model = found, self._model
        return Nearest(values, statements_of(members, model, model.objectives(), ("assume", None)))

    def finish(self) -> Result:
        if self._final is None:
            self.note_progress(is_last=True)
            self._final = result = self.result()
            self.search.close()
            if self.watcher.line:
                self.watcher.line.finish(result.stats, result)
            if self.watcher.reporter:
                self.watcher.reporter.close()
        return self._final


def solve(model: _core.Model, options: dict[str, Any], **internal: Any) -> Result:
    return _solve(_Run(model, "solve", options, None, **internal), options.get("on_solution"))


def _solve(run: _Run, on_solution: OnSolution | None) -> Result:
    require_callback(on_solution)
    reporter = run.watcher.reporter
    try:
        while (solution := run.search.step()) is not None:
            run.note_progress()
            if (on_solution is not None or reporter) and run.announce(solution, on_solution):
                break
            if not run.search.is_optimising:
                break
        else:
            if reporter:
                reporter.report()
    except KeyboardInterrupt:
        raise Interrupted(run.finish()) from None
    except ModelError as error:
        run.name_culprit(error)
        raise
    finally:
        result = run.finish()
    return result


def traced(
    model: _core.Model, options: dict[str, Any], most_nodes: int, *, enumerates: bool
) -> tuple[Result, _core.Search]:
    """Solve, or visit every solution, and give the search too, which then holds its tree."""
    if not enumerates:
        run = _Run(model, "solve", options, None, trace=most_nodes)
        return _solve(run, options.get("on_solution")), run.search
    _core.check_options("count", options)
    run = _Run(model, "solutions", options, options.get("on"), trace=most_nodes)
    try:
        while run.search.step() is not None:
            pass
    except KeyboardInterrupt:
        raise Interrupted(run.finish()) from None
    except ModelError as error:
        run.name_culprit(error)
        raise
    finally:
        result = run.finish()
    return result, run.search


def count(model: _core.Model, on: object, options: dict[str, Any]) -> int:
    run = _Run(model, "count", options, on)
    try:
        found = run.search.count()
    except KeyboardInterrupt:
        raise Interrupted(_without_proof(run.finish())) from None
    except ModelError as error:
        run.name_culprit(error)
        raise
    finally:
        run.finish()
    if not run.search.exhausted:
        raise LimitReached(found)
    return found


def _without_proof(result: Result) -> Result:
    """Counting keeps no solution, so having none proves nothing."""
    return Result(None, result.stats, status="unknown")


def stray_stop() -> RuntimeError:
    """Left unchanged, a StopIteration would pass off the solutions so far as all of them."""
    return RuntimeError("a function that the search called raised StopIteration")


class Solutions:
    """A lazy iterator over the solutions or the Pareto front of a model as it was at the call."""

    __slots__ = ("_count", "_limit", "_run")

    def __init__(
        self,
        model: _core.Model,
        call: str,
        items: object,
        limit: int | None,
        options: dict[str, Any],
    ) -> None:
        self._limit = read_limit(limit)
        self._run = _Run(model, call, options, items)
        self._count = 0

    @property
    def stats(self) -> Stats:
        """The work of the search so far."""
        return self._run.result().stats

    def __iter__(self) -> Solutions:
        return self

    def __next__(self) -> Solution:
        run = self._run
        if self._count == self._limit:
            run.finish()
            raise StopIteration
        try:
            solution = None if run.is_cut_short() else run.search.step()
            run.erase_line()
        except KeyboardInterrupt:
            raise Interrupted(run.finish()) from None
        except StopIteration as error:
            run.erase_line()
            raise stray_stop() from error
        except Exception as error:
            run.erase_line()
            run.name_culprit(error)
            raise
        if solution is not None:
            self._count += 1
            return solution
        run.finish()
        if run.search.exhausted:
            raise StopIteration
        raise LimitReached(self._count)

    def __repr__(self) -> str:
        return f"<iterator over solutions, {self._count:,} so far>"
