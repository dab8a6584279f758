"""Why a model has no solution."""

from __future__ import annotations

from . import _core
from ._errors import Interrupted, LimitReached, ModelError
from ._result import Result
from ._search import Watcher
from ._statement import Statement, counted, statements_of
from ._text import plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any

# A line that adds constraints in a loop may account for thousands.
_SHOWN_FOR_A_LINE = 40


class Conflict:
    """Constraints that cannot hold together within the variables' domains."""

    __module__ = "arcwise"

    constraints: list[Statement]
    """In the order added, each with `.name`, `.location`, `.constraint` and a readable `str()`."""
    minimal: bool
    """Whether the rest can hold once any one is left out. A limit may have cut that short."""

    def __init__(self, constraints: list[Statement], *, minimal: bool) -> None:
        self.constraints = constraints
        self.minimal = minimal

    def __repr__(self) -> str:
        extent = "" if self.minimal else ", maybe not minimal"
        return f"<Conflict: {counted(len(self.constraints), 'constraint')}{extent}>"

    def __str__(self) -> str:
        """Report the constraints under the lines that stated them."""
        by_location: dict[str, list[Statement]] = {}
        for statement in self.constraints:
            by_location.setdefault(statement.location, []).append(statement)
        lines = [self._headline()]
        for location, statements in by_location.items():
            source = statements[0]._source()
            lines.append(plain(f"{location}: {source}" if source else location))
            lines.extend(f"    {statement}" for statement in statements[:_SHOWN_FOR_A_LINE])
            if (hidden := len(statements) - _SHOWN_FOR_A_LINE) > 0:
                lines.append(f"    ... and {hidden:,} more")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        from ._html import conflict_html

        return conflict_html(self)

    def _headline(self) -> str:
        if len(self.constraints) == 1:
            return "This constraint cannot hold within the domains:"
        claim = f"These {len(self.constraints):,} constraints cannot hold together"
        if self.minimal:
            return f"{claim}, though without any one of them the rest can:"
        return f"{claim}. The search was cut short, so some may play no part:"


def explain(
    model: _core.Model, options: dict[str, Any], caller: tuple[CodeType, int]
) -> Conflict | None:
    _core.check_options("explain", options)
    watcher = Watcher(options.get("stop"), options.get("progress"))
    objectives = model.objectives()
    search = _core.Explanation(model, options, watcher)

    def smallest(*, minimal: bool) -> Conflict | None:
        if (members := search.members()) is None:
            return None
        return Conflict(statements_of(members, model, objectives, caller), minimal=minimal)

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
