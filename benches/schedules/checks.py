"""What the checkers share. A slot is (start, end, ...), and no model uses any of this."""

from collections import Counter
from itertools import accumulate, pairwise

from libraries.checking import insist


def insist_in_order(slots):
    insist(all(slot[0] >= 0 for slot in slots), "a task starts before time 0")
    insist(all(a[1] <= b[0] for a, b in pairwise(slots)), "tasks overlap or are out of order")


def insist_apart(slots):
    insist_in_order(sorted(slots))


def greatest_use(slots, demands):
    changes = Counter()
    for (start, end, *_), demand in zip(slots, demands, strict=True):
        changes[start] += demand
        changes[end] -= demand
    return max(accumulate(changes[moment] for moment in sorted(changes)))
