"""How a solve ended."""

import enum


class Status(enum.Enum):
    """How a solve ended."""

    __module__ = "arcwise"

    OPTIMAL = "optimal"
    """The solution is proven to be the best."""
    FEASIBLE = "feasible"
    """There is a solution. If the model has an objective, a better one may exist."""
    INFEASIBLE = "infeasible"
    """There is proven to be no solution."""
    UNKNOWN = "unknown"
    """The search stopped with neither a solution nor a proof."""

    def __repr__(self) -> str:
        return f"Status.{self.name}"
