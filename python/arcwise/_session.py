"""Questions about all of a model's solutions, one after another, on what is kept from the last."""

from __future__ import annotations

from collections.abc import Mapping
from sys import _getframe, maxsize
from time import perf_counter

from . import _core, _search
from ._array import Array
from ._domains import Domains, possible_domains
from ._errors import Interrupted, LimitReached, ModelError
from ._result import NO_WORK, Result, Stats

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from typing_extensions import Unpack

    from ._conflict import Conflict
    from ._core import Expr, Solution
    from ._model import Model
    from ._types import EnumerationOptions, Executor, Integer, Number, SolveOptions, Value

# Any other option of `solve` asks for a particular search, or to watch one.
_KEPT_OPTIONS = {"assume", "memory_limit", "node_limit", "stop", "time_limit"}
_DEEPEST_NESTING = 32


class Session:
    """Answers many questions about a model, and keeps what it has compiled, learnt and found.

    It sees what is added to the model later. Each method means what the model's own does. Threads
    may share one, but only one call at a time has the use of what is kept.
    """

    __module__ = "arcwise"
    __slots__ = ("__weakref__", "_kept", "_model")

    def __init__(self, model: Model) -> None:
        self._model, self._kept = model, _core.Session()

    def solve(self, **options: Unpack[SolveOptions]) -> Result:
        """As `Model.solve`. With options other than `assume` and the limits it is just that."""
        given: dict[str, Any] = {name: it for name, it in options.items() if it is not None}
        has_objective = bool(self._model._native.objectives())
        if not given.keys() <= _KEPT_OPTIONS or (has_objective and "node_limit" in given):
            return self._model.solve(**options)
        if "assume" in given:
            # It may be needed twice.
            given["assume"] = _core.constraints_of(given["assume"])
        is_stopped, answer, stats = self._try("solve", given)
        if answer is None:
            if "time_limit" in given:
                given["time_limit"] = max(0.0, float(given["time_limit"]) - stats.seconds)
            return self._model.solve(**given)
        if is_stopped:
            return Result(None, stats, penalty_bound=0, status="unknown")
        if not answer:
            return Result(None, stats, status="infeasible")
        if isinstance(answer, list):
            return Result(answer[0], stats, penalty=0, penalty_bound=0, status="feasible")
        solution, best = answer
        return Result(
            solution, stats, objectives=best, gap=0.0, penalty=0, penalty_bound=0, status="optimal"
        )

    def possible(self, items: Any = None, **options: Unpack[EnumerationOptions]) -> Domains:
        """As `Model.possible`."""
        asked = None if items is None else _flattened(items, [], 0)
        found, stats = self._ask("possible", dict(options), asked)
        return possible_domains(found, self._model._native, asked, stats.seconds)

    def bounds(
        self, expression: Number, **options: Unpack[EnumerationOptions]
    ) -> tuple[Any, Any] | None:
        """As `Model.bounds`."""
        if isinstance(expression, (Array, Mapping, list, tuple)):
            raise TypeError("bounds takes one expression, such as aw.sum(items)")
        found, _ = self._ask("bounds", dict(options), (expression,))
        if not isinstance(expression, _core.Expr):
            return (expression, expression) if found else None
        return (found[0][expression], found[1][expression]) if found else None

    def count(
        self,
        *,
        on: Expr | Iterable[Value] | None = None,
        executor: Executor | None = None,
        **options: Unpack[EnumerationOptions],
    ) -> int:
        """As `Model.count`."""
        if executor is not None:
            return self._model.count(on=on, executor=executor, **options)
        total: int = self._ask("count", dict(options), on)[0]
        return total

    def sample(
        self,
        n: Integer,
        *,
        on: Expr | Iterable[Value] | None = None,
        **options: Unpack[EnumerationOptions],
    ) -> list[Solution]:
        """As `Model.sample`. The same seed gives the same list after the same calls."""
        return self._solutions("sample", n, on, dict(options))

    def explain(
        self,
        names: str | Iterable[str] | None = None,
        *,
        grouped: bool = False,
        **options: Unpack[EnumerationOptions],
    ) -> Conflict | None:
        """As `Model.explain`."""
        from ._conflict import explain

        caller = _getframe(1)
        place = (caller.f_code, caller.f_lasti)
        return explain(self._model._native, names, bool(grouped), dict(options), place)

    def _solutions(
        self, call: str, n: object, on: object, options: dict[str, Any]
    ) -> list[Solution]:
        wanted = n if type(n) is int else _core.as_integer(n)
        if wanted is None:
            raise TypeError(f"n must be an integer, not {n!r}")
        if wanted < 0:
            raise ValueError(f"n must be at least 0, not {n}")
        found: list[Solution] = self._ask(call, options, on, min(wanted, maxsize))[0]
        return found

    def _ask(
        self, call: str, options: dict[str, Any], items: object, wanted: int = 0
    ) -> tuple[Any, Stats]:
        is_stopped, answer, stats = self._try(call, options, items, wanted)
        if is_stopped:
            raise LimitReached(answer)
        return answer, stats

    def _try(
        self, call: str, options: dict[str, Any], items: object = None, wanted: int = 0
    ) -> tuple[bool, Any, Stats]:
        _core.check_options(call, options)
        model, started = self._model._native, perf_counter()
        watcher = _search.Watcher(options.get("stop"), options.get("progress"))
        stats = Stats(NO_WORK, 0.0)
        try:
            is_stopped, answer, work = self._kept.ask(model, call, options, items, wanted, watcher)
            stats = Stats(work, perf_counter() - started)
        except KeyboardInterrupt:
            raise Interrupted(Result(None, watcher.stats(NO_WORK), status="unknown")) from None
        except ModelError as error:
            from ._refusals import name_culprit

            name_culprit(error, model, options.get("arc_consistency"))
            raise
        finally:
            if watcher.line:
                watcher.line.finish(stats)
        return is_stopped, answer, stats

    def __reduce__(self) -> tuple[type[Session], tuple[Model]]:
        return Session, (self._model,)

    def __repr__(self) -> str:
        return f"<Session on {repr(self._model)[1:]}"


def _flattened(items: Any, found: list[Any], depth: int) -> list[Any]:
    """The expressions in whatever `Domains` can map over, or in any other iterable."""
    if isinstance(items, Array):
        found += items.flat
    elif isinstance(items, (_core.Expr, str, bytes)) or depth == _DEEPEST_NESTING:
        found.append(items)
    elif isinstance(items, Mapping):
        _flattened(items.values(), found, depth + 1)
    elif getattr(type(items), "__iter__", None) is None:
        if not depth:
            raise TypeError(f"possible needs variables or expressions, not {items!r}")
        found.append(items)
    else:
        # A frame of pandas would iterate over its labels.
        for item in items.to_numpy() if hasattr(items, "to_numpy") else items:
            if type(item) is _core.Expr:
                found.append(item)
            else:
                _flattened(item, found, depth + 1)
    return found
