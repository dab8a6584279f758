"""Turns CPMpy expressions into Arcwise's, node for node.

In both libraries an undefined value makes the nearest Boolean expression false. CPMpy also counts
an argument that plays no part, such as an entry that the index passes over, so each term records
whether it can be undefined.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import cpmpy as cp
import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

import arcwise as aw
from arcwise import Expr

from ._call import Call
from ._rules import DATA_AFTER_FIRST, OPERATORS, RULES, can_be_undefined
from ._variables import Variables


class _Term(NamedTuple):
    node: Any
    """Held so that no other object takes its id."""
    native: Any
    is_partial: bool


class Translation:
    """One batch of expressions. What they share is translated once."""

    def __init__(self, model: aw.Model, variables: Variables) -> None:
        self._model = model
        self._variables = variables
        self._terms: dict[int, _Term] = {}
        self._is_decomposing = False
        self.user_variables: dict[int, Any] = {}
        """By id, those that the user wrote, as opposed to a decomposition."""
        self.definitions: list[Any] = []
        """What must hold for the decompositions' own variables to mean anything."""

    def constraint(self, item: Any) -> Expr:
        if not (item.is_bool() if isinstance(item, Expression) else _is_truth_value(item)):
            raise TypeError(f"a constraint must be a Boolean expression, not {item!r}")
        native = self.expression(item)
        # Arcwise warns of a plain `False`, which is ordinary in CPMpy.
        return native if isinstance(native, Expr) else aw.all_of([native])

    def expression(self, root: Any) -> Any:
        """Translate without recursion, as a loop can nest expressions to any depth."""
        stack: list[Any] = []
        native = self._read(root, stack, [])
        if not stack:
            return native
        while stack:
            node, depth = stack[-1], len(stack)
            if id(node) not in self._terms:
                partial: list[_Term] = []
                args = [self._read(operand, stack, partial) for operand in _operands(node)]
                if len(stack) > depth:
                    # Reversed, so that variables are made in the order written.
                    stack[depth:] = reversed(stack[depth:])
                    continue
                self._terms[id(node)] = self._build(node, args, partial)
            stack.pop()
        return self._read(root, stack, [])

    def _read(self, item: Any, missing: list[Any], partial: list[_Term]) -> Any:
        """Translate an operand as far as it is known, and note the nodes that are not."""
        if type(item) is int:
            return item
        if (term := self._terms.get(id(item))) is not None:
            if term.is_partial:
                partial.append(term)
            return term.native
        if isinstance(item, _NumVarImpl):
            return self._variable(item)
        if _is_truth_value(item):
            return bool(item)
        if isinstance(item, Expression):
            missing.append(item)
            return None
        if isinstance(item, np.ndarray):
            listed = item.tolist()
            return listed if item.dtype.kind in "iu" else self._read(listed, missing, partial)
        if _is_collection(item):
            return [self._read(part, missing, partial) for part in item]
        return item if _is_fraction(item) else integer(item)

    def _variable(self, item: Any) -> Expr:
        native: Expr
        if isinstance(item, NegBoolView):
            native = ~self._read(item._bv, [], [])
        else:
            native = self._variables.native(item)
            if not self._is_decomposing:
                self.user_variables[id(item)] = item
        self._terms[id(item)] = _Term(item, native, False)
        return native

    def _build(self, node: Any, args: list[Any], partial: list[_Term]) -> _Term:
        is_boolean, is_partial = node.is_bool(), bool(partial)
        if isinstance(node, DirectConstraint):
            return _Term(node, _direct(node, args), False)
        if (operator := OPERATORS.get(node.name)) is not None:
            native = operator(*args)
        else:
            rule = RULES.get(node.name)
            native = None if rule is None else rule(Call(self._model, node), *args)
            if native is None:
                native = self._decomposed(node, partial)
                is_partial = True
            if partial and is_boolean:
                native = aw.all_of([native, *(term.native == term.native for term in partial)])
            elif partial:
                native = aw.sum([native, *(0 * term.native for term in partial)])
        return _Term(node, native, not is_boolean and (is_partial or can_be_undefined(node)))

    def _decomposed(self, node: Any, partial: list[_Term]) -> Any:
        """Fall back on a global's own definition, as for one that the user wrote."""
        known = len(self._terms)
        if partial:
            # The definitions hold everywhere, so they must not see an undefined value.
            stand_ins = {id(term.node): self._made_total(term) for term in partial}
            node = copy.copy(node)
            node.update_args([_replaced(arg, stand_ins) for arg in node.args])
        refusal = f"Arcwise has no counterpart for {node.name!r}, so it needs a decompose() method"
        if not hasattr(node, "decompose"):
            raise NotSupportedError(refusal)
        try:
            meaning, definitions = node.decompose()
        except NotImplementedError as error:
            raise NotSupportedError(refusal) from error
        was_decomposing, self._is_decomposing = self._is_decomposing, True
        self.definitions += [self.constraint(item) for item in leaves(definitions)]
        if node.is_bool():
            native = aw.all_of([self.constraint(item) for item in leaves(meaning)])
        else:
            native = self.expression(meaning)
        self._is_decomposing = was_decomposing
        # Should the user state one of these terms too, its variables must then count as theirs.
        while len(self._terms) > known:
            self._terms.popitem()
        return native

    def _made_total(self, term: _Term) -> Any:
        lo, hi = term.node.get_bounds()
        stand_in = cp.intvar(lo, hi)
        total = aw.if_then_else(term.native == term.native, term.native, lo)
        self._terms[id(stand_in)] = _Term(stand_in, total, False)
        return stand_in


