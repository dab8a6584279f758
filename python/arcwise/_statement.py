"""A constraint as the user stated it, for reports."""

from __future__ import annotations

from ._text import plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from types import CodeType
    from typing import Any, TypeAlias, TypeVar

    from ._core import Model
    from ._types import Condition, Members, Stated

    _T = TypeVar("_T")
    Listing: TypeAlias = _T | Callable[[], _T]
    """A list, or a function that makes it when it is first read."""

# A line that adds constraints in a loop may account for thousands.
_SHOWN_FOR_A_LINE = 40
# Listing more constraints than this would make a result late, so it waits until they are read.
_MOST_AT_ONCE = 10_000


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Statement:
    """A constraint, with its name and the place that stated it."""

    __slots__ = ("_code", "_position", "constraint", "name")

    constraint: Condition
    """The constraint itself."""
    name: str | None
    """The name given to `add` or `prefer`, or `None`."""

    def __init__(
        self, constraint: Condition, name: str | None, code: CodeType | str, position: int | None
    ) -> None:
        """The place is a code object and an instruction, or a path and a line."""
        self.constraint = constraint
        self.name = name
        self._code = code
        self._position = position

    @property
    def location(self) -> str:
        """The file and the line, as in `roster.py:12`."""
        path, line = self._place()
        return path if line is None else f"{path}:{line}"

    def _place(self) -> tuple[str, int | None]:
        code, position = self._code, self._position
        if isinstance(code, str) or position is None:
            return str(code), position
        lines = (line for start, end, line in code.co_lines() if start <= position < end)
        return code.co_filename, next(lines, None) or code.co_firstlineno

    def _source(self) -> str:
        """The text of that line. A path that was read from a file is never opened."""
        import linecache

        path, line = self._place()
        return "" if isinstance(self._code, str) else linecache.getline(path, line or 0).strip()

    def _formula(self) -> str:
        return repr(self.constraint)

    def __str__(self) -> str:
        return self._formula() if self.name is None else f"{plain(self.name)}: {self._formula()}"

    def __repr__(self) -> str:
        return f"<{self} at {plain(self.location)}>"

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        """Code objects do not pickle."""
        slots = (slot for kind in type(self).__mro__[:-1] for slot in vars(kind)["__slots__"])
        state = {slot: getattr(self, slot) for slot in slots}
        state["_code"], state["_position"] = self._place()
        return None, state


class Preference(Statement):
    """A soft constraint."""

    __slots__ = ("priority", "weight")

    priority: int
    """The broken weight of a higher priority is minimised first."""
    weight: Any
    """What breaking it adds to the penalty."""

    def __init__(self, stated: Stated, weight: Any, priority: int) -> None:
        super().__init__(*stated)
        self.weight = weight
        self.priority = priority

    def __str__(self) -> str:
        priority = f", priority {self.priority}" if self.priority else ""
        return f"{super().__str__()} (weight {self.weight}{priority})"


class _Definedness(Statement):
    """An undefined objective rules an assignment out, as a constraint would."""

    __slots__ = ("_objective",)

    def __init__(self, objective: Any) -> None:
        super().__init__(objective == objective, None, "the objective", None)
        self._objective = objective

    def _formula(self) -> str:
        return f"{self._objective!r} must be defined"


def listing(make: Callable[[Model], _T], model: Model, size: int) -> Listing[_T]:
    """What `make` gives for the model as it is now. `size` is how many constraints it looks at."""
    if size <= _MOST_AT_ONCE:
        return make(model)
    kept = model.copy()
    return lambda: make(kept)


def preferences_at(model: Model, positions: Sequence[int]) -> Listing[list[Preference]]:
    return listing(
        lambda it: [Preference(*record) for record in it.preferences(positions)],
        model,
        len(positions),
    )


def under_their_lines(statements: Iterable[Statement]) -> list[str]:
    """Report constraints under the lines that stated them."""
    by_location: dict[str, list[Statement]] = {}
    for statement in statements:
        by_location.setdefault(statement.location, []).append(statement)
    lines = []
    for location, alike in by_location.items():
        source = alike[0]._source()
        lines.append(plain(f"{location}: {source}" if source else location))
        lines.extend(f"    {statement}" for statement in alike[:_SHOWN_FOR_A_LINE])
        if (hidden := len(alike) - _SHOWN_FOR_A_LINE) > 0:
            lines.append(f"    ... and {hidden:,} more")
    return lines


def statements_of(
    members: Members,
    model: Model,
    objectives: list[tuple[str, Any]],
    caller: tuple[CodeType | str, int | None],
) -> list[Statement]:
    """The objectives are those at the time of the call, and `caller` is where it assumed."""
    stated, assumed, undefined = members
    return [
        *(Statement(*record) for record in model.statements(stated)),
        *(Statement(constraint, None, *caller) for constraint in assumed),
        *(_Definedness(objectives[at][1]) for at in undefined),
    ]
