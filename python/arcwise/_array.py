"""Arrays of expressions, with NumPy's indexing and broadcasting."""

from __future__ import annotations

import operator

from . import _core
from ._errors import ModelError
from ._foreign import is_foreign_array, plain_numbers, to_lists
from ._text import plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import Any

_SHOWN_ITEMS = 100
_MAX_AXES = 32


def _forward(function: Callable[[Any, Any], Any]) -> Callable[[Array, Any], Array]:
    return lambda self, other: elementwise(function, self, other)


def _reflected(function: Callable[[Any, Any], Any]) -> Callable[[Array, Any], Array]:
    return lambda self, other: elementwise(function, other, self)


class Array:
    """An immutable grid of expressions or constants, such as `Model.int_vars` returns.

    Indexing and slicing work as in NumPy, and an expression as an index gives `aw.element`.
    Operators and comparisons work element by element, with broadcasting.
    """

    __module__ = "arcwise"
    __slots__ = ("_flat", "_shape")
    # These make NumPy and pandas leave their operators to this class.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    _flat: tuple[Any, ...]
    _shape: tuple[int, ...]

    def __init__(self, items: Iterable[Any]) -> None:
        """Make an array from nested lists, other arrays, or those of NumPy or pandas."""
        level, shape, first = _listed(items), [], items
        shape.append(len(level))
        while any(map(_is_axis, level)):
            rows = [_listed(row) if _is_axis(row) else None for row in level]
            lengths = {-1 if row is None else len(row) for row in rows}
            if len(lengths) > 1 or len(shape) == _MAX_AXES:
                raise ModelError("the rows of an array must all have the same length and depth")
            shape.append(lengths.pop())
            first, level = level[0], [item for row in rows for item in row or ()]
        if not level:
            # Lists cannot show the axes that follow an empty one.
            shape += getattr(first, "shape", ())[1:]
        self._flat, self._shape = tuple(plain_numbers(level)), tuple(shape)

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return self._shape

    @property
    def flat(self) -> tuple[Any, ...]:
        """All the elements, with the last axis varying fastest."""
        return self._flat

    @property
    def T(self) -> Array:
        """The array with its axes reversed."""
        return self._gather(0, self._offsets()[::-1])

    def __len__(self) -> int:
        return self._shape[0]

    def __iter__(self) -> Iterator[Any]:
        if len(self._shape) == 1:
            return iter(self._flat)
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        """Index or slice as in NumPy. An expression as an index gives `aw.element`."""
        # Plain positions, as in `row[i]` and `grid[i, j]`, are what a model's inner loops use.
        shape, position = self._shape, 0
        if type(index) is int and len(shape) == 1 and 0 <= index < shape[0]:
            return self._flat[index]
        parts = index if type(index) is tuple else (index,)
        if len(parts) > len(shape):
            return self._select(index)
        for axis, part in enumerate(parts):
            if type(part) is not int or not -shape[axis] <= part < shape[axis]:
                return self._select(index)
            position = position * shape[axis] + part % shape[axis]
        if len(parts) == len(shape):
            return self._flat[position]
        size = 1
        for length in shape[len(parts) :]:
            size *= length
        return from_flat(self._flat[position * size : (position + 1) * size], shape[len(parts) :])

    def _select(self, index: Any) -> Any:
        start = 0
        kept: list[Sequence[int]] = []
        chosen: list[tuple[_core.Expr, range]] = []
        axes = iter(self._offsets())
        for part in self._full_index(index):
            offsets = range(1) if part is None else next(axes)
            if part is None or isinstance(part, slice):
                kept.append(offsets[part or slice(None)])
            elif isinstance(part, _core.Expr):
                chosen.append((part, offsets))
            elif _is_axis(part):
                kept.append(_pick(offsets, plain_numbers(_listed(part))))
            else:
                start += _offset(offsets, part)
        if sum(isinstance(offsets, list) for offsets in kept) > 1:
            raise IndexError("an array takes at most one list among its indices")
        if _is_parted(index):
            kept.sort(key=lambda offsets: not isinstance(offsets, list))
        if chosen:
            return self._choose(start, kept, chosen)
        return self._gather(start, kept) if kept else self._flat[start]

    def _full_index(self, index: Any) -> list[Any]:
        """Spell an index out, with one part for each axis."""
        parts = list(index) if isinstance(index, tuple) else [index]
        given = sum(part is not None and part is not ... for part in parts)
        gaps = [position for position, part in enumerate(parts) if part is ...] or [len(parts)]
        if given > len(self._shape) or len(gaps) > 1:
            raise IndexError(f"too many indices for an array of shape {self._shape}")
        parts[gaps[0] : gaps[0] + 1] = [slice(None)] * (len(self._shape) - given)
        return parts

    def _offsets(self) -> list[range]:
        """For each axis, how far into `flat` each step along it leads."""
        axes, stride = [], 1
        for length in reversed(self._shape):
            axes.append(range(0, length * stride, stride))
            stride *= length or 1
        return axes[::-1]

    def _gather(self, start: int, axes: Sequence[Sequence[int]]) -> Array:
        items = map(self._flat.__getitem__, _positions(start, axes))
        return from_flat(items, tuple(map(len, axes)))

    def _choose(
        self, start: int, kept: list[Sequence[int]], chosen: list[tuple[_core.Expr, range]]
    ) -> Any:
        indices = [index for index, _ in chosen]
        axes = [offsets for _, offsets in chosen]
        grids = (self._gather(corner, axes) for corner in _positions(start, kept))
        elements = [_core.grid_element(indices, grid.shape, grid.flat, None) for grid in grids]
        return from_flat(elements, tuple(map(len, kept))) if kept else elements[0]

    def __bool__(self) -> bool:
        raise TypeError(
            "an Array has no truth value; pass it to model.add, aw.all_of or aw.any_of, "
            "or test len(array)"
        )

    def __hash__(self) -> int:
        """By identity, as for an expression, so that it can be a key of an assignment."""
        return object.__hash__(self)

    def __repr__(self) -> str:
        if len(self._flat) <= _SHOWN_ITEMS:
            return plain(f"Array({nested_lists(self)})")
        first = ", ".join(map(repr, self._flat[:3]))
        return plain(f"Array([{first}, ..., {self._flat[-1]!r}], shape={self._shape})")

    def __reduce__(self) -> tuple[Any, ...]:
        # Together, expressions pickle faster and store what they share once.
        is_uniform = set(map(type, self._flat)) == {_core.Expr}
        return from_flat, (_core.Bundle(self._flat) if is_uniform else self._flat, self._shape)

    def __matmul__(self, other: Any) -> Any:
        return _matrix_product(self, Array(other))

    def __rmatmul__(self, other: Any) -> Any:
        return _matrix_product(Array(other), self)

    def __neg__(self) -> Array:
        return from_flat(map(operator.neg, self._flat), self._shape)

    def __pos__(self) -> Array:
        return from_flat(map(operator.pos, self._flat), self._shape)

    def __abs__(self) -> Array:
        return from_flat(map(abs, self._flat), self._shape)

    def __invert__(self) -> Array:
        return from_flat(map(_core.not_, self._flat), self._shape)

    def __eq__(self, other: object) -> Array:  # type: ignore[override]
        return elementwise(operator.eq, self, other)

    def __ne__(self, other: object) -> Array:  # type: ignore[override]
        return elementwise(operator.ne, self, other)

    __lt__, __le__ = _forward(operator.lt), _forward(operator.le)
    __gt__, __ge__ = _forward(operator.gt), _forward(operator.ge)
    __add__, __radd__ = _forward(operator.add), _reflected(operator.add)
    __sub__, __rsub__ = _forward(operator.sub), _reflected(operator.sub)
    __mul__, __rmul__ = _forward(operator.mul), _reflected(operator.mul)
    __floordiv__, __rfloordiv__ = _forward(operator.floordiv), _reflected(operator.floordiv)
    __truediv__, __rtruediv__ = _forward(operator.truediv), _reflected(operator.truediv)
    __mod__, __rmod__ = _forward(operator.mod), _reflected(operator.mod)
    __pow__, __rpow__ = _forward(operator.pow), _reflected(operator.pow)
    __and__, __rand__ = _forward(operator.and_), _reflected(operator.and_)
    __or__, __ror__ = _forward(operator.or_), _reflected(operator.or_)
    __xor__, __rxor__ = _forward(operator.xor), _reflected(operator.xor)


