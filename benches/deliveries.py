"""Solve generated routing problems, check each answer, and print a table.

The peer is OR-Tools' routing library with guided local search, for the same time; the ratio is
Arcwise's cost over the peer's. Its cell is empty for a kind that it is not given, or if it finds
nothing, which is said on standard error. A size counts stops, and the limit is on solving alone.
It exits with 1 if an answer is wrong.

The peer's first solution takes no heed of lateness or balance, so in a short run those two kinds
flatter Arcwise.
"""

import random
import sys
from functools import partial

from fleets import kinds
from fleets.check import check
from fleets.model import build
from fleets.peer import can_state, guided_local_search
from harness import anytime

KINDS = {
    "pickup-delivery": (200, kinds.pickup_delivery),
    "mixed-fleet": (200, kinds.mixed_fleet),
    "prizes": (200, kinds.prizes),
    "depots-skills": (200, kinds.depots_skills),
    "soft-lateness": (200, kinds.soft_lateness),
    "longest-route": (200, kinds.longest_route),
    "spread": (200, kinds.spread),
    "capacitated": (200, kinds.capacitated),
    "capacitated-side-rule": (200, kinds.side_rule),
    "large": (1000, kinds.capacitated),
}


def measure(args, name, size):
    _, generate = KINDS[name]
    problem = generate(random.Random(args.seed), size)
    outcome = anytime.solve(*build(problem), partial(check, problem), args)
    if not can_state(problem):
        return outcome, None
    routes = guided_local_search(problem, args.limit)
    if routes is None:
        print(f"OR-Tools found no solution for {name}", file=sys.stderr)
        return outcome, None
    return outcome, check(problem, routes)


def main():
    args = anytime.arguments(__doc__, KINDS)
    sizes = {name: size for name, (size, _) in KINDS.items()}
    return anytime.tabulate(sizes, "OR-Tools", partial(measure, args), args)


if __name__ == "__main__":
    sys.exit(main())
