"""Variables, linear expressions and their comparisons."""

from __future__ import annotations

from collections.abc import Iterable
from copy import deepcopy
from typing import Any, Final, NoReturn, SupportsFloat, TypeAlias

from ._domain import Bounds, Domain, bounds_of, domain_of, intervals_of
from ._numbers import INT_MAX, INT_MIN, number
from ._program import Program, Terms
from ._protos import VariableProto, refuse

Operand: TypeAlias = "LinearExpr | SupportsFloat"

BOOLEAN: Final = (0, 1)
ZERO: Final = (0, 0)
NOT_ZERO: Final = (INT_MIN, -1, 1, INT_MAX)
AT_MOST_ZERO: Final = (INT_MIN, 0)
AT_LEAST_ZERO: Final = (0, INT_MAX)
_SIGNS = {ZERO: "==", NOT_ZERO: "!=", AT_MOST_ZERO: "<=", AT_LEAST_ZERO: ">="}

_SHORT = 32
"""A longer sum is not copied when something is added to it, so `sum` takes linear time."""


def listed(arguments: tuple[Any, ...]) -> Iterable[Any]:
    """The items of a call that takes either one iterable or several arguments."""
    if len(arguments) == 1 and hasattr(arguments[0], "__iter__"):
        return arguments[0]  # type: ignore[no-any-return]
    return arguments


def _not_linear(operation: str, instead: str) -> Any:
    def refused(self: object, *operands: object) -> NoReturn:
        raise NotImplementedError(f"{operation} is not linear; use CpModel.{instead}")

    return refused


