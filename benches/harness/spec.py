"""What a benchmark row is made of, and what a solver hands back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Outcome:
    """One solver's result on one instance."""

    answer: int | bool | None = None  # a count, a proven optimum or satisfiability
    solution: Any = None
    seconds: float | None = None  # set when only a part of the call is to be timed
    counters: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Target:
    """Arcwise is to be `factor` times as fast as each of `peers`."""

    factor: float
    peers: Sequence[str]


@dataclass(frozen=True)
class Row:
    """Instances whose times are summed, and the solvers that race on them."""

    name: str
    instances: Callable[[], Sequence[Any]]
    solvers: Mapping[str, Callable[[Any], Outcome]]
    check: Callable[[Any, Outcome], bool] | None = None
    floor: Target | None = None
    aim: Target | None = None


@dataclass(frozen=True)
class Growth:
    """Caps on how much more Arcwise may spend on `large` than on `small`."""

    name: str
    small: Row
    large: Row
    time: float
    memory: float
