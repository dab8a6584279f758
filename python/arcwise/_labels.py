"""The labels of stops or vehicles, and the numbers that the user gives for each."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Number
from typing import Any

from . import _core
from ._errors import ModelError
from ._foreign import plain_numbers
from ._lookup import finder, is_container, require_label
from ._text import listing


class Labels:
    """Distinct labels, numbered in order."""

    def __init__(self, labels: Sequence[Any], noun: str) -> None:
        self.all, self.noun = tuple(labels), noun
        self.numbers: dict[Any, int] = {}
        for at, label in enumerate(self.all):
            if self.numbers.setdefault(label, at) != at:
                raise ModelError(f"the {noun} {label!r} is listed twice")

    def number(self, label: object) -> int:
        require_label(label, f"a {self.noun}")
        if label not in self.numbers:
            known = f"the {self.noun}s are {listing(self.all)}"
            raise ModelError(f"there is no {self.noun} {label!r}; {known}")
        return self.numbers[label]

    def numbers_in(self, given: Any, what: str) -> tuple[Any, ...]:
        """Read one number for all, or one for each label."""
        if not is_container(given):
            if not isinstance(number := plain_numbers([given])[0], Number):
                raise TypeError(
                    f"{what} must be a number, or a list or dict by {self.noun}, not {given!r}"
                )
            return (number,) * len(self.all)
        found = plain_numbers(finder(self.all, what)(given))
        for at, entry in enumerate(found if set(map(type, found)) != {int} else ()):
            if entry is None or (isinstance(entry, float) and entry != entry):
                raise ModelError(f"{self._entry(what, at)} is missing")
            if not isinstance(entry, Number):
                raise TypeError(f"{self._entry(what, at)} must be a number, not {entry!r}")
        return tuple(found)

    def integers_in(self, given: Any, what: str) -> tuple[int, ...]:
        numbers = self.numbers_in(given, what)
        integers: list[Any] = list(map(_core.as_integer, numbers))
        if None in integers:
            at = integers.index(None)
            subject = self._entry(what, at) if is_container(given) else what
            raise TypeError(f"{subject} must be an integer of 64 bits, not {numbers[at]!r}")
        return tuple(integers)

    def _entry(self, what: str, at: int) -> str:
        return f"the entry of {what} for the {self.noun} {self.all[at]!r}"
