"""Reads what it takes to go from one task to the next, by their kinds."""

from __future__ import annotations

from collections import Counter
from typing import Any

from . import _core
from ._errors import ModelError
from ._lookup import listed
from ._pairs import read_pairs
from ._text import listing


def transitions(
    call: str, what: str, tasks: Any, table: Any, kinds: Any, *, is_time: bool
) -> tuple[list[_core.Task], _core.Matrix, list[int], str]:
    """Give the tasks, the table over the kinds that occur, each task's row, and the kinds' text."""
    tasks = _core.task_list(tasks, call)
    if hasattr(kinds, "keys") and not hasattr(kinds, "iloc"):
        raise TypeError(f"{call}'s kinds must list a kind for each task, in their order")
    labels = range(len(tasks)) if kinds is None else listed(kinds, f"{call}'s kinds")
    if len(labels) != len(tasks):
        raise ModelError(f"{call} was given {len(labels)} kinds for {len(tasks)} tasks")
    counts = Counter(labels)
    rows = {kind: at for at, kind in enumerate(counts)}
    repeated = {rows[kind] for kind, count in counts.items() if count > 1}
    widths = [len(rows)] * len(rows)
    parts = (part for task in tasks for part in (task.start, task.duration, task.present))
    decimals = None if is_time else _core.decimals_of(parts)
    matrix = read_pairs(table, list(rows), widths, what, decimals=decimals, repeated=repeated)
    text = "" if kinds is None else f", kinds={listing(labels)}"
    return tasks, matrix, [rows[kind] for kind in labels], text