class LinearExpr:
    """A weighted sum of variables plus a constant. Only an objective may have fractions in it."""

    __slots__ = ("_program",)

    _program: Program | None
    _offset: Any
    _size: int
    """At least the number of terms."""

    def _terms(self) -> Terms:
        raise NotImplementedError("a LinearExpr is made from variables, or by its static methods")

    @staticmethod
    def sum(*expressions: Operand | Iterable[Operand]) -> LinearExpr:
        """The sum of the arguments, or of one iterable."""
        items = list(listed(expressions))
        return LinearExpr.weighted_sum(items, [1] * len(items))

    @staticmethod
    def weighted_sum(
        expressions: Iterable[Operand], coefficients: Iterable[SupportsFloat]
    ) -> LinearExpr:
        """The sum of each expression times its coefficient."""
        items: list[Any] = list(expressions)
        weights = [it if type(it) is int else _number(it) for it in coefficients]
        if len(items) != len(weights):
            raise ValueError(f"there are {len(items)} expressions but {len(weights)} coefficients")
        total = _Sum(None, {}, 0.0 if float in set(map(type, weights)) else 0)
        terms = total._own
        for item, weight in zip(items, weights, strict=True):
            if type(item) is IntVar and item._program is total._program:
                terms[item._index] = terms.get(item._index, 0) + weight
            elif isinstance(item, LinearExpr):
                if item._program is not total._program:
                    total._program = _common_program(total, item)
                total._offset += weight * item._offset
                for index, inner in item._terms().items():
                    terms[index] = terms.get(index, 0) + weight * inner
            else:
                total._offset += weight * _number(item)
        total._size = len(terms)
        return total

    @staticmethod
    def term(expr: Operand, coeff: SupportsFloat) -> LinearExpr:
        return LinearExpr.weighted_sum([expr], [coeff])

    @staticmethod
    def affine(expr: Operand, coeff: SupportsFloat, offset: SupportsFloat) -> LinearExpr:
        return LinearExpr.weighted_sum([expr, offset], [coeff, 1])

    @staticmethod
    def constant(value: SupportsFloat) -> LinearExpr:
        return _Sum(None, {}, _number(value))

    def is_integer(self) -> bool:
        """Tell whether no fraction has taken part in it."""
        return type(self._offset) is int

    def __add__(self, other: Operand, /) -> LinearExpr:
        if type(other) is IntVar and other._program is self._program:
            # Most additions are those of `sum` over variables.
            index = other._index
            if self._size > _SHORT:
                return _Sum(other._program, {index: 1}, self._offset, self)
            terms = self._terms().copy()
            terms[index] = terms[index] + 1 if index in terms else 1
            return _Sum(other._program, terms, self._offset)
        if not isinstance(other, LinearExpr):
            shift = other if type(other) is int else number(other)
            if shift is None:
                return NotImplemented
            if shift == 0:
                return self
            if self._size > _SHORT:
                return _Sum(self._program, {}, self._offset + shift, self)
            return _Sum(self._program, self._terms(), self._offset + shift)
        program = self._program
        if program is not other._program:
            program = _common_program(self, other)
        offset = self._offset + other._offset
        if self._size > _SHORT or other._size > _SHORT:
            long, short = (self, other) if self._size >= other._size else (other, self)
            return _Sum(program, short._terms(), offset, long)
        terms = self._terms().copy()
        for index, weight in other._terms().items():
            terms[index] = terms.get(index, 0) + weight
        return _Sum(program, terms, offset)

    __radd__ = __add__

    def __sub__(self, other: Operand, /) -> LinearExpr:
        if type(other) is IntVar and other._program is self._program and self._size <= _SHORT:
            terms, index = self._terms().copy(), other._index
            terms[index] = terms[index] - 1 if index in terms else -1
            return _Sum(other._program, terms, self._offset)
        if isinstance(other, LinearExpr):
            return self + other * -1
        shift = other if type(other) is int else number(other)
        return NotImplemented if shift is None else self + -shift

    def __rsub__(self, other: Operand, /) -> LinearExpr:
        return (self * -1).__add__(other)

    def __neg__(self) -> LinearExpr:
        return self * -1

    def __mul__(self, other: SupportsFloat, /) -> LinearExpr:
        factor = other if type(other) is int else number(other)
        if factor is None:
            if isinstance(other, LinearExpr):
                raise TypeError("a product is not linear; use CpModel.add_multiplication_equality")
            return NotImplemented
        if factor == 1:
            return self
        if type(self) is IntVar:
            return _Sum(self._program, {self._index: factor}, 0 * factor)
        terms = {index: weight * factor for index, weight in self._terms().items()}
        return _Sum(self._program, terms, self._offset * factor)

    __rmul__ = __mul__

    def _compare(self, other: Any, bounds: Bounds, margin: int) -> BoundedLinearExpression:
        """`self - other + margin` lies within the bounds."""
        program, terms = self._program, self._terms()
        if type(other) is int:
            offset = self._offset - other
        elif isinstance(other, LinearExpr):
            if program is not other._program:
                program = _common_program(self, other)
            offset, terms = self._offset - other._offset, terms.copy()
            for index, weight in other._terms().items():
                terms[index] = terms.get(index, 0) - weight
        elif (limit := number(other)) is not None:
            offset = self._offset - limit
        elif hasattr(other, "__array__"):
            return NotImplemented  # type: ignore[no-any-return]
        else:
            raise TypeError(f"a linear expression cannot be compared with {other!r}")
        if type(offset) is not int:
            raise TypeError(f"a constraint takes only integers, but it compares {self} and {other}")
        return BoundedLinearExpression(program, terms, offset + margin, bounds)

    def __eq__(self, other: object, /) -> BoundedLinearExpression:  # type: ignore[override]
        return self._compare(other, ZERO, 0)

    def __ne__(self, other: object, /) -> BoundedLinearExpression:  # type: ignore[override]
        return self._compare(other, NOT_ZERO, 0)

    def __le__(self, other: Operand, /) -> BoundedLinearExpression:
        return self._compare(other, AT_MOST_ZERO, 0)

    def __lt__(self, other: Operand, /) -> BoundedLinearExpression:
        return self._compare(other, AT_MOST_ZERO, 1)

    def __ge__(self, other: Operand, /) -> BoundedLinearExpression:
        return self._compare(other, AT_LEAST_ZERO, 0)

    def __gt__(self, other: Operand, /) -> BoundedLinearExpression:
        return self._compare(other, AT_LEAST_ZERO, -1)

    def __bool__(self) -> NoReturn:
        raise NotImplementedError(f"{self} has no truth of its own; read it with CpSolver.value")

    __abs__ = _not_linear("abs", "add_abs_equality")
    __truediv__ = __floordiv__ = _not_linear("a division", "add_division_equality")
    __mod__ = _not_linear("a remainder", "add_modulo_equality")
    __pow__ = _not_linear("a power", "add_multiplication_equality")
    __and__ = _not_linear("&", "add_bool_and")
    __or__ = _not_linear("|", "add_bool_or")
    __xor__ = _not_linear("^", "add_bool_xor")

    def __str__(self) -> str:
        return _text(self._program, self._terms(), self._offset)

    def __repr__(self) -> str:
        return f"LinearExpr({self})"

    Sum = sum
    Term = term
    WeightedSum = weighted_sum