def from_flat(items: Iterable[Any], shape: tuple[int, ...]) -> Array:
    array = Array.__new__(Array)
    array._flat, array._shape = tuple(items), shape
    return array


def nested_lists(array: Array) -> list[Any]:
    return list(array) if len(array.shape) == 1 else [nested_lists(row) for row in array]


def _is_axis(value: object) -> bool:
    return isinstance(value, (list, tuple, range, Array)) or is_foreign_array(value)


def _listed(items: Any) -> list[Any]:
    if isinstance(items, dict):
        raise TypeError("Array was given a dict, which yields its keys; pass .values()")
    return to_lists(items) if is_foreign_array(items) else list(items)


def _is_parted(index: Any) -> bool:
    """Tell whether a slice parts the other indices. NumPy then puts a list's axis first."""
    places = [
        place
        for place, part in enumerate(index if isinstance(index, tuple) else ())
        if not (part is None or part is ... or isinstance(part, slice))
    ]
    return bool(places) and places[-1] - places[0] >= len(places)


def _offset(offsets: range, index: object) -> int:
    position = _core.as_integer(index)
    if position is None:
        raise TypeError(
            f"an array's index must be an integer, a slice or an expression, not {index!r}"
        )
    if not -len(offsets) <= position < len(offsets):
        raise IndexError(f"index {position} is out of range for an axis of length {len(offsets)}")
    return offsets[position]


