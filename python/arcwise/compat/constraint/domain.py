"""Variables and their domains."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import Any

__all__ = ["Domain", "Unassigned", "Variable", "check_if_compiled"]


def check_if_compiled() -> bool:
    """Tell whether the search runs as native code, which here it always does."""
    return True


class Variable:
    """A named object to use as a variable. Any other hashable object serves as well."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __repr__(self) -> str:
        return str(self.name)


Unassigned = Variable("Unassigned")


class Domain(list[Any]):
    """A list of values, some of which a search can hide and later bring back."""

    def __init__(self, set: Iterable[Any]) -> None:
        self.extend(set)
        self._hidden: list[Any] = []
        self._states: list[int] = []

    def resetState(self) -> None:
        """Bring back every hidden value, and forget the saved states."""
        self.extend(self._hidden)
        self._hidden.clear()
        self._states.clear()

    def pushState(self) -> None:
        """Mark the point that the next `popState` returns to."""
        self._states.append(len(self._hidden))

    def popState(self) -> None:
        """Bring back what was hidden since the matching `pushState`."""
        mark = self._states.pop()
        self.extend(self._hidden[mark:])
        del self._hidden[mark:]

    def hideValue(self, value: Any) -> None:
        """Take a value out until the state is popped or reset."""
        at = self.index(value)
        if self[at] is not value:
            # 1, 1.0 and True are equal, yet a constraint may tell them apart.
            at = next((i for i, other in enumerate(self) if other is value), at)
        self._hidden.append(self.pop(at))


def _like(model: Iterable[Any], values: Iterable[Any]) -> Domain:
    """A new domain of these values, with the class and the attributes of a user's own."""
    if type(model) is Domain or not isinstance(model, Domain):
        return Domain(values)
    domain = copy.copy(model)
    domain[:], domain._hidden, domain._states = values, [], []
    return domain
