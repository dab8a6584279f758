"""Picks a model's constraints by their names."""

from __future__ import annotations

from collections.abc import Iterable
from fnmatch import fnmatchcase

from ._errors import ModelError, suggestion


def select(call: str, patterns: object, names: list[str | None]) -> list[int]:
    """Give the positions of the names that are, or match, one of the patterns; for `None`, all."""
    if patterns is None:
        return list(range(len(names)))
    if isinstance(patterns, str) or not isinstance(patterns, Iterable):
        patterns = [patterns]
    known = dict.fromkeys(name for name in names if name is not None)
    chosen = set()
    for pattern in patterns:
        if not isinstance(pattern, str):
            raise TypeError(f"{call} takes names of constraints, as strings, not {pattern!r}")
        # A name such as "cover[Mon]" would not match itself as a pattern.
        matches = [pattern] if pattern in known else []
        if not {"*", "?", "["}.isdisjoint(pattern):
            matches += (name for name in known if fnmatchcase(name, pattern))
        if not matches:
            advice = suggestion(pattern, list(known))
            raise ModelError(f"{call} was given {pattern!r}, but no constraint is so named{advice}")
        chosen.update(matches)
    return [position for position, name in enumerate(names) if name in chosen]
