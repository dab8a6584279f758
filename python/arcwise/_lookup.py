"""Finds labels in whatever holds the user's data: a list, a dict, an array or a `Series`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

from . import _core
from ._errors import ModelError
from ._foreign import is_foreign_array, is_labelled, to_lists


def is_container(value: object) -> bool:
    is_indexed = hasattr(value, "__getitem__") and getattr(value, "ndim", 1) > 0
    return is_indexed and not isinstance(value, (str, bytes))


def positions(index: Any, what: str) -> dict[Any, int]:
    """Give the position of each label of a pandas index."""
    found: dict[Any, int] = {}
    for at, label in enumerate(index.tolist()):
        if found.setdefault(label, at) != at:
            raise ModelError(f"{what} has the label {label!r} twice")
    return found


def plainly(container: Any, what: str) -> Any:
    """Give a `Series` as a dict, and an array as a list."""
    if is_labelled(container):
        return dict(zip(positions(container.index, what), to_lists(container), strict=True))
    return to_lists(container) if is_foreign_array(container) else container


def index_of(label: object) -> int | None:
    """A negative one would count from the end, which no label means."""
    index = _core.as_integer(label)
    return None if index is None or index < 0 else index


def find(container: Any, label: object) -> Any:
    """Give `None` for what is missing."""
    if not hasattr(container, "keys") and (label := index_of(label)) is None:
        return None
    try:
        return container[label]
    except LookupError:
        return None


def finder(labels: Sequence[Any], what: str) -> Callable[[Any], list[Any]]:
    """Give a function that finds all these in a container, mostly with no Python code for each."""
    indices = [index for index in map(index_of, labels) if index is not None]
    pick = itemgetter(*indices) if len(indices) == len(labels) > 1 else None
    last = max(indices, default=0)

    def find_all(container: Any) -> list[Any]:
        container = plainly(container, what)
        if type(container) is dict:
            return list(map(container.get, labels))
        if pick and isinstance(container, (list, tuple)) and last < len(container):
            return list(pick(container))
        return [find(container, label) for label in labels]

    return find_all


def listed(labels: Any, what: str) -> list[Any]:
    """Read an iterable of hashable labels."""
    from ._shapes import in_order

    if not hasattr(labels, "__iter__") or getattr(labels, "ndim", 1) == 0:
        raise TypeError(f"{what} must be an iterable, such as a list, not {labels!r}")
    found = to_lists(labels) if is_foreign_array(labels) else list(in_order(labels))
    for label in found:
        require_label(label, f"each of {what}")
    return found


def require_label(label: object, what: str) -> None:
    try:
        hash(label)
    except TypeError:
        pass
    else:
        if not isinstance(label, _core.Expr):
            return
    raise TypeError(f"{what} must be a hashable constant, not {label!r}")
