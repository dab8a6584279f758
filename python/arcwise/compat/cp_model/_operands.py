"""Reads the arguments of a model's methods into the program's form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias

from ._expressions import BOOLEAN, IntVar, LinearExpr, NotBooleanVariable
from ._numbers import integer, number
from ._program import Linear, Program

IntegralT: TypeAlias = SupportsIndex
NumberT: TypeAlias = SupportsIndex | float
BoolVarT: TypeAlias = IntVar | NotBooleanVariable
LiteralT: TypeAlias = IntVar | NotBooleanVariable | SupportsIndex
VariableT: TypeAlias = IntVar | SupportsIndex
LinearExprT: TypeAlias = LinearExpr | SupportsIndex
ObjLinearExprT: TypeAlias = LinearExpr | SupportsIndex | float
ArcT: TypeAlias = tuple[SupportsIndex, SupportsIndex, LiteralT]

_TRUTHS = {0: False, 1: True, ~0: True, ~1: False}
"""Python's `~` turns the truth values 0 and 1 into -1 and -2."""


def _fixed_truth(item: Any) -> bool | None:
    if isinstance(item, NotBooleanVariable):
        truth = _fixed_truth(item.negated())
        return None if truth is None else not truth
    if isinstance(item, IntVar):
        return bool(item._bounds[0]) if item._bounds in ((0, 0), (1, 1)) else None
    value = number(item)
    return _TRUTHS.get(value) if type(value) is int else None


def object_is_a_true_literal(literal: LiteralT) -> bool:
    """Tell whether it is a true constant, or a literal whose domain leaves it no other value."""
    return _fixed_truth(literal) is True


def object_is_a_false_literal(literal: LiteralT) -> bool:
    """Tell whether it is a false constant, or a literal whose domain leaves it no other value."""
    return _fixed_truth(literal) is False


def constant(program: Program, value: int) -> IntVar:
    if value not in program.constants:
        index = program.constants[value] = len(program.variables)
        program.variables.append(IntVar(program, index, (value, value), ""))
    return program.variables[program.constants[value]]


def reference(program: Program, item: Any) -> int:
    """The index of a variable, of its negation or of a truth value."""
    if isinstance(item, (IntVar, NotBooleanVariable)):
        if item._program is not program:
            program.require_own(item._program, item._terms())
        return item._index
    if (truth := _fixed_truth(item)) is None:
        raise TypeError(
            f"a Boolean variable, its negation or a truth value is needed, not {item!r}"
        )
    return constant(program, int(truth))._index


def literal(program: Program, item: Any) -> int:
    if type(item) is NotBooleanVariable and item._program is program:
        return item._index
    if type(item) is IntVar:
        if item._bounds is BOOLEAN and item._program is program:
            return item._index
        if not item.is_boolean:
            raise TypeError(f"{item!r} is not Boolean, so it is no literal")
    return reference(program, item)


def literals(program: Program, items: Iterable[Any]) -> tuple[int, ...]:
    return tuple([literal(program, item) for item in items])


def real_linear(program: Program, item: Any) -> Linear:
    if not isinstance(item, LinearExpr):
        if (value := number(item)) is None:
            raise TypeError(f"a linear expression or a number is needed, not {item!r}")
        return {}, value
    terms = item._terms()
    if item._program is not program:
        program.require_own(item._program, terms)
    if 0 in terms.values():
        terms = {index: weight for index, weight in terms.items() if weight}
    return terms, item._offset


def linear(program: Program, item: Any) -> Linear:
    if type(item) is IntVar and item._program is program:
        return {item._index: 1}, 0
    if type(item) is int:
        return {}, item
    found = real_linear(program, item)
    if type(found[1]) is not int:
        raise TypeError(f"a constraint takes only integers, but it was given {item}")
    return found


def linears(program: Program, items: Iterable[Any]) -> list[Linear]:
    return [linear(program, item) for item in items]


def rows(given: Iterable[Iterable[Any]], width: int, role: str) -> list[tuple[int, ...]]:
    found = [tuple([integer(value, f"a value in {role}") for value in row]) for row in given]
    for row in found:
        if len(row) != width:
            raise ValueError(f"{role} must have {width} values, but {row} has {len(row)}")
    return found
