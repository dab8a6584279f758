"""Measure what each of auto's techniques is worth, by solving a folder's files without it.

Build the solver first: `cargo build --release --example ablate`. The folder holds .fzn and .xml
files. Speed is compared in work, which is the same on every run, unless there are several threads.
"""

import argparse
import json
import re
import subprocess
from pathlib import Path
from statistics import median

from answers import Answer, Run
from comparison import compare
from instances import Instance, unlisted
from results import Results

PROGRAM = Path(__file__).parents[2] / "target/release/examples/ablate"
WHOLE = "all"


def solve(instance: Instance, without: str, options: argparse.Namespace) -> dict:
    settings = [str(options.limit), str(options.threads), str(options.seed)]
    command = [options.program, instance.files[0], *settings, *([without] * (without != WHOLE))]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def measure(options: argparse.Namespace) -> Results:
    results = Results(options.folder.name, options.limit)
    for instance in unlisted(options.folder, options.only):
        runs = {name: solve(instance, name, options) for name in [WHOLE, *options.techniques]}
        pace = median(run["seconds"] / max(run["work"], 1) for run in runs.values())
        results.goals[instance.name] = instance.goal
        for name, run in runs.items():
            seconds = pace * run["work"] if options.threads == 1 else run["seconds"]
            answer = Answer(run["status"], run["objective"])
            results.runs.setdefault(name, {})[instance.name] = Run(answer, seconds)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("techniques", nargs="+", metavar="technique", help="such as Cores or ObjectiveProbing")
    add("--only", type=re.compile, default="", metavar="REGEX")
    add("--limit", type=float, default=1.5, metavar="SECONDS")
    add("--threads", type=int, default=1)
    add("--seed", type=int, default=0)
    add("--program", type=Path, default=PROGRAM)
    options = parser.parse_args()
    results = measure(options)
    print(f"{results.heading}\n\n| Without | Times as slow | Worse | Better |\n|---|---|---|---|")
    for name in options.techniques:
        whole = compare(results, WHOLE, name)
        print(f"| {name} | {whole.as_fast or 1:.2f} | {whole.better} | {whole.worse} |")


if __name__ == "__main__":
    main()
