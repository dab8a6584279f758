"""What passes between the caller and a worker. `rust/core/src/solve/spread/` explains them."""

from __future__ import annotations

from typing import NamedTuple


class Order(NamedTuple):
    held: list[int]
    pieces: tuple[int, int] | None
    region: bytes
    best: tuple[int, list[int]] | None
    work: int
    seconds: float
    solutions: int
    patience: int
    ways: int
    time_limit: float | None
    node_limit: int | None


class Survey(NamedTuple):
    pieces: int
    constant: int
    free_sizes: list[int]


class Finding(NamedTuple):
    solutions: int
    values: list[int]
    variables: list[int] | None
    cost: int
    source: str
    bound: int | None
    left: list[tuple[bytes, int | None, int | None]]
    """Each with its region, its bound and its group."""


class Reply(NamedTuple):
    survey: Survey | None
    findings: list[Finding]
    is_stopped: bool
    counters: list[int]
    work: int
    setup_work: int
    setup_seconds: float
    log: object
    """What the scoreboard takes as an extract, if the call has a log."""
    thread: tuple[str, int]
    """The worker and the thread that ran it."""


class Missing(NamedTuple):
    """This worker does not have the model."""

    worker: str


class Raised(NamedTuple):
    """The search raised this, and so must the call."""

    error: BaseException
    traceback: str | None = None


class Broken(NamedTuple):
    """The subproblem could not be run."""

    cause: str

    @classmethod
    def by(cls, error: BaseException, context: str = "the executor failed") -> Broken:
        detail = f": {error}".rstrip(": .")
        return cls(f"{context} ({type(error).__name__}{detail})")


Outcome = Reply | Missing | Raised | Broken


class Label(NamedTuple):
    """Names a call to the workers."""

    caller: str
    number: int
    live: frozenset[int]
    """That caller's calls that are not over. A worker may forget the other ones before this."""