def _pick(offsets: range, indices: list[Any]) -> list[int]:
    """Select by a list of positions, or by a mask."""
    if not indices or not all(isinstance(index, bool) for index in indices):
        return [_offset(offsets, index) for index in indices]
    if len(indices) != len(offsets):
        raise IndexError(f"a mask of length {len(indices)} for an axis of length {len(offsets)}")
    return [offset for offset, keep in zip(offsets, indices, strict=True) if keep]


def _positions(start: int, axes: Sequence[Sequence[int]]) -> list[int]:
    positions = [start]
    for offsets in axes:
        positions = [position + offset for position in positions for offset in offsets]
    return positions


def _as_operand(value: Any, other: Any) -> Array:
    if isinstance(value, Array):
        return value
    # Beside symbolic variables, a tuple is one of their values.
    is_symbol = isinstance(value, tuple) and any(map(_core.is_symbolic, getattr(other, "flat", ())))
    if _is_axis(value) and not is_symbol:
        return Array(value)
    return from_flat(plain_numbers([value]), ())


def _broadcast(array: Array, shape: tuple[int, ...]) -> Sequence[Any]:
    if array.shape == shape:
        return array.flat
    own = [range(1)] * (len(shape) - len(array.shape)) + array._offsets()
    pairs = zip(own, shape, strict=True)
    return array._gather(
        0, [axis if len(axis) == size else [0] * size for axis, size in pairs]
    ).flat


def elementwise(function: Callable[[Any, Any], Any], left: Any, right: Any) -> Array:
    a, b = _as_operand(left, right), _as_operand(right, left)
    rank = max(len(a.shape), len(b.shape))
    lengths = list(zip(*((1,) * (rank - len(x.shape)) + x.shape for x in (a, b)), strict=True))
    if any(m != n and 1 not in (m, n) for m, n in lengths):
        raise ModelError(f"arrays of shapes {a.shape} and {b.shape} cannot be combined")
    shape = tuple(n if m == 1 else m for m, n in lengths)
    return from_flat(map(function, _broadcast(a, shape), _broadcast(b, shape)), shape)


def _matrix_product(a: Array, b: Array) -> Any:
    if max(len(a.shape), len(b.shape)) > 2 or a.shape[-1] != b.shape[0]:
        raise ModelError(
            f"@ needs vectors or matrices whose inner lengths agree, not {a.shape} and {b.shape}"
        )
    rows, columns = ([x] if len(x.shape) == 1 else list(x) for x in (a, b.T))
    sums = [_core.dot(row, column) for row in rows for column in columns]
    shape = a.shape[:-1] + b.shape[1:]
    return from_flat(sums, shape) if shape else sums[0]
