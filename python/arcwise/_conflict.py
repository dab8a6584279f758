"""Why a model has no solution."""

from __future__ import annotations

from . import _core
from ._errors import Interrupted, LimitReached, ModelError
from ._result import Result
from ._search import Watcher
from ._selection import select
from ._statement import Statement, counted, statements_of, under_their_lines
from ._text import plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any


class Conflict:
    """Constraints that cannot hold together within the variables' domains."""

    __module__ = "arcwise"

    constraints: list[Statement]
    """In the order added, each with `.name`, `.location`, `.constraint` and a readable `str()`."""
    minimal: bool
    """Whether the rest can hold once any one is left out. A limit may have cut that short."""

    _is_grouped = False
    _has_background = False

    def __init__(
        self,
        constraints: list[Statement],
        *,
        minimal: bool,
        is_grouped: bool = False,
        has_background: bool = False,
    ) -> None:
        self.constraints = constraints
        self.minimal = minimal
        self._is_grouped, self._has_background = is_grouped, has_background

    @property
    def names(self) -> list[str]:
        """The names of the constraints that have one, each once, in the order added."""
        return list(dict.fromkeys(it.name for it in self.constraints if it.name is not None))

    def __repr__(self) -> str:
        extent = "" if self.minimal else ", maybe not minimal"
        size = counted(len(self.constraints), "constraint")
        if self._is_grouped and self.names:
            size += f" named {plain(', '.join(self.names), 200)}"
        return f"<Conflict: {size}{extent}>"

    def __str__(self) -> str:
        """Report the groups, or else the constraints under the lines that stated them."""
        if not self._is_grouped:
            return "\n".join([self._headline(), *under_their_lines(self.constraints)])
        rows = (
            f"    {rule}: {counted(size, 'constraint')} at {at}" for rule, size, at in self._rules()
        )
        return "\n".join([self._headline(), *map(plain, rows)])

    def _repr_html_(self) -> str:
        from ._html import rules_html, statements_html

        if self._is_grouped:
            return rules_html(self._headline(), self._rules())
        return statements_html(self._headline(), self.constraints)

    def _rules(self) -> list[tuple[str, int, str]]:
        """For each group its name or its one formula, its size, and where it was first stated."""
        groups: dict[object, list[Statement]] = {}
        for statement in self.constraints:
            key = statement if statement.name is None else statement.name
            groups.setdefault(key, []).append(statement)
        return [(str(key), len(group), group[0].location) for key, group in groups.items()]

    def _headline(self) -> str:
        noun = "rule" if self._is_grouped else "constraint"
        count = len(self._rules() if self._is_grouped else self.constraints)
        given = " beside those that were not named" if self._has_background else ""
        if count == 0:
            return "The constraints that were not named cannot hold, whatever becomes of the rest."
        if count == 1:
            return f"This {noun} cannot hold{given or ' within the domains'}:"
        claim = f"These {count:,} {noun}s cannot hold together{given}"
        if self.minimal:
            return f"{claim}, though without any one of them the rest can:"
        return f"{claim}. The search was cut short, so some may play no part:"


def _groups(model: _core.Model, patterns: object, is_grouped: bool) -> list[int | None]:
    """Number the candidates, and give `None` for the background."""
    names, numbers = model.names(), dict[object, int]()
    groups: list[int | None] = [None] * len(names)
    for position in select("explain", patterns, names):
        key = names[position] if is_grouped and names[position] is not None else position
        groups[position] = numbers.setdefault(key, len(numbers))
    return groups


def explain(
    model: _core.Model,
    names: object,
    is_grouped: bool,
    options: dict[str, Any],
    caller: tuple[CodeType, int],
) -> Conflict | None:
    _core.check_options("explain", options)
    groups = _groups(model, names, is_grouped) if is_grouped or names is not None else None
    watcher = Watcher(options.get("stop"), options.get("progress"))
    objectives = model.objectives()
    search = _core.Explanation(
        model, options, None if groups is None else (groups, names is None), watcher
    )

    def smallest(*, minimal: bool) -> Conflict | None:
        if (members := search.members()) is None:
            return None
        return Conflict(
            statements_of(members, model, objectives, caller),
            minimal=minimal,
            is_grouped=is_grouped,
            has_background=None in (groups or ()),
        )

    try:
        is_complete = search.run()
    except KeyboardInterrupt:
        unknown = Result(None, watcher.stats(search.counters()), status="unknown")
        raise Interrupted(smallest(minimal=False) or unknown) from None
    except ModelError as error:
        from ._refusals import name_culprit

        name_culprit(error, model, options.get("arc_consistency"))
        raise
    finally:
        if watcher.line:
            watcher.line.finish(watcher.stats(search.counters()))
    conflict = smallest(minimal=is_complete)
    if conflict is None and not is_complete:
        raise LimitReached(0)
    return conflict


def describe(
    model: _core.Model, constraints: list[int], objectives: list[int]
) -> list[tuple[str | None, str, str]]:
    """Give the command line the name, the location and the text of each member of a conflict."""

    def printable(text: str) -> str:
        return text.encode("utf-8", "backslashreplace").decode()

    members = statements_of((constraints, [], objectives), model, model.objectives(), ("", None))
    return [
        (member.name and printable(member.name), printable(member.location), member._formula())
        for member in members
    ]
