# Names for annotations. They exist for type checkers alone.

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from logging import Logger, LoggerAdapter
from types import CodeType
from typing import Any, Protocol, SupportsIndex, TypeAlias, TypedDict

from ._core import Branch, Expr, Solution
from ._nearest import Nearest
from ._watching import Progress

Integer: TypeAlias = SupportsIndex | float
Real: TypeAlias = Integer | Decimal | Fraction
Number: TypeAlias = Expr | Real
Condition: TypeAlias = Expr | bool
Value: TypeAlias = Expr | Hashable
Count: TypeAlias = Number | Sequence[Number]
Time: TypeAlias = Number | Sequence[Integer]
Pairs: TypeAlias = Sequence[Any] | Mapping[Any, Any] | Shaped | Callable[[Any, Any], Any]
ByLabel: TypeAlias = Real | Sequence[Any] | Mapping[Any, Any] | Shaped
Prune: TypeAlias = Callable[..., Iterable[tuple[int, Any]] | None]
Constraints: TypeAlias = Condition | Iterable[Constraints]
GridShape: TypeAlias = int | tuple[int, ...]
Order: TypeAlias = str | Callable[[Expr, Sequence[Any]], Any]
Assignment: TypeAlias = Solution | Nearest | Mapping[Any, Any]
Branching: TypeAlias = Branch | Sequence[Branch]
OnSolution: TypeAlias = Callable[[Solution], object]
OnProgress: TypeAlias = Callable[[Progress], object]
Log: TypeAlias = bool | TextFile | Logger | LoggerAdapter[Any]
Figures: TypeAlias = tuple[list[Any], list[Any], Any, Any, float | None, str]
Watcher: TypeAlias = Callable[[list[int], int, int | None, int | None], bool]
Layout: TypeAlias = tuple[int, ...] | list[Any] | None
Members: TypeAlias = tuple[list[int], list[Condition], list[int]]
Stated: TypeAlias = tuple[Condition, str | None, CodeType | str, int]

class Shaped(Protocol):
    """An array of NumPy or pandas."""

    @property
    def ndim(self) -> int: ...

class Event(Protocol):
    def is_set(self) -> bool: ...

class TextFile(Protocol):
    def write(self, text: str, /) -> object: ...

class Executor(Protocol):
    @property
    def submit(self) -> Callable[..., Any]: ...

class EnumerationOptions(TypedDict, total=False):
    time_limit: float | None
    node_limit: int | None
    memory_limit: float | None
    threads: int
    seed: int
    algorithm: str
    params: dict[str, Any] | None
    var_order: Order | None
    value_order: Order | None
    search: Branching | None
    arc_consistency: str | None
    hint: Assignment | None
    assume: Constraints
    stop: Event | None
    progress: bool | None

class SolveOptions(EnumerationOptions, total=False):
    gap: float | None
    on_solution: OnSolution | None
    on_progress: OnProgress | None
    log: Log | None
    executor: Executor | None