class _Sum(LinearExpr):
    """Its own terms and those of a base. The offset is that of the whole."""

    __slots__ = ("_base", "_offset", "_own", "_size")

    def __init__(
        self, program: Program | None, own: Terms, offset: Any, base: LinearExpr | None = None
    ) -> None:
        self._program = program
        self._own = own
        self._offset = offset
        self._base = base
        self._size = len(own) if base is None else len(own) + base._size

    def _terms(self) -> Terms:
        if self._base is None:
            return self._own
        parts = []
        link: Any = self
        while link._base is not None:
            parts.append(link._own)
            link = link._base
        terms: Terms = link._own.copy()
        for part in reversed(parts):
            for index, weight in part.items():
                terms[index] = terms.get(index, 0) + weight
        self._own, self._base, self._size = terms, None, len(terms)
        return terms

    def __deepcopy__(self, memo: dict[int, Any]) -> LinearExpr:
        return _Sum(deepcopy(self._program, memo), self._terms(), self._offset)


class IntVar(LinearExpr):
    """A variable of a `CpModel`. One whose values lie within 0 and 1 is also a literal."""

    __slots__ = ("_bounds", "_index", "_name", "_negation")

    _program: Program
    _offset, _size = 0, 1

    def __init__(self, program: Program, index: int, bounds: Bounds, name: str) -> None:
        self._program = program
        self._index = index
        self._bounds = bounds
        self._name = name
        self._negation: NotBooleanVariable | None = None

    def _terms(self) -> Terms:
        return {self._index: 1}

    def _copy_to(self, program: Program) -> IntVar:
        return IntVar(program, self._index, self._bounds, self._name)

    def Index(self) -> int:
        """Its position among the model's variables."""
        return self._index

    def Name(self) -> str:
        return self._name

    def Proto(self) -> VariableProto:
        return self.proto

    @property
    def proto(self) -> VariableProto:
        """Its `name` and its flattened `domain`, for reading only."""
        return VariableProto(self)

    @property
    def model_proto(self) -> NoReturn:
        """Not offered."""
        refuse("IntVar.model_proto", "use its .domain, .name and .with_domain")

    @property
    def index(self) -> int:
        return self._index

    @property
    def name(self) -> str:
        return self._name

    @name.setter
    def name(self, name: str) -> None:
        self._name = checked_name(name)

    @property
    def domain(self) -> Domain:
        return domain_of(intervals_of(self._bounds))

    @domain.setter
    def domain(self, domain: Domain) -> None:
        self._bounds = bounds_of(domain)

    @property
    def is_boolean(self) -> bool:
        return self._bounds in (BOOLEAN, ZERO, (1, 1))

    def with_name(self, name: str) -> IntVar:
        self.name = name
        return self

    def with_domain(self, domain: Domain) -> IntVar:
        self.domain = domain
        return self

    def negated(self) -> NotBooleanVariable:
        if self._negation is None:
            if not self.is_boolean:
                raise TypeError(f"{self!r} is not Boolean, so it has no negation")
            self._negation = NotBooleanVariable(self)
        return self._negation

    __invert__ = Not = negated
    __hash__ = object.__hash__

    def __copy__(self) -> IntVar:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> IntVar:
        return deepcopy(self._program, memo).variables[self._index]

    def __str__(self) -> str:
        if not self._name and len(self._bounds) == 2 and self._bounds[0] == self._bounds[1]:
            return str(self._bounds[0])
        return self._name or f"{'b' if self.is_boolean else 'x'}{self._index}"

    def __repr__(self) -> str:
        parts = (str(lo) if lo == hi else f"{lo}..{hi}" for lo, hi in intervals_of(self._bounds))
        return f"{self}({', '.join(parts)})"


