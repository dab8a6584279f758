"""What a solve returns."""

from __future__ import annotations

from ._errors import NoSolutionError, no_attribute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ._breaches import Breach
    from ._core import Solution
    from ._history import Sample
    from ._nearest import Nearest
    from ._statement import Listing, Preference
    from ._status import Status

_STATUSES: dict[str, Status] = {}
"""By value. It is filled on first use, since importing `enum` takes as long as all the rest."""


class Stats:
    """The work that a search did."""

    nodes: int
    """Branches tried, or the moves of a local search."""
    failures: int
    """Dead ends."""
    checks: int
    """Tuples tested against a binary constraint; a machine word of them counts once."""
    propagations: int
    """Runs of a propagator."""
    backjumps: int
    """Backtracks that skipped at least one level."""
    restarts: int
    """Times that the search began again."""
    nogoods: int
    """Nogoods learnt."""
    solutions: int
    """Solutions found."""
    seconds: float
    """Wall-clock time."""

    def __init__(self, counters: Sequence[int], seconds: float) -> None:
        (
            self.nodes,
            self.failures,
            self.checks,
            self.propagations,
            self.backjumps,
            self.restarts,
            self.nogoods,
            self.solutions,
        ) = counters
        self.seconds = seconds

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={round(value, 6)}" for name, value in vars(self).items())
        return f"Stats({fields})"


NO_WORK = (0,) * 8


def gap(objective: Any, bound: Any) -> float:
    if objective == bound:
        return 0.0
    return float(abs(objective - bound) / abs(objective)) if objective else float("inf")


def one_or_tuple(values: Sequence[Any]) -> Any:
    return values[0] if len(values) == 1 else tuple(values) or None


class Result:
    """The outcome of `Model.solve`. It is true if it holds a solution."""

    __module__ = "arcwise"
    # Without this, Python would iterate by calling `result[0]`, `result[1]` and so on for ever.
    __iter__ = None

    solution: Solution | None
    """The best solution found."""
    objective: Any
    """That solution's objective: a number, a tuple of them if there are several, or `None`."""
    bound: Any
    """No solution of the least penalty has a better objective than this. `None` if unknown."""
    gap: float | None
    """`abs(objective - bound) / abs(objective)`, or `None` without both.

    It is 0.0 if they are equal, and otherwise infinite at an objective of 0. With soft constraints
    or several objectives, it is that of the first priority or objective that is not yet proven.
    """
    penalty_bound: Any
    """No solution has a smaller `penalty` than this. `None` if there is known to be none."""
    nearest: Nearest | None
    """After a local search that found no solution, its best assignment, with `.violated`."""
    stats: Stats
    """The work that the search did."""
    _violated: Listing[list[Preference]]
    _relaxed: Listing[Sequence[Breach]]

    def __init__(
        self,
        solution: Solution | None,
        stats: Stats,
        *,
        objectives: Sequence[Any] = (),
        bounds: Sequence[Any] = (),
        gap: float | None = None,
        penalty: Any = None,
        penalty_bound: Any = None,
        violated: Listing[list[Preference]] = list,
        status: str,
        history: Sequence[Sample] = (),
        nearest: Nearest | None = None,
    ) -> None:
        self.solution = solution
        self.objective = one_or_tuple(objectives)
        self.bound = self.objective if status == "optimal" else one_or_tuple(bounds)
        self.gap = gap
        self.penalty_bound = penalty_bound
        self._violated = violated
        self._relaxed = []
        self.nearest = nearest
        self.stats = stats
        self._status = status
        self._penalty = penalty
        self._history = history

    def __getstate__(self) -> dict[str, Any]:
        state = {**vars(self), "violated": self.violated, "relaxed": self.relaxed}
        del state["_violated"], state["_relaxed"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in {"relaxed": [], "_penalty": None, **state}.items():
            setattr(self, name, value)
        if "gap" not in state:
            self._derive_gap()

    def _derive_gap(self) -> None:
        """An older pickle has neither figure, and nothing that bounds the penalty."""
        self.gap = 0.0 if self._status == "optimal" else None
        self.penalty_bound = 0 if self else None
        if self.objective is not None and self.bound is not None:
            both = self.objective, self.bound
            levels = zip(*both, strict=True) if isinstance(self.bound, tuple) else [both]
            self.gap = next((gap(*level) for level in levels if level[0] != level[1]), 0.0)

    @property
    def violated(self) -> list[Preference]:
        """The soft constraints that are broken, each with `.name`, `.weight` and `.priority`."""
        if callable(found := self._violated):
            found = self._violated = found()
        return found

    @violated.setter
    def violated(self, preferences: list[Preference]) -> None:
        self._violated = preferences

    @property
    def relaxed(self) -> Sequence[Breach]:
        """The hard constraints that `relax` gave up, each with `.name`, `.location`, `.amount`."""
        if callable(found := self._relaxed):
            found = self._relaxed = found()
        return found

    @relaxed.setter
    def relaxed(self, breaches: Sequence[Breach]) -> None:
        self._relaxed = breaches

    @property
    def penalty(self) -> Any:
        """The weight of the broken soft constraints, over all priorities."""
        if self and self._penalty is None:
            return sum(broken.weight for broken in self.violated)
        return self._penalty if self else None

    @property
    def status(self) -> Status:
        """How the solve ended."""
        if not _STATUSES:
            from ._status import Status

            _STATUSES.update({status.value: status for status in Status})
        return _STATUSES[self._status]

    def __bool__(self) -> bool:
        return self.solution is not None

    def __getitem__(self, item: Any) -> Any:
        """Read `self.solution[item]`, or raise `NoSolutionError`."""
        if self.solution is None:
            advice = "model.explain() says why"
            if self._status == "unknown":
                advice = "the search stopped first, so allow it more time"
            raise NoSolutionError(
                f"there is no solution to read: the status is {self.status.name}; {advice}"
            )
        return self.solution[item]

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            raise no_attribute(self, name)

    def _repr_html_(self) -> str:
        from ._html import result_html

        return result_html(self)

    def __repr__(self) -> str:
        parts = [self.status.name]
        if self.relaxed:
            parts.append(f"relaxed={len(self.relaxed)}")
        if self.violated:
            parts.append(f"penalty={self.penalty}")
        for name in ("objective", "bound", "solution", "nearest"):
            if getattr(self, name) is not None:
                parts.append(f"{name}={getattr(self, name)!r}")
        return f"Result({', '.join(parts)})"