def leaves(nested: Any) -> Iterator[Any]:
    """Flatten lists and arrays. `constraints = [constraints, more]` in a loop nests deeply."""
    stack = [iter([nested])]
    while stack:
        for item in stack[-1]:
            if _is_collection(item):
                stack.append(iter(item.flat if isinstance(item, np.ndarray) else item))
                break
            yield item
        else:
            stack.pop()


def integer(item: Any) -> int:
    if isinstance(item, int | np.integer) or _is_truth_value(item):
        return int(item)
    if not isinstance(item, float | np.floating):
        raise TypeError(f"expected an integer or a CPMpy expression, not {item!r}")
    if not float(item).is_integer():
        raise TypeError(f"an integer is needed here, not the fraction {item}")
    return int(item)


def _is_fraction(item: Any) -> bool:
    is_float = isinstance(item, float | np.floating)
    return not float(item).is_integer() if is_float else isinstance(item, Decimal | Fraction)


def _is_truth_value(item: Any) -> bool:
    return isinstance(item, (bool, np.bool_, BoolVal))


def _is_collection(item: Any) -> bool:
    return not isinstance(item, (Expression, str, bytes, dict)) and isinstance(item, Iterable)


def _operands(node: Any) -> Any:
    if isinstance(node, DirectConstraint):
        return [arg for at, arg in enumerate(node.args) if at not in (node.novar or ())]
    return node.args[:1] if node.name in DATA_AFTER_FIRST else node.args


def _direct(node: Any, operands: list[Any]) -> Any:
    if node.name not in aw.__all__:
        raise NotSupportedError(
            f"a DirectConstraint must name a function of arcwise, such as 'subcircuit', "
            f"not {node.name!r}"
        )
    translated, untouched = iter(operands), node.novar or ()
    args = [arg if at in untouched else next(translated) for at, arg in enumerate(node.args)]
    return getattr(aw, node.name)(*args)


def _replaced(item: Any, stand_ins: dict[int, Any]) -> Any:
    if isinstance(item, np.ndarray) and item.dtype == object:
        return cp.cpm_array(_replaced(item.tolist(), stand_ins))
    if isinstance(item, list | tuple):
        return [_replaced(part, stand_ins) for part in item]
    return stand_ins.get(id(item), item)