class NotBooleanVariable(LinearExpr):
    """The negation of a Boolean variable."""

    __slots__ = ("_index", "_variable")

    _program: Program
    _offset, _size = 1, 1

    def __init__(self, variable: IntVar) -> None:
        self._program = variable._program
        self._index = ~variable._index
        self._variable = variable

    def _terms(self) -> Terms:
        return {~self._index: -1}

    def Index(self) -> int:
        """`-1 - index` for its variable's index."""
        return self._index

    @property
    def index(self) -> int:
        return self._index

    def negated(self) -> IntVar:
        return self._variable

    __invert__ = Not = negated
    __hash__ = object.__hash__

    def __deepcopy__(self, memo: dict[int, Any]) -> NotBooleanVariable:
        return ~deepcopy(self._variable, memo)

    def __str__(self) -> str:
        return f"not({self._variable})"

    __repr__ = __str__


class BoundedLinearExpression:
    """A comparison of linear expressions, for `CpModel.add`."""

    __slots__ = ("_bounds", "_offset", "_program", "_terms", "_was_tested")

    def __init__(self, program: Program | None, terms: Terms, offset: int, bounds: Bounds) -> None:
        self._program = program
        self._terms = terms
        self._offset = offset
        self._bounds = bounds
        self._was_tested = False

    def __bool__(self) -> bool:
        """`x == y` tells whether two variables are the same, so that lists can be searched."""
        weights = sorted(filter(None, self._terms.values()))
        if self._bounds in (ZERO, NOT_ZERO) and not weights:
            return (self._offset == 0) == (self._bounds == ZERO)
        if self._bounds in (ZERO, NOT_ZERO) and weights == [-1, 1] and self._offset == 0:
            self._was_tested = True
            return self._bounds == NOT_ZERO
        raise NotImplementedError(
            f"{self} has no truth of its own. Give it to CpModel.add, and for a range such as "
            "0 <= x <= 9 use add_linear_constraint"
        )

    def __str__(self) -> str:
        return f"{_text(self._program, self._terms, 0)} {_SIGNS[self._bounds]} {-self._offset}"

    def __repr__(self) -> str:
        return f"BoundedLinearExpression({self})"


def expression(program: Program, terms: Terms, offset: int) -> LinearExpr | int:
    """In its simplest form."""
    if not terms:
        return offset
    if offset == 0 and list(terms.values()) == [1]:
        return program.variables[next(iter(terms))]
    return _Sum(program, terms, offset)


def checked_name(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a name must be a string, not {name!r}")
    return name


def _number(value: object) -> Any:
    if (found := number(value)) is None:
        raise TypeError(f"a linear expression is made of variables and numbers, not of {value!r}")
    return found


def _common_program(first: LinearExpr, second: LinearExpr) -> Program | None:
    """One of their two that has the variables of both."""
    if first._program is None or second._program is None:
        return first._program or second._program
    try:
        first._program.require_own(second._program, second._terms())
    except ValueError:
        second._program.require_own(first._program, first._terms())
        return second._program
    return first._program


def _text(program: Program | None, terms: Terms, offset: float) -> str:
    variables = program.variables if program else []
    parts = [
        (weight, f"{abs(weight)} * " * (abs(weight) != 1) + str(variables[index]))
        for index, weight in terms.items()
        if weight
    ]
    parts += [(offset, str(abs(offset)))] if offset or not parts else []
    rest = "".join(f" {'-' if weight < 0 else '+'} {part}" for weight, part in parts[1:])
    return f"{'-' * (parts[0][0] < 0)}{parts[0][1]}{rest}"
