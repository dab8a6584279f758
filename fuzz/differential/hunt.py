"""Compares Arcwise with CP-SAT on random models too large for brute force.

    python fuzz/differential/hunt.py --minutes 30 [--seed 0]

Each fault is shrunk and printed as a program. The exit code is 1 if there was one.
"""

import argparse
import itertools
import sys
import time
import warnings
from collections import Counter

from compare import compare
from generate import generate
from shrinking import shrink


def _shrunk(case, engine, fault, seconds):
    def has_fault(smaller):
        return compare(smaller, seconds, [engine])[engine] == fault

    return shrink(case, ["constraints"], has_fault)


def hunt(seeds, seconds):
    """Give how often each engine had each outcome."""
    tally = Counter()
    for seed in seeds:
        case = generate(seed)
        outcomes = compare(case, seconds)
        tally.update(outcomes.items())
        for engine, fault in outcomes.items():
            if fault.startswith("WRONG"):
                small = _shrunk(case, engine, fault, seconds)
                print(f"# seed {seed}, {engine}: {fault}; on={small.projection}")
                print(small.program(), flush=True)
                break
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0, help="that of the first model")
    parser.add_argument("--seconds", type=float, default=1, help="for each solver on each model")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "add was given False")
    deadline = time.monotonic() + 60 * arguments.minutes
    seeds = itertools.count(arguments.seed)
    tally = hunt(
        itertools.takewhile(lambda _: time.monotonic() < deadline, seeds), arguments.seconds
    )
    for (engine, outcome), times in sorted(tally.items()):
        print(f"# {engine:12} {times:7,}  {outcome}")
    return any(outcome.startswith("WRONG") for _, outcome in tally)


if __name__ == "__main__":
    sys.exit(main())
