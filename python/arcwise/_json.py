"""Recognises a variable's value after a trip through JSON, which has no tuples, dates or enums."""

from __future__ import annotations

from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any


def code_of(found: object, by_code: dict[int, Any]) -> int | None:
    """Give the code of the one value that JSON may have turned into `found`."""
    codes = [code for code, value in by_code.items() if _is_spelling(found, value)]
    return codes[0] if len(codes) == 1 else None


def _is_spelling(found: object, value: object) -> bool:
    if isinstance(value, tuple):
        is_alike = isinstance(found, list) and len(found) == len(value)
        return is_alike and all(map(_is_spelling, found, value))  # type: ignore[call-overload]
    if not (found is None or isinstance(found, (str, int, float))):
        return False
    if isinstance(value, Enum):
        return found in (value.name, str(value)) or _is_spelling(found, value.value)
    if value is None or isinstance(value, (str, int, float)):
        return found == value
    if isinstance(found, float) and isinstance(value, (Decimal, Fraction)):
        return found == float(value)
    # `json.dumps` is usually told to write the rest with `default=str`.
    return found == str(value)
