"""Makes a case smaller for as long as it shows a fault."""

import time
from dataclasses import replace

SECONDS = 60


class Bag(list):
    """A list within a term that still makes sense with fewer items, down to one."""


def _shortened(items, keeps, fewest):
    """Drop ever shorter runs."""
    run = 2 * len(items)
    while run := run // 2:
        for start in reversed(range(0, len(items), run)):
            rest = type(items)(items[:start] + items[start + run :])
            if len(rest) >= fewest and keeps(rest):
                items = rest
    return items


def _thinned(term, keeps):
    """Shorten each bag in it."""
    if isinstance(term, Bag):
        term = _shortened(term, keeps, 1)
    for at in range(len(term) if isinstance(term, (list, tuple)) else 0):

        def holding(part, term=term, at=at):
            return type(term)([*term[:at], part, *term[at + 1 :]])

        term = holding(_thinned(term[at], lambda part, holding=holding: keeps(holding(part))))
    return term


def shrink(case, fields, has_fault):
    """Drop items from those fields of a dataclass, which are lists, and from the bags in them."""
    deadline, before = time.monotonic() + SECONDS, None
    while case != before:
        before = case
        for name in fields:

            def keeps(items, case=case, name=name):
                return time.monotonic() < deadline and has_fault(replace(case, **{name: items}))

            items = _thinned(_shortened(getattr(case, name), keeps, 0), keeps)
            case = replace(case, **{name: items})
    return case
