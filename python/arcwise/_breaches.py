"""The hard constraints that a plan breaks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _core
from ._statement import Statement, counted, under_their_lines

if TYPE_CHECKING:
    from ._types import Stated


class Breach(Statement):
    """A hard constraint that is broken."""

    __slots__ = ("amount",)

    amount: Any
    """How far a comparison is from holding; 1 for any other constraint."""

    def __init__(self, stated: Stated, amount: Any) -> None:
        super().__init__(*stated)
        self.amount = amount

    def __str__(self) -> str:
        return f"{super().__str__()} (off by {self.amount})"


class Breaches(list[Breach]):
    """A list that prints as a report."""

    def __str__(self) -> str:
        return "\n".join([self._headline(), *under_their_lines(self)])

    def _repr_html_(self) -> str:
        from ._html import statements_html

        return statements_html(self._headline(), self)

    def _headline(self) -> str:
        if not self:
            return "No constraint is broken."
        return f"{counted(len(self), 'constraint')} {'is' if len(self) == 1 else 'are'} broken:"


def check(model: _core.Model, assignment: object) -> Breaches:
    return Breaches(Breach(*record) for record in _core.breaches(model, assignment))
