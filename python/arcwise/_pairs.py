"""Reads a table of pairs, in any of its forms. Only the entries that can be needed are read."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from itertools import repeat
from typing import Any

from . import _core
from ._errors import ModelError
from ._foreign import is_labelled
from ._lookup import find, finder, index_of, is_container, plainly, positions

Row = list[Any] | bytes
"""Entries with `None` for a missing one, or native 64-bit integers."""
Reader = Callable[[Any, int | None], Row]
"""Gives a label's row. The column at the position given, if any, is not read."""

_EXACT_FLOATS = 2.0**53


def read_pairs(
    table: Any,
    labels: Sequence[Any],
    widths: Sequence[int],
    what: str,
    *,
    decimals: int | None,
    repeated: Container[int] = (),
) -> _core.Matrix:
    """Each label may be followed by as many of the first labels as its width says.

    Only those at the `repeated` positions may follow themselves. Other entries become 0. Floats
    are rounded to `decimals`; `None` asks for times, which are whole and not negative.
    """
    side = len(labels)
    readers = {width: _reader(table, labels[:width], what) for width in {0, *widths}}

    def rows() -> Iterator[Row]:
        for at, (label, width) in enumerate(zip(labels, widths, strict=True)):
            own = at if at < width and at not in repeated else None
            row = readers[width](label, own) if width else b""
            if isinstance(row, bytes):
                yield row + bytes(8 * (side - width))
                continue
            if at < width and (own is not None or _is_missing(row[at])):
                row[at] = 0
            yield row + [0] * (side - width)

    def describe(row: int, column: int) -> str:
        return f"the entry of {what} for ({labels[row]!r}, {labels[column]!r})"

    return _core.Matrix(side, rows(), describe, decimals)


def _is_missing(entry: object) -> bool:
    return entry is None or (isinstance(entry, float) and entry != entry)


def _reader(table: Any, columns: Sequence[Any], what: str) -> Reader:
    if callable(table) and not is_container(table):
        return lambda a, own: [0 if at == own else table(a, b) for at, b in enumerate(columns)]
    if not is_container(table):
        raise TypeError(
            f"{what} must be nested lists or dicts, a dict keyed by pairs, an array, a DataFrame "
            f"or a function of two arguments, not {table!r}"
        )
    is_frame = is_labelled(table) and table.ndim == 2
    if is_frame or (hasattr(table, "dtype") and table.ndim == 2 and not hasattr(table, "mask")):
        return _array_reader(table, columns, what)
    table = plainly(table, what)
    if hasattr(table, "keys") and not is_container(next(iter(table.values()), None)):
        get = table.get if type(table) is dict else lambda pair: find(table, pair)
        return lambda a, _: list(map(get, zip(repeat(a), columns, strict=False)))
    find_all = finder(columns, what)

    def nested(a: Any, _: int | None) -> Row:
        row = find(table, a)
        if row is not None and not is_container(row):
            raise TypeError(f"{what} needs a row of entries for {a!r}, not {row!r}")
        return find_all({} if row is None else row)

    return nested


def _array_reader(table: Any, columns: Sequence[Any], what: str) -> Reader:
    import numpy

    if is_labelled(table):
        row_of, column_of = positions(table.index, what).get, positions(table.columns, what).get
        is_plain = all(isinstance(dtype, numpy.dtype) for dtype in table.dtypes)
        array = table.to_numpy() if is_plain else table.to_numpy(dtype=object, na_value=None)
    else:
        array = numpy.asarray(table)
        row_of, column_of = (_within(length) for length in array.shape)  # type: ignore[assignment]
    kind, found = array.dtype.kind, list(map(column_of, columns))
    if kind in "mM":
        raise ModelError(f"{what} holds real times; make them integers with Clock.ticks")
    indices = None if None in found else numpy.array(found, dtype=numpy.intp)

    def read(a: Any, own: int | None) -> Row:
        if (at := row_of(a)) is None:
            return [None] * len(columns)
        if indices is None:
            entries = array[at].tolist()
            return [None if column is None else entries[column] for column in found]
        row = array[at].take(indices)
        if own is not None:
            row[own] = 0
        is_small = kind in "uf" and float(abs(row).max()) < _EXACT_FLOATS
        if kind in "ib" or (is_small and (row == row.round()).all()):
            return bytes(row.astype(numpy.int64, copy=False).tobytes())
        return list(row.tolist())

    return read


def _within(length: int) -> Callable[[Any], int | None]:
    return lambda label: at if (at := index_of(label)) is not None and at < length else None
