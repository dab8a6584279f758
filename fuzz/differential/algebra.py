"""The few total operations into which all else is decomposed: on integers, and in CP-SAT.

A truth is 0 or 1. Every new CP-SAT variable is determined by its operands, so counts are exact.
"""

import operator
from typing import NamedTuple

from ortools.sat.python import cp_model

RELATIONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
RELATIONS |= {">": operator.gt, ">=": operator.ge}
OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
LARGEST = 2**61


class Unknown(NamedTuple):
    expr: object
    lo: int
    hi: int


def bounds(value):
    return (value.lo, value.hi) if isinstance(value, Unknown) else (value, value)


def _raw(value):
    return value.expr if isinstance(value, Unknown) else int(value)


def _are_known(*values):
    return Unknown not in map(type, values)


class Algebra:
    """It works out what is known, and leaves the rest to CP-SAT."""

    def __init__(self):
        self.model = cp_model.CpModel()

    def new(self, lo, hi):
        if max(-lo, hi) > LARGEST:
            raise OverflowError("too large for CP-SAT")
        return Unknown(self.model.new_int_var(lo, hi, ""), lo, hi)

    def within(self, values):
        """Give a new variable over a range, or a sorted list."""
        is_range = isinstance(values, range)
        spans = [[values[0], values[-1]]] if is_range else [[value, value] for value in values]
        variable = self.model.new_int_var_from_domain(cp_model.Domain.from_intervals(spans), "")
        return Unknown(variable, values[0], values[-1])

    def named(self, value):
        """Give a variable, where CP-SAT takes no sum."""
        if _are_known(value) or isinstance(value.expr, cp_model.IntVar):
            return _raw(value)
        result = self.new(value.lo, value.hi)
        self.model.add(result.expr == value.expr)
        return result.expr

    def dot(self, weights, values):
        pairs = [(weight, value) for weight, value in zip(weights, values, strict=True) if weight]
        if _are_known(*values):
            return sum(weight * value for weight, value in pairs)
        ends = [sorted(weight * end for end in bounds(value)) for weight, value in pairs]
        lo, hi = (sum(end[side] for end in ends) for side in (0, 1))
        if lo == hi:
            return lo
        if sum(max(-a, b) for a, b in ends) > LARGEST:
            raise OverflowError("too large for CP-SAT")
        return Unknown(sum(weight * _raw(value) for weight, value in pairs), lo, hi)

    def sum(self, values):
        values = list(values)
        return self.dot([1] * len(values), values)

    def compare(self, relation, a, b):
        difference = a - b if _are_known(a, b) else self.dot([1, -1], [a, b])
        if _are_known(difference):
            return int(RELATIONS[relation](difference, 0))
        truth = self.new(0, 1)
        for holds, condition in ((relation, truth.expr), (OPPOSITES[relation], ~truth.expr)):
            self.model.add(RELATIONS[holds](difference.expr, 0)).only_enforce_if(condition)
        return truth

    def negate(self, truth):
        return self.dot([1, -1], [1, truth])

    def any(self, truths):
        return self.extreme(max, [0, *truths])

    def all(self, truths):
        return self.extreme(min, [1, *truths])

    def extreme(self, pick, values):
        lo, hi = (pick(bounds(value)[side] for value in values) for side in (0, 1))
        if lo == hi:
            return lo
        result = self.new(lo, hi)
        post = self.model.add_max_equality if pick is max else self.model.add_min_equality
        post(result.expr, [_raw(value) for value in values])
        return result

    def choose(self, truth, a, b):
        if _are_known(truth):
            return a if truth else b
        result = self.new(min(bounds(a)[0], bounds(b)[0]), max(bounds(a)[1], bounds(b)[1]))
        condition = self.named(truth)
        self.model.add(result.expr == _raw(a)).only_enforce_if(condition)
        self.model.add(result.expr == _raw(b)).only_enforce_if(~condition)
        return result

    def multiply(self, a, b):
        if _are_known(a) or _are_known(b):
            return self.dot([a], [b]) if _are_known(a) else self.dot([b], [a])
        corners = [p * q for p in bounds(a) for q in bounds(b)]
        result = self.new(min(corners), max(corners))
        self.model.add_multiplication_equality(result.expr, [self.named(a), self.named(b)])
        return result

    def divide(self, a, b):
        """Round toward zero. The divisor is taken for 1 where it is less."""
        b = self.extreme(max, [b, 1])
        if _are_known(a, b):
            return abs(a) // b * (-1 if a < 0 else 1)
        result = self.new(min(bounds(a)[0], 0), max(bounds(a)[1], 0))
        self.model.add_division_equality(result.expr, self.named(a), self.named(b))
        return result
