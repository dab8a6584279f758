"""Tells the user how a solve stands, through `on_progress` and the log."""

from __future__ import annotations

import io
import sys
from time import perf_counter

from ._markers import STOP
from ._result import one_or_tuple
from ._terminal import write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ._core import Scoreboard, Solution
    from ._progress import ProgressLine
    from ._types import Figures

HEARTBEAT_SECONDS = 0.5
"""The time without news after which `on_progress` is called anyway."""


class Progress:
    """How a running solve stands. `on_progress` is called with one."""

    __module__ = "arcwise"

    solution: Solution | None
    """The best solution so far."""
    objective: Any
    """That solution's objective: a number, a tuple of them if there are several, or `None`."""
    bound: Any
    """No solution of the least penalty has a better objective than this. `None` if unknown."""
    penalty: Any
    """The weight of the soft constraints that the solution breaks."""
    penalty_bound: Any
    """No solution has a smaller penalty than this."""
    gap: float | None
    """As `Result.gap`."""
    seconds: float
    """Wall-clock time since the call began."""
    source: str
    """The worker that last improved the solution or the bound; until one has, the algorithm."""

    def __init__(self, solution: Solution | None, figures: Figures, seconds: float) -> None:
        objectives, bounds, self.penalty, self.penalty_bound, self.gap, self.source = figures
        self.objective, self.bound = one_or_tuple(objectives), one_or_tuple(bounds)
        self.solution, self.seconds = solution, seconds

    def __repr__(self) -> str:
        parts = [f"penalty={self.penalty}"] if self.penalty else []
        for name in ("objective", "bound", "gap", "seconds"):
            if (value := getattr(self, name)) is not None:
                parts.append(f"{name}={round(value, 4) if isinstance(value, float) else value}")
        return f"Progress({', '.join(parts)}, source={self.source!r})"


def _writer(log: Any) -> Callable[[str], object] | None:
    """Give what writes one line."""
    if log is None or log is False:
        return None
    if log is True:
        return lambda line: write(f"{line}\n")
    # Whoever has a logger has imported the module.
    logging = sys.modules.get("logging")
    if logging and isinstance(log, (logging.Logger, logging.LoggerAdapter)):
        return lambda line: log.info(line)
    is_binary = isinstance(log, (io.RawIOBase, io.BufferedIOBase))
    if is_binary or not callable(getattr(log, "write", None)):
        raise TypeError(f"log must be True, a text file or a logging.Logger, not {log!r}")
    return lambda line: print(line, file=log, flush=hasattr(log, "flush"))


class Reporter:
    """It runs on the caller's thread, and must not refer back to the search."""

    def __init__(
        self, board: Scoreboard, options: dict[str, Any], line: ProgressLine | None, started: float
    ) -> None:
        self._on_progress = on_progress = options.get("on_progress")
        if on_progress is not None and not callable(on_progress):
            raise TypeError(
                f"on_progress must be a function of an aw.Progress, not {on_progress!r}"
            )
        self.has_callback = on_progress is not None
        self._write = _writer(options.get("log"))
        self._board, self._line, self._started = board, line, started
        self._solution: Solution | None = None
        self._told = board.figures()[:-1]
        self._due = started + HEARTBEAT_SECONDS
        self._is_stopped = False

    def report(self, solution: Solution | None = None) -> bool:
        """Pass on any news, such as this better solution. Tell whether the user has said stop."""
        self._write_lines()
        if self._on_progress is None or self._is_stopped:
            return self._is_stopped
        figures, now = self._board.figures(), perf_counter()
        if solution is not None:
            self._solution = solution
        elif figures[:-1] == self._told and now < self._due:
            return False
        self._told, self._due = figures[:-1], now + HEARTBEAT_SECONDS
        self._make_way()
        # If the function raises, it is not called again either.
        self._is_stopped = True
        progress = Progress(self._solution, figures, now - self._started)
        self._is_stopped = self._on_progress(progress) is STOP
        return self._is_stopped

    def close(self) -> None:
        self._board.close_log()
        self._write_lines()

    def _write_lines(self) -> None:
        if self._write is not None and (lines := self._board.take_lines()):
            self._make_way()
            # A file that has failed is not tried again, so that its first error is the one raised.
            write_line, self._write = self._write, None
            for line in lines:
                write_line(line)
            self._write = write_line

    def _make_way(self) -> None:
        if self._line:
            self._line.erase()
