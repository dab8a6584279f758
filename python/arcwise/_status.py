"""How a solve ended."""

import enum

from ._errors import warn


class Status(enum.Enum):
    """How a solve ended. Each equals its own name, so `status == "OPTIMAL"` works too."""

    __module__ = "arcwise"

    OPTIMAL = "optimal"
    """The solution is proven to be the best."""
    FEASIBLE = "feasible"
    """There is a solution. If the model has an objective, a better one may exist."""
    INFEASIBLE = "infeasible"
    """There is proven to be no solution."""
    UNKNOWN = "unknown"
    """The search stopped with neither a solution nor a proof."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, str):
            return self is other or NotImplemented
        # Equal objects must hash alike, so only one spelling can be equal.
        if not other.isupper() and other.upper() in Status.__members__:
            warn(f"a status never equals {other!r}; write {other.upper()!r}")
        return self._name_ == other

    def __hash__(self) -> int:
        return hash(self._name_)

    def __repr__(self) -> str:
        return f"Status.{self.name}"
