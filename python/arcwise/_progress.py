"""The line on standard error that shows a long search at work."""

from __future__ import annotations

from time import perf_counter

from ._result import gap
from ._terminal import LOG_PERIOD, Line, is_terminal, write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._result import Result, Stats

QUIET_SECONDS = 2.0
"""How long a search runs before the line appears unasked."""
TERMINAL_PERIOD = 0.1


def _figures(name: str, value: Any) -> str:
    if name == "gap":
        return f"{value:.2%}"
    if isinstance(value, tuple):
        return f"({', '.join(map(str, value))})"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _describe(stats: Stats, note: str, **found: Any) -> str:
    found.update(solutions=stats.solutions, nodes=stats.nodes)
    parts = [f"{name} {_figures(name, it)}" for name, it in found.items() if it is not None]
    return "  ".join(filter(None, [f"{stats.seconds:.1f} s", note, *parts]))


class ProgressLine(Line):
    """Redraws one line on a terminal; if forced, also logs lines elsewhere."""

    __slots__ = ("_due", "_forced")

    def __init__(self, *, forced: bool) -> None:
        super().__init__()
        self._forced = forced
        self._due = 0.0 if forced else perf_counter() + QUIET_SECONDS

    def is_due(self) -> bool:
        return perf_counter() >= self._due

    def draw(self, stats: Stats, objective: Any, bound: Any, note: str = "") -> None:
        share = None if objective is None or bound is None else gap(objective, bound)
        text = _describe(stats, note, best=objective, bound=bound, gap=share)
        if is_terminal():
            self.redraw(text)
            self._due = perf_counter() + TERMINAL_PERIOD
        else:
            if self._forced:
                write(text + "\n")
            self._due = perf_counter() + LOG_PERIOD

    def finish(self, stats: Stats, result: Result | None = None, note: str = "") -> None:
        """Remove the line; a forced one leaves its final figures."""
        self.erase()
        if self._forced:
            found = (
                {}
                if result is None
                else {"best": result.objective, "bound": result.bound, "gap": result.gap}
            )
            write(_describe(stats, note, **found) + "\n")
