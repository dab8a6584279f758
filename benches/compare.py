"""Run the same generated problems on Arcwise and its peers, and print Markdown tables.

Solvers run one at a time, on one thread, each measurement in a fresh process. A row's time is the
sum over its instances. It includes building the model, except in the mac- rows, which time the
search alone; imports and generating the instances are not timed. In the inequalities row CP-SAT
only builds. Solutions are checked and answers compared: the exit code is 1 if a solver fails, is
wrong or disagrees with another. A missed floor does not change it.

Peers: `pip install -r benches/requirements.txt`, and fzn-gecode on the PATH (Debian: flatzinc).
One that is missing is skipped. To add a problem, see benches/problems/__init__.py.
"""

import argparse
import dataclasses
import json
import re
import sys
from pathlib import Path

from harness import report, solvers
from harness.measure import SLOW_SECONDS, faults, measure
from rows import GROWTHS, ROWS


def parse_arguments():
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {row.name}" for row in (*ROWS, *GROWTHS)),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--only", default="", metavar="REGEX", help="run the rows whose name matches")
    add(
        "--solvers",
        type=lambda text: text.split(","),
        default=solvers.NAMES,
        metavar="A,B",
        help=f"any of {', '.join(solvers.NAMES)} (default: all)",
    )
    add(
        "--repeat",
        type=int,
        default=5,
        metavar="N",
        help=f"keep the best of N runs; one over {SLOW_SECONDS} s is not repeated (default: 5)",
    )
    add("--limit", type=float, default=60, metavar="SECONDS", help="for one run (default: 60)")
    add("--json", type=Path, metavar="FILE", help="also write each instance's time and answer")
    arguments = parser.parse_args()

    if unknown := sorted(set(arguments.solvers) - set(solvers.NAMES)):
        parser.error(f"unknown solver {unknown[0]!r}; choose from {', '.join(solvers.NAMES)}")
    if arguments.repeat < 1 or arguments.limit <= 0:
        parser.error("--repeat and --limit must be positive")
    try:
        wanted = re.compile(arguments.only).search
    except re.error as error:
        parser.error(f"--only: {error}")
    arguments.rows = [row for row in ROWS if wanted(row.name)]
    arguments.growths = [growth for growth in GROWTHS if wanted(growth.name)]
    if not arguments.rows and not arguments.growths:
        parser.error("--only matches no row; --help lists them")
    return arguments


def main():
    arguments = parse_arguments()
    rows, growths = arguments.rows, arguments.growths
    results = {}
    for row in rows + [row for growth in growths for row in (growth.small, growth.large)]:
        print(row.name, file=sys.stderr)
        names = [solver for solver in row.solvers if solver in arguments.solvers]
        results[row.name] = measure(row, names, arguments.repeat, arguments.limit)

    tables = [
        report.speed_table(rows, results),
        report.tree_table(rows, results),
        report.growth_table(growths, results),
    ]
    errors = [f"- {name}: {fault}" for name, runs in results.items() for fault in faults(runs)]
    print("\n\n".join(filter(None, [*tables, "\n".join(errors)])))
    if arguments.json:
        arguments.json.write_text(json.dumps(results, default=dataclasses.asdict, indent=1) + "\n")
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main())
