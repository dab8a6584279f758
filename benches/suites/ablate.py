"""Measure what each of auto's techniques is worth, by solving a folder's files without it.

The folder holds .fzn and .xml files, whose search annotations are not followed. Speed is compared
in the processor time of solving, or on several threads in wall-clock time.
"""

import argparse
import re
import time
from pathlib import Path

from answers import Answer, Run
from comparison import compare
from instances import Instance, unlisted
from results import Results

import arcwise as aw

WHOLE = "all"
STATUSES = {"OPTIMAL": "optimal", "INFEASIBLE": "unsat", "UNKNOWN": "unknown"}


def solve(instance: Instance, without: list[str], options: argparse.Namespace) -> Run:
    model = aw.load(instance.files[0])
    clock = time.process_time if options.threads == 1 else time.perf_counter
    started = clock()
    result = model.solve(
        time_limit=options.limit,
        threads=options.threads,
        seed=options.seed,
        params={"_without": without},
        progress=False,
    )
    seconds = clock() - started
    status = STATUSES.get(result.status.name, "sat" if instance.goal == "satisfy" else "feasible")
    return Run(Answer(status, result.objective), seconds)


def measure(options: argparse.Namespace) -> Results:
    results = Results(options.folder.name, options.limit)
    for instance in unlisted(options.folder, options.only):
        results.goals[instance.name] = instance.goal
        for name in [WHOLE, *options.techniques]:
            run = solve(instance, [] if name == WHOLE else [name], options)
            results.runs.setdefault(name, {})[instance.name] = run
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("techniques", nargs="+", metavar="technique", help="such as cores or 'objective probing'")
    add("--only", type=re.compile, default="", metavar="REGEX")
    add("--limit", type=float, default=1.5, metavar="SECONDS")
    add("--threads", type=int, default=1)
    add("--seed", type=int, default=0)
    options = parser.parse_args()
    try:
        aw.Model().solve(params={"_without": options.techniques})
    except ValueError as error:
        parser.error(str(error))
    results = measure(options)
    print(f"{results.heading}\n\n| Without | Times as slow | Worse | Better |\n|---|---|---|---|")
    for name in options.techniques:
        whole = compare(results, WHOLE, name)
        print(f"| {name} | {whole.as_fast or 1:.2f} | {whole.better} | {whole.worse} |")


if __name__ == "__main__":
    main()
