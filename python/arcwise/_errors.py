"""The package's exceptions and warnings."""

from __future__ import annotations

import sys

from ._text import plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_COMPARED = 5000


class Error(Exception):
    """The base of Arcwise's errors."""

    __module__ = "arcwise"
    # The native module's class for panics can only be given a base that is laid out as its own.
    __slots__ = ()


class ModelError(Error, ValueError):
    """The model, or a part of it, is not one that the solver can take."""

    __module__ = "arcwise"

    def __str__(self) -> str:
        return plain(super().__str__())


class EntryTypeError(ModelError, TypeError):
    """An assignment has a value of the wrong type, or a string as a key that names no one variable.

    Programs written against release 1 catch the second as a `TypeError`.
    """


class NumberError(ModelError, TypeError):
    """A number that no model can hold, such as NaN. Release 1 refused it with a `TypeError`."""


class ParseError(Error, ValueError):
    """A file is malformed, unsupported or too large. The message gives file, line and cause."""

    __module__ = "arcwise"

    def __str__(self) -> str:
        return plain(super().__str__())


class InternalError(Error):
    """A panic, or a solution that failed its check."""

    __slots__ = ()

    def __str__(self) -> str:
        request = "This is a bug in Arcwise; please report it with the model"
        return f"internal error: {super().__str__()}. {request}"


class NoSolutionError(Error):
    """A value was read from a result that holds no solution."""

    __module__ = "arcwise"


class LimitReached(Error):
    """A limit ended a call before it had its answer. `count` is the number of solutions so far."""

    __module__ = "arcwise"

    count: int
    """The number of solutions found before the limit."""

    def __init__(self, count: int, cause: str | None = None) -> None:
        super().__init__(count)
        self.count = count
        self._cause = cause

    def __str__(self) -> str:
        if self._cause is not None:
            return f"the search stopped early, after {self.count:,} solutions: {plain(self._cause)}"
        if not self.count:
            return "a limit stopped the search before it had an answer"
        return f"a limit stopped the search after {self.count:,} solutions; there may be more"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the solver. `result` holds the best found so far.

    That is a `Result`, or a `Conflict` if `explain` had found one.
    """

    __module__ = "arcwise"

    result: Any
    """The best found so far."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result


# What other solvers call things, in lower case and without underscores.
_SPELLINGS = {
    "Model": {
        ("newintvar", "intvar"): "model.int_var(0, 9, name='x')",
        ("newboolvar", "boolvar"): "model.bool_var(name='b')",
        ("addvariable", "addvariables"): "model.var(values) or model.vars(keys, values)",
        ("addconstraint", "post"): "model.add(x < y)",
        ("addalldifferent", "alldifferent"): "model.add(aw.all_different(items))",
        ("getsolution",): "model.solve()",
        ("getsolutions", "solveall"): "model.solutions()",
    },
    "Expr": {
        ("value", "getvalue", "varvalue", "solutionvalue"): "model.solve()[x]",
        ("not", "negated"): "~condition",
        ("onlyenforceif",): "condition.implies(constraint)",
    },
    "Result": {
        ("value", "getvalue", "get"): "result[x]",
        ("values", "todict", "items"): "result.solution.to_dict()",
        ("toframe",): "result.solution.to_frame(tasks)",
        ("objectivevalue",): "result.objective",
    },
}


def no_attribute(owner: object, name: str) -> AttributeError:
    kind, bare = type(owner).__name__, name.lower().replace("_", "")
    ours = [f"; write {it}" for names, it in _SPELLINGS.get(kind, {}).items() if bare in names]
    message = f"{kind!r} object has no attribute {name!r}{''.join(ours)}"
    return AttributeError(message, name=name, obj=owner)


def suggestion(name: str, known: list[str]) -> str:
    """The end of a message on an unknown name: the nearest known one, if any is near."""
    from difflib import get_close_matches

    # Comparing is slow, and a model may have millions of names.
    alike = [other for other in known if other[:1].lower() == name[:1].lower()][:_MOST_COMPARED]
    near = get_close_matches(name[:200], alike, 1)
    return f"; did you mean {near[0]!r}?" if near else ""


def warn(message: str) -> None:
    """Warn at the nearest line outside this package."""
    import warnings

    frame, level, ours = sys._getframe(), 1, (__package__, f"{__package__}._spread")
    while frame.f_back and frame.f_globals.get("__package__") in ours:
        frame, level = frame.f_back, level + 1
    warnings.warn(plain(message), stacklevel=level)
