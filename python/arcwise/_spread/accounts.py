"""What the workers have found, kept in the way that each call needs."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Iterator
from typing import NamedTuple

from .. import _core
from .backlog import Backlog, Subproblem
from .messages import Finding, Survey

UNLIMITED = 2**64 - 1
# A reply lists no more solutions than have this many values among them.
MOST_LISTED_VALUES = 1 << 18


class Account:
    """Counts the solutions of each piece."""

    def __init__(self) -> None:
        self.survey: Survey | None = None
        self.held: list[int] = []
        self.found: Counter[int] = Counter()
        """Only the pieces that have any."""
        self._listed_groups: set[tuple[int, int]] = set()

    def wants(self, subproblem: Subproblem) -> bool:
        return subproblem.group not in self._listed_groups

    def best(self, subproblem: Subproblem) -> tuple[int, list[int]] | None:
        """The cost to beat there, and the values that have it."""
        return None

    def room(self) -> int:
        """The solutions that are worth finding before a reply."""
        return UNLIMITED

    def enter(self, piece: int, subproblem: Subproblem, finding: Finding) -> None:
        self.found[piece] += finding.solutions
        if subproblem.group is not None:
            self._listed_groups.add(subproblem.group)

    def total(self) -> int:
        """The solutions that the pieces' own so far make together."""
        if self.survey is None or len(self.found) < self.survey.pieces:
            return 0
        factors = Counter([*self.found.values(), *self.survey.free_sizes])
        return math.prod(factor**times for factor, times in factors.items())

    def level(self) -> int:
        """The level of optimisation that is in hand."""
        return 0

    def figures(self, backlog: Backlog) -> tuple[int | None, int | None]:
        """An objective and a bound for the progress line."""
        return None, None


class Listing(Account):
    """Holds solutions until they are asked for."""

    def __init__(self, width: int, limit: int | None) -> None:
        super().__init__()
        self._width, self._limit = width, UNLIMITED if limit is None else limit
        self._batches: deque[Iterator[list[int]]] = deque()
        self.delivered = 0

    def room(self) -> int:
        # Batches start small, since the caller may want just a few.
        most = min(MOST_LISTED_VALUES // max(self._width, 1), 256 + self.delivered)
        return max(1, min(most, self._limit - self.found[0]))

    def enter(self, piece: int, subproblem: Subproblem, finding: Finding) -> None:
        super().enter(piece, subproblem, finding)
        values, width = finding.values, self._width
        rows = (values[row * width : (row + 1) * width] for row in range(finding.solutions))
        self._batches.append(rows)

    def take(self) -> list[int] | None:
        while self._batches:
            if (values := next(self._batches[0], None)) is not None:
                return values
            self._batches.popleft()
        return None

    def total(self) -> int:
        return self.delivered


class Incumbent(NamedTuple):
    costs: list[int]
    """By level: the penalties, then the objectives, negated where they are maximised."""
    values: list[int]
    solution: _core.Solution
    objectives: list[int]
    violated: list[int]
    source: str | None
    """The worker that found it, unless it is the hint."""


class Ranking(Account):
    """Keeps the best solution. Levels are optimised in turn, with those before them held."""

    def __init__(self, job: _core.Job, width: int) -> None:
        super().__init__()
        self._job, self._board, self._values = job, job.scoreboard(), [0] * width
        self._priorities, self._objectives = job.levels()
        self.levels = self._priorities + len(self._objectives)
        self.incumbent: Incumbent | None = None
        self._posted: Incumbent | None = None
        self._improvements = 0
        # For the level in hand, by piece.
        self._bests: dict[int, tuple[int, list[int]]] = {}

    def offer(self, values: list[int], source: str | None = None) -> None:
        """Take a solution of the whole model, if it is the best so far."""
        solution, penalties, objectives, violated = self._job.accept(values)
        signs = (sign for sign, _ in self._objectives)
        costs = penalties + [sign * value for sign, value in zip(signs, objectives, strict=True)]
        if self.incumbent is None or costs < self.incumbent.costs:
            self.incumbent = Incumbent(costs, values, solution, objectives, violated, source)
            self._improvements += 1

    def start_from_incumbent(self) -> None:
        """Only where the model is one piece, as it is with a hint or with several levels."""
        if self.incumbent is not None and len(self.held) < self.levels:
            self._bests = {0: (self.incumbent.costs[len(self.held)], self.incumbent.values)}
            self.found[0] = 1

    def hold_level(self) -> None:
        assert self.incumbent is not None
        self.held = self.incumbent.costs[: len(self.held) + 1]
        self.start_from_incumbent()

    def wants(self, subproblem: Subproblem) -> bool:
        best = self.best(subproblem)
        return best is None or subproblem.bound is None or subproblem.bound < best[0]

    def best(self, subproblem: Subproblem) -> tuple[int, list[int]] | None:
        return self._bests.get(subproblem.pieces[0] if subproblem.pieces else 0)

    def enter(self, piece: int, subproblem: Subproblem, finding: Finding) -> None:
        if piece in self._bests and self._bests[piece][0] <= finding.cost:
            return
        if finding.variables is None:
            # The cost of a soft constraint may have been overstated.
            self.offer(finding.values, finding.source)
            self.start_from_incumbent()
            self.found[piece] = 1
            return
        for variable, value in zip(finding.variables, finding.values, strict=True):
            self._values[variable] = value
        self.found[piece] = 1
        if self.survey is not None and len(self.found) == self.survey.pieces:
            self.offer(self._values.copy(), finding.source)
        self._bests[piece] = (finding.cost, finding.values)

    def total(self) -> int:
        return self._improvements

    def level(self) -> int:
        return len(self.held)

    def _sign(self) -> int:
        position = len(self.held) - self._priorities
        return self._objectives[position][0] if 0 <= position < len(self._objectives) else 1

    def least_cost(self, backlog: Backlog) -> int | None:
        """What no solution can beat at the level in hand, if anything is known."""
        if self.survey is None or None in backlog.open:
            return None
        total = self._sign() * self.survey.constant
        for piece in range(self.survey.pieces):
            costs = [self._bests[piece][0]] if piece in self._bests else []
            for subproblem in backlog.open.get(piece, ()):
                if subproblem.bound is None:
                    return None
                costs.append(subproblem.bound)
            if not costs:
                return None
            total += min(costs)
        return total

    def is_ideal(self) -> bool:
        """Tell whether the best solution has the least conceivable cost at the level in hand."""
        position = len(self.held) - self._priorities
        ideal = 0 if position < 0 else math.prod(self._objectives[position])
        return self.incumbent is not None and self.incumbent.costs[len(self.held)] == ideal

    def post(self, backlog: Backlog) -> None:
        """Tell the scoreboard what has been proved, and then what has been found."""
        board, best = self._board, self.incumbent
        board.note_bound(len(self.held), self.figures(backlog)[1])
        if best is not None and best is not self._posted:
            board.note_solution(best.costs[: self._priorities], best.objectives, best.source)
            self._posted = best
        if 0 < self.levels == len(self.held):
            board.note_proof()

    def figures(self, backlog: Backlog) -> tuple[int | None, int | None]:
        if len(self.held) == self.levels:
            return None, None
        best = self.incumbent.costs[len(self.held)] if self.incumbent else None
        sign, least = self._sign(), self.least_cost(backlog)
        return best and sign * best, least and sign * least
