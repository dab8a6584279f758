"""Where tasks lie in a solution."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _core

if TYPE_CHECKING:
    from ._clock import Clock


class Placement(NamedTuple):
    """When and how a task takes place: what `solution[task]` gives unless it is absent."""

    start: int
    """When it starts."""
    end: int
    """When it ends."""
    mode: Hashable = None
    """Its mode, or `None` if it has none."""


Placement.__module__ = "arcwise"


def to_frame(solution: _core.Solution, tasks: Any, clock: Clock | None) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame needs pandas: pip install pandas", name="pandas") from error
    from ._clock import require_clock

    require_clock("to_frame", clock)
    tasks = _core.task_list(tasks, "to_frame")
    rows = [(task.name, *at) for task, at in zip(tasks, solution[tasks], strict=True) if at]
    names, starts, ends, modes = ([row[at] for row in rows] for at in range(4))

    def labels(values: list[Any]) -> Any:
        # Left to itself, pandas would make floats of integers beside a `None`.
        return pandas.Series(values, dtype=object if len(set(map(type, values))) != 1 else None)

    def times(ticks: list[int]) -> Any:
        if clock is None:
            return pandas.Series(ticks, dtype="int64")
        return pandas.Series([clock.time(tick) for tick in [0, *ticks]])[1:].reset_index(drop=True)

    columns = {"name": labels(names), "start": times(starts), "end": times(ends)}
    return pandas.DataFrame({**columns, "mode": labels(modes)})
