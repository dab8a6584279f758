"""The expressions over tasks. An absent task takes no part in any of them."""

from __future__ import annotations

from . import _core
from ._errors import ModelError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable, Mapping, Sequence
    from typing import Any

    from ._core import Expr, Task
    from ._types import Number, Pairs, Shaped


def makespan(tasks: Iterable[Task]) -> Expr:
    """The latest end of the present tasks; 0 if there are none."""
    return _core.makespan(tasks)


def span(tasks: Iterable[Task]) -> Task:
    """A task from the first start to the last end of the present ones.

    It is present if any of them is. Otherwise its times are 0.
    """
    return _core.span(tasks)


def no_overlap(
    tasks: Iterable[Task],
    *,
    strict: bool = False,
    setups: Pairs | None = None,
    kinds: Iterable[Hashable] | None = None,
) -> Expr:
    """Holds when no two present tasks share a moment.

    If `strict`, a task of length zero may not fall inside another either.

    With `setups`, put the present tasks in order of start, then end, then position in the list.
    Between each and the next, at least `setups[a][b]` passes, where `a` and `b` are their `kinds`,
    by default their positions. Tasks of length zero take part, as if `strict`.
    """
    if setups is not None:
        from ._transitions import transitions

        return _core.setups(
            *transitions("no_overlap", "setups", tasks, setups, kinds, is_time=True)
        )
    if kinds is not None:
        raise ModelError("no_overlap was given kinds, but no setups to look them up in")
    return _core.constraint("no_overlap", tasks, strict)


def changeovers(
    tasks: Iterable[Task], costs: Pairs, *, kinds: Iterable[Hashable] | None = None
) -> Expr:
    """The sum of `costs[a][b]` over neighbours among the present tasks.

    Their order and their `kinds` are as for `no_overlap`, but this does not keep them apart.
    """
    from ._transitions import transitions

    return _core.changeovers(
        *transitions("changeovers", "costs", tasks, costs, kinds, is_time=False)
    )


def cumulative(
    tasks: Iterable[Task],
    demands: Iterable[Number],
    capacity: Number | Mapping[Any, Number] | Shaped,
) -> Expr:
    """Holds when the demands of the tasks running at any moment add up to at most `capacity`.

    A dict `{time: capacity}` is one that changes at those times, and is 0 before the first.
    """
    steps: Any = capacity
    if not isinstance(capacity, _core.Expr) and hasattr(steps, "items"):
        return _core.cumulative_over_time(tasks, demands, list(steps.items()))
    return _core.constraint("cumulative", tasks, demands, capacity)


def reservoir(
    events: Iterable[Sequence[Number]] | Shaped,
    *,
    low: Number | None = 0,
    high: Number | None = None,
    initial: Number = 0,
) -> Expr:
    """Holds when a level stays within its limits, at first and at every moment.

    Each event is `(time, change)` or `(time, change, present)`. The level at a moment is `initial`
    plus all present changes up to and including that moment. A limit of `None` is no limit.
    """
    return _core.reservoir(events, low, high, initial)


def no_overlap_2d(x_tasks: Iterable[Task], y_tasks: Iterable[Task]) -> Expr:
    """Holds when the rectangles share no area. One counts if both of its tasks are present."""
    return _core.constraint("no_overlap_2d", x_tasks, y_tasks)
