"""The counting, ordering, routing and roster constraints, and the user's own rules.

A count is an integer, a `(lo, hi)` pair with both ends included, or an expression.
"""

from __future__ import annotations

from . import _core

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable, Mapping
    from typing import Any

    from ._core import Expr
    from ._types import Count, Integer, Number, Prune, Value


def count(items: Iterable[Value], value: Value) -> Expr:
    """How many of the items equal `value`, which may be an expression."""
    return _core.count(items, value)


def n_values(items: Iterable[Value]) -> Expr:
    """How many different values the items take."""
    return _core.n_values(items)


def all_equal(items: Iterable[Value]) -> Expr:
    """Holds when the items all have the same value."""
    return _core.constraint("all_equal", items)


def cardinality(items: Iterable[Value], counts: Mapping[Any, Count]) -> Expr:
    """Holds when each key of `counts` occurs that often among the items. Other values are free.

    A count is an integer, a `(lo, hi)` pair or an expression.
    """
    return _core.constraint("cardinality", items, counts, counts)


def bin_packing(bins: Iterable[Number], sizes: Iterable[Integer], loads: Iterable[Count]) -> Expr:
    """Holds when item i goes to bin `bins[i]`, and the sizes in bin j add up to `loads[j]`.

    A load is an integer, a `(lo, hi)` pair or an expression, so a capacity is `(0, capacity)`.
    """
    return _core.constraint("bin_packing", bins, sizes, loads)


def increasing(items: Iterable[Number], *, strict: bool = False) -> Expr:
    """Holds when no item is above the next, nor equal to it if `strict`."""
    return _core.constraint("increasing", items, strict)


def lex_less(a: Iterable[Number], b: Iterable[Number], *, strict: bool = True) -> Expr:
    """Holds when `a < b` as Python compares lists; `a <= b` unless `strict`.

    The two must have the same length.
    """
    return _core.constraint("lex_less", a, b, strict)


def value_precede(items: Iterable[Value], values: Iterable[Hashable]) -> Expr:
    """Holds when each of `values` first occurs only after the one before it has."""
    return _core.constraint("value_precede", items, values)


def inverse(a: Iterable[Number], b: Iterable[Number]) -> Expr:
    """Holds when `a` and `b` are permutations of 0..n-1, and each undoes the other.

    That is, `a[i] == j` exactly when `b[j] == i`.
    """
    return _core.constraint("inverse", a, b)


def circuit(successors: Iterable[Number]) -> Expr:
    """Holds when going from each node i to `successors[i]` makes one tour through all nodes."""
    return _core.constraint("circuit", successors)


def subcircuit(successors: Iterable[Number]) -> Expr:
    """Holds when the nodes that are not their own successors form one tour, or there are none."""
    return _core.constraint("subcircuit", successors)


def regular(
    items: Iterable[Value],
    transitions: Iterable[Iterable[Hashable]],
    start: Hashable,
    accepting: Iterable[Hashable],
) -> Expr:
    """Holds when an automaton accepts the items' values, in order.

    `transitions` holds `(state, value, next_state)` triples. States are any hashable values, and
    one may have several next states for a value.
    """
    return _core.constraint("regular", items, (transitions, start, accepting))


def runs(
    items: Iterable[Value],
    values: Iterable[Hashable],
    *,
    least: Integer = 1,
    most: Integer | None = None,
    open_ends: bool = False,
) -> Expr:
    """Holds when each maximal run of items in `values` has a length from `least` to `most`.

    With `open_ends`, a run that touches the first or the last item may be shorter.
    """
    return _core.constraint("runs", items, values, least, most, open_ends)


def avoid(items: Iterable[Value], patterns: Iterable[Iterable[object]]) -> Expr:
    """Holds when no pattern occurs on consecutive items.

    A pattern is a sequence of values, sets of values and `ANY`.
    """
    return _core.constraint("avoid", items, patterns)


def sliding_sum(
    items: Iterable[Number],
    width: Integer,
    *,
    least: Number | None = None,
    most: Number | None = None,
) -> Expr:
    """Holds when every `width` consecutive items add up to a total from `least` to `most`."""
    return _core.sliding_sum(items, width, least, most)


def predicate(
    function: Callable[..., object],
    *items: Value | Iterable[Value],
    level: str | int = "auto",
    prune: Prune | None = None,
) -> Expr:
    """Holds when `function(*values)` is true. The same values must always give the same answer.

    Over at most 65,536 tuples the function becomes a table now, and the options play no part.
    Otherwise it is called during search, and sees its closure and global names as they are now.

    Args:
        level: When to look for values that have no support: `"value"` once one variable is open,
            an integer once at most that many are, `"domain"` always, `"auto"` once it is cheap.
        prune: A propagator of your own. It gets a list of the remaining values for each item,
            and yields `(position, value)` pairs to remove.
    """
    return _core.predicate(function, items, level, prune)
