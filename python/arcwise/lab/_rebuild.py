"""Builds one model from the parts of another."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import _core
from .._functions import any_of
from .._model import Model

if TYPE_CHECKING:
    from .._types import Stated


def statements(model: Model) -> list[Stated]:
    return model._native.statements(range(model._native.size()[1]))


def without_constraints(model: Model) -> Model:
    """Copy the variables, the soft constraints and the objectives."""
    bare = model.copy()
    bare._native = _core.without_constraints(model._native, range(model._native.size()[1]))
    return bare


def restate(model: Model, stated: Stated) -> None:
    """Add a constraint under its old name and location, so that conflicts lead back to it."""
    constraint, name, code, position = stated
    # A plain False would warn a second time.
    model._native.add((any_of([]) if constraint is False else constraint,), name, code, position)
