"""The expressions over tasks. An absent task takes no part in any of them."""

from __future__ import annotations

from . import _core

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ._core import Expr, Task
    from ._types import Number


def makespan(tasks: Iterable[Task]) -> Expr:
    """The latest end of the present tasks; 0 if there are none."""
    return _core.makespan(tasks)


def no_overlap(tasks: Iterable[Task], *, strict: bool = False) -> Expr:
    """Holds when no two present tasks share a moment.

    If `strict`, a task of length zero may not fall inside another either.
    """
    return _core.constraint("no_overlap", tasks, strict)


def cumulative(tasks: Iterable[Task], demands: Iterable[Number], capacity: Number) -> Expr:
    """Holds when the demands of the tasks running at any moment add up to at most `capacity`."""
    return _core.constraint("cumulative", tasks, demands, capacity)


def no_overlap_2d(x_tasks: Iterable[Task], y_tasks: Iterable[Task]) -> Expr:
    """Holds when the rectangles share no area. One counts if both of its tasks are present."""
    return _core.constraint("no_overlap_2d", x_tasks, y_tasks)
