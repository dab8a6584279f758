"""What factories.py and deliveries.py share: their options, a timed solve, and their table."""

import argparse
import re
import time
from typing import NamedTuple

from libraries.checking import WrongAnswer, insist


class Outcome(NamedTuple):
    first: float | None  # seconds from the call of solve to its first solution
    cost: int | None
    bound: int | None


def arguments(description, names):
    parser = argparse.ArgumentParser(description=description, epilog=f"Kinds: {', '.join(names)}")
    parser.add_argument("--seed", type=int, default=0, help="for the generator and the search")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each solve")
    parser.add_argument("--only", default="", help="a regular expression for the kind")
    parser.add_argument("--scale", type=float, default=1, help="multiplies each kind's size")
    args = parser.parse_args()
    if min(args.limit, args.scale) <= 0:
        parser.error("--limit and --scale must be positive")
    try:
        args.wanted = [name for name in names if re.search(args.only, name)]
    except re.error as error:
        parser.error(f"--only: {error}")
    if not args.wanted:
        parser.error(f"--only matches nothing; the kinds are {', '.join(names)}")
    return args


def solve(model, variables, check, args):
    """Minimises on one thread. `check` turns the variables' values into their cost."""
    moments, began = [], time.perf_counter()
    result = model.solve(
        time_limit=args.limit,
        seed=args.seed,
        threads=1,
        progress=False,
        on_solution=lambda _: moments.append(time.perf_counter() - began),
    )
    # Every generator leaves room for a solution.
    insist(result.status != "INFEASIBLE", "called infeasible")
    if not result:
        return Outcome(None, None, result.bound)
    cost = check(result[variables])
    insist(cost == result.objective, f"claims {result.objective}, but costs {cost}")
    insist(result.bound is None or result.bound <= cost, f"the bound {result.bound} is too high")
    return Outcome(moments[0], cost, result.bound)


def cells(outcome, peer_cost):
    first, cost, bound = outcome
    if bound is not None and peer_cost is not None:
        insist(bound <= peer_cost, f"the bound {bound} is above the peer's {peer_cost}")
    return [
        "none" if first is None else f"{first:.2f}",
        "none" if cost is None else cost,
        "" if bound is None else bound,
        "" if peer_cost is None else peer_cost,
        f"{cost / peer_cost:.3f}" if cost is not None and peer_cost else "",
    ]


def tabulate(sizes, peer, measure, args):
    """Prints a row for each `measure(name, size)`, and returns the exit code."""
    print(f"| Kind | Size | First solution, s | Cost | Bound | {peer} | Ratio |\n{'|---' * 7}|")
    is_sound = True
    for name in args.wanted:
        size = max(4, round(sizes[name] * args.scale))
        try:
            row = cells(*measure(name, size))
        except WrongAnswer as complaint:
            row, is_sound = ["", f"**wrong: {complaint}**", "", "", ""], False
        print("|", " | ".join(map(str, [name, size, *row])), "|", flush=True)
    return 0 if is_sound else 1
