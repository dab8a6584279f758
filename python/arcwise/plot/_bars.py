"""What a Gantt chart shows of each task: its lane, its pauses and the set-up ahead of it."""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple

from .. import _core
from .._core import Calendar, Expr, Solution, Task
from .._errors import ModelError
from .._result import Result


class Bar(NamedTuple):
    start: int
    end: int
    lane: int
    task: Task
    pauses: list[tuple[int, int]]
    setup: int

    def longest_stretch(self) -> tuple[int, int]:
        """The longest time without a pause."""
        times = [self.start, *(time for pause in self.pauses for time in pause), self.end]
        return max(zip(times[::2], times[1::2], strict=True), key=lambda it: it[1] - it[0])


class Bars:
    """Reads rows of tasks in one solution."""

    def __init__(self, solution: Solution | Result) -> None:
        self._solution = solution
        self._closed: dict[Calendar, list[tuple[int, int]]] = {}
        self._setups: dict[Expr, list[int] | None] = {}

    def of(self, tasks: list[Task]) -> list[Bar]:
        """Give each present task the first lane that is free when it starts."""
        placed = [pair for pair in zip(self._solution[tasks], tasks, strict=True) if pair[0]]
        bars: list[Bar] = []
        ends: dict[int, int] = {}
        for (start, end, mode), task in sorted(placed, key=lambda pair: pair[0][:2]):
            lane = next((lane for lane, free in ends.items() if free <= start), len(ends))
            ends[lane] = end
            running = task.on(mode) if task.modes else task
            pauses = self._pauses(running._calendar, start, end)
            bars.append(
                Bar(start, end, lane, task, pauses, self._setup(running) or self._setup(task))
            )
        return bars

    def _pauses(self, calendar: Calendar | None, start: int, end: int) -> list[tuple[int, int]]:
        if calendar is None:
            return []
        if (closed := self._closed.get(calendar)) is None:
            closed = self._closed[calendar] = calendar.closed
        return closed[bisect_right(closed, (start, start)) : bisect_right(closed, (end, end))]

    def _setup(self, task: Task) -> int:
        if (noted := task._setups) is None:
            return 0
        rule, position = noted
        if rule not in self._setups:
            try:
                self._setups[rule] = _core.setup_times(rule, self._solution)
            except ModelError:
                # It has tasks that were made since, so it had no part in this solution.
                self._setups[rule] = None
        times = self._setups[rule]
        return times[position] if times else 0
