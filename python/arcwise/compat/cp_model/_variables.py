"""The methods of `CpModel` that make variables and intervals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from sys import _getframe
from typing import Any

from ._domain import Bounds, Domain, bounds_of
from ._expressions import BOOLEAN, IntVar, checked_name
from ._numbers import integer
from ._operands import IntegralT, LinearExprT, LiteralT, constant, linear, literals
from ._program import Program
from ._statements import IntervalVar


class Variables:
    _recorded: Program

    def __new(self, bounds: Bounds, name: str) -> IntVar:
        program = self._recorded
        if type(name) is not str:
            name = checked_name(name)
        variable = IntVar(program, len(program.variables), bounds, name)
        program.variables.append(variable)
        return variable

    def new_int_var(self, lb: IntegralT, ub: IntegralT, name: str) -> IntVar:
        """Make a variable from `lb` to `ub`, both included."""
        lo, hi = integer(lb, "a variable's bound"), integer(ub, "a variable's bound")
        return self.__new((lo, hi) if lo <= hi else (), name)

    def new_int_var_from_domain(self, domain: Domain, name: str) -> IntVar:
        return self.__new(bounds_of(domain), name)

    def new_bool_var(self, name: str) -> IntVar:
        return self.__new(BOOLEAN, name)

    def new_constant(self, value: IntegralT) -> IntVar:
        """Give the variable that is fixed to this value."""
        return constant(self._recorded, integer(value, "a constant"))

    def __interval(self, times: Sequence[Any], presence: Iterable[Any], name: str) -> IntervalVar:
        """Without an end among the times, that is the start plus the size."""
        program, records = self._recorded, self._recorded.statements
        start, size = linear(program, times[0]), linear(program, times[1])
        if len(times) > 2 or size[0]:
            end = linear(program, times[2] if len(times) > 2 else times[0] + times[1])
        else:
            end = start[0], start[1] + size[1]
        if len(start[0]) > 1 or len(size[0]) > 1 or len(end[0]) > 1:
            raise TypeError("an interval's start, size and end may each have only one variable")
        name, enforcement = checked_name(name), literals(program, presence)
        index = records.enter("interval", _getframe(2), start + size + end)
        records.names[index], records.enforcements[index] = name, enforcement
        return IntervalVar(program, index)

    def new_interval_var(
        self, start: LinearExprT, size: LinearExprT, end: LinearExprT, name: str
    ) -> IntervalVar:
        """Make an interval, and require `start + size == end`. Each is `a * x + b` at most."""
        return self.__interval((start, size, end), (), name)

    def new_optional_interval_var(
        self,
        start: LinearExprT,
        size: LinearExprT,
        end: LinearExprT,
        is_present: LiteralT,
        name: str,
    ) -> IntervalVar:
        """Make an interval that requires nothing, and takes no room, unless it is present."""
        return self.__interval((start, size, end), (is_present,), name)

    def new_fixed_size_interval_var(
        self, start: LinearExprT, size: IntegralT, name: str
    ) -> IntervalVar:
        return self.__interval((start, size), (), name)

    def new_optional_fixed_size_interval_var(
        self, start: LinearExprT, size: IntegralT, is_present: LiteralT, name: str
    ) -> IntervalVar:
        return self.__interval((start, size), (is_present,), name)

    def get_int_var_from_proto_index(self, index: int) -> IntVar:
        """Find a variable by its `index`, as in a clone."""
        variable: IntVar = item_at(self._recorded.variables, index)
        return variable

    def get_bool_var_from_proto_index(self, index: int) -> IntVar:
        variable = self.get_int_var_from_proto_index(index)
        if not variable.is_boolean:
            raise TypeError(f"{variable!r}, which has the index {index}, is not Boolean")
        return variable

    def get_interval_var_from_proto_index(self, index: int) -> IntervalVar:
        interval = item_at(self._recorded.statements, index)
        if interval.kind != "interval":
            raise ValueError(f"the index {index} is that of a constraint, not of an interval")
        return IntervalVar(self._recorded, interval.position)

    GetBoolVarFromProtoIndex = get_bool_var_from_proto_index
    GetIntVarFromProtoIndex = get_int_var_from_proto_index
    GetIntervalVarFromProtoIndex = get_interval_var_from_proto_index
    NewBoolVar = new_bool_var
    NewConstant = new_constant
    NewFixedSizeIntervalVar = new_fixed_size_interval_var
    NewIntVar = new_int_var
    NewIntVarFromDomain = new_int_var_from_domain
    NewIntervalVar = new_interval_var
    NewOptionalFixedSizeIntervalVar = new_optional_fixed_size_interval_var
    NewOptionalIntervalVar = new_optional_interval_var


def item_at(items: Any, index: int) -> Any:
    if not 0 <= integer(index, "an index") < len(items):
        raise ValueError(f"nothing in the model has the index {index}")
    return items[index]
