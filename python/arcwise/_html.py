"""How models, results, conflicts and tables show in a notebook."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from html import escape
from math import prod
from typing import TYPE_CHECKING, Any

from . import _core
from ._statement import Preference, Statement, counted
from ._text import plain

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from ._model import Model
    from ._result import Result

_SHOWN_ROWS = 50
_SHOWN_VALUES = 1000
_SHOWN_COLUMNS = 40
_LONGEST_TEXT = 300


class _Markup(str):
    """HTML made here. Any other content of a cell is escaped."""


def _text(value: object) -> str:
    return escape(plain(value, _LONGEST_TEXT))


def _cell(value: object) -> str:
    if isinstance(value, _Markup):
        return f"<td>{value}</td>"
    if type(value) in (int, float, Decimal, Fraction):
        return f'<td style="text-align:right">{value}</td>'
    # Notebooks look for $maths$ everywhere but in code.
    content = "" if value is None else f"<code>{_text(value)}</code>"
    return f'<td style="text-align:left">{content}</td>'


def table(headings: Sequence[str], rows: Iterable[Iterable[object]], hidden: int = 0) -> _Markup:
    """`hidden` counts what was left out."""
    head = "".join(f'<th style="text-align:left">{_text(heading)}</th>' for heading in headings)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    if head:
        head = f"<thead><tr>{head}</tr></thead>"
    rest = f"<p>… and {hidden:,} more</p>" if hidden > 0 else ""
    return _Markup(f"<table>{head}<tbody>{body}</tbody></table>{rest}")


def _section(headline: str, parts: Iterable[str]) -> str:
    return f"<div><p><strong>{_text(headline)}</strong></p>{''.join(parts)}</div>"


def _statements(heading: str, statements: Sequence[Statement], count: int) -> str:
    shown = statements[:_SHOWN_ROWS]
    columns: dict[str, list[object]] = {
        "Name": [statement.name for statement in shown],
        heading: [statement._formula() for statement in shown],
        "Off by": [getattr(statement, "amount", None) for statement in shown],
        "Weight": [getattr(statement, "weight", None) for statement in shown],
        "Priority": [getattr(statement, "priority", None) for statement in shown],
        "Stated at": [statement.location for statement in shown],
    }
    used = {name: cells for name, cells in columns.items() if cells.count(None) < len(cells)}
    return table(list(used), zip(*used.values(), strict=True), count - len(shown)) if shown else ""


def model_html(model: Model) -> str:
    native = model._native
    (variables, hard), soft = native.size(), native.preference_count()
    sizes = [counted(variables, "variable"), counted(hard, "constraint")]
    if soft:
        sizes.append(counted(soft, "soft constraint"))
    aims = [f"<p>{sense} <code>{_text(aim)}</code></p>" for sense, aim in native.objectives()]
    stated = [Statement(*record) for record in native.statements(range(hard)[:_SHOWN_ROWS])]
    wished = [Preference(*record) for record in native.preferences(range(soft)[:_SHOWN_ROWS])]
    tables = [_statements("Constraint", stated, hard), _statements("Soft constraint", wished, soft)]
    return _section(f"Model: {', '.join(sizes)}", aims + tables)


def result_html(result: Result) -> str:
    figures = {"objective": result.objective, "bound": result.bound}
    if result.violated:
        figures["penalty"] = result.penalty
    known = [f"{name} {value}" for name, value in figures.items() if value is not None]
    stats = result.stats
    work = f"{counted(stats.nodes, 'node')}, {counted(stats.failures, 'failure')}"
    parts = [f"<p>{work}, {stats.seconds:.3f} s</p>"]
    parts.append(_statements("Relaxed constraint", result.relaxed, len(result.relaxed)))
    if result.solution is not None:
        parts.append(_values(result.solution))
    parts.append(_statements("Broken soft constraint", result.violated, len(result.violated)))
    return _section(", ".join([result.status.name, *known]), parts)


def _values(solution: _core.Solution) -> str:
    """A row for each variable, but a small named array is laid out as a grid."""
    groups, hidden = _core.first_values(solution, _SHOWN_VALUES)
    rows: list[tuple[str, Any]] = []
    for name, shape, cells in groups:
        is_whole = shape is not None and len(shape) in (1, 2) and 0 < prod(shape) == len(cells)
        if len(rows) == _SHOWN_ROWS:
            break
        if name is not None and shape and is_whole and (width := shape[-1]) <= _SHOWN_COLUMNS:
            values = [_shown(value) for _, value in cells]
            grid = (values[first : first + width] for first in range(0, len(values), width))
            rows.append((name, table((), grid)))
        else:
            cells = cells[: _SHOWN_ROWS - len(rows)]
            rows += ((label, _shown(value)) for label, value in cells)
        hidden -= len(cells)
    return table(["Variable", "Value"], rows, hidden) if rows else ""


def _shown(value: object) -> object:
    """`None` is a value like any other here, not an empty cell."""
    return "None" if value is None else value


def statements_html(headline: str, statements: Sequence[Statement]) -> str:
    return _section(headline, [_statements("Constraint", statements, len(statements))])


def rules_html(headline: str, rules: Sequence[tuple[str, int, str]]) -> str:
    shown = table(
        ["Rule", "Constraints", "Stated at"], rules[:_SHOWN_ROWS], len(rules) - _SHOWN_ROWS
    )
    return _section(headline, [shown] if rules else [])
