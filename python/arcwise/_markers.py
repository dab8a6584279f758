"""Values that mean only themselves."""


class Marker:
    """A named singleton, which stays itself when copied or pickled."""

    __slots__ = ("_name",)

    def __init__(self, name: str) -> None:
        self._name = name

    def __repr__(self) -> str:
        return self._name

    def __reduce__(self) -> str:
        return self._name


ANY = Marker("ANY")
"""In a row of a table or a pattern of `avoid`, matches every value."""

STOP = Marker("STOP")
"""Returned by `on_solution` or `on_progress`, ends the search."""
